package format1

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/store"
	"github.com/scanstat/scanstat/engine/internal/subject"
	"github.com/scanstat/scanstat/engine/internal/subject/nulls"
)

// run replays the problem's command.
func (r *replay) run() error {
	session := estimate.NewSession(r.Options) // for the subjects to hold; it simulates nothing
	if r.problem.Command == "test" {
		observation, err := r.subject.(subject.Observable).Observe(r.ctx, session, r.problem.Search)
		if err != nil {
			return err
		}
		return r.test(observation.PValues)
	}
	live, err := r.subject.(subject.Distributed).Distribution(session)
	if err != nil {
		return err
	}
	d := r.planned(live)
	if r.problem.Command == "dist" {
		return r.dist(d)
	}
	for _, alpha := range r.problem.Alphas {
		level, err := r.critical(d, alpha)
		if err != nil {
			return err
		}
		if r.problem.Command == "power" {
			return r.powers(d, d.Value(level))
		}
	}
	return nil
}

func (r *replay) dist(d distribution) error {
	at := r.problem.At
	if len(at) == 0 {
		at = defaultThresholds(d)
	}
	var thresholds []linear.Threshold
	for _, t := range at {
		thresholds = append(thresholds, d.Above(t))
	}
	if r.problem.PMF {
		for _, t := range at {
			thresholds = append(thresholds, d.AtLeast(t))
		}
	}
	_, err := d.tails(thresholds, r.RelError)
	return err
}

func defaultThresholds(d distribution) (at []float64) {
	const mostRows, rarest = 40, 1e-4
	lowLevel, highLevel := d.Span(rarest, rarest)
	least, greatest := d.Support()
	low, high := max(d.Value(lowLevel), least), min(d.Value(highLevel), greatest)
	step := d.Step()
	if high-low > mostRows*step {
		wanted := (high - low) / mostRows
		power := math.Pow10(int(math.Floor(math.Log10(wanted))))
		factors := []float64{1, 2, 5, 10}
		step = power * factors[slices.IndexFunc(factors, func(f float64) bool { return f*power >= wanted || f == 10 })]
	}
	first := math.Floor(low/step + 1e-9)
	for i := 0.0; len(at) == 0 || at[len(at)-1] < high && i <= 2*mostRows; i++ {
		t, _ := strconv.ParseFloat(strconv.FormatFloat((first+i)*step, 'g', 15, 64), 64)
		at = append(at, t)
	}
	return at
}

func (r *replay) test(pValues subject.PValues) error {
	switch p := pValues.(type) {
	case *subject.Tails:
		_, err := r.planned(p.Distribution).tails(p.Thresholds, r.RelError)
		return err
	case *nulls.PValues:
		return r.nullTest(p)
	}
	return nil
}

// nullTest needs no replay, as a score had one of two simulations. Only importance sampling has candidates.
func (r *replay) nullTest(p *nulls.PValues) error {
	for _, score := range p.Scores {
		for _, weighted := range []bool{true, false} {
			unknown := map[string]bool{}
			for _, stored := range r.file.Ranges {
				if r.found[stored.Simulation] == nil && weighted == (stored.Candidates != "0") {
					unknown[stored.Simulation] = true
				}
			}
			if len(unknown) == 0 || math.IsInf(score, -1) {
				continue
			}
			live, err := p.Scan.Simulation(r.ctx, r.Seed, score, weighted)
			if live != nil {
				err = r.recognize(&job{rows: live.Rows, plan: live.Plan, reader: live.Reader}, unknown)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *replay) powers(d distribution, critical float64) error {
	const otherStream = 1 << 52
	stored := map[string]bool{}
	for name := range r.file.ranges {
		stored[name] = true
	}
	for i, model := range r.problem.ClusterModels {
		plan, err := r.subject.(subject.Plantable).Alternative(r.Seed^otherStream, i, d.Above(critical))
		if err != nil {
			return err
		}
		row := &estimate.Row{Event: sample.Event{Of: sample.WithCluster + model, At: critical}}
		if err := r.recognize(&job{index: i, rows: []*estimate.Row{row}, plan: plan, reader: &sample.Maxima{}}, stored); err != nil {
			return err
		}
	}
	return nil
}

// recognize notes a job, and runs its cheap start, if it has one of some names.
func (r *replay) recognize(j *job, names map[string]bool) (err error) {
	if j.plan.Custom != nil {
		j.customCost = costInName(j, names)
	}
	j.name = j.nameFor(j.customCost)
	if !names[j.name] {
		return nil
	}
	r.note(j)
	if cheap := j.cheapReplicates(); cheap > 0 {
		_, err = r.cheapStart(j, store.Span{End: cheap})
	}
	return err
}

// costInName returns the cost with which a plan that has its own worker gets one of some names.
// They hold five digits of it, so if today's formula does not give those, all that are near it are tried.
func costInName(j *job, names map[string]bool) float64 {
	const nearestDecades = 2 // on each side
	today := j.plan.Custom.Cost
	if names[j.nameFor(today)] {
		return today
	}
	before, after, _ := strings.Cut(string(j.traits("?")), "?")
	middle := int(math.Floor(math.Log10(today)))
	for decade := middle - nearestDecades; decade <= middle+nearestDecades; decade++ {
		for digits := 10_000; digits < 100_000; digits++ {
			cost := float64(digits) * math.Pow10(decade-4)
			if names[digest([]byte(before + strconv.FormatFloat(cost, 'g', 5, 64) + after))[:nameLength]] {
				return cost
			}
		}
	}
	return today
}
