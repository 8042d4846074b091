package engine

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/store"
	"github.com/scanstat/scanstat/engine/internal/store/format1"
)

// check returns the request's typed problem, and its stored work if it has any.
func (r Request) check(command string) (*problem.Problem, *store.Work, error) {
	given, err := r.given(command)
	if err != nil {
		return nil, nil, err
	}
	work := r.stored
	if work == nil && r.Checkpoint != "" {
		if work, err = store.Open(store.Sources{Checkpoint: r.Checkpoint}); err != nil {
			return nil, nil, err
		}
	}
	if work != nil && r.Seed == nil {
		given.Values["seed"] = work.Seed()
	}
	var p *problem.Problem
	if r.Function != nil {
		given.Values["function"] = batchFunction(r.Function, func() Header { return statedHeader(p, p.Statement) })
	}
	if p, err = problem.Check(command, given); err != nil || work == nil {
		return p, nil, err
	}
	r.Command, r.Seed = command, new(int64(p.Options.Seed))
	portable, err := r.portable()
	if err != nil {
		return nil, nil, err
	}
	return p, work, work.Claim(portable, format1.Fingerprint)
}

// forRunAlone are the keys that [Run] takes out of a request before it calls a command.
var forRunAlone = []string{"shard", "plan", "parts", "output"}

// given returns the request's fields by their keys. It refuses those that the command does not take.
func (r Request) given(command string) (problem.Given, error) {
	given := problem.Given{Values: map[string]any{}}
	if r.Command != "" && r.Command != command {
		return given, input.Errorf("command", r.Command, "want %s or nothing for this function", command)
	}
	for _, option := range requestFields {
		value := reflect.ValueOf(&r).Elem().FieldByIndex(option.Index)
		given.Values[option.key] = internalValue(value.Interface())
		if !isSet(value) || option.key == "command" || option.key == "progress" {
			continue
		}
		if !isTakenBy(option.StructField, command) || slices.Contains(forRunAlone, option.key) {
			return given, problem.NotTaken(option.key, command)
		}
		if longestSpelling(value.Interface()) > input.MaxSpelling {
			return given, input.OverlongSpelling(option.key)
		}
		given.Set = append(given.Set, option.key)
	}
	return given, nil
}

type requestField struct {
	reflect.StructField
	key string // in JSON or, if it has none, its name in lower case
}

var requestFields = func() (fields []requestField) {
	for field := range reflect.TypeFor[Request]().Fields() {
		if field.IsExported() {
			fields = append(fields, requestField{field, cmp.Or(jsonKey(field), strings.ToLower(field.Name))})
		}
	}
	return fields
}()

func isSet(field reflect.Value) bool {
	return !field.IsZero() && (field.Kind() != reflect.Slice || field.Len() > 0)
}

// internalValue converts a field to the type that problem.Given has for it.
func internalValue(field any) any {
	switch field := field.(type) {
	case Array:
		return array.Array(field)
	case Areas:
		return field.internal()
	case Thresholds:
		return []float64(field)
	case Window:
		return field.internal()
	case []Window:
		windows := make([]problem.Window, len(field))
		for i, w := range field {
			windows[i] = w.internal()
		}
		return windows
	case func(*Batch) ([]float64, error):
		return problem.Function(nil) // which check replaces
	case func(Progress):
		if field == nil {
			return problem.Progress(nil)
		}
		return func(fraction float64, replicates int64, remaining time.Duration) {
			field(Progress{fraction, replicates, remaining})
		}
	}
	return field
}

func (w Window) internal() problem.Window {
	return problem.Window{Spec: w.Spec, Weights: array.Array(w.Weights)}
}

// longestSpelling returns the bytes of the longest in a field of a request.
func longestSpelling(field any) (longest int) {
	switch field := field.(type) {
	case string:
		return len(field)
	case Window:
		return len(field.Spec)
	case []string:
		for _, text := range field {
			longest = max(longest, len(text))
		}
	case []Window:
		for _, w := range field {
			longest = max(longest, len(w.Spec))
		}
	}
	return longest
}
