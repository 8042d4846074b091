package raster

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

type reader func([]byte) (Image, error)

var readers = map[string]reader{
	".tif":  func(data []byte) (Image, error) { return ReadTIFF(data, math.NaN()) },
	".fits": func(data []byte) (Image, error) { return ReadFITS(data, "", "--hdu") },
	".nii":  ReadNIfTI,
}

// sample returns a file that testdata/make.py wrote.
func sample(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func samples(t testing.TB, extension string) (all [][]byte) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join("testdata", "*"+extension))
	if len(paths) == 0 {
		t.Fatalf("no sample ends in %s", extension)
	}
	for _, path := range paths {
		all = append(all, sample(t, filepath.Base(path)))
	}
	return all
}

func TestACutFileIsRefusedUnlessItsCellsAreWhole(t *testing.T) {
	for extension, read := range readers {
		for _, data := range samples(t, extension) {
			whole, err := read(data)
			if err != nil {
				t.Fatal(err)
			}
			for size := 9; size < len(data); size += 1 + len(data)/1000 {
				got, err := read(data[:size:size])
				switch {
				case err == nil && fmt.Sprint(got.Values) == fmt.Sprint(whole.Values):
				case err != nil && strings.Contains(err.Error(), "cut short"):
				default:
					t.Fatalf("%s of %d bytes, cut to %d: got %v, %v", extension, len(data), size, got.Values, err)
				}
			}
		}
	}
}

// withTags sets some of the tags of a small little-endian TIFF to one number each.
func withTags(data []byte, values map[int]int) []byte {
	const long, entrySize = 4, 12
	data = slices.Clone(data)
	start := binary.LittleEndian.Uint32(data[4:])
	for entry := range slices.Chunk(data[start+2:][:entrySize*binary.LittleEndian.Uint16(data[start:])], entrySize) {
		if value, found := values[int(binary.LittleEndian.Uint16(entry))]; found {
			binary.LittleEndian.PutUint16(entry[2:], long)
			binary.LittleEndian.PutUint32(entry[8:], uint32(value))
		}
	}
	return data
}

func withCards(data []byte, values map[string]int) []byte {
	data = slices.Clone(data)
	for keyword, value := range values {
		copy(data[bytes.LastIndex(data, fmt.Appendf(nil, "%-8s=", keyword))+10:], fmt.Sprintf("%20d", value))
	}
	return data
}

func withSides(nifti []byte, side uint16) []byte {
	nifti = slices.Clone(nifti)
	for axis := range 3 {
		binary.LittleEndian.PutUint16(nifti[niftiLayouts[0].dim+2+2*axis:], side)
	}
	return nifti
}

func TestVastClaimsAndBombsAreRefusedCheaply(t *testing.T) {
	var zeros bytes.Buffer
	writer := zlib.NewWriter(&zeros)
	_, _ = writer.Write(make([]byte, 16<<20)) // a Buffer cannot fail
	_ = writer.Close()
	deflated, plain := sample(t, "deflate.tif"), sample(t, "plain.tif")
	bomb := append(withTags(deflated, map[int]int{tagStripOffsets: len(deflated), tagStripByteCounts: zeros.Len()}), zeros.Bytes()...)
	square := func(side int) map[int]int { return map[int]int{tagWidth: side, tagHeight: side, tagRowsPerStrip: side} }
	loop := slices.Clone(plain)
	copy(loop[10+12*int(loop[8]):], loop[4:8])

	for _, c := range []struct {
		extension string
		data      []byte
		want      string
	}{
		{".tif", bomb, "expands to more than the 60 bytes"},
		{".tif", withTags(deflated, square(10_000)), "expands to 60 bytes, and its cells need 100000000"},
		{".tif", withTags(plain, square(10_000)), "cut short"},
		{".tif", withTags(plain, square(1<<31-1)), "100 million cells"},
		{".tif", withTags(plain, map[int]int{tagHeight: 1e7}), "1 strips or tiles"},
		{".tif", loop, "loop"},
		{".fits", withCards(sample(t, "sky.fits"), map[string]int{"NAXIS1": 10_000, "NAXIS2": 10_000}), "cut short"},
		{".fits", withCards(sample(t, "sky.fits"), map[string]int{"NAXIS1": 1 << 62, "NAXIS2": 1 << 62}), "100 million cells"},
		{".fits", withCards(sample(t, "rice.fits"), map[string]int{"ZNAXIS1": 1e7, "ZTILE1": 1e7}), "cut short"},
		{".fits", withCards(sample(t, "rice.fits"), map[string]int{"ZNAXIS2": 1e7}), "it has 6 tiles"},
		{".nii", withSides(sample(t, "first.nii"), 400), "cut short"},
		{".nii", withSides(sample(t, "first.nii"), 30_000), "100 million cells"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := readers[c.extension](c.data)
		runtime.ReadMemStats(&after)
		if allocated := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), c.want) || allocated > 1<<20 {
			t.Errorf("%s: got %v after allocating %d bytes, want %q", c.extension, err, allocated, c.want)
		}
	}
}

// fuzz wants an error of one line, or cells that fit their shape and coordinates that the engine takes. Nothing may panic.
func fuzz(f *testing.F, extension string) {
	for _, data := range samples(f, extension) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		SkipStated(bufio.NewReader(bytes.NewReader(data)))
		m, err := readers[extension](data)
		if err != nil {
			if strings.Contains(err.Error(), "\n") {
				t.Errorf("got %q, want one line", err)
			}
			return
		}
		cells, err := CountCells(m.Shape...)
		if err != nil || cells != len(m.Values) || len(m.Shape) < 1 || len(m.Shape) > MaxAxes {
			t.Fatalf("read %d cells in the shape %v", len(m.Values), m.Shape)
		}
		// With no window, the engine stops once it has checked the coordinates.
		_, err = engine.Test(t.Context(), engine.Request{Data: engine.Array{Shape: m.Shape, Values: m.Values}, Coordinates: m.Coordinates})
		if err != nil && strings.HasPrefix(err.Error(), "coordinates") {
			t.Error(err)
		}
	})
}

func FuzzTIFF(f *testing.F)  { fuzz(f, ".tif") }
func FuzzFITS(f *testing.F)  { fuzz(f, ".fits") }
func FuzzNIfTI(f *testing.F) { fuzz(f, ".nii") }
