package line

import (
	"context"
	"errors"
	"math"
	"math/bits"

	"github.com/scanstat/scanstat/engine/internal/draw"
	"github.com/scanstat/scanstat/kernels"
)

// Folding simulates a line from its counts in a few pieces, however many events they hold.
//
// A line of H + d windows, with 0 ≤ d < 1, is cut into pieces of lengths d, 1 − d, d, …, d. With N(x)
// events up to x, no window holds k when the paths u ↦ N(i + u) − ik, for whole i, never meet. Given the
// pieces' counts, the chance of that is a product of two determinants, one for each length of piece
// (Karlin and McGregor, 1959; Huntington and Naus, 1975). A replicate draws the counts, and its
// value is the chance of an exceedance given them.
type Folding struct {
	windows int
	lengths [2]float64
	masses  [2]*table // of a piece's count, without the values that are negligible
	// counts returns the sampler of a piece's count, when a length before it has so many events.
	counts      func(piece int, before float64, events int) draw.Count
	independent bool
}

// MostFolded is the longest line that can be folded, in windows.
const MostFolded = 1e5

// Folding returns the simulation of a line.
func (e *Events) Folding(length float64) (*Folding, error) {
	f := &Folding{independent: true}
	f.counts = func(piece int, _ float64, _ int) draw.Count {
		if e.isContinuous() {
			return draw.Poisson(f.lengths[piece] * e.rate)
		}
		return draw.Binomial(math.Round(f.lengths[piece]*e.cells), e.rate/(1+e.rate))
	}
	return f, f.cut(e, length)
}

// Folding returns the simulation of the line. Given their counts, its pieces are those of a Poisson process.
func (s Scattered) Folding() (*Folding, error) {
	f := &Folding{}
	f.counts = func(piece int, before float64, events int) draw.Count {
		return draw.Binomial(s.Trials-float64(events), s.Chance*f.lengths[piece]/(s.Length-float64(s.Chance*before)))
	}
	return f, f.cut(Poisson(s.Trials*s.Chance/s.Length), s.Length)
}

func (f *Folding) cut(e *Events, length float64) error {
	// On average over the counts, a determinant's terms are chances, so rarer values add about this little.
	const negligible = 1e-17
	whole, part := math.Modf(length)
	f.windows, f.lengths = int(whole), [2]float64{part, 1 - part}
	for piece, length := range f.lengths {
		all, err := e.count(length)
		if err != nil {
			return err
		}
		first, end := 0, len(all.mass)
		for all.upTo[first] < negligible {
			first++
		}
		for all.from[end-1] < negligible {
			end--
		}
		f.masses[piece] = &table{first: all.first + first, mass: all.mass[first:end]}
	}
	return nil
}

// Cost returns that of a replicate, as by kernels.Plan.Cost.
func (f *Folding) Cost() float64 {
	return 60 + 90*float64(f.windows)*(1+math.Ceil(f.lengths[0]))
}

// Plan returns the simulation of a level. Its tally has the sums of the replicates' values, in
// units of kernels.WeightUnit, and of their squares.
func (f *Folding) Plan(seed uint64, level int64) *kernels.Plan {
	return &kernels.Plan{Seed: seed, LaneBytes: 8, Levels: []int64{level}, Custom: &kernels.Custom{
		Cost: f.Cost(), Sums: 2,
		NewWorker: func(string) kernels.Worker {
			w := &foldingWorker{Folding: f, seed: seed, k: int(level) + 1, heights: make([]int, 2*f.windows+2)}
			w.samplers = [2]draw.Count{f.counts(0, 0, 0), f.counts(1, 0, 0)}
			return w
		},
	}}
}

type foldingWorker struct {
	*Folding
	seed     uint64
	k        int
	samplers [2]draw.Count
	heights  []int // N at the ends of the pieces
	paths    paths
}

// Tally implements kernels.Worker.
func (w *foldingWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	// Rounding to far fewer digits than a determinant has keeps a machine's last digit out of the tally.
	const resolution = 1 << 24
	for replicate := first; replicate < first+count; replicate++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		stream := draw.At(kernels.Address{Seed: w.seed, Purpose: kernels.ForSparse, Batch: uint64(replicate)})
		value := uint64((1-w.clearChance(&stream))*resolution+stream.Uniform()) * (kernels.WeightUnit / resolution)
		high, low := bits.Mul64(value, value)
		into.Replicates++
		into.Sums[0].Add(value)
		into.Sums[1].Add(low)
		into.Sums[1].High += high
	}
	return nil
}

// Maxima implements kernels.Worker.
func (w *foldingWorker) Maxima(context.Context, int64, []int64) error {
	return errors.New("internal error: a folded line gives no draws of S")
}

// clearChance draws the pieces' counts, and returns the chance that no window exceeds given them.
func (w *foldingWorker) clearChance(stream *draw.Stream) float64 {
	heights := w.heights
	for i := range len(heights) - 1 {
		piece := i % 2
		heights[i+1] = heights[i]
		if w.lengths[piece] == 0 {
			continue
		}
		if !w.independent {
			w.samplers[piece] = w.counts(piece, float64(i/2)+float64(float64(piece)*w.lengths[0]), heights[i])
		}
		heights[i+1] += w.samplers[piece].From(stream)
		if heights[i+1]-heights[max(0, i-1)] >= w.k {
			return 0
		}
	}
	chance := w.paths.apart(heights[1:len(heights)-1], w.k, w.masses[1])
	if w.lengths[0] > 0 && chance > 0 {
		chance *= w.paths.apart(heights, w.k, w.masses[0])
	}
	return chance
}

// paths holds the upper triangle of a Gaussian elimination: for each row, its entries right of
// the diagonal over that on it.
type paths struct {
	upper  []float64
	starts []int
	row    []float64
}

// apart returns the chance that paths never meet, when the i-th runs from ends[2i] − ik to ends[2i+1] − ik.
// That is det P(rise from the i-th start to the j-th end) over the product of its diagonal. The
// matrix is totally positive, so it needs no pivoting; and it is banded, as far paths cannot reach each other.
func (p *paths) apart(ends []int, k int, rise *table) float64 {
	const vanished = 1e-12
	n := len(ends) / 2
	if len(p.row) < n {
		p.row, p.starts = make([]float64, n), make([]int, n+1)
	}
	upper, row, chance := p.upper[:0], p.row, 1.0
	for i, first, end := 0, 0, 0; i < n; i++ {
		start := ends[2*i] - i*k
		for first < i && ends[2*first+1]-first*k-start >= rise.first+len(rise.mass) {
			first++
		}
		for end <= i || end < n && ends[2*end+1]-end*k-start >= rise.first {
			end++
		}
		for j := first; j < end; j++ {
			row[j] = rise.at(ends[2*j+1] - j*k - start)
		}
		diagonal := row[i]
		for j := first; j < i; j++ {
			factor, rest := row[j], row[j+1:]
			for column, entry := range upper[p.starts[j]:p.starts[j+1]] {
				rest[column] -= float64(factor * entry)
			}
		}
		chance *= row[i] / diagonal
		if !(chance > vanished) {
			return 0
		}
		inverse := 1 / row[i]
		for _, entry := range row[i+1 : end] {
			upper = append(upper, entry*inverse)
		}
		p.starts[i+1] = len(upper)
	}
	p.upper = upper
	return min(1, chance)
}
