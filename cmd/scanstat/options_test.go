package main

import (
	"reflect"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// A field of a type that no flag can set would otherwise be found only by the user who gives it.
func TestEveryFlagOfTheEngineReachesTheJob(t *testing.T) {
	for _, c := range commands {
		for _, o := range flagsOf(c.name) {
			j := new(job)
			if err := o.apply(j, "1"); err != nil || reflect.ValueOf(*j).IsZero() {
				t.Errorf("%s %s 1 set nothing: %v", c.name, o.name(), err)
			}
		}
	}
}

func TestEveryCommandOfTheEngineIsOffered(t *testing.T) {
	for _, described := range engine.Schema().Commands {
		isOffered := slices.ContainsFunc(commands, func(c command) bool { return c.name == described.Name })
		if !isOffered && slices.ContainsFunc(described.Options, func(o engine.OptionInfo) bool { return o.Help != "" }) {
			t.Errorf("the engine's command %s has flags, but no subcommand", described.Name)
		}
	}
}
