// Package subject says what a kind of scan offers to the commands. Each package
// below it takes one kind of typed problem, and implements those of these interfaces that it can.
package subject

import (
	"context"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/power"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/kernels"
)

// Distributed has a law under the null, for dist and critical.
type Distributed interface {
	// Distribution checks the session's method, and returns the law of S by it.
	Distribution(s *estimate.Session) (estimate.Distribution, error)
}

// Plantable can hold a cluster, for power.
type Plantable interface {
	Distributed
	// Alternative returns the plain simulation, with one level, of a field whose
	// cluster follows the i-th of its laws. Distribution has been called.
	Alternative(seed uint64, i int, critical linear.Threshold) (*kernels.Plan, error)
}

// Stationary is a Plantable whose null is the same everywhere, so that a power needs only a box round the cluster.
type Stationary interface {
	Scene() (*power.Scene, error)
}

// Observable has data, for test.
type Observable interface {
	// Observe checks the session's method, fits the null, and finds the clusters.
	Observe(ctx context.Context, s *estimate.Session, search problem.Search) (*Observation, error)
}

// Observation is what a test finds before it simulates.
type Observation struct {
	Clusters []Cluster // best first; at least one
	PValues  PValues
	// Null is the spelling of the law, with what was fitted, and NullSource is given, fitted or chosen.
	Null, NullSource string
	Correlation      string // its spelling, with what was fitted; empty for independent cells
	Total            float64
	Missing          int
	Conditional      bool
	Areas            *Areas // nil for other subjects
}

// Cluster has the fields of engine.Cluster that do not come from its p-value.
type Cluster struct {
	Origin, Extent           []float64
	Window                   string
	Sum, Expected, Statistic float64
	Events                   []int
	Area                     *AreaCluster // nil for other subjects
}

// PValues are those of an observation's clusters.
type PValues interface {
	// Estimate returns one for each cluster. When the context ends it returns
	// what it has, or nothing, with the context's error.
	Estimate(ctx context.Context, tolerance float64) ([]estimate.Estimate, error)
}

// Tails are p-values that are the tails of a distribution.
type Tails struct {
	Distribution estimate.Distribution
	Thresholds   []linear.Threshold
}

// Estimate implements PValues.
func (t *Tails) Estimate(ctx context.Context, tolerance float64) ([]estimate.Estimate, error) {
	return t.Distribution.Tails(ctx, t.Thresholds, tolerance)
}

// Drawable can be simulated for its own sake, for sample.
type Drawable interface {
	// Draw takes its seed and its runner from the session.
	Draw(ctx context.Context, s *estimate.Session, draws problem.Draws) (*Drawn, error)
}

// Drawn holds values of S, a field of cells, or a pattern of points.
type Drawn struct {
	Values        []float64
	Field, Points array.Array
	ClusterOrigin []float64
}

// DrawMaxima returns the values of S in the first replicates of a plan.
func DrawMaxima(ctx context.Context, s *estimate.Session, plan *kernels.Plan, count int64, value func(level int64) float64) (*Drawn, error) {
	work := runner.Range{Plan: plan, Count: count, Cost: plan.Cost(1), Meter: s.Meter}
	s.Meter.Expect(float64(count) * work.Cost)
	levels, err := s.Runner.Maxima(ctx, work)
	if err != nil {
		return nil, err
	}
	return &Drawn{Values: ValuesOf(levels, value)}, nil
}

// ValuesOf returns the value of each level.
func ValuesOf(levels []int64, value func(level int64) float64) []float64 {
	values := make([]float64, len(levels))
	for i, level := range levels {
		values[i] = value(level)
	}
	return values
}
