package engine_test

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// A default table shows the bulk of a wait, and goes into the tail only where that needs no simulation.
func TestTheDefaultTableOfAWaitSpansItsBulk(t *testing.T) {
	for fields, lastSF := range map[string][2]float64{
		`"model": "markov:0.3,0.6", "window": "60", "statistic": "waiting-time:30"`:     {0.03, 0.12},
		`"model": "markov:0.3,0.6", "window": "60", "statistic": "waiting-time:50"`:     {1e-5, 1e-4},
		`"model": "bernoulli:0.4", "window": "60", "statistic": "waiting-time:30"`:      {0.03, 0.12},
		`"model": "bernoulli:0.4", "window": "60", "statistic": "waiting-time:45"`:      {1e-5, 1e-4},
		`"model": "bernoulli:0.05", "window": "15", "statistic": "waiting-time:4"`:      {1e-5, 1e-4},
		`"model": "poisson:1", "window": "30", "statistic": "waiting-time:40"`:          {0.03, 0.12},
		`"model": "poisson:200", "window": "7", "statistic": "waiting-time:1500"`:       {0.03, 0.5},
		`"model": "poisson:200", "window": "2", "statistic": "waiting-time:470"`:        {1e-10, 1e-4},
		`"model": "poisson-process:1", "window": "10", "statistic": "waiting-time:12"`:  {0.03, 0.12},
		`"model": "poisson-process:0.1", "window": "7", "statistic": "waiting-time:5"`:  {0.03, 0.12},
		`"model": "poisson-process:0.1", "window": "7", "statistic": "waiting-time:10"`: {1e-5, 1e-4},
	} {
		result := resultOf(t, requestOf(t, `"command": "dist", "rel_error": 0.05, `+fields)).(*engine.DistResult)
		inBulk := 0
		for _, row := range result.Rows {
			if 0.05 < row.SF && row.SF < 0.95 {
				inBulk++
			}
		}
		last := result.Rows[len(result.Rows)-1].SF
		if inBulk < 4 || last < lastSF[0] || last > lastSF[1] || len(result.Warnings) > 0 {
			t.Errorf("%s: got %d rows in the bulk, a last sf of %g and the warnings %q, want it in %g", fields, inBulk, last, result.Warnings, lastSF)
		}
	}
}

// Two shards of a default table, which e765aaf wrote and merged to 19 rows, with an sf of 0.103735 at the third.
func TestFormat1KeepsTheRowsOfAWait(t *testing.T) {
	merge := engine.Request{Command: "merge"}
	for _, name := range []string{"wait-1.json", "wait-2.json"} {
		shard, err := os.ReadFile(filepath.Join("testdata/format1", name))
		if err != nil {
			t.Fatal(err)
		}
		merge.Parts = append(merge.Parts, engine.Part{Name: name, Content: string(shard)})
	}
	got := chancesOf(resultOf(t, merge))
	if len(got) != 19 || math.Abs(got[2].Chance-0.103735) > 1e-12 || got[2].Iterations != 400_000 {
		t.Errorf("got %v, want the rows of the release", got)
	}
}
