package gridfile

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"image/png"
	"math"
	"slices"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
	"github.com/scanstat/scanstat/engine"
)

const pngMagic = "\x89PNG"

func readPNG(data []byte, o *Options) (Content, error) {
	const depthAt, colourTypeAt, paletted = 24, 25, 3 // in the IHDR chunk, which comes first
	depth := 8
	if len(data) > colourTypeAt && data[colourTypeAt] != paletted {
		depth = int(data[depthAt])
	}
	if head, _, _ := bytes.Cut(data, []byte("IDAT")); bytes.Contains(head, []byte("\x00\x00\x00\x08acTL")) {
		return Content{}, errors.New("it is animated, want one frame; save a stack as .npy")
	}
	content, err := readGreyLevels(data, depth, o)
	content.scaleMask(depth, o)
	return content, err
}

// readGreyLevels returns the grey levels as they are stored in depth bits. A transparent pixel is missing.
func readGreyLevels(data []byte, depth int, o *Options) (Content, error) {
	if o.Kind == Points {
		return Content{}, errImageForPoints
	}
	config, err := png.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return Content{}, damaged("a PNG image", err)
	}
	shape := []int{config.Height, config.Width}
	cells, err := raster.CountCells(shape...)
	if err != nil {
		return Content{}, err
	}
	const mostPerByte = 8 * deflateRatio
	if cells/mostPerByte > len(data) { // the library would allocate them first
		return Content{}, fmt.Errorf("it is cut short: %d bytes cannot hold its shape %v", len(data), shape)
	}
	picture, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		return Content{}, damaged("a PNG image", err)
	}
	values, levelStep := make([]float64, cells), math.MaxUint16/whiteLevel(depth) // the library stretches every depth to 16 bits
	for i := range values {
		pixel := color.RGBA64Model.Convert(picture.At(i%config.Width, i/config.Width)).(color.RGBA64)
		switch {
		case pixel.A == 0 && o.Kind == Mask:
		case pixel.A == 0:
			values[i] = math.NaN()
		case pixel.R != pixel.G || pixel.G != pixel.B || pixel.A != math.MaxUint16:
			return Content{}, fmt.Errorf("%s is coloured or translucent, want a grey image", raster.DescribeCell(shape, i))
		default:
			values[i] = math.Round(float64(pixel.R) / levelStep)
		}
	}
	return Content{Array: engine.Array{Shape: shape, Values: values}}, nil
}

func whiteLevel(depth int) float64 { return math.Exp2(float64(depth)) - 1 }

// scaleMask makes a mask of 0 and 1 from a black and white image.
func (c *Content) scaleMask(depth int, o *Options) {
	values, top := c.values(), whiteLevel(depth)
	if o.Kind != Mask || top == 1 || slices.ContainsFunc(values, func(x float64) bool { return x != 0 && x != top }) {
		return
	}
	for i := range values {
		values[i] /= top
	}
	c.Notes = append(c.Notes, fmt.Sprintf("level %v is 1", top))
}
