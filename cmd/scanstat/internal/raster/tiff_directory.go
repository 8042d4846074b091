package raster

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
)

// The tags that we read: TIFF 6.0's, then GeoTIFF's and GDAL's.
const (
	tagSubfileType     = 254
	tagWidth           = 256
	tagHeight          = 257
	tagBitsPerSample   = 258
	tagCompression     = 259
	tagPhotometric     = 262
	tagFillOrder       = 266
	tagDescription     = 270
	tagStripOffsets    = 273
	tagOrientation     = 274
	tagSamplesPerPixel = 277
	tagRowsPerStrip    = 278
	tagStripByteCounts = 279
	tagPlanar          = 284
	tagT4Options       = 292
	tagPredictor       = 317
	tagTileWidth       = 322
	tagTileHeight      = 323
	tagTileOffsets     = 324
	tagTileByteCounts  = 325
	tagExtraSamples    = 338
	tagSampleFormat    = 339
	tagImageDepth      = 32997

	tagPixelScale     = 33550
	tagTiePoints      = 33922
	tagTransformation = 34264
	tagGeoKeys        = 34735
	tagGDALMetadata   = 42112
	tagGDALNoData     = 42113
)

// IsTIFF reports whether a file starts as TIFF or BigTIFF does.
func IsTIFF(data []byte) bool {
	return slices.ContainsFunc([]string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}, func(magic string) bool { return bytes.HasPrefix(data, []byte(magic)) })
}

// field is the values of a tag.
type field struct {
	number Number
	stored []byte
}

// fieldNumbers has the types of field, but for the fractions, which none of our tags has. Text is bytes.
var fieldNumbers = map[int]Number{
	1: {Kind: Unsigned, Size: 1}, 2: {Kind: Unsigned, Size: 1}, 7: {Kind: Unsigned, Size: 1},
	3: {Kind: Unsigned, Size: 2}, 4: {Kind: Unsigned, Size: 4}, 16: {Kind: Unsigned, Size: 8},
	6: {Kind: Signed, Size: 1}, 8: {Kind: Signed, Size: 2}, 9: {Kind: Signed, Size: 4}, 17: {Kind: Signed, Size: 8},
	11: {Kind: Floating, Size: 4}, 12: {Kind: Floating, Size: 8},
}

func (f field) count() int { return len(f.stored) / max(f.number.Size, 1) }

// real is NaN past the end.
func (f field) real(index int) float64 {
	if index >= f.count() {
		return math.NaN()
	}
	return f.number.at(f.stored, index)
}

// integer is −1 past the end.
func (f field) integer(index int) int { return toInt(f.real(index)) }

func (f field) text() string { return strings.Trim(string(f.stored), "\x00 ") }

// directory holds the tags of one page.
type directory map[int]field

func (d directory) has(tag int) bool { return d[tag].count() > 0 }

// integer returns a tag's first value.
func (d directory) integer(tag, otherwise int) int {
	if !d.has(tag) {
		return otherwise
	}
	return d[tag].integer(0)
}

type tiffFile struct {
	data      []byte
	bigEndian bool
	// The bytes of an offset, and of a directory's number of entries. BigTIFF has wider ones.
	offsetSize, countSize int
}

func newTIFFFile(data []byte) tiffFile {
	f := tiffFile{data: data, bigEndian: data[0] == 'M', offsetSize: 4, countSize: 2}
	if data[2] == '+' || data[3] == '+' {
		f.offsetSize, f.countSize = 8, 8
	}
	return f
}

func (f tiffFile) unsigned(stored []byte, size int) int {
	return toInt(Number{Unsigned, size, f.bigEndian}.at(stored, 0))
}

// directories follows their chain.
func (f tiffFile) directories() (all []directory, err error) {
	link, err := section(f.data, "its header", f.offsetSize, f.offsetSize)
	if err != nil {
		return nil, err
	}
	entrySize, visited, unread := 4+2*f.offsetSize, map[int]bool{}, len(f.data)
	for offset := f.unsigned(link, f.offsetSize); offset != 0; {
		stated, err := section(f.data, "its tags", offset, f.countSize)
		if err != nil {
			return nil, err
		}
		size := f.unsigned(stated, f.countSize) * entrySize
		entries, err := section(f.data, "its tags", offset+f.countSize, size+f.offsetSize)
		if err != nil {
			return nil, err
		}
		unread -= len(entries)
		if visited[offset] || unread < 0 || size == 0 {
			return nil, errors.New("it is damaged: its pages are empty, overlap or form a loop")
		}
		visited[offset] = true
		d := directory{}
		for entry := range slices.Chunk(entries[:size], entrySize) {
			if err := f.addField(d, entry); err != nil {
				return nil, err
			}
		}
		all, offset = append(all, d), f.unsigned(entries[size:], f.offsetSize)
	}
	return all, nil
}

// addField reads an entry: a tag, a type, a count, and the values if they fit or else their offset.
func (f tiffFile) addField(d directory, entry []byte) (err error) {
	number, known := fieldNumbers[f.unsigned(entry[2:], 2)]
	if !known {
		return nil
	}
	number.BigEndian = f.bigEndian
	size, stored := number.Size*f.unsigned(entry[4:], f.offsetSize), entry[4+f.offsetSize:]
	if size > len(stored) {
		if stored, err = section(f.data, "its tags", f.unsigned(stored, f.offsetSize), size); err != nil {
			return err
		}
	}
	// Of two descriptions, tifffile writes the caller's first and then its own, with the shape.
	d[f.unsigned(entry, 2)] = field{number, stored[:size]}
	return nil
}
