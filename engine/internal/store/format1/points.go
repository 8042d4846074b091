package format1

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/subject/points"
)

// pointPlanner plans the simulation of point patterns.
type pointPlanner struct {
	*replay
	scan *points.Distribution
}

func (p *pointPlanner) jobs(rows []*estimate.Row) (jobs []*job, err error) {
	const summed = 2e9 // nanoseconds, for the exact sums of all rows
	if rows, err = p.scan.Solve(p.ctx, rows, summed); err != nil {
		return nil, err
	}
	rows = slices.DeleteFunc(rows, func(row *estimate.Row) bool {
		return p.Method != estimate.MonteCarlo && row.QuickBounds.Lower >= 1-max(1e-12, 2*p.scan.Rounding())
	})
	switch {
	case len(rows) == 0:
		return nil, nil
	case p.Method == estimate.Auto:
		return p.choose(rows)
	case p.Method == estimate.MonteCarlo:
		return []*job{p.plain(rows)}, nil
	}
	for _, row := range rows {
		jobs = append(jobs, p.importance(p.Method == estimate.Haiman, row))
	}
	return jobs, nil
}

func (p *pointPlanner) choose(rows []*estimate.Row) (jobs []*job, _ error) {
	plain := p.plain(rows)
	var plainRows []*estimate.Row
	var pilots []*job
	for _, row := range rows {
		pilot := p.importance(true, row)
		isCrowded := row.QuickBounds.Lower > 0.05 && pilot.reader.(*sample.Witnesses).Mean > 100
		if len(pilots) == 0 && !plain.failed && isCrowded {
			plainRows = append(plainRows, row)
		} else {
			pilots = append(pilots, pilot)
		}
	}
	if err := p.pilot(pilots); err != nil {
		return nil, err
	}
	for _, pilot := range pilots {
		row, forecasts := pilot.rows[0], map[choice]forecast{}
		whole := p.importance(false, row)
		if pilot.estimates != nil && !plain.failed {
			forecasts[stay], forecasts[plainly] = p.forecastOf(pilot, 0), p.plainForecast(plain, row.SF)
			if len(pilot.reader.(*sample.Witnesses).Axes) > 0 {
				forecasts[wholeRegion] = forecast{whole.customCost, usualVariance, 0}
			}
		}
		switch p.best(forecasts, stay, plainly, wholeRegion) {
		case stay:
			jobs = append(jobs, pilot)
		case wholeRegion:
			jobs = append(jobs, whole)
		case plainly:
			plainRows = append(plainRows, row)
		}
	}
	if len(plainRows) > 0 {
		jobs = append(jobs, p.plain(plainRows))
	}
	return jobs, nil
}

func (p *pointPlanner) plain(rows []*estimate.Row) *job {
	f, expected := p.field(false), p.scan.Expected()
	crowds := func(level int64) float64 {
		k, crowds := float64(level+1), p.scan.ChanceAbove(level)
		for _, side := range f.sides {
			crowds *= 1 + (side-1)*math.Pow(k-expected, 2)/k
		}
		return crowds
	}
	level := int64(expected + math.Sqrt(expected))
	for crowds(level) > 1 {
		level++
	}
	level = max(level, rows[0].Level)
	k := float64(level + 1)
	plan, err := p.scan.Plain(p.Seed, nil, estimate.Thresholds(rows))
	cost := f.sievingCost(f.points) + f.searchCost(k) + crowds(level)*p.crowdCost(k)
	return &job{rows: rows, plan: plan, reader: &sample.Maxima{}, customCost: cost, failed: err != nil}
}

func (p *pointPlanner) importance(extend bool, row *estimate.Row) *job {
	plan, reader := p.scan.Importance(p.Seed, extend, row.Level)
	f, k := p.field(extend), float64(row.Level+1)
	cost := f.sievingCost(f.points+k) + f.searchCost(k) + p.crowdCost(k)
	if len(reader.Axes) > 0 {
		cost += float64(int(1)<<len(reader.Axes))*15*(f.points+k) + p.crowdCost(k)/2
	}
	return &job{rows: []*estimate.Row{row}, plan: plan, reader: reader, customCost: cost, failed: f.points > 1e7}
}

func (p *pointPlanner) crowdCost(k float64) float64 {
	axis := len(p.scan.Sides()) - 1
	cost := k * [...]float64{80, 100, 300}[axis] * math.Pow(1+p.scan.Expected(), [...]float64{0.2, 0.65, 1.05}[axis])
	if p.scan.IsRound() {
		return 8 * cost
	}
	return cost
}

// pointField is a simulated region, in windows, and the mean number of points in it and in one window.
type pointField struct {
	sides            []float64
	round            bool
	points, inWindow float64
}

func (p *pointPlanner) field(extend bool) pointField {
	mean, isPoisson := p.scan.MeanPoints()
	f := pointField{sides: slices.Clone(p.scan.Sides()), round: p.scan.IsRound()}
	volume := 1.0
	for axis, side := range f.sides {
		if extend && isPoisson && side-1 > 3 {
			f.sides[axis], mean = 3, mean*(3/side)
		}
		volume *= f.sides[axis]
	}
	f.points = min(mean, 1e9)
	f.inWindow = f.points / volume
	if f.round {
		f.inWindow *= math.Pi / 4
	}
	return f
}

func (f pointField) sievingCost(points float64) float64 {
	return 300 + points*(6+8*float64(len(f.sides)))*(1+3*points/(points+3e5))
}

func (f pointField) searchCost(k float64) (cost float64) {
	axes, few := float64(len(f.sides)), [...]float64{12, 24, 32}[len(f.sides)-1]
	if f.round {
		few = 7
	}
	for width := 1 / f.cellsPerWindow(); ; width /= math.Pow(2, 1/axes) {
		blocks := 1.0
		for _, side := range f.sides {
			blocks *= max(1, (side-1)/width)
		}
		reached := f.inWindow * math.Pow(1+width, axes)
		fringe := reached - f.inWindow*math.Pow(max(0, 1-width), axes)
		full := math.Erfc(math.Sqrt2*(math.Sqrt(k)-math.Sqrt(reached))) / 2
		cost += blocks * full * (200 + 25*fringe)
		if fringe <= few {
			return cost + 300*blocks*full
		}
	}
}

// cellsPerWindow is the fineness of the sieve.
func (f pointField) cellsPerWindow() float64 {
	most := min(1<<24, max(64, f.points*[...]float64{1.5, 4, 6}[len(f.sides)-1]))
	for scale := min(4+2*math.Sqrt(f.inWindow), most/slices.Max(f.sides)); ; scale *= 0.9 {
		if scale >= 1 {
			scale = math.Floor(scale)
		}
		cells := 1.0
		for _, side := range f.sides {
			places := max(1, math.Ceil((side-1)*scale))
			if places > 1 && (places-1)/scale >= side-1 {
				places--
			}
			cells *= places + math.Ceil(scale) + 1
		}
		if cells <= most {
			return scale
		}
	}
}
