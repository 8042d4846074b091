package main

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

const quickly = " --seed 1 --iterations 256"

func TestBaselineGapsAndSecondaryClusters(t *testing.T) {
	inScratchFolder(t, map[string]string{
		"cases.csv":    "9,0,1,0\n0,NA,0,5\n",
		"expected.csv": "1,1,1,1\n1,1,1,1\n",
		"both.csv":     "r,c,cases,e\n1,1,9,1\n1,2,0,1\n1,3,1,1\n1,4,0,1\n2,1,0,1\n2,2,,1\n2,3,0,1\n2,4,5,1\n",
	})
	const flags = " --model poisson --window 1x1 --window 2x2 --max-clusters 2" + quickly
	const line = "test cases.csv --baseline expected.csv" + flags
	matrices := succeed(t, "", line+" --format json")
	// By hand: y ln(y/e) − (y − e), with y = 9 and e = 1.
	if got := decode[engine.TestResult](t, matrices); math.Abs(got.Statistic-(9*math.Log(9)-8)) > 1e-9 || len(got.Clusters) != 2 {
		t.Errorf("got %+v", got)
	}
	long := decode[engine.TestResult](t, succeed(t, "", "test both.csv --coords r,c --value cases --baseline both.csv --value baseline=e --format json"+flags))
	for i := range long.Clusters {
		long.Clusters[i].Coordinates = nil // which only it has
	}
	if !reflect.DeepEqual(long, decode[engine.TestResult](t, matrices)) {
		t.Errorf("a long table gave\n%+v\nand matrices\n%s", long, matrices)
	}
	assertMentions(t, succeed(t, "", line), "cases.csv: 2x4 cells, total 15, 1 missing", "expected.csv: 2x4 cells, total 8",
		"row 1, column 1 (counted from 1), window 1x1", "Secondary clusters", "row 2, column 4")
	if rows := strings.Split(succeed(t, "", line+" --format csv"), "\n"); len(rows) != 4 || !strings.HasSuffix(rows[2], ",1x1,5,1,1,3") {
		t.Errorf("got %q, want the second cluster with 5 observed and 1 expected at 1,3", rows)
	}
}

func TestReadingFlagsKeepToTheirFile(t *testing.T) {
	inScratchFolder(t, map[string]string{"grid.csv": "10,20\n1,2\n4,8\n", "mask.csv": "1,0\n0,1\n"})
	const line = "sums grid.csv --window file:mask.csv --format csv"
	for flags, want := range map[string]string{"": "12\n9\n", " --header yes": "9\n", " --header window=yes": "20\n2\n8\n"} {
		if got := succeed(t, "", line+flags); got != want {
			t.Errorf("%s: got %q, want %q", flags, got, want)
		}
	}
	assertMentions(t, succeed(t, "", "sums grid.csv --window file:mask.csv"), "grid.csv: 3x2 cells, total 45", "mask.csv: 2x2 cells, total 2")
}

func TestDatesArePrintedAsDates(t *testing.T) {
	const events = "Onset\n20/03/2020\n01/01/2020\n25/03/2020\n30/03/2020\n31/12/2020\n"
	const line = "test - --points --window 10d --seed 1"
	assertMentions(t, succeed(t, events, line), "5 points", "Onset 2020-03-20 to 2020-03-30", "Events     1, 3, 4 ")
	// date -ud 2020-03-20 +%s gives 86400 times 18341.
	assertMentions(t, succeed(t, events, line+" --format csv"), "origin_0,origin_date\n", ",18341,2020-03-20\n")
}

func TestSampledPointsAreReadBack(t *testing.T) {
	const line = "sample --field --model uniform-points:7 --region 0:1x-1:0 --seed 1"
	assertMentions(t, succeed(t, "", line), "Points     7")
	got := decode[engine.TestResult](t, succeed(t, succeed(t, "", line+" --format csv"),
		"test - --points --region 0:1x-1:0 --window 1x1 --format json"+quickly))
	if got.Statistic != 7 || !slices.Equal(got.Clusters[0].Origin, []float64{0, -1}) {
		t.Errorf("got %+v, want all 7 in a window as large as the region", got)
	}
	if got := succeed(t, "", "sample --field --model poisson-process:1e-12 --region 1x1 --seed 1 --format csv"); got != "x,y\n" {
		t.Errorf("an empty pattern is %q, want only a header", got)
	}
}

func TestPowerInEachFormat(t *testing.T) {
	// The only ones are the cluster's, so the test always finds it.
	const line = "power --model bernoulli:0 --region 9x9 --window 2x2 --cluster 2x2 --cluster-model bernoulli:1" + quickly
	if got := decode[engine.PowerResult](t, succeed(t, "", line+" --format json")); got.Critical != 0 || got.Rows[0].Power != 1 {
		t.Errorf("got %+v, want critical value 0 and power 1", got)
	}
	assertMentions(t, succeed(t, "", line), "rejects when S > 0", "bernoulli:1      1")
	assertMentions(t, succeed(t, "", line+" --format csv"), "cluster_model,power,error", "\nbernoulli:1,1,")
}

func TestMethodWithoutABoundSaysSo(t *testing.T) {
	const line = "dist --model bernoulli:0.1 --region 100 --window 10 --at 4 --method product"
	assertMentions(t, succeed(t, "", line), " null ", "no bound")
	assertMentions(t, succeed(t, "", line+" --format json"), `"error":null`)
}

func TestRunOfASeries(t *testing.T) {
	// By hand: 8 of the 32 strings of five bits contain "111".
	assertMentions(t, succeed(t, "0,1,1,1,0\n", "test - --statistic longest-success --model bernoulli:0.5"),
		"cells 2 to 4", "p-value    0.25", "longest run of successes")
}

func TestSerialDatesAreNamedAsTheCause(t *testing.T) {
	const serials, dates = "day,x\n43831,1\n43833,2\n43900,2\n", "day,x\n2020-01-01,1\n2020-01-03,2\n2020-03-10,2\n"
	for _, flags := range []string{
		"--region 3x2020-01-01:2021-01-01 --window 1x5", "--window 1x5d", "--cell-size 1x1w --window 1x1",
	} {
		line := "test - --points --format json " + flags + quickly
		assertMentions(t, execute(t, serials, line).stderr,
			"coordinate 1 of the points", "serial numbers for 2020-01-01 to 2020-03-10", "with --date-order serial")
		if got, want := succeed(t, serials, line+" --date-order serial"), succeed(t, dates, line); got != want {
			t.Errorf("%s: serial numbers gave %s, and dates %s", flags, got, want)
		}
	}
	for events, window := range map[string]string{serials: "1xfive", "1\n2\n": "5d"} {
		if message := execute(t, events, "test - --points --window "+window).stderr; strings.Contains(message, "serial") {
			t.Errorf("serial numbers are not the cause of: %s", message)
		}
	}
}

func TestAClusterAcrossTheSeamEndsAfterIt(t *testing.T) {
	const line = "test - --points --boundary torus --region "
	assertMentions(t, succeed(t, "hour\n23\n0.5\n12\n", line+"24 --window 2"), "hour 23 to 1\n")
	assertMentions(t, succeed(t, "2020-01-01T23:00\n2021-05-05T00:30\n", line+"1d --window 2h"), "23:00:00 to 01:00:00")
}
