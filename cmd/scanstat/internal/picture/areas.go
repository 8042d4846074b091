package picture

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"time"

	"github.com/twpayne/go-geom"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/calendar"
	"github.com/scanstat/scanstat/cmd/scanstat/internal/geodata"
	"github.com/scanstat/scanstat/cmd/scanstat/internal/report"
	"github.com/scanstat/scanstat/engine"
)

// drawnLevel is the p-value up to which a secondary cluster is drawn. Beyond it they would only crowd the map.
const drawnLevel = 0.05

// areas draws a map with its clusters, and beside it the best one's course in time.
func areas(r *engine.TestResult, source report.Source) (*figure, error) {
	f := &figure{title: "No cluster", width: 560, height: 240, subtitle: joinFacts("", r.Region, "null ", r.Null)}
	drawn := r.Clusters
	if rest := slices.IndexFunc(drawn, func(c engine.Cluster) bool { return c.PValue > drawnLevel }); rest >= 0 {
		drawn = drawn[:max(1, rest)]
	}
	if len(drawn) > 0 {
		f.title = headline(r)
	}
	if len(drawn) > 0 && r.Null == "normal" {
		best := &drawn[0]
		f.title = fmt.Sprintf("Best cluster: mean %.4g, against %.4g in all, p = %.2g", best.Sum / *best.Population, best.Expected / *best.Population, r.PValue)
	}
	if len(r.Locations) > 0 && r.Locations[0].Position != nil {
		f.addMap(r, drawn, source)
	}
	if len(drawn) > 0 && drawn[0].Timeline != nil {
		f.addTimeline(&drawn[0])
	}
	switch len(f.panels) {
	case 0:
		return nil, fmt.Errorf("there are neither coordinates nor a cluster in time to draw")
	case 2:
		f.width, f.height, f.aspect = 720, 320, 0
	}
	return f, nil
}

// atlas is a plot.Plotter of locations, shaded by their level, with clusters on top.
type atlas struct {
	*engine.TestResult
	report.Source
	clusters  []engine.Cluster
	meridian  float64 // near which longitudes are drawn
	stretch   float64 // the length of a unit of y over one of x
	levels    []float64
	low, high float64 // the levels at the ends of the key
}

func (f *figure) addMap(r *engine.TestResult, clusters []engine.Cluster, source report.Source) {
	a := &atlas{TestResult: r, Source: source, clusters: clusters, stretch: 1}
	labels := [2]string{"x", "y"}
	if source.LonLat {
		labels = [2]string{"longitude", "latitude"}
		a.centreOnGlobe()
	}
	a.setLevels()
	f.subtitle += " · shading: " + cmp.Or(map[string]string{"normal": "the mean", "permutation": "all cases"}[r.Null], "cases over those expected")
	if len(r.Clusters) > len(clusters) {
		f.subtitle += fmt.Sprintf(" · secondary clusters up to p = %v", drawnLevel)
	}
	p := f.addPanel(labels[0], labels[1])
	p.Add(a)
	f.key = colourKey(a.low, a.high)
	f.aspect = a.stretch * (p.Y.Max - p.Y.Min) / (p.X.Max - p.X.Min)
	f.fitFirstPanel = func(size vg.Point) { // by showing more of the axis that has room
		spare := float64(size.Y/size.X) * (p.X.Max - p.X.Min) / (a.stretch * (p.Y.Max - p.Y.Min))
		axis := &p.Y
		if spare < 1 {
			axis, spare = &p.X, 1/spare
		}
		extra := (spare - 1) * (axis.Max - axis.Min) / 2
		axis.Min, axis.Max = axis.Min-extra, axis.Max+extra
	}
}

// centreOnGlobe keeps a map that crosses the date line in one piece, and its shapes true at its mean latitude.
func (a *atlas) centreOnGlobe() {
	const radians, mostStretch = math.Pi / 180, 5
	var east, north, latitudes float64
	for _, l := range a.Locations {
		sin, cos := math.Sincos(l.Position[0] * radians)
		east, north, latitudes = east+sin, north+cos, latitudes+l.Position[1]
	}
	a.meridian = math.Atan2(east, north) / radians
	a.stretch = min(mostStretch, 1/math.Cos(latitudes/float64(len(a.Locations))*radians))
}

// setLevels lets the key end short of the few most extreme, which are those of tiny populations.
func (a *atlas) setLevels() {
	for _, l := range a.Locations {
		switch a.Null {
		case "normal":
			a.levels = append(a.levels, l.Sum / *l.Population)
		case "permutation": // where each location has just the cases that are expected of it
			a.levels = append(a.levels, l.Sum)
		default:
			a.levels = append(a.levels, l.Sum/l.Expected)
		}
	}
	known := slices.DeleteFunc(slices.Sorted(slices.Values(a.levels)), math.IsNaN)
	extreme := len(known) / 50
	a.low, a.high = known[extreme], known[len(known)-1-extreme]
	if a.high-a.low < 1e-9*math.Abs(a.high) || a.high == a.low {
		a.low, a.high = a.low-1, a.high+1
	}
}

func (a *atlas) at(position []float64) (p point) {
	p.x = position[0]
	if len(position) > 1 {
		p.y = position[1]
	}
	if a.LonLat {
		p.x = geodata.Near(p.x, a.meridian)
	}
	return p
}

// rings returns those of a location's polygons, if it has any. Each polygon's outer one comes before its holes.
func (a *atlas) rings(id string) (rings [][]point) {
	polygons, _ := a.Shapes[id].(*geom.MultiPolygon)
	if polygons == nil {
		return nil
	}
	for _, polygon := range polygons.Coords() {
		for _, corners := range polygon {
			ring := make([]point, len(corners))
			for i, corner := range corners {
				ring[i] = a.at(corner)
			}
			rings = append(rings, ring)
		}
	}
	return rings
}

// outline returns the edges of a cluster's polygons that no two share or, without polygons, its circle or ellipse.
func (a *atlas) outline(c *engine.Cluster) (lines [][]point) {
	uses := map[[2]point]int{}
	var edges [][2]point
	for _, id := range c.Locations {
		for _, ring := range a.rings(id) {
			for i := 1; i < len(ring); i++ {
				edges = append(edges, [2]point{ring[i-1], ring[i]})
				uses[[2]point{ring[i-1], ring[i]}]++
				uses[[2]point{ring[i], ring[i-1]}]++
			}
		}
	}
	for _, edge := range edges {
		switch last := len(lines) - 1; {
		case uses[edge] > 1:
		case last >= 0 && lines[last][len(lines[last])-1] == edge[0]:
			lines[last] = append(lines[last], edge[1])
		default:
			lines = append(lines, edge[:])
		}
	}
	if edges != nil || c.Window == "zone" || *c.Radius == 0 {
		return lines
	}
	centre, minor, ratio, angle := a.at(c.Position), *c.Radius, 1.0, 0.0
	if c.AxisRatio != nil {
		ratio, angle = *c.AxisRatio, *c.Angle*math.Pi/180
	}
	if a.LonLat {
		minor /= geodata.KilometresPerDegree
		ratio = 1 / math.Cos(min(math.Abs(centre.y), 85)*math.Pi/180)
	}
	sin, cos := math.Sincos(angle)
	line := ellipse(-ratio*minor, ratio*minor, -minor, minor)
	for i, p := range line {
		line[i] = point{centre.x + p.x*cos - p.y*sin, centre.y + p.x*sin + p.y*cos}
	}
	return [][]point{line}
}

func (a *atlas) DataRange() (left, right, bottom, top float64) {
	var xs, ys []float64
	include := func(lines [][]point) {
		for _, p := range slices.Concat(lines...) {
			xs, ys = append(xs, p.x), append(ys, p.y)
		}
	}
	for _, l := range a.Locations {
		rings := a.rings(l.ID)
		if rings == nil {
			rings = [][]point{{a.at(l.Position)}}
		}
		include(rings)
	}
	for i := range a.clusters {
		include(a.outline(&a.clusters[i]))
	}
	left, right = rangeOf(xs)
	bottom, top = rangeOf(ys)
	room := 0.03 * max(right-left, top-bottom)
	return left - room, right + room, bottom - room, top + room
}

func (a *atlas) Plot(canvas draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&canvas)
	onPage := func(at point) vg.Point { return vg.Point{X: x(at.x), Y: y(at.y)} }
	radius := vg.Length(max(0.8, min(4, 55/math.Sqrt(float64(len(a.Locations))))))
	dot := func(at point, c color.Color, radius vg.Length) {
		canvas.DrawGlyphNoClip(draw.GlyphStyle{Color: c, Radius: radius, Shape: draw.CircleGlyph{}}, onPage(at))
	}
	fill := func(i int) color.Color { return shade(max(0, min((a.levels[i]-a.low)/(a.high-a.low), 1))) }
	for i, l := range a.Locations {
		var path vg.Path
		for _, ring := range a.rings(l.ID) {
			path.Move(onPage(ring[0]))
			for _, corner := range ring[1:] {
				path.Line(onPage(corner))
			}
			path.Close()
		}
		if path == nil {
			dot(a.at(l.Position), gapGrey, 1.15*radius)
			dot(a.at(l.Position), fill(i), radius)
			continue
		}
		canvas.SetColor(fill(i))
		canvas.Fill(path)
		canvas.SetLineStyle(draw.LineStyle{Color: gapGrey, Width: 0.25})
		canvas.Stroke(path)
	}

	lines, marked := make(outlines, len(a.clusters)), make(badges, len(a.clusters))
	for rank := range a.clusters {
		c := &a.clusters[rank]
		lines[rank] = a.outline(c)
		marked[rank] = slices.Clone(lines[rank])
		for _, l := range report.Members(a.TestResult, c) {
			if a.rings(l.ID) == nil {
				canvas.DrawGlyphNoClip(draw.GlyphStyle{Color: colourOfRank(rank), Radius: 1.15 * radius, Shape: boldRing{}}, onPage(a.at(l.Position)))
				marked[rank] = append(marked[rank], []point{a.at(l.Position)})
			}
		}
	}
	lines.Plot(canvas, p)
	marked.Plot(canvas, p)
}

type boldRing struct{}

func (boldRing) DrawGlyph(canvas *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	var path vg.Path
	path.Move(vg.Point{X: at.X + style.Radius, Y: at.Y})
	path.Arc(at, style.Radius, 0, 2*math.Pi)
	canvas.SetLineStyle(draw.LineStyle{Color: style.Color, Width: style.Radius / 3})
	canvas.Stroke(path)
}

// timeOf returns a result's time as days since 1970-01-01, or as the number that it is.
func timeOf(at any) (x float64, isDate bool) {
	if number, ok := at.(int64); ok {
		return float64(number), false
	}
	date, _ := time.Parse(time.DateOnly, fmt.Sprint(at)) // which the engine wrote
	return float64(date.Unix() / calendar.SecondsPerDay), true
}

// addTimeline draws a bar for what a cluster's locations hold in each interval, and a line for what is expected.
func (f *figure) addTimeline(c *engine.Cluster) {
	var edges []float64
	for _, interval := range c.Timeline {
		start, _ := timeOf(interval.Start)
		edges = append(edges, start)
	}
	n := len(edges)
	edges = append(edges, 2*edges[n-1]-edges[n-2])
	first, isDate := timeOf(c.Start)
	last, _ := timeOf(c.End)

	p := f.addPanel("", "in the best cluster's places (line: expected)")
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = edges[0], edges[n], 0, 0
	for _, interval := range c.Timeline {
		p.Y.Min, p.Y.Max = min(p.Y.Min, interval.Sum, interval.Expected), max(p.Y.Max, interval.Sum, interval.Expected)
	}
	p.X.Tick.Marker = roundTicks{whole: true}
	if isDate {
		p.X.Tick.Marker = plot.TickerFunc(dateTicks)
	}
	p.Add(plotterFunc(func(canvas draw.Canvas, p *plot.Plot) {
		x, y := p.Transforms(&canvas)
		var expected []vg.Point
		for i, interval := range c.Timeline {
			left, right, colour := x(edges[i]), x(edges[i+1]), paleBlue
			if first <= edges[i] && edges[i] <= last {
				colour = bestRed
			}
			gap, base, top := (right-left)/12, y(0), y(interval.Sum)
			canvas.FillPolygon(colour, []vg.Point{{X: left + gap, Y: base}, {X: right - gap, Y: base}, {X: right - gap, Y: top}, {X: left + gap, Y: top}})
			expected = append(expected, vg.Point{X: left, Y: y(interval.Expected)}, vg.Point{X: right, Y: y(interval.Expected)})
		}
		canvas.StrokeLines(draw.LineStyle{Color: ink, Width: 1}, expected)
	}))
}
