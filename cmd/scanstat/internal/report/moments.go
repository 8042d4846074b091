package report

import (
	"math"
	"strconv"

	"github.com/scanstat/scanstat/engine"
)

// moment is one of a result's. Its value is nil if it is infinite.
type moment struct {
	name             string
	value, halfWidth *float64
}

func momentsOf(m *engine.Moments) []moment {
	return []moment{{"mean", m.Mean, m.MeanError}, {"variance", m.Variance, m.VarianceError}, {"median", m.Median, m.MedianError}}
}

// shown gives the value down to the second digit of its error, within 3 to 10 significant digits.
func (m moment) shown() string {
	if m.value == nil {
		return "infinite"
	}
	digits := 6.0
	if m.halfWidth != nil && *m.value != 0 {
		digits = max(3, min(10, math.Floor(math.Log10(math.Abs(*m.value)))-math.Floor(math.Log10(*m.halfWidth))+2))
	}
	shorter, _ := strconv.ParseFloat(strconv.FormatFloat(*m.value, 'g', int(digits), 64), 64)
	return strconv.FormatFloat(shorter, 'g', 10, 64)
}

func (p page) moments(r *engine.DistResult) {
	p.problem(&r.Header)
	rows := [][]string{{"", "value", "error"}}
	for _, m := range momentsOf(r.Moments) {
		rows = append(rows, []string{m.name, m.shown(), errorBound(m.halfWidth)})
	}
	p.columns(rows)
	p.linef("S is %s.", StatisticInWords(&r.Header))
	if r.Moments.MeanError == nil {
		p.linef("An error of null means that the method has no bound on it.")
	} else {
		p.linef("Each true value is within ± error, with %s.", confidence(&r.Header))
	}
}

func momentRecord(result *engine.DistResult) (r record) {
	for _, m := range momentsOf(result.Moments) {
		if m.value == nil {
			r.add(m.name, "Inf")
		} else {
			r.number(m.name, *m.value)
		}
		r.optional(m.name+"_error", m.halfWidth)
	}
	r.add("seed", strconv.FormatInt(*result.Seed, 10))
	return r
}
