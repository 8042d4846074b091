package cuda

import "github.com/scanstat/scanstat/kernels"

// These are the structures of device/layout.h, field for field. The package runs
// kernels only where an int has 8 bytes.

const (
	wordBytes = 8 // of a field here, and of a count or a maximum
	maxDigits = 3
)

type choiceLayout struct {
	values, cuts pointer
	cutCount     int
}

type ladderLayout struct {
	guide        pointer
	guideBits    int
	rungs        pointer
	base, escape int
	rest         choiceLayout
}

type aliasLayout struct {
	entries, fractions, values pointer
	mask, first, step          int
}

type samplerLayout struct {
	ladder     ladderLayout
	digitCount int
	digits     [maxDigits]aliasLayout
	normalSD   float64
}

type patchSegmentLayout struct {
	sampler, cells                  pointer
	count, firstInGroup, groupCells int
	weight, offset                  int64
}

type patchLayout struct {
	shape, places   kernels.Shape
	middle, skipped kernels.Shape
	segments        pointer
	segmentCount    int
	tilt            float64
	chances         pointer
	sd, squaredNorm float64
	level           choiceLayout
}

type importanceLayout struct {
	steps               pointer
	parts               int
	halves, partStrides kernels.Shape
}

type sparseLayout struct {
	stretch  int
	gapScale float64
	values   choiceLayout
	window   kernels.Shape
	weights  pointer
	heaviest int64
}

type planLayout struct {
	seed       uint64
	field      kernels.Shape
	lanes      int
	center     int64
	levels     pointer
	levelCount int
	cells      pointer
	patch      patchLayout
	importance importanceLayout
	sparse     sparseLayout
}

type boxLayout struct{ origin, positions, cells kernels.Shape }

type fieldSegmentLayout struct{ number, first, count int }

type tapLayout struct {
	offset      int
	coefficient int64
}

type scanLayout struct {
	tile, table, prefix       kernels.Shape
	loadAxis                  kernels.Shape
	loadStep, sumsInLoad, run int
	groupAxis                 kernels.Shape
	taps                      pointer
	tapCount                  int
}
