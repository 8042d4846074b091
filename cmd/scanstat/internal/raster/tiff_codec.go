package raster

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"fmt"
	"io"
	"math/bits"
	"slices"
	"strconv"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/image/ccitt"
	"golang.org/x/image/tiff/lzw"
)

// The compressions.
const (
	uncompressed = 1
	faxGroup3    = 3
	faxGroup4    = 4
	lzwCoded     = 5
	deflate      = 8
	packBits     = 32773
	oldDeflate   = 32946
	zstandard    = 50000
)

var unreadCompressions = map[int]string{
	2: "CCITT run lengths", faxGroup3: "two-dimensional Group 3", 6: "JPEG", 7: "JPEG", 34712: "JPEG 2000", 34887: "LERC", 34925: "LZMA", 50001: "WebP", 50002: "JPEG XL",
}

// tiffCodec decompresses chunks. It keeps the one decompressor that is costly to make.
type tiffCodec struct{ zstd *zstd.Decoder }

func (c *tiffCodec) close() {
	if c.zstd != nil {
		c.zstd.Close()
	}
}

// decode returns the first rows of a chunk, as an uncompressed file would store them.
func (c *tiffCodec) decode(p *page, stored []byte, what string, rows int) ([]byte, error) {
	const lowestBitFirst = 2
	if p.integer(tagFillOrder, 1) == lowestBitFirst {
		stored = slices.Clone(stored)
		for i, b := range stored {
			stored[i] = bits.Reverse8(b)
		}
	}
	needed := rows * p.rowBytes()
	if p.integer(tagCompression, uncompressed) == uncompressed {
		if len(stored) < needed {
			return nil, fmt.Errorf("it is cut short or damaged: %s has %d bytes, and its cells need %d", what, len(stored), needed)
		}
		return stored, nil
	}
	reader, err := c.decompressor(p, stored, what, rows)
	if err != nil {
		return nil, err
	}
	chunk, err := expand(reader, what, needed, p.chunkRows*p.rowBytes())
	if err != nil {
		return nil, err
	}
	return chunk, p.undoPredictor(chunk)
}

func (c *tiffCodec) decompressor(p *page, stored []byte, what string, rows int) (reader io.Reader, err error) {
	const twoDimensional = 1 // among the options of Group 3
	source := bytes.NewReader(stored)
	switch compression := p.integer(tagCompression, uncompressed); {
	case compression == lzwCoded:
		reader = lzw.NewReader(source, lzw.MSB, 8)
	case compression == deflate, compression == oldDeflate:
		reader, err = zlib.NewReader(source)
	case compression == packBits:
		reader = &packBitsReader{packed: stored}
	case compression == zstandard:
		reader, err = c.zstandard(source)
	case compression == faxGroup4 && p.bits == 1:
		reader = p.faxReader(source, ccitt.Group4, rows)
	case compression == faxGroup3 && p.bits == 1 && p.integer(tagT4Options, 0)&twoDimensional == 0:
		reader = p.faxReader(source, ccitt.Group3, rows)
	default:
		name := cmp.Or(unreadCompressions[compression], "method "+strconv.Itoa(compression))
		return nil, fmt.Errorf("it is compressed with %s, want none, LZW, Deflate, PackBits or ZSTD", name)
	}
	if err != nil {
		return nil, notExpanded(what, err)
	}
	return reader, nil
}

func (c *tiffCodec) zstandard(source io.Reader) (_ io.Reader, err error) {
	const largestWindow = 128 << 20 // that of the highest level
	if c.zstd == nil {
		c.zstd, err = zstd.NewReader(source, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(largestWindow))
		return c.zstd, err
	}
	return c.zstd, c.zstd.Reset(source)
}

// faxReader inverts the package's bits, since TIFF stores as 0 what a fax calls white.
func (p *page) faxReader(source io.Reader, format ccitt.SubFormat, rows int) io.Reader {
	reader := ccitt.NewReader(source, ccitt.MSB, format, p.chunkColumns, rows, &ccitt.Options{Invert: true})
	return io.LimitReader(reader, int64(rows*p.rowBytes()))
}

// packBitsReader expands runs. Each starts with a byte n: n + 1 bytes follow, or for a negative n, one that stands 1 − n times.
type packBitsReader struct{ packed, run []byte }

func (r *packBitsReader) Read(into []byte) (int, error) {
	for len(r.run) == 0 {
		if len(r.packed) < 2 {
			return 0, io.EOF
		}
		switch n, rest := int(int8(r.packed[0])), r.packed[1:]; {
		case n >= 0:
			length := min(n+1, len(rest))
			r.run, r.packed = rest[:length], rest[length:]
		case n == -128: // which stands for nothing
			r.packed = rest
		default:
			r.run, r.packed = bytes.Repeat(rest[:1], 1-n), rest[1:]
		}
	}
	n := copy(into, r.run)
	r.run = r.run[n:]
	return n, nil
}

// undoPredictor adds up the differences that each row was stored as.
func (p *page) undoPredictor(chunk []byte) error {
	const none, horizontal, floating = 1, 2, 3
	predictor, size := p.integer(tagPredictor, none), p.number.Size
	if predictor == none {
		return nil
	}
	if predictor != horizontal && predictor != floating || size == 0 {
		return fmt.Errorf("its predictor is %d on pixels of %d bits, want 1, or 2 or 3 on whole bytes", predictor, p.bits)
	}
	for row := range slices.Chunk(chunk, p.rowBytes()) {
		if predictor == horizontal {
			accumulate(row, p.number, p.interleaved)
			continue
		}
		// The differences are those of bytes, after a shuffle that put the most significant first.
		accumulate(row, Number{Size: 1}, p.interleaved)
		copy(row, unshuffle(row, size))
		for i := 0; i < len(row) && !p.number.BigEndian; i += size {
			slices.Reverse(row[i : i+size])
		}
	}
	return nil
}

// accumulate adds to each integer the one that stands some places before it.
func accumulate(row []byte, number Number, places int) {
	lag := places * number.Size
	for i := lag; i < len(row); i += number.Size {
		number.put(row[i:], number.bits(row[i:])+number.bits(row[i-lag:]))
	}
}
