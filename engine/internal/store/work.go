package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// Text is a file's name, for messages, and its content.
type Text struct{ Name, Content string }

// Part is a file that has been read.
type Part struct {
	*File
	Name string
}

// Sources says where a request's stored work is, and what share of the rest it is to do.
type Sources struct {
	Checkpoint string
	Parts      []Text
	Shard      string // such as "2/8"
	Plan       bool   // do only what is quick
}

// Work is the stored work of a request. Open reads it, and Claim puts it in the ledger.
type Work struct {
	*Ledger
	// Format1 holds the files whose ranges do not say what they are of, until they are given to Adopt.
	Format1 []Part
	// Warnings name the work in them that could not be adopted.
	Warnings []string

	sources Sources
	parts   []Part
	saved   *Part // the checkpoint, if there is one yet
	head    File  // of what this run writes
}

// Open reads and checks the files. One that is refused is left as it is.
func Open(sources Sources) (*Work, error) {
	w := &Work{Ledger: NewLedger(), sources: sources}
	for i, text := range sources.Parts {
		if text.Name == "" {
			text.Name = fmt.Sprint("number ", i+1)
		}
		file, err := Parse([]byte(text.Content))
		if err != nil {
			return nil, input.Errorf("parts", text.Name, "%v", err)
		}
		w.parts = append(w.parts, Part{file, text.Name})
	}
	if err := w.takeShare(); err != nil {
		return nil, err
	}
	if sources.Checkpoint == "" {
		return w, nil
	}
	data, err := readCheckpoint(sources.Checkpoint)
	if data != nil && err == nil {
		w.saved = &Part{Name: sources.Checkpoint}
		w.saved.File, err = Parse(data)
	}
	if err != nil {
		return nil, w.refuseCheckpoint(err)
	}
	return w, nil
}

func (w *Work) refuseCheckpoint(why any) error {
	return input.Errorf("checkpoint", w.sources.Checkpoint, "%v; it was left as it is", why)
}

// takeShare sets what part of the long work is done here.
func (w *Work) takeShare() error {
	// spare is by how much a shard overshoots its estimate of the replicates needed.
	const spare = 0.05
	if w.sources.Shard == "" {
		if w.sources.Plan {
			w.RunNothingLong()
		}
		return nil
	}
	index, count, _ := strings.Cut(w.sources.Shard, "/")
	shard, _ := strconv.Atoi(strings.TrimSpace(index))
	shards, _ := strconv.Atoi(strings.TrimSpace(count))
	if shard < 1 || shard > shards || shards > maxShards {
		return input.Errorf("shard", w.sources.Shard, "want I/N with 1 ≤ I ≤ N ≤ %d", maxShards)
	}
	if w.sources.Plan {
		return input.Errorf("plan", "", "a shard cannot also plan")
	}
	w.head.Shard, w.head.Shards = shard, shards
	w.Runs, w.Spare = make([]bool, shards), spare
	w.Runs[shard-1] = true
	if len(w.parts) == 0 {
		w.Peers = shards - 1
	}
	return nil
}

// RunNothingLong leaves all the long work to others.
func (l *Ledger) RunNothingLong() { l.Runs = []bool{false} }

// StartGeneration makes all the samples so far earlier ones. A merge that lacks
// a shard cannot tell that one's share of the new work, and so runs none of it.
func (w *Work) StartGeneration() {
	w.Ledger.StartGeneration()
	if w.head.Shards == 0 && slices.Contains(w.Runs, false) {
		w.RunNothingLong()
	}
}

// Seed returns that of the stored work, or nil if there is none.
func (w *Work) Seed() *int64 {
	switch {
	case len(w.parts) > 0:
		return &w.parts[0].Seed
	case w.saved != nil:
		return &w.saved.Seed
	}
	return nil
}

// HasShardCutShort reports whether one of the parts is a shard that did not run to its end.
func (w *Work) HasShardCutShort() bool {
	return slices.ContainsFunc(w.parts, func(p Part) bool { return p.Shards > 0 && !p.Complete })
}

// Request is a request less what is particular to one machine or part.
type Request struct {
	// Fields holds the JSON of each key that is set. A map is written in the order of its keys.
	Fields  map[string]json.RawMessage
	Names   []string // of its windows, whose weights stand for them in Fields
	Seed    int64
	Release string
}

// Simulated returns the fields that say what is simulated, and not when to stop or how to name a place.
func (r Request) Simulated() map[string]json.RawMessage {
	fields := maps.Clone(r.Fields)
	for _, key := range []string{"rel_error", "iterations", "time_limit", "confidence", "coordinates"} {
		delete(fields, key)
	}
	if string(fields["method"]) == `"auto"` {
		delete(fields, "method")
	}
	return fields
}

// Claim checks that the files are of a request, and puts their work in the ledger.
// fingerprint1 returns the one that format 1 gave the request.
func (w *Work) Claim(r Request, fingerprint1 func(Request) string) error {
	w.head.Fingerprint, w.head.Seed, w.head.Release = digestOf(r.Simulated()), r.Seed, r.Release
	fingerprints := map[int]string{Format: w.head.Fingerprint}
	claim := func(p Part, from origin) error {
		if fingerprints[p.Format] == "" {
			fingerprints[p.Format] = fingerprint1(r)
		}
		switch {
		case p.Fingerprint != fingerprints[p.Format]:
			return errForeign
		case p.Format == 1:
			w.Format1 = append(w.Format1, p)
			return nil
		}
		return w.add(p, from)
	}
	for _, p := range w.parts {
		if err := claim(p, otherFile); err != nil {
			return input.Errorf("parts", p.Name, "%v", err)
		}
	}
	if w.saved != nil {
		if w.saved.Shards > 0 {
			return w.refuseCheckpoint("it is a shard, and not a checkpoint")
		}
		if err := claim(*w.saved, ownFile); err != nil {
			return w.refuseCheckpoint(err)
		}
	}
	if w.disputed && len(w.Format1) == 0 {
		w.StartGeneration()
	}
	w.prepareFiles(r)
	return nil
}

var errForeign = errors.New("it belongs to another request or seed")

// prepareFiles puts the request in the heads of the files that are to hold it.
func (w *Work) prepareFiles(r Request) {
	// A checkpoint is written again and again, and must stay readable whatever the size of the data.
	const mostInCheckpoint = MaxBytes / 4
	standsAlone := w.head.Shards > 0 && len(w.parts) == 0 // otherwise the caller holds the request
	if !standsAlone && w.sources.Checkpoint == "" {
		return
	}
	text, _ := json.Marshal(r.Fields) // which is JSON already
	request := string(text)
	if standsAlone {
		w.head.Request, w.head.Names = request, r.Names
	}
	if w.sources.Checkpoint == "" {
		return
	}
	head := File{Fingerprint: w.head.Fingerprint, Seed: r.Seed, Release: r.Release}
	if len(request) <= mostInCheckpoint {
		head.Request, head.Names = request, r.Names
	}
	// A file of format 1 is replaced only once there is new work to put in it.
	changed := w.saved == nil || len(w.parts) > 0 || w.saved.Format == Format && w.saved.Request != head.Request
	w.checkpoint = &checkpoint{path: w.sources.Checkpoint, head: head, unsaved: changed}
}

// Adopt takes over the samples that the files of format 1 were found to hold, and
// starts a generation after them.
func (w *Work) Adopt(samples []*Sample) {
	for _, s := range samples {
		name := s.Name()
		if w.samples[name] == nil {
			w.samples[name] = &Sample{Description: s.Description}
		}
		w.samples[name].AddAll(s, s.Sources...)
	}
	w.Format1 = nil
	if w.generation == 0 || w.disputed {
		w.StartGeneration()
	}
}

// KeepOriginal copies a checkpoint of format 1, for when some of its work could not be
// adopted, and returns the copy's name. It is empty if the part is not the checkpoint.
func (w *Work) KeepOriginal(p Part) (string, error) {
	if w.saved == nil || p.File != w.saved.File {
		return "", nil
	}
	data, err := os.ReadFile(p.Name)
	if err != nil {
		return "", err
	}
	name := p.Name + ".format1"
	return name, replaceFile(name, data)
}

// Close writes any checkpoint for the last time. complete says that the run reached its end.
func (w *Work) Close(complete bool) error {
	c := w.checkpoint
	if c == nil {
		return nil
	}
	c.head.Complete = complete
	asSaved := w.saved != nil && c.due.IsZero() && (w.saved.Format == 1 || w.saved.Complete == complete)
	c.unsaved = c.unsaved || !asSaved
	return w.save()
}

// Abandon is Close for a run that has failed. It writes only a checkpoint that the run had begun on.
func (w *Work) Abandon() error {
	if w.checkpoint == nil || w.checkpoint.due.IsZero() {
		return nil
	}
	return w.save()
}

// Part returns the file that a shard or a plan hands on. A shard's has only its own work.
func (w *Work) Part(complete bool) File {
	head := w.head
	head.Complete = complete
	return w.file(head, head.Shards == 0)
}
