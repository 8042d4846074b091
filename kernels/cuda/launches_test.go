package cuda

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/kernels"
)

// hostileShapes returns a window of up to 2^18 cells, often a needle, in a field that may be far larger or no larger.
func hostileShapes(r *rand.Rand) (field, window kernels.Shape) {
	bits := r.IntN(19)
	for _, axis := range r.Perm(3) {
		own := []int{0, bits, r.IntN(bits + 1)}[r.IntN(3)]
		window[axis], bits = 1<<own, bits-own
		field[axis] = window[axis] + 1<<r.IntN(17) - 1
	}
	return field, window
}

func hostilePlan(r *rand.Rand) *kernels.Plan {
	field, shape := hostileShapes(r)
	plan := &kernels.Plan{Field: field, Window: randomWindow(r, shape), Levels: make([]int64, 1<<r.IntN(13))}
	plan.LaneBytes = max(1<<r.IntN(4), plan.Window.MinLaneBytes())
	switch r.IntN(3) {
	case 0:
		gap := float64(shape.Cells()) * math.Exp2(2+10*r.Float64())
		plan.Sparse = &kernels.Sparse{Stretch: int(256 * gap), GapScale: gap}
	case 1:
		plan.Patch = &kernels.Patch{Shape: shape, Rejection: &kernels.Rejection{}}
		plan.Importance = &kernels.Importance{Halved: [3]bool{true, true, true}}
		fallthrough
	default:
		plan.Cells, plan.Wraps = randomSampler(r, plan.LaneBytes), randomWraps(r)
	}
	return plan
}

func TestNoLaunchIsEstimatedAtOverATenthOfASecond(t *testing.T) {
	const plans = 200
	r, cut, refused := rand.New(rand.NewPCG(7, 8)), 0, 0
	for range plans {
		plan := hostilePlan(r)
		fitted, err := defaultLimits.fittedTo(plan)
		if (err == nil) != (CheckPlan(plan) == nil) {
			t.Fatalf("%v in %v: fitting gave %v, and CheckPlan %v", plan.Window.Shape, plan.Field, err, CheckPlan(plan))
		}
		switch {
		case err != nil:
			refused++
			if plan.Sparse == nil && plan.Window.Shape.Cells() < 1e5 {
				t.Errorf("a dense plan of only %v in %v is refused", plan.Window.Shape, plan.Field)
			}
		case fitted.stepEffort(plan).seconds() > 0.1:
			t.Errorf("%v in %v takes %+v", plan.Window.Shape, plan.Field, fitted.stepEffort(plan))
		case fitted != defaultLimits:
			cut++
		}
	}
	if cut == 0 || refused == 0 {
		t.Errorf("the plans are too easy: of %d, %d were cut and %d refused", plans, cut, refused)
	}
}

func sparsePlanUnderWeights() *kernels.Plan {
	const chance = 0.0002
	return &kernels.Plan{
		Field: kernels.Shape{1000, 1, 1000}, Window: randomWindow(rand.New(rand.NewPCG(1, 1)), kernels.Shape{37, 1, 37}), LaneBytes: 8,
		Sparse: &kernels.Sparse{Stretch: 256 / chance, GapScale: 1 / chance},
	}
}

func TestSparseLaunchesUnderWeightsAreShort(t *testing.T) {
	const counted = 1.3e8 // instructions a replicate, by executing the PTX
	plan := sparsePlanUnderWeights()
	fitted, err := defaultLimits.fittedTo(plan)
	replicates := float64(newWorkerIn(&session{limits: fitted, err: errors.ErrUnsupported}, plan, 0).Step())
	if err != nil || replicates*counted/deviceRate > 0.1 || fitted.stepEffort(plan).total < replicates*counted {
		t.Errorf("a launch takes %v replicates, estimated at %+v (%v)", replicates, fitted.stepEffort(plan), err)
	}
}

func TestAWorkerCutsLimitsThatGiveLongLaunches(t *testing.T) {
	devices, _ := testDevices(t)
	d, plan := *devices[0], sparsePlanUnderWeights()
	d.limits.launchReads *= 64
	worker := newWorker(t, &d, plan)
	defer worker.Close()
	if e := worker.simulator.(*sparseFields).effort(worker.stepBatches); !e.fits() {
		t.Errorf("a launch of %d replicates takes %v s", worker.Step(), e.seconds())
	}
}

func TestPiecesOfArraysAreQuickOrRefused(t *testing.T) {
	for _, c := range []struct {
		field, window kernels.Shape
		refused       bool
	}{
		{kernels.Shape{4000, 1, 4000}, kernels.Shape{100, 1, 100}, false},
		{kernels.Shape{1, 1, 1e6}, kernels.Shape{1, 1, 1e5}, false},
		{kernels.Shape{2000, 1, 2000}, kernels.Shape{600, 1, 600}, true},
	} {
		array := RealArray(c.field, c.window, slices.Repeat([]float64{0.1}, c.window.Cells()), nil, nil)
		pieces, err := array.Pieces(1)
		if (err != nil) != c.refused {
			t.Errorf("%v in %v gave %v", c.window, c.field, err)
		}
		for _, piece := range pieces {
			// A T4 does 1.3e11 operations a second in double precision, and a tap takes two.
			if seconds := float64(piece.Positions.Cells()*c.window.Cells()) * 2 / 1.3e11; seconds > 0.1 {
				t.Fatalf("%v in %v has a piece of %v s", c.window, c.field, seconds)
			}
		}
	}
}
