package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine"
)

// estimates is a table whose rows each have an accuracy.
type estimates struct {
	rows       [][]string
	accuracies []engine.Accuracy
}

func newEstimates(names ...string) *estimates {
	return &estimates{rows: [][]string{append(names, "error", "method", "iterations")}}
}

func (e *estimates) add(a engine.Accuracy, cells ...string) {
	method := a.Method
	if missedRelError(a) {
		method += "*"
	}
	e.rows = append(e.rows, append(cells, errorBound(a.Error), method, strconv.FormatInt(a.Iterations, 10)))
	e.accuracies = append(e.accuracies, a)
}

// extend adds cells to the latest row.
func (e *estimates) extend(cells ...string) {
	e.rows[len(e.rows)-1] = append(e.rows[len(e.rows)-1], cells...)
}

func missedRelError(a engine.Accuracy) bool { return a.Error != nil && !a.Converged }
func hasBound(a engine.Accuracy) bool       { return a.Error != nil }
func lacksBound(a engine.Accuracy) bool     { return a.Error == nil }

func (p page) accuracyLegend(h *engine.Header, quantity string, e *estimates) {
	if slices.ContainsFunc(e.accuracies, hasBound) {
		p.linef("The true %s is within ± error, with %s.", quantity, confidence(h))
	}
	if slices.ContainsFunc(e.accuracies, lacksBound) {
		p.linef("An error of null means that the method has no bound on it.")
	}
	if slices.ContainsFunc(e.accuracies, missedRelError) {
		p.linef("* The error is above the relative error aimed for.")
	}
}

func withError(h *engine.Header, p float64, halfWidth *float64) string {
	if halfWidth == nil {
		return probability(p, nil) + " (the method has no bound on its error)"
	}
	return fmt.Sprintf("%s ± %s (%s)", probability(p, halfWidth), errorBound(halfWidth), confidence(h))
}

func (p page) dist(r *engine.DistResult) {
	if r.Moments != nil {
		p.moments(r)
		return
	}
	p.problem(&r.Header)
	table := newEstimates("t", "P(S <= t)", "P(S > t)")
	if hasPMF(r) {
		table.extend("P(S = t)", "its error")
	}
	for _, row := range r.Rows {
		table.add(row.Accuracy, allDigits(row.T), complement(row.CDF, row.SF, row.Error), complement(row.SF, row.CDF, row.Error))
		if row.PMF != nil {
			table.extend(probability(*row.PMF, row.PMFError), errorBound(row.PMFError))
		}
	}
	p.columns(table.rows)
	p.linef("S is %s in the region.", StatisticInWords(&r.Header))
	if p.LowerTail || isSmallest(&r.Header) {
		p.accuracyLegend(&r.Header, "P(S <= t)", table)
	} else {
		p.accuracyLegend(&r.Header, "P(S > t)", table)
	}
}

func (p page) critical(r *engine.CriticalResult) {
	p.problem(&r.Header)
	table := newEstimates("alpha", "critical", "size")
	for _, row := range r.Rows {
		size := probability(row.Size, row.Error)
		if p.LowerTail { // the cdf is at least alpha, even where 1 − size rounds to 0
			size = complement(row.Size, max(1-row.Size, row.Alpha), row.Error)
		}
		table.add(row.Accuracy, allDigits(row.Alpha), rounded(row.Critical), size)
	}
	p.columns(table.rows)
	name, _, _ := strings.Cut(r.StatisticName, ":")
	switch {
	case p.LowerTail:
		p.linef("S is %s. critical is the least t with P(S <= t) >= alpha; size is P(S > critical).", StatisticInWords(&r.Header))
	case name == "waiting-time" || name == "smallest-window":
		p.linef("S is %s; size is P(S > critical). A cluster makes S short, not long.", StatisticInWords(&r.Header))
	default:
		p.linef("Reject when S %[1]s critical, where S is %[2]s; size is P(S %[1]s critical).", rejectingSide(&r.Header), StatisticInWords(&r.Header))
	}
	p.accuracyLegend(&r.Header, "size", table)
}

func rejectingSide(h *engine.Header) string {
	if isSmallest(h) {
		return "<"
	}
	return ">"
}

func (p page) power(r *engine.PowerResult) {
	p.problem(&r.Header)
	p.fact("Cluster", r.Cluster+map[bool]string{false: ", at a uniformly random place"}[p.Areas])
	p.fact("Test", fmt.Sprintf("rejects when S %s %s, at level %s", rejectingSide(&r.Header), rounded(r.Critical), allDigits(r.Alpha)))
	p.fact("Size", withError(&r.Header, r.Size, r.Error)+", by "+r.Method)
	table := newEstimates("cluster model", "power")
	for _, row := range r.Rows {
		table.add(row.Accuracy, row.ClusterModel, probability(row.Power, row.Error))
	}
	p.columns(table.rows)
	p.linef("S is %s in the region.", StatisticInWords(&r.Header))
	p.accuracyLegend(&r.Header, "power", table)
}
