package raster

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// page is one image of a TIFF file. It is stored in chunks, which are strips or tiles.
type page struct {
	directory
	pageFormat
	chunkRows, chunkColumns int
	offsets, byteCounts     field
	// chunks holds each one decompressed, with the rows that lie in the image. It is nil for one that a sparse file leaves out.
	chunks [][]byte
}

// pageFormat is what the pages of a stack have in common.
type pageFormat struct {
	rows, columns int
	// A pixel's samples lie either in as many planes or side by side, so one of these is 1.
	planes, interleaved int
	bits                int
	number              Number // whose Size is 0 if the bits are packed
}

func (p pageFormat) bands() int { return p.planes * p.interleaved }
func (p pageFormat) cells() int { return p.rows * p.columns * p.bands() }

func newPage(d directory, bigEndian bool) (*page, error) {
	p := &page{directory: d}
	p.rows, p.columns = d.integer(tagHeight, -1), d.integer(tagWidth, -1)
	p.planes, p.interleaved = 1, d.integer(tagSamplesPerPixel, 1)
	if min(p.rows, p.columns, p.interleaved) < 0 {
		return nil, errors.New("it is damaged: a page does not state its size")
	}
	if _, err := CountCells(p.rows, p.columns); err != nil {
		return nil, err
	}
	if _, err := CountCells(p.interleaved, p.rows, p.columns); err != nil {
		return nil, err
	}
	const separatePlanes = 2
	if d.integer(tagPlanar, 1) == separatePlanes {
		p.planes, p.interleaved = p.interleaved, 1
	}
	return p, cmp.Or(p.checkMeaning(), p.setNumber(bigEndian), p.setChunks())
}

// The photometric interpretations.
const (
	whiteIsZero = iota
	blackIsZero
	rgb
	paletted
	transparencyMask
	colourFilterArray = 32803
)

func (p *page) checkMeaning() error {
	switch photometric := p.integer(tagPhotometric, blackIsZero); {
	case photometric == paletted:
		return errors.New("it has a palette, want a grey image")
	case photometric > transparencyMask && photometric != colourFilterArray:
		return errors.New("it is coloured, want a grey image")
	case p.integer(tagOrientation, 1) > 1:
		return errors.New("it is marked as turned or mirrored, want its first row at the top")
	case p.integer(tagImageDepth, 1) > 1:
		return errors.New("a page of it is a volume, want a page for each layer")
	}
	return nil
}

func (p *page) setNumber(bigEndian bool) error {
	const mostPacked = 32
	p.bits = p.integer(tagBitsPerSample, 1)
	for _, tag := range []int{tagBitsPerSample, tagSampleFormat} {
		for band := range min(p.directory[tag].count(), p.bands()) {
			if p.directory[tag].integer(band) != p.directory[tag].integer(0) {
				return errors.New("its bands hold numbers of different types, want one type")
			}
		}
	}
	kind, known := map[int]Kind{1: Unsigned, 2: Signed, 3: Floating, 4: Unsigned}[p.integer(tagSampleFormat, 1)]
	switch {
	case !known:
		return errors.New("its pixels are complex, want real numbers")
	case p.bits == 8 && kind != Floating, p.bits == 16, p.bits == 32, p.bits == 64:
		p.number = Number{kind, p.bits / 8, bigEndian}
	case kind == Unsigned && p.bits > 0 && p.bits < mostPacked && p.bits%8 != 0:
		p.number = Number{Kind: Unsigned}
	default:
		return fmt.Errorf("its pixels have %d bits, want 8, 16, 32 or 64", p.bits)
	}
	return nil
}

func (p *page) setChunks() error {
	p.chunkRows, p.chunkColumns = min(p.integer(tagRowsPerStrip, p.rows), p.rows), p.columns
	p.offsets, p.byteCounts = p.directory[tagStripOffsets], p.directory[tagStripByteCounts]
	if p.has(tagTileOffsets) {
		p.chunkRows, p.chunkColumns = p.integer(tagTileHeight, 0), p.integer(tagTileWidth, 0)
		p.offsets, p.byteCounts = p.directory[tagTileOffsets], p.directory[tagTileByteCounts]
	}
	if min(p.chunkRows, p.chunkColumns) < 1 {
		return errors.New("it is damaged: its strips or tiles have no size")
	}
	// A tile may overhang a small image, but its surplus must not be a way to claim memory.
	const largestOverhang = 2048
	if p.chunkRows > p.rows+largestOverhang || p.chunkColumns > p.columns+largestOverhang {
		return fmt.Errorf("its tiles are %dx%d, which is far larger than its %dx%d cells", p.chunkRows, p.chunkColumns, p.rows, p.columns)
	}
	if found, needed := min(p.offsets.count(), p.byteCounts.count()), p.tiling().count(); found < needed {
		return fmt.Errorf("it is cut short or damaged: it has %d strips or tiles, and its %dx%d cells need %d", found, p.rows, p.columns, needed)
	}
	return nil
}

func (p *page) tiling() tiling {
	return tiling{shape: []int{p.planes, p.rows, p.columns}, tile: []int{1, p.chunkRows, p.chunkColumns}}
}

// paddedCells counts the cells of whole chunks, without overflow.
func (p *page) paddedCells() float64 {
	return float64(p.tiling().count()) * float64(p.chunkRows) * float64(p.chunkColumns) * float64(p.interleaved)
}

// rowBytes is the size of a row of a chunk.
func (p *page) rowBytes() int { return (p.chunkColumns*p.interleaved*p.bits + 7) / 8 }

// storedChunk is nil for one that a sparse file leaves out.
func (p *page) storedChunk(data []byte, index int) ([]byte, error) {
	offset, size := p.offsets.integer(index), p.byteCounts.integer(index)
	if offset == 0 && size == 0 {
		return nil, nil
	}
	return section(data, "its cells", offset, size)
}

func (p *page) decompress(data []byte, codec *tiffCodec) error {
	grid := p.tiling()
	p.chunks = make([][]byte, grid.count())
	for i := range p.chunks {
		stored, err := p.storedChunk(data, i)
		if err != nil {
			return err
		}
		if stored == nil {
			continue
		}
		_, sizes := grid.box(i)
		if p.chunks[i], err = codec.decode(p, stored, fmt.Sprintf("strip or tile %d", i+1), sizes[1]); err != nil {
			return err
		}
	}
	return nil
}

// readInto writes the cells in the order of plane, row, column and interleaved sample. It has a scaling for each band.
func (p *page) readInto(values []float64, scalings []scaling) error {
	grid := p.tiling()
	for i, chunk := range p.chunks {
		corner, sizes := grid.box(i)
		plane := corner[0]
		for row := range sizes[1] {
			start := ((plane*p.rows+corner[1]+row)*p.columns + corner[2]) * p.interleaved
			cells := values[start:][:sizes[2]*p.interleaved]
			if err := p.readRow(cells, chunk, row, scalings[plane:]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *page) readRow(cells []float64, chunk []byte, row int, scalings []scaling) (err error) {
	var stored []byte
	if chunk != nil {
		stored = chunk[row*p.rowBytes():]
	}
	packed := bitReader{data: stored}
	for i := range cells {
		s := scalings[i%p.interleaved]
		switch {
		case chunk == nil && p.has(tagGDALNoData):
			cells[i] = math.NaN()
		case chunk == nil:
			cells[i], err = s.apply(0, true)
		case p.number.Size == 0:
			cells[i], err = s.apply(float64(packed.read(p.bits)), true)
		default:
			cells[i], err = s.apply(p.number.Read(stored[i*p.number.Size:]))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
