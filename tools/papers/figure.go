package main

import (
	"bytes"
	"fmt"
	"os"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// draw writes a PNG with a panel for each cluster.
func (s *powerStudy) draw(path string) error {
	tiles := draw.Tiles{Rows: 2, Cols: 3, PadX: 20, PadY: 20, PadLeft: 10, PadRight: 10, PadTop: 10, PadBottom: 10}
	image := vgimg.New(15*vg.Inch, 9*vg.Inch)
	for cluster := range shapes {
		panel, err := s.panel(cluster)
		if err != nil {
			return err
		}
		panel.Draw(tiles.At(draw.New(image), cluster%tiles.Cols, cluster/tiles.Cols))
	}
	var png bytes.Buffer
	if _, err := (vgimg.PngCanvas{Canvas: image}).WriteTo(&png); err != nil {
		return err
	}
	return os.WriteFile(path, png.Bytes(), 0o644)
}

// panel has a curve for each window. That of the cluster's own shape is bold.
func (s *powerStudy) panel(cluster int) (*plot.Plot, error) {
	p := plot.New()
	p.Title.Text = fmt.Sprintf("Cluster: %s, in %s", shapes[cluster].name, s.model(s.null))
	p.X.Label.Text, p.Y.Label.Text, p.Y.Min, p.Y.Max = "p in the cluster", "power", 0, 1
	p.Legend.TextStyle.Font.Size = 9
	p.Add(plotter.NewGrid())
	for window, results := range s.powers {
		points := make(plotter.XYs, len(s.chances))
		for i, row := range results[cluster].Rows {
			points[i] = plotter.XY{X: s.chances[i], Y: row.Power}
		}
		line, marks, err := plotter.NewLinePoints(points)
		if err != nil {
			return nil, err
		}
		line.Color, marks.Color, marks.Shape = plotutil.DarkColors[window], plotutil.DarkColors[window], plotutil.Shape(window)
		if window == cluster {
			line.Width = 2.5
		}
		p.Add(line, marks)
		p.Legend.Add(fmt.Sprintf("%s window, size %.4f", shapes[window].name, results[cluster].Size), line, marks)
	}
	return p, nil
}
