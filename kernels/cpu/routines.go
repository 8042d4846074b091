package cpu

import (
	"math/bits"

	"github.com/scanstat/scanstat/kernels"
)

// routines are the inner loops of one instruction set. Their specifications,
// with what each argument holds, are the functions of goRoutines. The assembly
// checks no bounds.
type routines struct {
	seed     func(state, constants []line, input []uint32)
	bits     func(codes, state []line)
	ladder8  drawRoutine
	ladder16 drawRoutine
	normal   drawRoutine
	alias    aliasRoutine
	widen16  func(dst, src []line)
	widen32  func(dst, src []line)
	rows     rowRoutines
	reals    realRoutines
	widths   [4]laneRoutines // for lanes of 1, 2, 4 and 8 bytes
	zones    [4]zoneRoutines // likewise, but not for bytes
	meshes   [4]meshRoutines // the same

	// Those of a Batch.
	ladders   func(dst, codes []line, rows [][kernels.RunCells]int32, offsets []int32, flags []byte)
	exceeding func(counts, src []line, limits, plus, minus []int32)
}

// A drawRoutine turns the stream's next len(codes) lines, whole blocks, into
// values. It sets a block's flag to 1 if the block has a code that needs
// refining, and only then is the block sure to be left in codes.
type drawRoutine func(dst, codes, state, params []line, flags []byte)

// An aliasRoutine is a drawRoutine with a table.
type aliasRoutine func(dst, codes, state, params []line, flags []byte, entries []uint32)

// blockLines is how many lines of codes make a block.
const blockLines = 4

type laneRoutines struct {
	prefix     func(dst, src, above []line)
	total      func(dst, src []line)
	plainTaps  func(dst, src, edges []line, plus, minus []int32)
	scaledTaps func(dst, src, edges []line, offsets []int32, coefficients []int64) // not for bytes
	count      func(counts, levels, src []line)
}

func (r *routines) forLanes(laneBytes int) *laneRoutines {
	return &r.widths[bits.TrailingZeros(uint(laneBytes))]
}

var goRoutines = routines{
	seed: seedGo, bits: bitsGo,
	ladder8: ladderGo[int8], ladder16: ladderGo[int16], normal: normalGo, alias: aliasWith(bitsGo),
	widen16: widenGo[int16, int32], widen32: widenGo[int32, int64], rows: goRows, reals: goReals,
	widths:  [4]laneRoutines{goLanes[int8](), goLanes[int16](), goLanes[int32](), goLanes[int64]()},
	ladders: laddersGo, exceeding: exceedingGo,
	zones:  [4]zoneRoutines{{}, goZones[int16](), goZones[int32](), goZones[int64]()},
	meshes: [4]meshRoutines{{}, goMeshes[int16](), goMeshes[int32](), goMeshes[int64]()},
}

func goLanes[T lane]() laneRoutines {
	return laneRoutines{prefixGo[T], totalGo[T], plainTapsGo[T], scaledTapsGo[T], countGo[T]}
}
