package engine_test

import (
	"context"
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/scanstat/scanstat/engine"
)

// runBriefly requires an answer that JSON can hold, or an error that is not a fault of ours.
func runBriefly(t *testing.T, r engine.Request) {
	r.Checkpoint, r.Threads = "", new(1) // no files
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	result, err := engine.Run(ctx, r)
	if err != nil && strings.Contains(err.Error(), "internal error") {
		t.Fatal(err)
	}
	if _, err := json.Marshal(result); err != nil {
		t.Fatal(err)
	}
}

func FuzzRequests(f *testing.F) {
	for _, fields := range []string{
		`"command": "dist", "model": "poisson:1", "region": [9, 9], "window": [[1, 0], [2, -1]], "at": "3:5", "pmf": true`,
		`"command": "critical", "model": "normal:0,1", "region": 30, "window": "4", "alpha": [0.5], "filter": "ma:1,2"`,
		`"command": "test", "data": [[1, 0, null], [4, 2, 0]], "baseline": [[1, 1, 1], [1, 2, 1]], "windows": ["1x1", "2x2"], "conditional": true`,
		`"command": "test", "points": [[0.1, 0.2], [0.3, 0.25], [0.9, 0.8]], "region": "0:1x0:1", "window": "0.3x0.3", "max_clusters": 2`,
		`"command": "power", "model": "bernoulli:0.1", "region": "6x6", "window": "2x2", "cluster": "2x2", "cluster_models": ["bernoulli:0.5"]`,
		`"command": "test", "areas": {"data": {"id": ["a", "b", "c"], "x": [0, 1, 3], "y": [0, 2, 1], "value": [5, 0, 1], "population": [9, 8, 7]}}, "ellipses": true, "alternative": "two-sided"`,
		`"command": "test", "areas": {"data": {"id": ["a", "b", "a"], "time": ["2020-01", "2020-02", "2020-04"]}, "locations": {"id": ["a", "b"], "x": [179, -179], "y": [0, 1]}}, "lonlat": true, "max_share": 1, "interval": "1mo", "prospective": true`,
		`"command": "test", "model": "normal", "areas": {"data": {"id": ["a", "b", "a"], "value": [1.5, -2, 3]}, "zones": [["a"], ["b"]]}`,
		`"command": "power", "areas": {"data": {"id": ["a", "b"], "time": ["1", "4"], "value": [3, 2], "controls": [4, 9]}, "neighbours": [["a", "b"]]}, "cluster_locations": ["a"], "cluster_period": "1:2", "cluster_models": ["risk:2"]`,
		`"command": "critical", "areas": {"data": {"time": ["2020-03-01", "2020-03-09"]}, "census": {"time": ["2019", "2021-06"], "population": [5, 9]}}, "weekdays": true, "max_duration": "3d"`,
		`"command": "test", "data": [1, 0, 9, 8, 1, 0], "window": "1d:3d", "coordinates": [{"name": "day", "start": 18000, "steps": [1], "dates": true}]`,
		`"command": "test", "data": [[1, 0], [9, 8]], "window": "1x2", "coordinates": [{"name": "ra", "steps": [0, 0.1], "tangent": 10}, {"name": "dec", "steps": [0.1, 0], "tangent": 89}, {"name": "row", "labels": ["a", "b"]}]`,
		`"command": "dist", "model": "bernoulli", "baseline": [0.1, 0.5, null, 1, 0, 0.3], "window": "2", "moments": true`,
		`"command": "power", "model": "poisson", "baseline": [[1, 2, 3], [0, 5, 1]], "total": 9, "window": "1:2x1:2", "cluster": "1x2", "cluster_models": ["risk:3"]`,
		`"command": "sums", "data": [1.5, 2, 3], "window": [1, 1]`,
	} {
		f.Add("{" + fields + "}")
	}
	f.Fuzz(func(t *testing.T, text string) {
		if r, err := engine.ParseRequest([]byte(text)); err == nil && r.Command != "bench" && r.Command != "sample" {
			runBriefly(t, r)
		}
	})
}

func FuzzSpellings(f *testing.F) {
	f.Add("binomial:5,0.05", "30x30", "annulus:4,2", "3,5:7:0.5", "", "auto")
	f.Add("pmf:0.5,0.5", "20x9", "polygon:0,0/3,0/3,4", "2", "sum", "haiman")
	f.Add("negbin:2,1", "12x12", "ellipse:2,3", "40", "", "importance")
	f.Add("bernoulli:0.1", "100", "10", "1:4", "", "bounds:glaz-naus")
	f.Add("geometric:0.3", "50", "", "4", "longest-increasing", "limit")
	f.Add("bernoulli:0.2", "", "5", "9", "waiting-time:3", "exact")
	f.Add("poisson-process:2", "0:5x3", "1x0.5", "4", "", "montecarlo")
	f.Fuzz(func(t *testing.T, model, region, window, at, statistic, method string) {
		thresholds, _ := engine.ParseThresholds(at)
		runBriefly(t, engine.Request{
			Command: "dist", Model: model, Region: region, Window: engine.Window{Spec: window}, At: thresholds, Statistic: statistic, Method: method,
		})
	})
}

// FuzzModels crosses the spellings of chains, correlations, rings and ranges with commands and sides, which bits of a number pick.
func FuzzModels(f *testing.F) {
	for choices := range uint8(36) {
		f.Add(choices, "markov:0.3,0.6", "30", "7", "", "")
		f.Add(choices, "markov:0.02,0.4", "", "10", "waiting-time:4", "")
		f.Add(choices, "discrete-uniform:6", "100", "", "longest-equal", "")
		f.Add(choices, "poisson:1", "12x14", "2:4x1:5:2", "", "")
		f.Add(choices, "normal:0,1", "16x12", "circle:1:3", "", "gaussian:2,3")
		f.Add(choices, "normal:1,2", "50", "5", "", "ar:-0.6")
		f.Add(choices, "uniform-points:9", "24", "1:6", "", "")
		f.Add(choices, "poisson-process:0.5", "8x9", "circle:0.5:2", "", "")
	}
	f.Fuzz(func(t *testing.T, choices uint8, model, region, window, statistic, correlation string) {
		pick := func(options ...string) string {
			picked := options[int(choices)%len(options)]
			choices /= uint8(len(options))
			return picked
		}
		r := engine.Request{Model: model, Region: region, Window: engine.Window{Spec: window}, Statistic: statistic, Correlation: correlation}
		r.Alternative, r.Boundary = pick("", "less", "two-sided"), pick("", "torus", "cylinder")
		r.Command = pick("dist", "moments", "critical", "sample")
		if r.Command == "moments" {
			r.Command, r.Moments = "dist", true
		}
		runBriefly(t, r)
	})
}
