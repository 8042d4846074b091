package areas

import (
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/problem/areal"
	"github.com/scanstat/scanstat/kernels"
)

// planted is an areal.Planted, as a cylinder of a scan.
type planted struct {
	cylinder
	odds float64
}

// Plant returns the plain simulation, with one level, of fields that hold a cluster.
// The model is one of counts, and the cluster starts no earlier than a window can.
func (d *Distribution) Plant(a *areal.Planted, risk float64, seed uint64, critical linear.Threshold) *kernels.Plan {
	s := d.scan
	c := cylinder{places: a.Places, window: &window{first: a.First - s.skipped, end: a.End - s.skipped}}
	held := s.during(c.window)
	for _, place := range c.places {
		c.size += held.size(place)
	}
	m := &simulation{Scan: s, seed: seed, thresholds: []float64{d.threshold(critical.Level)}, planted: &planted{c, risk}}
	return m.plan([]int64{critical.Level})
}
