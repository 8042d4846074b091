package gridfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"strings"

	"codeberg.org/sbinet/npyio/npy"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
	"github.com/scanstat/scanstat/engine"
)

const npyMagic = "\x93NUMPY"

// readNPY leaves only the header to npyio, whose reader takes a short file for zeros.
func readNPY(data []byte, _ *Options) (Content, error) {
	const lengthOfVersion2 = 8 // where the header's length stands, which npyio allocates unchecked
	if len(data) < lengthOfVersion2+4 || data[len(npyMagic)] > 1 && int64(binary.LittleEndian.Uint32(data[lengthOfVersion2:])) > int64(len(data)) {
		return Content{}, damaged("a NumPy array", io.ErrUnexpectedEOF)
	}
	rest := bytes.NewBuffer(data)
	reader, err := npy.NewReader(rest)
	if err != nil {
		return Content{}, damaged("a NumPy array", err)
	}
	header, body := reader.Header.Descr, rest.Bytes()
	if len(header.Shape) < 1 || len(header.Shape) > maxAxes {
		return Content{}, fmt.Errorf("it has %d axes, want 1 to %d", len(header.Shape), maxAxes)
	}
	cells, err := raster.CountCells(header.Shape...)
	if err != nil {
		return Content{}, err
	}
	number, known := npyNumber(strings.Trim(header.Type, `'"`))
	if !known {
		return Content{}, fmt.Errorf("its dtype is %.40q, want booleans, integers, or floats of up to 64 bits", header.Type)
	}
	if len(body) != cells*number.Size {
		return Content{}, fmt.Errorf("it has %d bytes of cells, but its shape %v needs %d", len(body), header.Shape, cells*number.Size)
	}
	values := make([]float64, cells)
	for i := range values {
		stored := i
		if header.Fortran {
			stored = raster.ColumnMajorRank(header.Shape, i)
		}
		x, exact := number.Read(body[stored*number.Size:])
		if !exact {
			return Content{}, fmt.Errorf("%s %w", raster.DescribeCell(header.Shape, i), raster.ErrInexact)
		}
		values[i] = x
	}
	return Content{Array: engine.Array{Shape: header.Shape, Values: values}}, nil
}

// npyNumber reads a dtype such as "<f8".
func npyNumber(dtype string) (_ raster.Number, known bool) {
	if len(dtype) != 3 || !strings.Contains("<>|", dtype[:1]) || !strings.Contains(" b1 i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8 ", " "+dtype[1:]+" ") {
		return raster.Number{}, false
	}
	number := raster.Number{Kind: raster.Kind(dtype[1]), Size: int(dtype[2] - '0'), BigEndian: dtype[0] != '<'}
	if dtype[1] == 'b' {
		number.Kind = raster.Unsigned
	}
	return number, true
}
