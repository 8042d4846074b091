package gridfile

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
)

// checkCheapRefusals allows each file a few copies, and far less than what it claims.
func checkCheapRefusals(t *testing.T, refusals []refusal) {
	t.Helper()
	for _, r := range refusals {
		if bytes := allocatedBy(func() { checkRefusals(t, []refusal{r}) }); bytes > uint64(4<<20+32*len(r.text)) {
			t.Errorf("%q: allocated %d bytes", r.want, bytes)
		}
	}
}

func pngClaiming(t *testing.T, side uint32) string {
	picture := []byte(sample(t, "grey8.png"))
	binary.BigEndian.PutUint32(picture[16:], side) // width and height, then the chunk's checksum
	binary.BigEndian.PutUint32(picture[20:], side)
	binary.BigEndian.PutUint32(picture[29:], crc32.ChecksumIEEE(picture[12:29]))
	return string(picture)
}

func tiffClaiming(t *testing.T, side uint32) string {
	picture := []byte(sample(t, "grey16.tif"))
	binary.LittleEndian.PutUint32(picture[18:], side) // the values of the first two tags
	binary.LittleEndian.PutUint32(picture[30:], side)
	return string(picture)
}

func TestVastClaimsAreRefusedBeforeAllocating(t *testing.T) {
	byIndex := Options{Kind: Observations, Coords: []string{"i", "j"}}
	packed := gzipped(t, "1")
	checkCheapRefusals(t, []refusal{
		{pngClaiming(t, 20_000), Options{}, "100 million cells"},
		{pngClaiming(t, 10_000), Options{}, "cut short"},
		{tiffClaiming(t, 20_000), Options{}, "100 million cells"},
		{tiffClaiming(t, 10_000), Options{}, "cut short"},
		{strings.Replace(sample(t, "float64.npy"), "(2, 3), }        ", "(99999, 99999), }", 1), Options{}, "100 million cells"},
		{npyMagic + "\x02\x00\xff\xff\xff\xff{}", Options{}, "unexpected EOF"},
		{"ncols 3000000000\nnrows 4000000000\n1\n", Options{}, "100 million cells"},
		{"i,j,y\n1,1,0\n2,2,0\n99999,99999,0\n", byIndex, "100 million cells"},
		{"i,j,y\n1,1,0\n2,2,0\n9999,9999,0\n", byIndex, "3 rows span a grid of shape [9999 9999]"},
		{"1,2\n3," + strings.Repeat("7", 4*maxFieldBytes), Options{}, "row 2 has a cell of more than 1 MiB"},
		{strings.Repeat("[", 20_000), Options{}, "depth"},
		{"[[[[1]]]]", Options{}, "1 to 3 deep"},
		{packed + strings.Repeat("\x00", 2<<20) + "\x01\x00\x00\x40", Options{}, "too large"}, // states 2^30 + 1 bytes
	})
}

func TestGzipIsMeasuredBeforeItIsHeld(t *testing.T) {
	zeros := []byte(gzipped(t, strings.Repeat("0", 4<<20)) + gzipped(t, "0")) // states only the last byte
	var err error
	if bytes := allocatedBy(func() { _, err = gunzip(zeros, 4<<20) }); !errors.Is(err, ErrTooLarge) || bytes > 1<<20 {
		t.Errorf("got %v after allocating %d bytes", err, bytes)
	}
}

func TestCellsOfTextAreCountedExactly(t *testing.T) {
	for text, separator := range map[string]rune{"1,2,3\n4,5,6\n": ',', "1,2,3,4,,": ',', " 1  2 3\n4 5 6 \n": ' '} {
		if at, past := checkFields(text, separator, 6), checkFields(text, separator, 5); at != nil || !errors.Is(past, raster.ErrTooManyCells) {
			t.Errorf("%q: got %v at the limit and %v past it", text, at, past)
		}
	}
}

func TestGzippedImagesAreJudgedByTheirHeaders(t *testing.T) {
	nifti, zeros := sample(t, "../../raster/testdata/first.nii"), strings.Repeat(gzipped(t, strings.Repeat("\x00", 1<<20)), 64)
	vast := nifti[:42] + strings.Repeat("\xe8\x03", 3) + nifti[48:] // 1000 cells a side
	checkCheapRefusals(t, []refusal{
		{gzipped(t, vast) + zeros, Options{}, "100 million cells"},
		{gzipped(t, nifti) + zeros, Options{}, "far more than its header"},
		{gzipped(t, sample(t, "../../raster/testdata/rice.fits")) + zeros, Options{}, "far more than its header"},
		{gzipped(t, nifti)[:60], Options{}, "cut short"},
	})
}
