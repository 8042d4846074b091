package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine"
)

var nullSources = map[string]string{
	"given":  "as given",
	"fitted": "fitted to the data",
	"chosen": "chosen from the data; --model sets another",
}

func (p page) test(r *engine.TestResult) {
	p.pointAxes = r.Axes
	p.tested(r)
	p.linef("")
	if len(r.Clusters) > 0 {
		p.cluster(r, r.Clusters[0])
	}
	p.fact("p-value", withError(&r.Header, r.PValue, r.Error))
	if len(r.Clusters) > 1 {
		p.secondaryClusters(r)
	} else {
		p.linef("")
	}
	method := r.Method
	if r.Iterations > 0 {
		method += fmt.Sprintf(", %d iterations", r.Iterations)
	}
	if missedRelError(r.Accuracy) {
		method += "; the error is above the relative error aimed for"
	}
	p.fact("Method", method)
	p.seed(&r.Header)
	p.linef("\nThe p-value is the chance, under the null, that %s.", extremeInWords(r))
	if r.Boundary != "" && r.Boundary != "open" {
		p.linef("A window that runs past the end of the region goes on at its start.")
	}
}

// tested states the data and the null.
func (p page) tested(r *engine.TestResult) {
	if !p.files("Data", "data", "points") {
		content := r.Region + " cells, total " + rounded(r.Total)
		if p.Points {
			content = rounded(r.Total) + " points"
		} else if r.Missing > 0 {
			content += fmt.Sprintf(", %d missing", r.Missing)
		}
		p.fact("Data", content)
	} else if !p.Points && p.hasPoints() {
		p.fact("Grid", r.Region+" cells, an axis for each coordinate in order, total "+rounded(r.Total))
	}
	if p.Points {
		p.fact("Region", r.Region)
	}
	p.files("Baseline", "baseline")
	null := r.Null
	if source := nullSources[r.NullSource]; source != "" {
		null += " (" + source + ")"
	}
	switch {
	case r.Conditional && r.Null == "empirical":
		null = "the observed values, shuffled (a permutation test)"
	case r.Conditional:
		null += ", conditional on the total"
	case !p.Points && r.Filter == "" && r.Correlation == "":
		null = "independent cells, " + null
	}
	p.fact("Null", null)
	p.scan(&r.Header)
	p.sought(r.Alternative)
}

func isSum(h *engine.Header) bool   { return h.StatisticName == "" || h.StatisticName == "sum" }
func isRatio(h *engine.Header) bool { return h.StatisticName == "likelihood-ratio" }

// HasWindowSums reports whether a cluster's sum and expected sum mean anything for the statistic.
func HasWindowSums(h *engine.Header) bool { return isSum(h) || isRatio(h) }

func (p page) cluster(r *engine.TestResult, c engine.Cluster) {
	if !p.Points && slices.Contains(c.Extent, 0) { // a run of no cells
		p.fact("Cluster", "none")
		return
	}
	where := p.location(c.Origin, c.Extent)
	if c.Window != "" && c.Window != r.Window {
		where += ", window " + c.Window
	}
	p.fact("Cluster", where)
	p.fact("That is", p.spans(c))
	p.fact("Centre", p.centre(c))
	if HasWindowSums(&r.Header) {
		p.fact("Sum", fmt.Sprintf("%s (expected %s)", rounded(c.Sum), rounded(c.Expected)))
	}
	p.fact("Side", c.Side)
	if isRatio(&r.Header) {
		p.fact("Log ratio", rounded(c.Statistic))
	} else if !isSum(&r.Header) {
		p.fact("S", rounded(c.Statistic))
	}
	if len(c.Events) > 0 {
		p.fact("Events", events(c.Events))
	}
}

func events(indices []int) string {
	const mostShown = 20
	var parts []string
	for _, index := range indices[:min(len(indices), mostShown)] {
		parts = append(parts, strconv.Itoa(index+1))
	}
	if len(indices) > mostShown {
		parts = append(parts, "…")
	}
	return strings.Join(parts, ", ") + " (in the order read, counted from 1)"
}

func (p page) secondaryClusters(r *engine.TestResult) {
	p.linef("\nSecondary clusters, none overlapping a better one")
	var rows [][]string
	addRow := func(rank, place, window, observed, expected, statistic, pValue, halfWidth string) {
		row := []string{rank, place, window, observed, expected, statistic, pValue, halfWidth}
		if isSum(&r.Header) {
			row = []string{rank, place, observed, expected, pValue, halfWidth}
		} else if !isRatio(&r.Header) {
			row = []string{rank, place, statistic, pValue, halfWidth}
		}
		rows = append(rows, row)
	}
	addRow("rank", "place", "window", "observed", "expected", "statistic", "p-value", "error")
	for i, c := range r.Clusters[1:] {
		addRow(strconv.Itoa(i+2), p.briefPlace(c), c.Window, rounded(c.Sum), rounded(c.Expected),
			rounded(c.Statistic), probability(c.PValue, c.Error), errorBound(c.Error))
	}
	if r.Alternative == twoSided {
		rows[0] = append(rows[0], "side")
		for i, c := range r.Clusters[1:] {
			rows[i+1] = append(rows[i+1], c.Side)
		}
	}
	p.columns(rows)
}

// extremeInWords states the event whose chance is the p-value.
func extremeInWords(r *engine.TestResult) string {
	value := rounded(r.Statistic)
	switch {
	case isRatio(&r.Header):
		return "some window's log likelihood ratio is " + value + " or more"
	case !isSum(&r.Header):
		return StatisticInWords(&r.Header) + " is as extreme as " + value
	case r.Alternative == "less":
		return "some window's sum is " + value + " or less"
	}
	return "some window's sum is " + value + " or more"
}
