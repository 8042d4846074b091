package main

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine"
)

var (
	dataOperand    = &option{key: "data", otherKey: "points", placeholder: "FILE", apply: (*job).readData}
	requestOperand = &option{key: "request", placeholder: "FILE", apply: (*job).readRequest}
	partsOperand   = &option{key: "parts", placeholder: "FILE", repeatable: true, apply: (*job).addPart}
	windowOperand  = &option{key: "window", placeholder: "SPEC", complete: completeWindow, apply: setterOf("window")}
)

// flagsOf makes a flag of each option that the engine describes for a command.
func flagsOf(command string) []*option {
	if command == "satscan" {
		return satscanFlags()
	}
	var flags []*option
	for _, info := range engineOptions(command) {
		if info.Key == "points" {
			flags = append(flags, pointsOption)
		}
		if info.Key == "areas" {
			flags = append(flags, areaOptions...)
		}
		if info.Help == "" {
			continue
		}
		o := plainFlag(info)
		// Only an option that is typed otherwise than the engine holds it needs a case.
		switch {
		case info.Key == "model" && takesOption(command, "data"):
			o.complete = completeNull
		case info.Key == "window" && takesOption(command, "windows"):
			o.otherKey, o.repeatable, o.apply = "windows", true, (*job).addWindow
			o.help += "; repeat it for several in one test"
		case info.Key == "baseline":
			o.apply = func(j *job, path string) error { j.baseline = path; return nil }
		case info.Key == "alpha" && command == "power":
			o.repeatable = false
		case info.Key == "cluster_models":
			o.flag = "cluster-model"
		case info.Key == "time_limit":
			o.apply = func(j *job, text string) error { return setSeconds(&j.request.TimeLimit, text) }
		case info.Key == "backend":
			o.complete = completeBackend
		}
		flags = append(flags, o)
	}
	return flags
}

var schema = engine.Schema()

func engineOptions(command string) []engine.OptionInfo {
	for _, described := range schema.Commands {
		if described.Name == command {
			return described.Options
		}
	}
	return nil
}

func takesOption(command, key string) bool {
	return slices.ContainsFunc(engineOptions(command), func(o engine.OptionInfo) bool { return o.Key == key })
}

// plainFlag puts its value in the request's field of the same name. A list may be given in several flags.
func plainFlag(info engine.OptionInfo) *option {
	return &option{
		flag: strings.ReplaceAll(info.Key, "_", "-"), key: info.Key,
		placeholder: info.Placeholder, help: info.Help, complete: completerOf(info),
		repeatable: strings.HasPrefix(info.Type, "list of "),
		apply:      setterOf(info.Key),
	}
}

func setterOf(key string) func(*job, string) error {
	return func(j *job, text string) error {
		switch field := requestField(&j.request, key).(type) {
		case *string:
			*field = text
		case *[]string:
			*field = append(*field, text)
		case *engine.Window:
			field.Spec = text
		case *bool:
			return setSwitch(field, text)
		case **int:
			return setWhole(field, text)
		case **int64:
			return setWhole(field, text)
		case **float64:
			return setNumber(field, text)
		case *[]float64:
			return appendNumbers(field, text)
		case *engine.Thresholds:
			thresholds, err := engine.ParseThresholds(text)
			*field = append(*field, thresholds...)
			return err
		default:
			panic(fmt.Sprintf("no flag can set %s, a %T", key, field))
		}
		return nil
	}
}

// requestField returns a pointer to the field that has a JSON key.
func requestField(r *engine.Request, key string) any {
	for field, value := range reflect.ValueOf(r).Elem().Fields() {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name == key {
			return value.Addr().Interface()
		}
	}
	return nil
}

func (j *job) addPart(path string) error {
	j.parts = append(j.parts, expandWildcards(path)...)
	return nil
}

// addWindow keeps a lone window in Request.Window, and several in Request.Windows.
func (j *job) addWindow(spec string) error {
	r, window := &j.request, engine.Window{Spec: spec}
	switch {
	case r.Windows != nil:
		r.Windows = append(r.Windows, window)
	case r.Window.Spec != "":
		r.Window, r.Windows = engine.Window{}, []engine.Window{r.Window, window}
	default:
		r.Window = window
	}
	return nil
}

var formats = []string{"table", "json", "csv", "geojson"}

func formatOption(byDefault string) *option {
	return &option{
		flag: "format", placeholder: "NAME",
		help:     "table, json, csv or, for areas, geojson (default " + cmp.Or(byDefault, "table") + ")",
		complete: completeWords(formats...),
		apply: func(j *job, text string) error {
			if j.format = strings.ToLower(text); !slices.Contains(formats, j.format) {
				return errors.New("want table, json, csv or, for areas, geojson")
			}
			return nil
		},
	}
}
