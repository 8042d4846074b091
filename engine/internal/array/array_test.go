package array

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// Expected values in this file are worked out by hand.

// assertRefusal checks that err is a one-line InputError about argument that mentions text.
func assertRefusal(t *testing.T, err error, argument, text string) {
	t.Helper()
	var bad *input.Error
	if !errors.As(err, &bad) || bad.Argument != argument ||
		!strings.Contains(bad.Error(), text) || strings.Contains(bad.Error(), "\n") {
		t.Errorf("got %v, want one line about %s with %q", err, argument, text)
	}
}

func TestArrayReadsEveryType(t *testing.T) {
	for _, values := range []any{
		[]float64{0, 127}, []float32{0, 127}, []int{0, 127}, []int8{0, 127}, []int16{0, 127}, []int32{0, 127},
		[]int64{0, 127}, []uint8{0, 127}, []uint16{0, 127}, []uint32{0, 127}, []uint64{0, 127},
	} {
		got, err := Array{Shape: []int{2}, Values: values}.Floats("data")
		if err != nil || !slices.Equal(got, []float64{0, 127}) {
			t.Errorf("%T gave %v, %v", values, got, err)
		}
	}
	got, err := Array{Shape: []int{2}, Values: []int64{math.MinInt64, 1 << 60}}.Floats("data")
	if err != nil || !slices.Equal(got, []float64{-(1 << 63), 1 << 60}) {
		t.Errorf("large exact integers gave %v, %v", got, err)
	}
}

func TestArrayFollowsStrides(t *testing.T) {
	values := []float64{0, 1, 2, 3, 4, 5, 6, 7}
	for _, c := range []struct {
		shape, strides []int
		want           []float64
		inPlace        bool
	}{
		{[]int{2, 4}, nil, values, true},
		{[]int{2, 1, 3}, []int{3, 99, 1}, values[:6], true},
		{[]int{2, 3}, []int{1, 2}, []float64{0, 2, 4, 1, 3, 5}, false},
		{[]int{2, 2}, []int{0, 7}, []float64{0, 7, 0, 7}, false},
		{[]int{2, 2, 2}, []int{1, 2, 4}, []float64{0, 4, 2, 6, 1, 5, 3, 7}, false},
	} {
		got, err := Array{c.shape, c.strides, values}.Floats("data")
		if err != nil || !slices.Equal(got, c.want) || (&got[0] == &values[0]) != c.inPlace {
			t.Errorf("shape %v, strides %v gave %v, %v; want %v, in place %v", c.shape, c.strides, got, err, c.want, c.inPlace)
		}
	}
}

func TestArrayRefusals(t *testing.T) {
	four := []float64{1, 2, 3, 4}
	for text, array := range map[string]Array{
		"1 to 3 axes":                      {[]int{1, 1, 2, 2}, nil, four},
		"at least 1 cell":                  {[]int{0, 4}, nil, four},
		"at most":                          {[]int{math.MaxInt, math.MaxInt}, []int{0, 0}, four},
		"[]string":                         {[]int{1}, nil, []string{"1"}},
		"4 values, want 3":                 {[]int{3}, nil, four},
		"one for each axis":                {[]int{2, 2}, []int{1}, four},
		"none negative":                    {[]int{2}, []int{-1}, four},
		"[2 2] reach past":                 {[]int{2, 2}, []int{2, 2}, four},
		"past its 4 values":                {[]int{3}, []int{math.MaxInt}, four},
		"past its 0 values":                {[]int{1}, []int{1}, []float64{}},
		"[1][0] (counted from 0) is NaN":   {[]int{2, 2}, nil, []float64{1, 2, math.NaN(), 4}},
		"[0][1] (counted from 0) is +Inf":  {[]int{2, 2}, []int{1, 2}, []float32{1, 2, float32(math.Inf(1)), 4}},
		"is 9007199254740993, want an int": {[]int{1}, nil, []int64{1<<53 + 1}},
		"is 18446744073709551615":          {[]int{1}, nil, []uint64{math.MaxUint64}},
	} {
		_, err := array.Floats("data")
		assertRefusal(t, err, "data", text)
	}
}
