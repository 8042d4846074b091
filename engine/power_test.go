package engine_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine"
)

func powerOf(t testing.TB, fields string) *engine.PowerResult {
	t.Helper()
	result, err := engine.Power(t.Context(), requestOf(t, fields))
	if err != nil {
		t.Fatalf("%s: %v", fields, err)
	}
	return result
}

// Where windows are single cells, each is independent of the rest.
func TestPowerDoesNotNeedTheRegion(t *testing.T) {
	got := powerOf(t, `"model": "normal:0,1", "region": "1e5x1e5x1e5", "window": "1x1x1", "cluster": "2x2x2", "cluster_models": ["normal:6,1", "normal:7,1"]`)
	for i, mean := range []float64{6, 7} {
		row := got.Rows[i]
		expectNear(t, row.ClusterModel, row.Power, row.Accuracy, 1-(1-got.Size)*math.Pow(distuv.UnitNormal.CDF(got.Critical-mean), 8), 0)
		if !row.Converged {
			t.Errorf("%+v has not converged", row)
		}
	}
}

// A cluster of the null's own law leaves the size, which the Markov chain gives exactly.
func TestPowerAgainstNothingIsTheSize(t *testing.T) {
	const scan = `"model": "bernoulli:0.1", "window": "6", "region": "1500"`
	got := powerOf(t, scan+`, "cluster": "9", "cluster_models": ["bernoulli:0.1"], "alpha": [0.1]`)
	exact := rowsOf(t, requestOf(t, scan+`, "method": "exact", "at": `+jsonOf(t, []float64{got.Critical})))
	row := got.Rows[0]
	expectNear(t, "power", row.Power, row.Accuracy, exact[0].SF, 0)
	if row.Method != "local" || !row.Converged {
		t.Errorf("got %+v, want it converged by local", row)
	}
}

// Plain simulation of the whole region is the reference, at the same critical value.
func TestPowerNearTheClusterAgreesWithWholeRegions(t *testing.T) {
	for _, fields := range []string{
		`"model": "poisson:0.5", "region": "30x40", "window": "3x4", "cluster": "circle:2", "cluster_models": ["poisson:1.2"]`,
		`"model": "poisson:0.5", "region": "30x40", "window": "3x4", "cluster": "1x1", "cluster_models": ["poisson:10"], "boundary": "torus"`,
		`"model": "poisson:0.5", "region": "200x6", "window": "3x4", "cluster": "2x2", "cluster_models": ["poisson:3"], "boundary": "cylinder"`,
		`"model": "bernoulli:0.1", "region": "60x20", "window": "2x3", "cluster": "2x2", "cluster_models": ["bernoulli:0.9"], "boundary": "helix"`,
		`"model": "bernoulli:0.1", "region": "40x40", "window": "2x2", "cluster": "3x3", "cluster_models": ["bernoulli:0.6"], "filter": "minesweeper"`,
		`"model": "poisson:1", "region": "16x16x16", "window": "2x2x3", "cluster": "2x2x2", "cluster_models": ["poisson:3"]`,
		`"model": "poisson-process:1", "region": "14x14", "window": "1x1", "cluster": "circle:0.4", "cluster_models": ["poisson-process:12"]`,
		`"model": "uniform-points:1500", "region": "1200", "window": "1", "cluster": "0.5", "cluster_models": ["uniform-points:6"]`,
	} {
		fields += `, "rel_error": 0.05, "alpha": [0.08]`
		got, want := powerOf(t, fields), powerOf(t, fields+`, "method": "montecarlo"`)
		if got.Critical != want.Critical || got.Rows[0].Method != "local" || want.Rows[0].Method != "montecarlo" {
			t.Errorf("%s: got %+v and %+v", fields, got, want)
		}
		expectNear(t, fields, got.Rows[0].Power, got.Rows[0].Accuracy, want.Rows[0].Power, *want.Rows[0].Error)
	}
}
