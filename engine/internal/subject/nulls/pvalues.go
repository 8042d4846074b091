package nulls

import (
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/sample"
)

// PValues are, for each of some descending scores, the chance that some window reaches it.
type PValues struct {
	Scan    *Scan
	Scores  []float64
	session *estimate.Session
}

// Estimate implements subject.PValues. The scores take turns, since each needs a limit for every position.
func (p *PValues) Estimate(ctx context.Context, tolerance float64) (estimates []estimate.Estimate, err error) {
	session, scores := p.session, p.Scores
	for i, score := range scores {
		// A lower score is reached at least as often, which may be all that is needed, or all that there is time for.
		var e estimate.Estimate
		if i > 0 {
			e = estimate.Between(estimates[i-1].Lower, 1)
		}
		switch {
		case i > 0 && score == scores[i-1]:
			e = estimates[i-1]
		case i > 0 && (err != nil || session.Exhausted || session.Method == estimate.Auto && e.Within(tolerance)):
		default:
			var own []estimate.Estimate
			own, err = session.Tails(ctx, &simulator{scan: p.Scan, score: score, session: session}, []linear.Threshold{{Level: levelOf(score)}}, tolerance)
			if own != nil {
				e = own[0]
			} else if i == 0 {
				return nil, err
			}
		}
		estimates = append(estimates, e)
	}
	slices.Reverse(estimates)
	estimate.MakeMonotone(estimates)
	slices.Reverse(estimates)
	return estimates, err
}

// simulator is the estimate.Simulator of one score.
type simulator struct {
	*union  // which Jobs makes, as that can be long work and only there does the time limit hold
	scan    *Scan
	score   float64
	session *estimate.Session
}

func (*simulator) EventOf(t linear.Threshold) sample.Event { return eventOf(t.Level) }

func (s *simulator) Open(t linear.Threshold) (estimate.Row, bool) {
	if math.IsInf(s.score, -1) {
		return estimate.Row{Threshold: t, Estimate: estimate.Certain(1), QuickBounds: estimate.Certain(1)}, false
	}
	return estimate.Row{Threshold: t, Estimate: estimate.AtMost(1), QuickBounds: estimate.AtMost(1)}, true
}

func (s *simulator) Jobs(ctx context.Context, rows []*estimate.Row) (_ []*estimate.Job, err error) {
	if s.union, err = s.scan.newUnion(ctx, s.score); err != nil {
		return nil, err
	}
	session, quick := s.session, s.quickBounds()
	rows[0].Estimate, rows[0].QuickBounds, rows[0].RoundingError = quick, quick, s.blur
	if s.certain || quick.Underflows() {
		return nil, nil
	}
	switch session.Method {
	case estimate.Importance:
		return []*estimate.Job{s.weightedJob(rows)}, nil
	case estimate.MonteCarlo:
		return []*estimate.Job{s.plainJob(rows)}, nil
	case estimate.Local:
		return []*estimate.Job{s.localJob(rows)}, nil
	}
	local, err := s.tryLocal(ctx, rows)
	if local != nil || err != nil {
		return local, err
	}
	return s.chooseWhole(ctx, rows)
}

// tryLocal returns the local method's job, unless whole fields are expected to do better.
// It prices those without preparing them, which takes long on the large fields where it wins.
func (s *simulator) tryLocal(ctx context.Context, rows []*estimate.Row) ([]*estimate.Job, error) {
	session := s.session
	wholeCost := scanCost(&s.layout) + s.family.roughFieldCost()
	if s.coarse || s.clumpCost(s.neighbourhood()) > wholeCost/2 {
		return nil, nil
	}
	local := []*estimate.Job{s.localJob(rows)}
	if err := session.Pilot(ctx, local); err != nil || local[0].Estimates == nil {
		return nil, err
	}
	pilot := session.ForecastOf(local[0], 0)
	if session.Iterations > 0 { // the error is then that of so many replicates, which the approximation must not spoil
		if 2*pilot.Fixed > session.Z()*math.Sqrt(pilot.Variance/float64(session.Iterations)) {
			return nil, nil
		}
		return local, nil
	}
	weighted := estimate.Forecast{Cost: wholeCost, Variance: max(pilot.Variance, estimate.UsualVariance)}
	if session.Best([]estimate.Forecast{pilot, weighted, session.PlainForecast(wholeCost, local[0].Estimates[0].SF)}) != 0 {
		return nil, nil
	}
	return local, nil
}

// chooseWhole returns the cheaper simulation of whole fields.
func (s *simulator) chooseWhole(ctx context.Context, rows []*estimate.Row) ([]*estimate.Job, error) {
	session := s.session
	plain := []*estimate.Job{s.plainJob(rows)}
	if s.coarse {
		return plain, nil
	}
	const likely = 0.5 // a chance at which importance sampling cannot be cheaper
	if s.bound > likely {
		if err := session.Pilot(ctx, plain); err != nil || plain[0].Estimates != nil && plain[0].Estimates[0].SF > likely {
			return plain, err
		}
	}
	weighted := []*estimate.Job{s.weightedJob(rows)}
	if err := session.Pilot(ctx, weighted); err != nil || weighted[0].Estimates == nil {
		return plain, err
	}
	forecasts := []estimate.Forecast{session.ForecastOf(weighted[0], 0), session.PlainForecast(plain[0].Cost(), weighted[0].Estimates[0].SF)}
	return [][]*estimate.Job{weighted, plain}[session.Best(forecasts)], nil
}

func (s *simulator) plainJob(rows []*estimate.Row) *estimate.Job {
	return s.session.PlainJob(rows, s.plan(s.session.Seed, false), nil)
}

func (s *simulator) weightedJob(rows []*estimate.Row) *estimate.Job {
	seed := s.session.Seed
	if s.hasBands() {
		seed = s.session.Stream("bands")
	}
	return &estimate.Job{Rows: rows, Plan: s.plan(seed, true), Reader: &sample.Union{Bound: s.bound}}
}

func (s *simulator) localJob(rows []*estimate.Row) *estimate.Job {
	near, local := s.neighbourhood(), s.forLocalSampler()
	return &estimate.Job{
		Rows: rows, Plan: local.clumpPlan(s.session.Stream("clumps"), near),
		Reader: &sample.Clumps{Union: sample.Union{Bound: local.bound}, Crowding: local.crowding(near)},
	}
}

// Simulation returns the plain simulation of whole fields for a score or, if weighted,
// their importance sampling, as files of format 1 have them: with no bands. It is nil if there is nothing to simulate.
func (s *Scan) Simulation(ctx context.Context, seed uint64, score float64, weighted bool) (*estimate.Job, error) {
	if err := s.classify(ctx, false); err != nil {
		return nil, err
	}
	u, err := s.newUnion(ctx, score)
	if err != nil || u.certain || u.bound == 0 {
		return nil, err
	}
	row := &estimate.Row{Event: eventOf(u.level), RoundingError: u.blur}
	job := &estimate.Job{Rows: []*estimate.Row{row}, Plan: u.plan(seed, weighted), Reader: &sample.Maxima{}}
	if weighted {
		job.Reader = &sample.Union{Bound: u.bound}
	}
	return job, nil
}
