package cuda

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/scanstat/scanstat/kernels"
)

func boxWindow(shape kernels.Shape) *kernels.Window {
	return kernels.NewWindow(shape, slices.Repeat([]int64{1}, shape.Cells()))
}

func evenLaw(first, step int32, n int) ([]int32, []float64) {
	values := make([]int32, n)
	for i := range values {
		values[i] = first + int32(i)*step
	}
	return values, slices.Repeat([]float64{1 / float64(n)}, n)
}

// randomShapes returns a field and a window on 1 to 3 axes. Some fields have rows
// of several segments, and some windows more cells than a segment.
func randomShapes(r *rand.Rand) (field, window kernels.Shape) {
	field, window = kernels.Shape{1, 1, 1}, kernels.Shape{1, 1, 1}
	axes := kernels.AxesOf(1 + r.IntN(3))
	for _, axis := range axes {
		window[axis] = 1 + r.IntN(7-len(axes))
		field[axis] = window[axis] + r.IntN(11-2*len(axes))
	}
	if r.IntN(3) == 0 {
		axis := axes[r.IntN(len(axes))]
		field[axis] = []int{127, 129, 256, 257, 330, 517}[r.IntN(6)]
		if r.IntN(3) == 0 && len(axes) < 3 {
			window[axis] = field[axis] - r.IntN(8)
		}
	}
	return field, window
}

// randomWindow gives a box, a mask, small weights or weights that overflow any lane.
func randomWindow(r *rand.Rand, shape kernels.Shape) *kernels.Window {
	weights, kind := make([]int64, shape.Cells()), r.IntN(4)
	for i := range weights {
		weights[i] = []int64{1, r.Int64N(2), r.Int64N(5) - 2, r.Int64() >> r.IntN(60)}[kind]
	}
	weights[r.IntN(len(weights))] = 1
	return kernels.NewWindow(shape, weights)
}

func randomSampler(r *rand.Rand, laneBytes int) *kernels.Sampler {
	kinds := 2
	if laneBytes >= 4 {
		kinds = 6
	}
	switch r.IntN(kinds) {
	case 0:
		return kernels.NewSampler(evenLaw(int32(r.IntN(100)-50), 1, 1+r.IntN(65)))
	case 1: // a ladder with a quarter of its codes left to refinement
		return &kernels.Sampler{Ladder: &kernels.Ladder{
			Base: -1, Rungs: []int16{-100, -100, 20000}, Escape: -1 << 14, Rest: kernels.NewChoice(evenLaw(-70000, 30011, 6)),
		}}
	case 2:
		return kernels.NewSampler(evenLaw(-300, 3, 500))
	case 3:
		return kernels.NewSampler([]int32{-1 << 30, 5, 1000, 1 << 30, 1<<30 + 1}, []float64{0.1, 0.2, 0.3, 0.15, 0.25})
	case 4:
		digits := []*kernels.Alias{kernels.NewAlias(evenLaw(-4, 1, 7)), kernels.NewAlias(evenLaw(0, 7, 5)), kernels.NewAlias(evenLaw(9, 35, 3))}
		return &kernels.Sampler{Digits: digits[:2+r.IntN(2)]}
	}
	return &kernels.Sampler{NormalSD: 1 << 26}
}

func randomWraps(r *rand.Rand) [3]bool {
	return [3]bool{r.IntN(3) == 0, r.IntN(3) == 0, r.IntN(3) == 0}
}

// plainPlan has cells large enough for sums to wrap. Its levels are left to be set.
func plainPlan(r *rand.Rand) *kernels.Plan {
	field, shape := randomShapes(r)
	plan := &kernels.Plan{
		Seed: r.Uint64N(1 << 53), Field: field, Wraps: randomWraps(r), Window: randomWindow(r, shape), Center: r.Int64N(200) - 100,
	}
	plan.LaneBytes = max(1<<r.IntN(4), plan.Window.MinLaneBytes())
	plan.Cells = randomSampler(r, plan.LaneBytes)
	return plan
}

// groupsOf puts each cell of a shape in one of two groups, or in none.
func groupsOf(r *rand.Rand, shape kernels.Shape) []kernels.PatchGroup {
	groups, second := []kernels.PatchGroup{{Weight: 1}, {Weight: 2}}, r.IntN(2) == 0
	for cell := range int32(shape.Cells()) {
		if choice := r.IntN(6); cell == 0 || choice > 1 {
			groups[0].Cells = append(groups[0].Cells, cell)
		} else if second && choice == 1 {
			groups[1].Cells = append(groups[1].Cells, cell)
		}
	}
	return slices.DeleteFunc(groups, func(g kernels.PatchGroup) bool { return g.Cells == nil })
}

func clusteredPlan(r *rand.Rand) *kernels.Plan {
	plan := plainPlan(r)
	shape := kernels.Shape{1 + r.IntN(plan.Field[0]), 1 + r.IntN(plan.Field[1]), 1 + r.IntN(plan.Field[2])}
	plan.Patch = &kernels.Patch{Shape: shape, Groups: groupsOf(r, shape)}
	plan.Patch.Skipped = kernels.Shape{shape[0]%3 - 1, 0, shape[2] % 2 * 7}
	for i := range plan.Patch.Groups {
		plan.Patch.Groups[i].Sampler, plan.Patch.Groups[i].Offset = randomSampler(r, plan.LaneBytes), r.Int64N(2000)-1000
	}
	return plan
}

// weighedPlan plants its own window, of weights 0 to 2, and returns their sum and that of their squares.
func weighedPlan(r *rand.Rand, cells *kernels.Sampler) (plan *kernels.Plan, sum, squares float64) {
	field, shape := randomShapes(r)
	plan = &kernels.Plan{
		Seed: r.Uint64N(1 << 53), Field: field, Wraps: randomWraps(r), Cells: cells,
		Patch: &kernels.Patch{Shape: shape, Groups: groupsOf(r, shape)}, Importance: &kernels.Importance{Steps: []float64{1, 2.7, 9.1}},
	}
	weights := make([]int64, shape.Cells())
	for i, group := range plan.Patch.Groups {
		plan.Patch.Groups[i].Sampler = cells
		for _, cell := range group.Cells {
			weights[cell], sum, squares = group.Weight, sum+float64(group.Weight), squares+float64(group.Weight*group.Weight)
		}
	}
	plan.Window = kernels.NewWindow(shape, weights)
	plan.LaneBytes = max(1<<r.IntN(4), cells.MinLaneBytes(), plan.Window.MinLaneBytes())
	for axis, positions := range plan.Positions() {
		plan.Importance.Halved[axis] = positions%2 == 0 && r.IntN(4) > 0
	}
	return plan, sum, squares
}

func rejectionPlan(r *rand.Rand) *kernels.Plan {
	step := []int32{1, 1, 1, 500}[r.IntN(4)] // which takes an alias table
	plan, sum, _ := weighedPlan(r, kernels.NewSampler(evenLaw(0, step, 2)))
	plan.Center = int64(sum/2) * int64(step)
	plan.Levels = []int64{plan.Center, plan.Center + int64(step), plan.Center + 3*int64(step)}
	plan.Patch.Rejection = &kernels.Rejection{Tilt: 0.2 / float64(step), Chances: []float64{0.5, 0.8, 1}}
	return plan
}

func projectionPlan(r *rand.Rand) *kernels.Plan {
	const cellSD = 1e5
	plan, _, squares := weighedPlan(r, &kernels.Sampler{NormalSD: cellSD})
	sd := cellSD * math.Sqrt(squares)
	plan.Levels = []int64{int64(sd * (r.Float64() - 0.5)), int64(2 * sd), int64(3 * sd)}
	plan.Patch.Projection = &kernels.Projection{SD: sd, SquaredNorm: squares, Level: kernels.NewChoice(evenLaw(0, 1, 3))}
	return plan
}

func sparsePlan(r *rand.Rand) *kernels.Plan {
	field, shape := randomShapes(r)
	weights := make([]int64, shape.Cells())
	for i := range weights {
		weights[i] = r.Int64N(3)
	}
	weights[r.IntN(len(weights))] = 1
	return &kernels.Plan{
		Seed: r.Uint64N(1 << 53), Field: field, Window: kernels.NewWindow(shape, weights), LaneBytes: 1, Center: 100,
		Sparse: &kernels.Sparse{
			Stretch: 1 + r.IntN(2*field.Cells())>>r.IntN(5), GapScale: float64(shape.Cells()) * (0.3 + 3*r.Float64()),
			Values: kernels.NewChoice(evenLaw(1, 2, 1+r.IntN(3))),
		},
	}
}
