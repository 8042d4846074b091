// Package sample says what a simulation's integer sums are of, and how they are read.
//
// Stored files hold a [Reader] beside each sample's sums, so that any later release can
// read them, however it would itself plan the simulation. A reader's name, JSON keys and
// meaning are therefore kept for good. What makes an interval of a [Reading] is free to change.
package sample

import (
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/kernels"
)

// Event is something whose chance a sample estimates, in the user's units.
type Event struct {
	Of string  `json:"of"`
	At float64 `json:"at"`
	// Level is set where the values of a discrete S lie too close for At to tell them apart.
	Level int64 `json:"level,omitempty"`
}

// The values of Event.Of.
const (
	Above  = "sf"  // the statistic exceeds At
	AtMost = "cdf" // it does not
	// WithCluster, followed by the spelling of a cluster's law, is Above when that cluster is planted.
	WithCluster = "power:"
	// InBox, followed by a margin, a colon, and then "null" or a WithCluster, is Above for the windows in a box round the cluster.
	InBox = "box:"
)

// Reader turns the sums of one kind of estimator into readings. It is a struct of
// the constants that this takes, which JSON can hold, and is listed in estimators.
type Reader interface {
	// Read returns what a tally of at least one replicate says of the sample's i-th event.
	Read(tally *kernels.Tally, i int) Reading
}

// Reading is what a sample says of one chance, before any allowance for its being small.
type Reading struct {
	Replicates int64
	// Chances holds the estimate. With Axes, it holds those of the small regions that haiman.Extend takes.
	Chances []float64
	Axes    []haiman.Axis
	// Variance returns the relative variance of a linear combination of Chances, as the sample shows it.
	Variance func(combination []float64) float64
	// OneVariance reports that Variance is that of the region's hazard, whatever the combination.
	OneVariance bool

	// Local marks an estimate from the neighbourhood of one window. Bias bounds what that alone leaves wrong.
	Local bool
	Bias  float64
	// Damped, if set, says that a local Variance is that of the mean weight. It turns that mean's relative half-width into the chance's.
	Damped func(spread float64) float64

	// Weighted marks importance sampling.
	Weighted bool
	// Effective is the number of hits or, with weights, of the equal ones that the sample is worth.
	Effective float64
	// Heaviest is the largest weight that a replicate can have, over the sample's total; 0 if that is not known.
	Heaviest float64
}

// IsPlain reports whether the reading is a count of hits in the whole region.
func (r *Reading) IsPlain() bool { return !r.Weighted && len(r.Axes) == 0 }

// Hits returns the reading of so many hits in the whole region.
func Hits(hits float64, replicates int64) Reading {
	n := float64(replicates)
	return Reading{
		Replicates: replicates, Chances: []float64{hits / n}, Effective: hits,
		Variance: func([]float64) float64 { return 1/hits - 1/n },
	}
}
