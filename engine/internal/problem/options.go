package problem

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"time"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/runner"
)

const (
	defaultRelError   = 0.01
	defaultConfidence = 0.95
	seedLimit         = 1 << 53 // so that JSON and R hold a seed exactly
	longestTimeLimit  = 1e9     // seconds
)

// Progress is told how far a run has come.
type Progress = func(fraction float64, replicates int64, remaining time.Duration)

// Progress returns the caller's function, or nil.
func (g Given) Progress() Progress { return valueOf[Progress](g, "progress") }

// Runner returns the threads and the back end that were asked for.
func (g Given) Runner() (*runner.Runner, error) {
	threads := valueOr(g, "threads", runtime.GOMAXPROCS(0))
	if threads < 1 {
		return nil, input.Errorf("threads", threads, "want at least 1")
	}
	return runner.New(cmp.Or(g.text("backend"), "auto"), threads)
}

// Seed returns the one that was given, or draws one.
func (g Given) Seed() (int64, error) {
	seed := valueOr(g, "seed", rand.Int64N(seedLimit))
	if seed < 0 || seed >= seedLimit {
		return 0, input.Errorf("seed", seed, "want a whole number from 0 to 2^53 − 1")
	}
	return seed, nil
}

// checkOptions checks how probabilities are to be computed, and fills in the defaults.
func (c *checker) checkOptions() error {
	o := &c.Options
	o.Method = cmp.Or(c.text("method"), estimate.Auto)
	o.RelError = valueOr(c.Given, "rel_error", defaultRelError)
	o.Iterations = valueOr[int64](c.Given, "iterations", 0)
	o.Confidence = valueOr(c.Given, "confidence", defaultConfidence)
	o.LowerTail = c.flag("lower_tail")
	seconds := valueOr(c.Given, "time_limit", 0.0)
	switch {
	case !(0 < o.RelError && o.RelError < 1):
		return input.Errorf("rel_error", o.RelError, "want a number between 0 and 1")
	case !(0 < o.Confidence && o.Confidence <= 1-1e-12):
		return input.Errorf("confidence", o.Confidence, "want a number between 0 and 1, such as 0.95")
	case c.has("iterations") && (o.Iterations < 1 || o.Iterations > estimate.MaxIterations):
		return input.Errorf("iterations", o.Iterations, "want a whole number from 1 to %g", estimate.MaxIterations)
	case c.has("time_limit") && !(0 < seconds && seconds <= longestTimeLimit):
		return input.Errorf("time_limit", fmt.Sprint(seconds, "s"), "want more than 0 and at most %g seconds", longestTimeLimit)
	}
	o.TimeLimit = time.Duration(math.Ceil(seconds * float64(time.Second)))
	o.Meter = runner.NewMeter(o.TimeLimit, c.Progress())
	seed, err := c.Seed()
	if err != nil {
		return err
	}
	o.Seed = uint64(seed)
	o.Runner, err = c.Runner()
	return err
}
