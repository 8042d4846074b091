package engine_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
)

// format1Files were written by e765aaf. The first has each kind of simulation with fixed
// iterations, and the runs of the second stop at a relative error.
var format1Files = []string{"format1/kinds.jsonl", "format1/runs.jsonl.gz"}

// Only the same replicates give the same digits, so equality shows that the stored ones were read rightly.
func TestFormat1OpensWhole(t *testing.T) {
	skipIfShort(t)
	for _, run := range storedRuns(t, format1Files...) {
		r := run.opening(t)
		result := resultOf(t, r)
		if warnings := fmt.Sprint(result.Common().Warnings); strings.Contains(warnings, "could not be used") {
			t.Errorf("%s: %s", run.Request, warnings)
		}
		got := chancesOf(result)
		if run.Answers == nil {
			got, run.Answers = got[:1], []chance{{run.Chance, run.Error, *r.Iterations}}
		}
		if len(got) != len(run.Answers) {
			t.Errorf("%s: got %d rows, want %d", run.Request, len(got), len(run.Answers))
			continue
		}
		for i, want := range run.Answers {
			if run.Shards != nil { // the answers are those of a whole run, which can go on beyond them
				want.Iterations = min(want.Iterations, run.longestInShards(t))
			}
			allowed := 2 * math.Hypot(got[i].Error, want.Error)
			// Shards leave to merge the last steps of the search for a continuous value.
			isLeftToMerge := run.Shards != nil && result.Common().Command == "critical" && strings.HasPrefix(result.Common().Model, "normal")
			isNearlyCertain := want.Chance > 0.99 // where a bound may now stand in for the cdf
			if got[i].Iterations == run.Answers[i].Iterations && !isLeftToMerge && !isNearlyCertain {
				allowed = 0
			}
			if math.Abs(got[i].Chance-want.Chance) > allowed+1e-12*want.Chance || got[i].Iterations < want.Iterations {
				t.Errorf("%s, row %d: got %v, want %v", run.Request, i, got[i], want)
			}
		}
	}
}

func (run storedRun) longestInShards(t *testing.T) (longest int64) {
	t.Helper()
	replicates := map[string]int64{}
	for _, text := range run.Shards {
		var file struct {
			Ranges []struct {
				Simulation string
				Count      int64
			}
		}
		if err := json.Unmarshal(text, &file); err != nil {
			t.Fatal(err)
		}
		for _, r := range file.Ranges {
			replicates[r.Simulation] += r.Count
			longest = max(longest, replicates[r.Simulation])
		}
	}
	return longest
}

func TestFormat1WorkThatCannotBeReadIsNamedAndKept(t *testing.T) {
	for _, run := range storedRuns(t, format1Files...) {
		if !bytes.Contains(run.Request, []byte(`"model":"uniform","region":"300"`)) {
			continue
		}
		// With another tolerance, the search for a continuous value goes to other thresholds.
		r := run.opening(t)
		r.RelError = new(0.03)
		warnings := fmt.Sprint(resultOf(t, r).Common().Warnings)
		kept, err := os.ReadFile(r.Checkpoint + ".format1")
		if !strings.Contains(warnings, r.Checkpoint+": ") || err != nil || !bytes.Equal(kept, run.Checkpoint) {
			t.Errorf("got the warnings %s, and of the copy %v", warnings, err)
		}
		return
	}
	t.Fatal("the stored run is missing")
}
