package picture

import (
	"cmp"
	"context"
	"fmt"
	"image/color"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/report"
	"github.com/scanstat/scanstat/engine"
)

// clusters draws the data of a test, with its clusters outlined.
func clusters(ctx context.Context, request engine.Request, r *engine.TestResult, source report.Source) (*figure, error) {
	f := &figure{title: headline(r), width: 560, height: 220}
	name := ""
	if len(source.Files) > 0 && (source.Files[0].Role == "data" || source.Files[0].Role == "points") {
		name = filepath.Base(source.Files[0].Name)
	}
	null := shortened(r.Null)
	if r.Conditional {
		null += ", conditional"
	}
	f.subtitle = joinFacts("", name, "window ", r.Window, "null ", null, "correlation ", shortened(r.Correlation), "", r.Boundary)
	if request.Points.Values != nil {
		f.addPoints(ctx, request, r, source)
		return f, nil
	}

	shape, values := request.Data.Shape, report.Values(request.Data)
	covered := make([][]int, len(r.Clusters))
	for i, cluster := range r.Clusters {
		var placings [][]int
		for _, mask := range masksOf(ctx, request, cluster) {
			placings = append(placings, coveredCells(scannedShape(shape, cluster), r.Boundary, cluster, mask))
		}
		// Arrays of one shape share a name, so only their sums tell which of them this is.
		miss := func(ranks []int) float64 { return math.Abs(sumOf(values, ranks) - cluster.Sum) }
		covered[i] = slices.MinFunc(placings, func(a, b []int) int { return cmp.Compare(miss(a), miss(b)) })
	}
	if slices.Max(shape) == len(values) {
		f.addSeries(values, covered)
	} else {
		f.addGrid(shape, values, covered)
	}
	return f, nil
}

func headline(r *engine.TestResult) string {
	found := fmt.Sprintf("S = %.4g", r.Statistic)
	if len(r.Clusters) > 0 && report.HasWindowSums(&r.Header) {
		found = fmt.Sprintf("%.6g observed, %.6g expected", r.Clusters[0].Sum, roundedExpected(r.Clusters[0].Expected))
	}
	return fmt.Sprintf("Best cluster: %s, p = %.2g", found, r.PValue)
}

// roundedExpected keeps three digits, and all before the point.
func roundedExpected(x float64) float64 {
	if x == 0 {
		return 0
	}
	scale := math.Pow(10, max(0, 2-math.Floor(math.Log10(math.Abs(x)))))
	return math.Round(x*scale) / scale
}

// scannedShape is that of a series where the engine read a lone row or column as one.
func scannedShape(shape []int, cluster engine.Cluster) []int {
	if len(cluster.Origin) == 1 {
		return []int{slices.Max(shape)}
	}
	return shape
}

// sumOf skips missing cells.
func sumOf(values []float64, ranks []int) (sum float64) {
	for _, rank := range ranks {
		if !math.IsNaN(values[rank]) {
			sum += values[rank]
		}
	}
	return sum
}

// masksOf returns the weights of each window that may be a cluster's, or one nil if only its bounding box is known.
func masksOf(ctx context.Context, request engine.Request, cluster engine.Cluster) (masks [][]float64) {
	for _, window := range append([]engine.Window{request.Window, {Spec: cluster.Window}}, request.Windows...) {
		described, err := engine.DescribeWindow(context.WithoutCancel(ctx), engine.Request{Window: window})
		if err == nil && described.Window == cluster.Window {
			masks = append(masks, report.Values(described.Weights))
		}
	}
	if masks == nil {
		return [][]float64{nil}
	}
	return masks
}

// coveredCells lists a cluster's cells by their rank in row-major order.
func coveredCells(shape []int, boundary string, cluster engine.Cluster, mask []float64) (ranks []int) {
	box, cells := 1, 1
	for axis, size := range shape {
		box, cells = box*int(cluster.Extent[axis]), cells*size
	}
	for i := range box {
		if len(mask) == box && mask[i] == 0 {
			continue
		}
		rank, stride, rest := 0, 1, i
		for axis, size := range slices.Backward(shape) {
			extent := int(cluster.Extent[axis])
			index := int(cluster.Origin[axis]) + rest%extent
			if boundary != "helix" { // where a row runs on into the next
				index %= size
			}
			rank, stride, rest = rank+index*stride, stride*size, rest/extent
		}
		ranks = append(ranks, rank%cells)
	}
	return ranks
}

type point struct{ x, y float64 }

// outlines is a plot.Plotter with the lines around each cluster, best first.
type outlines [][][]point

func colourOfRank(rank int) color.NRGBA {
	if rank == 0 {
		return bestRed
	}
	return restAmber
}

func (o outlines) Plot(canvas draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&canvas)
	for rank, lines := range slices.Backward(o) {
		var drawn [][]vg.Point
		for _, line := range lines {
			var points []vg.Point
			for _, at := range line {
				points = append(points, vg.Point{X: x(at.x), Y: y(at.y)})
			}
			drawn = append(drawn, points)
		}
		// A white edge keeps the line visible on dark cells.
		strokeWithCorners(canvas, draw.LineStyle{Color: color.White, Width: 3}, drawn)
		strokeWithCorners(canvas, draw.LineStyle{Color: colourOfRank(rank), Width: 1.6}, drawn)
	}
}

// badges is a plot.Plotter that numbers several clusters, each at its upper right.
type badges outlines

func (b badges) Plot(canvas draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&canvas)
	for rank, lines := range slices.Backward(b) {
		if len(b) > 1 && len(lines) > 0 {
			corner := slices.MaxFunc(slices.Concat(lines...), func(u, v point) int { return cmp.Compare(x(u.x)+y(u.y), x(v.x)+y(v.y)) })
			drawBadge(canvas, vg.Point{X: x(corner.x), Y: y(corner.y)}, rank)
		}
	}
}

// strokeWithCorners rounds the ends of lines, which the canvas leaves notched where two meet.
func strokeWithCorners(canvas draw.Canvas, style draw.LineStyle, lines [][]vg.Point) {
	canvas.StrokeLines(style, lines...)
	for _, line := range lines {
		for _, end := range []vg.Point{line[0], line[len(line)-1]} {
			canvas.DrawGlyphNoClip(draw.GlyphStyle{Color: style.Color, Radius: style.Width / 2, Shape: draw.CircleGlyph{}}, end)
		}
	}
}

func drawBadge(canvas draw.Canvas, corner vg.Point, rank int) {
	centre := corner.Add(vg.Point{X: 5, Y: 5})
	canvas.DrawGlyphNoClip(draw.GlyphStyle{Color: colourOfRank(rank), Radius: 5.5, Shape: draw.CircleGlyph{}}, centre)
	style := textStyle(8, color.White)
	style.XAlign, style.YAlign = draw.XCenter, draw.YCenter
	canvas.FillText(style, centre.Add(vg.Point{Y: 1}), strconv.Itoa(rank+1))
}

func rectangle(left, right, bottom, top float64) []point {
	return []point{{left, bottom}, {right, bottom}, {right, top}, {left, top}, {left, bottom}}
}
