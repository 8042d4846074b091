package engine

import (
	"fmt"
	"math"

	"github.com/scanstat/scanstat/engine/internal/command"
	"github.com/scanstat/scanstat/engine/internal/moments"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/runner"
)

// These functions give the commands' answers their public types.

// newHeader is for a command that has no problem. Any runner has done its work.
func newHeader(command string, machine *runner.Runner) Header {
	header := Header{Command: command, Version: Version, Warnings: []string{}}
	if machine != nil {
		header.Backend, header.Warnings = machine.Name(), append(header.Warnings, machine.Warnings()...)
	}
	return header
}

func statedHeader(p *problem.Problem, s problem.Statement) Header {
	header := Header{
		Command: p.Command, Version: Version, Seed: new(int64(p.Options.Seed)), Backend: p.Options.Runner.Name(),
		Warnings: append([]string{}, s.Warnings...),
		Model:    s.Model, Region: s.Region, Window: s.Window, Filter: s.Filter, Boundary: s.Boundary, StatisticName: s.Statistic,
		Correlation: s.Correlation,
	}
	if p.Command != "sample" {
		header.Confidence = p.Options.Confidence
	}
	return header
}

func (h *Header) warn(format string, args ...any) {
	h.Warnings = append(h.Warnings, fmt.Sprintf(format, args...))
}

func accuracyOf(c command.Chance) Accuracy {
	a := Accuracy{
		Lower: c.Lower, Upper: c.Upper, Method: c.Method, Iterations: c.Iterations, Converged: c.Converged,
		ApproximationError: c.Approximation, InterpolationError: c.Interpolation, SimulationError: c.Simulation,
	}
	if !c.NoBound {
		a.Error = &c.HalfWidth
	}
	if p := c.Papers; p != nil && !math.IsInf(p.Sf+p.Sapp, 0) {
		a.EApp, a.ESf, a.ESapp = &p.App, &p.Sf, &p.Sapp
	}
	return a
}

func supportOf(s command.Support) Support {
	support := Support{Discrete: s.Discrete}
	if !math.IsInf(s.Low, 0) {
		support.Min = &s.Low
	}
	if !math.IsInf(s.High, 0) {
		support.Max = &s.High
	}
	return support
}

func distResult(p *problem.Problem, table *command.Table) *DistResult {
	result := &DistResult{Header: statedHeader(p, table.Statement), Support: supportOf(table.Support)}
	if table.Moments != nil {
		result.Rows, result.Moments = []DistRow{}, momentsOf(table.Moments)
	}
	for _, row := range table.Rows {
		result.Rows = append(result.Rows, DistRow{
			T: row.T, CDF: row.CDF, SF: row.SF, Accuracy: accuracyOf(row.Chance), PMF: row.PMF, PMFError: row.PMFError,
		})
	}
	return result
}

func momentsOf(found *moments.Moments) *Moments {
	public := func(m moments.Moment) (value, halfWidth *float64) {
		if !math.IsInf(m.Value, 1) {
			value = &m.Value
		}
		if !found.NoBound {
			halfWidth = &m.Error
		}
		return value, halfWidth
	}
	m := &Moments{}
	m.Mean, m.MeanError = public(found.Mean)
	m.Variance, m.VarianceError = public(found.Variance)
	m.Median, m.MedianError = public(found.Median)
	return m
}

func criticalRow(c command.CriticalValue) CriticalRow {
	return CriticalRow{Alpha: c.Alpha, Critical: c.Value, Size: c.Size.SF, Accuracy: accuracyOf(c.Size)}
}

func criticalResult(p *problem.Problem, values *command.CriticalValues) *CriticalResult {
	result := &CriticalResult{Header: statedHeader(p, values.Statement), Support: supportOf(values.Support), Rows: []CriticalRow{}}
	for _, value := range values.Rows {
		result.Rows = append(result.Rows, criticalRow(value))
	}
	return result
}

func testResult(p *problem.Problem, t *command.Tested) *TestResult {
	result := &TestResult{
		Header: statedHeader(p, t.Statement), Statistic: t.Clusters[0].Statistic, PValue: t.Chances[0].SF, Accuracy: accuracyOf(t.Chances[0]),
		Null: t.Null, NullSource: t.NullSource, Total: t.Total, Missing: t.Missing, Conditional: t.Conditional, Alternative: p.Search.Alternative(),
	}
	for i, c := range t.Clusters {
		result.Clusters = append(result.Clusters, Cluster{
			Origin: c.Origin, Extent: c.Extent, Window: c.Window, Sum: c.Sum, Expected: c.Expected, Statistic: c.Statistic,
			PValue: t.Chances[i].SF, Error: accuracyOf(t.Chances[i]).Error, Events: c.Events, Side: sideOf(p, c.Sum, c.Expected),
		})
	}
	for _, axis := range p.PointAxes {
		result.Axes = append(result.Axes, PointAxis(axis))
	}
	if t.Areas != nil {
		result.addAreas(t)
	}
	return result
}

// sideOf is empty unless both are sought, and the cluster lies on one.
func sideOf(p *problem.Problem, sum, expected float64) string {
	switch {
	case !p.Search.TwoSided || sum == expected:
		return ""
	case sum > expected:
		return "high"
	}
	return "low"
}

func powerResult(p *problem.Problem, powers *command.Powers) *PowerResult {
	result := &PowerResult{Header: statedHeader(p, powers.Statement), Cluster: p.Cluster, CriticalRow: criticalRow(powers.Test), Rows: []PowerRow{}}
	for i, power := range powers.Powers {
		result.Rows = append(result.Rows, PowerRow{ClusterModel: p.ClusterModels[i], Power: power.SF, Accuracy: accuracyOf(power)})
	}
	return result
}

func sampleResult(p *problem.Problem, s *command.Sampled) *SampleResult {
	result := &SampleResult{
		Header: statedHeader(p, s.Statement), Cluster: p.Cluster,
		Draws: s.Values, Field: Array(s.Field), Points: Array(s.Points), ClusterOrigin: s.ClusterOrigin,
	}
	if len(p.ClusterModels) > 0 {
		result.ClusterModel = p.ClusterModels[0]
	}
	return result
}
