package engine_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// unevenGrid returns a baseline about some mean, and whole numbers that stray from a share of it by about a Poisson count's sd.
func unevenGrid(mean, share float64, shape ...int) (data, baseline engine.Array) {
	data, baseline = waves(shape...), waves(shape...)
	counts, expected := data.Values.([]float64), baseline.Values.([]float64)
	for i, wave := range counts {
		expected[i] = math.Ceil(mean * (1 + math.Cos(float64(i)/9)/2))
		counts[i] = max(0, math.Round(share*expected[i]+(1.5*wave+math.Sin(float64(i)/5)/4)*math.Sqrt(share*expected[i])))
	}
	counts[3] = math.NaN()
	return data, baseline
}

func TestCUDAMatchesTheCPUAgainstABaseline(t *testing.T) {
	needGPUs(t)
	for name, c := range map[string]struct {
		model       string
		mean, share float64
		shape       []int
		change      func(*engine.Request)
	}{
		"poisson":    {"poisson", 2, 1, []int{30, 25}, func(r *engine.Request) { r.Windows = []engine.Window{{Spec: "3x4"}, {Spec: "circle:2"}} }},
		"low":        {"poisson", 9, 1, []int{12, 13}, func(r *engine.Request) { r.Window.Spec, r.Alternative, r.Boundary = "3x3", "less", "torus" }},
		"series":     {"poisson", 3, 1, []int{1500}, func(r *engine.Request) { r.Window.Spec = "9" }},
		"volume":     {"poisson", 1, 1, []int{6, 7, 8}, func(r *engine.Request) { r.Window.Spec = "2x3x2" }},
		"wide cells": {"poisson", 6e4, 1, []int{7, 8}, func(r *engine.Request) { r.Window.Spec = "2x2" }},
		"binomial":   {"binomial", 12, 0.3, []int{14, 15}, func(r *engine.Request) { r.Window.Spec = "2x3" }},
		"negbin":     {"negbin", 30, 1, []int{14, 15}, func(r *engine.Request) { r.Window.Spec = "2x3" }},
		"normal":     {"normal", 30, 1, []int{14, 15}, func(r *engine.Request) { r.Window.Spec = "2x3" }},
		"empirical":  {"empirical", 5, 1, []int{14, 15}, func(r *engine.Request) { r.Window.Spec, r.Baseline = "2x3", engine.Array{} }},
	} {
		for _, method := range []string{"montecarlo", "importance"} {
			for _, conditional := range []bool{false, true} {
				if conditional && c.model == "negbin" {
					continue
				}
				t.Run(fmt.Sprint(name, " ", method, " ", conditional), func(t *testing.T) {
					request := engine.Request{
						Command: "test", Model: c.model, Method: method, Conditional: conditional, Seed: new(int64(3)), Iterations: new(int64(200)),
					}
					request.Data, request.Baseline = unevenGrid(c.mean, c.share, c.shape...)
					c.change(&request)
					// A p-value near 0 or 1 could be the same whatever the fields were.
					result := checkOnGPUs(t, request).(*engine.TestResult)
					if result.Iterations == 0 || result.PValue < 0.05 || result.PValue > 0.95 {
						t.Errorf("the p-value is %v, from %d replicates", result.PValue, result.Iterations)
					}
				})
			}
		}
	}
}

func TestCUDAMatchesTheCPUBeforeThereAreData(t *testing.T) {
	needGPUs(t)
	for _, fields := range []string{
		`"model": "poisson", "window": "2:3x3", "alternative": "two-sided", "at": 4.5`,
		`"model": "poisson", "window": "2:3x3", "alternative": "two-sided", "at": 4.5, "total": 300`,
		`"model": "bernoulli", "window": "3x3", "at": 8`,
	} {
		for _, method := range []string{"montecarlo", "importance"} {
			request := requestOf(t, fields+`, "command": "dist", "iterations": 200, "method": "`+method+`"`)
			request.Baseline = swell(0.5, 14, 15)
			// A chance near 0 or 1 could be the same whatever the fields were.
			row := checkOnGPUs(t, request).(*engine.DistResult).Rows[0]
			if row.Iterations == 0 || row.SF < 0.05 || row.SF > 0.95 {
				t.Errorf("%s: the chance is %v, from %d replicates", fields, row.SF, row.Iterations)
			}
		}
	}
}
