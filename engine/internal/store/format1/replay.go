package format1

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/store"
	"github.com/scanstat/scanstat/kernels"
)

// replay asks for the ranges that the run behind one file asked for. It runs only their cheap starts.
type replay struct {
	*migration
	estimate.Options
	file    *file
	isShard bool

	z         float64
	tolerance float64 // of the call under way
	spent     float64
	piloting  bool
	// exhausted reports that the budget ran out, and incomplete that the file lacked some replicates.
	exhausted, incomplete bool
}

func newReplay(m *migration, f *file, options estimate.Options, isShard bool) *replay {
	return &replay{migration: m, Options: options, file: f, isShard: isShard, z: distuv.UnitNormal.Quantile((1 + options.Confidence) / 2)}
}

// errEnded reports that a checkpoint holds no more.
var errEnded = errors.New("the stored run went no further")

const (
	budget          = 80e9
	usualCandidates = 10
	nameLength      = 16
)

type job struct {
	index      int
	rows       []*estimate.Row
	plan       *kernels.Plan // nil if it could not be made
	reader     sample.Reader
	customCost float64 // for a plan with its own worker
	name       string

	estimates []estimate.Estimate
	tally     *kernels.Tally
	reached   int64
	failed    bool
}

func (j *job) traits(customCost string) []byte {
	p := j.plan
	traits := []any{j.index, len(j.rows), p.Seed, p.Field, p.Wraps, p.LaneBytes, p.Levels, p.Sparse != nil, len(kernels.NewTally(p).Sums)}
	if p.Importance != nil {
		traits = append(traits, p.Importance.Halved, fmt.Sprintf("%.5g", p.Importance.Steps))
	}
	if p.Custom != nil {
		traits = append(traits, customCost)
	} else {
		traits = append(traits, p.Window.Shape)
	}
	text, _ := json.Marshal(traits) // all of which JSON can hold
	return text
}

func (j *job) nameFor(customCost float64) string {
	return digest(j.traits(fmt.Sprintf("%.5g", customCost)))[:nameLength]
}

func (j *job) cost(candidates float64) float64 {
	if j.plan.Custom != nil {
		return j.customCost
	}
	return planCost(j.plan, candidates)
}

func (j *job) candidates() float64 {
	switch {
	case j.plan.Patch == nil || j.plan.Patch.Rejection == nil:
		return 1
	case j.tally == nil || j.tally.Replicates == 0:
		return usualCandidates
	}
	return float64(j.tally.Candidates) / float64(j.tally.Replicates)
}

func (j *job) costNow() float64 { return j.cost(j.candidates()) }

func (j *job) cheapReplicates() int64 {
	return 1 << bits.Len64(uint64((1<<24)/j.cost(usualCandidates))) / 2
}

// simulator is a subject's planning.
type simulator struct {
	live estimate.Simulator // for its events
	open func(linear.Threshold) (estimate.Row, bool)
	jobs func([]*estimate.Row) ([]*job, error)
}

func (r *replay) tails(s simulator, thresholds []linear.Threshold, tolerance float64) ([]estimate.Estimate, error) {
	r.tolerance = tolerance
	byLevel := func(a, b linear.Threshold) int { return cmp.Compare(a.Level, b.Level) }
	distinct := slices.SortedFunc(slices.Values(thresholds), byLevel)
	distinct = slices.CompactFunc(distinct, func(a, b linear.Threshold) bool { return a.Level == b.Level })
	rows := make([]*estimate.Row, len(distinct))
	var open []*estimate.Row
	for i, t := range distinct {
		row, simulate := s.open(t)
		row.Event, rows[i] = s.live.EventOf(t), &row
		if simulate {
			open = append(open, &row)
		}
	}
	if len(open) > 0 {
		jobs, err := s.jobs(open)
		for more := err == nil; more; {
			more, err = r.round(jobs)
		}
		if err != nil {
			return nil, err
		}
		for _, j := range jobs {
			r.note(j)
		}
	}
	if r.incomplete && !r.isShard {
		return nil, errEnded
	}
	ascending := make([]estimate.Estimate, len(rows))
	for i, row := range rows {
		ascending[i] = row.Estimate
	}
	makeMonotone(ascending)
	estimates := make([]estimate.Estimate, len(thresholds))
	for i, t := range thresholds {
		at, _ := slices.BinarySearchFunc(distinct, t, byLevel)
		estimates[i] = ascending[at]
	}
	return estimates, nil
}

func (r *replay) pilot(jobs []*job) error {
	r.piloting = true
	_, err := r.round(jobs)
	r.piloting = false
	return err
}

func (r *replay) round(jobs []*job) (moved bool, _ error) {
	targets, work := make([]int64, len(jobs)), 0.0
	for i, j := range jobs {
		if done, needed := float64(j.reached), r.needed(j); needed > done {
			targets[i] = stopFrom(int64(math.Ceil(min(needed, max(16*done, 1024)))))
			work += float64(targets[i]-j.reached) * j.costNow()
		}
	}
	share := 1.0
	if r.Iterations == 0 && r.TimeLimit == 0 {
		share = min(1, (budget-r.spent)/work)
	}
	for i, j := range jobs {
		target := targets[i]
		if share < 1 && target > j.reached {
			lanes := int64(j.plan.Lanes())
			target, r.exhausted = j.reached+int64(max(0, share)*float64(target-j.reached))/lanes*lanes, true
		}
		if r.Iterations > 0 {
			target = min(target, r.Iterations)
		}
		if target > j.reached {
			if err := r.advance(j, target); err != nil {
				return false, err
			}
			moved = share == 1
		}
	}
	return moved, nil
}

// stopFrom returns the first count from n on at which a run could stop.
func stopFrom(n int64) int64 {
	batches := (n - 1) / 64
	shift := max(0, bits.Len64(uint64(batches))-5)
	return (batches>>shift + 1) << shift * 64
}

func (r *replay) needed(j *job) float64 {
	switch {
	case j.failed:
		return 0
	case r.Iterations > 0 && !r.piloting:
		return float64(r.Iterations)
	case j.estimates == nil:
		return max(256, min(3e5/j.costNow(), 1024))
	}
	most := 0.0
	for _, e := range j.estimates {
		most = max(most, growth(e, r.tolerance))
	}
	if r.incomplete && r.isShard {
		most *= 1.05
	}
	return min(1e14, most*float64(j.tally.Replicates))
}

func (r *replay) advance(j *job, target int64) error {
	if j.tally == nil {
		j.tally, j.name = kernels.NewTally(j.plan), j.nameFor(j.customCost)
		if r.file.ranges[j.name] != nil {
			r.note(j)
		}
	}
	cheap := max(j.reached, min(j.cheapReplicates(), target))
	if cheap > j.reached {
		tally, err := r.cheapStart(j, store.Span{First: j.reached, End: cheap})
		if errors.Is(err, kernels.ErrStalled) || errors.Is(err, runner.ErrTooLarge) {
			j.failed = true
			return nil
		}
		if err != nil {
			return err
		}
		j.tally.Merge(tally)
	}
	gaps, err := cmp.Or(r.file.ranges[j.name], &store.Sample{}).Take(store.Span{First: cheap, End: target}, j.tally)
	if err != nil {
		return err
	}
	r.incomplete = r.incomplete || len(gaps) > 0
	r.spent += float64(target-j.reached) * j.costNow()
	j.reached = target
	r.update(j)
	return nil
}

func (r *replay) update(j *job) {
	if j.tally.Replicates == 0 {
		return
	}
	j.estimates = nil
	for i, row := range j.rows {
		e := r.estimateOf(j.reader.Read(j.tally, i))
		if e.Iterations == 0 {
			j.estimates = append(j.estimates, row.QuickBounds)
			continue
		}
		settle(&e, row)
		j.estimates = append(j.estimates, e)
		if row.Method == e.Method || row.Iterations == 0 || r.Iterations > 0 || halfWidth(e) <= halfWidth(row.Estimate) || within(e, r.tolerance) {
			row.Estimate = e
		}
	}
}

// forecast is a method's cost for a replicate, its relative variance, and its relative fixed error.
type forecast struct{ cost, variance, fixed float64 }

const usualVariance = 1.2

func (r *replay) forecastOf(pilot *job, i int) forecast {
	e := pilot.estimates[i]
	if e.Iterations == 0 {
		return forecast{pilot.costNow(), usualVariance, 0}
	}
	return forecast{pilot.costNow(), math.Pow(e.Simulation/e.SF/r.z, 2) * float64(e.Iterations), fixedError(e) / e.SF}
}

func (r *replay) plainForecast(plain *job, sf float64) forecast {
	return forecast{plain.costNow(), max((1-sf)/sf, 1.5*r.tolerance), 0}
}

func (r *replay) work(f forecast) float64 {
	if room := r.tolerance - 1.25*f.fixed; room > 0 {
		return f.cost * max(256, f.variance*math.Pow(r.z/room, 2))
	}
	return math.Inf(1)
}

func (r *replay) allowance() float64 {
	if r.TimeLimit > 0 {
		return float64(r.TimeLimit)
	}
	return max(budget-r.spent, 1)
}

// best returns the method that was chosen. Ties went to the first in some order.
func (r *replay) best(forecasts map[choice]forecast, order ...choice) choice {
	best, bestError, bestWork := stay, math.Inf(1), math.Inf(1)
	for _, c := range order {
		f, offered := forecasts[c]
		if !offered {
			continue
		}
		work, reached := r.work(f), r.tolerance
		if work > r.allowance() {
			replicates := r.allowance() / f.cost
			if replicates < 64 {
				continue
			}
			reached = max(reached, f.fixed+r.z*math.Sqrt(f.variance/replicates))
		}
		if reached < bestError || reached == bestError && work < bestWork {
			best, bestError, bestWork = c, reached, work
		}
	}
	return best
}

// choice is where a row went after its pilot.
type choice int

const (
	stay choice = iota
	wholeRegion
	plainly
)
