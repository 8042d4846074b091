package raster

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
)

// tileTable is the binary table of a tile-compressed image. It has a row for each tile, which points into a heap.
type tileTable struct {
	fitsHeader
	coding     fitsCoding
	rows, heap []byte
	rowBytes   int
	columns    map[string]tileColumn
}

type tileColumn struct {
	offset int
	number Number // of the column, or of the length and the offset that it holds
	isList bool
}

// tile is one that has been decompressed.
type tile struct {
	stored    []byte
	number    Number
	quantized bool // its integers stand for floats
}

func (u hdu) readTiles(data []byte, shape []int, coding fitsCoding) ([]float64, error) {
	table, err := u.tileTable(data, coding)
	if err != nil {
		return nil, err
	}
	grid := tiling{shape: shape, tile: make([]int, len(shape))}
	for axis := range shape {
		keyword, byDefault := numbered("ZTILE", len(shape)-axis), 1
		if axis == len(shape)-1 {
			byDefault = shape[axis]
		}
		if grid.tile[axis] = u.count(keyword, byDefault); grid.tile[axis] < 1 {
			return nil, u.badValue(keyword, "the size of a tile")
		}
	}
	if rows := len(table.rows) / table.rowBytes; rows != grid.count() {
		return nil, fmt.Errorf("it is cut short or damaged: it has %d tiles, and its shape %v needs %d", rows, shape, grid.count())
	}

	tiles := make([]tile, grid.count())
	for row := range tiles {
		if tiles[row], err = table.decompress(row, grid.cellsIn(row)); err != nil {
			return nil, err
		}
	}
	cells, _ := CountCells(shape...) // which read has checked
	values := make([]float64, cells)
	for row, t := range tiles {
		cell := coding.cell
		if t.quantized {
			cell = table.dequantizer(row, t.number)
		} else if t.number != coding.Number {
			cell = func(stored []byte) (float64, error) { return coding.apply(t.number.Read(stored)) }
		}
		stored := t.stored
		for rank := range grid.ranksIn(row) {
			if values[rank], err = cell(stored); err != nil {
				return nil, err
			}
			stored = stored[t.number.Size:]
		}
	}
	return values, nil
}

// The forms of column that a compressed image has: a list in the heap, or one number.
var (
	columnForm    = regexp.MustCompile(`^1?([PQ][A-Z](\(\d+\))?|[IJKED])$`)
	columnNumbers = map[byte]Number{
		'P': {Unsigned, 4, true}, 'Q': {Unsigned, 8, true},
		'I': {Signed, 2, true}, 'J': {Signed, 4, true}, 'K': {Signed, 8, true}, 'E': {Floating, 4, true}, 'D': {Floating, 8, true},
	}
)

func (u hdu) tileTable(data []byte, coding fitsCoding) (*tileTable, error) {
	t := &tileTable{fitsHeader: u.fitsHeader, coding: coding, columns: map[string]tileColumn{}}
	for i := 1; i <= u.count("TFIELDS", 0); i++ {
		form := columnForm.FindStringSubmatch(u.fitsHeader[numbered("TFORM", i)])
		if form == nil {
			return nil, u.badValue(numbered("TFORM", i), "a column of a compressed image")
		}
		column := tileColumn{offset: t.rowBytes, number: columnNumbers[form[1][0]], isList: len(form[1]) > 1}
		t.columns[u.fitsHeader[numbered("TTYPE", i)]] = column
		t.rowBytes += column.number.Size
		if column.isList {
			t.rowBytes += column.number.Size
		}
	}
	size, _ := u.dataBytes() // which listHDUs has checked
	body, err := section(data, "its tiles", u.start, size)
	if err != nil {
		return nil, err
	}
	rows := u.count("NAXIS2", -1)
	if t.rowBytes == 0 || t.rowBytes != u.count("NAXIS1", -1) || rows < 0 || rows > len(body)/t.rowBytes {
		return nil, errors.New("it is damaged: the table of its tiles has not the size of its columns")
	}
	heap := u.count("THEAP", rows*t.rowBytes)
	if heap < 0 || heap > len(body) {
		return nil, u.badValue("THEAP", "a place in the table")
	}
	t.rows, t.heap = body[:rows*t.rowBytes], body[heap:]
	return t, nil
}

// parameter is a tile's own, or that of them all.
func (t *tileTable) parameter(name string, row int, otherwise float64) float64 {
	column, found := t.columns[name]
	if !found {
		return t.number(name, otherwise)
	}
	return column.number.at(t.rows[row*t.rowBytes+column.offset:], 0)
}

// list is empty if the table has no such column.
func (t *tileTable) list(name string, row int) ([]byte, error) {
	column := t.columns[name]
	if !column.isList {
		return nil, nil
	}
	pointer := t.rows[row*t.rowBytes+column.offset:]
	length, offset := toInt(column.number.at(pointer, 0)), toInt(column.number.at(pointer, 1))
	if offset > len(t.heap) || length > len(t.heap)-offset {
		return nil, fmt.Errorf("it is damaged: tile %d lies outside its table", row+1)
	}
	return t.heap[offset : offset+length], nil
}

// setting returns one of the algorithm's, which a header lists as ZNAMEn and ZVALn.
func (t *tileTable) setting(name string, otherwise int) int {
	for i := 1; t.has(numbered("ZNAME", i)); i++ {
		if t.fitsHeader[numbered("ZNAME", i)] == name {
			return t.count(numbered("ZVAL", i), otherwise)
		}
	}
	return otherwise
}

func (t *tileTable) decompress(row, cells int) (_ tile, err error) {
	algorithm, what := t.fitsHeader["ZCMPTYPE"], "tile "+strconv.Itoa(row+1)
	if !slices.Contains([]string{"RICE_1", "RICE_ONE", "GZIP_1", "GZIP_2", "NOCOMPRESS"}, algorithm) {
		return tile{}, fmt.Errorf("its tiles are compressed with %q, want RICE_1, GZIP_1 or GZIP_2; funpack undoes that", algorithm)
	}
	packed, err := t.list("COMPRESSED_DATA", row)
	if err != nil {
		return tile{}, err
	}
	result := tile{number: t.coding.Number}
	if len(packed) == 0 { // floats that could not be quantized
		algorithm = "GZIP_1"
		if packed, err = t.list("GZIP_COMPRESSED_DATA", row); err != nil {
			return tile{}, err
		}
	} else if t.coding.Kind == Floating && t.parameter("ZSCALE", row, 0) != 0 {
		result = tile{number: Number{Signed, 4, true}, quantized: true}
	}

	switch algorithm {
	case "NOCOMPRESS":
		size := cells * result.number.Size
		result.stored, err = expand(bytes.NewReader(packed), what, size, size)
	case "GZIP_1", "GZIP_2":
		err = result.gunzip(packed, what, cells)
		if algorithm == "GZIP_2" {
			result.stored = unshuffle(result.stored, result.number.Size)
		}
	default:
		if result.number.Kind == Floating {
			return tile{}, errors.New("it is damaged: its floats are compressed as integers, with no ZSCALE")
		}
		if result.number.Size = t.setting("BYTEPIX", 4); result.number.Size > 1 {
			result.number.Kind = Signed
		}
		result.stored, err = decodeRice(packed, what, cells, result.number, t.setting("BLOCKSIZE", 32))
	}
	return result, err
}

func (t *tile) gunzip(packed []byte, what string, cells int) error {
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return notExpanded(what, err)
	}
	// Older writers widened every integer to 4 bytes, which shows in the size that gzip states at its end.
	if stated := binary.LittleEndian.Uint32(packed[len(packed)-4:]); t.number.Size < 4 && int(stated) == 4*cells {
		t.number = Number{Signed, 4, true}
	}
	t.stored, err = expand(reader, what, cells*t.number.Size, cells*t.number.Size)
	return err
}

// dequantizer returns a function that reads a tile's cells in order. The writer may have added
// a known random number to each before it rounded them, which is taken off again.
func (t *tileTable) dequantizer(row int, number Number) func([]byte) (float64, error) {
	const exactZero = -2147483646 // in the second method of dithering
	scale, zero, blank := t.parameter("ZSCALE", row, 1), t.parameter("ZZERO", row, 0), t.parameter("ZBLANK", row, math.NaN())
	method := t.fitsHeader["ZQUANTIZ"]
	dither := func() float64 { return 0.5 }
	if method == "SUBTRACTIVE_DITHER_1" || method == "SUBTRACTIVE_DITHER_2" {
		dither = ditherFrom(row + max(t.count("ZDITHER0", 1), 1) - 1)
	}
	return func(stored []byte) (float64, error) {
		level := number.at(stored, 0)
		x := float64((level-dither()+0.5)*scale) + zero
		switch {
		case level == blank:
			x = math.NaN()
		case level == exactZero && method == "SUBTRACTIVE_DITHER_2":
			x = 0
		case t.coding.Size == 4:
			x = float64(float32(x))
		}
		return t.coding.apply(x, true)
	}
}
