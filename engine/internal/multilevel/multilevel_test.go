package multilevel

import (
	"math"
	"math/bits"
	"reflect"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// smallProblem has so few Bernoulli cells that all its fields can be listed.
type smallProblem struct {
	name      string
	window    kernels.Shape
	weights   []float64     // nil for a box
	region    kernels.Shape // 0 on the extended axes
	wraps     [3]bool
	depth     int
	threshold float64
}

const success = 0.15

var smallProblems = []smallProblem{
	{name: "line, four blocks", window: kernels.Shape{1, 1, 4}, region: kernels.Shape{1, 1, 0}, depth: 4, threshold: 2},
	{name: "line, a core", window: kernels.Shape{1, 1, 12}, region: kernels.Shape{1, 1, 18}, threshold: 5},
	{name: "ring", window: kernels.Shape{1, 1, 5}, region: kernels.Shape{1, 1, 17}, wraps: [3]bool{2: true}, threshold: 3},
	{name: "box, two blocks", window: kernels.Shape{3, 1, 2}, region: kernels.Shape{0, 1, 0}, depth: 2, threshold: 3},
	{name: "box, three blocks", window: kernels.Shape{2, 1, 2}, region: kernels.Shape{0, 1, 0}, depth: 3, threshold: 2},
	{name: "one axis whole", window: kernels.Shape{2, 1, 2}, region: kernels.Shape{0, 1, 4}, depth: 3, threshold: 2},
	{name: "cross", window: kernels.Shape{3, 1, 3}, weights: []float64{0, 1, 0, 1, 1, 1, 0, 1, 0}, region: kernels.Shape{4, 1, 5}, threshold: 2},
	{name: "weights of both signs", window: kernels.Shape{2, 1, 3}, weights: []float64{2, 2, -1, 1, 2, 0}, region: kernels.Shape{4, 1, 4}, wraps: [3]bool{0: true}, threshold: 3},
	{name: "volume", window: kernels.Shape{2, 2, 2}, region: kernels.Shape{0, 2, 3}, depth: 2, threshold: 3},
}

// exactChance adds up the chances of the fields in which some window exceeds.
func (p *smallProblem) exactChance(region kernels.Shape) (chance float64) {
	positions := region.WrappedPositions(p.window, p.wraps)
	masks := make([]map[float64]uint, positions.Cells())
	for i := range masks {
		masks[i] = map[float64]uint{}
		for k, weight := range p.weights {
			cell := p.window.Place(k)
			for axis, start := range positions.Place(i) {
				cell[axis] = (cell[axis] + start) % region[axis]
			}
			masks[i][weight] |= 1 << region.Index(cell)
		}
	}
	exceeds := make([]bool, 1<<region.Cells())
	for _, byWeight := range masks {
		sums := make([]float64, len(exceeds))
		for weight, mask := range byWeight {
			for field := range sums {
				sums[field] += weight * float64(bits.OnesCount(uint(field)&mask))
			}
		}
		for field, sum := range sums {
			exceeds[field] = exceeds[field] || sum > p.threshold
		}
	}
	counts := make([]float64, region.Cells()+1)
	for field, does := range exceeds {
		if does {
			counts[bits.OnesCount(uint(field))]++
		}
	}
	for ones, count := range counts {
		chance += count * math.Pow(success, float64(ones)) * math.Pow(1-success, float64(region.Cells()-ones))
	}
	return chance
}

// simulation has four stages, whatever the guesses would choose, which differ in spacing, radius, lift and pairings.
func (p *smallProblem) simulation(t *testing.T) (*Simulation, *Torus) {
	if p.weights == nil {
		p.weights = slices.Repeat([]float64{1}, p.window.Cells())
	}
	torus, region := &Torus{Depth: p.depth}, p.region
	var axes []haiman.Axis
	for axis, length := range p.window {
		if region[axis] > 0 {
			torus.Axes[axis] = WholeAxis(region[axis], region.WrappedPositions(p.window, p.wraps)[axis], length)
			continue
		}
		torus.Axes[axis], torus.Extended, region[axis] = ExtendedAxis(length-1, p.depth), append(torus.Extended, axis), 100
		axes = append(axes, haiman.Axis{Blocks: float64(p.depth), Depth: p.depth})
	}
	cell, _ := law.Parse("model", "bernoulli:0.15")
	problem, err := linear.New(cell, region, p.wraps, p.window, p.weights)
	if err != nil {
		t.Fatal(err)
	}
	d := New(problem).Design(torus, axes, []linear.Threshold{problem.Above(p.threshold)})
	if d == nil {
		t.Fatal("there are no stages")
	}
	d.chain, d.periods = nil, []int64{1, 2, 3, 4}
	for i, zones := range [][]zone{{{2, 2}}, {{1, 1}, {2, 2}}, {{1, 1}, {99, 2}}, {{99, 1}}} {
		l := &lattice{overshoot: 1, leftOut: leftOut{dropped: 0.3 * float64(3-i)}}
		for axis, ring := range torus.Axes {
			_, high := ring.offsets()
			for _, z := range zones {
				l.zones[axis] = append(l.zones[axis], zone{min(z.end, high), z.spacing})
			}
		}
		d.chain = append(d.chain, link{lattice: l, pairings: 1 + i})
	}
	simulation, err := d.Build(1)
	if err != nil {
		t.Fatal(err)
	}
	return simulation, torus
}

func tallyOf(t *testing.T, plan *kernels.Plan, backend string, ends ...int64) *kernels.Tally {
	tally := kernels.NewTally(plan)
	for _, end := range ends {
		if err := plan.Custom.NewWorker(backend).Tally(t.Context(), tally.Replicates, end-tally.Replicates, tally); err != nil {
			t.Fatal(err)
		}
	}
	return tally
}

func usableBackends() (names []string) {
	for _, backend := range cpu.Backends() {
		if backend.Missing == "" {
			names = append(names, backend.Name)
		}
	}
	return names
}

func TestStagesAddUpToTheEnumeratedChances(t *testing.T) {
	for _, p := range smallProblems {
		t.Run(p.name, func(t *testing.T) {
			simulation, torus := p.simulation(t)
			reading := simulation.Reader.Read(tallyOf(t, simulation.Plan, usableBackends()[0], 700_000), 0)
			// The combination is that of the largest region, whose variance stands for them all.
			tolerance := 4 * math.Sqrt(reading.Variance(nil))
			if !(tolerance < 0.04) {
				t.Fatalf("four standard errors are %v of the chance", tolerance)
			}
			for index, got := range reading.Chances {
				region := p.region
				for _, axis := range torus.Extended {
					region[axis], index = (2+index%p.depth)*(p.window[axis]-1), index/p.depth
				}
				if want := p.exactChance(region); math.Abs(got/want-1) > tolerance {
					t.Errorf("on %v cells the chance is %v, want %v within %.2g of it", region, got, want, tolerance)
				}
			}
		})
	}
}

func TestTallyIsTheSameOnEveryBackEndAndSplit(t *testing.T) {
	for _, p := range smallProblems {
		simulation, _ := p.simulation(t)
		want := tallyOf(t, simulation.Plan, "go", 700)
		for _, backend := range usableBackends() {
			if got := tallyOf(t, simulation.Plan, backend, 5, 32, 333, 700); !reflect.DeepEqual(got, want) {
				t.Errorf("%s: %s differs in parts from go at once", p.name, backend)
			}
		}
	}
}
