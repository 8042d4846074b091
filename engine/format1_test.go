package engine_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// storedRun is a request, the files of format 1 that e765aaf wrote for it, and what that
// release answered. Users have such files, so those in testdata/format1 are never made again.
type storedRun struct {
	Request, Checkpoint json.RawMessage
	Shards              []json.RawMessage
	Answers             []chance
	Chance, Error       float64 // in place of Answers: the first
}

// storedRuns reads kinds.jsonl, which has each kind of simulation with fixed
// iterations, and runs.jsonl.gz, whose runs stop at a relative error.
func storedRuns(t *testing.T) (runs []storedRun) {
	t.Helper()
	for _, name := range []string{"kinds.jsonl", "runs.jsonl.gz"} {
		lines, err := os.ReadFile(filepath.Join("testdata/format1", name))
		if zipped, notZipped := gzip.NewReader(bytes.NewReader(lines)); notZipped == nil {
			lines, err = io.ReadAll(zipped)
		}
		if err != nil {
			t.Fatal(err)
		}
		for line := range bytes.Lines(lines) {
			var run storedRun
			if err := json.Unmarshal(line, &run); err != nil {
				t.Fatal(err)
			}
			runs = append(runs, run)
		}
	}
	return runs
}

// opening returns the request that resumes the checkpoint, or merges the shards.
func (run storedRun) opening(t *testing.T) engine.Request {
	t.Helper()
	if run.Checkpoint == nil {
		merge := engine.Request{Command: "merge"}
		for i, shard := range run.Shards {
			merge.Parts = append(merge.Parts, engine.Part{Name: fmt.Sprint("shard-", i+1), Content: string(shard)})
		}
		return merge
	}
	r, err := engine.ParseRequest(run.Request)
	r.Checkpoint = filepath.Join(t.TempDir(), "checkpoint.json")
	if err == nil {
		err = os.WriteFile(r.Checkpoint, run.Checkpoint, 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// Only the same replicates give the same digits, so equality shows that the stored ones were read rightly.
func TestFormat1OpensWhole(t *testing.T) {
	skipIfShort(t)
	for _, run := range storedRuns(t) {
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
	for _, run := range storedRuns(t) {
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
