package engine

import (
	"slices"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/problem"
)

func TestParseThresholds(t *testing.T) {
	// By hand. Steps are exact decimals, so each value must equal its literal.
	for text, want := range map[string]Thresholds{
		"3,5,59:61,50:51:0.5": {3, 5, 59, 60, 61, 50, 50.5, 51},
		"0:0.3:0.1":           {0, 0.1, 0.2, 0.3},
		"-0.2:0.1:0.1, -7":    {-0.2, -0.1, 0, 0.1, -7},
		"1:2.5":               {1, 2},
		"4:4,1e300":           {4, 1e300},
	} {
		if got, err := ParseThresholds(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("ParseThresholds(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	if got, err := ParseThresholds("1:100000"); err != nil || len(got) != problem.MaxThresholds {
		t.Errorf("the longest list has %d values, %v", len(got), err)
	}
}

func TestParseThresholdsRefusals(t *testing.T) {
	for text, rule := range map[string]string{
		"": "want numbers", "1,,2": "want numbers", "nan": "want numbers", "1:2:3:4": "want numbers",
		"5:3": "FROM ≤ TO", "1:2:0": "STEP > 0",
		"0:100000": "at most", "1:100000,7": "at most", "-1e308:1e308:1e-300": "at most",
	} {
		_, err := ParseThresholds(text)
		assertRefusal(t, err, "at", rule)
	}
}
