package main

import (
	"math"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

func TestABaselineGivesTheRegion(t *testing.T) {
	inScratchFolder(t, map[string]string{"chances.csv": "0.1\n0.5\nNA\n0.2\n0.4\n"})
	const problem = " --model bernoulli --baseline chances.csv --window 2"
	// By hand: only the first pair and the last can both succeed.
	const want = 1 - (1-0.1*0.5)*(1-0.2*0.4)
	got := decode[engine.DistResult](t, succeed(t, "", "dist --at 1 --format json"+problem))
	if row := got.Rows[0]; math.Abs(row.SF-want) > 1e-12 || row.Method != "exact" || got.Region != "5" {
		t.Errorf("got %+v, want an exact sf of %v", got, want)
	}
	assertMentions(t, succeed(t, "", "critical --alternative less --alpha 0.99"+problem),
		"Baseline   chances.csv", "Sought     low clusters", "Reject when S < critical, where S is the smallest window sum")
}

func TestATwoSidedTestNamesEachSide(t *testing.T) {
	inScratchFolder(t, map[string]string{"means.csv": "20,20,20,NA\n20,20,20,20\n"})
	field := succeed(t, "", "sample --field --model poisson --baseline means.csv --total 140 --cluster 2x1 --cluster-model risk:0.01 --format csv --seed 1")
	const test = "test - --model poisson --baseline means.csv --conditional --window 2x1:2 --alternative two-sided --max-clusters 2 --seed 1"
	got := decode[engine.TestResult](t, succeed(t, field, test+" --format json"))
	if got.Total != 140 || got.Missing != 1 || got.Clusters[0].Side != "low" || got.Clusters[0].Window != "2x1" || got.Clusters[1].Side != "high" {
		t.Errorf("got %+v, want the planted gap and then a high cluster", got)
	}
	assertMentions(t, succeed(t, field, test), "high and low clusters", "Side       low", "side\n", "high\n")
	assertMentions(t, succeed(t, field, test+" --format csv"), ",expected,side,", ",low,", ",high,")
}
