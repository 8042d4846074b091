package areas

import (
	"context"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/problem/areal"
	"github.com/scanstat/scanstat/engine/internal/subject"
	"github.com/scanstat/scanstat/kernels"
)

// Subject offers test, critical and power.
type Subject struct {
	scan         *Scan
	distribution *Distribution
}

// NewSubject checks the method, and lays out the problem's cylinders, which can take some seconds.
func NewSubject(ctx context.Context, p *areal.Problem, options estimate.Options) (*Subject, error) {
	if err := estimate.NewSession(options).CheckMethod(methodsOf(p.Model)...); err != nil {
		return nil, err
	}
	scan, err := New(ctx, p, options.Runner.Threads)
	return &Subject{scan: scan}, err
}

// Distribution implements subject.Distributed.
func (s *Subject) Distribution(session *estimate.Session) (estimate.Distribution, error) {
	s.distribution = s.scan.Distribution(session)
	return s.distribution, nil
}

// Alternative implements subject.Plantable.
func (s *Subject) Alternative(seed uint64, i int, critical linear.Threshold) (*kernels.Plan, error) {
	planted := s.scan.Planted
	if _, size := s.scan.contents(planted.Places, planted.First, planted.End); size == 0 {
		return nil, input.Errorf("cluster_locations", "", "nobody is at risk in the cluster")
	}
	return s.distribution.Plant(planted, planted.Risks[i], seed, critical), nil
}

// Observe implements subject.Observable.
func (s *Subject) Observe(ctx context.Context, session *estimate.Session, search problem.Search) (*subject.Observation, error) {
	found, err := s.scan.Clusters(ctx, search.MaxClusters)
	if err != nil {
		return nil, err
	}
	distribution, describer := s.scan.Distribution(session), newDescriber(s.scan)
	tails := &subject.Tails{Distribution: distribution}
	observation := &subject.Observation{
		PValues: tails, Null: string(s.scan.Model), NullSource: s.scan.ModelSource, Conditional: true,
		Total: describer.total, Areas: &subject.Areas{Locations: describer.locations()},
	}
	for rank, c := range found {
		observation.Clusters = append(observation.Clusters, describer.cluster(c, rank))
		tails.Thresholds = append(tails.Thresholds, distribution.AtLeast(c.Score))
	}
	if found == nil { // the statistic is 0, as it is or more in every field
		observation.Clusters, tails.Thresholds = []subject.Cluster{{}}, []linear.Threshold{distribution.Above(-1)}
	}
	if s.scan.Prospective {
		observation.Areas.DaysBetweenScans = s.scan.Timeline.IntervalDays()
	}
	return observation, nil
}
