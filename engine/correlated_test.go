package engine_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/scanstat/scanstat/engine"
)

// denseField is a small grid of correlated cells that knows its whole matrix of correlations. It shares nothing with the engine.
type denseField struct {
	rows, columns int
	correlations  *mat.SymDense
	factor        mat.TriDense
}

func newDenseField(t *testing.T, rows, columns int, correlation func(rowsApart, columnsApart float64) float64) *denseField {
	f := &denseField{rows: rows, columns: columns, correlations: mat.NewSymDense(rows*columns, nil)}
	for i := range rows * columns {
		for j := range i {
			f.correlations.SetSym(i, j, correlation(float64(i/columns-j/columns), math.Abs(float64(i%columns-j%columns))))
		}
		f.correlations.SetSym(i, i, 1+1e-9)
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(f.correlations) {
		t.Fatal("the correlations are not positive definite")
	}
	cholesky.LTo(&f.factor)
	return f
}

func smoothBy(rowWidth, columnWidth float64) func(a, b float64) float64 {
	return func(a, b float64) float64 { return math.Pow(4, -a*a/(rowWidth*rowWidth)-b*b/(columnWidth*columnWidth)) }
}

func autoregressiveBy(rowPhi, columnPhi float64) func(a, b float64) float64 {
	return func(a, b float64) float64 { return math.Pow(rowPhi, a) * math.Pow(columnPhi, b) }
}

const denseDraws = 20000

// draw returns a field in each row.
func (f *denseField) draw(random *rand.Rand) *mat.Dense {
	noise := mat.NewDense(denseDraws, f.rows*f.columns, nil)
	noise.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, noise)
	var fields mat.Dense
	fields.Mul(noise, f.factor.T())
	return &fields
}

// placed returns the weights on the cells of each position of some windows that holds one that is not missing.
func (f *denseField) placed(missing func(cell int) bool, standardised bool, windows ...[][]float64) *mat.Dense {
	var all []float64
	for _, window := range windows {
		for corner := range f.rows * f.columns {
			if corner/f.columns+len(window) > f.rows || corner%f.columns+len(window[0]) > f.columns {
				continue
			}
			weights := make([]float64, f.rows*f.columns)
			for i, row := range window {
				for j, w := range row {
					if cell := corner + i*f.columns + j; missing == nil || !missing(cell) {
						weights[cell] = w
					}
				}
			}
			vector := mat.NewVecDense(len(weights), weights)
			variance := mat.Inner(vector, f.correlations, vector)
			if variance == 0 {
				continue
			}
			if standardised {
				floats.Scale(1/math.Sqrt(variance), weights)
			}
			all = append(all, weights...)
		}
	}
	return mat.NewDense(len(all)/(f.rows*f.columns), f.rows*f.columns, all)
}

// shareAbove returns the share of fields in which some sum, or its size, is above a level, and its 95% error.
func shareAbove(fields, placed *mat.Dense, level float64, bySize bool) (share, halfWidth float64) {
	var sums mat.Dense
	sums.Mul(fields, placed.T())
	for i := range denseDraws {
		if row := sums.RawRowView(i); slices.Max(row) > level || bySize && slices.Min(row) < -level {
			share += 1.0 / denseDraws
		}
	}
	return share, 1.96 * math.Sqrt(share*(1-share)/denseDraws)
}

func onesOf(rows, columns int) [][]float64 {
	return slices.Repeat([][]float64{slices.Repeat([]float64{1}, columns)}, rows)
}

func TestCorrelatedCellsMatchADenseSimulation(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, c := range []struct {
		spec   string
		field  *denseField
		window [][]float64
		at     float64
	}{
		{"gaussian:2,9", newDenseField(t, 4, 30, smoothBy(2, 9)), onesOf(1, 1), 2.2},
		{"gaussian:3", newDenseField(t, 9, 10, smoothBy(3, 3)), onesOf(4, 6), 27},
		{"ar:-0.5,0.8", newDenseField(t, 8, 9, autoregressiveBy(-0.5, 0.8)), [][]float64{{1, -0.5, 0}, {0.25, 2, 1}}, 6},
	} {
		want, wantError := shareAbove(c.field.draw(random), c.field.placed(nil, false, c.window), c.at, false)
		total := floats.Sum(slices.Concat(c.window...))
		r := requestOf(t, fmt.Sprintf(`"model": "normal:5,2", "correlation": %q, "region": "%dx%d", "window": %s, "at": %v`,
			c.spec, c.field.rows, c.field.columns, jsonOf(t, c.window), 5*total+2*c.at))
		for _, r.Method = range []string{"importance", "montecarlo"} {
			row := rowsOf(t, r)[0]
			expectNear(t, c.spec, row.SF, row.Accuracy, want, wantError)
		}
	}
}

func TestCorrelatedTestsStandardiseEachPosition(t *testing.T) {
	field := newDenseField(t, 8, 9, smoothBy(2.5, 2.5))
	fields, windows := field.draw(rand.New(rand.NewPCG(5, 6))), [][][]float64{onesOf(1, 1), onesOf(2, 3), onesOf(5, 5)}
	missing := func(cell int) bool { return cell%9+cell/9 < 5 || cell%7 == 3 }
	placed := field.placed(missing, true, windows...)
	complete, data := slices.Clone(fields.RawRowView(0)), make([]float64, 72)
	complete[50], complete[51], complete[16] = 2.4, 2.1, -2.7
	for cell, x := range complete {
		data[cell] = x
		if missing(cell) {
			data[cell] = math.NaN()
		}
	}
	var scores mat.VecDense
	scores.MulVec(placed, mat.NewVecDense(72, complete))
	high, low := mat.Max(&scores), -mat.Min(&scores)

	r := requestOf(t, `"command": "test", "model": "normal:0,1", "correlation": "gaussian:2.5", "windows": ["1x1", "2x3", "5x5"], "max_clusters": 3`)
	r.Data = engine.Array{Shape: []int{8, 9}, Values: data}
	for alternative, score := range map[string]float64{"greater": high, "less": low, "two-sided": max(high, low)} {
		r.Alternative = alternative
		got := resultOf(t, r).(*engine.TestResult)
		if math.Abs(got.Statistic-score*score/2) > 1e-6 || len(got.Clusters) != 3 {
			t.Errorf("%s: the statistic is %v with %d clusters, want %v with 3", alternative, got.Statistic, len(got.Clusters), score*score/2)
		}
		want, wantError := shareAbove(fields, placed, score, alternative == "two-sided")
		expectNear(t, alternative, got.PValue, got.Accuracy, want, wantError)
	}
}

func TestCorrelatedPowerAndDrawsMatchAPlainSimulation(t *testing.T) {
	const length, width, series = 1500, 4, 20000
	const problem = `"model": "normal:0,1", "correlation": "ar:0.4", "region": "1500", "window": "3", "cluster": "4", "cluster_models": ["normal:2,1.2"]`
	random, maxima := rand.New(rand.NewPCG(7, 8)), make([]float64, series)
	for i := range maxima {
		cells := autoregression(random, length, 0.4)
		cluster := cells[random.IntN(length-width+1):][:width]
		floats.Scale(1.2, cluster)
		floats.AddConst(2, cluster)
		for j := 2; j < length; j++ {
			maxima[i] = max(maxima[i], cells[j-2]+cells[j-1]+cells[j])
		}
	}
	above := func(values []float64, level float64) (share, halfWidth float64) {
		share = float64(floats.Count(func(s float64) bool { return s > level }, values)) / series
		return share, 1.96 * math.Sqrt(share*(1-share)/series)
	}
	for _, method := range []string{"local", "montecarlo"} {
		got := resultOf(t, requestOf(t, fmt.Sprintf(`"command": "power", "rel_error": 0.04, "method": %q, %s`, method, problem))).(*engine.PowerResult)
		want, wantError := above(maxima, got.Critical)
		expectNear(t, "power", got.Rows[0].Power, got.Rows[0].Accuracy, want, wantError)
		if got.Rows[0].Method != method {
			t.Errorf("the power is by %s, want %s", got.Rows[0].Method, method)
		}
	}
	draws := resultOf(t, requestOf(t, `"command": "sample", "draws": 20000, `+problem)).(*engine.SampleResult).Draws
	got, gotError := above(draws, 8)
	want, wantError := above(maxima, 8)
	expectNear(t, "draws", got, engine.Accuracy{Error: &gotError}, want, wantError)

	cells := resultOf(t, requestOf(t, `"command": "sample", "field": true, `+problem)).(*engine.SampleResult).Field.Values.([]float64)
	if sums, _ := slide(cells, length, onesOf(1, 3), "open"); math.Abs(slices.Max(sums)-draws[0]) > 1e-4 {
		t.Errorf("the field's largest sum is %v, but the first draw is %v", slices.Max(sums), draws[0])
	}
}

// A normal field is symmetric about its mean, so with one seed the low side mirrors the high one.
func TestCorrelatedLowClustersMirrorHighOnes(t *testing.T) {
	const problem = `"model": "normal:10,2", "correlation": "ar:0.5", "region": "400", "window": "5", "rel_error": 0.05, `
	const mean, planted = 50, `"command": "power", "cluster": "5", `
	high := resultOf(t, requestOf(t, problem+planted+`"cluster_models": ["normal:14,2"]`)).(*engine.PowerResult)
	low := resultOf(t, requestOf(t, problem+planted+`"cluster_models": ["shift:-4"], "alternative": "less"`)).(*engine.PowerResult)
	if math.Abs(low.Critical+high.Critical-2*mean) > 1e-9 || low.Rows[0].Power != high.Rows[0].Power {
		t.Errorf("low clusters have the power %v below %v, and high ones %v above %v", low.Rows[0].Power, low.Critical, high.Rows[0].Power, high.Critical)
	}
	above, below := rowsOf(t, requestOf(t, problem+`"at": 95`))[0], rowsOf(t, requestOf(t, problem+`"at": 5, "alternative": "less"`))[0]
	if math.Abs(below.CDF/above.SF-1) > 1e-9 {
		t.Errorf("the smallest sum is below 5 with chance %v, and the largest above 95 with %v", below.CDF, above.SF)
	}
}

// The many thresholds whose tail is next to 1 must not blur the moments. Those of plain draws stand in for the truth.
func TestCorrelatedMomentsMatchDraws(t *testing.T) {
	const problem, count = `"model": "normal:0,1", "correlation": "gaussian:3", "region": "100x100", "window": "2x2", `, 5000
	got := resultOf(t, requestOf(t, problem+`"command": "dist", "moments": true`)).(*engine.DistResult).Moments
	want := stat.Variance(resultOf(t, requestOf(t, problem+`"command": "sample", "draws": 5000`)).(*engine.SampleResult).Draws, nil)
	noise := 4 * want * math.Sqrt(4.4/count) // four standard errors, at the kurtosis of Gumbel's law
	if math.Abs(*got.Variance-want) > *got.VarianceError+noise || *got.VarianceError > 0.1*want {
		t.Errorf("the variance is %v ± %v, want %v", *got.Variance, *got.VarianceError, want)
	}
}

// The expected values are by Gauss–Legendre quadrature of the chain of one cell, in NumPy.
func TestLongAutoregressionsMatchQuadrature(t *testing.T) {
	for fields, want := range map[string]float64{
		`"correlation": "ar:0.6", "region": "1000000", "window": "1", "at": 5`:           0.2470519,
		`"correlation": "ar:0.99", "region": "100000", "window": "1", "at": 4`:           0.306356,
		`"correlation": "ar:0.99", "region": "1000000", "window": "1", "at": 9`:          4.422549e-14,
		`"correlation": "ar:-0.9", "region": "100000", "window": "1", "at": 20`:          2.753624e-84,
		`"correlation": "ar:0.9", "region": "3000", "window": "1", "at": 3`:              0.8302208,
		`"correlation": "ar:0,0.8,0", "region": "30x500x20", "window": "1x1x1", "at": 5`: 0.07513803,
	} {
		row := rowsOf(t, requestOf(t, `"model": "normal:0,1", `+fields))[0]
		expectNear(t, fields, row.SF, row.Accuracy, want, 0)
		if !row.Converged {
			t.Errorf("%s: the error is %v", fields, *row.Error)
		}
	}
}

// A box with missing cells and several windows has no simple truth, so the whole region, which the tests above check, stands in for one.
func TestLocalMethodMatchesTheWholeRegionUnderAMask(t *testing.T) {
	const side = 90
	cells := smoothNoise(rand.New(rand.NewPCG(9, 10)), side, 2)
	for cell := range cells {
		if math.Hypot(float64(cell/side-45), float64(cell%side-45)) > 44 || cell%11 == 0 {
			cells[cell] = math.NaN()
		}
	}
	cells[45*side+40] = -4.8
	r := requestOf(t, `"command": "test", "model": "normal:0,1", "correlation": "gaussian:2", "windows": ["1x1", "circle:2"], "alternative": "two-sided", "rel_error": 0.02`)
	r.Data = engine.Array{Shape: []int{side, side}, Values: cells}
	r.Method = "importance"
	whole := resultOf(t, r).(*engine.TestResult)
	r.Method = "local"
	local := resultOf(t, r).(*engine.TestResult)
	expectNear(t, "p-value", local.PValue, local.Accuracy, whole.PValue, *whole.Error)
	if local.Method != "local" {
		t.Errorf("the method is %s", local.Method)
	}
}

func TestCorrelatedDigitsDependOnTheSeedAlone(t *testing.T) {
	for _, fields := range []string{
		`"command": "dist", "correlation": "gaussian:2,7", "region": "300x400", "window": "5x4", "at": [70, 75], "iterations": 150`,
		`"command": "dist", "correlation": "ar:0.5", "region": "7x8x9", "window": "2x1x3", "at": 11, "iterations": 150`,
		`"command": "sample", "correlation": "ar:-0.7", "region": "300", "window": "25", "draws": 40, "cluster": "3", "cluster_models": ["normal:9,2"]`,
	} {
		r := requestOf(t, `"model": "normal:0,1", "backend": "go", "threads": 1, `+fields)
		want := resultOf(t, r)
		r.Threads = new(2)
		for _, backend := range resultOf(t, engine.Request{Command: "info"}).(*engine.InfoResult).Backends {
			if backend.Available && backend.Name != "cuda" {
				r.Backend = backend.Name
				sameNumbers(t, resultOf(t, r), want)
			}
		}
	}
}

func TestCorrelatedRunsShardAndResume(t *testing.T) {
	skipIfShort(t)
	const problem = `"model": "normal:0,1", "correlation": "gaussian:3", "region": "200x200", "window": "2x2", `
	for _, fields := range []string{
		`"command": "dist", "at": [17, 18], "rel_error": 0.003`,
		`"command": "power", "alpha": 0.001, "cluster": "3x3", "cluster_models": ["normal:4,1"], "rel_error": 0.007`,
	} {
		r := requestOf(t, problem+fields)
		sameNumbers(t, merged(t, shardsOf(t, r, 2)), resultOf(t, r))
	}

	r := requestOf(t, problem+`"command": "dist", "at": 17, "rel_error": 0.03`)
	r.Checkpoint = filepath.Join(t.TempDir(), "run.json")
	first := resultOf(t, r)
	sameNumbers(t, resultOf(t, r), first)
	r.RelError = new(0.01)
	rough, finer := chancesOf(first)[0], resultOf(t, r).(*engine.DistResult).Rows[0]
	expectNear(t, "resumed", finer.SF, finer.Accuracy, rough.Chance, rough.Error)
	r.Correlation = "gaussian:3.1"
	if _, err := engine.Run(t.Context(), r); err == nil {
		t.Error("the checkpoint of another correlation was taken up")
	}
}

func TestCorrelationRefusals(t *testing.T) {
	const dist, test = `"command": "dist", "region": "20x20", "window": "3x3", `, `"command": "test", "window": "2", "data": [1, 3, 2, 5, 4], `
	const normal = dist + `"model": "normal:0,1", `
	for fields, want := range map[string]string{
		normal + `"correlation": "ar:1"`:                                                                            "above -1 and below 1",
		normal + `"correlation": "ar:0.5,-1.5"`:                                                                     "above -1 and below 1",
		normal + `"correlation": "gaussian:0"`:                                                                      "above 0",
		normal + `"correlation": "gaussian:Inf"`:                                                                    "finite",
		normal + `"correlation": "ar:NaN"`:                                                                          "finite",
		normal + `"correlation": "gaussian:1,2,3"`:                                                                  "3 values",
		normal + `"correlation": "matern:2"`:                                                                        "ar:PHI or gaussian:FWHM",
		normal + `"correlation": "ar"`:                                                                              "only test can fit",
		normal + `"correlation": "ar:0.5", "boundary": "torus"`:                                                     "boundary open",
		normal + `"correlation": "ar:0.5", "filter": "minesweeper"`:                                                 "one of the two",
		normal + `"correlation": "ar:0.5", "statistic": "longest-success"`:                                          "want sum or likelihood-ratio",
		normal + `"correlation": "ar:0.5", "method": "haiman"`:                                                      "importance, local, montecarlo",
		dist + `"model": "poisson:1", "correlation": "ar:0.5"`:                                                      "needs normal cells",
		dist + `"model": "poisson-process:1", "correlation": "ar:0.5"`:                                              "does not take it",
		test + `"model": "empirical", "correlation": "ar"`:                                                          "needs normal cells",
		test + `"correlation": "ar", "conditional": true`:                                                           "fits the mean instead",
		test + `"correlation": "ar", "baseline": [1, 1, 1, 1, 1]`:                                                   "subtract it",
		test + `"correlation": "ar"`:                                                                                "at least 10 cells",
		`"command": "test", "window": "1", "correlation": "ar", "data": [` + strings.Repeat("2, ", 30) + `2]`:       "SD 0",
		`"command": "dist", "model": "normal:0,1", "region": "9", "window": [1, -1], "correlation": "gaussian:1e4"`: "cancel too nearly",
		`"command": "sample", "model": "normal:0,1", "region": "1e9", "window": "1", "correlation": "ar:0.5"`:       "2 GiB",
		`"command": "power", "model": "normal:0,1", "region": "9", "window": "1", "correlation": "ar:0.5", "cluster": "2", "cluster_models": ["poisson:1"]`: "needs normal cells",
	} {
		_, err := engine.Run(t.Context(), requestOf(t, fields))
		if _, isInput := errors.AsType[*engine.InputError](err); !isInput || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an input error with %q", fields, err, want)
		}
	}
}
