package areas

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/problem/areal"
	"github.com/scanstat/scanstat/engine/internal/zones"
)

// The tests' expected values come from listing every outcome of a small map, and
// scoring each zone and window of it by the papers' formulas as written.

var smallMap = []zones.Point{{0, 0}, {1, 0.1}, {2.3, 0}, {0.2, 1.4}, {1.7, 1.9}}

func small(model areal.Model, intervals int, change func(*areal.Problem)) *areal.Problem {
	p := &areal.Problem{
		Model: model, Places: len(smallMap), Intervals: intervals, Shortest: 1, Longest: max(1, intervals-1), High: true, MinCases: 2, Penalty: 0.5,
		Zones: zones.Spec{Points: smallMap, MaxShare: 0.6, MaxRadius: math.Inf(1), MaxPlaces: len(smallMap)},
		Sums:  make([]float64, len(smallMap)*intervals),
	}
	change(p)
	for _, cell := range slices.Concat(p.Strata...) {
		p.Sums[cell]++
	}
	if model == areal.Permutation {
		p.Sizes = p.ExpectedFromMargins()
	}
	if model == areal.Normal {
		p.Sizes = make([]float64, len(p.Sums))
	}
	for _, m := range p.Measurements {
		p.Sums[m.Cell] += m.Value
		p.Sizes[m.Cell]++
	}
	return p
}

func smallProblems() map[string]*areal.Problem {
	uneven := []float64{3, 1, 4, 0, 5, 2, 2, 6, 1, 3, 1, 1, 2, 3, 9}
	products := []float64{1, 2, 3, 4, 5, 3, 6, 9, 12, 15, 0.5, 1, 1.5, 2, 2.5}
	return map[string]*areal.Problem{
		"poisson": small(areal.Poisson, 1, func(p *areal.Problem) { p.Sizes, p.Sums[0] = []float64{0.7, 2, 3.1, 1, 5}, 16 }),
		"poisson, low": small(areal.Poisson, 1, func(p *areal.Problem) {
			p.Sizes, p.Sums[0], p.High, p.Low = []float64{0.7, 2, 3.1, 1, 5}, 16, false, true
		}),
		"poisson, ellipses": small(areal.Poisson, 1, func(p *areal.Problem) {
			p.Sizes, p.Sums[0], p.Zones.Ellipses, p.Low = []float64{2, 2, 3, 1, 4}, 9, true, true
		}),
		"poisson, whole lists": small(areal.Poisson, 1, func(p *areal.Problem) {
			p.Sizes, p.Sums[0] = []float64{2, 2, 3, 1, 4}, 12
			p.Zones.Lists, p.Zones.Whole = [][]int32{{0, 4}, {1}, {3, 2, 1}}, true
		}),
		"poisson, space-time": small(areal.Poisson, 3, func(p *areal.Problem) { p.Sizes, p.Sums[0] = uneven, 5 }),
		"poisson, products":   small(areal.Poisson, 3, func(p *areal.Problem) { p.Sizes, p.Sums[0], p.Low = products, 5, true }),
		"poisson, prospective": small(areal.Poisson, 3, func(p *areal.Problem) {
			p.Sizes, p.Sums[0], p.Prospective = products, 5, true
		}),
		"bernoulli": small(areal.Bernoulli, 1, func(p *areal.Problem) { p.Sizes, p.Sums[4], p.Low = []float64{3, 8, 5, 9, 14}, 14, true }),
		"bernoulli, prospective": small(areal.Bernoulli, 3, func(p *areal.Problem) {
			p.Sizes, p.Sums[14], p.Prospective = uneven, 5, true
		}),
		"permutation": small(areal.Permutation, 3, func(p *areal.Problem) { p.Strata = [][]int32{{0, 0, 1, 7, 7, 8, 14, 14, 10}} }),
		"permutation, strata": small(areal.Permutation, 3, func(p *areal.Problem) {
			p.Strata, p.Low, p.Prospective = [][]int32{{0, 1, 7, 14, 14}, {0, 7, 8, 13, 14}, {2}}, true, true
		}),
		"normal": small(areal.Normal, 2, func(p *areal.Problem) {
			for i, cell := range []int32{0, 0, 1, 2, 6, 8, 9} {
				p.Measurements = append(p.Measurements, areal.Measurement{Cell: cell, Value: []float64{1.5, 2, -1, 0.3, 4, 2, -2.2}[i]})
			}
			p.Low = true
		}),
	}
}

// outcomes visits the cells' sums of every outcome, with a weight in proportion to its chance.
func outcomes(p *areal.Problem, visit func(sums []float64, weight float64)) {
	sums, total := make([]float64, len(p.Sums)), 0.0
	for _, x := range p.Sums {
		total += x
	}
	switch p.Model {
	case areal.Permutation:
		var shuffle func(strata [][]int32)
		shuffle = func(strata [][]int32) {
			if len(strata) == 0 {
				visit(sums, 1)
				return
			}
			times := map[float64]float64{}
			for _, cell := range strata[0] {
				times[float64(int(cell)/p.Places)]++
			}
			arrange(times, len(strata[0]), func(i int, t, sign float64) {
				sums[int(t)*p.Places+int(strata[0][i])%p.Places] += sign
			}, func() { shuffle(strata[1:]) })
		}
		shuffle(p.Strata)
	case areal.Normal:
		values := map[float64]float64{}
		for _, m := range p.Measurements {
			values[m.Value]++
		}
		arrange(values, len(p.Measurements), func(i int, x, sign float64) { sums[p.Measurements[i].Cell] += sign * x }, func() { visit(sums, 1) })
	default:
		var fill func(cell int, left, weight float64)
		fill = func(cell int, left, weight float64) {
			if cell == len(sums) {
				if left == 0 {
					visit(sums, weight)
				}
				return
			}
			for x := 0.0; x <= left && weight > 0; x++ {
				sums[cell] = x
				fill(cell+1, left-x, weight)
				if p.Model == areal.Bernoulli {
					weight *= (p.Sizes[cell] - x) / (x + 1)
				} else {
					weight *= p.Sizes[cell] / (x + 1)
				}
			}
		}
		fill(0, total, 1)
	}
}

// arrange visits each distinct order of a multiset, putting each item in its slot with a sign of 1 and out with −1.
func arrange(left map[float64]float64, slots int, put func(slot int, item, sign float64), visit func()) {
	if slots == 0 {
		visit()
		return
	}
	for item := range left {
		if left[item] == 0 {
			continue
		}
		left[item]--
		put(slots-1, item, 1)
		arrange(left, slots-1, put, visit)
		put(slots-1, item, -1)
		left[item]++
	}
}

func xLog(x, y float64) float64 {
	if x == 0 {
		return 0
	}
	return x * math.Log(x/y)
}

func plainRatio(p *areal.Problem, c, n, total, size float64) float64 {
	cases, excess := c, c*size-n*total
	if p.Model == areal.Normal {
		cases = n
	}
	if (excess <= 1e-9 || !p.High || cases < float64(p.MinCases)) && (excess >= -1e-9 || !p.Low) {
		return 0
	}
	switch p.Model {
	case areal.Bernoulli:
		return xLog(c, n) + xLog(n-c, n) + xLog(total-c, size-n) + xLog(size-n-total+c, size-n) - xLog(total, size) - xLog(size-total, size)
	case areal.Normal:
		squares := 0.0
		for _, m := range p.Measurements {
			squares += m.Value * m.Value
		}
		return size / 2 * math.Log((squares-total*total/size)/(squares-c*c/n-(total-c)*(total-c)/(size-n)))
	}
	return xLog(c, n*total/size) + xLog(total-c, total-n*total/size)
}

// statistic takes only the zones from the scan.
func statistic(s *Scan, sums []float64) (best float64) {
	var total, size float64
	for cell := range sums {
		total, size = total+sums[cell], size+s.Sizes[cell]
	}
	for first := range s.Intervals {
		for end := first + s.Shortest; end <= min(first+s.Longest, s.Intervals); end++ {
			if s.Prospective && end < s.Intervals {
				continue
			}
			for _, ring := range s.Zones.Rings {
				ratio := zones.Shapes[ring.Shape].Ratio
				var c, n float64
				for i, place := range ring.Places {
					for t := first; t < end; t++ {
						c, n = c+sums[t*s.Places+int(place)], n+s.Sizes[t*s.Places+int(place)]
					}
					if i+1 >= ring.Fewest && n > 0 {
						best = max(best, plainRatio(s.Problem, c, n, total, size)*math.Pow(4*ratio/math.Pow(ratio+1, 2), s.Penalty))
					}
				}
			}
		}
	}
	return best
}

// law is the values of the statistic, with their weights.
type law [][2]float64

func enumerate(s *Scan, tilt func(sums []float64) float64) (l law) {
	outcomes(s.Problem, func(sums []float64, weight float64) {
		l = append(l, [2]float64{statistic(s, sums), weight * tilt(sums)})
	})
	slices.SortFunc(l, func(a, b [2]float64) int { return slices.Compare(b[:], a[:]) })
	return l
}

func untilted([]float64) float64 { return 1 }

func (l law) atLeast(score float64) float64 {
	var tail, total float64
	for _, outcome := range l {
		total += outcome[1]
		if outcome[0] >= score-1e-10 {
			tail += outcome[1]
		}
	}
	return tail / total
}

// someValues returns values that the statistic takes, from its largest down, so that ties count.
func (l law) someValues() (clusters []Cluster) {
	for _, i := range []int{0, len(l) / 50, len(l) / 5, len(l) / 2, len(l) * 9 / 10} {
		if l[i][0] > 1e-6 {
			clusters = append(clusters, Cluster{Score: l[i][0]})
		}
	}
	return clusters
}

func TestPValuesAgreeWithEnumeration(t *testing.T) {
	for name, p := range smallProblems() {
		s := newScan(t, p)
		exact := enumerate(s, untilted)
		for _, method := range append(methodsOf(p.Model), "auto") {
			clusters := exact.someValues()
			estimates, err := pValues(t, s.Distribution(newSession(t, method, "auto", 1, 20_000)), clusters)
			if err != nil {
				t.Fatal(err)
			}
			for i, e := range estimates {
				want, label := exact.atLeast(clusters[i].Score), fmt.Sprintf("%s by %s at %.4g", name, method, clusters[i].Score)
				if want < e.Lower || want > e.Upper {
					t.Errorf("%s: %.5g (%.5g to %.5g), want %.5g", label, e.SF, e.Lower, e.Upper, want)
				}
				if method != "montecarlo" && p.Model != areal.Normal && !e.Within(0.2) {
					t.Errorf("%s: %.5g ± %.2g is too vague to test anything", label, e.SF, e.Error())
				}
			}
		}
	}
}

func TestTheBestClusterHasTheStatistic(t *testing.T) {
	for name, p := range smallProblems() {
		if p.Model == areal.Permutation || p.Model == areal.Normal {
			checkBest(t, name, p)
			continue
		}
		seen := 0
		outcomes(p, func(sums []float64, _ float64) {
			seen++
			if seen%97 == 0 {
				other := *p
				other.Sums = sums
				checkBest(t, name, &other)
			}
		})
	}
}

func checkBest(t *testing.T, name string, p *areal.Problem) {
	s := newScan(t, p)
	clusters, err := s.Clusters(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	got := append(clusters, Cluster{})[0].Score
	if want := statistic(s, p.Sums); math.Abs(got-want) > 1e-8 {
		t.Fatalf("%s on %v: the statistic is %v, want %v", name, p.Sums, got, want)
	}
}

func TestPowerAgreesWithEnumeration(t *testing.T) {
	for name, p := range smallProblems() {
		if p.Model == areal.Normal {
			continue
		}
		s, session := newScan(t, p), newSession(t, "auto", "auto", 1, 20_000)
		a := &areal.Planted{Places: []int32{1, 4}, First: p.Intervals - 1, End: p.Intervals, Risks: []float64{3}}
		exact := enumerate(s, func(sums []float64) float64 {
			return math.Pow(a.Risks[0], sums[a.First*p.Places+1]+sums[a.First*p.Places+4])
		})
		d, critical := s.Distribution(session), exact[len(exact)/2][0]
		if got, want := powerOf(t, d, a, critical), exact.atLeast(critical); want < got.Lower || want > got.Upper {
			t.Errorf("%s: the power is %.5g (%.5g to %.5g), want %.5g", name, got.SF, got.Lower, got.Upper, want)
		}
	}
}
