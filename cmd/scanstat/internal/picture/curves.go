package picture

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/report"
	"github.com/scanstat/scanstat/engine"
)

// estimate is a point of a curve, with the band around it.
type estimate struct{ x, y, low, high float64 }

func estimateOf(x, p float64, a engine.Accuracy) estimate {
	return estimate{x, p, min(a.Lower, p), max(a.Upper, p)}
}

// curve is a plot.Plotter of estimates. Unless they are joined, each has a bar for its band.
type curve struct {
	points []estimate
	joined bool
}

func addCurve(p *plot.Plot, points []estimate, joined bool) {
	rules := plotter.NewGrid()
	rules.Horizontal.Color, rules.Vertical.Color = ruleGrey, ruleGrey
	slices.SortStableFunc(points, func(a, b estimate) int { return cmp.Compare(a.x, b.x) })
	p.Add(rules, curve{points, joined && len(points) > 1})
}

func (c curve) DataRange() (left, right, bottom, top float64) {
	left, right, bottom, top = math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, e := range c.points {
		left, right, bottom, top = min(left, e.x), max(right, e.x), min(bottom, e.low), max(top, e.high)
	}
	room := 0.04 * (right - left)
	if len(c.points) == 0 {
		return 0, 1, -1, 0
	}
	return left - room, right + room, bottom, top
}

func (c curve) Plot(canvas draw.Canvas, p *plot.Plot) {
	const mostDots = 60
	x, y := p.Transforms(&canvas)
	var line, band []vg.Point
	for _, e := range c.points {
		line, band = append(line, vg.Point{X: x(e.x), Y: y(e.y)}), append(band, vg.Point{X: x(e.x), Y: y(e.high)})
		if !c.joined {
			canvas.StrokeLine2(draw.LineStyle{Color: paleBlue, Width: 9}, x(e.x), y(e.low), x(e.x), y(e.high))
		}
	}
	if c.joined {
		for _, e := range slices.Backward(c.points) {
			band = append(band, vg.Point{X: x(e.x), Y: y(e.low)})
		}
		canvas.FillPolygon(paleBlue, band)
		canvas.StrokeLines(draw.LineStyle{Color: blue, Width: 1}, line)
	}
	if !c.joined || len(line) <= mostDots {
		for _, point := range line {
			canvas.DrawGlyphNoClip(draw.GlyphStyle{Color: blue, Radius: 2, Shape: draw.CircleGlyph{}}, point)
		}
	}
}

func bandInWords(h *engine.Header, hasBound bool) string {
	if !hasBound {
		return "band: bounds, since the method has no error of its own"
	}
	return fmt.Sprintf("band: error at %.6g%% confidence", 100*h.Confidence)
}

// inDecades restates an estimate for an axis of base-10 logarithms.
func (e estimate) inDecades() estimate {
	const deepestBand = 2 // decades, for a band that reaches 0
	y := math.Log10(e.y)
	return estimate{e.x, y, max(math.Log10(max(e.low, 0)), y-deepestBand), math.Log10(e.high)}
}

// distribution draws the cdf, and on a logarithmic scale the tail whose relative error was controlled.
func distribution(r *engine.DistResult, lowerTail bool) *figure {
	var bulk, tail []estimate
	hasBound := false
	for _, row := range r.Rows {
		hasBound = hasBound || row.Error != nil
		sf := estimateOf(row.T, row.SF, row.Accuracy)
		cdf := estimate{row.T, row.CDF, 1 - sf.high, 1 - sf.low}
		bulk = append(bulk, cdf)
		shown := sf
		if lowerTail {
			shown = estimate{row.T, row.CDF, row.CDF, row.CDF}
		}
		if lowerTail && row.Error != nil { // the bounds on sf lack its digits
			shown.low, shown.high = row.CDF-*row.Error, min(1, row.CDF+*row.Error)
		}
		if shown.y > 0 {
			tail = append(tail, shown.inDecades())
		}
	}
	f := &figure{
		title:    "Distribution of S, " + report.StatisticInWords(&r.Header),
		subtitle: problem(&r.Header) + " · " + bandInWords(&r.Header, hasBound), width: 580, height: 250,
	}
	left := f.addPanel("t", "P(S ≤ t)")
	addCurve(left, bulk, true)
	left.X.Tick.Marker, left.Y.Min, left.Y.Max = roundTicks{whole: r.Support.Discrete}, 0, 1

	right := f.addPanel("t", "P(S > t)")
	if lowerTail {
		right.Y.Label.Text = left.Y.Label.Text
	}
	addCurve(right, tail, true)
	right.X.Min, right.X.Max, right.X.Tick.Marker = left.X.Min, left.X.Max, left.X.Tick.Marker
	right.Y.Min, right.Y.Max, right.Y.Tick.Marker = math.Ceil(right.Y.Min)-1, math.Ceil(right.Y.Max), decadeTicks
	return f
}

func criticalValues(r *engine.CriticalResult, lowerTail bool) *figure {
	var points []estimate
	for _, row := range r.Rows {
		points = append(points, estimate{math.Log10(row.Alpha), row.Critical, row.Critical, row.Critical})
	}
	f := &figure{title: "Critical values of S, " + report.StatisticInWords(&r.Header), subtitle: problem(&r.Header), width: 400, height: 250}
	p := f.addPanel("level", "reject when S exceeds")
	if lowerTail {
		p.X.Label.Text, p.Y.Label.Text = "P(S ≤ t)", "least t"
	}
	addCurve(p, points, false)
	if len(points) == 0 {
		return f
	}
	p.X.Min, p.X.Max, p.X.Tick.Marker = math.Floor(points[0].x), math.Floor(points[len(points)-1].x)+1, decadeTicks
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = math.Ceil(p.Y.Min)-1, math.Floor(p.Y.Max)+1, roundTicks{whole: r.Support.Discrete}
	return f
}

func powerCurve(r *engine.PowerResult) *figure {
	models := make([]string, len(r.Rows))
	for i, row := range r.Rows {
		models[i] = printable(row.ClusterModel)
	}
	label, parameters := varyingParameter(models)
	points := make([]estimate, len(r.Rows))
	for i, row := range r.Rows {
		points[i] = estimateOf(float64(i), row.Power, row.Accuracy)
		if parameters != nil {
			points[i].x = parameters[i]
		}
	}
	f := &figure{
		title:    fmt.Sprintf("Power at level %g to find a cluster %s", r.Alpha, r.Cluster),
		subtitle: problem(&r.Header) + " · " + bandInWords(&r.Header, true), width: 430, height: 260,
	}
	p := f.addPanel(label, "power")
	addCurve(p, points, parameters != nil)
	p.Y.Min, p.Y.Max = 0, 1
	if parameters == nil && len(models) > 0 {
		p.NominalX(models...)
		p.X.Min, p.X.Max = -0.5, float64(len(models))-0.5
		if len(models) > 4 {
			p.X.Tick.Label.Rotation, p.X.Tick.Label.XAlign = math.Pi/4, draw.XRight
		}
	}
	p.Add(plotterFunc(func(canvas draw.Canvas, p *plot.Plot) {
		_, y := p.Transforms(&canvas)
		canvas.StrokeLine2(draw.LineStyle{Color: mutedInk, Width: 0.75, Dashes: []vg.Length{3, 3}}, canvas.Min.X, y(r.Size), canvas.Max.X, y(r.Size))
		style := textStyle(9, mutedInk)
		style.XAlign = draw.XRight
		canvas.FillText(style, vg.Point{X: canvas.Max.X, Y: y(r.Size) + 3}, fmt.Sprintf("size %.3g", r.Size))
	}))
	return f
}

// varyingParameter returns the one parameter in which the models differ, or nil.
func varyingParameter(models []string) (label string, values []float64) {
	const otherwise = "law of the cluster"
	if len(models) < 2 {
		return otherwise, nil
	}
	family, parameters, _ := strings.Cut(models[0], ":")
	parts := strings.Split(parameters, ",")
	for k := range parts {
		before, after := family+":"+strings.Join(append(parts[:k:k], ""), ","), strings.Join(append([]string{""}, parts[k+1:]...), ",")
		values = nil
		for _, model := range models {
			rest, opens := strings.CutPrefix(model, before)
			text, closes := strings.CutSuffix(rest, after)
			if x, err := strconv.ParseFloat(text, 64); opens && closes && err == nil {
				values = append(values, x)
			}
		}
		if len(values) == len(models) {
			return "x, in the cluster's law " + before + "x" + after, values
		}
	}
	return otherwise, nil
}

type plotterFunc func(draw.Canvas, *plot.Plot)

func (f plotterFunc) Plot(canvas draw.Canvas, p *plot.Plot) { f(canvas, p) }
