// Package chains is the subject of the largest number of ones in a window, on a line of 0s and 1s that follow a Markov chain.
package chains

import (
	"context"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/markov"
	"github.com/scanstat/scanstat/engine/internal/memory"
	"github.com/scanstat/scanstat/engine/internal/power"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/subject"
	"github.com/scanstat/scanstat/kernels"
)

// Subject is the scan of a problem.
type Subject struct {
	*problem.ChainSums
	// newScan is NewScan with the request's context, which Distribution is not given.
	newScan func(*estimate.Session) (*Scan, error)
}

// New returns the subject of a problem.
func New(ctx context.Context, p *problem.ChainSums) *Subject {
	return &Subject{p, func(s *estimate.Session) (*Scan, error) { return NewScan(ctx, s, p.Model.Chain, p.Window) }}
}

func (p *Subject) cells() int64 { return int64(p.Geometry.Region[0]) }

// Distribution implements subject.Distributed.
func (p *Subject) Distribution(s *estimate.Session) (estimate.Distribution, error) {
	scan, err := p.newScan(s)
	if err != nil {
		return nil, err
	}
	return scan.On(p.cells()), nil
}

// line returns so many of the region's cells, round a cluster that follows the i-th of its chains, if there is one.
func (p *Subject) line(cells int64, i int) *markov.Line {
	line := &markov.Line{Chain: p.Model.Chain, Cells: cells}
	if i != power.NoCluster && p.ClusterCells > 0 {
		line.Cluster, line.Inside, line.Skipped = int64(p.ClusterCells), p.ClusterChains[i], p.cells()-cells
	}
	return line
}

// Scene implements subject.Stationary. Windows are as good as independent once the chain's memory lies between them.
func (p *Subject) Scene() (*power.Scene, error) {
	const negligible = 1e-9 // beside the error of any simulation
	region := float64(p.cells())
	axis := power.Axis{Region: region, Cluster: float64(p.ClusterCells), Reach: min(region-1, float64(p.Window-1)+p.Model.Chain.Memory(negligible))}
	return &power.Scene{
		Axes: []power.Axis{axis}, Associated: p.Model.Chain.Correlation() >= 0 && !slices.ContainsFunc(p.ClusterChains, alternates),
		Simulation: func(seed uint64, clusterLaw, margin int, critical linear.Threshold) (*kernels.Plan, error) {
			return p.line(int64(axis.Box(margin)), clusterLaw).Sums(seed, p.Window, []int64{critical.Level}), nil
		},
	}, nil
}

// alternates reports a chain in which a 1 makes the next less likely, so that exceedances need not favour each other.
func alternates(c *law.Chain) bool { return c.Correlation() < 0 }

// Draw implements subject.Drawable.
func (p *Subject) Draw(ctx context.Context, s *estimate.Session, draws problem.Draws) (*subject.Drawn, error) {
	line, seed := p.line(p.cells(), 0), s.Stream(law.Markov)
	if !draws.Field {
		return subject.DrawMaxima(ctx, s, line.Sums(seed, p.Window, nil), draws.Count, estimate.Counts{}.Value)
	}
	cells, origin, err := line.Field(ctx, seed)
	drawn := &subject.Drawn{Field: array.Array{Shape: p.Geometry.Region, Values: cells}}
	if line.Cluster > 0 {
		drawn.ClusterOrigin = []float64{float64(origin)}
	}
	return drawn, err
}

// Observe implements subject.Observable. It looks for low clusters as the high ones of the zeros.
func (p *Subject) Observe(ctx context.Context, s *estimate.Session, search problem.Search) (*subject.Observation, error) {
	const bytesOfCell = 8 + 4 // as a float, and in the windows' counts
	if err := memory.Check(bytesOfCell * int(p.cells())); err != nil {
		return nil, err
	}
	cells, err := p.Data.Floats("data")
	if err != nil {
		return nil, err
	}
	if err := law.CheckBinary(p.Model, cells, array.CellNamer(p.Geometry.Region)); err != nil {
		return nil, err
	}
	sought := 1.0
	if search.Low {
		sought = 0
	}
	found, err := fullest(ctx, cells, sought, p.Window, search.MaxClusters)
	if err != nil {
		return nil, err
	}
	null, source := law.FitChain(p.Model, cells, found[0].start, p.Window)
	scanned := null
	if search.Low {
		scanned = null.Flipped()
	}
	scan, err := NewScan(ctx, s, scanned, p.Window)
	if err != nil {
		return nil, err
	}

	tails, window := &subject.Tails{Distribution: scan.On(p.cells())}, float64(p.Window)
	observation := &subject.Observation{PValues: tails, Null: null.Spec, NullSource: source, Total: floats.Sum(cells)}
	for _, peak := range found {
		tails.Thresholds = append(tails.Thresholds, tails.Distribution.AtLeast(float64(peak.count)))
		sum := floats.Sum(cells[peak.start:][:p.Window])
		observation.Clusters = append(observation.Clusters, subject.Cluster{
			Origin: []float64{float64(peak.start)}, Extent: []float64{window}, Window: strconv.Itoa(p.Window),
			Sum: sum, Statistic: sum, Expected: window * null.Stationary()[1],
		})
	}
	return observation, nil
}

type peak struct{ start, count int }

// fullest returns up to so many windows that share no cell and hold the most of a value, the earlier first among equals.
func fullest(ctx context.Context, cells []float64, value float64, window, most int) (found []peak, _ error) {
	const struckOut = -1
	counts, count := make([]int32, len(cells)-window+1), int32(0)
	for i, cell := range cells {
		if cell == value {
			count++
		}
		if i >= window && cells[i-window] == value {
			count--
		}
		counts[max(0, i-window+1)] = count
	}
	for len(found) < most && ctx.Err() == nil {
		largest := slices.Max(counts)
		if largest == struckOut {
			break
		}
		start := slices.Index(counts, largest)
		found = append(found, peak{start, int(largest)})
		for i := max(0, start-window+1); i < min(len(counts), start+window); i++ {
			counts[i] = struckOut
		}
	}
	return found, ctx.Err()
}
