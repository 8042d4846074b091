package cuda

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/kernels"
)

// image gathers structures that point at each other, to go to the device in one copy.
type image struct {
	base  pointer // 0 while the image is only being measured
	size  int
	bytes []byte
}

// uploadImage calls build twice, since it needs its own address and that needs
// its size. It returns what build does.
func uploadImage(s *session, build func(*image) pointer) pointer {
	var measured image
	build(&measured)
	memory := new(buffer)
	placed := image{base: s.reserve(memory, measured.size), bytes: make([]byte, measured.size)}
	root := build(&placed)
	upload(s, memory, placed.bytes...)
	return root
}

// put adds values and returns their address, which is null if there are none.
func put[T any](im *image, values ...T) pointer {
	if len(values) == 0 {
		return 0
	}
	raw, start := bytesOf(values), im.size
	im.size += ceilDiv(len(raw), wordBytes) * wordBytes
	if im.base != 0 {
		copy(im.bytes[start:], raw)
	}
	return im.base + pointer(start)
}

func (im *image) plan(plan *kernels.Plan) pointer {
	layout := planLayout{
		seed: plan.Seed, field: plan.Field, lanes: plan.Lanes(), center: centerOf(plan),
		levels: put(im, plan.Levels...), levelCount: len(plan.Levels),
	}
	if sparse := plan.Sparse; sparse != nil {
		window := plan.Window
		layout.sparse = sparseLayout{
			stretch: sparse.Stretch, gapScale: sparse.GapScale, values: im.choice(sparse.Values),
			window: window.Shape, weights: put(im, window.Weights...), heaviest: slices.Max(window.Weights),
		}
	} else {
		layout.cells = im.sampler(plan.Cells, mostGuideBits)
	}
	if plan.Patch != nil {
		layout.patch = im.patch(plan)
	}
	if plan.Importance != nil {
		layout.importance = im.importance(plan)
	}
	return put(im, layout)
}

// centerOf returns what the device's maxima lack. Sparse sums use no lanes.
func centerOf(plan *kernels.Plan) int64 {
	if plan.Sparse != nil {
		return 0
	}
	return plan.Center
}

func (im *image) choice(choice kernels.Choice) choiceLayout {
	return choiceLayout{values: put(im, choice.Values...), cuts: put(im, choice.Cuts...), cutCount: len(choice.Cuts)}
}

func (im *image) sampler(sampler *kernels.Sampler, guideBits int) pointer {
	layout := samplerLayout{digitCount: len(sampler.Digits), normalSD: float64(sampler.NormalSD)}
	if ladder := sampler.Ladder; ladder != nil {
		var rungs []int32
		for _, rung := range ladder.Rungs {
			rungs = append(rungs, int32(rung))
		}
		layout.ladder = ladderLayout{
			guide: put(im, guideOf(ladder, guideBits)...), guideBits: guideBits, rungs: put(im, append(rungs, math.MaxInt16)...),
			base: int(ladder.Base), escape: int(ladder.Escape), rest: im.choice(ladder.Rest),
		}
	}
	for i, table := range sampler.Digits {
		layout.digits[i] = aliasLayout{
			entries: put(im, table.Entries...), fractions: put(im, table.Fractions...), values: put(im, table.Values...),
			mask: int(table.Mask()), first: int(table.First), step: int(table.Step),
		}
	}
	return put(im, layout)
}

func (im *image) patch(plan *kernels.Plan) patchLayout {
	patch := plan.Patch
	var segments []patchSegmentLayout
	for _, group := range patch.Groups {
		sampler, first := im.sampler(group.Sampler, patchGuideBits(patch)), 0
		for cells := range slices.Chunk(placesOf(group.Cells, patch.Shape), kernels.SegmentCells) {
			segments = append(segments, patchSegmentLayout{
				sampler: sampler, cells: put(im, cells...), count: len(cells),
				firstInGroup: first, groupCells: len(group.Cells), weight: group.Weight, offset: group.Offset,
			})
			first += len(cells)
		}
	}
	placing := plan.Placing()
	layout := patchLayout{
		shape: patch.Shape, places: placing.Choices, middle: placing.Middle, skipped: placing.Skipped,
		segments: put(im, segments...), segmentCount: len(segments),
	}
	if r := patch.Rejection; r != nil {
		layout.tilt, layout.chances = r.Tilt, put(im, r.Chances...)
	}
	if p := patch.Projection; p != nil {
		layout.sd, layout.squaredNorm, layout.level = p.SD, p.SquaredNorm, im.choice(p.Level)
	}
	return layout
}

// placesOf returns the coordinates of cells, which spares the device two divisions for each.
func placesOf(cells []int32, shape kernels.Shape) [][3]int32 {
	places := make([][3]int32, len(cells))
	for i, cell := range cells {
		at := shape.Place(int(cell))
		places[i] = [3]int32{int32(at[0]), int32(at[1]), int32(at[2])}
	}
	return places
}

func (im *image) importance(plan *kernels.Plan) importanceLayout {
	layout := importanceLayout{steps: put(im, plan.Importance.Steps...), parts: 1}
	for axis, positions := range slices.Backward(new(plan.Positions())[:]) {
		if plan.Importance.Halved[axis] {
			layout.halves[axis], layout.partStrides[axis] = positions/2, layout.parts
			layout.parts *= 2
		}
	}
	return layout
}
