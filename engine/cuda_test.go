package engine_test

import (
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

func needGPUs(t *testing.T) {
	if os.Getenv("SCANSTAT_TEST_CUDA") == "" {
		t.Skip("make test-cuda runs this")
	}
}

// checkOnGPUs demands that GPUs do the work, and give every digit that the CPU does.
func checkOnGPUs(t *testing.T, request engine.Request) engine.Result {
	t.Helper()
	var results [2]engine.Result
	for i, backend := range []string{"cuda", "go"} {
		var err error
		request.Backend = backend
		if results[i], err = engine.Run(t.Context(), request); err != nil {
			t.Fatalf("%s: %v", backend, err)
		}
		if ran := results[i].Common().Backend; ran != backend {
			t.Errorf("%s ran on %s", backend, ran)
		}
		results[i].Common().Backend = ""
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Errorf("the GPUs give\n%+v\nand the CPU\n%+v", results[0], results[1])
	}
	return results[0]
}

func waves(shape ...int) engine.Array {
	size := 1
	for _, n := range shape {
		size *= n
	}
	values := make([]float64, size)
	for i := range values {
		values[i] = math.Sin(float64(i*i + 1))
	}
	return engine.Array{Shape: shape, Values: values}
}

var windowsByRegion = []struct {
	region string
	window engine.Window
}{
	{"300", engine.Window{Spec: "9"}},
	{"90", engine.Window{Spec: "real", Weights: waves(5)}},
	{"18x21", engine.Window{Spec: "3x4"}},
	{"24x24", engine.Window{Spec: "circle:2"}},
	{"30x16", engine.Window{Spec: "annulus:3,1"}},
	{"14x23", engine.Window{Spec: "ellipse:1,2"}},
	{"17x20", engine.Window{Spec: "polygon:0,0/3,1/1,3"}},
	{"12x13", engine.Window{Spec: "whole", Weights: engine.Array{Shape: []int{2, 3}, Values: []float64{1, 2, -1, 0, 3, 1}}}},
	{"12x13", engine.Window{Spec: "real", Weights: waves(2, 3)}},
	{"8x9x10", engine.Window{Spec: "2x3x3"}},
	{"7x7x7", engine.Window{Spec: "mask", Weights: engine.Array{Shape: []int{2, 2, 2}, Values: []float64{1, 0, 1, 1, 0, 1, 1, 1}}}},
}

func TestCUDAMatchesTheCPUForEveryLawWindowAndMethod(t *testing.T) {
	needGPUs(t)
	for _, model := range []string{
		"bernoulli:0.3", "bernoulli:0.001", "binomial:5,0.1", "poisson:0.25", "poisson:900", "normal:1,2", "negbin:2,1.5",
		"geometric:0.4", "discrete-uniform:6", "uniform", "pmf:0.5,0,0.3,0.2",
	} {
		for _, c := range windowsByRegion {
			t.Run(fmt.Sprint(model, " ", c.region, " ", c.window.Spec), func(t *testing.T) {
				request := engine.Request{Command: "sample", Model: model, Region: c.region, Window: c.window, Seed: new(int64(1)), Draws: new(int64(40))}
				draws := checkOnGPUs(t, request).(*engine.SampleResult).Draws
				// The lower draws are sure to be thresholds that S can exceed.
				slices.Sort(draws)
				request.Command, request.Draws, request.Iterations = "dist", nil, new(int64(70))
				request.At = []float64{draws[0], draws[len(draws)/2]}
				for _, request.Method = range []string{"montecarlo", "importance", "haiman"} {
					rows := checkOnGPUs(t, request).(*engine.DistResult).Rows
					// A box on a series of counts has exact blocks; the weighted series simulates them.
					mayBeExact := request.Method == "haiman" && c.window.Spec == "9"
					if rows[0].Iterations+rows[1].Iterations == 0 && !mayBeExact {
						t.Errorf("%s simulated nothing: %+v", request.Method, rows)
					}
				}
			})
		}
	}
}

func TestCUDAMatchesTheCPUForEveryCommand(t *testing.T) {
	needGPUs(t)
	box, data := engine.Window{Spec: "3x4"}, waves(20, 22)
	for name, request := range map[string]engine.Request{
		"auto":     {Command: "dist", Model: "poisson:1", Region: "30x30", At: []float64{26, 33}, RelError: new(0.1)},
		"torus":    {Command: "dist", Model: "poisson:1", Region: "12x12", At: []float64{28}, Boundary: "torus", Iterations: new(int64(200))},
		"cylinder": {Command: "dist", Model: "poisson:1", Region: "40x9", At: []float64{28}, Boundary: "cylinder", Iterations: new(int64(200))},
		"helix":    {Command: "dist", Model: "poisson:1", Region: "12x12", At: []float64{28}, Boundary: "helix", Iterations: new(int64(200))},
		"filter": {
			Command: "dist", Model: "bernoulli:0.2", Region: "15x15", At: []float64{45}, Filter: engine.Window{Spec: "minesweeper"}, Iterations: new(int64(200)),
		},
		"critical": {Command: "critical", Model: "poisson:1", Region: "12x12", Iterations: new(int64(200))},
		"test":     {Command: "test", Model: "normal", Data: data, Iterations: new(int64(200))},
		"cluster":  {Command: "sample", Model: "normal:0,1", Region: "12x12", Cluster: box, ClusterModels: []string{"normal:2,3"}, Draws: new(int64(50))},
		"power": {
			Command: "power", Model: "poisson:1", Region: "12x12", Cluster: box, ClusterModels: []string{"poisson:2"}, Iterations: new(int64(200)),
		},
	} {
		t.Run(name, func(t *testing.T) {
			request.Window, request.Seed = box, new(int64(2))
			if dist, ok := checkOnGPUs(t, request).(*engine.DistResult); ok && dist.Rows[0].Iterations == 0 {
				t.Errorf("nothing was simulated: %+v", dist.Rows)
			}
		})
	}
}

func TestCUDAMatchesTheCPUForWindowSums(t *testing.T) {
	needGPUs(t)
	for _, c := range windowsByRegion {
		shape := [][]int{{5000}, {90, 130}, {20, 21, 22}}[strings.Count(c.region, "x")]
		reals := waves(shape...)
		counts := make([]uint8, len(reals.Values.([]float64)))
		for i := range counts {
			counts[i] = uint8(i * i % 251)
		}
		for _, data := range []engine.Array{reals, {Shape: shape, Values: counts}} {
			checkOnGPUs(t, engine.Request{Command: "sums", Data: data, Window: c.window})
		}
	}
}

func TestBenchTimesEveryProblem(t *testing.T) {
	result, err := engine.Bench(t.Context(), engine.Request{Iterations: new(int64(8))})
	if err != nil {
		t.Fatal(err)
	}
	withGPUs := len(result.GPUs) > 0
	if len(result.Rows) == 0 || !withGPUs && len(result.Warnings) != 1 {
		t.Errorf("got %+v", result)
	}
	if len(result.Devices) != len(result.GPUs) || (result.StartSeconds != nil) != withGPUs ||
		withGPUs && !(result.Driver != "" && *result.StartSeconds > 0 && result.Devices[0].MemoryBytes > 0) {
		t.Errorf("the GPUs are described as %+v", result)
	}
	for _, row := range result.Rows {
		if !(row.CPURate > 0) || row.Count < 8 || (row.Equal != nil) != withGPUs || withGPUs && !(*row.Equal && *row.GPURate > 0) {
			t.Errorf("got %+v", row)
		}
	}
}
