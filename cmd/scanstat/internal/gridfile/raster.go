package gridfile

import (
	"errors"
	"fmt"
	"math"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
	"github.com/scanstat/scanstat/engine"
)

var errImageForPoints = errors.New("it is an image, want a row for each point")

func readTIFF(data []byte, o *Options) (Content, error) {
	transparent := math.NaN()
	if o.Kind == Mask {
		transparent = 0
	}
	return readRaster(o, func() (raster.Image, error) { return raster.ReadTIFF(data, transparent) })
}

func readFITS(data []byte, o *Options) (Content, error) {
	return readRaster(o, func() (raster.Image, error) { return raster.ReadFITS(data, o.HDU, o.flag("hdu", "NAME")) })
}

func (o *Options) notFITS() error {
	return fmt.Errorf("it is not a FITS file, so %s does not apply", o.flag("hdu", o.HDU))
}

func readNIfTI(data []byte, o *Options) (Content, error) {
	return readRaster(o, func() (raster.Image, error) { return raster.ReadNIfTI(data) })
}

func readRaster(o *Options, read func() (raster.Image, error)) (Content, error) {
	if o.Kind == Points {
		return Content{}, errImageForPoints
	}
	image, err := read()
	if err != nil {
		return Content{}, err
	}
	content := Content{
		Array:       engine.Array{Shape: image.Shape, Values: image.Values},
		Coordinates: image.Coordinates, Notes: image.Notes, Warnings: image.Warnings,
	}
	if image.GreyBits > 0 {
		content.scaleMask(image.GreyBits, o)
	}
	return content, nil
}
