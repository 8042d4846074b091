package engine_test

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine"
)

// Expected values in this file come from enumerating every field, with the
// textbook's form of each ratio, or from closed forms.

// smallPlan is a null on a few cells, with no data.
type smallPlan struct {
	fields   string
	baseline []float64
	most     int     // count in a cell; what lies beyond is below 1e-9
	total    float64 // 0 if it is free
	// chance is that of a count in a cell with some baseline and relative risk.
	chance func(baseline, risk, x float64) float64
	// ratio is that of a window's sum, given its baseline and its number of cells that count.
	ratio func(y, baseline, cells float64) float64
	mean  float64 // of a unit of the baseline
}

func smallPlans() map[string]smallPlan {
	nan := math.NaN()
	poisson := func(mean, risk, x float64) float64 {
		return math.Pow(mean*risk, x) * math.Exp(-mean*risk) / math.Gamma(x+1)
	}
	trials := func(n, p, risk, x float64) float64 {
		if x > n {
			return 0
		}
		p = p * risk / (1 - p + p*risk)
		return math.Gamma(n+1) / math.Gamma(x+1) / math.Gamma(n-x+1) * math.Pow(p, x) * math.Pow(1-p, n-x)
	}
	people := func(n, risk, x float64) float64 { return trials(n, 0.3, risk, x) }
	ofTrials := func(y, m, e float64) float64 { return xLog(y, e) + xLog(m-y, m-e) }
	return map[string]smallPlan{
		"poisson": {`"model": "poisson"`, []float64{0.3, 0.9, 0, 0.6, nan, 0.7}, 15, 0, poisson,
			func(y, e, _ float64) float64 { return xLog(y, e) - (y - e) }, 1},
		"multinomial": {`"model": "poisson", "conditional": true, "total": 9`, []float64{3, 9, 4, 2, nan, 7}, 9, 9, poisson,
			func(y, b, _ float64) float64 { return xLog(y, b*9/25) + xLog(9-y, 9-b*9/25) }, 9.0 / 25},
		"binomial": {`"model": "bernoulli:0.3"`, []float64{2, 5, 3, 0, 4, 3}, 5, 0, people,
			func(y, m, _ float64) float64 { return ofTrials(y, m, 0.3*m) }, 0.3},
		"hypergeometric": {`"model": "binomial", "total": 7`, []float64{2, 5, 3, 1, 4, 3}, 5, 7, people,
			func(y, m, _ float64) float64 { return ofTrials(y, m, m*7/18) + ofTrials(7-y, 18-m, 7-m*7/18) }, 7.0 / 18},
		"chances": {`"model": "bernoulli"`, []float64{0.11, 0.62, 0.05, 0.93, 0.34, 0.4}, 1, 0,
			func(p, risk, x float64) float64 { return trials(1, p, risk, x) },
			func(y, e, cells float64) float64 { return ofTrials(y, cells, e) }, 1},
	}
}

// smallScan says how a smallPlan's cells are laid out and scanned.
type smallScan struct {
	columns             int
	boundary, statistic string
	alternative         string
	boxes               [][2]int
}

var smallScans = []smallScan{
	{3, "open", "sum", "greater", [][2]int{{2, 2}}},
	{3, "torus", "sum", "less", [][2]int{{2, 2}}},
	{3, "helix", "likelihood-ratio", "greater", [][2]int{{1, 2}, {2, 2}}},
	{3, "cylinder", "likelihood-ratio", "two-sided", [][2]int{{1, 1}, {1, 2}, {2, 1}}},
	{6, "open", "sum", "greater", [][2]int{{1, 3}}},
	{6, "open", "likelihood-ratio", "greater", [][2]int{{1, 1}, {1, 2}, {1, 4}}},
	{6, "open", "likelihood-ratio", "less", [][2]int{{1, 2}, {1, 3}}},
	{6, "open", "sum", "less", [][2]int{{1, 3}}},
}

func (s smallScan) request(t *testing.T, p smallPlan, more string) engine.Request {
	r := requestOf(t, fmt.Sprintf(`%s, "boundary": %q, "statistic": %q, "alternative": %q, %s`, p.fields, s.boundary, s.statistic, s.alternative, more))
	r.Baseline = engine.Array{Shape: []int{6 / s.columns, s.columns}, Values: p.baseline}
	for _, box := range s.boxes {
		r.Windows = append(r.Windows, engine.Window{Spec: fmt.Sprint(box[0], "x", box[1])})
	}
	return r
}

// cellsUnder lists, for each position of some boxes, the cells there whose baseline is above 0, if it has any.
func (s smallScan) cellsUnder(p smallPlan, boxes ...[2]int) (windows [][]int) {
	for _, box := range boxes {
		ones := slices.Repeat([][]float64{slices.Repeat([]float64{1}, box[1])}, box[0])
		sets, _ := slide([]float64{1, 2, 4, 8, 16, 32}, s.columns, ones, s.boundary)
		for _, set := range sets {
			var cells []int
			for cell, baseline := range p.baseline {
				if int(set)>>cell&1 == 1 && baseline > 0 {
					cells = append(cells, cell)
				}
			}
			if cells != nil {
				windows = append(windows, cells)
			}
		}
	}
	return windows
}

// statisticOf returns the function that gives a field's S.
func (s smallScan) statisticOf(p smallPlan) func(field []float64) float64 {
	windows := s.cellsUnder(p, s.boxes...)
	return func(field []float64) float64 {
		least, most, ratio := math.Inf(1), 0.0, 0.0
		for _, cells := range windows {
			y, baseline := 0.0, 0.0
			for _, cell := range cells {
				y, baseline = y+field[cell], baseline+p.baseline[cell]
			}
			least, most = min(least, y), max(most, y)
			isSought := s.alternative == "two-sided" || y > p.mean*baseline == (s.alternative == "greater")
			if s.statistic != "sum" && isSought {
				ratio = max(ratio, p.ratio(y, baseline, float64(len(cells))))
			}
		}
		if s.statistic != "sum" {
			return math.Round(ratio*1e13) / 1e13
		}
		if s.alternative == "less" {
			return least
		}
		return most
	}
}

// smallLaw holds the chance of each value of S.
type smallLaw map[float64]float64

func (l smallLaw) chance(holds func(s float64) bool) (chance float64) {
	for value, mass := range l {
		if holds(value) {
			chance += mass
		}
	}
	return chance
}

// lawOf enumerates the fields in which some cells have a relative risk.
func (p smallPlan) lawOf(statistic func([]float64) float64, cluster []int, risk float64) smallLaw {
	law, field, all := smallLaw{}, make([]float64, len(p.baseline)), 0.0
	var fill func(cell int, chance float64)
	fill = func(cell int, chance float64) {
		switch {
		case chance < 1e-18 && p.total == 0 || chance == 0 || p.total > 0 && floats.Sum(field[:cell]) > p.total:
		case cell == len(field) && (p.total == 0 || floats.Sum(field) == p.total):
			law[statistic(field)] += chance
			all += chance
		case cell == len(field):
		case !(p.baseline[cell] > 0):
			fill(cell+1, chance)
		default:
			own := map[bool]float64{true: risk, false: 1}[slices.Contains(cluster, cell)]
			for x := range p.most + 1 {
				field[cell] = float64(x)
				fill(cell+1, chance*p.chance(p.baseline[cell], own, float64(x)))
			}
		}
	}
	fill(0, 1)
	for value := range law {
		law[value] /= all
	}
	return law
}

// rejects reports whether a value of S is beyond a critical one.
func (s smallScan) rejects(critical float64) func(float64) bool {
	if s.statistic == "sum" && s.alternative == "less" {
		return func(value float64) bool { return value < critical }
	}
	return func(value float64) bool { return value > critical+1e-8 }
}

func eachSmallPlan(t *testing.T, check func(t *testing.T, p smallPlan, s smallScan, law smallLaw)) {
	for name, p := range smallPlans() {
		for i, s := range smallScans {
			t.Run(fmt.Sprint(name, i), func(t *testing.T) { check(t, p, s, p.lawOf(s.statisticOf(p), nil, 1)) })
		}
	}
}

func TestUnevenDistAgreesWithEnumeration(t *testing.T) {
	const truncated = 1e-9
	eachSmallPlan(t, func(t *testing.T, p smallPlan, s smallScan, law smallLaw) {
		// The values themselves, so that ties count: the first few, and some further out.
		values := slices.Sorted(maps.Keys(law))
		at := slices.Concat([]float64{-1}, values[:min(4, len(values))], []float64{values[len(values)/4], values[len(values)/3]})
		for _, method := range []string{"auto", "importance", "local", "montecarlo"} {
			r := s.request(t, p, `"iterations": 6000, "method": "`+method+`"`)
			r.At = at
			for _, row := range rowsOf(t, r) {
				want := law.chance(func(value float64) bool { return value > row.T+1e-10 })
				expectHonest(t, fmt.Sprint(method, " at ", row.T), row.SF, row.Accuracy, want, truncated)
				if method != "local" && *row.Error > 0.04 {
					t.Errorf("%s at %v: the error is %v", method, row.T, *row.Error)
				}
			}
		}
	})
}

func TestUnevenCriticalAndPowerAgreeWithEnumeration(t *testing.T) {
	const alpha = 0.21
	eachSmallPlan(t, func(t *testing.T, p smallPlan, s smallScan, law smallLaw) {
		risk := map[bool]float64{true: 0.4, false: 2}[s.alternative == "less"]
		r := s.request(t, p, fmt.Sprintf(`"command": "power", "alpha": %v, "rel_error": 0.04, "cluster": "1x2", "cluster_models": ["risk:%v"]`, alpha, risk))
		got := resultOf(t, r).(*engine.PowerResult)
		rejects := s.rejects(got.Critical)
		expectHonest(t, "size", got.Size, got.Accuracy, law.chance(rejects), 1e-9)
		withCritical := law.chance(func(value float64) bool { return rejects(value) || math.Abs(value-got.Critical) < 1e-7 })
		if got.Size > alpha || withCritical < 0.9*alpha {
			t.Errorf("at %v the size is %v, and would be %v with that value too", got.Critical, got.Size, withCritical)
		}
		places, power := s.cellsUnder(p, [2]int{1, 2}), 0.0
		for _, cluster := range places {
			power += p.lawOf(s.statisticOf(p), cluster, risk).chance(rejects) / float64(len(places))
		}
		expectHonest(t, "power", got.Rows[0].Power, got.Rows[0].Accuracy, power, 1e-7)
	})
}

func TestUnevenSamplesAgreeWithEnumerationAndWithTests(t *testing.T) {
	const draws = 4000
	eachSmallPlan(t, func(t *testing.T, p smallPlan, s smallScan, law smallLaw) {
		values := resultOf(t, s.request(t, p, fmt.Sprint(`"command": "sample", "draws": `, draws))).(*engine.SampleResult).Draws
		for _, at := range values[:5] {
			above := func(value float64) bool { return value > at+1e-8 }
			got, want := float64(floats.Count(above, values))/draws, law.chance(above)
			if math.Abs(got-want) > 4.5*math.Sqrt(want*(1-want)/draws)+1e-9 {
				t.Errorf("%v of the draws are above %v, want %v", got, at, want)
			}
		}
		field := resultOf(t, s.request(t, p, `"command": "sample", "field": true`)).(*engine.SampleResult).Field
		r := s.request(t, p, `"command": "test", "rel_error": 0.03`)
		r.Data, r.Conditional, r.Total = field, r.Total != nil, nil
		tested := resultOf(t, r).(*engine.TestResult)
		if own := s.statisticOf(p)(field.Values.([]float64)); math.Abs(tested.Statistic-own) > 1e-8 || math.Abs(values[0]-own) > 1e-8 {
			t.Errorf("the field %v has an S of %v, but the test says %v and the first draw %v", field.Values, own, tested.Statistic, values[0])
		}
		want := law.chance(func(value float64) bool { return s.rejects(values[0])(value) || math.Abs(value-values[0]) < 1e-8 })
		expectHonest(t, "p-value", tested.PValue, tested.Accuracy, want, 1e-9)
	})
}

// The chain and the simulations share only the limits. Far in the tail, each checks the other.
func TestUnevenLinesAgreeFarInTheTail(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	chances := make([]float64, 700)
	for i := range chances {
		chances[i] = 0.3 * random.Float64()
	}
	chances[5], chances[90], chances[300] = 0, 1, math.NaN()
	for _, fields := range []string{
		`"model": "bernoulli", "window": "9", "at": [5, 7, 8]`,
		`"model": "bernoulli", "window": "60", "at": [58]`,
		`"model": "bernoulli", "window": "150", "alternative": "less", "at": [0]`,
		`"model": "bernoulli", "window": "3:8", "at": [7, 7.4, 13]`,
		`"model": "poisson", "window": "3", "at": [6, 14]`,
		`"model": "poisson", "window": "1:3", "at": [8, 8.3, 24]`,
	} {
		r := requestOf(t, fields+`, "rel_error": 0.03, "method": "exact"`)
		r.Baseline = engine.Array{Shape: []int{len(chances)}, Values: chances}
		exact := rowsOf(t, r)
		for _, r.Method = range []string{"importance", "local"} {
			for i, row := range rowsOf(t, r) {
				got, want := min(row.SF, row.CDF), min(exact[i].SF, exact[i].CDF)
				expectByRange(t, fmt.Sprint(fields, " at ", row.T), got, row.Accuracy, want, 0)
				if exact[i].Method != "exact" || *exact[i].Error > 1e-9*want {
					t.Errorf("%s at %v: got %v ± %v by %s", fields, row.T, want, *exact[i].Error, exact[i].Method)
				}
			}
		}
	}
}

// Windows of one normal cell are independent.
func TestUnevenNormalCellsAgreeWithClosedForms(t *testing.T) {
	means := swell(40, 300)
	anyBeyond := func(chance func(mean float64) float64) float64 {
		logNone := 0.0
		for _, mean := range means.Values.([]float64) {
			logNone += math.Log1p(-chance(mean))
		}
		return -math.Expm1(logNone)
	}
	tail := func(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }
	for fields, want := range map[string]func(t float64) float64{
		`"at": [66, 66.3, 80]`: func(t float64) float64 { return anyBeyond(func(mean float64) float64 { return tail((t - mean) / 2) }) },
		`"at": [13, 1], "alternative": "less"`: func(t float64) float64 {
			return anyBeyond(func(mean float64) float64 { return tail((mean - t) / 2) })
		},
		`"at": [8, 8.2, 40], "alternative": "two-sided"`: func(t float64) float64 {
			return anyBeyond(func(float64) float64 { return 2 * tail(math.Sqrt(2*t)) })
		},
	} {
		r := requestOf(t, fields+`, "model": "normal:0,2", "window": "1", "rel_error": 0.03`)
		r.Baseline = means
		for _, r.Method = range []string{"auto", "importance", "local"} {
			for _, row := range rowsOf(t, r) {
				expectNear(t, fmt.Sprint(fields, " at ", row.T), min(row.SF, row.CDF), row.Accuracy, want(row.T), 0)
			}
		}
	}
}

func TestPowerAmongNormalCellsAgreesWithAClosedForm(t *testing.T) {
	means := []float64{1, 2, 4, 3}
	for model, planted := range map[string]func(mean float64) distuv.Normal{
		"shift:3":      func(mean float64) distuv.Normal { return distuv.Normal{Mu: mean + 3, Sigma: 2} },
		"shift:300":    func(mean float64) distuv.Normal { return distuv.Normal{Mu: mean + 300, Sigma: 2} },
		"normal:5,3.5": func(float64) distuv.Normal { return distuv.Normal{Mu: 5, Sigma: 3.5} },
	} {
		r := requestOf(t, `"command": "power", "model": "normal:0,2", "window": "1", "cluster": "1", "rel_error": 0.02`)
		r.Baseline, r.ClusterModels = engine.Array{Shape: []int{4}, Values: means}, []string{model}
		got, want := resultOf(t, r).(*engine.PowerResult), 1.0
		for place := range means {
			none := 1.0
			for cell, mean := range means {
				none *= map[bool]distuv.Normal{true: planted(mean), false: {Mu: mean, Sigma: 2}}[cell == place].CDF(got.Critical)
			}
			want -= none / float64(len(means))
		}
		expectNear(t, model, got.Rows[0].Power, got.Rows[0].Accuracy, want, 0)
	}
}

func TestTwoSidedTestsAgreeWithEnumeration(t *testing.T) {
	for name, c := range smallTests() {
		high, low := c.statistic("open", 1), c.statistic("open", -1)
		statistic := func(field []float64) float64 { return max(high(field), low(field)) }
		want := c.pValue(statistic)
		for _, method := range []string{"importance", "montecarlo"} {
			fields := fmt.Sprintf(`"model": %q, "conditional": %v, "windows": ["1x2", "2x1"], "alternative": "two-sided", "max_clusters": 3, "method": %q, "iterations": 20000`,
				c.model, c.conditional, method)
			got := testOf(t, fields, []int{2, 3}, c.data, c.baseline)
			expectByRange(t, name+", "+method, got.PValue, got.Accuracy, want, 1e-4*want)
			for _, cluster := range got.Clusters {
				if side := []string{"low", "", "high"}[1+cmp.Compare(cluster.Sum, cluster.Expected)]; cluster.Side != side || side == "" {
					t.Errorf("%s: got the cluster %s", name, jsonOf(t, cluster))
				}
			}
			if math.Abs(got.Statistic/statistic(c.data)-1) > 1e-7 { // real values are rounded to 29 bits
				t.Errorf("%s: the statistic is %v, want %v", name, got.Statistic, statistic(c.data))
			}
		}
	}
}

// By hand: windows of one cell are independent, and a shuffle puts the two largest of 4 values side by side in 2 of 6 ways.
func TestSumsAreTestedAgainstAnyNull(t *testing.T) {
	tail := func(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }
	for fields, want := range map[string]float64{
		`"model": "normal:0,2", "window": "1", "data": [9, 4, 3], "baseline": [1, 5, 3]`:                                          1 - (1-tail(4))*(1-tail(2))*(1-tail(3)),
		`"model": "normal:0,2", "window": "1", "data": [-3, 4, 3], "baseline": [1, 5, 3], "alternative": "less"`:                  1 - (1-tail(4))*(1-tail(2))*(1-tail(3)),
		`"model": "empirical", "conditional": true, "window": "2", "data": [10.7, 10.6, null, 10.1, 10.2]`:                        2.0 / 6,
		`"model": "empirical", "conditional": true, "window": "2", "data": [-0.7, -0.6, null, -0.1, -0.2], "alternative": "less"`: 2.0 / 6,
	} {
		got := resultOf(t, requestOf(t, fields+`, "command": "test", "statistic": "sum"`)).(*engine.TestResult)
		expectNear(t, fields, got.PValue, got.Accuracy, want, 0)
		if got.Statistic != got.Clusters[0].Sum || got.StatisticName != "" {
			t.Errorf("%s: got %s, want a test of the sum", fields, jsonOf(t, got))
		}
	}
}
