package window

import (
	"strings"
	"testing"
)

func TestRangesListEverySize(t *testing.T) {
	for spec, want := range map[string]string{
		"2:5":          "2 3 4 5",
		"7:7":          "7",
		"10:35:10":     "10 20 30",
		"2:3x4:5":      "2x4 2x5 3x4 3x5",
		"3X2:4":        "3x2 3x3 3x4",
		"1:2x3x4:5":    "1x3x4 1x3x5 2x3x4 2x3x5",
		"Circle:0:4:2": "circle:0 circle:2 circle:4",
		"circle:3":     "circle:3",
		"5x5":          "5x5",
		"file:C:mask":  "file:C:mask",
	} {
		got, err := Sizes("window", spec)
		if err != nil || strings.Join(got, " ") != want {
			t.Errorf("%s: got %v, %v; want %s", spec, got, err, want)
		}
	}
}

func TestBadRangesAreRefused(t *testing.T) {
	for spec, want := range map[string]string{
		"5:2":                           "FIRST ≤ LAST",
		"0:2":                           "1 ≤ FIRST",
		"2:":                            "FIRST:LAST",
		"2:4.5":                         "whole",
		"2:8:0":                         "STEP",
		"circle:1:2x3":                  "FIRST:LAST",
		"1:1e18":                        "LAST ≤",
		"1:2x1x1x1":                     "1 to 3",
		"1:40x1:40":                     "1600 sizes",
		"1:4000000x1:4000000x1:4000000": "want at most 1000",
	} {
		if _, err := Sizes("window", spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", spec, err, want)
		}
	}
	if _, err := Parse("cluster", "2:5"); err == nil || !strings.Contains(err.Error(), "one size") {
		t.Errorf("got %v, want a range refused where one shape is wanted", err)
	}
}
