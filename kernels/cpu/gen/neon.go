package main

import (
	"fmt"
	"math/bits"
	"strings"
)

// neon is arm64's vector unit. Go's assembler lacks most of the instructions
// needed, so vector instructions are encoded here and written as words.
type neon struct {
	program
	parameters []string
	text       strings.Builder
	labels     int
}

// address is memory that has yet to be loaded.
type address struct {
	pointer scalar
	offset  int
}

func (m *neon) suffix() string   { return "NEON" }
func (m *neon) vectorBytes() int { return 16 }

func (m *neon) function(name, parameters string, body func()) {
	m.program, m.parameters = program{}, nil
	for parameter := range strings.SplitSeq(parameters, ", ") {
		m.parameters = append(m.parameters, strings.Fields(parameter)[0])
	}
	body()
	fmt.Fprintf(&m.text, "\nTEXT ·%s(SB), NOSPLIT, $0-%d\n%s\tRET\n", name, sliceBytes*len(m.parameters), m.allocate())
}

func (m *neon) assembly() ([]byte, error) {
	return []byte("#include \"textflag.h\"\n" + m.text.String()), nil
}

const sliceBytes = 24

// plain adds an instruction in Go's syntax, with a %d for each register's number.
func (m *neon) plain(format string, operands ...any) {
	m.add(operands, func(numbers []int) string {
		arguments := make([]any, len(numbers))
		for i, number := range numbers {
			arguments[i] = number
		}
		return fmt.Sprintf(format, arguments...)
	})
}

// word adds an instruction whose registers go in the fields Rd, Rn and Rm, and returns Rd.
func (m *neon) word(name string, code uint32, operands ...any) vector {
	for i, o := range operands {
		if at, ok := o.(address); ok {
			operands[i] = m.load(at.pointer, at.offset)
		}
	}
	m.add(operands, func(numbers []int) string {
		var names []string
		for i, number := range numbers {
			code |= uint32(number) << []int{0, 5, 16}[i]
			names = append(names, fmt.Sprint("v", number))
		}
		return fmt.Sprintf("WORD $0x%08x // %s %s", code, name, strings.Join(names, ", "))
	})
	return operands[0]
}

func (m *neon) parameter(name, part string, offset int) scalar {
	for i, parameter := range m.parameters {
		if parameter == name {
			r := m.newRegister(general)
			m.plain(fmt.Sprintf("MOVD %s_%s+%d(FP), R%%d", name, part, i*sliceBytes+offset), r)
			return r
		}
	}
	panic("no parameter " + name)
}

func (m *neon) base(name string) scalar   { return m.parameter(name, "base", 0) }
func (m *neon) length(name string) scalar { return m.parameter(name, "len", 8) }

func (m *neon) advance(pointer scalar, by int) { m.plain(fmt.Sprintf("ADD $%d, R%%d", by), pointer) }

func (m *neon) copyScalar(s scalar) scalar {
	copied := m.newRegister(general)
	m.plain("MOVD R%d, R%d", s, copied)
	return copied
}

func (m *neon) displaced(pointer, offset scalar) scalar {
	sum := m.newRegister(general)
	m.plain("MOVW (R%d), R%d", offset, sum)
	m.plain("ADD R%d, R%d", pointer, sum)
	return sum
}

func (m *neon) repeat(count scalar, step int, body func()) {
	m.labels++
	loop, done := fmt.Sprint("loop", m.labels), fmt.Sprint("done", m.labels)
	take := fmt.Sprintf("SUBS $%d, R%%d", step)
	m.plain(take, count)
	m.plain("BLT " + done)
	m.loop(func() {
		m.plain(loop + ":")
		body()
		m.plain(take, count)
		m.plain("BGE " + loop)
	})
	m.plain(done + ":")
	m.advance(count, step)
}

func (m *neon) newVector() vector                        { return m.newRegister(simd) }
func (m *neon) memory(pointer scalar, offset int) vector { return address{pointer, offset} }

func (m *neon) load(pointer scalar, offset int) vector {
	v := m.newVector()
	m.plain(fmt.Sprintf("FMOVQ %d(R%%d), F%%d", offset), pointer, v)
	return v
}

func (m *neon) store(v vector, pointer scalar, offset int) {
	m.plain(fmt.Sprintf("FMOVQ F%%d, %d(R%%d)", offset), v, pointer)
}

func (m *neon) broadcast(width int, pointer scalar, offset int) vector {
	at, v := m.newRegister(general), m.newVector()
	m.plain(fmt.Sprintf("ADD $%d, R%%d, R%%d", offset), pointer, at)
	m.plain("VLD1R (R%d), [V%d."+map[int]string{2: "H8", 4: "S4", 8: "D2"}[width]+"]", at, v)
	return v
}

func (m *neon) zero() vector { return m.word("movi #0", 0x4F00E400, m.newVector()) }

func (m *neon) copyOf(v vector) vector {
	return m.word("orr", neonEncodings[or].code, m.newVector(), v, v)
}

// size is the field that holds the width of a lane.
func size(width int) uint32 { return map[int]uint32{1: 0, 2: 1, 4: 2, 8: 3}[width] << 22 }

type encoding struct {
	name  string
	code  uint32
	sized bool
}

var neonEncodings = map[operation]encoding{
	add: {"add", 0x4E208400, true}, subtract: {"sub", 0x6E208400, true}, multiply: {"mul", 0x4E209C00, true},
	minimum: {"smin", 0x4E206C00, true}, maximum: {"smax", 0x4E206400, true},
	and: {"and", 0x4E201C00, false}, or: {"orr", 0x4EA01C00, false}, xor: {"eor", 0x6E201C00, false},
	addFloat: {"fadd", 0x4E20D400, false}, multiplyFloat: {"fmul", 0x6E20DC00, false},
	shiftLeft: {"shl", 0x4F005400, false}, shiftRight: {"ushr", 0x6F000400, false}, shiftRightSigned: {"sshr", 0x4F000400, false},
	toFloat: {"scvtf", 0x4E21D800, false}, roundToInt: {"fcvtns", 0x4E21A800, false}, squareRoot: {"fsqrt", 0x6EA1F800, false},
}

func (m *neon) binary(op operation, width int, dst, a, b vector) {
	switch e := neonEncodings[op]; {
	case width == 8 && op == maximum:
		larger := m.word("bsl", 0x6E601C00, m.above(8, a, b), a, b)
		m.binary(or, 4, dst, larger, larger)
	case width == 8 && op == multiply: // from three products of halves
		crossed := m.word("rev64", 0x4EA00800, m.newVector(), b)
		m.binary(multiply, 4, crossed, crossed, a)
		m.word("uaddlp", 0x6EA02800, crossed, crossed)
		lowA, lowB := m.word("xtn", 0x0EA12800, m.newVector(), a), m.word("xtn", 0x0EA12800, m.newVector(), b)
		m.word("shl #32", 0x4F605400, dst, crossed)
		m.word("umlal", 0x2EA08000, dst, lowA, lowB)
	case e.sized:
		m.word(e.name, e.code|size(width), dst, a, b)
	default:
		m.word(e.name, e.code, dst, a, b)
	}
}

func (m *neon) unaryInto(op operation, dst, a vector, count int) {
	switch e := neonEncodings[op]; op {
	case rotateLeft:
		m.unaryInto(shiftLeft, dst, a, count)
		m.word(fmt.Sprint("sri #", 32-count), 0x6F004400|uint32(32+count)<<16, dst, a)
	case shiftLeft:
		m.word(fmt.Sprint(e.name, " #", count), e.code|uint32(32+count)<<16, dst, a)
	case shiftRight, shiftRightSigned:
		m.word(fmt.Sprint(e.name, " #", count), e.code|uint32(64-count)<<16, dst, a)
	default:
		m.word(e.name, e.code, dst, a)
	}
}

func (m *neon) xor3(dst, a, b vector) {
	m.binary(xor, 4, dst, dst, a)
	m.binary(xor, 4, dst, dst, b)
}

const (
	evenLanes = 0x4E001800 // uzp1
	oddLanes  = 0x4E005800 // uzp2
)

func (m *neon) wideProduct(a, multiplier vector) (high, low vector) {
	front := m.word("umull", 0x2EA0C000, m.newVector(), a, multiplier)
	back := m.word("umull2", 0x6EA0C000, m.newVector(), a, multiplier)
	return m.word("uzp2", oddLanes|size(4), m.newVector(), front, back), m.word("uzp1", evenLanes|size(4), m.newVector(), front, back)
}

func (m *neon) above(width int, a, b vector) vector {
	return m.word("cmgt", 0x4E203400|size(width), m.newVector(), a, b)
}

func (m *neon) countAbove(width int, count, a, b vector) {
	m.binary(subtract, width, count, count, m.above(width, a, b))
}

func (m *neon) ifAbove(width int, a, b vector, body func()) {
	m.labels++
	skip := fmt.Sprint("skip", m.labels)
	found, r := m.word("umaxv", 0x6E30A800, m.newVector(), m.above(width, a, b)), m.newRegister(general)
	m.plain("FMOVS F%d, R%d", found, r)
	m.plain("CBZW R%d, "+skip, r)
	body()
	m.plain(skip + ":")
}

func (m *neon) raise(flag scalar) {
	one := m.newRegister(general)
	m.plain("MOVD $1, R%d", one)
	m.plain("MOVB R%d, (R%d)", one, flag)
}

func (m *neon) multiplyAdd(a, b, c vector) vector {
	return m.word("fmla", 0x4E20CC00, m.copyOf(c), a, b)
}

func (m *neon) countBytesAbove(count, first, second, b vector) {
	m.binary(subtract, 1, count, count, m.word("uzp1", evenLanes, m.newVector(), m.above(2, first, b), m.above(2, second, b)))
}

func (m *neon) sortBytes(count vector) vector { return count }

func (m *neon) widen(width int, pointer scalar, offset int) vector {
	half := m.newVector()
	m.plain(fmt.Sprintf("FMOVD %d(R%%d), F%%d", offset), pointer, half)
	return m.word("sxtl", 0x0F00A400|uint32(8*width)<<16, m.newVector(), half)
}

func (m *neon) element(pointer scalar, stride, width int, list scalar, offset int) scalar {
	address := m.newRegister(general)
	m.plain(fmt.Sprintf("%s %d(R%%d), R%%d", map[int]string{2: "MOVHU", 4: "MOVWU"}[width], offset), list, address)
	m.plain(fmt.Sprintf("ADD R%%d<<%d, R%%d, R%%d", bits.TrailingZeros(uint(stride))), address, pointer, address)
	return address
}

func (m *neon) storeScalar(s, pointer scalar) { m.plain("MOVW R%d, (R%d)", s, pointer) }

func (m *neon) prefetch(pointer scalar, offset int) {
	m.plain(fmt.Sprintf("PRFM %d(R%%d), PLDL1KEEP", offset), pointer)
}
