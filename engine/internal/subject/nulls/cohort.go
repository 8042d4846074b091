package nulls

import (
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/sample"
)

// cohort is some ascending rows that one simulation serves. Its union is that of the first, within which the others lie.
type cohort struct {
	*union
	scan    *Scan // with the classes that serve any score, which preparing the union may replace
	session *estimate.Session
	rows    []*estimate.Row
	reaches []float64 // for each row
	// later holds the events of each row after the first, where the classes are few and each has one limit.
	later [][]event
}

// joined returns some ascending cohorts as one.
func joined(cohorts []*cohort) *cohort {
	all := &cohort{union: cohorts[0].union, scan: cohorts[0].scan, session: cohorts[0].session}
	for _, c := range cohorts {
		all.rows, all.reaches = append(all.rows, c.rows...), append(all.reaches, c.reaches...)
	}
	return all
}

func (c *cohort) levels() (levels []int64) {
	for _, row := range c.rows {
		levels = append(levels, row.Level)
	}
	return levels
}

// reached returns how many of the rows an event of the first belongs to, from its oriented sum.
func (c *cohort) reached(window, index int, sum int32) int {
	if len(c.later) < len(c.rows)-1 {
		return max(1, countUpTo(c.reaches, c.scoreAt(window, index, sum)))
	}
	class := c.scan.classOf[window][index]
	for i, events := range c.later {
		e := &events[class]
		if !e.isPossible() || float64(sum) < e.sign*e.limit {
			return i + 1
		}
	}
	return len(c.rows)
}

// add takes in a row that is rarer than those so far, with its union.
func (c *cohort) add(row *estimate.Row, u *union) {
	const mostEvents, mostRows = 1 << 12, 16
	c.rows, c.reaches = append(c.rows, row), append(c.reaches, u.reach)
	if len(u.events) <= mostEvents && len(c.rows) <= mostRows && !u.hasBands() {
		c.later = append(c.later, u.events)
	}
}

// countUpTo returns how many of some ascending numbers are at most x.
func countUpTo(ascending []float64, x float64) int {
	count, _ := slices.BinarySearch(ascending, math.Nextafter(x, math.Inf(1)))
	return count
}

// choose returns the job of the session's method, or nil if there proves to be nothing to simulate.
func (c *cohort) choose(ctx context.Context) (*estimate.Job, error) {
	if err := c.prepare(ctx); err != nil {
		return nil, err
	}
	if !c.describe(c.rows[0]) {
		for _, row := range c.rows {
			c.describe(row)
		}
		return nil, nil
	}
	switch c.session.Method {
	case estimate.Importance:
		return c.weightedJob(), nil
	case estimate.MonteCarlo:
		return c.plainJob(ctx)
	case estimate.Local:
		if c.isDominated() {
			return c.weightedJob(), nil
		}
		if math.IsInf(c.localCost(), 1) {
			return nil, input.Errorf("method", estimate.Local, "it is not available for a two-sided test with the model empirical")
		}
		return c.localJob(), nil
	}
	quicker, err := c.chooseQuicker(ctx)
	if quicker != nil || err != nil {
		return quicker, err
	}
	return c.chooseWhole(ctx)
}

// forecastOf returns the worst that a pilot says of any row.
func (c *cohort) forecastOf(pilot *estimate.Job) estimate.Forecast {
	worst := c.session.ForecastOf(pilot, 0)
	for i := range c.rows {
		own := c.session.ForecastOf(pilot, i)
		worst.Variance, worst.Fixed = max(worst.Variance, own.Variance), max(worst.Fixed, own.Fixed)
	}
	return worst
}

// rarestOf returns a pilot's chance for the last row.
func rarestOf(pilot *estimate.Job) float64 { return pilot.Estimates[len(pilot.Estimates)-1].SF }

// chooseQuicker returns the job of the local method or of a sparse field, unless drawing every cell is expected
// to do better. It prices that without preparing it, which takes long on the large fields where the others win.
func (c *cohort) chooseQuicker(ctx context.Context) (*estimate.Job, error) {
	session, wholeCost := c.session, c.roughCost()
	if c.coarse || c.isDominated() || c.localCost() > wholeCost/2 {
		return nil, nil
	}
	local := c.localJob()
	if err := session.Pilot(ctx, []*estimate.Job{local}); err != nil || local.Estimates == nil {
		return nil, err
	}
	best := c.quickerByPilot(local, wholeCost)
	// A first pilot of boxes has few places, and so overstates their variance. A second costs little beside whole fields.
	const farCheaper = 8
	if best == nil && c.drawsBoxes() && session.Iterations == 0 && farCheaper*local.Cost() < wholeCost {
		if err := session.Pilot(ctx, []*estimate.Job{local}); err != nil {
			return nil, err
		}
		best = c.quickerByPilot(local, wholeCost)
	}
	return best, nil
}

// quickerByPilot is chooseQuicker, once the local job has run.
func (c *cohort) quickerByPilot(local *estimate.Job, wholeCost float64) *estimate.Job {
	session, pilot, pValue := c.session, c.forecastOf(local), rarestOf(local)
	if session.Iterations > 0 { // the error is then that of so many replicates, which the approximation must not spoil
		if 2*pilot.Fixed > session.Z()*math.Sqrt(pilot.Variance/float64(session.Iterations)) {
			return nil
		}
		return local
	}
	choices := []*estimate.Job{local, nil, nil}
	forecasts := []estimate.Forecast{
		pilot, {Cost: wholeCost, Variance: max(pilot.Variance, estimate.UsualVariance)}, session.PlainForecast(wholeCost, pValue),
	}
	if sparse := c.sparseJob(); sparse != nil {
		choices, forecasts = append(choices, sparse), append(forecasts, session.PlainForecast(sparse.Cost(), pValue))
	}
	return choices[session.Best(forecasts)]
}

// roughCost returns about that of a replicate which draws every cell.
func (s *Scan) roughCost() float64 { return scanCost(&s.layout) + s.family.roughFieldCost() }

// chooseWhole returns the cheaper simulation of whole fields.
func (c *cohort) chooseWhole(ctx context.Context) (*estimate.Job, error) {
	session := c.session
	plain, err := c.plainJob(ctx)
	if c.coarse || err != nil {
		return plain, err
	}
	const likely = 0.5 // a chance at which importance sampling cannot be cheaper
	if c.bound > likely {
		if err := session.Pilot(ctx, []*estimate.Job{plain}); err != nil || plain.Estimates != nil && rarestOf(plain) > likely {
			return plain, err
		}
	}
	weighted := c.weightedJob()
	if err := session.Pilot(ctx, []*estimate.Job{weighted}); err != nil || weighted.Estimates == nil {
		return plain, err
	}
	forecasts := []estimate.Forecast{c.forecastOf(weighted), session.PlainForecast(plain.Cost(), rarestOf(weighted))}
	return []*estimate.Job{weighted, plain}[session.Best(forecasts)], nil
}

// sparseJob returns nil unless plain simulation is quickest case by case.
func (c *cohort) sparseJob() *estimate.Job {
	if len(c.rows) > 1 {
		return nil
	}
	plan := c.sparsePlan(c.session.Stream("cases"))
	if plan == nil || plan.Cost(1) > c.roughCost() {
		return nil
	}
	return c.session.PlainJob(c.rows, plan, nil)
}

func (c *cohort) plainJob(ctx context.Context) (*estimate.Job, error) {
	if len(c.rows) > 1 {
		plan, err := c.scan.maximaPlan(ctx, c.session.Stream("largest scores"), c.unplanted(), c.reaches)
		if err != nil {
			return nil, err
		}
		plan.Levels = c.levels()
		return c.session.PlainJob(c.rows, plan, nil), nil
	}
	if sparse := c.sparseJob(); sparse != nil {
		return sparse, nil
	}
	return c.session.PlainJob(c.rows, c.plan(c.session.Seed, false), nil), nil
}

func (c *cohort) weightedJob() *estimate.Job {
	if len(c.rows) > 1 {
		return &estimate.Job{Rows: c.rows, Plan: c.nestedPlan(c.session.Stream("nested")), Reader: &sample.Nested{Union: sample.Union{Bound: c.bound}}}
	}
	seed := c.session.Seed
	if c.hasBands() {
		seed = c.session.Stream("bands")
	}
	return &estimate.Job{Rows: c.rows, Plan: c.plan(seed, true), Reader: &sample.Union{Bound: c.bound}}
}

// drawsBoxes reports that the local method draws a batch at one place. With one window and one row, a place
// for each replicate costs little more, and has a bound that is proved.
func (c *cohort) drawsBoxes() bool {
	_, canBox := c.family.(boxFamily)
	_, canScatter := c.family.(localFamily)
	return canBox && (!canScatter || len(c.windows) > 1 || c.kept != nil)
}

// localCost returns that of a replicate of localJob, or +Inf if there is no such job.
func (c *cohort) localCost() float64 {
	switch {
	case c.drawsBoxes():
		return c.boxCost(c.neighbourhood())
	case len(c.signs) > 1:
		return math.Inf(1)
	}
	return c.clumpCost(c.neighbourhood())
}

func (c *cohort) localJob() *estimate.Job {
	near := c.neighbourhood()
	if c.drawsBoxes() {
		const fewestPlaces = 32 // from which to judge how much they differ
		emphasis := c.newEmphasis(near)
		return &estimate.Job{
			Rows: c.rows, Plan: c.boxPlan(c.session.Stream("boxes"), near, emphasis), Fewest: fewestPlaces * lanes,
			Reader: &sample.Boxes{Bound: emphasis.bound, Crowding: emphasis.crowding, Attraction: c.attraction(), Batch: lanes},
		}
	}
	local := c.forLocalSampler()
	return &estimate.Job{
		Rows: c.rows, Plan: local.clumpPlan(c.session.Stream("clumps"), near),
		Reader: &sample.Clumps{Union: sample.Union{Bound: local.bound}, Crowding: local.crowding(near)},
	}
}
