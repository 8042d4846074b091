package raster

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// IsFITS reports whether a file starts as FITS does.
func IsFITS(data []byte) bool { return bytes.HasPrefix(data, []byte("SIMPLE  =")) }

// hdu is a header and its data, the unit of a FITS file.
type hdu struct {
	fitsHeader
	index int // 0 for the primary
	start int // of the data
}

func (u hdu) isCompressed() bool {
	return u.fitsHeader["XTENSION"] == "BINTABLE" && u.fitsHeader["ZIMAGE"] == "T"
}

func (u hdu) isImage() bool {
	isArray := u.index == 0 && u.fitsHeader["GROUPS"] != "T" || u.fitsHeader["XTENSION"] == "IMAGE"
	size, _ := u.dataBytes() // which listHDUs has checked
	return u.isCompressed() || isArray && size > 0
}

func (u hdu) String() string {
	if name := u.fitsHeader["EXTNAME"]; name != "" {
		return fmt.Sprintf("%d (%s)", u.index, name)
	}
	return strconv.Itoa(u.index)
}

// listHDUs returns the units that have a whole header, and with them any fault that ended the list.
func listHDUs(data []byte) (units []hdu, err error) {
	for offset := 0; offset == 0 || offset < len(data) && startsExtension(data[offset:]); {
		u := hdu{index: len(units)}
		if u.fitsHeader, u.start, err = readFITSHeader(data, offset); err != nil {
			return units, err
		}
		size, err := u.dataBytes()
		if err != nil {
			return units, err
		}
		units = append(units, u)
		if _, err := section(data, "HDU "+u.String(), u.start, size); err != nil && size > 0 {
			return units, err
		}
		offset = u.start + wholeBlocks(size)
	}
	return units, nil
}

// startsExtension also holds for a file that is cut off within the keyword.
func startsExtension(rest []byte) bool {
	return strings.HasPrefix("XTENSION", string(rest[:min(len(rest), len("XTENSION"))]))
}

// ReadFITS reads the HDU that has a name or a number from 0, or if that is empty, the first that is an image.
// The axes are those of NumPy, so NAXIS1 is the last. flag is how the user would name another HDU.
func ReadFITS(data []byte, wanted, flag string) (Image, error) {
	units, fault := listHDUs(data)
	images := slices.DeleteFunc(slices.Clone(units), func(u hdu) bool { return !u.isImage() })
	chosen := slices.DeleteFunc(slices.Clone(images), func(u hdu) bool {
		return wanted != "" && wanted != strconv.Itoa(u.index) && !strings.EqualFold(wanted, u.fitsHeader["EXTNAME"])
	})
	switch {
	case len(chosen) == 0 && fault != nil:
		return Image{}, fault
	case len(images) == 0 && len(units) == 1:
		return Image{}, errors.New("it is cut short or empty: it has only a header, and no image")
	case len(images) == 0:
		return Image{}, errors.New("it holds no image; save the columns of a table as CSV")
	case len(chosen) == 0:
		return Image{}, fmt.Errorf("it has no image in HDU %.40q, only in %s", wanted, listImages(images))
	}
	m, err := chosen[0].read(data)
	if err != nil {
		return Image{}, err
	}
	if fault != nil {
		m.Warnings = append(m.Warnings, "the image is whole, but after it "+fault.Error())
	}
	if len(chosen) > 1 {
		m.Warnings = append(m.Warnings, fmt.Sprintf("it has images in HDUs %s, and the first was read; %s chooses one", listImages(chosen), flag))
	}
	if len(images) > 1 || chosen[0].index > 0 {
		m.Notes = append(m.Notes, "HDU "+chosen[0].String())
	}
	return m, nil
}

func listImages(images []hdu) string {
	const mostShown = 8
	var names []string
	for _, u := range images[:min(len(images), mostShown)] {
		names = append(names, u.String())
	}
	if len(images) > mostShown {
		names = append(names, "…")
	}
	return strings.Join(names, ", ")
}

func (u hdu) read(data []byte) (Image, error) {
	prefix, readCells := "", u.readPlain
	if u.isCompressed() {
		prefix, readCells = "Z", u.readTiles
	}
	shape, err := u.sizes(prefix + "NAXIS")
	if err != nil {
		return Image{}, err
	}
	if len(shape) == 0 {
		return Image{}, ErrNoNumbers
	}
	slices.Reverse(shape)
	if _, err := CountCells(shape...); err != nil {
		return Image{}, err
	}
	kept, err := keptAxes(shape)
	if err != nil {
		return Image{}, err
	}
	coding, err := u.coding(prefix)
	if err != nil {
		return Image{}, err
	}
	m := Image{Shape: pick(shape, kept)}
	if m.Values, err = readCells(data, shape, coding); err != nil {
		return Image{}, err
	}
	if !coding.onlyChangesSign() {
		m.noteScaling(coding.scaling)
	}
	m.setWorldCoordinates(u.fitsHeader, len(shape), kept)
	return m, nil
}

// fitsCoding is how the stored numbers give the cells.
type fitsCoding struct {
	Number
	scaling
}

func (u hdu) coding(prefix string) (c fitsCoding, err error) {
	if c.Number, err = u.numberType(prefix + "BITPIX"); err != nil {
		return c, err
	}
	for _, keyword := range []string{"BSCALE", "BZERO", "BLANK", "ZBLANK"} {
		if math.IsNaN(u.number(keyword, 0)) {
			return c, u.badValue(keyword, "a number")
		}
	}
	c.scaling = scaling{scale: u.number("BSCALE", 1), offset: u.number("BZERO", 0), missing: math.NaN()}
	if c.Kind != Floating { // for which NaN serves
		c.missing = u.number(prefix+"BLANK", u.number("BLANK", math.NaN()))
	}
	return c, nil
}

// onlyChangesSign reports whether BZERO is FITS's way to store unsigned integers, or signed bytes.
func (c fitsCoding) onlyChangesSign() bool {
	return c.Kind != Floating && c.scale == 1 && math.Abs(c.offset) == math.Ldexp(1, 8*c.Size-1)
}

func (c fitsCoding) cell(stored []byte) (float64, error) {
	if c.Size < 8 || c.offset < 0 || !c.onlyChangesSign() {
		return c.apply(c.Read(stored))
	}
	// Adding 2^63 as a float would lose the digits.
	x, exact := Number{Unsigned, 8, true}.fromBits(c.bits(stored) ^ 1<<63)
	return scaling{scale: 1, missing: c.missing + c.offset}.apply(x, exact)
}

func (u hdu) readPlain(data []byte, shape []int, coding fitsCoding) ([]float64, error) {
	cells, _ := CountCells(shape...) // which read has checked
	body, err := section(data, fmt.Sprintf("cells of shape %v", shape), u.start, cells*coding.Size)
	if err != nil {
		return nil, err
	}
	values := make([]float64, cells)
	for i := range values {
		if values[i], err = coding.cell(body[i*coding.Size:]); err != nil {
			return nil, err
		}
	}
	return values, nil
}
