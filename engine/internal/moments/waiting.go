package moments

import (
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// node is a time, and its hazard −ln P(W > t) with bounds.
type node struct {
	t         float64
	hazard    [sides]float64
	method    string
	simulated bool
	doubt     float64 // how far the tail may be from the interpolated one, between the node before and this
	isSmooth  bool    // the doubt is only the noise of the nodes
}

// The sides of a hazard's interval.
const (
	lowSide = iota
	middle
	highSide
	sides
)

const (
	// deepest stands for the hazard of a tail of 0, and vanished is one that a sum of floats cannot tell from it.
	deepest, vanished = 700, 40
	// mostNodes bounds the work, as each is a problem of its own.
	mostNodes = 200
)

func (n node) tail(side int) float64 { return math.Exp(-n.hazard[side]) }

func (c *curve) nodeAt(ctx context.Context, t float64, ask func(context.Context, []linear.Threshold) ([]estimate.Estimate, error)) (node, error) {
	if c.step > 0 {
		t = math.Floor(t/c.step) * c.step
	}
	estimates, err := ask(ctx, []linear.Threshold{c.Above(t)})
	if err != nil {
		return node{}, err
	}
	e := smallerSide(estimates[0])
	n := node{t: t, method: e.Method, simulated: e.Iterations > 0}
	for side, chance := range []float64{e.Lower, e.SF, e.Upper} {
		if estimates[0].CDF < estimates[0].SF {
			n.hazard[side] = min(deepest, -math.Log1p(-chance))
		} else {
			n.hazard[highSide-side] = min(deepest, -math.Log(chance))
		}
	}
	return n, nil
}

// ofWaiting takes the hazard to be linear between some times, and beyond the last. It is so after a few windows.
func (c *curve) ofWaiting(ctx context.Context, window, longest float64) (*Moments, error) {
	nodes, err := c.reachOut(ctx, window, longest)
	if err != nil {
		return nil, err
	}
	if nodes[len(nodes)-1].hazard[highSide] == 0 {
		return &Moments{Mean: infinite, Variance: infinite, Median: infinite}, nil
	}
	w := &waiting{nodes: nodes, step: c.step, rate: finalRate(nodes)}
	if err := c.refine(ctx, w, window); err != nil {
		return nil, err
	}
	m := w.moments()
	if total := m.Variance.Value + m.Variance.Error + m.Median.Error; math.IsInf(total, 0) || math.IsNaN(total) {
		return nil, input.Errorf("moments", "", "the waiting time is too long for them: its mean is above 1e150, or beyond this method and budget")
	}
	return m, nil
}

// reachOut returns nodes from 0 to where the rest of the tail is known well enough.
func (c *curve) reachOut(ctx context.Context, window, longest float64) ([]node, error) {
	const (
		stride, mostGrowth, leastGrowth = 1.2, 16, 1.25 // a step adds about the stride to the hazard
		enough, unseen                  = 2, 7          // hazards: to extrapolate from, and beyond which simulation sees little
	)
	nodes := []node{{}}
	for t := window; ; {
		last, err := c.nodeAt(ctx, t, c.tails)
		if err != nil {
			return nil, err
		}
		nodes = append(nodes, last)
		hazard, rate := last.hazard[middle], finalRate(nodes)
		hasSettled := len(nodes) > 4 && hazard >= enough // so that the last three are at two windows or more
		doubt := math.Inf(1)                             // of the tail beyond, as a share of it
		if hasSettled {
			if doubt, err = c.ripple(ctx, last, rate[middle], window); err != nil {
				return nil, err
			}
			doubt += (1/rate[lowSide] - 1/rate[highSide]) * hazard / last.t
		}
		switch {
		case hazard >= vanished, last.simulated && hazard >= unseen && len(nodes) > 2:
			return nodes, nil
		case last.tail(highSide)*doubt <= c.precision(nodes):
			return nodes, nil
		case t >= longest || len(nodes) == mostNodes/2:
			return nodes, c.sharpen(ctx, nodes[max(1, len(nodes)-3):])
		}
		growth := max(leastGrowth, min(1+stride/last.hazard[highSide], mostGrowth))
		if len(nodes) < 4 {
			growth = 2
		}
		t = max(last.t*growth, last.t+c.step)
		if 2*t > longest {
			t = longest
		}
	}
}

// ripple returns how far the hazard may swing about a slope, from one cell to the next, over some longest period. On a chain that tends
// to alternate, nodes of one parity would miss that. As the tail is convex it is of second order, and so matters only beside exact tails.
func (c *curve) ripple(ctx context.Context, n node, slope, period float64) (float64, error) {
	if c.step == 0 || n.method != estimate.Exact || n.hazard[middle] >= vanished {
		return 0, nil
	}
	before, err := c.nodeAt(ctx, n.t-c.step, c.tails)
	rise := n.hazard[middle] - before.hazard[middle]
	noise := n.hazard[highSide] - n.hazard[lowSide] + before.hazard[highSide] - before.hazard[lowSide]
	return max(0, math.Abs(rise-slope*c.step)-noise) * max(1, period/c.step/2), err
}

// sharpen gives the small hazards of some nodes digits of their own.
func (c *curve) sharpen(ctx context.Context, nodes []node) (err error) {
	ask := func(ctx context.Context, thresholds []linear.Threshold) (estimates []estimate.Estimate, err error) {
		c.session.OnOtherTail(func() { estimates, err = c.Tails(ctx, thresholds, c.session.RelError) })
		return estimates, err
	}
	for i := 0; i < len(nodes) && err == nil; i++ {
		if nodes[i].hazard[middle] < math.Ln2 {
			nodes[i], err = c.nodeAt(ctx, nodes[i].t, ask)
		}
	}
	return err
}

// precision is the share of the mean that one part of its error is worth reducing to: about the largest error of a tail.
func (c *curve) precision(nodes []node) float64 {
	const finest = 1e-10
	precision := finest
	for _, n := range nodes {
		precision = max(precision, n.tail(lowSide)-n.tail(highSide))
	}
	return min(precision, c.session.RelError/2)
}

// finalRate returns the hazard's slope beyond the last node. Its interval includes the last change in slope.
func finalRate(nodes []node) (rate [sides]float64) {
	slope := func(end, side int) float64 {
		return (nodes[end].hazard[side] - nodes[end-1].hazard[highSide-side]) / (nodes[end].t - nodes[end-1].t)
	}
	end := len(nodes) - 1
	change := math.Abs(slope(end, middle) - slope(max(1, end-1), middle))
	rate = [sides]float64{max(0, slope(end, lowSide)-change), max(0, slope(end, middle)), slope(end, highSide) + change}
	// Of a tail that has as good as ended, it is enough that starting afresh would be no quicker.
	const ended = 1e-2
	if last := nodes[end]; rate[lowSide] == 0 && last.tail(lowSide) < ended {
		rate[lowSide] = last.hazard[lowSide] / last.t
		rate[middle], rate[highSide] = max(rate[middle], rate[lowSide]), max(rate[highSide], rate[lowSide])
	}
	return rate
}

// refine halves the stretch whose interpolation is most in doubt, until none matters.
func (c *curve) refine(ctx context.Context, w *waiting, window float64) error {
	const (
		share = 0.1 // of the precision, for each stretch
		steep = 2   // a rise in hazard over which the middle of a stretch says little of its start
	)
	for i := 1; i < len(w.nodes); i++ {
		w.setDoubt(i, math.Inf(1), false)
	}
	for len(w.nodes) < mostNodes && c.canGoOn() {
		mean, _ := w.integrate(func(float64) int { return middle })
		worst, largest := 0, share*c.precision(w.nodes)*mean
		for i, n := range w.nodes[1:] {
			if area := n.doubt * (n.t - w.nodes[i].t); area > largest && !n.isSmooth {
				worst, largest = i+1, area
			}
		}
		if worst == 0 {
			break
		}
		before, after := w.nodes[worst-1], w.nodes[worst]
		between, err := c.nodeAt(ctx, (before.t+after.t)/2, c.tails)
		if err != nil {
			return err
		}
		part := (between.t - before.t) / (after.t - before.t)
		expected := func(side int) float64 { return math.Exp(-(1-part)*before.hazard[side] - part*after.hazard[side]) }
		miss := math.Abs(between.tail(middle) - expected(middle))
		isNoise := between.tail(lowSide) >= expected(highSide) && between.tail(highSide) <= expected(lowSide)
		slope := (after.hazard[middle] - before.hazard[middle]) / (after.t - before.t)
		ripple, err := c.ripple(ctx, between, slope, min(window, after.t-before.t))
		if err != nil {
			return err
		}
		ripple *= between.tail(middle)
		if ripple > miss {
			miss, isNoise = ripple, false
		}
		if after.hazard[middle]-before.hazard[middle] > steep {
			miss, isNoise = math.Inf(1), false
		}
		w.nodes = slices.Insert(w.nodes, worst, between)
		// The tail is higher, and so may be further out, in the earlier half.
		w.setDoubt(worst, 2*miss, isNoise)
		w.setDoubt(worst+1, miss, isNoise)
	}
	return nil
}
