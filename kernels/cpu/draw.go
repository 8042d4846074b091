package cpu

import (
	"bytes"

	"github.com/scanstat/scanstat/kernels"
)

const (
	// chunkLines of codes are made and used at a time, so that they stay in the first cache.
	chunkLines = 256
	// drawSlack is how many lines past the cells asked for a draw may overwrite.
	drawSlack = 4 * blockLines
	maxDigits = 3
)

// sampler is a kernels.Sampler with its constants laid out for the routines.
type sampler struct {
	*kernels.Sampler
	params [][]line // one for each stream
	// For alias tables, the taps that turn their indices into a value.
	edges   []line
	offsets []int32
	steps   []int64
}

func newSampler(s *kernels.Sampler, laneBytes int) *sampler {
	prepared := &sampler{Sampler: s}
	switch {
	case s.Ladder != nil:
		prepared.params = [][]line{ladderParams(s.Ladder, laneBytes)}
	case s.Digits != nil:
		var first int32
		for i, table := range s.Digits {
			first += table.First
			prepared.params = append(prepared.params, aliasParams(table))
			prepared.offsets = append(prepared.offsets, int32(i*chunkLines*kernels.LineBytes))
			prepared.steps = append(prepared.steps, int64(table.Step))
		}
		prepared.edges = splat(first, 0)
	default:
		prepared.params = [][]line{normalParams(s.NormalSD)}
	}
	return prepared
}

// drawer draws segments into lanes of type T.
type drawer[T lane] struct {
	*routines
	states  [maxDigits][]line
	codes   []line
	indices []line // a chunk for each digit
	narrow  []line // values before widening
	middle  []line
	flags   []byte
	input   [5]uint32
}

func newDrawer[T lane](r *routines) *drawer[T] {
	d := &drawer[T]{
		routines: r, codes: newLines(chunkLines), indices: newLines(maxDigits * chunkLines),
		narrow: newLines(chunkLines), middle: newLines(2 * chunkLines), flags: make([]byte, chunkLines/blockLines),
	}
	for i := range d.states {
		d.states[i] = newLines(4)
	}
	return d
}

// draw fills the first cells of dst, which has drawSlack more, from the start of a segment.
func (d *drawer[T]) draw(dst []line, cells int, s *sampler, at kernels.Address) {
	for i := range s.params {
		d.input = digitAddress(at, i).Input()
		d.seed(d.states[i], seedConstants, d.input[:])
	}
	codesPerLine := wordsPerLine
	if s.Ladder != nil {
		codesPerLine *= 2
	}
	lanes := lanesOf[T]()
	for done := 0; done < cells*lanes; {
		lines := min(chunkLines, roundUp(cells*lanes-done, blockLines*codesPerLine)/codesPerLine)
		out := dst[done/lanes:][:lines*codesPerLine/lanes]
		chunk := chunk{at: at, first: done, codes: d.codes[:lines], flags: d.flags[:lines/blockLines]}
		switch {
		case s.Ladder != nil:
			d.drawLadder(out, s, &chunk)
		case s.Digits != nil:
			d.drawDigits(d.wordsFor(out, lines), s, &chunk)
		default:
			d.drawNormal(d.wordsFor(out, lines), s, &chunk)
		}
		if s.Ladder == nil && lanes < wordsPerLine {
			d.widen32(out, d.middle[:lines])
		}
		done += lines * codesPerLine
	}
}

// wordsFor returns where lines of 32-bit values go on their way to out.
func (d *drawer[T]) wordsFor(out []line, lines int) []line {
	if lanesOf[T]() == wordsPerLine {
		return out
	}
	return d.middle[:lines]
}

func digitAddress(at kernels.Address, digit int) kernels.Address {
	at.Purpose += kernels.Purpose(digit) * kernels.PerDigit
	return at
}

// chunk is a run of a segment's codes.
type chunk struct {
	at    kernels.Address
	first int // index of its first code in the segment
	codes []line
	flags []byte
}

// nextFlagged lowers the first raised flag and returns its block, or else −1.
func (c *chunk) nextFlagged() int {
	block := bytes.IndexByte(c.flags, 1)
	if block >= 0 {
		c.flags[block] = 0
	}
	return block
}

// refinement returns the bits that settle the chunk's i-th code.
func (c *chunk) refinement(digit, i int) uint64 {
	at := digitAddress(c.at, digit)
	at.Purpose += kernels.Refining
	random, _ := at.Pair(uint32(c.first + i))
	return random
}

func (d *drawer[T]) drawLadder(out []line, s *sampler, c *chunk) {
	n := len(c.codes)
	switch lanesOf[T]() {
	case 64:
		d.ladder8(out, c.codes, d.states[0], s.params[0], c.flags)
	case 32:
		d.ladder16(out, c.codes, d.states[0], s.params[0], c.flags)
	case 16:
		d.ladder16(d.narrow, c.codes, d.states[0], s.params[0], c.flags)
		d.widen16(out, d.narrow[:n])
	default:
		d.ladder16(d.narrow, c.codes, d.states[0], s.params[0], c.flags)
		d.widen16(d.middle, d.narrow[:n])
		d.widen32(out, d.middle[:2*n])
	}
	const perBlock = blockLines * 2 * wordsPerLine
	const ones, signs = 0x0001000100010001, 0x8000800080008000
	escape := s.Ladder.Escape
	escaping := ones * uint64(uint16(escape)^0x8000)
	for block := c.nextFlagged(); block >= 0; block = c.nextFlagged() {
		for w, four := range view[int64](c.codes[block*blockLines:][:blockLines]) {
			// Subtracting borrows into the sign bit of some code if any of the four escapes.
			if raised := uint64(four) ^ signs; (raised-escaping)&^raised&signs == 0 {
				continue
			}
			for k := range 4 {
				if int16(four>>(16*k)) < escape {
					i := block*perBlock + 4*w + k
					view[T](out)[i] = T(s.Ladder.Rest.Pick(c.refinement(0, i)))
				}
			}
		}
	}
}

const wordsPerBlock = blockLines * wordsPerLine

func (d *drawer[T]) drawDigits(out []line, s *sampler, c *chunk) {
	codes := view[uint32](c.codes)
	for digit, table := range s.Digits {
		indices := d.indices[digit*chunkLines:]
		d.alias(indices, c.codes, d.states[digit], s.params[digit], c.flags, table.Entries)
		mask := table.Mask()
		for block := c.nextFlagged(); block >= 0; block = c.nextFlagged() {
			for i := block * wordsPerBlock; i < (block+1)*wordsPerBlock; i++ {
				if code := codes[i]; code^table.Entries[code&mask] <= mask {
					view[uint32](indices)[i] = table.Refine(code, c.refinement(digit, i))
				}
			}
		}
	}
	values := s.Digits[0].Values
	if values == nil {
		d.forLanes(4).scaledTaps(out, d.indices, s.edges, s.offsets, s.steps)
		return
	}
	cells := view[int32](out)
	for i, index := range view[int32](d.indices[:len(out)]) {
		cells[i] = values[index]
	}
}

func (d *drawer[T]) drawNormal(out []line, s *sampler, c *chunk) {
	d.normal(out, c.codes, d.states[0], s.params[0], c.flags)
	codes, cells := view[uint32](c.codes), view[int32](out)
	for block := c.nextFlagged(); block >= 0; block = c.nextFlagged() {
		for i := block * wordsPerBlock; i < (block+1)*wordsPerBlock; i++ {
			if isRadius := i/wordsPerLine%2 == 0; isRadius && codes[i]>>1 < kernels.NormalEscape {
				radius := s.NormalSD * kernels.FarRadius(c.refinement(0, i))
				cells[i], cells[i+wordsPerLine] = kernels.Polar(radius, codes[i+wordsPerLine])
			}
		}
	}
}
