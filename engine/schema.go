package engine

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/law"
)

// SchemaResult lists what a request may hold and what a result has, for programs that wrap the engine.
type SchemaResult struct {
	Header
	Commands []CommandInfo `json:"commands"`
	// The spellings of Request.Model, such as "binomial:N,P".
	CellModels  []string `json:"cell_models"`
	PointModels []string `json:"point_models"`
}

// CommandInfo describes a value of Request.Command.
type CommandInfo struct {
	Name    string       `json:"name"`
	Options []OptionInfo `json:"options"`
	// Fields holds the JSON keys that its result can have. One within an object,
	// or within each of a list of objects, is written as in "rows.sf".
	Fields []string `json:"fields"`
}

// OptionInfo describes a key of a JSON request, as the tags of [Request] declare it.
type OptionInfo struct {
	Key string `json:"key"`
	// Type is boolean, integer, number, string, window, array or object, or "list of " and one of these.
	Type        string   `json:"type"`
	Help        string   `json:"help,omitempty"`
	Placeholder string   `json:"placeholder,omitempty"`
	Choices     []string `json:"choices,omitempty"`
}

// commandResults has each command's result. That of merge is the merged command's.
var commandResults = []struct {
	command string
	result  any
}{
	{"dist", DistResult{}}, {"critical", CriticalResult{}}, {"test", TestResult{}}, {"power", PowerResult{}},
	{"sample", SampleResult{}}, {"window", WindowResult{}}, {"sums", SumsResult{}}, {"merge", Header{}},
	{"bench", BenchResult{}}, {"info", InfoResult{}}, {"schema", SchemaResult{}},
}

// Schema lists each command's options and result fields, and the spellings of models.
func Schema() *SchemaResult {
	schema := &SchemaResult{Header: newHeader("schema", nil), CellModels: law.Spellings(), PointModels: law.ProcessSpellings()}
	for _, c := range commandResults {
		schema.Commands = append(schema.Commands, CommandInfo{c.command, optionsOf(c.command), jsonPaths(reflect.TypeOf(c.result))})
	}
	return schema
}

func optionsOf(command string) []OptionInfo {
	options := []OptionInfo{}
	for field := range reflect.TypeFor[Request]().Fields() {
		key := jsonKey(field)
		if key == "" || !isTakenBy(field, command) {
			continue
		}
		tag := func(name string) string { return cmp.Or(field.Tag.Get(name+"."+command), field.Tag.Get(name)) }
		option := OptionInfo{Key: key, Type: typeName(field.Type), Help: tag("help"), Placeholder: tag("placeholder")}
		option.Choices = slices.Collect(strings.FieldsSeq(tag("choices")))
		options = append(options, option)
	}
	return options
}

// isTakenBy reports whether a command takes a field of Request.
func isTakenBy(field reflect.StructField, command string) bool {
	return slices.Contains(strings.Fields(field.Tag.Get("commands")), command)
}

// jsonKey is empty for a field that has no key of its own in JSON.
func jsonKey(field reflect.StructField) string {
	key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	if key == "-" {
		return ""
	}
	return key
}

func typeName(t reflect.Type) string {
	switch kind := t.Kind(); {
	case t == reflect.TypeFor[Window]():
		return "window"
	case t == reflect.TypeFor[Array]():
		return "array"
	case kind == reflect.Pointer:
		return typeName(t.Elem())
	case kind == reflect.Slice:
		return "list of " + typeName(t.Elem())
	case kind == reflect.Bool:
		return "boolean"
	case kind == reflect.Int, kind == reflect.Int64:
		return "integer"
	case kind == reflect.Float64:
		return "number"
	case kind == reflect.String:
		return "string"
	}
	return "object"
}

// jsonPaths lists the keys within a value of type t, at any depth.
func jsonPaths(t reflect.Type) []string {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	if typeName(t) != "object" || t.Kind() != reflect.Struct {
		return nil
	}
	var paths []string
	for _, field := range reflect.VisibleFields(t) {
		key := jsonKey(field)
		if key == "" {
			continue
		}
		paths = append(paths, key)
		for _, inner := range jsonPaths(field.Type) {
			paths = append(paths, key+"."+inner)
		}
	}
	return paths
}
