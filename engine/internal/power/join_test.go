package power

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/estimate"
)

// trials is a scan of Bernoulli cells on a line. Its chances are exact: they follow the law of the last few cells along it.
type trials struct {
	weights         []float64
	critical        float64
	cluster         int
	outside, inside float64
}

// tail returns the chance of an exceedance in so many cells, with the cluster at a place.
func (c *trials) tail(cells, place int) float64 {
	states := 1 << len(c.weights)
	exceeds := make([]bool, states)
	for state := range exceeds {
		sum := 0.0
		for i, w := range c.weights {
			sum += w * float64(state>>i&1)
		}
		exceeds[state] = sum > c.critical
	}
	law, next, tail := make([]float64, states), make([]float64, states), 0.0
	law[0] = 1
	for cell := range cells {
		p := c.outside
		if place <= cell && cell < place+c.cluster {
			p = c.inside
		}
		clear(next)
		for state, chance := range law {
			for bit, own := range [2]float64{1 - p, p} {
				if after := (2*state + bit) % states; cell+1 >= len(c.weights) && exceeds[after] {
					tail += chance * own
				} else {
					next[after] += chance * own
				}
			}
		}
		law, next = next, law
	}
	return tail
}

// inBox averages tail over the cluster's places in a region, of which it takes only a box.
func (c *trials) inBox(box, region int) (mean float64) {
	places := region - c.cluster + 1
	for drawn := range places {
		mean += c.tail(box, max(min(drawn, (box-c.cluster+1)/2), drawn-region+box)) / float64(places)
	}
	return mean
}

func TestBoundsHoldTheExactPower(t *testing.T) {
	r, tightest := rand.New(rand.NewPCG(1, 2)), [3]float64{}
	for range 400 {
		c := trials{cluster: 1 + r.IntN(6), outside: 0.02 + 0.3*r.Float64(), inside: r.Float64()}
		for range 2 + r.IntN(3) {
			c.weights = append(c.weights, []float64{1, 1, 1, 2, -1}[r.IntN(5)])
		}
		c.critical = float64(1 + r.IntN(3))
		region := 15 + r.IntN(60)
		axis := Axis{Region: float64(region), Cluster: float64(c.cluster), Reach: float64(len(c.weights) - 1)}
		j := &joint{
			Scene: &Scene{Axes: []Axis{axis}, Associated: slices.Min(c.weights) > 0},
			size:  estimate.Certain(c.tail(region, region)), near: estimate.Certain(c.tail(int(axis.Box(2)), region)),
		}
		want := c.inBox(region, region)
		for j.margin = 1; j.margin <= 2; j.margin++ {
			middle, halfWidth := j.bounds(c.inBox(int(axis.Box(j.margin)), region), j.size.SF, j.near.SF)
			if !(math.Abs(middle-want) <= halfWidth+1e-12) {
				t.Errorf("%+v in %d cells, margin %d: got %v ± %v, want %v", c, region, j.margin, middle, halfWidth, want)
			}
			if halfWidth > 1e-9 {
				tightest[j.margin] = max(tightest[j.margin], math.Abs(middle-want)/halfWidth)
			}
		}
	}
	t.Logf("the largest miss is %.2g of the bound with a margin of 1, and %.2g with one of 2", tightest[1], tightest[2])
}
