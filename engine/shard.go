package engine

import (
	"context"
	"encoding/json"
	"reflect"
	"slices"
	"time"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/store"
)

// ShardResult is work done towards a result. Its JSON is a shard file, and the
// Content of a [Part]; docs/long-runs.md describes it.
type ShardResult struct {
	Header
	// Pending is an estimate of the work left to others, in seconds of one core.
	Pending float64
	file    store.File
}

// MarshalJSON writes the shard file.
func (s *ShardResult) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Command  string   `json:"command"`
		Version  string   `json:"version"`
		Backend  string   `json:"backend"`
		Warnings []string `json:"warnings"`
		Pending  float64  `json:"pending"`
		store.File
	}{s.Command, s.Version, s.Backend, s.Warnings, s.Pending, s.file})
}

// runInParts runs a request that has a Shard, Plan or Parts.
func runInParts(ctx context.Context, r Request) (Result, error) {
	if !slices.Contains([]string{"dist", "critical", "test", "power"}, r.Command) {
		return nil, input.Errorf("command", r.Command, "only dist, critical, test and power run in parts")
	}
	isShard, isPlan := r.Shard != "", r.Plan
	work, err := store.Open(store.Sources{Checkpoint: r.Checkpoint, Parts: textsOf(r.Parts), Shard: r.Shard, Plan: r.Plan})
	if err != nil {
		return nil, err
	}
	if isShard && r.Seed == nil && work.Seed() == nil {
		return nil, input.Errorf("seed", "", "a shard needs one, the same as the others'")
	}
	// Once a shard has met the time limit, there is no more time to fill its gaps in.
	timedOut := !isShard && r.TimeLimit != nil && work.HasShardCutShort()
	if timedOut {
		work.RunNothingLong()
	}

	start := time.Now()
	r.Shard, r.Plan, r.Parts, r.stored = "", false, nil, work
	result, err := dispatch(ctx, r)
	switch {
	case result == nil:
		return nil, err
	case timedOut && work.Skipped > 0:
		result.Common().warn("the time limit was reached, so the error is wider than was asked for")
	case isShard || isPlan && work.Skipped > 0:
		inTime := r.TimeLimit == nil || time.Since(start).Seconds() <= *r.TimeLimit
		return shardResult(*result.Common(), work, err == nil && inTime), err
	}
	return result, err
}

func shardResult(header Header, work *store.Work, complete bool) *ShardResult {
	shard := &ShardResult{Header: header, Pending: work.Skipped / float64(time.Second), file: work.Part(complete)}
	shard.Command, shard.Warnings = "shard", append([]string{}, work.Warnings...)
	if !complete {
		shard.warn("this shard was cut short; it holds the work done so far")
	}
	return shard
}

// merge finishes the request that some shards, or a checkpoint, hold.
func merge(ctx context.Context, r Request) (Result, error) {
	parts := textsOf(r.Parts)
	r.Parts = nil
	if _, err := r.given("merge"); err != nil {
		return nil, err
	}
	work, err := store.Open(store.Sources{Parts: parts})
	if err != nil {
		return nil, err
	}
	leader, err := work.Leader()
	if err != nil {
		return nil, err
	}
	request, err := storedRequest(leader)
	if err != nil {
		return nil, err
	}
	warnings, err := work.Gather(leader)
	if err != nil {
		return nil, err
	}
	request.Threads, request.Backend, request.Progress, request.stored = r.Threads, r.Backend, r.Progress, work
	result, err := dispatch(ctx, request)
	if result != nil {
		result.Common().Warnings = append(result.Common().Warnings, warnings...)
	}
	return result, err
}

func textsOf(parts []Part) []store.Text {
	texts := make([]store.Text, len(parts))
	for i, part := range parts {
		texts[i] = store.Text(part)
	}
	return texts
}

// portable returns the request as files hold it.
func (r Request) portable() (store.Request, error) {
	r.Threads, r.Backend, r.Checkpoint = nil, "", ""
	r.Areas = r.Areas.unlabelled()
	portable := store.Request{Fields: map[string]json.RawMessage{}, Seed: *r.Seed, Release: Version}
	for _, option := range requestFields {
		value := reflect.ValueOf(r).FieldByIndex(option.Index)
		if jsonKey(option.StructField) == "" || !isSet(value) {
			continue
		}
		text, err := json.Marshal(value.Interface())
		if err != nil {
			return portable, asInputError(err, "request")
		}
		portable.Fields[option.key] = text
	}
	for _, w := range r.allWindows() {
		portable.Names = append(portable.Names, w.Spec)
	}
	return portable, nil
}

// storedRequest is the inverse of portable.
func storedRequest(part store.Part) (Request, error) {
	r, err := ParseRequest([]byte(part.Request))
	if err != nil || len(part.Names) != len(r.allWindows()) || r.Checkpoint != "" {
		return r, input.Errorf("parts", part.Name, "its request cannot be read")
	}
	for i, w := range r.allWindows() {
		w.Spec = part.Names[i]
	}
	return r, nil
}

func (r *Request) allWindows() []*Window {
	all := []*Window{&r.Window, &r.Filter, &r.Cluster}
	for i := range r.Windows {
		all = append(all, &r.Windows[i])
	}
	return all
}
