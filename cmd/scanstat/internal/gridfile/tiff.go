package gridfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"golang.org/x/image/tiff"
)

func readTIFF(data []byte, o *Options) (Content, error) {
	tags, err := readTIFFTags(data)
	if err != nil {
		return Content{}, err
	}
	const lzwRatio = 2731 // 4096 bytes to 12 bits, which is more than deflate's
	codec := imageCodec{"a TIFF image", tiff.DecodeConfig, tiff.Decode, lzwRatio}
	if tags.depth == 1 {
		codec.mostPerByte = maxCells // a fax code takes one bit for a row of any length
	}
	content, err := codec.readGreyLevels(data, tags.depth, o)
	values := content.values()
	for i := range values {
		if tags.whiteIsZero { // the library gives the brightness, not what is stored
			values[i] = whiteLevel(tags.depth) - values[i]
		}
		if values[i] == tags.noData {
			values[i] = math.NaN()
		}
	}
	content.scaleMask(tags.depth, o)
	return content, err
}

// tiffTags is what the library does not tell, but changes the meaning of the pixels.
type tiffTags struct {
	depth       int
	whiteIsZero bool
	noData      float64
}

// readTIFFTags reads the first directory (TIFF 6.0, section 2).
func readTIFFTags(data []byte) (tiffTags, error) {
	const (
		bitsPerSample, photometric, orientation, sampleFormat, gdalNoData = 258, 262, 274, 339, 42113
		paletted, entrySize                                               = 3, 12
	)
	var order binary.ByteOrder = binary.LittleEndian
	if data[0] == 'M' {
		order = binary.BigEndian
	}
	var err error
	bytesAt := func(offset, size int64) []byte {
		if offset+size > int64(len(data)) {
			err = damaged("a TIFF image", io.ErrUnexpectedEOF)
			return make([]byte, entrySize)
		}
		return data[offset : offset+size]
	}
	valueOf := func(entry []byte, elementSize int64) []byte {
		if size := elementSize * int64(order.Uint32(entry[4:])); size > 4 {
			return bytesAt(int64(order.Uint32(entry[8:])), size)
		}
		return entry[8:]
	}
	firstShort := func(entry []byte) int {
		const long = 4
		if order.Uint16(entry[2:]) == long {
			return int(order.Uint32(valueOf(entry, 4)))
		}
		return int(order.Uint16(valueOf(entry, 2)))
	}

	tags := tiffTags{depth: 1, noData: math.NaN()}
	directory := int64(order.Uint32(bytesAt(4, 4)))
	entries := int64(order.Uint16(bytesAt(directory, 2)))
	for i := range entries {
		entry := bytesAt(directory+2+i*entrySize, entrySize)
		switch tag := order.Uint16(entry); {
		case tag == bitsPerSample:
			tags.depth = firstShort(entry)
		case tag == photometric && firstShort(entry) == paletted:
			return tags, errors.New("it has a palette, want a grey image")
		case tag == photometric:
			tags.whiteIsZero = firstShort(entry) == 0
		case tag == orientation && firstShort(entry) > 1:
			return tags, errors.New("it is marked as turned or mirrored, want its first row at the top")
		case tag == sampleFormat && firstShort(entry) != 1:
			return tags, errors.New("its pixels are signed or floating, want unsigned integers; save it as an ESRI ASCII grid or as .npy")
		case tag == gdalNoData:
			text := strings.Trim(string(valueOf(entry, 1)), "\x00 ")
			var bad error
			if tags.noData, bad = strconv.ParseFloat(text, 64); bad != nil {
				return tags, fmt.Errorf("its no-data value is %.40q, want a number", text)
			}
		}
	}
	if order.Uint32(bytesAt(directory+2+entries*entrySize, 4)) != 0 {
		return tags, errors.New("it has several pages, want one; save a stack as .npy")
	}
	return tags, err
}
