package raster

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

const (
	fitsBlock = 2880
	fitsCard  = 80
)

// fitsHeader holds the value of each keyword, without quotes or a comment.
type fitsHeader map[string]string

// readFITSHeader also returns where the data start.
func readFITSHeader(data []byte, offset int) (fitsHeader, int, error) {
	const mostCards = 1 << 20
	h := fitsHeader{}
	for range mostCards {
		card, err := section(data, "a header", offset, fitsCard)
		if err != nil {
			return nil, 0, err
		}
		offset += fitsCard
		keyword := strings.TrimSpace(string(card[:8]))
		if keyword == "END" {
			return h, wholeBlocks(offset), nil
		}
		if !h.has(keyword) && card[8] == '=' {
			h[keyword] = cardValue(string(card[9:]))
		}
	}
	return nil, 0, errors.New("it is damaged: a header has no END")
}

func wholeBlocks(bytes int) int { return (bytes + fitsBlock - 1) / fitsBlock * fitsBlock }

// cardValue cuts a text at any quote within it, which none of the names that we read has.
func cardValue(field string) string {
	end := "/"
	field, isText := strings.CutPrefix(strings.TrimSpace(field), "'")
	if isText {
		end = "'"
	}
	value, _, _ := strings.Cut(field, end)
	return strings.TrimSpace(strings.Map(printable, value))
}

// printable keeps a damaged header from putting control characters in a message.
func printable(r rune) rune {
	if r < ' ' || r > '~' {
		return '?'
	}
	return r
}

func (h fitsHeader) has(keyword string) bool { return h[keyword] != "" }

// number is NaN for a value that is not one. Fortran writes the exponent of a double with D.
func (h fitsHeader) number(keyword string, otherwise float64) float64 {
	if !h.has(keyword) {
		return otherwise
	}
	x, err := strconv.ParseFloat(strings.Replace(strings.ToUpper(h[keyword]), "D", "E", 1), 64)
	if err != nil || math.IsInf(x, 0) {
		return math.NaN()
	}
	return x
}

// count is −1 for a value that is not one.
func (h fitsHeader) count(keyword string, otherwise int) int {
	return toInt(h.number(keyword, float64(otherwise)))
}

func (h fitsHeader) badValue(keyword, want string) error {
	return fmt.Errorf("it is damaged: its %s is %q, want %s", keyword, h[keyword], want)
}

func numbered(keyword string, n int) string { return keyword + strconv.Itoa(n) }

// sizes reads NAXIS1 and onwards, or their like for a compressed image. The first runs fastest.
func (h fitsHeader) sizes(keyword string) ([]int, error) {
	const mostAxes = 99
	axes := h.count(keyword, -1)
	if axes < 0 || axes > mostAxes {
		return nil, h.badValue(keyword, "a number of axes")
	}
	sizes := make([]int, axes)
	for i := range sizes {
		if sizes[i] = h.count(numbered(keyword, i+1), -1); sizes[i] < 0 {
			return nil, h.badValue(numbered(keyword, i+1), "the size of an axis")
		}
	}
	return sizes, nil
}

// numberType reads BITPIX, or its like for a compressed image.
func (h fitsHeader) numberType(keyword string) (Number, error) {
	switch bits := h.number(keyword, 0); bits {
	case 8:
		return Number{Unsigned, 1, true}, nil
	case 16, 32, 64:
		return Number{Signed, int(bits / 8), true}, nil
	case -32, -64:
		return Number{Floating, int(-bits / 8), true}, nil
	}
	return Number{}, h.badValue(keyword, "8, 16, 32, 64, -32 or -64")
}

// dataBytes is the size of what follows the header, without its padding.
func (h fitsHeader) dataBytes() (int, error) {
	sizes, err := h.sizes("NAXIS")
	if err != nil || len(sizes) == 0 {
		return 0, err
	}
	number, err := h.numberType("BITPIX")
	if err != nil {
		return 0, err
	}
	if h["GROUPS"] == "T" { // random groups, whose NAXIS1 is 0
		sizes = sizes[1:]
	}
	cells := 1.0
	for _, size := range sizes {
		cells *= float64(size)
	}
	bytes := toInt(float64(number.Size) * h.number("GCOUNT", 1) * (h.number("PCOUNT", 0) + cells))
	if bytes < 0 {
		return 0, errors.New("it is damaged: its PCOUNT and GCOUNT give no size")
	}
	return bytes, nil
}
