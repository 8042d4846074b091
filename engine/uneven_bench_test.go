package engine_test

import (
	"math"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// swell returns means that vary smoothly between half and one and a half times their average.
func swell(average float64, shape ...int) engine.Array {
	columns, cells := shape[len(shape)-1], 1
	for _, size := range shape {
		cells *= size
	}
	means := make([]float64, cells)
	for i := range means {
		means[i] = average * (1 + 0.5*math.Sin(float64(i%columns)/37)*math.Cos(float64(i/columns)/23))
	}
	return engine.Array{Shape: shape, Values: means}
}

// BenchmarkUneven times requests of real size, to the default error of 1%.
func BenchmarkUneven(b *testing.B) {
	const series, image = `"model": "poisson:1", "region": "10000", "window": "2:100"`, `"model": "poisson:0.25", "region": "250x250", "window": "circle:1:8"`
	const planted = `"command": "power", "cluster": "circle:4", "cluster_models": ["risk:2.5"], `
	for _, c := range []struct {
		name, fields string
		baseline     engine.Array
	}{
		{name: "series/bulk", fields: `"command": "dist", "at": [8.5], ` + series},
		{name: "series/5%", fields: `"command": "dist", "at": [11.3], ` + series},
		{name: "series/1e-9", fields: `"command": "dist", "at": [30], ` + series},
		{name: "series/critical", fields: `"command": "critical", ` + series},
		{name: "image/bulk", fields: `"command": "dist", "at": [9.7], ` + image},
		{name: "image/5%", fields: `"command": "dist", "at": [12.4], ` + image},
		{name: "image/two-sided", fields: `"command": "dist", "at": [13], "alternative": "two-sided", ` + image},
		{name: "image/total", fields: `"command": "dist", "at": [12.4], "total": 15625, ` + image},
		{name: "image/critical", fields: `"command": "critical", ` + image},
		{name: "image/power", fields: planted + image},
		{"baseline/5%", `"command": "dist", "at": [12.4], "model": "poisson", "window": "circle:1:8"`, swell(0.25, 250, 250)},
		{"baseline/sum", `"command": "critical", "model": "poisson", "window": "circle:6"`, swell(0.25, 250, 250)},
		{"baseline/chances", `"command": "critical", "model": "bernoulli", "window": "circle:6"`, swell(0.25, 250, 250)},
		{"baseline/normal", `"command": "critical", "model": "normal:0,1", "window": "circle:6"`, swell(0.25, 250, 250)},
	} {
		b.Run(c.name, func(b *testing.B) {
			r := requestOf(b, c.fields)
			r.Baseline = c.baseline
			var last chance
			for b.Loop() {
				last = chancesOf(resultOf(b, r))[0]
			}
			b.ReportMetric(float64(last.Iterations), "replicates")
			b.ReportMetric(last.Chance, "chance")
		})
	}
}
