package multilevel

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/kernels"
)

// guesser guesses the variance and the cost of stages. Its constants are fitted to boxes and discs on one to three axes.
type guesser struct {
	*family
	summable bool
	lanes    float64
	lineCost float64 // of drawing a lump in every lane
	// rivalry is the chance that another peak takes the planted one's weight, and stray that its own part has one.
	rivalry, stray float64
	// sides counts in how many more ways than along a line the peak can lie far off.
	sides      float64
	thresholds float64
}

// leftOut is what a lattice leaves to later stages.
type leftOut struct {
	// far and skipped are relative variances, from the positions beyond the lattice and between its own.
	far, skipped float64
	// crossing is how far the skipped ones move θ × the peak, which may take it past a threshold. dropped is the mean of that.
	crossing, dropped float64
}

// work is that of a replicate, as by kernels.Plan.Cost, with one pairing and for each further one.
type work struct{ once, perPairing float64 }

func newGuesser(shape *peakShape, blockChance float64, thresholds int) *guesser {
	const ofNormal, ofTable, ofFewValues, ofUniform = 6, 6, 3, 40
	g := &guesser{family: newFamily(shape), summable: true, lineCost: ofTable, sides: 0.35, thresholds: float64(thresholds)}
	g.stray = blockChance * g.torus.partPositions() / g.torus.starts()
	// The blocks that touch the planted one count in full, and the others for the clumps that span two blocks.
	const spanning = 0.04 // on each axis
	axes, squares := float64(len(g.torus.Extended)), float64(4*g.torus.Depth-5)
	g.rivalry = blockChance / 2 * (math.Pow(3, axes) + axes*spanning*(math.Pow(squares, axes)-math.Pow(3, axes)))
	moving, box := 0, true
	for axis, span := range g.spans {
		if span > 0 && g.torus.Axes[axis].Positions > 1 {
			moving, box = moving+1, box && len(g.edges[axis]) == 2
		}
	}
	switch {
	case moving > 1 && box:
		g.sides = 0.9
	case moving > 1:
		g.sides = 1.4
	}
	if g.Law.Lattice == nil {
		g.lineCost, g.lanes = ofNormal, float64(kernels.LineBytes/newNormalCells(g.Scan, g.torus, g.tilt).laneBytes)
		return g
	}
	low, high := g.TiltedRange(g.tilt.Theta)
	g.lanes = float64(kernels.LineBytes / laneBytesFor(high-low))
	for _, weight := range slices.Compact([]int64{0, slices.Min(g.weights), g.coreWeight, slices.Max(g.weights)}) {
		g.summable = g.summable && g.Law.Summable(g.tilt.Theta*float64(weight), len(g.window.Weights))
	}
	switch {
	case g.Law.Continuous:
		g.lineCost = ofUniform * g.lanes / 16
	case g.Law.SD < g.Law.Unit:
		g.lineCost = ofFewValues
	default:
		g.lineCost = ofTable * max(1, g.lanes/16)
	}
	return g
}

// extent is a lattice on one axis.
type extent struct {
	positions, reach float64 // how many it has, and how far the first is from the last
	apart            float64 // how many have a spacing above 1
}

func (g *guesser) lattice(coarseness, radius int) *lattice {
	l := &lattice{coarseness: coarseness, radius: radius}
	var extents [3]extent
	complete := true
	for axis := range extents {
		l.zones[axis] = g.zonesOf(axis, coarseness, radius)
		extents[axis] = g.leaveOut(&l.leftOut, axis, l.zones[axis])
		complete = complete && extents[axis].positions > extents[axis].reach
	}
	switch {
	case radius < widest:
		l.far += g.rivalry
	case !complete:
		l.far += g.rivalry / 2
	}
	share, drawn := g.commonShare(extents)
	l.overshoot, l.smoothing = g.overshoot(share), g.tilt.Theta*g.tilt.SD*math.Sqrt(share)
	l.work = g.workOf(extents, drawn)
	return l
}

// leaveOut adds what the zones of an axis leave out.
func (g *guesser) leaveOut(out *leftOut, axis int, zones []zone) extent {
	const (
		dropPerJitter = 0.34 // from Siegmund's 0.583 for a random walk, as its step is halved
		anywhere      = 1e-4 // the chance of a peak where none is guessed
	)
	low, high := g.torus.Axes[axis].offsets()
	start, last, count, apart, outside := 0, 0, 0, 0, 1.0
	for _, z := range zones {
		n := z.end/z.spacing - start/z.spacing
		if n > 0 {
			count, last = count+n, z.end/z.spacing*z.spacing
		}
		if z.spacing > 1 {
			apart += n
		}
		further := g.beyond(axis, float64(z.end)+0.5)
		inside, jitter := outside-further+anywhere*float64(z.end-start)/float64(max(1, high)), 0.0
		for spacing := 2; spacing <= z.spacing; spacing *= 2 {
			step := g.jitter(axis, spacing)
			jitter += step / 2
			out.dropped += inside * (dropPerJitter*math.Sqrt(step) + g.curvature(axis, spacing))
		}
		out.skipped += inside * min(1, jitter) / 2
		out.crossing += 1.3 * inside * min(1, math.Sqrt(jitter))
		start, outside = z.end, further
	}
	if last < high {
		out.far += g.sides * max(0, g.beyond(axis, float64(last)+1)-g.beyond(axis, float64(high)+1))
	}
	if start < high {
		out.far += anywhere
	}
	if -last < low {
		return extent{float64(2 * count), float64(last - low), float64(2 * apart)}
	}
	return extent{float64(2*count + 1), float64(2 * last), float64(2 * apart)}
}

// commonShare returns the share of a window sum's variance that is integrated out, and that of the cells that are still drawn.
func (g *guesser) commonShare(extents [3]extent) (share, drawn float64) {
	if !g.summable {
		return 0, 1
	}
	share, field := g.coreShare, 1.0
	for axis, e := range extents {
		length := float64(g.window.Shape[axis])
		share *= max(0, 1-e.reach/length)
		field *= min(e.reach+length, float64(g.torus.Axes[axis].Turn))
	}
	weight := float64(max(1, g.coreWeight))
	core := share * g.squaredNorm / (weight * weight)
	if g.Law.Lattice == nil {
		share += math.Pow(g.weightSum-weight*core, 2) / (max(1, field-core) * g.squaredNorm)
	}
	return share, 1 - core/field
}

func (g *guesser) workOf(extents [3]extent, drawn float64) work {
	// In nanoseconds, for all lanes but the last two.
	const perScan, perRow, perCorner, perTap, perPosition, perMass, perField, perThreshold = 500, 30, 2, 0.35, 1, 3, 8, 2
	const apartCost = 1 // more for a tap, of a position on C that is read without its neighbours
	scanned, own, lumps, corners, cells, rows, taps := 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, float64(g.window.Cost())
	for axis, e := range extents {
		ring := g.torus.Axes[axis]
		length := e.reach + float64(g.window.Shape[axis])
		spans := length
		if g.summable {
			spans = min(length, e.positions*float64(len(g.edges[axis]))-1)
		}
		scanned *= e.positions * min(1, float64(ring.Positions)/(e.reach+1))
		own *= e.positions / math.Hypot(1, (e.reach+1)/float64(ring.Part))
		if axis == 2 {
			rows = corners
		}
		corners, cells = corners*spans, cells*length
		if axis > 0 { // the planes that come round are drawn again
			spans *= min(1, float64(ring.Turn)/length)
		}
		lumps *= spans
		switch {
		case axis < 2 && e.positions == 1:
			taps /= 2
		case axis == 2 && spans > 2*e.positions:
			taps *= 1 + apartCost*e.apart/e.positions
		}
	}
	lumps *= 1 - (1-drawn)*corners/cells
	pairing := (perMass*own+perPosition*(scanned-own))/g.lanes + perField + perThreshold*g.thresholds
	once := (perScan + perRow*rows + g.lineCost*lumps + perCorner*corners + (perPosition+perTap*taps)*scanned) / g.lanes
	return work{once + pairing, pairing}
}

// link is a lattice in a chain, with the guesses for its stage.
type link struct {
	*lattice
	pairings       int
	variance, cost float64
}

// first returns the stage that has none before it.
func (g *guesser) first(l *lattice) link {
	variance := l.overshoot*g.meanSquare() - 1
	if l.radius == widest {
		variance += (g.rivalry + 2*g.stray*l.overshoot) * l.overshoot
	}
	// Pairings leave the peak's shape as uncertain as it was, but not its height.
	return g.paired(l, variance, g.meanSquare()*math.Pow(l.overshoot, 0.4)-1+g.stray*l.overshoot, 1)
}

// next returns the stage that goes from one lattice to another.
func (g *guesser) next(from, to *lattice) link {
	const least = 1e-4 // so that no stage is starved
	far, skipped := max(0, from.far-to.far), max(0, from.skipped-to.skipped)
	crossing := max(0, from.crossing-to.crossing) / (1 + to.smoothing*to.smoothing)
	variance := (least + far + skipped + crossing) * to.overshoot
	// A rare event needs both halves of the field, so that one half alone says little of it.
	halves := min(1, 0.1+from.far)*far*math.Sqrt(to.overshoot) + 0.6*skipped + 0.15*crossing + least
	if to.radius == widest && from.radius < widest {
		variance += 2 * g.stray * to.overshoot * to.overshoot
		halves += g.rivalry/2 + g.stray*to.overshoot
	}
	const views = 1.4 // the coarser one costs less
	return g.paired(to, variance, halves, views)
}

// mostPairings is the most of a mesh.
const mostPairings = 17

// paired returns a stage with its best number of pairings. Of its variance, they cannot lessen the part that each half of the field has alone.
func (g *guesser) paired(l *lattice, variance, halves, views float64) link {
	halves = min(halves, variance)
	perPairing := views * l.perPairing
	best := link{l, 1, variance, l.once + perPairing - l.perPairing}
	if g.torus.Axes[0].Positions == 1 || g.window.Shape[0] == 1 {
		return best
	}
	single := best.cost
	for pairings := 3; pairings <= min(mostPairings, int(g.lanes)/2+1); pairings = 2*pairings - 1 {
		n := float64(pairings)
		other := link{l, pairings, halves + (variance-halves)/n, single*1.1 + (n-1)*perPairing}
		if other.variance*other.cost < best.variance*best.cost {
			best = other
		}
	}
	return best
}
