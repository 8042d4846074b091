package engine_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// The stored runs have every estimator but that of a caller's own function. A later release may plan
// and draw otherwise, so only the replicates and the value within its error must stay.
func TestFormat2OpensWhole(t *testing.T) {
	skipIfShort(t)
	for _, run := range storedRuns(t, "format2/runs.jsonl.gz") {
		r := run.opening(t)
		if run.Checkpoint != nil {
			r.Iterations = new(int64(64)) // so that the others can come only from the file
		}
		result := resultOf(t, r)
		if warnings := fmt.Sprint(result.Common().Warnings); strings.Contains(warnings, "could not be used") {
			t.Errorf("%.200s: %s", run.Request, warnings)
		}
		got := chancesOf(result)
		for i, want := range run.Answers {
			// A run that needs no more replicates may skip a costly bound, and so have the wider interval.
			isApart := math.Abs(got[i].Chance-want.Chance) > max(got[i].Error, want.Error)
			if isApart || got[i].Iterations < want.Iterations {
				t.Errorf("%.200s, row %d: got %v, want %v", run.Request, i, got[i], want)
			}
		}
	}
}
