package engine_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// storedRun is a request, the files that a release wrote for it, and what that
// release answered. Users have such files, so those in testdata are never made again.
type storedRun struct {
	Request, Checkpoint json.RawMessage
	Shards              []json.RawMessage
	Answers             []chance
	Chance, Error       float64 // in place of Answers: the first
}

// storedRuns reads files in testdata that have a run on each line.
func storedRuns(t *testing.T, names ...string) (runs []storedRun) {
	t.Helper()
	for _, name := range names {
		lines, err := os.ReadFile(filepath.Join("testdata", name))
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
