package engine

import (
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/array"
)

// Expected values in this file are worked out by hand.

// assertRefusal checks that err is a one-line InputError about argument that mentions text.
func assertRefusal(t *testing.T, err error, argument, text string) {
	t.Helper()
	var bad *InputError
	if !errors.As(err, &bad) || bad.Argument != argument ||
		!strings.Contains(bad.Error(), text) || strings.Contains(bad.Error(), "\n") {
		t.Errorf("got %v, want one line about %s with %q", err, argument, text)
	}
}

func TestArrayJSON(t *testing.T) {
	const text = `[[[1,-2.5]],[[1e-300,4]]]`
	want := Array{Shape: []int{2, 1, 2}, Values: []float64{1, -2.5, 1e-300, 4}}
	var got Array
	spaced := strings.NewReplacer(",", " ,\n", "[", "[ ", "]", "\t]").Replace(text)
	if err := json.Unmarshal([]byte(spaced), &got); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("read %v, %v; want %v", got, err, want)
	}
	if written, err := json.Marshal(want); err != nil || string(written) != text {
		t.Errorf("wrote %s, %v; want %s", written, err, text)
	}
	columnMajor := Array{[]int{2, 2}, []int{1, 2}, []uint8{1, 2, 3, 4}}
	if written, err := json.Marshal(columnMajor); err != nil || string(written) != "[[1,3],[2,4]]" {
		t.Errorf("wrote %s, %v for a column-major array", written, err)
	}
}

func TestNullIsAMissingCell(t *testing.T) {
	const text = `[[1,null],[3,4]]`
	var a Array
	if err := json.Unmarshal([]byte(text), &a); err != nil || !array.Array(a).HasGaps() {
		t.Fatalf("read %v, %v; want a missing cell", a, err)
	}
	if written, err := json.Marshal(a); err != nil || string(written) != text {
		t.Errorf("wrote %s, %v; want %s", written, err, text)
	}
	_, err := array.Array{Shape: []int{2}, Values: []float64{math.NaN(), math.Inf(1)}}.FloatsWithGaps("data")
	assertRefusal(t, err, "data", "[1] (counted from 0) is +Inf")
}
