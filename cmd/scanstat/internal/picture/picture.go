// Package picture draws the engine's results as PNG, SVG or PDF.
package picture

import (
	"bytes"
	"context"
	"fmt"
	"image/color"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/report"
	"github.com/scanstat/scanstat/engine"
)

// Formats lists the extensions that [Draw] takes, and Commands those whose results it draws.
var (
	Formats  = []string{".png", ".svg", ".pdf"}
	Commands = []string{"test", "dist", "critical", "power"}
)

// Draw returns the picture of the result of a request.
func Draw(ctx context.Context, format string, request engine.Request, result engine.Result, source report.Source) ([]byte, error) {
	var f *figure
	var err error
	switch r := result.(type) {
	case *engine.TestResult:
		if source.Areas {
			f, err = areas(r, source)
		} else {
			f, err = clusters(ctx, request, r, source)
		}
	case *engine.DistResult:
		f = distribution(r, request.LowerTail)
	case *engine.CriticalResult:
		f = criticalValues(r, request.LowerTail)
	case *engine.PowerResult:
		f = powerCurve(r)
	default:
		err = fmt.Errorf("a result of %s has no picture", result.Common().Command)
	}
	if err != nil {
		return nil, err
	}
	return f.encode(format)
}

var (
	ink       = color.Gray{0x22}
	mutedInk  = color.Gray{0x60}
	ruleGrey  = color.Gray{0xe4}
	gapGrey   = color.NRGBA{0xb4, 0xb4, 0xb4, 0xff}
	blue      = color.NRGBA{0x1f, 0x5f, 0xa8, 0xff}
	paleBlue  = color.NRGBA{0xb9, 0xd3, 0xee, 0xff}
	bestRed   = color.NRGBA{0xd6, 0x27, 0x1e, 0xff}
	restAmber = color.NRGBA{0xe0, 0x82, 0x00, 0xff}
)

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func textStyle(size vg.Length, c color.Color) draw.TextStyle {
	return draw.TextStyle{Color: c, Font: sans(size), Handler: plot.DefaultTextHandler}
}

var titleStyle, subtitleStyle = textStyle(13, ink), textStyle(9, mutedInk)

// printable keeps a user's text to what XML can hold. The SVG canvas escapes the rest.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// figure is a heading over panels that stand side by side.
type figure struct {
	title, subtitle string
	width, height   vg.Length // of the panels together
	panels          []*plot.Plot
	key             *plot.Plot // of colours, to the right of the first panel
	// aspect, if not 0, is the height over the width that a lone panel's data should have.
	aspect float64
	// fitFirstPanel, if set, is told the size that its data get, before they are drawn.
	fitFirstPanel func(size vg.Point)
}

func (f *figure) addPanel(xLabel, yLabel string) *plot.Plot {
	p := newPlot()
	p.X.Label.Text, p.Y.Label.Text = printable(xLabel), printable(yLabel)
	f.panels = append(f.panels, p)
	return p
}

func newPlot() *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Label.TextStyle.Color, axis.Label.Padding = sans(10), ink, 3
		axis.Tick.Label.Font, axis.Tick.Label.Color = sans(9), mutedInk
		axis.Color, axis.Tick.Color, axis.Tick.Length = mutedInk, mutedInk, 4
		axis.Tick.Marker = roundTicks{}
	}
	return p
}

const (
	margin        vg.Length = 12
	headingHeight vg.Length = 40
	keyWidth      vg.Length = 54
	panelGap      vg.Length = 18
)

func (f *figure) encode(format string) ([]byte, error) {
	if f.aspect > 0 {
		f.fitAspect()
	}
	width, height := f.width+2*margin, f.height+headingHeight+2*margin
	if f.key != nil {
		width += keyWidth
	}
	f.title, f.subtitle = shorten(f.title), shorten(f.subtitle)
	width = max(width, titleStyle.Width(f.title)+2*margin, subtitleStyle.Width(f.subtitle)+2*margin)
	canvas := newCanvas(format, width, height)
	f.draw(draw.New(canvas))
	var file bytes.Buffer
	_, err := canvas.WriteTo(&file)
	return file.Bytes(), err
}

// fitAspect sizes the panel so that its data keep their proportions, within reason.
func (f *figure) fitAspect() {
	const longestSide, shortestSide = 330, 110
	frame := draw.Canvas{Canvas: vgsvg.New(1, 1), Rectangle: vg.Rectangle{Max: vg.Point{X: longestSide, Y: longestSide}}}
	data := f.panels[0].DataCanvas(frame).Size()
	width, height := vg.Length(longestSide), vg.Length(longestSide*f.aspect)
	if f.aspect > 1 {
		width, height = vg.Length(longestSide/f.aspect), longestSide
	}
	if narrow := min(width, height); narrow < 2*shortestSide { // a long strip gets more room
		width, height = 1.5*width, 1.5*height
	}
	f.width, f.height = max(width, shortestSide)+longestSide-data.X, max(height, shortestSide)+longestSide-data.Y
}

func (f *figure) draw(page draw.Canvas) {
	page.FillPolygon(color.White, []vg.Point{page.Min, {X: page.Max.X, Y: page.Min.Y}, page.Max, {X: page.Min.X, Y: page.Max.Y}})
	page = draw.Crop(page, margin, -margin, margin, -margin)
	page.FillText(titleStyle, vg.Point{X: page.Min.X, Y: page.Max.Y - 12}, f.title)
	page.FillText(subtitleStyle, vg.Point{X: page.Min.X, Y: page.Max.Y - 27}, f.subtitle)

	area := draw.Crop(page, 0, f.width-page.Size().X, 0, -headingHeight)
	tiles := draw.Tiles{Rows: 1, Cols: len(f.panels), PadX: panelGap}
	if f.fitFirstPanel != nil {
		f.fitFirstPanel(f.panels[0].DataCanvas(tiles.At(area, 0, 0)).Size())
	}
	f.panels[0].Draw(tiles.At(area, 0, 0))
	if f.key != nil {
		first := tiles.At(area, 0, 0)
		beside := f.panels[0].DataCanvas(first)
		beside.Min.X, beside.Max.X = first.Max.X+10, first.Max.X+keyWidth
		f.key.Draw(beside)
		area = draw.Crop(area, keyWidth, keyWidth, 0, 0)
	}
	for i := 1; i < len(f.panels); i++ {
		f.panels[i].Draw(tiles.At(area, i, 0))
	}
}

func shorten(text string) string {
	const mostLetters = 160
	if letters := []rune(text); len(letters) > mostLetters {
		text = string(letters[:mostLetters]) + "…"
	}
	return printable(text)
}

// problem restates what was computed.
func problem(h *engine.Header) string {
	return joinFacts("", h.Model, "region ", h.Region, "window ", h.Window, "filter ", h.Filter, "correlation ", h.Correlation, "", h.Boundary)
}

// joinFacts takes labels and values in turn, and leaves out the empty values.
func joinFacts(pairs ...string) string {
	var facts []string
	for i := 0; i < len(pairs); i += 2 {
		if pairs[i+1] != "" {
			facts = append(facts, pairs[i]+pairs[i+1])
		}
	}
	return strings.Join(facts, " · ")
}

var longDecimal = regexp.MustCompile(`[0-9]+\.[0-9]{5,}(e[-+][0-9]+)?`)

// shortened rounds the fitted numbers in a spelling, to fit a caption.
func shortened(spelling string) string {
	const digits = 4
	return longDecimal.ReplaceAllStringFunc(spelling, func(number string) string {
		x, _ := strconv.ParseFloat(number, 64)
		return strconv.FormatFloat(x, 'g', digits, 64)
	})
}
