package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/scanstat/scanstat/engine"
)

// Table writes result for a person to read.
func Table(w io.Writer, result engine.Result, source Source) error {
	p := page{bufio.NewWriter(w), source}
	switch r := result.(type) {
	case *engine.DistResult:
		p.dist(r)
	case *engine.CriticalResult:
		p.critical(r)
	case *engine.TestResult:
		if source.Areas {
			p.areas(r)
		} else {
			p.test(r)
		}
	case *engine.PowerResult:
		p.power(r)
	case *engine.SampleResult:
		p.sample(r)
	case *engine.WindowResult:
		p.window(r)
	case *engine.SumsResult:
		p.sums(r)
	case *engine.BenchResult:
		p.bench(r)
	case *engine.InfoResult:
		p.info(r)
	default:
		return unknownResult(result)
	}
	return p.out.Flush()
}

// page ignores errors in writing, since a bufio.Writer keeps the first for Flush.
type page struct {
	out *bufio.Writer
	Source
}

func (p page) linef(format string, args ...any) { _, _ = fmt.Fprintf(p.out, format+"\n", args...) }

// fact writes a labelled line, unless it has no value.
func (p page) fact(label, value string) {
	if value != "" {
		p.linef("%-10s %s", label, value)
	}
}

// columns writes rows aligned to the right, between blank lines.
func (p page) columns(rows [][]string) {
	p.linef("")
	aligned := tabwriter.NewWriter(p.out, 0, 0, 2, ' ', tabwriter.AlignRight)
	for _, row := range rows {
		_, _ = fmt.Fprintln(aligned, strings.Join(row, "\t")+"\t")
	}
	_ = aligned.Flush()
	p.linef("")
}

func (p page) problem(h *engine.Header) {
	p.fact("Model", h.Model)
	p.files("Baseline", "baseline")
	if p.Total != nil {
		p.fact("Total", allDigits(*p.Total)+", on which all is conditional")
	}
	p.fact("Region", h.Region)
	p.scan(h)
	p.sought(p.Alternative)
	p.seed(h)
}

const twoSided = "two-sided"

// sought says nothing of high clusters, which are the default.
func (p page) sought(alternative string) {
	p.fact("Sought", map[string]string{"less": "low clusters", twoSided: "high and low clusters"}[alternative])
}

// isSmallest reports that S is the smallest window sum, whose low values reject.
func isSmallest(h *engine.Header) bool { return h.StatisticName == "smallest-sum" }

// scan states how the field is scanned, and the masks that were read for it.
func (p page) scan(h *engine.Header) {
	p.fact("Window", h.Window)
	p.fact("Filter", h.Filter)
	p.fact("Correlated", h.Correlation)
	p.fact("Boundary", h.Boundary)
	p.fact("Statistic", h.StatisticName)
	p.files("Read", "window", "filter", "cluster")
}

// StatisticInWords says what S is.
func StatisticInWords(h *engine.Header) string {
	name, k, _ := strings.Cut(h.StatisticName, ":")
	return cmp.Or(map[string]string{
		"":                      "the largest window sum",
		"sum":                   "the largest window sum",
		"smallest-sum":          "the smallest window sum",
		"likelihood-ratio":      "the largest log likelihood ratio of a window",
		"longest-success":       "the length of the longest run of successes",
		"longest-equal":         "the length of the longest run of equal cells",
		"longest-increasing":    "the length of the longest increasing run",
		"longest-nondecreasing": "the length of the longest non-decreasing run",
		"waiting-time":          "the time until a window first holds " + k,
		"smallest-window":       "the length of the smallest window that holds " + k,
	}[name], h.StatisticName)
}

func (p page) seed(h *engine.Header) {
	if h.Seed != nil {
		p.fact("Seed", fmt.Sprintf("%d (back end %s)", *h.Seed, h.Backend))
	}
}

func confidence(h *engine.Header) string { return rounded(100*h.Confidence) + "% confidence" }

func (p page) sample(r *engine.SampleResult) {
	p.problem(&r.Header)
	if r.Cluster != "" {
		where := "at a random place in each field"
		if r.ClusterOrigin != nil {
			where = "starting at " + clusterStart(r)
		}
		p.fact("Cluster", fmt.Sprintf("%s of %s, %s", r.Cluster, r.ClusterModel, where))
	}
	if r.Field.Values != nil {
		p.matrix(r.Field, rounded)
		return
	}
	if isPattern(r) {
		p.pattern(r.Points)
		return
	}
	p.linef("\nDraws of S, %s:", StatisticInWords(&r.Header))
	for _, s := range r.Draws {
		p.linef("%s", rounded(s))
	}
}

// isPattern reports whether a sample is a pattern of points, which may be empty.
func isPattern(r *engine.SampleResult) bool { return r.Field.Values == nil && len(r.Draws) == 0 }

func clusterStart(r *engine.SampleResult) string {
	return Source{Points: isPattern(r)}.location(r.ClusterOrigin, nil)
}

func (p page) pattern(points engine.Array) {
	if len(Values(points)) == 0 {
		p.fact("Points", "0")
		return
	}
	p.fact("Points", strconv.Itoa(points.Shape[0]))
	p.matrix(engine.Array{Shape: []int{points.Shape[0], coordinatesOf(points)}, Values: points.Values}, rounded)
}

func (p page) window(r *engine.WindowResult) {
	p.fact("Window", r.Window)
	p.fact("Size", sizes(r.Shape))
	p.fact("Cells", strconv.Itoa(r.Cells))
	if slices.ContainsFunc(Values(r.Weights), func(x float64) bool { return x != 0 && x != 1 }) {
		p.matrix(r.Weights, rounded)
		return
	}
	p.matrix(r.Weights, func(x float64) string { return [...]string{".", "#"}[int(x)] })
}

func (p page) sums(r *engine.SumsResult) {
	p.files("Data", "data")
	p.scan(&r.Header)
	p.fact("Sums", sizes(r.Sums.Shape)+", each at the first cell of its window's bounding box")
	p.matrix(r.Sums, rounded)
}

// matrix measures its cells in a first pass, where a tabwriter would hold them all.
func (p page) matrix(a engine.Array, format func(float64) string) {
	values, widest := Values(a), 0
	for _, x := range values {
		widest = max(widest, len(format(x)))
	}
	columns := a.Shape[len(a.Shape)-1]
	if len(a.Shape) < 3 {
		p.linef("")
	}
	for i, x := range values {
		if len(a.Shape) == 3 && i%(a.Shape[1]*columns) == 0 {
			p.linef("\nLayer %d", 1+i/(a.Shape[1]*columns))
		}
		end := " "
		if (i+1)%columns == 0 {
			end = "\n"
		}
		_, _ = fmt.Fprintf(p.out, "%*s%s", widest, format(x), end)
	}
}

func (p page) info(r *engine.InfoResult) {
	p.fact("Version", r.Version)
	p.fact("Platform", r.Platform)
	p.fact("CPU", r.CPU)
	p.fact("Threads", strconv.Itoa(r.Threads))
	p.linef("\nBack ends")
	for _, backend := range r.Backends {
		state := "unavailable"
		if backend.Name == r.Backend {
			state = "in use"
		} else if backend.Available {
			state = "available"
		}
		p.linef("  %-8s %-12s %s", backend.Name, state, backend.Detail)
	}
}
