// Package store keeps the work of a request: in a ledger while it runs, and in
// checkpoints and shards. docs/long-runs.md describes the files.
//
// One release, given one request, always asks for the same replicates in the same
// order. So running it again with a ledger replays the work that is in it and does
// only the rest, which resumes a checkpoint, runs a shard and merges shards, for every command.
//
// Another release, or other options, may ask for something else. The ledger notices
// (see [Stage]), and the run starts again as a new generation. That draws from
// streams of its own, and pools what it finds with the samples of the earlier ones.
package store

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/kernels"
)

// Span is the replicates from First up to End.
type Span struct{ First, End int64 }

// Count returns how many they are.
func (s Span) Count() int64 { return s.End - s.First }

// entry is the tally of a span.
type entry struct {
	Span
	tally  *kernels.Tally
	origin origin
}

// origin is where an entry came from.
type origin int

const (
	thisRun origin = iota
	ownFile        // the checkpoint
	otherFile
)

// Sample is the stored replicates of one simulation.
type Sample struct {
	Generation int
	sample.Description
	// IsPilot marks one that has only guided a choice of method so far. Files leave it out.
	IsPilot bool

	Sources []string // the names of the files that hold some of it
	entries []*entry // by First, and then the longest first
}

// Ledger is for one goroutine at a time.
type Ledger struct {
	// Runs has a place for each shard, and says whether its share of long work is
	// done here. If it is empty, everything is.
	Runs []bool
	// Spare is the share of replicates by which to run on, so that a merge is unlikely to need more.
	Spare float64
	// Skipped is the cost of the replicates that were asked for, but neither found nor run.
	Skipped float64
	// Peers is the number of other shards, each of which is taken to hold as much earlier work as this one.
	Peers int

	generation int
	samples    map[string]*Sample // by name
	course
	checkpoint *checkpoint
}

// NewLedger returns an empty ledger.
func NewLedger() *Ledger { return &Ledger{samples: map[string]*Sample{}} }

// Generation counts the times that the work has had to start again, from 0.
func (l *Ledger) Generation() int { return l.generation }

// StartGeneration makes all the samples so far earlier ones.
func (l *Ledger) StartGeneration() {
	l.generation++
	l.course, l.Skipped = course{}, 0
}

// Sample returns the one of this generation that has a description, which may be empty so far.
func (l *Ledger) Sample(d sample.Description) *Sample {
	name := d.Name()
	if l.samples[name] == nil {
		l.samples[name] = &Sample{Generation: l.generation, Description: d}
	}
	return l.samples[name]
}

// IsEmpty reports whether the sample has no replicates yet.
func (s *Sample) IsEmpty() bool { return len(s.entries) == 0 }

// Earlier returns the samples of earlier generations, in an order that does not depend on that of their files.
func (l *Ledger) Earlier() (earlier []*Sample) {
	for _, name := range slices.Sorted(maps.Keys(l.samples)) {
		if s := l.samples[name]; s.Generation < l.generation && !s.IsEmpty() && !s.IsPilot {
			earlier = append(earlier, s)
		}
	}
	return earlier
}

// Total returns the tally of all the replicates of a sample that has some.
func (s *Sample) Total() (*kernels.Tally, error) {
	total := &kernels.Tally{Sums: make([]kernels.Uint128, len(s.entries[0].tally.Sums))}
	_, err := s.Take(Span{0, mostReplicates}, total)
	return total, err
}

var errMismatch = errors.New("a stored tally does not fit its simulation")

// Take adds to a tally the entries that lie within a span, and returns the gaps
// between them. One that overlaps an earlier one is left out, so no replicate counts twice.
func (s *Sample) Take(span Span, into *kernels.Tally) (gaps []Span, err error) {
	next := span.First
	first, _ := slices.BinarySearchFunc(s.entries, span.First, func(e *entry, first int64) int { return cmp.Compare(e.First, first) })
	for _, e := range s.entries[first:] {
		if e.First >= span.End {
			break
		}
		if e.First < next || e.End > span.End {
			continue
		}
		if len(e.tally.Sums) != len(into.Sums) {
			return nil, errMismatch
		}
		if e.First > next {
			gaps = append(gaps, Span{next, e.First})
		}
		into.Merge(e.tally)
		next = e.End
	}
	if next < span.End {
		gaps = append(gaps, Span{next, span.End})
	}
	return gaps, nil
}

// Add takes over the tally of a span that was found in a file.
func (s *Sample) Add(span Span, tally *kernels.Tally) { s.insert(&entry{span, tally, ownFile}) }

// AddAll takes over the entries of another sample, which the named files hold.
func (s *Sample) AddAll(other *Sample, files ...string) {
	for _, e := range other.entries {
		s.insert(e)
	}
	for _, file := range files {
		s.heldIn(file)
	}
}

// heldIn adds to the sample's sources.
func (s *Sample) heldIn(file string) {
	if !slices.Contains(s.Sources, file) {
		s.Sources = append(s.Sources, file)
	}
}

// insert ignores an entry whose span is already there.
func (s *Sample) insert(e *entry) {
	i, found := slices.BinarySearchFunc(s.entries, e, func(a, b *entry) int {
		return cmp.Or(cmp.Compare(a.First, b.First), cmp.Compare(b.End, a.End))
	})
	if !found {
		s.entries = slices.Insert(s.entries, i, e)
	}
}

// Record takes over the tally of a span. It joins it to an entry that ends where the
// span starts, unless that begins before from, where a replay may need to cut them.
func (l *Ledger) Record(s *Sample, span Span, from int64, tally *kernels.Tally) {
	if l.checkpoint != nil {
		l.checkpoint.unsaved = true
	}
	for _, e := range slices.Backward(s.entries) {
		if e.First >= from && e.End == span.First {
			e.End = span.End
			e.tally.Merge(tally)
			return
		}
	}
	s.insert(&entry{span, tally, thisRun})
}

// Share returns the parts of a gap that are to be run here, and adds the others
// to Skipped. The shards divide the span within among them, in whole batches.
func (l *Ledger) Share(gap, within Span, cost float64) (mine []Span) {
	if len(l.Runs) == 0 {
		return []Span{gap}
	}
	const batch = kernels.LineBytes
	shards, batches := int64(len(l.Runs)), (within.Count()+batch-1)/batch
	for piece := range shards {
		first, end := within.First+batch*(batches*piece/shards), within.First+batch*(batches*(piece+1)/shards)
		part := Span{max(first, gap.First), min(end, gap.End)}
		switch {
		case part.Count() <= 0:
		case l.Runs[(piece+within.First/batch)%shards]: // in turn, so that no shard always gets the odd batch
			mine = append(mine, part)
		default:
			l.Skipped += float64(part.Count()) * cost
		}
	}
	return mine
}
