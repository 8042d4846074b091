package main

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// sharedSymbol is the kernels' one array in shared memory. See device/platform.h.
const sharedSymbol = "block_memory"

var (
	operandText = regexp.MustCompile(`\{[^}]*\}|[^,\s]+`)
	register    = regexp.MustCompile(`^%?([a-z]\w*)$`)
	floatBits   = regexp.MustCompile(`^0[fd]([0-9A-F]+)$`)
	addressText = regexp.MustCompile(`^\[([^+]+)(?:\+(-?\d+))?\]$`)
	parameter   = regexp.MustCompile(`^\w+_param_(\d+)$`)

	specialOperands = map[string]string{
		"%tid.x": "running.thread", "%ntid.x": "running.threads", "%ctaid.x": "running.block", sharedSymbol: "shared_start",
	}
)

// splitOperands keeps a vector, which is in braces, as one operand.
func splitOperands(text string) []string { return operandText.FindAllString(text, -1) }

// elements returns the operands in a vector, or else the operand itself.
func elements(operand string) []string { return splitOperands(strings.Trim(operand, "{}")) }

// instruction reads and writes operands. It keeps the first error.
type instruction struct {
	operands []string
	err      error
}

func (in *instruction) fail(format string, values ...any) string {
	if in.err == nil {
		in.err = fmt.Errorf(format, values...)
	}
	return ""
}

// bits returns the C++ for an operand's bits.
func (in *instruction) bits(operand string) string {
	if special, known := specialOperands[operand]; known {
		return special
	}
	if name := register.FindStringSubmatch(operand); name != nil {
		return variableOf(name[1])
	}
	if digits := floatBits.FindStringSubmatch(operand); digits != nil {
		return "0x" + digits[1] + "ull"
	}
	if n, err := strconv.ParseInt(operand, 0, 64); err == nil {
		return fmt.Sprintf("%dull", uint64(n))
	}
	if n, err := strconv.ParseUint(strings.TrimSuffix(operand, "U"), 0, 64); err == nil {
		return fmt.Sprintf("%dull", n)
	}
	return in.fail("unknown operand %s", operand)
}

// read returns an operand's value as a type. A register that is wider loses its high bits.
func (in *instruction) read(operand, kind string) string {
	if isFloat(kind) {
		return fmt.Sprintf("as_%s(%s)", kind, in.bits(operand))
	}
	return fmt.Sprintf("%s(%s)", kind, in.bits(operand))
}

// write stores a value of a type. In a register that is wider, a signed one is extended by its sign.
func (in *instruction) write(operand, kind, value string) string {
	if isFloat(kind) {
		return fmt.Sprintf("%s = bits_of(%s(%s));", in.bits(operand), kind, value)
	}
	return fmt.Sprintf("%s = %s(%s);", in.bits(operand), kind, value)
}

// address returns the C++ for a pointer to so many bytes in a state space.
func (in *instruction) address(operand, space string, bytes int) string {
	parts := addressText.FindStringSubmatch(operand)
	if parts == nil {
		return in.fail("unknown address %s", operand)
	}
	base, offset := parts[1], "0"
	if parts[2] != "" {
		offset = parts[2]
	}
	switch space {
	case ".param":
		number := parameter.FindStringSubmatch(base)
		if number == nil {
			return in.fail("unknown parameter %s", base)
		}
		return fmt.Sprintf("((char *)arguments[%s] + %s)", number[1], offset)
	case ".shared":
		return fmt.Sprintf("in_shared(%s + %s, %d)", in.bits(base), offset, bytes)
	}
	return fmt.Sprintf("in_global(%s + %s, %d)", in.bits(base), offset, bytes)
}

// variableOf keeps a register, such as %f32, from hiding a type.
func variableOf(register string) string { return "reg_" + register }

func isFloat(kind string) bool { return kind[0] == 'f' }

// widthOf returns the bits of a type such as u32.
func widthOf(kind string) int {
	width, _ := strconv.Atoi(kind[1:])
	return width
}
