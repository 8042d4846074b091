package main

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// formula is an instruction that sets its first operand from the others, as in
// NVIDIA's Parallel Thread Execution ISA.
type formula struct {
	opcode string // a pattern, whose last part is the type of the operands
	value  string // C++, in which $1 is the first source, and $1:u32 is it as another type
	result string // the type of the value, if it is another
}

const (
	integer = `\.[su](16|32|64)`
	untyped = `\.b(16|32|64)`
	float   = `\.f(32|64)`
	logical = `(\.pred|` + untyped + `)`
	number  = `(` + integer + `|` + float + `)`
	anyType = `(` + number + `|` + untyped + `)`
	// Floating-point arithmetic must name its rounding, or a driver may fuse it.
	exact = `(` + integer + `|\.rn` + float + `)`
)

var formulas = []formula{
	{opcode: `mov(\.pred|` + anyType + `)`, value: "$1"},
	{opcode: `selp` + anyType, value: "$3:pred ? $1 : $2"},
	{opcode: `cvta(\.to)?\.global\.u64`, value: "$1"},
	{opcode: `cvta\.shared\.u64`, value: "$1 + shared_window()"},
	{opcode: `cvta\.to\.shared\.u64`, value: "$1 - shared_window()"},

	{opcode: `add` + exact, value: "$1 + $2"},
	{opcode: `sub` + exact, value: "$1 - $2"},
	{opcode: `mul(\.lo` + integer + `|\.rn` + float + `)`, value: "$1 * $2"},
	{opcode: `mul\.hi` + integer, value: "high_half($1, $2)"},
	{opcode: `mul\.wide\.[su](16|32)`, value: "s64($1) * $2", result: "s64"},
	{opcode: `mad\.lo` + integer, value: "$1 * $2 + $3"},
	{opcode: `mad\.wide\.[su]32`, value: "s64($1) * $2 + $3:s64", result: "s64"},
	{opcode: `div` + integer, value: "$1 / divisor($2)"},
	{opcode: `rem` + integer, value: "$1 % divisor($2)"},
	{opcode: `neg` + number, value: "-$1"},
	{opcode: `abs\.s(16|32|64)`, value: "$1 < 0 ? -$1 : $1"},
	{opcode: `min` + integer, value: "$1 < $2 ? $1 : $2"},
	{opcode: `max` + integer, value: "$1 > $2 ? $1 : $2"},

	{opcode: `div\.rn` + float, value: "$1 / $2"},
	{opcode: `rcp\.rn` + float, value: "1 / $1"},
	{opcode: `fma\.rn` + float, value: "std::fma($1, $2, $3)"},
	{opcode: `sqrt\.rn` + float, value: "std::sqrt($1)"},
	{opcode: `abs` + float, value: "std::fabs($1)"},
	{opcode: `min` + float, value: "least($1, $2)"},
	{opcode: `max` + float, value: "-least(-$1, -$2)"},

	{opcode: `and` + logical, value: "$1 & $2"},
	{opcode: `or` + logical, value: "$1 | $2"},
	{opcode: `xor` + logical, value: "$1 ^ $2"},
	{opcode: `not` + untyped, value: "~$1"},
	{opcode: `not\.pred`, value: "!$1"},
	{opcode: `lop3\.b32`, value: "by_truth_table($1, $2, $3, $4)"},
	{opcode: `shl` + untyped, value: "shift_left($1, $2:u32)"},
	{opcode: `shr(` + untyped + `|` + integer + `)`, value: "shift_right($1, $2:u32)"},
	{opcode: `shf\.l\.wrap\.b32`, value: "join($1, $2) << $3 % 32 >> 32"},
	{opcode: `shf\.r\.wrap\.b32`, value: "join($1, $2) >> $3 % 32"},
	{opcode: `bfe\.[su](32|64)`, value: "bit_field($1, $2:u8, $3:u8)"},
	{opcode: `bfi\.b(32|64)`, value: "with_bit_field($1, $2, $3:u8, $4:u8)"},
	{opcode: `prmt\.b32`, value: "permute(join($1, $2), $3)"},
	{opcode: `popc\.b(32|64)`, value: "__builtin_popcountll($1)", result: "u32"},
	{opcode: `clz\.b(32|64)`, value: "leading_zeros($1)", result: "u32"},

	// A comparison with NaN is false, unless its name ends in u.
	{opcode: `setp\.eq` + anyType, value: "$1 == $2", result: "pred"},
	{opcode: `setp\.(ne(` + untyped + `|` + integer + `)|neu` + float + `)`, value: "$1 != $2", result: "pred"},
	{opcode: `setp\.lt` + number, value: "$1 < $2", result: "pred"},
	{opcode: `setp\.le` + number, value: "$1 <= $2", result: "pred"},
	{opcode: `setp\.gt` + number, value: "$1 > $2", result: "pred"},
	{opcode: `setp\.ge` + number, value: "$1 >= $2", result: "pred"},
	{opcode: `setp\.ltu` + float, value: "!($1 >= $2)", result: "pred"},
	{opcode: `setp\.leu` + float, value: "!($1 > $2)", result: "pred"},
	{opcode: `setp\.gtu` + float, value: "!($1 <= $2)", result: "pred"},
	{opcode: `setp\.geu` + float, value: "!($1 < $2)", result: "pred"},

	{opcode: `shfl\.sync\.idx\.b32`, value: "shuffle($1, $2, $3, $4)"},
	{opcode: `vote\.sync\.ballot\.b32`, value: "ballot($1:pred, $2)"},
}

// conversions give the value of cvt, by its rounding and by whether each of its types is floating-point.
var conversions = map[conversion]string{
	{}:                                  "%[2]s",
	{toFloat: true, fromFloat: true}:    "%[2]s",
	{rounding: ".rn", toFloat: true}:    "%[2]s",
	{".rn", true, true}:                 "%[2]s",
	{".rni", true, true}:                "std::nearbyint(%[2]s)",
	{".rzi", true, true}:                "std::trunc(%[2]s)",
	{".rmi", true, true}:                "std::floor(%[2]s)",
	{".rpi", true, true}:                "std::ceil(%[2]s)",
	{rounding: ".rni", fromFloat: true}: "saturate<%[1]s>(std::nearbyint(%[2]s))",
	{rounding: ".rzi", fromFloat: true}: "saturate<%[1]s>(%[2]s)",
}

type conversion struct {
	rounding           string
	toFloat, fromFloat bool
}

var (
	formulaOpcodes = func() (patterns []*regexp.Regexp) {
		for _, f := range formulas {
			patterns = append(patterns, regexp.MustCompile("^"+f.opcode+"$"))
		}
		return patterns
	}()
	source           = regexp.MustCompile(`\$(\d)(?::(\w+))?`)
	conversionOpcode = regexp.MustCompile(`^cvt(\.r[a-z]+)?\.([suf]\d+)\.([suf]\d+)$`)
	memoryOpcode     = regexp.MustCompile(`^(ld|st)(\.global|\.shared|\.param)?(?:\.nc)?(?:\.v[24])?\.([bsuf]\d+)$`)
	atomicOpcode     = regexp.MustCompile(`^atom(\.global|\.shared)?\.(add|min|max|or)\.([bsu](?:32|64))$`)
	packingOpcode    = regexp.MustCompile(`^mov\.b(32|64)$`)
)

// translateInstruction returns the C++ statements that do what an instruction does.
func translateInstruction(opcode string, operands []string) (string, error) {
	in := &instruction{operands: operands}
	code := in.translate(opcode)
	return code, in.err
}

func (in *instruction) translate(opcode string) string {
	switch whole := strings.Join(append([]string{opcode}, in.operands...), " "); {
	case whole == "ret":
		return "return;"
	case whole == "bar.sync 0":
		return "meet_block();"
	case whole == "bar.warp.sync -1":
		return "meet_warp(Meeting::sync, 0);"
	case (opcode == "bra" || opcode == "bra.uni") && in.has(1):
		return "goto " + strings.TrimPrefix(in.operands[0], "$") + ";"
	case packingOpcode.MatchString(opcode) && strings.Contains(whole, "{") && in.has(2):
		return in.pack(typeOf(opcode))
	}
	if parts := conversionOpcode.FindStringSubmatch(opcode); parts != nil && in.has(2) {
		return in.convert(parts[1], parts[2], parts[3])
	}
	if parts := memoryOpcode.FindStringSubmatch(opcode); parts != nil && in.has(2) {
		return in.access(parts[1] == "ld", parts[2], parts[3])
	}
	if parts := atomicOpcode.FindStringSubmatch(opcode); parts != nil && in.has(3) {
		kind := parts[3]
		at := in.address(in.operands[1], parts[1], widthOf(kind)/8)
		return in.write(in.operands[0], kind, fmt.Sprintf("atomic_%s((%s *)%s, %s)", parts[2], kind, at, in.read(in.operands[2], kind)))
	}
	if i := slices.IndexFunc(formulaOpcodes, func(pattern *regexp.Regexp) bool { return pattern.MatchString(opcode) }); i >= 0 {
		return in.compute(formulas[i], typeOf(opcode))
	}
	in.err = cmp.Or(in.err, errors.New("unknown instruction"))
	return ""
}

func typeOf(opcode string) string { return opcode[strings.LastIndex(opcode, ".")+1:] }

// has demands so many operands.
func (in *instruction) has(count int) bool {
	if len(in.operands) != count {
		in.fail("it has %d operands, want %d", len(in.operands), count)
	}
	return len(in.operands) == count
}

func (in *instruction) compute(f formula, kind string) string {
	sources := 0
	for _, parts := range source.FindAllStringSubmatch(f.value, -1) {
		sources = max(sources, int(parts[1][0]-'0'))
	}
	if !in.has(1 + sources) {
		return ""
	}
	value := source.ReplaceAllStringFunc(f.value, func(text string) string {
		parts := source.FindStringSubmatch(text)
		return in.read(in.operands[parts[1][0]-'0'], cmp.Or(parts[2], kind))
	})
	return in.write(in.operands[0], cmp.Or(f.result, kind), value)
}

func (in *instruction) convert(rounding, to, from string) string {
	value, known := conversions[conversion{rounding, isFloat(to), isFloat(from)}]
	if !known {
		return in.fail("unknown conversion")
	}
	return in.write(in.operands[0], to, fmt.Sprintf(value, to, in.read(in.operands[1], from)))
}

// access loads or stores a value or a vector, which must be aligned as a whole.
func (in *instruction) access(loads bool, space, kind string) string {
	address, values := in.operands[0], elements(in.operands[1])
	if loads {
		address, values = in.operands[1], elements(in.operands[0])
	}
	code := fmt.Sprintf("{ auto *at = (%s *)%s;", kind, in.address(address, space, len(values)*widthOf(kind)/8))
	for i, value := range values {
		element := fmt.Sprintf("at[%d]", i)
		if loads {
			code += in.write(value, kind, element)
		} else {
			code += fmt.Sprintf("%s = %s;", element, in.read(value, kind))
		}
	}
	return code + " }"
}

// pack joins a vector's elements into a register, or splits one. The low bits come first.
func (in *instruction) pack(kind string) string {
	to, from := elements(in.operands[0]), elements(in.operands[1])
	width := widthOf(kind) / max(len(to), len(from))
	part := "b" + strconv.Itoa(width)
	var pieces []string
	if len(to) == 1 {
		for i, element := range from {
			pieces = append(pieces, fmt.Sprintf("%s(%s) << %d", kind, in.read(element, part), i*width))
		}
		return in.write(to[0], kind, strings.Join(pieces, " | "))
	}
	for i, element := range to {
		pieces = append(pieces, in.write(element, part, fmt.Sprintf("%s >> %d", in.read(from[0], kind), i*width)))
	}
	return strings.Join(pieces, " ")
}
