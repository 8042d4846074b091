package correlation

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scanstat/scanstat/kernels"
)

func modelOf(t *testing.T, spec string, rank int) Model {
	t.Helper()
	m, err := Parse(spec, rank)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// swept applies a sweep in float64.
func swept(s *kernels.Sweep, inputs []float64) []float64 {
	outputs := inputs
	if !s.InPlace && s.Taps > 0 {
		outputs = make([]float64, s.Outputs)
	}
	for i := range s.Targets {
		target, first, coefficients := s.Step(i)
		sum := 0.0
		for k, c := range coefficients {
			sum += float64(c) * inputs[first+k]
		}
		outputs[target] = sum
	}
	return outputs
}

func TestFactorsGiveTheCorrelations(t *testing.T) {
	for _, spec := range []string{
		"ar:0", "ar:0.6", "ar:-0.95", "ar:0.999", "gaussian:1e-300", "gaussian:0.5", "gaussian:1.7", "gaussian:3", "gaussian:3.3", "gaussian:4",
		"gaussian:10", "gaussian:77", "gaussian:1e300",
	} {
		simulated, _, _ := modelOf(t, spec, 1).Simulated()
		a := simulated.Axes[2]
		for _, n := range []int{1, 2, 13, 15, 16, 40, 300} {
			factor := a.Factor(n)
			transposed := a.Transposed(&factor)
			for i := range n {
				unit := make([]float64, n)
				unit[i] = 1
				for j, got := range swept(&factor, swept(&transposed, unit)) {
					if want := a.At(max(i-j, j-i)); !(math.Abs(got-want) <= factorError) {
						t.Fatalf("%s on %d cells: cells %d and %d have the correlation %v, want %v", spec, n, i, j, got, want)
					}
				}
			}
		}
	}
}

// The expected values add up every pair of cells.
func TestVariancesWithMissingCells(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	field, shape := kernels.Shape{5, 7, 12}, kernels.Shape{3, 5, 6}
	for _, spec := range []string{"ar:0.7,-0.4,0.2", "gaussian:1,6,2.5"} {
		m, weights, present := modelOf(t, spec, 3), make([]float64, shape.Cells()), make([]bool, field.Cells())
		for i := range weights {
			weights[i] = float64(random.IntN(9) - 1)
		}
		for i := range present { // from all missing at one end to none at the other
			present[i] = random.Float64() < float64(field.Place(i)[2]-3)/3
		}
		position := 0
		err := m.EachPartial(t.Context(), field, present, shape, weights, func(variance, _ float64) {
			corner, want := field.Index(field.Positions(shape).Place(position)), 0.0
			for pair := range len(weights) * len(weights) {
				i, j := pair/len(weights), pair%len(weights)
				p, q, term := shape.Place(i), shape.Place(j), weights[i]*weights[j]
				for axis, a := range m.Axes {
					term *= a.At(max(p[axis]-q[axis], q[axis]-p[axis]))
				}
				if present[corner+field.Index(p)] && present[corner+field.Index(q)] {
					want += term
				}
			}
			if math.Abs(variance-want) > 1e-10*want {
				t.Fatalf("%s: position %d has the variance %v, want %v", spec, position, variance, want)
			}
			position++
		})
		if err != nil || position != field.Positions(shape).Cells() {
			t.Errorf("%s: %d positions were visited, with the error %v", spec, position, err)
		}
	}
}
