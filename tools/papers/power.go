package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/scanstat/scanstat/engine"
)

// shapes have about 130 cells each. The paper does not give its triangle or its
// quadrilateral; these have the same bounding boxes and areas.
var shapes = []struct{ name, spec string }{
	{"triangle", "polygon:0,0/1,1/2,3/4,5/5,7/8,10/9,12/11,14/12,16/13,17/13,0"},
	{"rectangle", "11x12"},
	{"quadrilateral", "polygon:0,3/4,17/13,11/8,0"},
	{"circle", "circle:6"},
	{"ellipse", "ellipse:4,9"},
	{"annulus", "annulus:8,5"},
}

// powerStudy is the power of each window against each cluster, for one law of the cells.
type powerStudy struct {
	name    string
	prefix  string  // of the law's spelling, before its chance
	null    float64 // the chance outside the cluster
	highest int     // inside it, in hundredths

	chances []float64
	powers  [][]*engine.PowerResult // by window, then cluster
}

const (
	studyRegion = "250x250"
	studyAlpha  = 0.05
)

func writePowerStudy(ctx context.Context, directory string, e precision) error {
	csv := "model,window,cluster,critical,size,cluster_model,power,error\n"
	for _, s := range []powerStudy{
		{name: "bernoulli", prefix: "bernoulli:", null: 0.001, highest: 10},
		{name: "binomial", prefix: "binomial:5,", null: 0.05, highest: 20},
	} {
		if err := s.compute(ctx, e); err != nil {
			return err
		}
		for window, results := range s.powers {
			for cluster, result := range results {
				for _, row := range result.Rows {
					csv += fmt.Sprintf("%q,%s,%s,%v,%.4g,%q,%.4f,%.4f\n",
						result.Model, shapes[window].name, shapes[cluster].name, result.Critical, result.Size, row.ClusterModel, row.Power, *row.Error)
				}
			}
		}
		if err := s.draw(filepath.Join(directory, "power-"+s.name+".png")); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(directory, "power.csv"), []byte(csv), 0o644)
}

func (s *powerStudy) model(chance float64) string { return fmt.Sprint(s.prefix, chance) }

func (s *powerStudy) compute(ctx context.Context, e precision) error {
	s.chances = []float64{s.null}
	for hundredths := int(100*s.null) + e.stride; hundredths <= s.highest; hundredths += e.stride {
		s.chances = append(s.chances, float64(hundredths)/100)
	}
	for _, window := range shapes {
		results, err := s.powersOf(ctx, window.spec, e)
		if err != nil {
			return fmt.Errorf("%s, %s: %w", s.model(s.null), window.name, err)
		}
		s.powers = append(s.powers, results)
		fmt.Printf("power for %s, %s: rejects above %v, with size %.4f\n", s.model(s.null), window.name, results[0].Critical, results[0].Size)
	}
	return nil
}

// powersOf returns a window's power against each cluster.
func (s *powerStudy) powersOf(ctx context.Context, window string, e precision) (results []*engine.PowerResult, err error) {
	r := engine.Request{
		Model: s.model(s.null), Region: studyRegion, Window: engine.Window{Spec: window},
		Alpha: []float64{studyAlpha}, RelError: &e.relError, Seed: new(seed),
	}
	critical, err := engine.Critical(ctx, r)
	if err != nil {
		return nil, err
	}
	for _, warning := range critical.Warnings {
		fmt.Printf("%s, %s: %s\n", r.Model, window, warning)
	}
	// Some sizes are too near alpha for the powers' few replicates to find the critical
	// value again. Sizes differ by a factor of about 2 or more, and a level well between two gives the same test.
	test := critical.Rows[0]
	r.Alpha, r.RelError, r.Iterations = []float64{1.4 * test.Size}, nil, &e.replicates
	for _, chance := range s.chances {
		r.ClusterModels = append(r.ClusterModels, s.model(chance))
	}
	for _, cluster := range shapes {
		r.Cluster = engine.Window{Spec: cluster.spec}
		result, err := engine.Power(ctx, r)
		if err != nil {
			return nil, err
		}
		if result.Critical != test.Critical {
			return nil, fmt.Errorf("the power is for the critical value %v, not %v", result.Critical, test.Critical)
		}
		result.CriticalRow = test
		results = append(results, result)
	}
	return results, nil
}
