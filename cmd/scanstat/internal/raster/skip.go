package raster

import (
	"bufio"
	"bytes"
	"io"
)

// SkipStated reads past all that the headers of a FITS or NIfTI file account for, and keeps none of it.
// It reports false for any other file, and for one that is damaged or ends too soon.
func SkipStated(file *bufio.Reader) bool {
	head, _ := file.Peek(fitsBlock) // a fault shows as too few bytes
	if IsFITS(head) {
		return skipHDUs(file)
	}
	h, found := findNIfTIHeader(head)
	if !found || len(head) < h.size {
		return false
	}
	shape, err := h.shape()
	if err != nil {
		return false
	}
	cells, err := CountCells(shape...)
	number, known := niftiNumbers[h.integer(h.datatype, 2)]
	return err == nil && known && skip(file, h.cellsOffset()+cells*number.Size)
}

func skip(file io.Reader, size int) bool {
	_, err := io.CopyN(io.Discard, file, int64(size))
	return err == nil
}

func skipHDUs(file *bufio.Reader) bool {
	for {
		h, whole := streamedHeader(file)
		size, err := h.dataBytes()
		if !whole || err != nil || !skip(file, wholeBlocks(size)) {
			return false
		}
		if next, _ := file.Peek(len("XTENSION")); string(next) != "XTENSION" {
			return true
		}
	}
}

// streamedHeader reads blocks up to the one with the keyword END.
func streamedHeader(file io.Reader) (_ fitsHeader, whole bool) {
	const mostBlocks = 1000
	var blocks bytes.Buffer
	for range mostBlocks {
		if _, err := io.CopyN(&blocks, file, fitsBlock); err != nil {
			break
		}
		if _, _, err := readFITSHeader(blocks.Bytes(), blocks.Len()-fitsBlock); err == nil {
			h, _, err := readFITSHeader(blocks.Bytes(), 0)
			return h, err == nil
		}
	}
	return nil, false
}
