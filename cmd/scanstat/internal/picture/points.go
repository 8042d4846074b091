package picture

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/report"
	"github.com/scanstat/scanstat/engine"
)

// addPoints draws events on a line as their running count, and others on the planes of two axes.
func (f *figure) addPoints(ctx context.Context, request engine.Request, r *engine.TestResult, source report.Source) {
	values, events := report.Values(request.Points), request.Points.Shape[0]
	axes, region := make([][]float64, len(values)/events), region(r.Axes)
	for i, x := range values {
		axes[i%len(axes)] = append(axes[i%len(axes)], region.wrapped(i%len(axes), x))
	}
	outline := func(c engine.Cluster, across, up int) [][]point {
		return region.cutAtSeams(windowOutline(c, across, up), across, up)
	}
	if request.CellSize != "" {
		grid := newCountingGrid(region)
		outline = func(c engine.Cluster, across, up int) [][]point {
			return grid.outline(coveredCells(scannedShape(grid.shape, c), r.Boundary, c, masksOf(ctx, request, c)[0]), across, up)
		}
	}
	addView := func(across, up int, yLabel string, xs, ys []float64) *plot.Plot {
		p := f.addPanel(source.AxisName(across, len(axes)), yLabel)
		lines := make(outlines, len(r.Clusters))
		for i, cluster := range r.Clusters {
			lines[i] = outline(cluster, across, up)
		}
		if up == noAxis {
			lines.stretch(1.04 * float64(events))
		}
		const fewEvents = 500 // which go on top, since some always lie on a window's edge
		if events <= fewEvents {
			p.Add(lines, scatter{xs, ys})
		} else {
			p.Add(scatter{xs, ys}, lines)
		}
		p.Add(badges(lines))
		showAxis := func(shown *plot.Axis, axis int) {
			shown.Min, shown.Max = min(shown.Min, region[axis].Low), max(shown.Max, region[axis].High)
			if source.Dates && axis == len(axes)-1 {
				shown.Tick.Marker = plot.TickerFunc(dateTicks)
			}
		}
		showAxis(&p.X, across)
		if up != noAxis {
			showAxis(&p.Y, up)
		}
		for _, at := range slices.Concat(slices.Concat(lines...)...) {
			p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = min(p.X.Min, at.x), max(p.X.Max, at.x), min(p.Y.Min, at.y), max(p.Y.Max, at.y)
		}
		return p
	}
	addPlane := func(across, up int) *plot.Plot {
		return addView(across, up, source.AxisName(up, len(axes)), axes[across], axes[up])
	}

	switch {
	case len(axes) == 1:
		counts := make([]float64, events)
		for i := range counts {
			counts[i] = float64(i + 1)
		}
		addView(0, noAxis, "events so far", slices.Sorted(slices.Values(axes[0])), counts).Y.Tick.Marker = roundTicks{whole: true}
	case len(axes) == 3:
		f.width, f.height = 640, 300
		addPlane(0, 1)
		addPlane(2, 1)
	case source.Dates:
		f.height = 320
		addPlane(0, 1)
	default:
		p := addPlane(0, 1)
		f.aspect = (p.Y.Max - p.Y.Min) / (p.X.Max - p.X.Min)
	}
}

// noAxis runs up the picture of events on a line. Outlines span 0 to 1 on it.
const noAxis = -1

// stretch scales the outlines upward.
func (o outlines) stretch(factor float64) {
	for _, line := range slices.Concat(o...) {
		for i := range line {
			line[i].y *= factor
		}
	}
}

// windowOutline shows a window on the plane of two axes.
func windowOutline(c engine.Cluster, across, up int) [][]point {
	left, right := c.Origin[across], c.Origin[across]+c.Extent[across]
	if up == noAxis {
		return [][]point{rectangle(left, right, 0, 1)}
	}
	bottom, top := c.Origin[up], c.Origin[up]+c.Extent[up]
	if strings.HasPrefix(c.Window, "circle") && max(across, up) < 2 {
		return [][]point{ellipse(left, right, bottom, top)}
	}
	return [][]point{rectangle(left, right, bottom, top)}
}

func ellipse(left, right, bottom, top float64) (line []point) {
	const sides = 72
	for i := range sides + 1 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / sides)
		line = append(line, point{left + (right-left)*(1+cos)/2, bottom + (top-bottom)*(1+sin)/2})
	}
	return line
}

type scatter struct{ xs, ys []float64 }

func (s scatter) DataRange() (left, right, bottom, top float64) {
	left, right = rangeOf(s.xs)
	bottom, top = rangeOf(s.ys)
	return left, right, bottom, top
}

// Plot skips a dot that would hide under an earlier one, which bounds the size of the file.
func (s scatter) Plot(canvas draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&canvas)
	radius := vg.Length(max(0.7, min(2.2, 50/math.Sqrt(float64(len(s.xs))))))
	drawn := map[[2]int]bool{}
	for i := range s.xs {
		at := vg.Point{X: x(s.xs[i]), Y: y(s.ys[i])}
		if spot := [2]int{int(at.X), int(at.Y)}; !drawn[spot] {
			drawn[spot] = true
			canvas.DrawGlyphNoClip(draw.GlyphStyle{Color: blue, Radius: radius, Shape: draw.CircleGlyph{}}, at)
		}
	}
}
