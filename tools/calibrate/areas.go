package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine"
)

// The map is five places on a line. Its circles of up to two are each place alone, and with its nearest.
var (
	mapX     = []float64{0, 1, 3, 7, 15}
	mapZones = [][]int{{0}, {1}, {2}, {3}, {4}, {0, 1}, {1, 2}, {2, 3}, {3, 4}}
)

// splits visits every way to share a total among the places, with the product of a weight for each share.
func splits(total int, weight func(place, share int) float64, visit func(shares []float64, weight float64)) {
	shares := make([]float64, len(mapX))
	var fill func(place, left int, product float64)
	fill = func(place, left int, product float64) {
		if place == len(shares) && left == 0 {
			visit(shares, product)
		}
		for share := 0; share <= left && place < len(shares) && product > 0; share++ {
			shares[place] = float64(share)
			fill(place+1, left-share, product*weight(place, share))
		}
	}
	fill(0, total, 1)
}

func ways(n float64, k int) float64 {
	product := 1.0
	for i := range k {
		product *= max(0, n-float64(i)) / float64(i+1)
	}
	return product
}

func xLogRatio(x, y float64) float64 {
	if x == 0 {
		return 0
	}
	return x * math.Log(x/y)
}

// weighedTail returns the share of the outcomes' weight whose statistic is at least t.
func weighedTail(outcomes func(visit func(statistic, weight float64))) tailAt {
	return func(t float64) float64 {
		var tail, all float64
		outcomes(func(statistic, weight float64) {
			all += weight
			if statistic >= t*(1-tie) {
				tail += weight
			}
		})
		return tail / all
	}
}

// shuffledTimes scans the later of two days under the permutation model, in one stratum or two.
// Each has 8 cases at each place, of which some number are on that day.
func shuffledTimes(d dice) problem {
	const perPlace = 8
	late, raised := make([][]float64, d.between(1, 2)), d.between(3, perPlace)
	for stratum := range late {
		for place := range mapX {
			most := 2
			if place < 2 {
				most = raised
			}
			late[stratum] = append(late[stratum], float64(d.between(most-2, most)))
		}
	}
	data, totalLate := engine.AreaTable{Covariates: [][]string{nil}}, 0.0
	for stratum, counts := range late {
		totalLate += floats.Sum(counts)
		for place, count := range counts {
			data.ID, data.X = append(data.ID, fmt.Sprint(place), fmt.Sprint(place)), append(data.X, mapX[place], mapX[place])
			data.Time, data.Value = append(data.Time, "1", "2"), append(data.Value, perPlace-count, count)
			data.Covariates[0] = append(data.Covariates[0], fmt.Sprint(stratum), fmt.Sprint(stratum))
		}
	}
	total := float64(perPlace * len(mapX) * len(late))
	statistic := func(counts [5]float64) (best float64) {
		for _, zone := range mapZones {
			c, e := sumOver(counts[:], zone), totalLate*float64(len(zone))/float64(len(mapX))
			if c > e && c >= 2 {
				best = max(best, xLogRatio(c, e)+xLogRatio(total-c, total-e))
			}
		}
		return best
	}
	r := engine.Request{Areas: engine.Areas{Data: data}, Prospective: true, MaxShare: new(1.0), MaxLocations: new(2), MaxClusters: new(1)}
	return ofTest(r, weighedTail(func(visit func(float64, float64)) {
		sums := map[[5]float64]float64{{}: 1} // the weight of each total over the strata so far
		for _, observed := range late {
			next := map[[5]float64]float64{}
			splits(int(floats.Sum(observed)), func(_, share int) float64 { return ways(perPlace, share) }, func(counts []float64, weight float64) {
				for sum, earlier := range sums {
					for place, count := range counts {
						sum[place] += count
					}
					next[sum] += earlier * weight
				}
			})
			sums = next
		}
		for counts, weight := range sums {
			visit(statistic(counts), weight)
		}
	}))
}
