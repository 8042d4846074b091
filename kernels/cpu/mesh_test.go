package cpu

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/kernels"
)

// meshCase is a random mesh with its views, and parts for one scan.
type meshCase struct {
	*kernels.Mesh
	turns kernels.Shape
	views []kernels.View
	parts kernels.Parts
}

func randomMeshCase(r *rand.Rand, laneBytes int) *meshCase {
	var shape kernels.Shape
	for axis := range shape {
		shape[axis] = 1 + r.IntN(4)
	}
	weights, spread := make([]int64, shape.Cells()), r.IntN(4)
	for i := range weights {
		weights[i] = 1 - int64(r.IntN(1+spread))
	}
	weights[0] = 1
	c := &meshCase{
		Mesh:  &kernels.Mesh{Window: kernels.NewMeshWindow(shape, weights), LaneBytes: laneBytes, Center: int64(r.IntN(50)), Pairings: 1},
		views: make([]kernels.View, 2),
	}
	for axis := range shape {
		c.addAxis(r, axis)
	}
	if c.Axes[0].Lumps > 1 && r.IntN(3) > 0 {
		c.Pairings, c.Split = 2+r.IntN(4), 1+r.IntN(c.Axes[0].Lumps-1)
	}
	for law := range 2 {
		sampler := kernels.NewSampler([]int32{-1, 0, 2}, []float64{0.3, 0.5, 0.2})
		c.Laws = append(c.Laws, kernels.LumpLaw{Sampler: sampler, Offset: int64(law)})
	}
	for range c.Axes[0].Lumps {
		plane := []kernels.Scatter{{Law: 0}, {Law: 1}}
		for i := range c.Axes[1].Lumps * c.Axes[2].Lumps {
			law := r.IntN(3) // the third is for a lump that is left out
			if law < 2 {
				place := i/c.Axes[2].Lumps*c.Axes[2].Spans() + i%c.Axes[2].Lumps
				plane[law].Places = append(plane[law].Places, int32(place*kernels.LineBytes))
				c.Laws[law].Count++
			}
		}
		c.Planes = append(c.Planes, plane)
	}
	return c
}

func (c *meshCase) addAxis(r *rand.Rand, axis int) {
	c.turns[axis] = c.Window.Shape[axis] + r.IntN(9)
	var offsets []int
	for offset := -(c.turns[axis] - 1) / 2; offset <= c.turns[axis]/2; offset++ {
		part, shares := max(-1, int8(r.IntN(6)-1)*[3]int8{25, 5, 1}[axis]), [2]float32{1 + r.Float32(), float32(r.IntN(3))}
		switch {
		case offset == 0:
			part, shares[1] = 0, 1
		case r.IntN(3) == 0:
			continue
		}
		offsets, c.parts[axis] = append(offsets, offset), append(c.parts[axis], part*int8(r.IntN(2)))
		for i, share := range shares {
			c.views[i].Shares[axis] = append(c.views[i].Shares[axis], share)
		}
	}
	c.Axes[axis] = kernels.NewMeshAxis(c.turns[axis], offsets, c.Window.Edges(axis), r.IntN(4) == 0)
}

// fields returns the cells of the torus in each of the mesh's fields. A lump's sum is put in one of its cells at random.
func (c *meshCase) fields(r *rand.Rand, at kernels.Address) (fields [][]int64) {
	lanes, width := c.Lanes(), c.Axes[2].Spans()
	lumps := map[int]func(*kernels.Mesh, kernels.Address) [][]int64{2: drawLumps[int16], 4: drawLumps[int32], 8: drawLumps[int64]}[c.LaneBytes](c.Mesh, at)
	for pairing := range c.Pairings {
		shift := kernels.PairingShift(pairing)
		for lane := max(0, -shift); lane < lanes-max(0, shift); lane++ {
			field, counts := make([]int64, c.turns.Cells()), kernels.Shape{c.Axes[0].Lumps, c.Axes[1].Lumps, c.Axes[2].Lumps}
			for i := range counts.Cells() {
				lump, from := counts.Place(i), lane
				var cell kernels.Shape
				for axis, k := range lump {
					cuts := c.Axes[axis].Cuts
					cell[axis] = (cuts[k] + r.IntN(cuts[k+1]-cuts[k]) + c.turns[axis]) % c.turns[axis]
				}
				if lump[0] >= c.Split {
					from += shift
				}
				field[c.turns.Index(cell)] = lumps[lump[0]][(lump[1]*width+lump[2])*lanes+from]
			}
			fields = append(fields, field)
		}
	}
	return fields
}

func drawLumps[T lane](mesh *kernels.Mesh, at kernels.Address) (planes [][]int64) {
	d := newLumpDrawer[T](&goRoutines, &meshRoutines{scatter: scatterGo[T]}, mesh)
	d.rewind(at)
	for _, plane := range mesh.Planes {
		lines := newLines(mesh.Axes[1].Lumps * mesh.Axes[2].Spans())
		d.add(lines, plane)
		var values []int64
		for _, x := range view[T](lines) {
			values = append(values, int64(x))
		}
		planes = append(planes, values)
	}
	return planes
}

// survey adds up each window of a field cell by cell.
func (c *meshCase) survey(field []int64, seen kernels.View, rate float64) (peak int64, above, tied kernels.PartSet, mass float64) {
	peaks := map[int]int64{}
	counts := kernels.Shape{len(c.parts[0]), len(c.parts[1]), len(c.parts[2])}
	for i := range counts.Cells() {
		at := counts.Place(i)
		a, b, onC := c.parts[0][at[0]], c.parts[1][at[1]], c.parts[2][at[2]]
		share := float64(seen.Shares[0][at[0]] * seen.Shares[1][at[1]] * seen.Shares[2][at[2]])
		if share == 0 || min(a, b, onC) < 0 {
			continue
		}
		var sum int64
		for k, weight := range c.Window.Weights {
			cell := c.Window.Shape.Place(k)
			for axis, turn := range c.turns {
				cell[axis] = (cell[axis] + c.Axes[axis].Offsets[at[axis]] + turn) % turn
			}
			sum += weight * field[c.turns.Index(cell)]
		}
		part := int(a + b + onC)
		if best, found := peaks[part]; !found || sum > best {
			peaks[part] = sum
		}
		if part == 0 {
			mass += share * math.Exp2(rate*float64(sum))
		}
	}
	for part, best := range peaks {
		if best > peaks[0] {
			above.Add(part)
		} else if best == peaks[0] && part > 0 {
			tied.Add(part)
		}
	}
	return peaks[0], above, tied, mass / math.Exp2(rate*float64(peaks[0]))
}

// The expected values add up every window cell by cell. Masses are in float32, and must have the same bits on every back end.
func TestMeshScansMatchDirectSums(t *testing.T) {
	r := rand.New(rand.NewPCG(11, 12))
	for trial := range 90 {
		c, rate := randomMeshCase(r, 2<<(trial%3)), 3*r.Float64()
		at := kernels.Address{Seed: uint64(trial), Purpose: kernels.ForMesh, Batch: 3}
		scanner := NewMeshScanner("go", c.Mesh, c.views, rate)
		want, _ := scanner.Scan(t.Context(), at, &c.parts)
		for f, field := range c.fields(r, at) {
			var total int64
			for _, cell := range field {
				total += cell
			}
			if got := scanner.Totals()[f]; got != total {
				t.Fatalf("trial %d, field %d: the total is %d, want %d", trial, f, got, total)
			}
			for v, got := range want {
				peak, above, tied, mass := c.survey(field, c.views[v], rate)
				if got.Peaks[f] != peak || got.Above[f] != above || got.Tied[f] != tied || math.Abs(got.Mass[f]/mass-1) > 2e-5 {
					t.Fatalf("trial %d, field %d, view %d: got %d, %x, %x, %v; want %d, %x, %x, %v",
						trial, f, v, got.Peaks[f], got.Above[f], got.Tied[f], got.Mass[f], peak, above, tied, mass)
				}
			}
		}
		for _, backend := range slices.DeleteFunc(Backends(), func(b Backend) bool { return b.Missing != "" }) {
			other := NewMeshScanner(backend.Name, c.Mesh, c.views, rate)
			_, _ = other.Scan(t.Context(), kernels.Address{}, &c.parts) // which must leave nothing behind
			got, err := other.Scan(t.Context(), at, &c.parts)
			if err != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("trial %d: %s differs from go (%v)", trial, backend.Name, err)
			}
		}
	}
}
