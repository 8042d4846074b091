package picture

import (
	"fmt"
	"image"
	"image/color"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// addGrid draws row 1 at the top. Of three axes, it draws the mean of the best cluster's layers.
func (f *figure) addGrid(shape []int, values []float64, covered [][]int) {
	rows, columns := shape[len(shape)-2], shape[len(shape)-1]
	layers := map[int]bool{0: true}
	if len(shape) == 3 && len(covered) > 0 {
		clear(layers)
		for _, rank := range covered[0] {
			layers[rank/(rows*columns)] = true
		}
		shown := slices.Sorted(maps.Keys(layers))
		f.subtitle += fmt.Sprintf(" · mean of %d layers from %d", len(shown), covered[0][0]/(rows*columns)+1)
	}
	var lines outlines
	for _, ranks := range covered {
		var flat []int
		for _, rank := range ranks {
			if layers[rank/(rows*columns)] {
				flat = append(flat, rank%(rows*columns))
			}
		}
		lines = append(lines, edgesOf(flat, columns))
	}

	const mostBlocks = 500 // on a side, beyond which a pixel would be too small
	means := blockMeans(values, rows, columns, layers, min(rows, mostBlocks), min(columns, mostBlocks))
	low, high := rangeOf(slices.Concat(means...))
	if slices.ContainsFunc(means, func(row []float64) bool { return slices.ContainsFunc(row, math.IsNaN) }) {
		f.subtitle += " · grey: missing"
	}
	if max(rows, columns) > mostBlocks {
		f.subtitle += " · means of blocks"
	}

	p := f.addPanel("column", "row")
	p.Add(plotter.NewImage(paint(means, low, high), 0.5, -0.5-float64(rows), 0.5+float64(columns), -0.5), lines, badges(lines))
	p.X.Tick.Marker, p.X.Padding, p.Y.Padding = roundTicks{whole: true}, 2, 2
	// Rows are drawn at their negatives, since an inverted axis would not take an image.
	p.Y.Tick.Marker = roundTicks{whole: true, label: func(y float64) string { return fmt.Sprintf("%.0f", -y) }}
	f.aspect, f.key = float64(rows)/float64(columns), colourKey(low, high)
}

// edgesOf returns the sides that cells do not share with one another.
func edgesOf(ranks []int, columns int) (lines [][]point) {
	inside := map[[2]int]bool{}
	for _, rank := range ranks {
		inside[[2]int{rank / columns, rank % columns}] = true
	}
	for _, rank := range slices.Compact(slices.Sorted(slices.Values(ranks))) {
		row, column := rank/columns, rank%columns
		corners := rectangle(float64(column)+0.5, float64(column)+1.5, -float64(row)-1.5, -float64(row)-0.5)
		for side, neighbour := range [][2]int{{row + 1, column}, {row, column + 1}, {row - 1, column}, {row, column - 1}} {
			if !inside[neighbour] {
				lines = append(lines, corners[side:side+2])
			}
		}
	}
	return lines
}

// blockMeans averages the cells of some layers that are not missing, over height by width blocks.
func blockMeans(values []float64, rows, columns int, layers map[int]bool, height, width int) [][]float64 {
	sums, counts := make([]float64, height*width), make([]float64, height*width)
	for _, layer := range slices.Sorted(maps.Keys(layers)) {
		for i, x := range values[layer*rows*columns:][:rows*columns] {
			if !math.IsNaN(x) {
				block := i/columns*height/rows*width + i%columns*width/columns
				sums[block], counts[block] = sums[block]+x, counts[block]+1
			}
		}
	}
	for i := range sums {
		sums[i] /= counts[i]
	}
	return slices.Collect(slices.Chunk(sums, width))
}

// rangeOf skips missing values, and is never empty.
func rangeOf(values []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, x := range values {
		if !math.IsNaN(x) {
			low, high = min(low, x), max(high, x)
		}
	}
	if low > high {
		return 0, 1
	} else if low == high {
		return low, high + max(1, math.Abs(high))
	}
	return low, high
}

// paint gives each value a block of pixels, since viewers blur an image that they enlarge.
func paint(values [][]float64, low, high float64) image.Image {
	const pixels = 1000
	down, across := pixels/len(values), pixels/len(values[0])
	picture := image.NewNRGBA(image.Rect(0, 0, across*len(values[0]), down*len(values)))
	for y := range picture.Rect.Dy() {
		for x := range picture.Rect.Dx() {
			picture.SetNRGBA(x, y, shade((values[y/down][x/across]-low)/(high-low)))
		}
	}
	return picture
}

// shade runs from near white at 0 to navy at 1, and so also prints in grey.
func shade(level float64) color.NRGBA {
	if math.IsNaN(level) {
		return gapGrey
	}
	stops := [...][3]float64{{246, 250, 254}, {168, 205, 232}, {66, 140, 198}, {8, 44, 104}}
	position := level * float64(len(stops)-1)
	i := min(int(position), len(stops)-2)
	mix := func(channel int) uint8 {
		return uint8(stops[i][channel] + (position-float64(i))*(stops[i+1][channel]-stops[i][channel]))
	}
	return color.NRGBA{mix(0), mix(1), mix(2), 0xff}
}

func colourKey(low, high float64) *plot.Plot {
	const steps = 100
	ramp := image.NewNRGBA(image.Rect(0, 0, steps, steps))
	for i := range steps * steps {
		ramp.SetNRGBA(i%steps, i/steps, shade(1-float64(i/steps)/(steps-1)))
	}
	p := newPlot()
	p.HideAxes()
	p.X.Padding, p.Y.Padding, p.Y.Min, p.Y.Max = 0, 0, low, high
	p.Add(plotterFunc(func(canvas draw.Canvas, p *plot.Plot) {
		const barWidth = 9
		canvas.DrawImage(vg.Rectangle{Min: canvas.Min, Max: vg.Point{X: canvas.Min.X + barWidth, Y: canvas.Max.Y}}, ramp)
		_, y := p.Transforms(&canvas)
		style := textStyle(9, mutedInk)
		style.YAlign = draw.YCenter
		for _, tick := range (roundTicks{}).Ticks(low, high) {
			canvas.FillText(style, vg.Point{X: canvas.Min.X + barWidth + 4, Y: y(tick.Value)}, fmt.Sprintf("%.5g", tick.Value))
		}
	}))
	return p
}

// addSeries draws a bar for each cell, or where they are many for the range of several.
func (f *figure) addSeries(values []float64, covered [][]int) {
	const mostBars = 1000
	low, high := rangeOf(values)
	low, high = min(low, 0), max(high, 0)
	high += 0.06 * (high - low)
	p := f.addPanel("cell", "value")
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max, p.X.Tick.Marker = 0.5, float64(len(values))+0.5, low, high, roundTicks{whole: true}
	group, gap := (len(values)+mostBars-1)/mostBars, 0.0
	if len(values) <= mostBars/5 {
		gap = 0.12
	}
	if slices.ContainsFunc(values, math.IsNaN) {
		f.subtitle += " · grey: missing"
	}
	p.Add(plotterFunc(func(canvas draw.Canvas, p *plot.Plot) {
		x, y := p.Transforms(&canvas)
		for first := 0; first < len(values); first += group {
			cells := values[first:min(first+group, len(values))]
			var fill color.Color = blue
			var bottom, top float64
			if present := slices.DeleteFunc(slices.Clone(cells), math.IsNaN); len(present) > 0 {
				bottom, top = min(slices.Min(present), 0), max(slices.Max(present), 0)
			} else {
				fill, bottom, top = ruleGrey, low, high
			}
			left, right := x(float64(first)+0.5+gap), x(float64(first+len(cells))+0.5-gap)
			canvas.FillPolygon(fill, []vg.Point{{X: left, Y: y(bottom)}, {X: right, Y: y(bottom)}, {X: right, Y: y(top)}, {X: left, Y: y(top)}})
		}
	}))
	lines := make(outlines, len(covered))
	for i, ranks := range covered {
		slices.Sort(ranks)
		for start, end := 0, 1; end <= len(ranks); end++ {
			if end == len(ranks) || ranks[end] > ranks[end-1]+1 {
				lines[i], start = append(lines[i], rectangle(float64(ranks[start])+0.5, float64(ranks[end-1])+1.5, low, high)), end
			}
		}
	}
	p.Add(lines, badges(lines))
}
