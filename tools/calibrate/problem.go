package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/scanstat/scanstat/engine"
)

// problem is a request with a known answer.
type problem struct {
	request engine.Request
	read    reader
	methods []string
	// chance is about that which is judged. It says whether plain simulation can see it.
	chance float64
	// knownTo is the relative error of the known answer itself.
	knownTo float64
	// smallFields is how many of those that haiman draws the region is worth, where it draws them plainly.
	smallFields float64
}

// rounding is knownTo for an answer that is exact.
const rounding = 1e-11

func (p problem) String() string {
	r := p.request
	r.Data, r.Baseline = engine.Array{}, engine.Array{}
	text, _ := json.Marshal(r)
	return fmt.Sprintf("%.300s", text)
}

// reading is one run's chance, beside the true one.
type reading struct {
	value, truth float64
	engine.Accuracy
}

type reader func(context.Context, engine.Request) (reading, error)

var (
	allMethods   = []string{"auto", "haiman", "importance", "montecarlo"}
	wholeMethods = []string{"auto", "importance", "montecarlo"}
)

// tailAt is the true P(S > t), or for a test P(S ≥ t).
type tailAt func(t float64) float64

// remembered computes each value once, for all goroutines.
func (f tailAt) remembered() tailAt {
	var values sync.Map
	return func(t float64) float64 {
		value, _ := values.LoadOrStore(t, sync.OnceValue(func() float64 { return f(t) }))
		return value.(func() float64)()
	}
}

// ofDist judges the sf at the first of the thresholds or, for the lower tail, the cdf, which truth then gives.
func ofDist(r engine.Request, methods []string, truth tailAt) problem {
	chance := truth(r.At[0])
	return problem{request: r, methods: methods, chance: chance, knownTo: rounding, read: func(ctx context.Context, r engine.Request) (reading, error) {
		result, err := engine.Dist(ctx, r)
		if err != nil {
			return reading{}, err
		}
		row := result.Rows[0]
		if r.LowerTail {
			return reading{row.CDF, chance, row.Accuracy}, nil
		}
		return reading{row.SF, chance, row.Accuracy}, nil
	}}
}

// ofPMF judges P(S = t) for a whole-numbered S. Its error has no parts, so its width is not judged.
func ofPMF(r engine.Request, truth tailAt) problem {
	r.PMF = true
	sf := truth(r.At[0])
	pmf := truth(r.At[0]-1) - sf
	return problem{request: r, methods: allMethods, chance: sf, knownTo: rounding * (1 + sf/pmf), read: func(ctx context.Context, r engine.Request) (reading, error) {
		result, err := engine.Dist(ctx, r)
		if err != nil {
			return reading{}, err
		}
		row := result.Rows[0]
		return reading{*row.PMF, pmf, engine.Accuracy{Error: row.PMFError, Method: row.Method, Iterations: row.Iterations}}, nil
	}}
}

// ofCritical judges the size of whichever critical value a run finds.
func ofCritical(r engine.Request, truth tailAt) problem {
	truth = truth.remembered()
	return problem{request: r, methods: allMethods[:3], chance: r.Alpha[0], knownTo: rounding, read: func(ctx context.Context, r engine.Request) (reading, error) {
		result, err := engine.Critical(ctx, r)
		if err != nil {
			return reading{}, err
		}
		row := result.Rows[0]
		return reading{row.Size, truth(row.Critical), row.Accuracy}, nil
	}}
}

// ofPower judges the power at whichever critical value a run finds.
func ofPower(r engine.Request, truth tailAt) problem {
	truth = truth.remembered()
	return problem{request: r, methods: allMethods[:1], chance: r.Alpha[0], knownTo: rounding, read: func(ctx context.Context, r engine.Request) (reading, error) {
		result, err := engine.Power(ctx, r)
		if err != nil {
			return reading{}, err
		}
		row := result.Rows[0]
		return reading{row.Power, truth(result.Critical), row.Accuracy}, nil
	}}
}

// ofTest judges a p-value. The chance is 1 if the data show nothing, or the test refuses them.
func ofTest(r engine.Request, truth tailAt) problem {
	p := problem{request: r, methods: wholeMethods, chance: 1, knownTo: rounding}
	r.Iterations = new(int64(1))
	if trial, err := engine.Test(context.Background(), r); err == nil && trial.Statistic > 0 {
		p.chance = truth(trial.Statistic)
	}
	p.read = func(ctx context.Context, r engine.Request) (reading, error) {
		result, err := engine.Test(ctx, r)
		if err != nil {
			return reading{}, err
		}
		return reading{result.PValue, p.chance, result.Accuracy}, nil
	}
	return p
}

// resumed makes each run pool with the replicates of an earlier generation. To ask a
// checkpoint for fewer than it holds is something that the stored run cannot be replayed for.
func (p problem) resumed() problem {
	read := p.read
	p.read = func(ctx context.Context, r engine.Request) (reading, error) {
		folder, err := os.MkdirTemp("", "calibrate")
		if err != nil {
			return reading{}, err
		}
		defer func() { _ = os.RemoveAll(folder) }()
		r.Checkpoint = filepath.Join(folder, "run.json")
		for _, iterations := range []int64{60, 50} {
			earlier := r
			earlier.Iterations, earlier.RelError = &iterations, nil
			if _, err := read(ctx, earlier); err != nil {
				return reading{}, err
			}
		}
		return read(ctx, r)
	}
	return p
}

func (p problem) knownOnlyTo(relError float64) problem {
	p.knownTo = relError
	return p
}

func spelled(model, region, window string, at ...float64) engine.Request {
	return engine.Request{Model: model, Region: region, Window: engine.Window{Spec: window}, At: at}
}

func spell[T int | float64](sizes []T) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(sizes), "[]"), " ", "x")
}
