package gridfile

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
)

const (
	gzipMagic = "\x1f\x8b"
	// deflateRatio is the most that deflate can shrink data: 258 bytes to 2 bits.
	deflateRatio = 1032
)

// checkPackedShape refuses a gzipped array of too many cells by its header, before the rest is decompressed.
func checkPackedShape(data []byte, o *Options) error {
	const headerBytes = 1 << 16
	var head []byte
	if reader, err := gzip.NewReader(bytes.NewReader(data)); err == nil { // gunzip will report any fault
		head, _ = io.ReadAll(io.LimitReader(reader, headerBytes))
	}
	format, read := binaryFormat(head)
	if read == nil || len(head) < headerBytes {
		return nil
	}
	if _, err := readArray(format, read, head, o); errors.Is(err, raster.ErrTooManyCells) {
		return err
	}
	return nil
}

// gunzip measures the content in a first pass, since the size that gzip states may be too low.
func gunzip(data []byte, limit int64) ([]byte, error) {
	if len(data) > 4 {
		// In a file that is cut short, the last bytes are no size at all.
		if stated := int64(binary.LittleEndian.Uint32(data[len(data)-4:])); limit < stated && stated <= deflateRatio*int64(len(data)) {
			return nil, fmt.Errorf("it is cut short, or too large: %w", ErrTooLarge)
		}
	}
	expand := func(to io.Writer) (int64, error) {
		reader, err := gzip.NewReader(bytes.NewReader(data))
		if err != nil {
			return 0, err
		}
		return io.Copy(to, io.LimitReader(reader, limit+1))
	}
	size, err := expand(io.Discard)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errors.New("it is a damaged gzip file: it is cut short")
	}
	if err != nil {
		return nil, fmt.Errorf("it is a damaged gzip file: %w", err)
	}
	if size > limit {
		return nil, ErrTooLarge
	}
	content := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err = expand(content)
	return content.Bytes(), err
}
