package raster

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine"
)

// niftiLayout is where a version of the header keeps its fields, by the names of nifti1.h and nifti2.h.
type niftiLayout struct {
	size, dimSize, realSize, codeSize, unitsSize int // in bytes
	voxOffsetKind                                Kind

	magic, datatype, dim, pixdim, voxOffset, sclSlope, xyztUnits, qformCode, quatern, srow int
}

var niftiLayouts = []niftiLayout{
	{
		size: 348, dimSize: 2, realSize: 4, codeSize: 2, unitsSize: 1, voxOffsetKind: Floating,
		magic: 344, datatype: 70, dim: 40, pixdim: 76, voxOffset: 108, sclSlope: 112, xyztUnits: 123, qformCode: 252, quatern: 256, srow: 280,
	},
	{
		size: 540, dimSize: 8, realSize: 8, codeSize: 4, unitsSize: 4, voxOffsetKind: Signed,
		magic: 4, datatype: 12, dim: 16, pixdim: 104, voxOffset: 168, sclSlope: 176, xyztUnits: 500, qformCode: 344, quatern: 352, srow: 400,
	},
}

var niftiNumbers = map[int]Number{
	2: {Kind: Unsigned, Size: 1}, 512: {Kind: Unsigned, Size: 2}, 768: {Kind: Unsigned, Size: 4}, 1280: {Kind: Unsigned, Size: 8},
	256: {Kind: Signed, Size: 1}, 4: {Kind: Signed, Size: 2}, 8: {Kind: Signed, Size: 4}, 1024: {Kind: Signed, Size: 8},
	16: {Kind: Floating, Size: 4}, 64: {Kind: Floating, Size: 8},
}

type niftiHeader struct {
	niftiLayout
	data      []byte
	bigEndian bool
}

// findNIfTIHeader goes by the first field, which is the header's size.
func findNIfTIHeader(data []byte) (niftiHeader, bool) {
	for _, layout := range niftiLayouts {
		for _, bigEndian := range []bool{false, true} {
			h := niftiHeader{layout, data, bigEndian}
			if len(data) >= 4 && h.integer(0, 4) == layout.size {
				return h, true
			}
		}
	}
	return niftiHeader{}, false
}

func (h niftiHeader) integer(offset, size int) int {
	return toInt(Number{Signed, size, h.bigEndian}.at(h.data[offset:], 0))
}

func (h niftiHeader) reals(offset, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = Number{Floating, h.realSize, h.bigEndian}.at(h.data[offset:], i)
	}
	return values
}

// IsNIfTI reports whether a file starts as NIfTI-1 or NIfTI-2 does.
func IsNIfTI(data []byte) bool {
	_, found := findNIfTIHeader(data)
	return found
}

// ReadNIfTI reads a .nii file. The axes are i, j and k, of which the file stores i fastest.
func ReadNIfTI(data []byte) (Image, error) {
	h, found := findNIfTIHeader(data)
	if !found {
		return Image{}, errors.New("it is not a NIfTI image")
	}
	if _, err := section(data, "its header", 0, h.size); err != nil {
		return Image{}, err
	}
	if !bytes.HasPrefix(data[h.magic:], []byte("n+")) {
		return Image{}, errors.New("it is the header of a .hdr and .img pair, want one .nii file")
	}
	shape, err := h.shape()
	if err != nil {
		return Image{}, err
	}
	cells, err := CountCells(shape...)
	if err != nil {
		return Image{}, err
	}
	kept, err := keptAxes(shape)
	if err != nil {
		return Image{}, err
	}
	number, known := niftiNumbers[h.integer(h.datatype, 2)]
	if !known {
		return Image{}, fmt.Errorf("its datatype is %d, want integers, float32 or float64, and not colours or complex numbers", h.integer(h.datatype, 2))
	}
	number.BigEndian = h.bigEndian
	body, err := section(data, fmt.Sprintf("cells of shape %v", shape), h.cellsOffset(), cells*number.Size)
	if err != nil {
		return Image{}, err
	}

	m, scaling := Image{Shape: pick(shape, kept), Values: make([]float64, cells)}, h.scaling()
	for i := range m.Values {
		if m.Values[i], err = scaling.apply(number.Read(body[ColumnMajorRank(m.Shape, i)*number.Size:])); err != nil {
			return Image{}, err
		}
	}
	m.noteScaling(scaling)
	m.setCoordinates(kept, h.coordinates(len(shape))...)
	return m, nil
}

func (h niftiHeader) shape() ([]int, error) {
	const mostAxes = 7
	axes := h.integer(h.dim, h.dimSize)
	if axes < 1 || axes > mostAxes {
		return nil, fmt.Errorf("it is damaged: its number of axes is not from 1 to %d", mostAxes)
	}
	shape := make([]int, axes)
	for axis := range shape {
		shape[axis] = h.integer(h.dim+(axis+1)*h.dimSize, h.dimSize)
	}
	if slices.Min(shape) < 0 {
		return nil, errors.New("it is damaged: an axis has a negative size")
	}
	return shape, nil
}

// cellsOffset is never within the header, or the four bytes after it that announce extensions.
func (h niftiHeader) cellsOffset() int {
	offset := toInt(Number{h.voxOffsetKind, h.realSize, h.bigEndian}.at(h.data[h.voxOffset:], 0))
	if offset < 0 {
		return offset
	}
	return max(offset, h.size+4)
}

// scaling takes a slope of 0 or NaN for none, as the standard and nibabel do.
func (h niftiHeader) scaling() scaling {
	s, stated := unscaled(), h.reals(h.sclSlope, 2)
	if slope := stated[0]; slope != 0 && !math.IsNaN(slope) && !math.IsInf(slope, 0) {
		s.scale, s.offset = slope, stated[1]
	}
	return s
}

// coordinates follows the sform, or else the qform. A file with neither has no place in the world.
func (h niftiHeader) coordinates(axes int) (coordinates []engine.Coordinate) {
	var affine []float64 // 3 rows of 4
	switch sformCode := h.qformCode + h.codeSize; {
	case h.integer(sformCode, h.codeSize) > 0:
		affine = h.reals(h.srow, 12)
	case h.integer(h.qformCode, h.codeSize) > 0:
		affine = h.qform()
	default:
		return nil
	}
	const spaceBits = 7
	unit := map[int]string{1: "m", 2: "mm", 3: "um"}[h.integer(h.xyztUnits, h.unitsSize)&spaceBits]
	for i, name := range []string{"x", "y", "z"} {
		row, steps := affine[4*i:], make([]float64, axes)
		copy(steps, row[:3])
		coordinates = append(coordinates, engine.Coordinate{Name: name, Unit: unit, Start: row[3], Steps: steps})
	}
	return coordinates
}

// qform scales the axes by pixdim, turns them by the unit quaternion (a, b, c, d), and shifts them.
func (h niftiHeader) qform() []float64 {
	stated, pixdim := h.reals(h.quatern, 6), h.reals(h.pixdim, 4)
	b, c, d, shift := stated[0], stated[1], stated[2], stated[3:]
	// A half turn has a = 0, and the square root would magnify the rounding of b, c and d.
	rounding := 3 * map[int]float64{4: 0x1p-23, 8: 0x1p-52}[h.realSize]
	a, squared := 0.0, 1-b*b-c*c-d*d
	if math.Abs(squared) >= rounding {
		a = math.Sqrt(squared) // NaN if this is no rotation
	}
	di, dj, dk := math.Abs(pixdim[1]), math.Abs(pixdim[2]), math.Abs(pixdim[3])
	if pixdim[0] < 0 { // the axes are left-handed
		dk = -dk
	}
	return []float64{
		(a*a + b*b - c*c - d*d) * di, 2 * (b*c - a*d) * dj, 2 * (b*d + a*c) * dk, shift[0],
		2 * (b*c + a*d) * di, (a*a + c*c - b*b - d*d) * dj, 2 * (c*d - a*b) * dk, shift[1],
		2 * (b*d - a*c) * di, 2 * (c*d + a*b) * dj, (a*a + d*d - b*b - c*c) * dk, shift[2],
	}
}
