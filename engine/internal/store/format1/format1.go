// Package format1 finds out what the ranges in a file of format 1 are samples of.
//
// Such a file names a simulation only by a hash of its plan. The plans depended on pilots,
// cost formulas and the search for a critical value, so this package replays those decisions as
// the release that wrote format 1 made them, taking each tally from the file. It is a record of
// that release: nothing here may follow a change to the live planning, and nothing else may use it.
// It does share the samplers and the exact mathematics, which the stored files in
// engine/testdata/format1 hold still.
package format1

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/engine/internal/store"
	"github.com/scanstat/scanstat/kernels"
)

// keys are those of a request, in the order in which they were hashed.
var keys = strings.Fields(`command model region window filter boundary statistic data windows baseline
	conditional alternative max_clusters points dates cell_size at pmf alpha draws field cluster
	cluster_models method seed transform score`)

// Fingerprint returns the one that a file of format 1 has for a request.
func Fingerprint(r store.Request) string {
	fields := r.Simulated()
	var members []string
	for _, key := range keys {
		if value, ok := fields[key]; ok {
			members = append(members, fmt.Sprintf("%q:%s", key, value))
		}
	}
	if len(members) < len(fields) { // it has a key that came later
		return "none"
	}
	return digest([]byte("{" + strings.Join(members, ",") + "}"))
}

func digest(text []byte) string {
	sum := sha256.Sum256(append(text, '\n'))
	return hex.EncodeToString(sum[:])
}

// Migrate has some work adopt the samples in its files of format 1, and warns of any that it cannot tell.
// chosen is the problem's subject.
func Migrate(ctx context.Context, p *problem.Problem, chosen any, work *store.Work) error {
	m := &migration{ctx: ctx, problem: p, subject: chosen, found: map[string][]*job{}, starts: map[string]map[store.Span]*kernels.Tally{}}
	for _, part := range work.Format1 {
		if err := m.read(part); err != nil {
			return input.Errorf("parts", part.Name, "%v", err)
		}
	}
	// A checkpoint does not say when its run was to stop, so the defaults are tried too.
	byDefault := p.Options
	byDefault.RelError, byDefault.Confidence, byDefault.Iterations, byDefault.TimeLimit = 0.01, 0.95, 0, 0
	for _, options := range []estimate.Options{p.Options, byDefault} {
		for _, f := range m.files {
			if m.unknownIn(f) == 0 {
				continue
			}
			isShard := f.Shards > 0 || work.Peers > 0
			if err := newReplay(m, f, options, isShard).run(); err != nil && !errors.Is(err, errEnded) {
				return err
			}
		}
	}
	samples, err := m.samples()
	if err != nil {
		return err
	}
	work.Adopt(samples)
	return m.warnOfUnknown(work)
}

// migration is the search for the simulations that some files name.
type migration struct {
	ctx     context.Context
	problem *problem.Problem
	subject any
	files   []*file

	found  map[string][]*job                        // by name; the same replicates can serve several waiting times
	starts map[string]map[store.Span]*kernels.Tally // the first replicates of each, which were never stored
}

// file has its ranges by the names of their simulations.
type file struct {
	store.Part
	ranges map[string]*store.Sample
}

func (m *migration) read(part store.Part) error {
	f := &file{part, map[string]*store.Sample{}}
	for _, r := range part.Ranges {
		span, tally, err := r.Decode()
		if err != nil {
			return err
		}
		if f.ranges[r.Simulation] == nil {
			f.ranges[r.Simulation] = &store.Sample{}
		}
		f.ranges[r.Simulation].Add(span, tally)
	}
	m.files = append(m.files, f)
	return nil
}

func (m *migration) unknownIn(f *file) (simulations int) {
	for name := range f.ranges {
		if m.found[name] == nil {
			simulations++
		}
	}
	return simulations
}

// note remembers a job that has run. One that was too short to be stored counts too, as later ones rest on it.
func (m *migration) note(j *job) {
	sameEvents := func(other *job) bool { return other.rows[0].Event == j.rows[0].Event }
	if j.name != "" && !slices.ContainsFunc(m.found[j.name], sameEvents) {
		m.found[j.name] = append(m.found[j.name], j)
	}
}

// cheapStart runs replicates that the release ran afresh each time.
func (m *migration) cheapStart(j *job, span store.Span) (*kernels.Tally, error) {
	if tally := m.starts[j.name][span]; tally != nil {
		return tally, nil
	}
	tally := kernels.NewTally(j.plan)
	work := runner.Range{Plan: j.plan, First: span.First, Count: span.Count(), Cost: j.cost(usualCandidates), Meter: runner.NewMeter(0, nil)}
	if err := m.problem.Options.Runner.Tally(m.ctx, work, tally); err != nil {
		return nil, err
	}
	if m.starts[j.name] == nil {
		m.starts[j.name] = map[store.Span]*kernels.Tally{}
	}
	m.starts[j.name][span] = tally
	return tally, nil
}

// samples describes the simulations that were found, each with its cheap start and the ranges of all the files.
func (m *migration) samples() (samples []*store.Sample, _ error) {
	for name, jobs := range m.found {
		for _, j := range jobs {
			description, err := estimate.Describe(j.plan, j.reader, j.rows)
			if err != nil {
				return nil, err
			}
			s := &store.Sample{Description: description}
			for _, f := range m.files {
				if f.ranges[name] != nil {
					s.AddAll(f.ranges[name], f.Name)
				}
			}
			for span, tally := range m.starts[name] {
				s.Add(span, tally)
			}
			samples = append(samples, s)
		}
	}
	return samples, nil
}

func (m *migration) warnOfUnknown(work *store.Work) error {
	for _, f := range m.files {
		unknown := m.unknownIn(f)
		if unknown == 0 {
			continue
		}
		warning := fmt.Sprintf("%s: %d of its %d simulations could not be used; a file of format 1 needs the "+
			"relative error, iterations and confidence that it was run with", f.Name, unknown, len(f.ranges))
		kept, err := work.KeepOriginal(f.Part)
		if err != nil {
			return err
		}
		if kept != "" {
			warning += "; it is kept as " + kept
		}
		work.Warnings = append(work.Warnings, warning)
	}
	return nil
}
