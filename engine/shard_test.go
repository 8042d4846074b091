package engine_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// Each is long enough for its shards to divide it.
var longRequests = []string{
	`"command": "dist", "model": "poisson:0.5", "region": "90x90", "window": "4x5", "at": "26:28", "rel_error": 0.0025`,
	`"command": "dist", "model": "normal:0,1", "region": "40x40", "window": "3x3", "at": 10, "method": "montecarlo", "iterations": 40001`,
	`"command": "critical", "model": "poisson:0.5", "region": "90x90", "window": "4x5", "alpha": 0.001, "rel_error": 0.0018`,
	`"command": "test", "model": "poisson", "data": [[0, 1, 0, 2], [5, 4, 0, 1], [3, 6, 0, 0], [1, 0, 0, 1]], "window": [[1, 1], [1, 2]], "method": "montecarlo", "rel_error": 0.03`,
	`"command": "power", "model": "poisson:0.5", "region": "40x40", "window": "3x3", "cluster": "3x3", "cluster_models": ["poisson:1", "poisson:1.5"], "rel_error": 0.02`,
}

func shardsOf(t *testing.T, r engine.Request, n int) (parts []engine.Part) {
	t.Helper()
	for i := range n {
		r.Shard = fmt.Sprintf("%d/%d", i+1, n)
		shard := resultOf(t, r).(*engine.ShardResult)
		if shard.Pending == 0 {
			t.Fatalf("shard %s left nothing to the others", r.Shard)
		}
		parts = append(parts, engine.Part{Name: fmt.Sprintf("shard-%d.json", i+1), Content: jsonOf(t, shard)})
	}
	return parts
}

func merged(t *testing.T, parts []engine.Part) engine.Result {
	t.Helper()
	return resultOf(t, engine.Request{Command: "merge", Parts: parts})
}

// sameNumbers compares results but for what ran them, which a merge may have had no need of.
func sameNumbers(t *testing.T, got, want engine.Result) {
	t.Helper()
	got.Common().Backend = want.Common().Backend
	if jsonOf(t, got) != jsonOf(t, want) {
		t.Errorf("got\n%s, want\n%s", jsonOf(t, got), jsonOf(t, want))
	}
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("it is long")
	}
}

func TestShardsInAnyOrderGiveTheWholeRun(t *testing.T) {
	skipIfShort(t)
	random := rand.New(rand.NewPCG(1, 2))
	for _, fields := range longRequests {
		r := requestOf(t, fields)
		if r.Window.Spec == "" {
			r.Window.Spec = "file:weights.csv"
		}
		parts := shardsOf(t, r, 3)
		random.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })
		sameNumbers(t, merged(t, parts), resultOf(t, r))
	}
}

func TestPlanningFindsAllTheWork(t *testing.T) {
	skipIfShort(t)
	for _, fields := range append(longRequests, `"command": "critical", "model": "normal:0,1", "region": "30x30", "window": "3x3", "alpha": 0.01, "rel_error": 0.002`) {
		r := requestOf(t, fields)
		want, planning, rounds := resultOf(t, r), r, 0
		planning.Plan = true
		result := resultOf(t, planning)
		for plan, more := result.(*engine.ShardResult); more; plan, more = result.(*engine.ShardResult) {
			if rounds++; rounds > 12 {
				t.Fatalf("%s is not finished after 12 rounds", fields)
			}
			r.Parts = []engine.Part{{Content: jsonOf(t, plan)}}
			planning.Parts = r.Parts
			for _, r.Shard = range []string{"1/2", "2/2"} {
				planning.Parts = append(planning.Parts, engine.Part{Content: jsonOf(t, resultOf(t, r))})
			}
			result = resultOf(t, planning)
		}
		sameNumbers(t, result, want)
		if rounds == 0 {
			t.Errorf("%s needed no shards", fields)
		}
	}
}

func storedShards(t *testing.T) (parts []engine.Part) {
	t.Helper()
	names, _ := filepath.Glob("testdata/format1/shard-*.json")
	for _, name := range names {
		content, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		parts = append(parts, engine.Part{Name: filepath.Base(name), Content: string(content)})
	}
	return parts
}

// The files of testdata/format1 hold this request, with seed 1. Users have such
// files, so they are never made again.
const storedRequest = `"command": "dist", "model": "poisson:0.25", "region": "250x250", "window": "11x12", "at": 67, "iterations": 3e6`

func TestFormat1StaysWhole(t *testing.T) {
	checkpoint := filepath.Join(t.TempDir(), "checkpoint.json")
	if err := os.CopyFS(filepath.Dir(checkpoint), os.DirFS("testdata/format1")); err != nil {
		t.Fatal(err)
	}
	resumed := requestOf(t, storedRequest)
	resumed.Checkpoint, resumed.Seed = checkpoint, nil
	for _, r := range []engine.Request{{Command: "merge", Parts: storedShards(t)}, resumed} {
		r.Progress = func(p engine.Progress) {
			if p.Iterations > 1e5 { // more than the cheap start, which is never stored
				t.Errorf("%d replicates were run again", p.Iterations)
			}
		}
		got := resultOf(t, r).(*engine.DistResult)
		// The value is testdata/reference.tsv's.
		expectNear(t, "stored", got.Rows[0].SF, got.Rows[0].Accuracy, 0.00172209, 5.9e-06)
		if got.Rows[0].Iterations != 3e6 || len(got.Warnings) > 0 {
			t.Errorf("got %s", jsonOf(t, got))
		}
	}
}

func TestMergeAccountsForEveryShard(t *testing.T) {
	parts := storedShards(t)
	whole := merged(t, parts).(*engine.DistResult).Rows[0]

	twice := merged(t, append(parts, parts[0])).(*engine.DistResult)
	if jsonOf(t, twice.Rows[0]) != jsonOf(t, whole) || !strings.Contains(fmt.Sprint(twice.Warnings), "shard-1.json") {
		t.Errorf("with a shard repeated, got %s", jsonOf(t, twice))
	}
	some := merged(t, parts[:1]).(*engine.DistResult)
	if row := some.Rows[0]; *row.Error < 1.4**whole.Error || row.Iterations >= 2e6 || !strings.Contains(fmt.Sprint(some.Warnings), "2-3") {
		t.Errorf("with two shards missing, got %s", jsonOf(t, some))
	}

	other := requestOf(t, `"command": "dist", "model": "poisson:1", "region": 9, "window": "3", "at": 5, "shard": "2/3"`)
	for _, content := range []string{
		jsonOf(t, resultOf(t, other)), strings.Replace(parts[1].Content, `"first":`, `"first":1`, 1), parts[1].Content[:500],
		strings.Replace(parts[1].Content, `"format":1`, `"format":99`, 1), "",
	} {
		_, err := engine.Run(t.Context(), engine.Request{Command: "merge", Parts: []engine.Part{parts[0], {Name: "odd.json", Content: content}}})
		if bad, ok := errors.AsType[*engine.InputError](err); !ok || bad.Value != "odd.json" {
			t.Errorf("merging %.60s gave %v", content, err)
		}
	}
}

func TestCheckpointsResumeAndRefine(t *testing.T) {
	skipIfShort(t)
	r := requestOf(t, longRequests[0])
	r.Threads, r.Method = new(1), "importance" // as auto may change its method, and then pools
	finer := r
	finer.RelError = new(0.0015)
	want, wantFiner := resultOf(t, r), resultOf(t, finer)

	r.Checkpoint = filepath.Join(t.TempDir(), "run.json")
	sameNumbers(t, resultOf(t, r), want)
	finer.Checkpoint, finer.Seed = r.Checkpoint, nil
	ctx, cancel := context.WithCancel(t.Context())
	finer.Progress = func(engine.Progress) { cancel() }
	if _, err := engine.Run(ctx, finer); err != nil && !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	cancel()
	finer.Progress = nil
	sameNumbers(t, resultOf(t, finer), wantFiner)

	before, _ := os.ReadFile(r.Checkpoint)
	r.Model = "poisson:0.6"
	_, err := engine.Run(t.Context(), r)
	if after, _ := os.ReadFile(r.Checkpoint); !errors.As(err, new(*engine.InputError)) || string(after) != string(before) {
		t.Errorf("another request's checkpoint gave %v", err)
	}
	r.Checkpoint = filepath.Join(r.Checkpoint, "below-a-file.json")
	if _, err := engine.Run(t.Context(), r); err == nil || !strings.Contains(err.Error(), "could not be written") {
		t.Errorf("an unwritable checkpoint gave %v", err)
	}
}

// A stored result that is more than good enough must come back as it was.
func TestResumingWithALooserErrorKeepsTheResult(t *testing.T) {
	for _, fields := range []string{
		// The threshold is a sum that can occur, so P(S > t) and P(S ≥ t) differ, at levels that agree to 13 digits.
		`"command": "dist", "model": "bernoulli:0.05", "region": "30x30", "window": [[1, 1.4142135623730951], [1.0471975511965976, 1]],
			"pmf": true, "at": [2.414213562373095, 3.414213562373095]`,
		`"command": "power", "model": "normal:0,1", "region": "100x100", "window": "5x5", "cluster": "5x5", "cluster_models": ["normal:1,1"]`,
	} {
		r := requestOf(t, fields+`, "rel_error": 0.02`)
		r.Checkpoint = filepath.Join(t.TempDir(), "run.json")
		want := jsonOf(t, resultOf(t, r))
		r.RelError = new(0.05)
		if got := jsonOf(t, resultOf(t, r)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
