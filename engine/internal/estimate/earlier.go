package estimate

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/store"
)

// recalledSample is a stored sample of an earlier generation.
type recalledSample struct {
	*store.Sample
	evidence []*evidence // for each event
}

// Recall reads the samples of the ledger's earlier generations, to pool them with this one's.
// Samples of one stream share their random numbers, so for each event only the best of them counts.
func (s *Session) Recall() error {
	if s.Ledger == nil {
		return nil
	}
	s.earlier = map[sample.Event][]*evidence{}
	for _, stored := range s.Ledger.Earlier() {
		reader, err := stored.Reader()
		if err != nil {
			return err
		}
		tally, err := stored.Total()
		if err != nil {
			return err
		}
		recalled := &recalledSample{Sample: stored}
		for i, event := range stored.Events {
			e := &evidence{Reading: reader.Read(tally, i), roundingError: stored.Rounding[i], stream: stored.Stream, at: event.At, isAlone: len(stored.Events) == 1}
			recalled.evidence = append(recalled.evidence, e)
			s.keepBest(event.Key(), e)
		}
		s.recalled = append(s.recalled, recalled)
	}
	return nil
}

func (s *Session) keepBest(event sample.Event, e *evidence) {
	i := slices.IndexFunc(s.earlier[event], func(other *evidence) bool { return other.stream == e.stream })
	switch {
	case i < 0:
		s.earlier[event] = append(s.earlier[event], e)
	case s.isBetter(e, s.earlier[event][i]):
		s.earlier[event][i].superseded = true
		s.earlier[event][i] = e
	default:
		e.superseded = true
	}
}

// isBetter prefers more replicates, and then the smaller error.
func (s *Session) isBetter(e, other *evidence) bool {
	if e.Replicates != other.Replicates {
		return e.Replicates > other.Replicates
	}
	own, others := FromReading(e.Reading, s.Confidence), FromReading(other.Reading, s.Confidence)
	return own.Iterations > 0 && (others.Iterations == 0 || own.Error() < others.Error())
}

// answerFromEarlier gives a row what earlier samples say of it, and reports whether no more is needed.
func (s *Session) answerFromEarlier(r *Row) (enough bool) {
	earlier := s.earlier[r.Event.Key()]
	for _, e := range earlier {
		e.asked = true
	}
	if len(earlier) == 0 || r.Method == Exact {
		return s.recalling
	}
	e := s.pool(r, earlier...)
	if e.Iterations == 0 {
		return s.recalling
	}
	r.Estimate = e
	switch {
	case s.recalling:
		return true
	case s.Iterations > 0:
		return s.earlierReplicates(r) >= s.Iterations
	}
	return s.Judged(&e).Within(s.toleranceFor(r, &e))
}

// sharers is the number of shards that are each taken to hold earlier work like this one's.
func (s *Session) sharers() int64 {
	if s.Ledger == nil {
		return 1
	}
	return int64(1 + s.Ledger.Peers)
}

// earlierReplicates returns how many there are for a row, here and in those shards.
func (s *Session) earlierReplicates(r *Row) (replicates int64) {
	for _, e := range s.earlier[r.Event.Key()] {
		replicates += e.Replicates
	}
	return replicates * s.sharers()
}

// earlierLevels returns, ascending, those that earlier samples are of.
func (s *Session) earlierLevels(scale Scale) (levels []int64) {
	for event, evidence := range s.earlier {
		if event.Of != sample.Above && event.Of != sample.AtMost {
			continue
		}
		t := evidence[0].at
		level := scale.Above(t).Level
		if scale.Value(level+1) == t { // rounding has put a continuous one just below its own level
			level++
		}
		levels = append(levels, cmp.Or(event.Level, level))
	}
	slices.Sort(levels)
	return slices.Compact(levels)
}

// hasOwnSample reports whether an earlier sample is of one threshold alone.
func (s *Session) hasOwnSample(t float64) bool {
	return slices.ContainsFunc(s.earlier[sample.Event{Of: sample.Above, At: t}.Key()], func(e *evidence) bool { return e.isAlone })
}

func (s *Session) hasEarlierPower(critical float64) bool {
	for event := range s.earlier {
		if strings.Contains(event.Of, sample.WithCluster) && event == (sample.Event{Of: event.Of, At: critical}).Key() {
			return true
		}
	}
	return false
}

// Unused returns a warning for each file with earlier work that the run has not been able to use.
func (s *Session) Unused() (warnings []string) {
	wasted, contributes := map[string]int64{}, map[string]bool{}
	for _, r := range s.recalled {
		counts := slices.ContainsFunc(r.evidence, func(e *evidence) bool { return e.asked && !e.setAside })
		for _, file := range r.Sources {
			contributes[file] = contributes[file] || counts
		}
	}
	for _, r := range s.recalled {
		for _, file := range r.Sources {
			// A pilot, or a step of a search, is not missed beside a larger sample of the same chance.
			isSpare := func(e *evidence) bool { return e.superseded && contributes[file] }
			if !slices.ContainsFunc(r.evidence, func(e *evidence) bool { return e.asked && !e.setAside || isSpare(e) }) {
				wasted[file]++
			}
		}
	}
	for _, file := range slices.Sorted(maps.Keys(wasted)) {
		warnings = append(warnings, fmt.Sprintf("%s: %d of its samples could not be used, as they are of other thresholds, "+
			"of an approximation that is not close enough, or of the same random numbers as a larger one", file, wasted[file]))
	}
	return warnings
}
