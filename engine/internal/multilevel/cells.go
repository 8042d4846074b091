package multilevel

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/kernels"
)

// cells is the law of a field with one tilted window, in the integers that a mesh is drawn in.
type cells interface {
	// lump returns the law of the sum of n cells, which the planted window gives a weight.
	lump(weight int64, n int) (kernels.LumpLaw, error)
	// common returns what is integrated out of a mesh that draws so many cells, and leaves out a core.
	common(core, drawn int) (*common, error)
	// fit sets the lanes of a mesh whose laws are chosen.
	fit(mesh *kernels.Mesh, left *common) error
	// threshold returns a level of the problem in these integers, and ln E e^(θ (y − threshold)).
	threshold(level int64) (t int64, logBound float64)
	theta() float64
	// rounding bounds the relative error that these integers add to a chance.
	rounding() float64
}

// latticeCells are those of any law but the normal.
type latticeCells struct {
	*Scan
	tilt      linear.Tilt
	low, high float64
	samplers  map[lumpKind]*kernels.Sampler
}

type lumpKind struct {
	weight int64
	cells  int
}

func newLatticeCells(s *Scan, tilt linear.Tilt) *latticeCells {
	c := &latticeCells{Scan: s, tilt: tilt, samplers: map[lumpKind]*kernels.Sampler{}}
	c.low, c.high = s.TiltedRange(tilt.Theta)
	return c
}

func (c *latticeCells) theta() float64    { return c.tilt.Theta }
func (c *latticeCells) rounding() float64 { return 0 }

func (c *latticeCells) threshold(level int64) (int64, float64) {
	return level, c.tilt.Cumulant - c.tilt.Theta*float64(level)
}

func (c *latticeCells) lump(weight int64, n int) (kernels.LumpLaw, error) {
	kind, theta := lumpKind{weight, n}, c.tilt.Theta*float64(weight)
	if c.samplers[kind] == nil {
		sampler, err := c.sampler(theta, n)
		if err != nil {
			return kernels.LumpLaw{}, err
		}
		c.samplers[kind] = sampler
	}
	return kernels.LumpLaw{Sampler: c.samplers[kind]}, nil
}

func (c *latticeCells) sampler(theta float64, n int) (*kernels.Sampler, error) {
	if n == 1 {
		sampler, _, err := c.Law.Sampler(theta)
		return sampler, err
	}
	values, chances, err := c.Law.Sum(theta, n)
	if err != nil {
		return nil, err
	}
	return kernels.NewSampler(values, chances), nil
}

func (c *latticeCells) common(core, _ int) (*common, error) {
	if core == 0 {
		return latticeCommon(c.tilt.Theta, 1, []int32{0}, []float64{1}), nil
	}
	values, chances, err := c.Law.Sum(c.tilt.Theta*float64(c.coreWeight), core)
	if err != nil {
		return nil, err
	}
	return latticeCommon(c.tilt.Theta, c.coreWeight, values, chances), nil
}

func (c *latticeCells) fit(mesh *kernels.Mesh, left *common) error {
	low, high := c.low-float64(left.last), c.high-float64(left.first)
	mesh.Center, mesh.LaneBytes = int64(math.Ceil((low+high)/2)), laneBytesFor(high-low)
	if slices.ContainsFunc(mesh.Laws, func(l kernels.LumpLaw) bool { return l.Sampler.MinLaneBytes() > mesh.LaneBytes }) {
		mesh.LaneBytes = 4
	}
	if !(max(-low, high) < 1<<61) {
		return law.ErrTooWide
	}
	return nil
}

// laneBytesFor returns the narrowest lane of a mesh whose sums span a range.
func laneBytesFor(span float64) int {
	switch {
	case span < 1<<16-1:
		return 2
	case span < 1<<31-1:
		return 4
	}
	return 8
}

// normalCells have a scale of their own, coarse enough for the sum of a whole field to fit 32 bits.
type normalCells struct {
	*Scan
	sd, tilt  float64 // of a cell, and θ
	laneBytes int
	wholeMean bool // the tilt moves a cell's mean by a whole number
}

const (
	fieldSD = 1 << 26 // the most for the sum of a field, whose mean is at most 40 windowSD
	// windowSD is the most for a window sum in 4 bytes, in which two of them may be 80 of it apart.
	windowSD = 1 << 23
	// fewestSteps is the least rise of a cell's mean, for each unit of weight, that may be rounded by changing the tilt.
	fewestSteps = 16
)

func newNormalCells(s *Scan, torus *Torus, tilt linear.Tilt) *normalCells {
	z, norm := tilt.Theta*s.SD(), math.Sqrt(s.squaredNorm)
	field := float64(torus.Axes[0].Turn) * float64(torus.Axes[1].Turn) * float64(torus.Axes[2].Turn)
	c := &normalCells{Scan: s, sd: fieldSD / math.Sqrt(field), laneBytes: 8}
	if narrow := min(c.sd, windowSD/norm); z*narrow/norm >= fewestSteps {
		c.sd, c.laneBytes = narrow, 4
	}
	c.sd = math.Floor(min(c.sd, windowSD))
	step := z * c.sd / norm
	if step >= fewestSteps {
		step, c.wholeMean = math.Round(step), true
	}
	c.tilt = step / (c.sd * c.sd)
	return c
}

func (c *normalCells) theta() float64 { return c.tilt }

func (c *normalCells) rounding() float64 {
	const ofTable = 3e-5 // of the common part's, which is interpolated
	z := c.tilt * c.sd * math.Sqrt(c.squaredNorm)
	ofCells := z * z / (24 * c.sd * c.sd) // rounding adds 1/12 to a lump's variance
	if c.wholeMean {
		return ofTable + ofCells
	}
	return ofTable + ofCells + c.tilt*c.absoluteSum/2
}

func (c *normalCells) threshold(level int64) (int64, float64) {
	sd := c.sd * math.Sqrt(c.squaredNorm)
	t := math.Round((float64(level) + 0.5) / c.SD() * sd)
	return int64(t), c.tilt*c.tilt*sd*sd/2 - c.tilt*t
}

func (c *normalCells) lump(weight int64, n int) (kernels.LumpLaw, error) {
	cells := float64(n)
	return kernels.LumpLaw{
		Sampler: &kernels.Sampler{NormalSD: float32(c.sd * math.Sqrt(cells))},
		Offset:  int64(math.Round(c.tilt * c.sd * c.sd * float64(weight) * cells)),
	}, nil
}

// common is the core's sum, and what the mean of the drawn cells adds to every window. Both are independent of the rest.
func (c *normalCells) common(core, drawn int) (*common, error) {
	coreWeight := float64(c.coreWeight)
	perTotal := 0.0
	variance := coreWeight * coreWeight * float64(core)
	if drawn > 0 {
		outside := c.weightSum - coreWeight*float64(core)
		perTotal = outside / float64(drawn)
		variance += outside * perTotal
	}
	variance *= c.sd * c.sd
	left := normalCommon(c.tilt, c.tilt*variance, math.Sqrt(variance))
	left.perTotal = perTotal
	return left, nil
}

func (c *normalCells) fit(mesh *kernels.Mesh, _ *common) error {
	mesh.LaneBytes = c.laneBytes
	return nil
}
