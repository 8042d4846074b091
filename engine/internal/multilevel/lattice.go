package multilevel

import (
	"math"
	"math/bits"
	"slices"
)

// zone is the positions on both sides of the planted one, up to a distance, that have one spacing.
type zone struct{ end, spacing int }

// lattice is a set of positions around the planted one. On each axis it has the
// multiples of a spacing, which doubles from zone to zone, as far as a radius.
type lattice struct {
	// These are ranks. A lattice holds those that are no finer and no wider.
	coarseness, radius int
	zones              [3][]zone

	leftOut
	work
	// overshoot is as in peakShape.overshoot. smoothing is the standard deviation of θ × the common term.
	overshoot, smoothing float64
}

// Distances are in the standard deviations of peakShape.distance.
var (
	// radii are those of the lattices, but for the widest, which goes round the torus.
	radii = [...]float64{0.7, 1, 1.3, 1.6, 2, 2.4, 2.8, 3.3, 4}
	// doublings are where the spacing doubles, as the chance that the peak is further off falls
	// by 4. A spacing in proportion to the inverse square root of that chance errs least.
	doublings = [...]float64{1.15, 1.86, 2.42, 2.89}
)

const widest = len(radii)

// family is the lattices for a peak's shape on a torus.
type family struct {
	*peakShape
	// coarsest is the rank at which the spacing near the planted window is up to two spans. At rank 0 every spacing is 1.
	coarsest     int
	radiusLags   [3][len(radii)]int
	doublingLags [3][len(doublings)]int
}

func newFamily(shape *peakShape) *family {
	f := &family{peakShape: shape}
	for axis, span := range f.spans {
		_, exponent := math.Frexp(span)
		f.coarsest = max(f.coarsest, exponent+len(doublings))
		for i, distance := range radii {
			f.radiusLags[axis][i] = min(max(1, int(f.lagAt(axis, distance))), f.window.Shape[axis]-1)
		}
		for i, distance := range doublings {
			f.doublingLags[axis][i] = int(f.lagAt(axis, distance))
		}
	}
	return f
}

// zonesOf returns those of an axis.
func (f *family) zonesOf(axis, coarseness, radius int) (zones []zone) {
	const fewestInWindow = 4 // spacings
	_, end := f.torus.Axes[axis].offsets()
	if radius < widest {
		end = min(end, f.radiusLags[axis][radius])
	}
	for doubled := 0; ; doubled++ {
		wanted := int(math.Ldexp(f.spans[axis], coarseness-f.coarsest+1+doubled))
		wanted = max(1, min(wanted, f.window.Shape[axis]/fewestInWindow))
		z := zone{end: end, spacing: 1 << (bits.Len(uint(wanted)) - 1)}
		if doubled < len(doublings) {
			z.end = min(end, f.doublingLags[axis][doubled])
		}
		if len(zones) > 0 && zones[len(zones)-1].spacing == z.spacing {
			zones = zones[:len(zones)-1]
		}
		zones = append(zones, z)
		if z.end == end {
			return zones
		}
	}
}

// offsetsOf lists the positions of a lattice on an axis, ascending.
func (f *family) offsetsOf(l *lattice, axis int) []int {
	var above []int
	start := 0
	for _, z := range l.zones[axis] {
		for offset := (start/z.spacing + 1) * z.spacing; offset <= z.end; offset += z.spacing {
			above = append(above, offset)
		}
		start = z.end
	}
	lowest, _ := f.torus.Axes[axis].offsets()
	offsets := make([]int, 0, 2*len(above)+1)
	for _, offset := range slices.Backward(above) {
		if -offset >= lowest {
			offsets = append(offsets, -offset)
		}
	}
	return append(append(offsets, 0), above...)
}

// sharesOf returns, for each of some offsets on an axis, how many positions it stands for in a
// lattice that they hold: 0 if it is not one of the lattice's. The outermost stand for those beyond too.
func (f *family) sharesOf(l *lattice, axis int, offsets []int) []float32 {
	const spansBeyond = 1.2 // which leaves the next stage a mean near 0
	beyond, zones := 0.0, l.zones[axis]
	_, high := f.torus.Axes[axis].offsets()
	if zones[len(zones)-1].end < high {
		beyond = spansBeyond * f.spans[axis]
	}
	own, shares := f.offsetsOf(l, axis), make([]float32, len(offsets))
	at := 0
	for i, offset := range own {
		for offsets[at] < offset {
			at++
		}
		before, after := max(0, i-1), min(len(own)-1, i+1)
		shares[at] = max(1, float32(own[after]-own[before])/float32(max(1, after-before)))
		if after-before < 2 {
			shares[at] += float32(beyond)
		}
	}
	return shares
}
