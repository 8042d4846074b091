package store

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// Leader returns the part whose request a merge finishes: a shard if there is one, or else a checkpoint.
func (w *Work) Leader() (Part, error) {
	i := slices.IndexFunc(w.parts, func(p Part) bool { return p.Request != "" && p.Shards > 0 })
	if i < 0 {
		i = slices.IndexFunc(w.parts, func(p Part) bool { return p.Request != "" })
	}
	if i >= 0 {
		return w.parts[i], nil
	}
	if len(w.parts) == 0 {
		return Part{}, input.Errorf("parts", "", "want a checkpoint, or the files that shards printed")
	}
	return Part{}, input.Errorf("parts", w.parts[0].Name, "it does not hold its request; for a checkpoint, run the command that made it again")
}

// Gather prepares a merge, and returns its warnings. The merge runs what the files foresaw
// wrongly, which is usually nothing, but not the share of one that is missing or was cut short.
func (w *Work) Gather(leader Part) (warnings []string, err error) {
	if leader.Shards == 0 {
		w.Runs = []bool{leader.Complete}
		if !leader.Complete {
			warnings = append(warnings, leader.Name+": the run did not reach its end; the error is that of the work it did")
		}
		return warnings, nil
	}
	present, complete := make([]bool, leader.Shards), make([]bool, leader.Shards)
	var repeated []string
	for _, p := range w.parts {
		if p.Shards == 0 {
			continue // a checkpoint
		}
		if p.Shards != leader.Shards || !sameRequest(p, leader) {
			return nil, input.Errorf("parts", p.Name, "it was run with other options, or another number of shards, than %s", leader.Name)
		}
		if present[p.Shard-1] {
			repeated = append(repeated, p.Name)
		}
		present[p.Shard-1] = true
		complete[p.Shard-1] = complete[p.Shard-1] || p.Complete
	}
	w.Runs = complete

	if len(repeated) > 0 {
		warnings = append(warnings, input.SomeOf(repeated)+": a shard that was given twice counts once")
	}
	if missing := listShards(leader.Shards, func(i int) bool { return !present[i] }); missing != "" {
		warnings = append(warnings, fmt.Sprintf("missing shards, of %d: %s; the error is that of the rest", leader.Shards, missing))
	}
	if short := listShards(leader.Shards, func(i int) bool { return present[i] && !complete[i] }); short != "" {
		warnings = append(warnings, fmt.Sprintf("shards that were cut short, of %d: %s; the error is that of the work they did", leader.Shards, short))
	}
	return warnings, nil
}

// sameRequest ignores the order of the keys, in which formats differ.
func sameRequest(a, b Part) bool {
	if a.Format == b.Format {
		return a.Request == b.Request
	}
	var first, second map[string]json.RawMessage
	if json.Unmarshal([]byte(a.Request), &first) != nil || json.Unmarshal([]byte(b.Request), &second) != nil {
		return false
	}
	return digestOf(first) == digestOf(second)
}

// listShards spells the numbers that pick selects as a job array takes them, such as "2,5-9".
func listShards(shards int, pick func(i int) bool) string {
	var items []string
	for i := 0; i < shards; i++ {
		if !pick(i) {
			continue
		}
		first := i
		for i+1 < shards && pick(i+1) {
			i++
		}
		item := fmt.Sprint(first + 1)
		if i > first {
			item += fmt.Sprint("-", i+1)
		}
		items = append(items, item)
	}
	return strings.Join(items, ",")
}
