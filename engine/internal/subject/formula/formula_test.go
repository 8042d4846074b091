package formula

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/engine/internal/subject/grid"
	"github.com/scanstat/scanstat/kernels"
)

// problem is a box of weight 1 or −1.
type problem struct {
	model          string
	region, window []int
	sign           float64
}

// tails returns nil when the method does not apply. It has no runner, so it cannot simulate.
func (p problem) tails(t *testing.T, method string, at []float64) []estimate.Estimate {
	t.Helper()
	cell, err := law.Parse("model", p.model)
	if err != nil {
		t.Fatal(err)
	}
	scan, err := linear.New(cell, kernels.ShapeOf(p.region), [3]bool{}, kernels.ShapeOf(p.window), slices.Repeat([]float64{p.sign}, input.Cells(p.window)))
	if err != nil {
		t.Fatal(err)
	}
	session := estimate.NewSession(estimate.Options{Method: method, Meter: runner.NewMeter(0, nil)})
	d, err := New(&grid.Grid{Problem: scan, Session: session})
	if _, inapplicable := errors.AsType[*input.Error](err); inapplicable {
		return nil
	}
	var thresholds []linear.Threshold
	for _, x := range at {
		thresholds = append(thresholds, d.Above(x))
	}
	estimates, err := d.Tails(t.Context(), thresholds, 0.01)
	if err != nil {
		t.Fatalf("%v by %s: %v", p, method, err)
	}
	return estimates
}

// randomProblem returns a box of the given size on a random law, and its lowest thresholds.
func randomProblem(random *rand.Rand, region, window []int, levels int) (p problem, at []float64) {
	chance := []float64{1e-5, 0.002, 0.01, 0.05, 0.2, 0.5, 0.8}[random.IntN(7)]
	p, least := problem{region: region, window: window, sign: 1}, 0
	switch random.IntN(6) {
	case 0:
		p.model = fmt.Sprint("poisson:", chance)
	case 1:
		p.model = fmt.Sprint("binomial:3,", chance/2)
	case 2:
		p.model, p.sign, least = fmt.Sprint("bernoulli:", 1-chance), -1, -input.Cells(window)
	default:
		p.model = fmt.Sprint("bernoulli:", chance)
	}
	for level := range levels {
		at = append(at, float64(least+level))
	}
	return p, at
}

// checkIntervals compares with the Markov chain, which package exact checks against enumeration.
func checkIntervals(t *testing.T, p problem, at []float64, checked map[string]int, methods ...string) {
	t.Helper()
	exact := p.tails(t, "exact", at)
	for _, method := range methods {
		for i, e := range p.tails(t, method, at) {
			if e.Method == method {
				checked[method]++
			}
			if e.Lower > exact[i].Upper || e.Upper < exact[i].Lower || !(e.Lower <= e.SF && e.SF <= e.Upper) {
				t.Errorf("%v at %v: %s gives %v in [%v, %v]; want %v", p, at[i], method, e.SF, e.Lower, e.Upper, exact[i].SF)
			}
		}
	}
}

func requireChecked(t *testing.T, checked map[string]int, methods []string) {
	t.Helper()
	for _, method := range methods {
		if checked[method] < 100 {
			t.Errorf("%s was checked only %d times", method, checked[method])
		}
	}
}

func TestIntervalsOnALineHoldTheExactValue(t *testing.T) {
	random, checked := rand.New(rand.NewPCG(3, 4)), map[string]int{}
	methods := []string{"bounds", "bounds:glaz-naus", "haiman"}
	for range 200 {
		m := 2 + random.IntN(7)
		length := 2*m + random.IntN([]int{10, 100, 10000}[random.IntN(3)])
		p, at := randomProblem(random, []int{length}, []int{m}, 5)
		if length-m+1 > 3*(m-1) {
			checkIntervals(t, p, at, checked, methods...)
		} else {
			checkIntervals(t, p, at, checked, methods[:2]...)
		}
	}
	requireChecked(t, checked, methods)
}

func TestBoundsOnAGridHoldTheExactValue(t *testing.T) {
	random, checked := rand.New(rand.NewPCG(5, 6)), map[string]int{}
	methods := []string{"bounds", "bounds:boutsikas-koutras", "bounds:hoover", "bounds:kuai"}
	for range 200 {
		window := []int{1 + random.IntN(3), 1 + random.IntN(3)}
		region := []int{max(2, window[0]+random.IntN(3)), window[1] + 1 + random.IntN(12)}
		if random.IntN(2) == 0 {
			slices.Reverse(window)
			slices.Reverse(region)
		}
		p, at := randomProblem(random, region, window, 4)
		checkIntervals(t, p, at, checked, methods...)
	}
	requireChecked(t, checked, methods)
}

// The chain gives the exact value. The theorem's own interval is checked here, since
// the method intersects it with another.
func TestFourTermFormHoldsAndIsSharper(t *testing.T) {
	const m, level = 6, 2
	for _, model := range []string{"bernoulli:0.01", "bernoulli:0.03", "bernoulli:0.1"} {
		tail := func(method string, cells int) estimate.Estimate {
			return problem{model, []int{cells}, []int{m}, 1}.tails(t, method, []float64{level})[0]
		}
		var small [4]float64
		for i := range small {
			small[i] = tail("exact", (i+2)*(m-1)).SF
		}
		for _, cells := range []int{25, 32, 203, 1000} {
			blocks, want := float64(cells-m+1)/(m-1), tail("exact", cells).SF
			if _, low, high, _, ok := haiman.FourTerm(small, blocks); !ok || want < low || want > high {
				t.Errorf("%s in %d cells: [%v, %v], %v; want %v", model, cells, low, high, ok, want)
			}
			twoTerm := haiman.Extend(small[:2], []haiman.Axis{{Blocks: blocks}}, true)
			if e := tail("haiman", cells); model == "bernoulli:0.01" && cells == 1000 && e.Error() > (haiman.Chance(twoTerm.High)-haiman.Chance(twoTerm.Low))/100 {
				t.Errorf("%s: the error %v is not far within the two-term form's %v", model, e.Error(), twoTerm)
			}
		}
	}
}
