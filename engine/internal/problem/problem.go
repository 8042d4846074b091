// Package problem checks a request once, and gives it types. Nothing below it
// sees a request or parses a spelling.
package problem

import (
	"fmt"

	"github.com/scanstat/scanstat/engine/internal/estimate"
)

// Problem is a checked request for dist, critical, test, power or sample.
type Problem struct {
	Command string
	// Subject is what is scanned, and how: a *WindowSums, *AgainstNull,
	// *LongestRun, *Length, *Scored or *Points.
	Subject   any
	Statement Statement
	Options   estimate.Options

	// Smallest says that S is the smallest window sum, and that the subject's is its negative.
	Smallest bool

	At      []float64 // for dist; empty for the range where S lives
	PMF     bool
	Moments bool      // for dist, in place of a table
	Alphas  []float64 // for critical and power
	Search  Search    // for test
	Draws   Draws     // for sample

	PointAxes []PointAxis // for a test of points

	// The spellings of the cluster that power or sample plants, and of its laws.
	Cluster       string
	ClusterModels []string
}

// Statement restates a problem for its result.
type Statement struct {
	Model, Region, Window, Filter, Boundary string
	Correlation                             string
	Statistic                               string // empty for sum
	Warnings                                []string
}

func (s *Statement) warn(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
}

// Search is what a test looks for.
type Search struct {
	Low         bool // low clusters, and not high ones
	TwoSided    bool // both
	MaxClusters int
}

// Alternative returns its spelling.
func (s Search) Alternative() string {
	switch {
	case s.TwoSided:
		return "two-sided"
	case s.Low:
		return "less"
	}
	return "greater"
}

// Draws is what sample returns: some values of S, or one field.
type Draws struct {
	Count int64
	Field bool
}

// Check returns the problem of a request that holds only keys which its command takes.
func Check(command string, given Given) (*Problem, error) {
	c := &checker{Given: given, Problem: &Problem{Command: command}}
	form := c.form()
	if err := c.checkKeys(form); err != nil {
		return nil, err
	}
	if err := c.checkOptions(); err != nil {
		return nil, err
	}
	if err := c.checkQuestion(); err != nil {
		return nil, err
	}
	var err error
	if c.Subject, err = form.check(c); err == nil {
		err = c.checkSides(form)
	}
	return c.Problem, explainSerialDates(given, err)
}

// checker fills in a problem from what was given.
type checker struct {
	Given
	*Problem
}
