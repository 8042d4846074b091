package gridfile

import (
	"fmt"
	"testing"
)

const visits = "Visits in March\n\nzip;seen;cases\n00501;13/03/2020;1,5\n00502;01/04/2020 23:59;2\n"

func TestRecordsKeepIDsAsText(t *testing.T) {
	r, err := ParseRecords([]byte(visits), Options{}, "zip")
	if err != nil {
		t.Fatal(err)
	}
	ids, _ := r.Texts("ZIP")
	times, _ := r.Times("seen")
	numbers, _ := r.Numbers("3")
	if got := fmt.Sprint(r.Rows(), ids, times, numbers); got != "[4 5] [00501 00502] [2020-03-13 2020-04-01] [[1.5 2]]" {
		t.Errorf("it holds %s", got)
	}
}

func TestListsMayBeRagged(t *testing.T) {
	for _, text := range []string{"a b\n\nc\n", "# zones\na, b,\nc,,\n", "\"a\"\tb\nc"} {
		if lists, err := ParseLists(text); err != nil || fmt.Sprint(lists) != "[[a b] [c]]" {
			t.Errorf("%q is read as %v, %v", text, lists, err)
		}
	}
}

func FuzzRecords(f *testing.F) {
	f.Add(visits, "seen")
	f.Add("1 2020-01\n2 2020-02", "2")
	f.Fuzz(func(t *testing.T, text, column string) {
		_, _ = ParseLists(text)
		r, err := ParseRecords([]byte(text), Options{}, column)
		if err != nil {
			return
		}
		_, _ = r.Numbers(column)
		if times, err := r.Times(column); err == nil && len(times) != len(r.Rows()) {
			t.Fatalf("%d times in %d rows", len(times), len(r.Rows()))
		}
	})
}
