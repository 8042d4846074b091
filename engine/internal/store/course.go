package store

import (
	"errors"
	"slices"
)

// Stage is one call for probabilities within a run: a whole dist, or one step of a search.
// A file lists the stages that its run went through while it had every replicate that it
// asked for. A later run can replay the file if it has the same stages, and gets as far in each.
type Stage struct {
	Simulations string `json:"simulations"` // a digest of their names
	Replicates  int64  `json:"replicates"`  // in them all
}

// ErrOffCourse reports a run that cannot replay the stored work. It is to start again, as a new generation.
var ErrOffCourse = errors.New("the stored work was planned otherwise")

// course follows a run through the stored stages, and adds those that come after them.
type course struct {
	stages []Stage
	begun  int   // stages, in this run
	taken  int64 // replicates, in the last of them
	// disputed reports that the stored files do not agree on the stages.
	disputed bool
}

// join takes in the stages of another file.
func (c *course) join(stages []Stage) {
	for i, stage := range stages {
		switch {
		case i == len(c.stages):
			c.stages = append(c.stages, stage)
		case c.stages[i].Simulations != stage.Simulations:
			c.disputed = true
		default:
			c.stages[i].Replicates = max(c.stages[i].Replicates, stage.Replicates)
		}
	}
}

// BeginStage checks the simulations that a stage has chosen.
func (c *course) BeginStage(samples []*Sample) error {
	names := make([]string, len(samples))
	for i, s := range samples {
		names[i] = s.Name()
	}
	simulations := digestOf(names)[:16]
	if c.begun == len(c.stages) {
		c.stages = append(c.stages, Stage{Simulations: simulations})
	}
	if c.stages[c.begun].Simulations != simulations {
		return ErrOffCourse
	}
	c.begun, c.taken = c.begun+1, 0
	return nil
}

// Count adds to the stage some replicates that were found or run.
func (c *course) Count(replicates int64) {
	c.taken += replicates
	stage := &c.stages[c.begun-1]
	stage.Replicates = max(stage.Replicates, c.taken)
}

func (c *course) isBehind() bool { return c.taken < c.stages[c.begun-1].Replicates }

// CheckGap refuses to run again replicates that a file holds in other spans than are now
// asked for. With a fixed number of them, one release always cuts shards at the same places.
func (c *course) CheckGap(s *Sample, gap Span, fixedNumber bool) error {
	overlaps := slices.ContainsFunc(s.entries, func(e *entry) bool {
		matters := e.origin != thisRun && c.isBehind() || e.origin == otherFile && fixedNumber
		return matters && e.First < gap.End && gap.First < e.End
	})
	if overlaps {
		return ErrOffCourse
	}
	return nil
}

// EndStage checks that a stage has gone as far as it did before.
func (c *course) EndStage() error {
	if c.isBehind() {
		return ErrOffCourse
	}
	return nil
}

// EndRun checks that no stored stage is left.
func (c *course) EndRun() error {
	if c.begun < len(c.stages) {
		return ErrOffCourse
	}
	return nil
}
