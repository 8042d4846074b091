package correlation

import "github.com/scanstat/scanstat/kernels"

// Beyond returns those cells of a filtered field that lie a filter's extent apart, and so
// are independent, even across the ends of an axis that wraps.
func (f Field) Beyond(filter kernels.Shape) Field {
	if filter.Cells() == 1 {
		return f
	}
	apart := Field{}
	for axis, length := range f.Shape {
		apart.Shape[axis] = max(1, length/filter[axis])
	}
	apart.Values = make([]float64, apart.Shape.Cells())
	for i := range apart.Values {
		at := apart.Shape.Place(i)
		apart.Values[i] = f.Values[f.Shape.Index(kernels.Shape{at[0] * filter[0], at[1] * filter[1], at[2] * filter[2]})]
	}
	return apart
}

// blocks returns the field of the sums of 2 cells a side. An odd cell at the end of an axis is left out.
func (f *Field) blocks() Field {
	coarse := Field{Counts: f.Counts}
	for axis, length := range f.Shape {
		coarse.Shape[axis] = max(1, length/2)
	}
	coarse.Values = f.sumInto(coarse.Shape, f.Values)
	coarse.Sizes = f.sumInto(coarse.Shape, f.Sizes)
	coarse.Means = f.sumInto(coarse.Shape, f.Means)
	return coarse
}

func (f *Field) sumInto(blocks kernels.Shape, cells []float64) []float64 {
	if cells == nil {
		return nil
	}
	sums := make([]float64, blocks.Cells())
	columns := min(f.Shape[2], 2*blocks[2])
	for a := range min(f.Shape[0], 2*blocks[0]) {
		for b := range min(f.Shape[1], 2*blocks[1]) {
			into := sums[blocks.Index(kernels.Shape{a / 2, b / 2, 0}):]
			for c, x := range cells[f.Shape.Index(kernels.Shape{a, b, 0}):][:columns] {
				into[c/2] += x
			}
		}
	}
	return sums
}
