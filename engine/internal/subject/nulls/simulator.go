package nulls

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/sample"
)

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
	quicker, err := s.chooseQuicker(ctx, rows)
	if quicker != nil || err != nil {
		return quicker, err
	}
	return s.chooseWhole(ctx, rows)
}

// chooseQuicker returns the job of the local method or of a sparse field, unless drawing every cell is expected
// to do better. It prices that without preparing it, which takes long on the large fields where the others win.
func (s *simulator) chooseQuicker(ctx context.Context, rows []*estimate.Row) ([]*estimate.Job, error) {
	session, wholeCost := s.session, s.roughCost()
	if s.coarse || s.clumpCost(s.neighbourhood()) > wholeCost/2 {
		return nil, nil
	}
	local := []*estimate.Job{s.localJob(rows)}
	if err := session.Pilot(ctx, local); err != nil || local[0].Estimates == nil {
		return nil, err
	}
	pilot, pValue := session.ForecastOf(local[0], 0), local[0].Estimates[0].SF
	if session.Iterations > 0 { // the error is then that of so many replicates, which the approximation must not spoil
		if 2*pilot.Fixed > session.Z()*math.Sqrt(pilot.Variance/float64(session.Iterations)) {
			return nil, nil
		}
		return local, nil
	}
	choices := [][]*estimate.Job{local, nil, nil}
	forecasts := []estimate.Forecast{
		pilot, {Cost: wholeCost, Variance: max(pilot.Variance, estimate.UsualVariance)}, session.PlainForecast(wholeCost, pValue),
	}
	if sparse := s.sparseJob(rows); sparse != nil {
		choices, forecasts = append(choices, []*estimate.Job{sparse}), append(forecasts, session.PlainForecast(sparse.Cost(), pValue))
	}
	return choices[session.Best(forecasts)], nil
}

// roughCost returns about that of a replicate which draws every cell.
func (s *Scan) roughCost() float64 { return scanCost(&s.layout) + s.family.roughFieldCost() }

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

// sparseJob returns nil unless plain simulation is quickest case by case.
func (s *simulator) sparseJob(rows []*estimate.Row) *estimate.Job {
	plan := s.sparsePlan(s.session.Stream("cases"))
	if plan == nil || plan.Cost(1) > s.roughCost() {
		return nil
	}
	return s.session.PlainJob(rows, plan, nil)
}

func (s *simulator) plainJob(rows []*estimate.Row) *estimate.Job {
	if sparse := s.sparseJob(rows); sparse != nil {
		return sparse
	}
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
