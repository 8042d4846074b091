package power

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/estimate"
)

// joint is what turns the chance of an exceedance in a box into a power.
type joint struct {
	*Scene
	margin int
	size   estimate.Estimate // the null's tail in the region
	// near is the null's tail in the box of margin 2, or Between(0, 1) if that has not been simulated.
	near      estimate.Estimate
	spillover float64
}

// overlap bounds the null's tail among the windows that touch the box.
func (j *joint) overlap() float64 {
	bound := j.near.Upper
	if j.margin == 2 {
		bound *= j.growth(3)
	}
	return min(bound, j.tailByCopies(j.margin+1, j.size.Upper))
}

// bounds returns the middle and the half-width of the range that holds the power,
// if the chances in the box, in the region under the null, and in the box under the null are as given.
func (j *joint) bounds(inBox, size, near float64) (middle, halfWidth float64) {
	overlap, spilled := j.overlap(), j.spillover*j.size.Upper
	if j.margin == 2 {
		ratio := (1 - inBox) / (1 - min(near, almostSure))
		return size + (1-size)*(1-ratio), overlap*(ratio*inBox+max(1, ratio)*near) + spilled
	}
	independent := size + (1-size)*inBox
	low, high := independent-(1-inBox)*min(overlap, size), independent
	if !j.Associated {
		high += inBox * overlap
	}
	return (low + high) / 2, (high-low)/2 + spilled
}

// almostSure keeps a ratio finite.
const almostSure = 1 - 1e-9

// errorParts are those of a power's error. The simulated ones are independent.
type errorParts struct{ fixed, ofSize, ofNear float64 }

// power returns the estimate that follows from that in the box, and the errors that do not come from that.
func (j *joint) power(inBox *estimate.Estimate) (estimate.Estimate, errorParts) {
	middle, halfWidth := j.bounds(inBox.SF, j.size.SF, j.near.SF)
	moved := func(inBox, size, near float64) float64 {
		other, _ := j.bounds(inBox, size, near)
		return math.Abs(other - middle)
	}
	simulated := min(j.size.Simulation, j.size.Error())
	others := errorParts{
		fixed:  halfWidth + moved(inBox.SF, j.size.SF+j.size.Error()-simulated, j.near.SF),
		ofSize: moved(inBox.SF, j.size.SF+simulated, j.near.SF),
		ofNear: moved(inBox.SF, j.size.SF, j.near.SF+j.near.Error()),
	}
	rest := math.Hypot(others.ofSize, others.ofNear)
	below := others.fixed + math.Hypot(rest, moved(inBox.Lower, j.size.SF, j.near.SF))
	above := others.fixed + math.Hypot(rest, moved(inBox.Upper, j.size.SF, j.near.SF))

	// A power is at least the chance in the box, which is never given as 0.
	power := min(max(middle, inBox.SF), 1)
	e := estimate.Estimate{
		Method: estimate.Local, Iterations: inBox.Iterations, SF: power, CDF: 1 - power,
		Lower: max(0, min(middle-below, power)), Upper: min(1, max(middle+above, inBox.Upper)),
	}
	if inBox.Iterations == 0 {
		return estimate.Between(e.Lower, e.Upper), others
	}
	e.Approximation = min(others.fixed, e.Error())
	e.Simulation = e.Error() - e.Approximation
	return e, others
}

// room returns the error that the chance in the box may have, for a power's to be within a share of its scale.
func (j *joint) room(inBox *estimate.Estimate, tolerance float64) float64 {
	const (
		leastShare = 0.25 // of the error wanted; when less is left, more replicates would gain little
		spare      = 0.99 // for rounding
	)
	power, others := j.power(inBox)
	wanted := spare * tolerance * estimate.PowerScale(power.SF)
	left := max(0, wanted-others.fixed)
	return math.Sqrt(max(left*left-others.ofSize*others.ofSize-others.ofNear*others.ofNear, math.Pow(leastShare*max(wanted, others.fixed), 2)))
}
