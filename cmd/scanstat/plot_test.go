package main

import (
	"encoding/xml"
	"errors"
	"image"
	"image/png"
	"io"
	"strings"
	"testing"
)

// svgText returns what an SVG file says, and fails unless it is well formed.
func svgText(t *testing.T, path string) (text string) {
	t.Helper()
	for decoder := xml.NewDecoder(strings.NewReader(readFile(t, path))); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return text
		} else if err != nil {
			t.Fatal(err)
		}
		if data, ok := token.(xml.CharData); ok {
			text += string(data)
		}
	}
}

func TestEachPictureInEachFormat(t *testing.T) {
	inScratchFolder(t, map[string]string{
		"grid.csv": "0,1,0\n5,NA,2\n0,0,1\n", "flat.csv": "2\n2\n2\n", "cube.json": "[[[1,0],[0,0]],[[4,2],[0,1]]]",
		"plane.csv": "east,north\n0.1,0.2\n0.15,0.25\n0.9,0.8\n", "days.csv": "2020-01-05\n2020-01-07\n2021-06-01\n",
		"cases.csv": "x,y,day\n1,2,2020-01-05\n2,2,2020-01-07\n9,8,2020-02-01\n",
	})
	const power = "power --model poisson:1 --region 9x9 --window 2x2 --cluster 2x2 --cluster-model poisson:3 --cluster-model "
	for line, want := range map[string]string{
		"test grid.csv --window 1x2 --max-clusters 2":                                      "grey: missing",
		"test flat.csv --window 2 --model poisson":                                         "4 observed, 4 expected",
		"test cube.json --window 1x1x2":                                                    "6 observed",
		"test plane.csv --points --window circle:0.1":                                      "north",
		"test plane.csv --points --region 1x1 --cell-size 0.5x0.5 --window 1x1":            "2 observed",
		"test days.csv --points --window 5d":                                               "2020-07",
		"test days.csv --points --cell-size 1w --window 2":                                 "2020-07",
		"test days.csv --points --region 2020-01-01T02:00:2022-01-01T02:00 --window 1h:9d": "2 observed",
		"test plane.csv --points --region 1x1 --window circle:0.3 --boundary torus":        "3 observed",
		"test cases.csv --points --window 2x2x5d":                                          "2020-01-",
		"dist --model poisson:1 --region 9x9 --window 2x2":                                 "P(S > t)",
		"dist --model bernoulli:0.5 --region 5 --window 2 --at 2":                          "P(S > t)",
		"critical --model poisson:1 --region 9x9 --window 2x2":                             "Critical values",
		power + "poisson:5":  "poisson:x",
		power + "negbin:3,2": "negbin:3,2",
	} {
		for _, name := range []string{"a.svg", "a.PNG", "a.pdf"} {
			succeed(t, "", line+quickly+" --plot "+name)
		}
		assertMentions(t, svgText(t, "a.svg"), want)
		if _, err := png.DecodeConfig(strings.NewReader(readFile(t, "a.PNG"))); err != nil || !strings.HasPrefix(readFile(t, "a.pdf"), "%PDF-") {
			t.Errorf("%s: a file is not of its format: %v", line, err)
		}
	}
}

func TestSVGNamesTheTypeOfItsImages(t *testing.T) {
	t.Chdir(t.TempDir())
	succeed(t, "0,9\n0,0\n", "test - --window 1x1 --plot a.svg"+quickly)
	assertMentions(t, readFile(t, "a.svg"), "data:image/png;base64,iVBOR", "sans-serif") // iVBOR is how PNG opens in base64
}

func TestClusterIsOutlinedOnItsCell(t *testing.T) {
	t.Chdir(t.TempDir())
	succeed(t, "0,0,0,9\n0,0,0,0\n0,0,0,0\n", "test - --window 1x1 --plot a.png"+quickly)
	picture, err := png.Decode(strings.NewReader(readFile(t, "a.png")))
	if err != nil {
		t.Fatal(err)
	}
	var red image.Rectangle
	page := picture.Bounds()
	for i := range page.Dx() * page.Dy() {
		x, y := i%page.Dx(), i/page.Dx()
		if r, g, _, _ := picture.At(x, y).RGBA(); r > 0xc000 && g < 0x4000 {
			red = red.Union(image.Rect(x, y, x+1, y+1))
		}
	}
	middle := red.Min.Add(red.Max).Div(2)
	if r, _, _, _ := picture.At(middle.X, middle.Y).RGBA(); r > 0x2000 || middle.X < page.Dx()/2 || middle.Y > page.Dy()/2 {
		t.Errorf("the outline is %v in %v, want it around the dark cell at the top right", red, page)
	}
}

func TestUsersTextStaysTextInSVG(t *testing.T) {
	t.Chdir(t.TempDir())
	const events = "a<b>&$x_1$,ward\x01 \U0001F3E5 число\n1,2\n3,5\n"
	succeed(t, events, "test - --points --window 1x1 --plot a.svg"+quickly)
	assertMentions(t, svgText(t, "a.svg"), "a<b>&$x_1$", "число")
	succeed(t, events, "test - --points --window 1x1 --plot a.pdf"+quickly)
}
