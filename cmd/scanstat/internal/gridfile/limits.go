package gridfile

import (
	"fmt"
	"strings"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
)

// The limits are stated in docs/files.md.
const (
	// MaxBytes is the size of the largest file, before and after decompression.
	MaxBytes      = 1 << 30
	maxAxes       = raster.MaxAxes
	maxCells      = raster.MaxCells
	maxFieldBytes = 1 << 20

	// A long table may leave any part of a small grid unlisted, but not of a large one.
	smallGridCells = 1_000_000
	maxCellsPerRow = 100

	maxWorkbookBytes = 256 << 20
	maxSheetCells    = 10_000_000
	maxSheetRows     = 1 << 20 // this and the next are Excel's
	maxSheetColumns  = 1 << 14
	maxXMLDepth      = 64
)

// ErrTooLarge refuses a file of more than MaxBytes.
var ErrTooLarge = fmt.Errorf("a file may hold at most %d GiB, also when decompressed", MaxBytes>>30)

// checkFields refuses a table of more than most cells, or with an overlong one, at no cost in memory.
func checkFields(text string, separator rune, most int) error {
	if len(text) >= most && countFields(text, separator) > most {
		return raster.ErrTooManyCells
	}
	for start := 0; len(text)-start > maxFieldBytes; {
		end := strings.LastIndexAny(text[start:][:maxFieldBytes+1], string(separator)+"\n")
		if end < 0 {
			return fmt.Errorf("row %d has a cell of more than %d MiB", 1+strings.Count(text[:start], "\n"), maxFieldBytes>>20)
		}
		start += end + 1
	}
	return nil
}

// countFields is an upper bound on the cells.
func countFields(text string, separator rune) int {
	if separator == ' ' {
		return countWords(text)
	}
	return strings.Count(text, string(separator)) + strings.Count(strings.TrimSuffix(text, "\n"), "\n") + 1
}

// countWords counts the runs of bytes above the space.
func countWords(text string) (words int) {
	previous := byte(' ')
	for i := range len(text) {
		if text[i] > ' ' && previous <= ' ' {
			words++
		}
		previous = text[i]
	}
	return words
}

// CheckJSON refuses JSON of too many numbers, before it is parsed.
func CheckJSON(text string) error {
	if strings.Count(text, ",") >= maxCells {
		return raster.ErrTooManyCells
	}
	return nil
}
