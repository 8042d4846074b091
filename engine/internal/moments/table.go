package moments

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// point is a level, and what is known of its tail.
type point struct {
	level int64
	estimate.Estimate
	computed bool // and not only by quick bounds
}

func (c *curve) quickPoint(level int64) point {
	e := c.QuickBounds(c.AtLevel(level))
	return point{level, e, e.Method == estimate.Exact}
}

const (
	// firstRows is the fewest thresholds that first span the bulk, unless it has no more values than everyValue.
	firstRows, everyValue = 24, 128
	// mostRows bounds those of a refined table, and of each of its tails.
	mostRows = 1024
)

// ofTable sums the tail over evenly spaced levels, and halves their spacing until it no longer matters.
func (c *curve) ofTable(ctx context.Context) (*Moments, error) {
	const bulk, spacingShare = 1e-4, 0.5 // the share is of RelError standard deviations
	low, high := c.Span(bulk, bulk)
	stride := int64(1)
	if high-low > everyValue {
		stride = 1 << (bits.Len64(uint64((high-low)/firstRows)) - 1) // which can be halved
	}
	points := c.layOut(low, high, stride)
	if err := c.scout(ctx, points); err != nil {
		return nil, err
	}
	for {
		if err := c.fillIn(ctx, points); err != nil {
			return nil, err
		}
		m, spacingError := c.sum(points, stride)
		// Noise in the chances looks like lumps, and a finer table would not lessen it.
		allowed := max(spacingShare*c.session.RelError*math.Sqrt(m.Variance.Value), m.Mean.Error-spacingError)
		if stride == 1 || spacingError <= allowed || 2*len(points) > mostRows || !c.canGoOn() {
			var err error
			m.Median, err = c.median(ctx, points)
			return m, err
		}
		points, stride = c.halved(points, stride, allowed), stride/2
	}
}

// layOut returns levels a stride apart, out to where quick bounds show the tails to be negligible.
func (c *curve) layOut(low, high, stride int64) (points []point) {
	// The spacing leaves a far larger error, unless every value is listed.
	negligible := 1e-3 * c.session.RelError
	if stride == 1 {
		negligible = epsilon
	}
	c.peak = 0
	add := func(level int64) *point {
		p := c.quickPoint(level)
		c.peak = max(c.peak, min(p.Upper, p.Complement().Upper, 0.5))
		points = append(points, p)
		return &p
	}
	for level := low; level < high; level += stride {
		add(level)
	}
	for level := low + int64(len(points))*stride; len(points) < mostRows; level += stride {
		if p := add(level); p.Upper <= negligible*c.peak || p.Underflows() {
			break
		}
	}
	slices.Reverse(points)
	for level := low - stride; len(points) < 2*mostRows; level -= stride {
		if points[len(points)-1].Complement().Upper <= negligible*c.peak {
			break
		}
		add(level)
	}
	slices.Reverse(points)
	return points
}

// scout looks roughly at the levels whose tail may be 1. Quick bounds say little there, and those
// below a cdf that is already negligible can take longer to estimate than all the rest.
func (c *curve) scout(ctx context.Context, points []point) error {
	const rough, negligible = 0.2, 0.02 // the second is a share of RelError
	var open []*point
	var thresholds []linear.Threshold
	for i := range points {
		if p := &points[i]; p.Upper == 1 && p.Error() > negligible*c.session.RelError {
			open, thresholds = append(open, p), append(thresholds, c.AtLevel(p.level))
		}
	}
	if c.session.Iterations > 0 || len(open) == 0 {
		return nil
	}
	estimates, err := c.Tails(ctx, thresholds, max(rough, c.session.RelError))
	if err != nil {
		return err
	}
	for i, e := range slices.Backward(estimates) {
		if e.Method == estimate.Exact {
			open[i].Estimate, open[i].computed = e, true
		}
		if e.Iterations == 0 || 1-e.Lower > negligible*c.session.RelError*c.peak {
			continue
		}
		for j := 0; j < len(points) && points[j].level <= open[i].level; j++ {
			points[j].Estimate, points[j].computed = estimate.Between(max(points[j].Lower, e.Lower), 1), true
		}
		break
	}
	return nil
}

// halved adds a level between each two. It interpolates the tail where that
// takes little of the error that the mean is allowed: where it is flat, or smooth.
func (c *curve) halved(points []point, stride int64, allowed float64) (finer []point) {
	const share = 0.25
	negligible := share * allowed / (c.Value(points[len(points)-1].level) - c.Value(points[0].level))
	lumpy := lumps(points)
	for i, p := range points[:len(points)-1] {
		next, level := points[i+1], p.level+stride/2
		between := estimate.Between(min(p.Lower, next.Lower), max(p.Upper, next.Upper))
		isFlat := p.SF-next.SF <= max(p.Error(), negligible)
		lump := 2 * slices.Max(lumpy[i+lumpReach:][:3]) // round the mass between the two
		isSmooth := lump <= negligible && 0 < i && i+2 < len(points)
		if p.NoBound || !isFlat && !isSmooth {
			finer = append(finer, p, c.quickPoint(level))
			continue
		}
		if !isFlat {
			between = cubic(points[i-1:i+3], lump)
		}
		between.Iterations = p.Iterations
		finer = append(finer, p, point{level, between, true})
	}
	return append(finer, points[len(points)-1])
}

// cubic returns the tail at the middle of four evenly spaced points, allowing for their errors and some more.
func cubic(four []point, halfWidth float64) estimate.Estimate {
	sf := 0.0
	for i, weight := range []float64{-1.0 / 16, 9.0 / 16, 9.0 / 16, -1.0 / 16} {
		sf, halfWidth = sf+weight*four[i].SF, halfWidth+math.Abs(weight)*four[i].Error()
	}
	return estimate.Between(max(0, sf-halfWidth), min(1, sf+halfWidth))
}

// fillIn computes the chances whose quick bounds are too wide for the error that is wanted. If those
// turn out far more precise than that, as exact ones do, it computes enough of the others to match.
func (c *curve) fillIn(ctx context.Context, points []point) error {
	const negligible = 1e-3 // beside the largest error
	largest := c.session.RelError * c.peak
	for range 2 {
		var open []*point
		var thresholds []linear.Threshold
		for i := range points {
			if p := &points[i]; !p.computed && smallerSide(p.Estimate).Error() > negligible*largest {
				open, thresholds = append(open, p), append(thresholds, c.AtLevel(p.level))
			}
		}
		estimates, err := c.tails(ctx, thresholds)
		if err != nil {
			return err
		}
		for i, p := range open {
			p.Estimate, p.computed = estimates[i], true
		}
		largest = epsilon * c.peak
		for _, p := range points {
			if p.computed && p.Iterations > 0 {
				return nil
			}
			if p.computed {
				largest = max(largest, smallerSide(p.Estimate).Error())
			}
		}
	}
	return nil
}

// sum returns the mean and the variance, and the part of the mean's error that is due to the spacing.
// The mass between two levels is put at the middle of its values, and the variance has Sheppard's correction for that.
func (c *curve) sum(points []point, stride int64) (_ *Moments, spacingError float64) {
	n := len(points)
	// centres[i] is that of the mass up to the i-th level, and spread[i] the variance of evenly spread values there.
	centres, spread := make([]float64, n+1), make([]float64, n+1)
	least, greatest := c.Support()
	for i := range centres {
		top := points[0].level + int64(i)*stride
		first, last := c.Value(top-stride)+c.step, c.Value(top)
		if stride == 1 && c.step > 0 {
			first = last
		}
		centres[i], spread[i] = (first+last)/2, (last-first)*(last-first+2*c.step)/12
	}
	// Counting from the median, each term takes the tail that has the digits.
	pivot := slices.IndexFunc(points, func(p point) bool { return p.SF <= p.CDF })
	if pivot < 0 {
		pivot = n
	}
	expect := func(g func(i int) float64) Moment {
		m := Moment{Value: g(pivot)}
		for i, p := range points {
			rise, tail := g(i+1)-g(i), p.SF
			if i < pivot {
				tail = -p.CDF
			}
			m.Value += rise * tail
			m.Error += math.Abs(rise) * (smallerSide(p.Estimate).Error() + float64(n)*epsilon*math.Abs(tail))
		}
		return m
	}
	offset := expect(func(i int) float64 { return centres[i] - centres[pivot] })
	distance := func(i int) float64 { return math.Abs(centres[i] - centres[pivot] - offset.Value) }
	variance := expect(func(i int) float64 { return distance(i)*distance(i) - spread[i] })

	// Some mass may lie further from its centre than was taken.
	misplace := func(i int, mass, by float64) {
		offset.Error += mass * by
		variance.Error += mass * by * (2*distance(i) + by)
	}
	width := centres[n] - centres[0]
	misplace(0, points[0].Complement().Upper, max(0, min(width, centres[0]-least)))
	misplace(n, points[n-1].Upper, max(0, min(width, greatest-centres[n])))
	before := offset.Error
	if stride > 1 || c.step == 0 {
		for i, mass := range lumps(points) {
			i = max(0, min(i-lumpReach, n))
			top := points[0].level + int64(i)*stride
			misplace(i, mass, (c.Value(top)-c.Value(top-stride))/2)
		}
	}
	spacingError = offset.Error - before

	mean := Moment{max(least, min(centres[pivot]+offset.Value, greatest)), offset.Error}
	if mean.Error > 0 {
		mean.Error += epsilon * math.Abs(mean.Value)
	}
	return &Moments{Mean: mean, Variance: Moment{max(0, variance.Value), variance.Error + offset.Error*offset.Error}}, spacingError
}

// lumpReach is how many places further each way the list of lumps runs than the masses.
const lumpReach = 2

// lumps returns how much of the mass between each two levels is not spread smoothly: its fourth
// difference over 16. They add up to all of a mass that stands alone, and to little of a smooth density.
func lumps(points []point) []float64 {
	masses := make([]float64, len(points)+1+2*lumpReach)
	above := 1.0
	for i, p := range points {
		masses[i], above = above-p.SF, p.SF
	}
	masses[len(points)] = above
	for range 2 * lumpReach {
		for i := len(masses) - 1; i > 0; i-- {
			masses[i] = (masses[i] - masses[i-1]) / 2
		}
		masses[0] /= 2
	}
	for i, mass := range masses {
		masses[i] = math.Abs(mass)
	}
	return masses
}
