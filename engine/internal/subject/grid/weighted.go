package grid

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/multilevel"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// shallowest is the least depth: the most blocks that a small region has on an axis.
const shallowest = 2

// weightedJob is a job of importance sampling, and its stages if it has any.
type weightedJob struct {
	*estimate.Job
	staged *staged
}

func jobsOf(weighted []weightedJob) (jobs []*estimate.Job) {
	for _, w := range weighted {
		jobs = append(jobs, w.Job)
	}
	return jobs
}

// staged is the multilevel estimate of some rows.
type staged struct {
	*multilevel.Design
	depth   int
	session *estimate.Session
}

// fewestStaged is the least number of replicates from which the stages can judge their error.
const fewestStaged = 2048

// stagedGrowth keeps a run from overshooting while the allowances for its stages' few scans fade.
const stagedGrowth = 3

// stagesFor returns nil where there is no multilevel estimate.
func (g *Grid) stagesFor(d *design, depth int, rows []*estimate.Row) *staged {
	if !d.allows(depth) || 0 < g.Session.Iterations && g.Session.Iterations < fewestStaged {
		return nil
	}
	torus, axes := d.torus(g.multilevel(), depth)
	stages := g.multilevel().Design(torus, axes, estimate.Thresholds(rows))
	if stages == nil {
		return nil
	}
	return &staged{stages, depth, g.Session}
}

// stagesFrom returns the multilevel estimates from a depth on, as far as there are any.
func (g *Grid) stagesFrom(d *design, depth int, rows []*estimate.Row) (all []*staged) {
	for ; depth <= haiman.MostDepth; depth++ {
		stages := g.stagesFor(d, depth, rows)
		if stages == nil {
			break
		}
		all = append(all, stages)
	}
	return all
}

func (g *Grid) multilevel() *multilevel.Scan {
	if g.scan == nil {
		g.scan = multilevel.New(g.Problem)
	}
	return g.scan
}

// forecast guesses what the stages achieve for a row, whose hazard is so many times their own guess.
func (s *staged) forecast(row *estimate.Row, times float64) estimate.Forecast {
	const setUp = 1e6 // nanoseconds for the tables, at least
	f := s.session.ForecastAt(s.Hazard(row.Threshold, times), s.Cost, s.Variance)
	f.Start = setUp + s.FirstCost + fewestStaged*s.Cost/2
	return f
}

// mixtureVariance guesses that of the mixture, which grows with the number of positions that exceed together.
func (s *staged) mixtureVariance() float64 { return max(0.3, s.Clump()/6) }

// weighted returns the importance sampling of a design. Each run of rows gets the estimator that is guessed to be cheapest.
func (g *Grid) weighted(d *design, rows []*estimate.Row) (jobs []weightedJob) {
	var unstaged []*estimate.Row
	flush := func() {
		for _, job := range g.mixtureJobs(d, unstaged) {
			jobs = append(jobs, weightedJob{Job: job})
		}
		unstaged = nil
	}
	for _, batch := range g.multilevel().Batches(estimate.Thresholds(rows)) {
		own := rows[:len(batch)]
		rows = rows[len(batch):]
		job := g.stagedJob(g.cheapestStages(d, own), own)
		if job.Job == nil {
			unstaged = append(unstaged, own...)
			continue
		}
		flush()
		jobs = append(jobs, job)
	}
	flush()
	return jobs
}

// cheapestStages returns the deepest that any row is best served by, or nil if the mixture is best for all.
func (g *Grid) cheapestStages(d *design, rows []*estimate.Row) *staged {
	// The mixture's weights are skewed. It takes about so many replicates for each position of a clump to meet the large ones.
	const perClumped = 100
	options := append([]*staged{nil}, g.stagesFrom(d, shallowest, rows)...)
	if len(options) == 1 {
		return nil
	}
	mixtureCost, chosen := g.mixtureCost(d, rows[0]), 0
	for _, row := range rows {
		mixture := g.Session.ForecastAt(options[1].Hazard(row.Threshold, 1), mixtureCost, options[1].mixtureVariance())
		mixture.Start = mixtureCost * perClumped * options[1].Clump()
		forecasts := []estimate.Forecast{mixture}
		for _, option := range options[1:] {
			forecasts = append(forecasts, option.forecast(row, 1))
		}
		chosen = max(chosen, g.mostEfficient(forecasts))
	}
	return options[chosen]
}

// mostEfficient is Session.Best, but with a fixed number of replicates it is the least work × error².
func (g *Grid) mostEfficient(forecasts []estimate.Forecast) int {
	n := float64(g.Session.Iterations)
	if n == 0 {
		return g.Session.Best(forecasts)
	}
	products := make([]float64, len(forecasts))
	for i, f := range forecasts {
		products[i] = (f.Start + n*f.Cost) * math.Pow(f.Fixed+g.Session.Z()*math.Sqrt(f.Variance/n), 2)
	}
	return floats.MinIdx(products)
}

// mixtureCost returns that of a replicate of the mixture on a design, for one row.
func (g *Grid) mixtureCost(d *design, row *estimate.Row) float64 {
	job := g.mixtureJobs(d, []*estimate.Row{row})[0]
	if job.Failure != nil || cpu.WorkerBytes(job.Plan) > cpu.MaxWorkerBytes {
		return math.Inf(1)
	}
	return job.Cost()
}

// stagedJob returns no Job if there are no stages, or they cannot be run.
func (g *Grid) stagedJob(s *staged, rows []*estimate.Row) weightedJob {
	if s == nil {
		return weightedJob{}
	}
	built, err := s.Build(g.Session.Stream("stages"))
	if err != nil || cpu.WorkerBytes(built.Plan) > cpu.MaxWorkerBytes {
		return weightedJob{}
	}
	for _, row := range rows {
		row.RoundingError = g.Tail(row.Threshold).RoundingError + built.RoundingError
	}
	return weightedJob{&estimate.Job{Rows: rows, Plan: built.Plan, Reader: built.Reader, Fewest: fewestStaged, MostGrowth: stagedGrowth}, s}
}

// jobsAtDepth returns those of the multilevel estimate, or of the mixture for a depth of 0 and where that has none.
func (g *Grid) jobsAtDepth(d *design, depth int, rows []*estimate.Row) (jobs []*estimate.Job) {
	if depth == 0 {
		return g.mixtureJobs(d, rows)
	}
	for _, batch := range g.multilevel().Batches(estimate.Thresholds(rows)) {
		own := rows[:len(batch)]
		rows = rows[len(batch):]
		job := g.stagedJob(g.stagesFor(d, depth, own), own)
		if job.Job == nil {
			jobs = append(jobs, g.mixtureJobs(d, own)...)
		} else {
			jobs = append(jobs, job.Job)
		}
	}
	return jobs
}

// correction returns the least factor that brings the guess of a row's hazard within an estimate's interval.
func (s *staged) correction(row *estimate.Row, e *estimate.Estimate) float64 {
	guess := s.Hazard(row.Threshold, 1).Value
	if guess == 0 || math.IsInf(guess, 1) {
		return 1
	}
	return max(-math.Log1p(-e.Lower), min(guess, -math.Log1p(-e.Upper))) / guess
}
