package power

import (
	"context"
	"fmt"
	"math"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/sample"
)

// Test is the one whose power is wanted.
type Test struct {
	Null            estimate.Distribution
	Alpha, Critical float64
	Size            estimate.Estimate
}

// The powers share no random numbers with the critical value that they depend on, or with the null in a box.
const (
	clusterStream = 1 << 52
	nullStream    = 1 << 51
)

// study is the search for the powers of one test.
type study struct {
	*estimate.Session
	Test
	scene     *Scene
	threshold linear.Threshold
	laws      []string
	near      estimate.Estimate // as in joint
	// For each law: the margin that it is simulated with, and a rough chance in the box of margin 1.
	margins []int
	rough   []estimate.Estimate
}

// Find returns the power against each of the cluster's laws, which are given by their spellings.
// When the context ends it returns what it has, or nothing, with the context's error.
func Find(ctx context.Context, session *estimate.Session, scene *Scene, laws []string, test Test) ([]estimate.Estimate, error) {
	s := &study{
		Session: session, Test: test, scene: scene, threshold: test.Null.Above(test.Critical),
		laws: laws, near: estimate.Between(0, 1), margins: make([]int, len(laws)),
	}
	if err := s.chooseMargins(ctx); err != nil {
		return nil, err
	}
	if err := s.refineNull(ctx); err != nil {
		return nil, err
	}
	trials := make([]estimate.Trial, len(laws))
	for i, margin := range s.margins {
		var err error
		if trials[i], err = s.trial(i, margin); err != nil {
			return nil, err
		}
		trials[i].Room = func(e *estimate.Estimate) float64 { return s.RelError * estimate.PowerScale(e.SF) }
		if margin != WholeRegion {
			j := s.joint(i, margin)
			trials[i].Room = func(e *estimate.Estimate) float64 { return j.room(e, s.RelError) }
		}
	}
	powers, err := s.Chances(ctx, trials)
	for i, margin := range s.margins {
		if margin == WholeRegion {
			continue
		}
		if powers[i].Iterations == 0 && margin == 1 { // the time or the budget has run out
			powers[i] = s.rough[i]
		}
		powers[i], _ = s.joint(i, margin).power(&powers[i])
	}
	return powers, err
}

func (s *study) trial(law, margin int) (estimate.Trial, error) {
	stream, of := uint64(nullStream), "null"
	if law != NoCluster {
		stream, of = clusterStream, sample.WithCluster+s.laws[law]
	}
	if margin != WholeRegion {
		of = fmt.Sprint(sample.InBox, margin, ":", of)
	}
	plan, err := s.scene.Simulation(s.Seed^stream, law, margin, s.threshold)
	return estimate.Trial{Plan: plan, Event: sample.Event{Of: of, At: s.Test.Critical}}, err
}

func (s *study) joint(law, margin int) *joint {
	j := &joint{Scene: s.scene, margin: margin, size: s.Size, near: s.near}
	if s.scene.Spillover != nil {
		j.spillover = s.scene.Spillover(law, margin, s.threshold)
	}
	return j
}

// refineNull makes the null's tails, in the region and in a box, as precise as the powers need them.
func (s *study) refineNull(ctx context.Context) error {
	const sizeShare, nearShare = 0.7, 0.3 // of a power's error, with which they add in quadrature
	sizeRoom, nearRoom := math.Inf(1), math.Inf(1)
	for i, margin := range s.margins {
		if margin == WholeRegion {
			continue
		}
		power, others := s.joint(i, margin).power(&s.rough[i])
		wanted := s.RelError * estimate.PowerScale(power.Lower)
		slope := max(1-s.rough[i].Lower, 1-almostSure) // of the power in either tail
		left := max(wanted/2, wanted-others.fixed) / slope
		sizeRoom = min(sizeRoom, wanted*sizeShare/slope, s.Size.Error()-s.Size.Simulation+sizeShare*left)
		if margin == 2 {
			nearRoom = min(nearRoom, nearShare*left)
		}
	}
	if s.Size.Error() > sizeRoom && s.Iterations == 0 {
		sizes, err := s.Null.Tails(ctx, []linear.Threshold{s.threshold}, sizeRoom/s.Size.SF)
		if err != nil {
			return err
		}
		if sizes[0].Error() < s.Size.Error() {
			s.Size = sizes[0]
		}
	}
	if s.near.Error() <= nearRoom {
		return nil
	}
	return s.findNear(ctx, s.Chances, func(*estimate.Estimate) float64 { return nearRoom })
}

// findNear improves near, by Session.Chances or Session.Survey.
func (s *study) findNear(ctx context.Context, run func(context.Context, []estimate.Trial) ([]estimate.Estimate, error), room func(*estimate.Estimate) float64) error {
	trial, err := s.trial(NoCluster, 2)
	if err != nil {
		return nil //nolint:nilerr // a box that is too large to simulate leaves the bound that needs none
	}
	trial.Room = room
	found, err := run(ctx, []estimate.Trial{trial})
	if found[0].Error() < s.near.Error() {
		s.near = found[0]
	}
	return err
}
