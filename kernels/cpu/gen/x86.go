package main

import (
	"bytes"
	"fmt"
	"math/bits"
	"strings"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
	avox86 "github.com/mmcloughlin/avo/x86"
)

// x86 is AVX2 or AVX-512, through avo.
type x86 struct {
	c      *build.Context
	name   string
	bytes  int
	labels int
	// minusOne is all ones, in AVX-512.
	minusOne vector
}

func newX86(name string, vectorBytes int) *x86 {
	return &x86{c: build.NewContext(), name: name, bytes: vectorBytes}
}

func (m *x86) suffix() string   { return m.name }
func (m *x86) vectorBytes() int { return m.bytes }
func (m *x86) is512() bool      { return m.bytes == 64 }

func (m *x86) function(name, parameters string, body func()) {
	m.c.Function(name)
	m.c.Attributes(attr.NOSPLIT)
	m.c.SignatureExpr("func(" + strings.ReplaceAll(parameters, "line", "[8]uint64") + ")")
	if m.is512() {
		ones := m.zero()
		m.minusOne = m.emit(avox86.VPTERNLOGD, 0xFF, ones, ones, ones)
	}
	body()
	m.c.VZEROUPPER()
	m.c.RET()
}

func (m *x86) assembly() ([]byte, error) {
	file, err := m.c.Result()
	if err != nil {
		return nil, err
	}
	if err := pass.Compile.Execute(file); err != nil {
		return nil, err
	}
	text, err := printer.NewGoAsm(printer.Config{}).Print(file)
	_, text, _ = bytes.Cut(text, []byte("\n\n")) // avo's banner
	return text, err
}

func (m *x86) base(name string) scalar   { return m.c.Load(m.c.Param(name).Base(), m.c.GP64()) }
func (m *x86) length(name string) scalar { return m.c.Load(m.c.Param(name).Len(), m.c.GP64()) }

func (m *x86) advance(pointer scalar, by int) { m.c.ADDQ(operand.I32(by), pointer.(reg.Register)) }

func (m *x86) copyScalar(s scalar) scalar {
	copied := m.c.GP64()
	m.c.MOVQ(s.(reg.Register), copied)
	return copied
}

func (m *x86) displaced(pointer, offset scalar) scalar {
	sum := m.c.GP64()
	m.c.MOVLQSX(at(offset, 0), sum)
	m.c.ADDQ(pointer.(reg.Register), sum)
	return sum
}

func (m *x86) repeat(count scalar, step int, body func()) {
	m.labels++
	loop, done := fmt.Sprint("loop", m.labels), fmt.Sprint("done", m.labels)
	n := count.(reg.Register)
	m.c.SUBQ(operand.U8(step), n)
	m.c.JL(operand.LabelRef(done))
	m.c.Label(loop)
	body()
	m.c.SUBQ(operand.U8(step), n)
	m.c.JGE(operand.LabelRef(loop))
	m.c.Label(done)
	m.c.ADDQ(operand.U8(step), n)
}

func at(pointer scalar, offset int) operand.Mem {
	if indexed, ok := pointer.(operand.Mem); ok {
		return indexed.Offset(offset)
	}
	return operand.Mem{Base: pointer.(reg.Register), Disp: offset}
}

// instruction builds one instruction from operands in Go's order, destination last.
type instruction func(...operand.Op) (*ir.Instruction, error)

// The same for the few that avo declares with a fixed number of operands.
func two(f func(a, b operand.Op) (*ir.Instruction, error)) instruction {
	return func(ops ...operand.Op) (*ir.Instruction, error) { return f(ops[0], ops[1]) }
}

func three(f func(a, b, c operand.Op) (*ir.Instruction, error)) instruction {
	return func(ops ...operand.Op) (*ir.Instruction, error) { return f(ops[0], ops[1], ops[2]) }
}

// emit adds an instruction and returns its destination.
func (m *x86) emit(build instruction, operands ...any) vector {
	ops := make([]operand.Op, len(operands))
	for i, o := range operands {
		if immediate, ok := o.(int); ok {
			o = operand.U8(immediate)
		}
		ops[i] = o.(operand.Op)
	}
	built, err := build(ops...)
	if err != nil {
		panic(fmt.Sprint(err, operands))
	}
	m.c.Instruction(built)
	return operands[len(operands)-1]
}

// either picks the instruction of AVX2 or that of AVX-512.
func (m *x86) either(avx2, avx512 instruction) instruction {
	if m.is512() {
		return avx512
	}
	return avx2
}

func (m *x86) newVector() vector {
	if m.is512() {
		return m.c.ZMM()
	}
	return m.c.YMM()
}

func (m *x86) memory(pointer scalar, offset int) vector { return at(pointer, offset) }

func (m *x86) load(pointer scalar, offset int) vector {
	return m.emit(m.either(two(avox86.VMOVDQU), avox86.VMOVDQU64), at(pointer, offset), m.newVector())
}

func (m *x86) store(v vector, pointer scalar, offset int) {
	m.emit(m.either(two(avox86.VMOVDQU), avox86.VMOVDQU64), v, at(pointer, offset))
}

// byWidth holds an instruction for each width of lane that has one.
type byWidth map[int]instruction

func (m *x86) broadcast(width int, pointer scalar, offset int) vector {
	broadcasts := byWidth{2: avox86.VPBROADCASTW, 4: avox86.VPBROADCASTD, 8: avox86.VPBROADCASTQ}
	return m.emit(broadcasts[width], at(pointer, offset), m.newVector())
}

func (m *x86) zero() vector {
	v := m.newVector()
	m.binary(xor, 4, v, v, v)
	return v
}

func (m *x86) copyOf(v vector) vector { return m.emit(avox86.VMOVAPS, v, m.newVector()) }

var x86Binary = map[operation]byWidth{
	add:           {1: avox86.VPADDB, 2: avox86.VPADDW, 4: avox86.VPADDD, 8: avox86.VPADDQ},
	subtract:      {1: avox86.VPSUBB, 2: avox86.VPSUBW, 4: avox86.VPSUBD, 8: avox86.VPSUBQ},
	multiply:      {2: avox86.VPMULLW, 4: avox86.VPMULLD, 8: avox86.VPMULLQ},
	minimum:       {2: avox86.VPMINSW, 4: avox86.VPMINSD},
	maximum:       {1: avox86.VPMAXSB, 2: avox86.VPMAXSW, 4: avox86.VPMAXSD, 8: avox86.VPMAXSQ},
	and:           {4: avox86.VANDPS},
	or:            {4: avox86.VORPS},
	xor:           {4: avox86.VXORPS},
	addFloat:      {4: avox86.VADDPS},
	multiplyFloat: {4: avox86.VMULPS},
}

func (m *x86) binary(op operation, width int, dst, a, b vector) {
	switch lacking := width == 8 && !m.is512(); {
	case lacking && op == maximum:
		m.c.VPBLENDVB(m.above(8, a, b).(operand.Op), a.(operand.Op), b.(operand.Op), dst.(operand.Op))
	case lacking && op == multiply: // from three products of halves
		crossed := m.emit(avox86.VPMULLD, a, m.emit(avox86.VPSHUFD, swapHalves, b, m.newVector()), m.newVector())
		m.emit(avox86.VPADDD, m.emit(avox86.VPSHUFD, swapHalves, crossed, m.newVector()), crossed, crossed)
		m.emit(avox86.VPSLLQ, 32, crossed, crossed)
		m.emit(avox86.VPADDQ, m.emit(avox86.VPMULUDQ, b, a, m.newVector()), crossed, dst)
	default:
		m.emit(x86Binary[op][width], b, a, dst)
	}
}

// swapHalves is the shuffle that exchanges the halves of each 64-bit lane.
const swapHalves = 0xB1

func (m *x86) unaryInto(op operation, dst, a vector, count int) {
	shifts := map[operation]instruction{
		shiftLeft: avox86.VPSLLD, shiftRight: avox86.VPSRLD, shiftRightSigned: avox86.VPSRAD, rotateLeft: avox86.VPROLD,
	}
	plain := map[operation]instruction{toFloat: avox86.VCVTDQ2PS, roundToInt: avox86.VCVTPS2DQ, squareRoot: avox86.VSQRTPS}
	switch {
	case op == rotateLeft && !m.is512():
		m.binary(or, 4, dst, m.emit(avox86.VPSLLD, count, a, m.newVector()), m.emit(avox86.VPSRLD, 32-count, a, m.newVector()))
	case shifts[op] != nil:
		m.emit(shifts[op], count, a, dst)
	default:
		m.emit(plain[op], a, dst)
	}
}

func (m *x86) xor3(dst, a, b vector) {
	if m.is512() {
		m.emit(avox86.VPTERNLOGD, 0x96, b, a, dst)
		return
	}
	m.binary(xor, 4, dst, dst, m.emit(avox86.VXORPS, b, a, m.newVector()))
}

func (m *x86) wideProduct(a, multiplier vector) (high, low vector) {
	even := m.emit(avox86.VPMULUDQ, multiplier, a, m.newVector())
	odd := m.emit(avox86.VPMULUDQ, multiplier, m.emit(avox86.VPSRLQ, 32, a, m.newVector()), m.newVector())
	// In each four lanes, even holds low0 high0 low2 high2, and odd the rest.
	front := m.emit(avox86.VPUNPCKLDQ, odd, even, m.newVector())
	back := m.emit(avox86.VPUNPCKHDQ, odd, even, m.newVector())
	return m.emit(avox86.VPUNPCKHQDQ, back, front, m.newVector()), m.emit(avox86.VPUNPCKLQDQ, back, front, m.newVector())
}

// above returns where a > b: a mask register in AVX-512, and lanes of −1 in AVX2.
func (m *x86) above(width int, a, b vector) any {
	compares := byWidth{1: avox86.VPCMPGTB, 2: avox86.VPCMPGTW, 4: avox86.VPCMPGTD, 8: avox86.VPCMPGTQ}
	if m.is512() {
		return m.emit(compares[width], b, a, m.c.K())
	}
	return m.emit(compares[width], b, a, m.newVector())
}

// countWhere adds 1 to the lanes that a result of above picks.
func (m *x86) countWhere(width int, count vector, picked any) {
	if m.is512() {
		m.emit(x86Binary[subtract][width], m.minusOne, count, picked, count)
	} else {
		m.binary(subtract, width, count, count, picked)
	}
}

func (m *x86) countAbove(width int, count, a, b vector) {
	m.countWhere(width, count, m.above(width, a, b))
}

func (m *x86) countBytesAbove(count, first, second, b vector) {
	low, high := m.above(2, first, b), m.above(2, second, b)
	if m.is512() {
		m.countWhere(1, count, m.emit(three(avox86.KUNPCKDQ), low, high, low))
	} else {
		m.countWhere(1, count, m.emit(avox86.VPACKSSWB, high, low, low))
	}
}

// sortBytes undoes how AVX2's packing interleaves the halves of its operands.
func (m *x86) sortBytes(count vector) vector {
	if m.is512() {
		return count
	}
	return m.emit(avox86.VPERMQ, 0xD8, count, m.newVector())
}

func (m *x86) ifAbove(width int, a, b vector, body func()) {
	m.labels++
	skip, above := fmt.Sprint("skip", m.labels), m.above(width, a, b)
	m.emit(m.either(two(avox86.VPTEST), two(avox86.KORTESTQ)), above, above)
	m.c.JEQ(operand.LabelRef(skip))
	body()
	m.c.Label(skip)
}

func (m *x86) raise(flag scalar) { m.c.MOVB(operand.U8(1), at(flag, 0)) }

func (m *x86) multiplyAdd(a, b, c vector) vector { return m.emit(avox86.VFMADD213PS, c, b, a) }

func (m *x86) widen(width int, pointer scalar, offset int) vector {
	return m.emit(byWidth{2: avox86.VPMOVSXWD, 4: avox86.VPMOVSXDQ}[width], at(pointer, offset), m.newVector())
}

func (m *x86) gather(table scalar, indices vector) vector {
	entries, dst := operand.Mem{Base: table.(reg.Register), Index: indices.(reg.Register), Scale: 4}, m.zero()
	if m.is512() {
		all := m.c.K()
		m.c.KXNORW(reg.K0, reg.K0, all)
		return m.emit(three(avox86.VPGATHERDD), entries, all, dst)
	}
	m.emit(three(avox86.VPGATHERDD), m.emit(avox86.VPCMPEQD, dst, dst, m.newVector()), entries, dst)
	return dst
}

func (m *x86) element(pointer scalar, stride, width int, list scalar, offset int) scalar {
	const largestScale = 8
	address := m.c.GP64()
	if width == 2 {
		m.c.MOVWQZX(at(list, offset), address)
	} else {
		m.c.MOVLQZX(at(list, offset), address)
	}
	if stride > largestScale {
		m.c.SHLQ(operand.U8(bits.TrailingZeros(uint(stride))), address)
		stride = 1
	}
	return operand.Mem{Base: pointer.(reg.Register), Index: address, Scale: uint8(stride)}
}

func (m *x86) storeScalar(s, pointer scalar) { m.c.MOVL(s.(reg.GP).As32(), at(pointer, 0)) }

func (m *x86) prefetch(pointer scalar, offset int) { m.c.PREFETCHT0(at(pointer, offset)) }
