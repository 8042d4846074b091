package engine_test

import "testing"

// BenchmarkChainsAndMoments times whole requests, on one thread.
func BenchmarkChainsAndMoments(b *testing.B) {
	const rain = `"model": "markov:0.3,0.6", `
	for _, c := range []struct{ name, fields string }{
		{"exact", `"model": "markov:0.001,0.2", "region": "5000", "window": "12", "at": [10]`},
		{"bounds", rain + `"region": "1e6", "window": "1000", "at": [510, 520, 600]`},
		{"simulated", rain + `"region": "4000", "window": "1000", "at": [480]`},
		{"equal run", `"model": "discrete-uniform:6", "region": "1e9", "statistic": "longest-equal", "at": [12]`},
		{"run length", rain + `"statistic": "waiting-time:520", "window": "1000", "moments": true`},
		{"moments", `"model": "poisson:0.25", "region": "250x250", "window": "circle:6", "moments": true`},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				resultOf(b, requestOf(b, c.fields+`, "command": "dist", "threads": 1`))
			}
		})
	}
}
