// Package areal checks the tables of a scan over areas, and sums them into cells.
//
// A place is one location, or several that have the same coordinates. A cell is a place during
// one interval of time. It has a sum, such as its cases, and a size, in proportion to which
// the null hypothesis shares out the total of the sums.
package areal

import "github.com/scanstat/scanstat/engine/internal/zones"

// Model is a null hypothesis. Each is conditional on the total.
type Model string

// The models, by their spellings.
const (
	// Poisson puts each case in a cell with a chance in proportion to its size.
	Poisson Model = "poisson"
	// Bernoulli picks the cases at random from the people, whose number is a cell's size.
	Bernoulli Model = "bernoulli"
	// Permutation shuffles the times of the cases in each stratum (Kulldorff and others, 2005).
	Permutation Model = "permutation"
	// Normal shuffles measurements, whose number is a cell's size (Kulldorff, Huang and Konty, 2009).
	Normal Model = "normal"
)

// Problem is checked data, and how to scan them.
type Problem struct {
	Model             Model
	ModelSource       string // given or chosen
	Places, Intervals int
	// Sums and Sizes are those of the cells, at interval × Places + place. A cell of no size has no sum.
	Sums, Sizes []float64
	// Strata lists, for Permutation, the cell of each case.
	Strata [][]int32
	// Measurements are those of Normal, and not all equal.
	Measurements []Measurement

	Zones zones.Spec
	// Penalty is the power of an ellipse's compactness by which its log likelihood ratio is multiplied.
	Penalty float64

	// Shortest and Longest bound the intervals of a window. If Prospective, it holds the last.
	Shortest, Longest int
	Prospective       bool

	High, Low bool // the clusters that are sought
	// MinCases is the fewest cases, or measurements, that make a high cluster.
	MinCases int

	// IDs has those of each place, in the order of text. It is nil for a scan in time alone.
	IDs [][]string
	// Positions are the places' coordinates, and Centres those of Zones.Centres, as they were given.
	Positions, Centres [][]float64
	LonLat             bool
	// Population is each place's people, on average over the period, or its measurements. It may be nil.
	Population []float64
	Timeline   *Timeline // nil for a scan in space alone

	// Planted is the cluster of power.
	Planted *Planted
	// Region and Window restate the problem.
	Region, Window string
	Warnings       []string
}

// Planted is a cluster in which cases are more likely, or less. Their total stays as it is.
type Planted struct {
	Name       string
	Places     []int32 // distinct
	First, End int     // its intervals, from First up to but not including End
	// Each of Risks in turn multiplies the rate of Poisson cases, or the odds in the other models of counts.
	Risks []float64
}

// Measurement is one observation of the normal model.
type Measurement struct {
	Cell  int32
	Value float64
}

// Limits on a problem, beside zones.MaxSize.
const (
	// MaxCells keeps a thread's batch of fields within 1.1 GB.
	MaxCells = 1 << 24
	// MaxCases lets a sum fit 32 bits, and MaxShuffled bounds the cases or measurements that are listed one by one.
	MaxCases    = 2_000_000_000
	MaxShuffled = 50_000_000
)

// ByPlace sums some values of the cells over the intervals from first up to end.
func (p *Problem) ByPlace(cells []float64, first, end int) []float64 {
	sums := make([]float64, p.Places)
	for t := first; t < end; t++ {
		for place, x := range cells[t*p.Places:][:p.Places] {
			sums[place] += x
		}
	}
	return sums
}

// ExpectedFromMargins returns each cell's expected count when times are shuffled:
// the sum, over the strata, of its place's cases times its interval's, over all.
func (p *Problem) ExpectedFromMargins() []float64 {
	expected := make([]float64, p.Places*p.Intervals)
	for _, cells := range p.Strata {
		byPlace, byInterval := map[int]float64{}, map[int]float64{}
		for _, cell := range cells {
			byPlace[int(cell)%p.Places]++
			byInterval[int(cell)/p.Places]++
		}
		for place, here := range byPlace {
			for t, then := range byInterval {
				expected[t*p.Places+place] += here * then / float64(len(cells))
			}
		}
	}
	return expected
}
