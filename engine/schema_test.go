package engine

import (
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func commandInfo(t *testing.T, name string) CommandInfo {
	t.Helper()
	commands := Schema().Commands
	i := slices.IndexFunc(commands, func(c CommandInfo) bool { return c.Name == name })
	if i < 0 {
		t.Fatalf("the schema lacks the command %q", name)
	}
	return commands[i]
}

func TestSchemaDeclaresEveryOption(t *testing.T) {
	for field := range reflect.TypeFor[Request]().Fields() {
		if !field.IsExported() || field.Name == "Command" || field.Name == "Progress" {
			continue
		}
		commands := strings.Fields(field.Tag.Get("commands"))
		if len(commands) == 0 {
			t.Errorf("no command takes %s", field.Name)
		}
		for _, command := range commands {
			commandInfo(t, command)
		}
		needsPlaceholder := field.Tag.Get("help") != "" && field.Type.Kind() != reflect.Bool
		if placeholder := field.Tag.Get("placeholder"); (placeholder != "") != needsPlaceholder {
			t.Errorf("%s has the placeholder %q; want one just where a flag has a value", field.Name, placeholder)
		}
	}
}

func TestSchemaPrefersTheTagOfACommand(t *testing.T) {
	for command, want := range map[string]string{"critical": "LIST", "power": "X"} {
		options := commandInfo(t, command).Options
		alpha := options[slices.IndexFunc(options, func(o OptionInfo) bool { return o.Key == "alpha" })]
		if alpha.Placeholder != want || alpha.Type != "list of number" {
			t.Errorf("in %s, alpha is %+v; want a list of number shown as %s", command, alpha, want)
		}
	}
}

// The keys are taken from what encoding/json writes for real results.
func TestSchemaListsTheKeysOfResults(t *testing.T) {
	const problem = `"model": "bernoulli:0.5", "region": 6, "window": "2", "seed": 1`
	for _, text := range []string{
		`{"command": "dist", "pmf": true, ` + problem + `}`,
		`{"command": "critical", ` + problem + `}`,
		`{"command": "power", "alpha": 0.9, "cluster": "2", "cluster_models": ["bernoulli:0.9"], ` + problem + `}`,
		`{"command": "sample", ` + problem + `}`,
		`{"command": "test", "data": [0, 1, 1, 0], "window": "2"}`,
		`{"command": "sums", "data": [0, 1, 1, 0], "window": "2"}`,
		`{"command": "window", "window": "circle:1"}`,
		`{"command": "schema"}`,
	} {
		request, err := ParseRequest([]byte(text))
		if err != nil {
			t.Fatal(err)
		}
		result, err := Run(t.Context(), request)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		written, err := json.Marshal(result)
		if err != nil {
			t.Fatal(err)
		}
		var decoded any
		if err := json.Unmarshal(written, &decoded); err != nil {
			t.Fatal(err)
		}
		expectKeysListed(t, commandInfo(t, request.Command), "", decoded)
	}
}

func expectKeysListed(t *testing.T, command CommandInfo, prefix string, value any) {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			expectKeysListed(t, command, prefix, item)
		}
	case map[string]any:
		for key, member := range value {
			if !slices.Contains(command.Fields, prefix+key) {
				t.Errorf("the schema of %s lacks %s", command.Name, prefix+key)
			}
			expectKeysListed(t, command, prefix+key+".", member)
		}
	}
}

// With names in place of numbers, each spelling is refused with its own rule.
func TestSchemaSpellsModelsAsTheirParsersDo(t *testing.T) {
	schema := Schema()
	if !slices.Contains(schema.CellModels, "uniform") || !slices.Contains(schema.CellModels, "binomial:N,P") {
		t.Errorf("the models of cells are %q", schema.CellModels)
	}
	for _, spelling := range slices.Concat(schema.CellModels, schema.PointModels) {
		_, err := Sample(t.Context(), Request{Model: spelling, Region: "4", Field: true})
		if strings.Contains(spelling, ":") && (err == nil || !strings.Contains(err.Error(), "want "+spelling)) {
			t.Errorf("%s: got %v, want its rule", spelling, err)
		}
	}
}
