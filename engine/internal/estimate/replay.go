package estimate

import (
	"cmp"
	"context"
	"math/bits"
	"time"

	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/store"
	"github.com/scanstat/scanstat/kernels"
)

// Incomplete reports that some replicates were left to other shards.
func (s *Session) Incomplete() bool { return s.Ledger != nil && s.Ledger.Skipped > 0 }

// IsOnCourse reports that the run so far is one that any other process would repeat:
// it has had every replicate, and the clock has cut nothing short.
func (s *Session) IsOnCourse() bool {
	return s.Ledger != nil && !s.Incomplete() && (s.TimeLimit == 0 || !s.Exhausted)
}

// End returns store.ErrOffCourse if the stored work goes on beyond the run, which has ended of itself.
func (s *Session) End() error {
	if !s.IsOnCourse() {
		return nil
	}
	return s.Ledger.EndRun()
}

// samplesOf returns those of some jobs in the ledger, if there is one.
func (s *Session) samplesOf(jobs []*Job) (samples []*store.Sample, _ error) {
	for _, j := range jobs {
		if s.Ledger == nil || j.Plan == nil {
			continue
		}
		if err := s.findStored(j); err != nil {
			return nil, err
		}
		samples = append(samples, j.stored)
	}
	return samples, nil
}

func (s *Session) markPilots(jobs []*Job) error {
	samples, err := s.samplesOf(jobs)
	for _, stored := range samples {
		stored.IsPilot = stored.IsPilot || stored.IsEmpty()
	}
	return err
}

func (s *Session) beginStage(jobs []*Job) error {
	samples, err := s.samplesOf(jobs)
	if len(samples) > 0 && s.IsOnCourse() {
		s.staged, err = true, s.Ledger.BeginStage(samples)
	}
	for _, stored := range samples {
		stored.IsPilot = stored.IsPilot && err != nil
	}
	return err
}

// count tells the ledger how far the stage has come.
func (s *Session) count(replicates int64) {
	if s.staged && s.IsOnCourse() {
		s.Ledger.Count(replicates)
	}
}

// Describe returns the description of a plan's sample, for some rows.
func Describe(plan *kernels.Plan, reader sample.Reader, rows []*Row) (sample.Description, error) {
	var events []sample.Event
	var rounding []float64
	for _, r := range rows {
		events, rounding = append(events, r.Event), append(rounding, r.RoundingError)
	}
	return sample.Describe(plan, reader, events, rounding)
}

// findStored gives a job its sample in the ledger.
func (s *Session) findStored(j *Job) error {
	if j.stored != nil {
		return nil
	}
	description, err := Describe(j.Plan, j.Reader, j.Rows)
	if err == nil {
		j.stored = s.Ledger.Sample(description)
	}
	return err
}

// replay adds a step to a job's tally from the ledger, and runs what falls to this session of the rest.
func (s *Session) replay(ctx context.Context, j *Job, step store.Span) error {
	if err := s.findStored(j); err != nil {
		return err
	}
	// Every shard runs the cheap start of a job for itself, which tells it how long the rest will be.
	cheap := max(step.First, min(j.cheapReplicates(), step.End))
	if err := s.cover(ctx, j, store.Span{First: step.First, End: cheap}, false); err != nil {
		return err
	}
	return s.cover(ctx, j, store.Span{First: cheap, End: step.End}, !s.piloting)
}

// cheapReplicates returns how many of a job's first are not worth sharing out.
func (j *Job) cheapReplicates() int64 {
	const work = 1 << 24
	if j.Run != nil {
		return 0
	}
	return 1 << bits.Len64(uint64(work/j.Plan.Cost(usualCandidates))) / 2
}

// cover is replay for a span that the shards either share or each run whole.
func (s *Session) cover(ctx context.Context, j *Job, span store.Span, shared bool) error {
	before := j.tally.Replicates
	gaps, err := j.stored.Take(span, j.tally)
	if err != nil {
		return err
	}
	s.count(j.tally.Replicates - before)
	for _, gap := range gaps {
		if s.staged && s.IsOnCourse() {
			if err := s.Ledger.CheckGap(j.stored, gap, shared && s.Iterations > 0); err != nil {
				return err
			}
		}
		mine := []store.Span{gap}
		if shared {
			mine = s.share(j, span, gap)
		}
		for _, part := range mine {
			from := part.First
			if j.Most > 0 { // the caller's batches come one to a process, and would make as many entries
				from = span.First
			}
			if err := s.record(ctx, j, part, from); err != nil {
				return err
			}
		}
	}
	return nil
}

// share returns the parts of a gap in a step that fall to this session. Shards that stop at
// an error do not know each other's steps, so they divide the span between each two stops.
func (s *Session) share(j *Job, step, gap store.Span) (mine []store.Span) {
	cost := j.Plan.Cost(usualCandidates)
	if len(s.Ledger.Runs) == 0 || s.Iterations > 0 {
		return s.Ledger.Share(gap, step, cost)
	}
	for first := step.First; first < gap.End; first = stopAfter(first) {
		if end := min(stopAfter(first), step.End); end > gap.First {
			mine = append(mine, s.Ledger.Share(gap, store.Span{First: first, End: end}, cost)...)
		}
	}
	return mine
}

// record runs a span into the ledger, in slices so short that an interruption loses little. from is as for Ledger.Record.
func (s *Session) record(ctx context.Context, j *Job, span store.Span, from int64) error {
	const sliceTime = time.Second
	least := int64(kernels.LineBytes * s.Runner.Threads)
	if j.slice == 0 {
		j.slice = max(least, int64(float64(sliceTime)/10/j.Cost()))
	}
	for first := span.First; first < span.End; {
		slice := store.Span{First: first, End: min(span.End, first+cmp.Or(j.Most, j.slice/least*least))}
		tally, start := kernels.NewTally(j.Plan), time.Now()
		err := s.run(ctx, j, slice, tally)
		j.tally.Merge(tally)
		if err != nil {
			return err // the slice has holes, so it is not recorded
		}
		if elapsed := time.Since(start); elapsed > sliceTime || slice.End < span.End {
			j.slice = max(least, int64(float64(slice.Count())*min(4, float64(sliceTime)/float64(elapsed+1))))
		}
		s.Ledger.Record(j.stored, slice, from, tally)
		s.count(slice.Count())
		if err := s.saveIfDue(); err != nil {
			return err
		}
		first = slice.End
	}
	return nil
}

func (s *Session) saveIfDue() error {
	if s.Ledger == nil {
		return nil
	}
	return s.Ledger.SaveIfDue()
}
