package line

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/kernels"
)

// Passage is the method of Start's bounds.
const Passage = estimate.Bounds + ":passage"

// Choice is a way to a row's tail.
type Choice int

// The choices. ByOwn stands for whatever simulation the subject has beside these.
const (
	ByFormula Choice = iota
	ByOwn
	ByFolding
	ByOnset
	BySparse
)

// Costs are those of a replicate of the simulations that a line has, as by kernels.Plan.Cost.
type Costs map[Choice]float64

// Choose returns how a row comes nearest to the tolerance for the least work. It has a formula's
// estimate, or else only its quick bounds. There is a cost for ByOwn.
func (c Costs) Choose(s *estimate.Session, row *estimate.Row) Choice {
	judged := s.Judged(&row.Estimate)
	var choices []Choice
	var forecasts []estimate.Forecast
	if row.Method != estimate.Bounds || row.Underflows() {
		// A row with no upper bound may yet be moved to that end, to agree with the next.
		atWorst := row.Estimate
		if row.Upper == 1 && !s.LowerTail {
			atWorst.SF = 1
		}
		if s.Accepts(&atWorst) {
			return ByFormula
		}
		choices, forecasts = []Choice{ByFormula}, []estimate.Forecast{{Cost: 1, Fixed: s.Judged(&atWorst).Error() / judged.SF}}
	}
	// Importance sampling has its variance relative to sf, whichever side is judged.
	scale := math.Pow(row.SF/judged.SF, 2)
	for choice := ByOwn; choice <= BySparse; choice++ {
		cost, offered := c[choice]
		if !offered {
			continue
		}
		forecast := s.PlainForecast(cost, judged.SF)
		switch choice {
		case ByOwn:
			forecast.Variance = min(forecast.Variance, scale*estimate.UsualVariance)
		case ByOnset: // as measured; few onsets are the last when the hazard is large
			forecast.Variance = scale * (0.2 - math.Log(row.CDF)/2)
		}
		choices, forecasts = append(choices, choice), append(forecasts, forecast)
	}
	if row.Method == Passage { // which is certain, so that no simulation need do worse
		row.QuickBounds = row.Estimate
	}
	return choices[s.Best(forecasts)]
}

func weightedJob(row *estimate.Row, plan *kernels.Plan, unit float64) *estimate.Job {
	return &estimate.Job{Rows: []*estimate.Row{row}, Plan: plan, Reader: &sample.Witnesses{Mean: unit}}
}
