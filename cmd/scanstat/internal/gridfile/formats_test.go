package gridfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// sample returns a file that testdata/make.py wrote. The expected values are those in that script.
func sample(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func gzipped(t testing.TB, text string) string {
	t.Helper()
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	if _, err := io.WriteString(writer, text); errors.Join(err, writer.Close()) != nil {
		t.Fatal(err)
	}
	return packed.String()
}

const esriHeader = "NCOLS 3\r\nnrows  2\r\nxllcorner 0.5\r\nyllcorner 0\r\ncellsize 10\r\n"

func TestFormats(t *testing.T) {
	whole, gap, mask := matrix(3, 4, 0, 2, 1, 7, 3), matrix(3, 4, na, 2, 1, 7, 3), matrix(3, 1, 0, 0, 0, 1, 1)
	checkReadings(t, []reading{
		{text: sample(t, "float64.npy"), want: whole},
		{text: sample(t, "fortran-big-int16.npy"), want: whole},
		{text: sample(t, "fortran-3-axes.npy"), want: engine.Array{Shape: []int{2, 3, 2}, Values: []float64{-6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5}}},
		{text: sample(t, "bool.npy"), want: mask},
		{text: sample(t, "nan-float32.npy"), options: observed, want: gap},
		{text: sample(t, "float64.npy"), options: points, want: whole},
		{text: sample(t, "grey8.png"), want: whole},
		{text: sample(t, "grey16.png"), want: whole},
		{text: sample(t, "grey-as-rgb.png"), want: whole},
		{text: sample(t, "transparent.png"), options: observed, want: gap},
		{text: sample(t, "bilevel.png"), want: mask},
		{text: sample(t, "black-white.png"), options: Options{Kind: Mask}, want: mask},
		{text: sample(t, "black-white.png"), want: matrix(3, 255, 0, 0, 0, 255, 255)},
		{text: sample(t, "white-is-zero.tif"), options: Options{Kind: Mask}, want: mask},
		{text: sample(t, "float.tif"), want: whole},
		{text: sample(t, "pages.tif"), want: engine.Array{Shape: []int{2, 2, 3}, Values: []float64{4, 0, 2, 1, 7, 3, 4, 0, 2, 1, 7, 3}}},
		{text: sample(t, "lzw.tif"), want: whole},
		{text: sample(t, "grey16.tif"), want: whole},
		{text: sample(t, "no-data.tif"), options: observed, want: gap},
		{text: esriHeader + "4 0\n2 1 7 3,0\n", want: whole},
		{text: esriHeader + "4 -9999 2\n1 7 3\n", options: observed, want: gap},
		{text: esriHeader + "NODATA_value -3.40282346e+38\n4 -3.4028235e+38 2\n1 7 3\n", options: observed, want: gap},
		{text: gzipped(t, "4,0,2\n") + gzipped(t, "1,7,3\n"), want: whole},
		{text: gzipped(t, sample(t, "float64.npy")), want: whole},
		{text: sample(t, "sheets.xlsx"), options: Options{Kind: Observations, Sheet: "counts"}, want: matrix(3, 4, na, 2, 1, 7, 3.125), warning: "title"},
		{text: sample(t, "shared-texts.xlsx"), options: Options{Kind: Points, Sheet: "Events", Coords: []string{"x", "Onset"}}, want: matrix(2, 1.234, 2, 2.5, 31.5)},
		{text: sample(t, "sheets.xlsx"), options: Options{Kind: Points, Sheet: "3"}, want: matrix(2, 5, 2, 6, 31.5)},
	})
}

func TestFormatsRefuse(t *testing.T) {
	array, book, packed := sample(t, "float64.npy"), sample(t, "sheets.xlsx"), gzipped(t, "1,2\n3,4\n")
	checkRefusals(t, []refusal{
		{array[:len(array)-1], Options{}, "has 47 bytes of cells"},
		{array[:20], Options{}, "cannot be read as a NumPy array"},
		{array, Options{Value: "y"}, "--value does not apply"},
		{sample(t, "complex.npy"), Options{}, "<c16"},
		{sample(t, "nan-float32.npy"), Options{Kind: Mask}, "row 1, column 2 is NaN"},
		{sample(t, "fortran-3-axes.npy"), points, "a row for each point"},
		{sample(t, "red.png"), Options{}, "row 1, column 1 is coloured"},
		{sample(t, "grey8.png")[:50], Options{}, "cannot be read as a PNG"},
		{sample(t, "frames.png"), Options{}, "animated"},
		{sample(t, "float.tif"), points, "a row for each point"},
		{sample(t, "float.tif"), Options{HDU: "1"}, "not a FITS file, so --hdu 1 does not apply"},
		{esriHeader + "4 0 2\n1 7\n", Options{}, "5 cells, but its header states 2 rows of 3"},
		{esriHeader + "4 0 2\n1 x 3\n", Options{}, `row 2, column 2 of the grid is "x"`},
		{packed[:len(packed)-6], Options{}, "damaged gzip"},
		{book, Options{Scope: "baseline="}, "--sheet baseline=NAME"},
		{book, Options{Sheet: "Cases"}, `only "Sheet", "Counts"`},
		{book, Options{Sheet: "Formula"}, `row 1, column 2 is "": its formula was never computed`},
		{sample(t, "shared-texts.xlsx"), Options{Sheet: "Formula"}, `row 1, column 2 is "0": its formula was never computed`},
		{"\xd0\xcf\x11\xe0", Options{Sheet: "1"}, "xls or encrypted"},
		{"1,2\n", Options{Sheet: "1"}, "not an xlsx"},
	})
}
