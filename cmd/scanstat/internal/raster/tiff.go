package raster

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// stack is the pages of a TIFF file that hold its cells at full size, and any of GDAL's masks of them.
type stack struct {
	pages, masks []*page
	overviews    int
}

// ReadTIFF reads a page as rows and columns. Several pages, or several bands, are the first of three axes.
// A pixel that is transparent is given the value transparent.
func ReadTIFF(data []byte, transparent float64) (Image, error) {
	if !IsTIFF(data) {
		return Image{}, errors.New("it is not a TIFF image")
	}
	s, err := readStack(newTIFFFile(data))
	if err != nil {
		return Image{}, err
	}
	first := s.pages[0]
	m := Image{Shape: []int{len(s.pages), first.planes, first.rows, first.columns, first.interleaved}}
	stated, err := s.statedShape()
	if err != nil {
		return Image{}, err
	}
	scalings, err := first.scalings()
	if err != nil {
		return Image{}, err
	}
	if m.Values, err = s.read(data, scalings); err != nil {
		return Image{}, err
	}
	m.noteScaling(scalings[0])
	if s.overviews > 0 {
		m.Notes = append(m.Notes, "overviews ignored")
	}
	if first.number.Kind == Unsigned && first.bits <= 16 && scalings[0].isIdentity() {
		m.GreyBits = first.bits
	}
	rowAxis, err := m.arrange(first, stated, transparent)
	if err != nil {
		return Image{}, err
	}
	m.setMapCoordinates(first, rowAxis)
	return m, nil
}

func readStack(f tiffFile) (*stack, error) {
	const overview, mask = 1, 4 // the bits of a subfile's type
	directories, err := f.directories()
	if err != nil {
		return nil, err
	}
	s := &stack{}
	for _, d := range directories {
		subfile := d.integer(tagSubfileType, 0)
		if subfile&overview != 0 {
			s.overviews++
			continue
		}
		p, err := newPage(d, f.bigEndian)
		if err != nil {
			return nil, err
		}
		if subfile&mask != 0 {
			s.masks = append(s.masks, p)
		} else {
			s.pages = append(s.pages, p)
		}
	}
	if len(s.pages) == 0 {
		return nil, errors.New("it is cut short or damaged: it has no page at full size")
	}
	return s, s.check(f.data)
}

// check does all that needs no decompressing.
func (s *stack) check(data []byte) error {
	first := s.pages[0]
	for i, p := range s.pages {
		if p.pageFormat != first.pageFormat {
			return fmt.Errorf("its page %d has another size or type than the first, want them alike", i+1)
		}
	}
	for _, mask := range s.masks {
		if len(s.masks) != len(s.pages) || mask.rows != first.rows || mask.columns != first.columns || mask.bands() != 1 {
			return errors.New("its masks do not match its pages, want one of the same size for each")
		}
	}
	if _, err := CountCells(len(s.pages)*first.bands(), first.rows, first.columns); err != nil {
		return err
	}
	padded := 0.0
	for _, p := range slices.Concat(s.pages, s.masks) {
		padded += p.paddedCells()
		if padded > 4*MaxCells {
			return fmt.Errorf("its tiles reach far beyond its edges, and %w", ErrTooManyCells)
		}
		for i := range p.tiling().count() {
			if _, err := p.storedChunk(data, i); err != nil {
				return err
			}
		}
	}
	return nil
}

// read returns the cells in the order of page, plane, row, column and interleaved sample.
func (s *stack) read(data []byte, scalings []scaling) ([]float64, error) {
	var codec tiffCodec
	defer codec.close()
	for _, p := range slices.Concat(s.pages, s.masks) {
		if err := p.decompress(data, &codec); err != nil {
			return nil, err
		}
	}
	cells := s.pages[0].cells()
	values := make([]float64, len(s.pages)*cells)
	for i, p := range s.pages {
		own := values[i*cells:][:cells]
		if err := p.readInto(own, scalings); err != nil {
			return nil, err
		}
		p.chunks = nil
		if s.masks == nil {
			continue
		}
		valid := make([]float64, s.masks[i].cells())
		if err := s.masks[i].readInto(valid, []scaling{unscaled()}); err != nil {
			return nil, err
		}
		for rank := range own {
			if valid[rank/p.interleaved%len(valid)] == 0 {
				own[rank] = math.NaN()
			}
		}
	}
	return values, nil
}

// The sizes that ImageJ and OME state for the axes that pages run along.
var (
	pageAxis    = regexp.MustCompile(`(?m)^(?:channels|slices|frames)=(\d+)|\bSize[CZT]="(\d+)"`)
	imageJPages = regexp.MustCompile(`(?m)^images=(\d+)`)
)

// statedShape returns that of the array which tifffile wrote, or nil. It refuses pages that are not one axis.
func (s *stack) statedShape() ([]int, error) {
	description := s.pages[0].directory[tagDescription].text()
	tooFew := fmt.Errorf("its description promises more cells than its %d pages hold; save it with a page for each layer", len(s.pages))
	var shaped struct{ Shape []int }
	if json.Unmarshal([]byte(description), &shaped) == nil && len(shaped.Shape) > 0 {
		switch cells, err := CountCells(shaped.Shape...); {
		case err != nil:
			return nil, err
		case cells > len(s.pages)*s.pages[0].cells() && strings.Contains(description, `"truncated"`):
			return nil, tooFew
		case cells == len(s.pages)*s.pages[0].cells() && s.pages[0].endsShape(shaped.Shape):
			return shaped.Shape, nil
		}
		return nil, nil // pages were added, or another program kept the description of an image that it changed
	}
	if stated := imageJPages.FindStringSubmatch(description); stated != nil {
		if pages, _ := strconv.Atoi(stated[1]); pages > len(s.pages) {
			return nil, tooFew
		}
	}
	var long []string
	for _, size := range pageAxis.FindAllStringSubmatch(description, 3) {
		if size[1]+size[2] != "1" {
			long = append(long, size[0])
		}
	}
	if len(long) > 1 && len(s.pages) > 1 {
		return nil, fmt.Errorf("its pages run along several axes (%.80s), want one; save one volume of it", strings.Join(long, ", "))
	}
	return nil, nil
}

// endsShape reports whether a page is the last axes of a shape, but for those of size 1.
func (p pageFormat) endsShape(shape []int) bool {
	isOne := func(size int) bool { return size == 1 }
	own, all := slices.DeleteFunc([]int{p.planes, p.rows, p.columns, p.interleaved}, isOne), slices.DeleteFunc(slices.Clone(shape), isOne)
	return len(all) >= len(own) && slices.Equal(all[len(all)-len(own):], own)
}

// arrange gives the cells their final shape, from the five axes of the file. It returns the axis of a page's rows.
func (m *Image) arrange(first *page, stated []int, transparent float64) (rowAxis int, err error) {
	pages, bands := m.Shape[0], first.bands()
	colours, hasAlpha := first.colours()
	// tifffile marks as colours any array of 3 or 4 layers, which it stores in planes.
	mayBeGrey := (colours == 3 || hasAlpha) && (stated == nil || first.interleaved > 1)
	switch {
	case mayBeGrey && m.toGrey(first, colours, hasAlpha, transparent):
		m.Shape = []int{pages, first.rows, first.columns}
	case stated != nil:
		kept, err := keptAxes(stated)
		m.Shape = pick(stated, kept)
		if first.interleaved > 1 {
			return len(m.Shape) - 3, err
		}
		return len(m.Shape) - 2, err
	case colours == 3 && first.bits == 8 || hasAlpha:
		return 0, errors.New("it is coloured or translucent, want a grey image")
	case pages > 1 && bands > 1:
		return 0, fmt.Errorf("it has %d pages of %d bands, want several of only one of those", pages, bands)
	default:
		m.putBandsFirst(first)
		m.Shape = []int{pages * bands, first.rows, first.columns}
	}
	if m.Shape[0] == 1 {
		m.Shape = m.Shape[1:]
	}
	return len(m.Shape) - 2, nil
}

// colours returns how many bands are colours, and whether the one band after them is opacity.
func (p *page) colours() (colours int, hasAlpha bool) {
	const premultipliedAlpha, plainAlpha = 1, 2
	colours = 1
	if p.integer(tagPhotometric, blackIsZero) == rgb && p.bands() >= 3 {
		colours = 3
	}
	extra := p.integer(tagExtraSamples, 0)
	return colours, p.bands() == colours+1 && (extra == premultipliedAlpha || extra == plainAlpha)
}

// toGrey keeps one value for each pixel, if all are transparent, or opaque with equal colours.
func (m *Image) toGrey(p *page, colours int, hasAlpha bool, transparent float64) bool {
	if p.number.Kind != Unsigned || p.bands() > colours && !hasAlpha {
		return false
	}
	pixels, opaque := p.rows*p.columns, math.Exp2(float64(p.bits))-1
	grey := make([]float64, len(m.Values)/p.bands())
	for i := range grey {
		band := func(band int) float64 { return m.Values[i/pixels*p.cells()+p.rank(band, i%pixels)] }
		if hasAlpha && band(colours) == 0 {
			grey[i] = transparent
			continue
		}
		grey[i] = band(0)
		differs := func(other float64) bool { return other != grey[i] && !(math.IsNaN(other) && math.IsNaN(grey[i])) }
		if hasAlpha && band(colours) != opaque || colours == 3 && (differs(band(1)) || differs(band(2))) {
			return false
		}
	}
	m.Values = grey
	return true
}

// rank is where a page stores one band of a pixel.
func (p pageFormat) rank(band, pixel int) int {
	if p.interleaved > 1 {
		return pixel*p.interleaved + band
	}
	return band*p.rows*p.columns + pixel
}

func (m *Image) putBandsFirst(p *page) {
	if p.interleaved == 1 {
		return
	}
	values, pixels := make([]float64, len(m.Values)), p.rows*p.columns
	for i := range values {
		values[i] = m.Values[p.rank(i/pixels, i%pixels)]
	}
	m.Values = values
}
