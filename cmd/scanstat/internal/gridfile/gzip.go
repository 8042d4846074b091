package gridfile

import (
	"bufio"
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
	reader, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, damagedGzip(err)
	}
	size, err := measure(reader, limit)
	if err != nil {
		return nil, err
	}
	content := make([]byte, size)
	if err := reader.Reset(bytes.NewReader(data)); err != nil {
		return nil, err
	}
	_, err = io.ReadFull(reader, content)
	return content, err
}

// measure reads to the end, unless that is past the limit or far past what an image's header accounts for.
func measure(content io.Reader, limit int64) (int64, error) {
	const mostPadding = 1 << 20
	unread := &io.LimitedReader{R: content, N: limit + 1}
	buffered := bufio.NewReader(unread)
	if raster.SkipStated(buffered) {
		if _, err := io.CopyN(io.Discard, buffered, mostPadding); err == nil {
			return 0, errors.New("it expands to far more than its header accounts for")
		}
	}
	if _, err := io.Copy(io.Discard, buffered); err != nil { // a gzip reader repeats any earlier error
		return 0, damagedGzip(err)
	}
	if unread.N == 0 {
		return 0, ErrTooLarge
	}
	return limit + 1 - unread.N, nil
}

func damagedGzip(cause error) error {
	if errors.Is(cause, io.ErrUnexpectedEOF) {
		return errors.New("it is a damaged gzip file: it is cut short")
	}
	return fmt.Errorf("it is a damaged gzip file: %w", cause)
}
