package engine

import (
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/problem"
)

func TestRequestSurvivesJSON(t *testing.T) {
	want := Request{
		Command: "dist", Model: "poisson:0.25", Region: "250x250", Window: Window{Spec: "circle:6"},
		Data: Array{Shape: []int{1, 2}, Values: []float64{3, 4}},
		At:   Thresholds{1, 2.5}, PMF: true, Alpha: []float64{0.05}, Draws: new(int64(3)), Field: true,
		Cluster:       Window{Weights: Array{Shape: []int{2}, Values: []float64{1, 0}}},
		ClusterModels: []string{"poisson:1"}, Method: "haiman", RelError: new(0.1), Iterations: new(int64(1<<53 + 1)),
		TimeLimit: new(1.5), Confidence: new(0.9), Seed: new(int64(0)), Threads: new(2), Backend: "go",
	}
	data, err := json.Marshal(want)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := ParseRequest(data); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("ParseRequest(%s) = %+v, %v", data, got, err)
	}
}

func TestParseRequestShortForms(t *testing.T) {
	for text, want := range map[string]Request{
		"\uFEFF{}\n":                        {},
		`{"seed": null, "at": []}`:          {},
		`{"region": 1e10}`:                  {Region: "10000000000"},
		`{"region": [350, 300.0]}`:          {Region: "350x300"},
		`{"at": 61, "alpha": 0.01}`:         {At: Thresholds{61}, Alpha: []float64{0.01}},
		`{"window": ["2", [1, 0, 1]]}`:      {Windows: []Window{{Spec: "2"}, {Weights: Array{Shape: []int{3}, Values: []float64{1, 0, 1}}}}},
		`{"windows": ["2x2", "circle:1"]}`:  {Windows: []Window{{Spec: "2x2"}, {Spec: "circle:1"}}},
		`{"windows": "2x2"}`:                {Windows: []Window{{Spec: "2x2"}}},
		`{"at": "1:3"}`:                     {At: Thresholds{1, 2, 3}},
		`{"iterations":1e6, "threads":2.0}`: {Iterations: new(int64(1_000_000)), Threads: new(2)},
	} {
		if got, err := ParseRequest([]byte(text)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("ParseRequest(%s) = %+v, %v; want %+v", text, got, err, want)
		}
	}
}

var refusedRequests = []struct{ text, argument, rule string }{
	{``, "request", "want a JSON object"},
	{`[1]`, "request", "want a JSON object"},
	{`{"seed": 1`, "request", "unexpected end"},
	{"{\n\"seed\": 1,\n}", "request", "line 3"},
	{`{} {}`, "request", "nothing after it"},
	{`{"Seed": 1}`, "Seed", "unknown key"},
	{`{"-": 1}`, "-", "unknown key"},
	{`{"a\nb": 1}`, `"a\nb"`, "unknown key"},
	{`{"seed": 1, "seed": 2}`, "seed", "twice"},
	{`{"seed": "1"}`, "seed", "not a string"},
	{`{"seed": 1.5}`, "seed", `is "1.5": want a whole number`},
	{`{"iterations": 1e30}`, "iterations", "below 2^63"},
	{`{"rel_error": 1e999}`, "rel_error", "finite"},
	{`{"model": 3}`, "model", "want a string"},
	{`{"pmf": 1}`, "pmf", "true or false"},
	{`{"cluster_models": [null]}`, "cluster_models", "list of strings"},
	{`{"region": [1, "2"]}`, "region", "list of numbers"},
	{`{"windows": 5}`, "windows", "a list of windows"},
	{`{"windows": ["2", 5]}`, "windows", "in window 2"},
	{`{"window": ["2"], "windows": ["3"]}`, "windows", "not both"},
	{`{"window": 5}`, "window", "nested lists"},
	{`{"alpha": [0.05, null]}`, "alpha", "is null"},
	{`{"at": [[1]]}`, "at", "not of lists"},
	{`{"at": "3:1"}`, "at", "FROM ≤ TO"},
	{`{"data": 3}`, "data", "nested 1 to 3 deep"},
	{`{"data": [[[[1]]]]}`, "data", "nested 1 to 3 deep"},
	{`{"data": [[]]}`, "data", "empty"},
	{"{\"data\": [[1, 2],\n[3]]}", "data", "[1] (counted from 0) has length 1, want 2"},
	{`{"data": [[1], 2]}`, "data", "must be a list"},
	{`{"data": [1, [2]]}`, "data", "is a list"},
	{`{"data": [1, "a,b"]}`, "data", "is a string"},
	{`{"window": [[1, null]]}`, "window", "[0][1] (counted from 0) is null"},
}

func TestParseRequestRefusals(t *testing.T) {
	for _, c := range refusedRequests {
		_, err := ParseRequest([]byte(c.text))
		assertRefusal(t, err, c.argument, c.rule)
	}
	_, err := ParseRequest([]byte(`{"at": [` + strings.Repeat("1,", problem.MaxThresholds) + `1]}`))
	assertRefusal(t, err, "at", "at most")
}

func FuzzParseRequest(f *testing.F) {
	for _, c := range refusedRequests {
		f.Add([]byte(c.text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := ParseRequest(data)
		if bad := new(InputError); err != nil && (!errors.As(err, &bad) || strings.Contains(err.Error(), "\n")) {
			t.Errorf("got %q, want a one-line InputError", err)
		}
	})
}
