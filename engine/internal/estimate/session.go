package estimate

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/store"
)

// Options say how to estimate. They have been checked, and have no defaults.
type Options struct {
	Method     string
	RelError   float64
	Iterations int64         // 0 to stop at RelError
	TimeLimit  time.Duration // 0 for the budget of work
	Confidence float64
	// LowerTail makes tolerances, and the levels of critical values, those of the cdf.
	LowerTail bool
	// Negated says that a subject's values are those of −S, so that its messages must turn them back.
	Negated bool
	Seed    uint64 // which NewSession replaces by that of the ledger's generation
	Runner  *runner.Runner
	Meter   *runner.Meter
	Ledger  *store.Ledger // optional
}

const (
	// MaxIterations is the most replicates of one simulation.
	MaxIterations = 1e14
)

// Session answers the questions of one request, from one budget.
type Session struct {
	Options
	deadline time.Time
	spent    float64

	tolerance float64                 // of the call under way
	rowRoom   func(*Estimate) float64 // as set by WithRoom
	trialEnd  float64                 // the work spent at which that call may be given up
	piloting  bool
	recalling bool // the call is answered from earlier samples alone
	staged    bool // the call is a stage in the ledger

	earlier  map[sample.Event][]*evidence // of earlier generations, one for each stream
	recalled []*recalledSample

	// Exhausted reports that the budget or the time limit cut some run short.
	Exhausted bool
	// Lacking is the work that the last run to be cut short still needed, as by Plan.Cost.
	Lacking float64
	// Failures are why simulations could not be run. Their rows keep wider errors.
	Failures []error
	// Warnings are those of the subject.
	Warnings []string
}

// NewSession starts the clock.
func NewSession(options Options) *Session {
	s := &Session{Options: options, deadline: time.Now().Add(options.TimeLimit)}
	if s.Ledger != nil && s.Ledger.Generation() > 0 {
		s.Seed = s.Stream(fmt.Sprint("generation ", s.Ledger.Generation()))
	}
	return s
}

// Stream returns a seed whose random numbers are independent of those of Seed, and of
// any other name. A sampler that is new, or has been changed, takes a name of its own.
func (s *Session) Stream(name string) uint64 {
	const seedBits = 53
	digest := sha256.Sum256(fmt.Append(nil, s.Seed, " ", name))
	return binary.BigEndian.Uint64(digest[:]) >> (64 - seedBits)
}

// Warn adds a warning.
func (s *Session) Warn(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
}

// CheckMethod refuses a method that is neither auto nor among those given.
func (s *Session) CheckMethod(methods ...string) error {
	if s.Method == Auto || slices.Contains(methods, s.Method) {
		return nil
	}
	return input.Errorf("method", s.Method, "want one of auto, %s for this problem", strings.Join(methods, ", "))
}

// Failed reports whether an error is more than the context's end, after which there are still estimates.
func Failed(ctx context.Context, err error) bool { return err != nil && !errors.Is(err, ctx.Err()) }

// Judged returns the side of an estimate that tolerances apply to, as its SF.
func (s *Session) Judged(e *Estimate) *Estimate {
	if s.LowerTail {
		return new(e.Complement())
	}
	return e
}

// OnOtherTail calls a function with tolerances applying to the opposite side.
func (s *Session) OnOtherTail(call func()) {
	s.LowerTail = !s.LowerTail
	defer func() { s.LowerTail = !s.LowerTail }()
	call()
}

// Z returns the half-width of an interval at the session's confidence, in standard errors.
func (s *Session) Z() float64 { return zOf(s.Confidence) }

func zOf(confidence float64) float64 { return distuv.UnitNormal.Quantile((1 + confidence) / 2) }

// Simulator is a statistic whose tails a session can simulate.
type Simulator interface {
	// EventOf returns what a threshold stands for, in the user's units.
	EventOf(t linear.Threshold) sample.Event
	// Open returns a row whose Estimate is its QuickBounds, and whether to simulate it.
	Open(t linear.Threshold) (row Row, simulate bool)
	// Jobs returns the simulations for ascending rows. It may call Pilot.
	Jobs(ctx context.Context, rows []*Row) ([]*Job, error)
}

// Tails is Distribution.Tails for a simulator.
func (s *Session) Tails(ctx context.Context, simulator Simulator, thresholds []linear.Threshold, tolerance float64) ([]Estimate, error) {
	s.tolerance = tolerance
	byLevel := func(a, b linear.Threshold) int { return cmp.Compare(a.Level, b.Level) }
	distinct := slices.CompactFunc(slices.SortedFunc(slices.Values(thresholds), byLevel),
		func(a, b linear.Threshold) bool { return a.Level == b.Level })
	rows := make([]Row, len(distinct))
	var open []*Row
	for i, t := range distinct {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if s.TimeLimit > 0 && time.Now().After(s.deadline) && i > 0 {
			rows[i], s.Exhausted = Row{Threshold: t, Estimate: AtMost(rows[i-1].Upper)}, true
			continue
		}
		var simulate bool
		rows[i], simulate = simulator.Open(t)
		rows[i].Event, rows[i].room = simulator.EventOf(t), s.rowRoom
		if !s.answerFromEarlier(&rows[i]) && simulate {
			open = append(open, &rows[i])
		}
	}
	var err error
	if len(open) > 0 {
		err = s.simulate(ctx, func(ctx context.Context) ([]*Job, error) { return simulator.Jobs(ctx, open) })
	}

	ascending := make([]Estimate, len(rows))
	for i := range rows {
		if rows[i].Method == Bounds { // no job has run for it
			s.answerFromEarlier(&rows[i])
		}
		ascending[i] = rows[i].Estimate
	}
	MakeMonotone(ascending)
	estimates := make([]Estimate, len(thresholds))
	for i, t := range thresholds {
		at, _ := slices.BinarySearchFunc(distinct, t, byLevel)
		if estimates[i] = ascending[at]; estimates[i].Method == Exact && t != distinct[at] {
			own, _ := simulator.Open(t) // which tells apart thresholds that share a level
			estimates[i] = own.Estimate
		}
	}
	return estimates, err
}

// Pilot gives each job a short first run, to choose a method by.
func (s *Session) Pilot(ctx context.Context, jobs []*Job) error {
	s.piloting = true
	defer func() { s.piloting = false }()
	if err := s.markPilots(jobs); err != nil {
		return err
	}
	_, err := s.round(ctx, jobs)
	return err
}

// errTimeLimit tells the session's own deadline from the caller's.
var errTimeLimit = errors.New("time limit")

func (s *Session) simulate(ctx context.Context, newJobs func(context.Context) ([]*Job, error)) error {
	if s.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadlineCause(ctx, s.deadline, errTimeLimit)
		defer cancel()
	}
	if err := s.saveIfDue(); err != nil { // so that a checkpoint that cannot be written shows at once
		return err
	}
	s.beginTrial()
	jobs, err := newJobs(ctx)
	if err == nil {
		err = s.runStage(ctx, jobs)
	}
	for _, j := range jobs {
		if j.Failure != nil && !slices.Contains(s.Failures, j.Failure) {
			s.Failures = append(s.Failures, j.Failure)
		}
	}
	switch {
	case err == nil || !errors.Is(err, ctx.Err()):
		return err
	case errors.Is(context.Cause(ctx), errTimeLimit):
		s.Exhausted, s.Lacking = true, s.lacking(jobs)
		return nil
	}
	return ctx.Err()
}

// runStage runs some jobs to their end.
func (s *Session) runStage(ctx context.Context, jobs []*Job) error {
	err := s.beginStage(jobs)
	defer func() { s.staged = false }()
	for more := err == nil; more; {
		more, err = s.round(ctx, jobs)
	}
	if err == nil && s.staged && s.IsOnCourse() {
		return s.Ledger.EndStage()
	}
	return err
}
