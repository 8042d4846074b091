package problem

import (
	"maps"
	"reflect"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/array"
)

// Given is what a request holds, by its JSON keys.
type Given struct {
	// Values has every key. An array is an array.Array, a window a Window, and a list of thresholds a []float64.
	Values map[string]any
	// Set lists the keys that have a value.
	Set []string
}

// valueOf panics if the key is not of that type, or not declared at all.
func valueOf[T any](g Given, key string) T { return g.Values[key].(T) }

// valueOr is for a number that may be left out.
func valueOr[T any](g Given, key string, otherwise T) T {
	if given := valueOf[*T](g, key); given != nil {
		return *given
	}
	return otherwise
}

func (g Given) has(key string) bool          { return slices.Contains(g.Set, key) }
func (g Given) text(key string) string       { return valueOf[string](g, key) }
func (g Given) flag(key string) bool         { return valueOf[bool](g, key) }
func (g Given) array(key string) array.Array { return valueOf[array.Array](g, key) }
func (g Given) window(key string) Window     { return valueOf[Window](g, key) }

// with returns a copy in which a key has another value.
func (g Given) with(key string, value any) Given {
	g = g.without(key)
	g.Values[key], g.Set = value, append(g.Set, key)
	return g
}

// without returns a copy in which some keys have none.
func (g Given) without(keys ...string) Given {
	g.Values = maps.Clone(g.Values)
	for _, key := range keys {
		g.Values[key] = reflect.Zero(reflect.TypeOf(g.Values[key])).Interface()
	}
	g.Set = slices.DeleteFunc(slices.Clone(g.Set), func(key string) bool { return slices.Contains(keys, key) })
	return g
}
