// Package power finds the chance that a test rejects when a cluster lies at a uniformly random place.
//
// Windows that miss the cluster behave as under the null, whose tail is known from the search for the
// critical value. So only a box round the cluster is simulated. Its margin is 1 if it holds every
// window that touches the cluster, and 2 if it also holds every window that touches one of those.
// docs/local.md has the formulas.
package power

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/kernels"
)

// WholeRegion is the margin of a box that leaves nothing out.
const WholeRegion = 0

// NoCluster stands for a cluster's law in a simulation of the null.
const NoCluster = -1

// Scene is a scan whose region holds a cluster, which follows one of some laws.
type Scene struct {
	Axes []Axis // none if the region can only be simulated whole
	// Associated says that exceedances favour each other, as when no two weights have opposite signs.
	Associated bool
	// Simulation returns the plain simulation of a box, with one level.
	Simulation func(seed uint64, clusterLaw, margin int, critical linear.Threshold) (*kernels.Plan, error)
	// Spillover is for a region whose total is limited, and otherwise nil. It bounds the share
	// by which the null's tail outside a box changes with what the box holds.
	Spillover func(clusterLaw, margin int, critical linear.Threshold) float64
}

// Axis holds the lengths along one axis.
type Axis struct {
	Region, Cluster float64
	// Reach is how far a window can stick out from what it touches: its length, less 1 for cells.
	Reach float64
	Wraps bool
}

// Box returns the length of the box with a margin.
func (a Axis) Box(margin int) float64 {
	if margin == WholeRegion {
		return a.Region
	}
	return min(a.Region, a.Cluster+2*float64(margin)*a.Reach)
}

func (a Axis) positions(margin int) float64 {
	if a.Wraps && a.Box(margin) == a.Region {
		return a.Region
	}
	return a.Box(margin) - a.Reach
}

// tailByCopies bounds the null's tail in a box by that in the region, which has room for many boxes side by side.
func (s *Scene) tailByCopies(margin int, size float64) float64 {
	copies := 1.0
	for _, a := range s.Axes {
		copies *= math.Floor(a.Region / a.Box(margin))
	}
	return -math.Expm1(math.Log1p(-size) / copies)
}

// growth bounds the null's tail in the box of one margin over that in the box of the margin before.
// A tail is concave in the number of positions on each axis.
func (s *Scene) growth(margin int) float64 {
	ratio := 1.0
	for _, a := range s.Axes {
		if a.Box(margin) > a.Box(margin-1) {
			ratio *= a.positions(margin) / a.positions(margin-1)
		}
	}
	return ratio
}
