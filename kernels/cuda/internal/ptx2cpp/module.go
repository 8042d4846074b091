package main

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

var (
	entryLine = regexp.MustCompile(`^\.visible \.entry (\w+)\($`)
	// Outside a body, these lines change nothing that a thread computes.
	inertLine = regexp.MustCompile(`^(|\)|\.(version|target|maxntid|minnctapersm) .*|\.address_size 64|\.param \.[uf]64 \w+,?|` +
		`\.extern \.shared \.align 16 \.b8 ` + sharedSymbol + `\[\];)$`)
	// A body is made of braces, labels, and statements that end in a semicolon.
	bodyItem    = regexp.MustCompile(`^\s*([{}]|\$\w+:|[^;]+;)`)
	declaration = regexp.MustCompile(`^\.reg \.(pred|[bsuf](?:16|32|64))\s+%?(\w+)(?:<(\d+)>)?;$`)
	statement   = regexp.MustCompile(`^(?:@(!?%\w+)\s+)?([a-z][\w.]*)\s*(.*);$`)
)

// translateModule returns a C++ function for each kernel.
func translateModule(text string) (string, error) {
	var out strings.Builder
	var current *kernel
	for i, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(line, "//")
		line = strings.TrimSpace(line)
		var err error
		switch entry := entryLine.FindStringSubmatch(line); {
		case current != nil && (current.depth > 0 || line == "{"):
			err = current.addLine(i+1, line)
			if current.depth == 0 {
				out.WriteString(current.function())
				current = nil
			}
		case entry != nil && current == nil:
			current = &kernel{name: entry[1]}
		case !inertLine.MatchString(line):
			err = errors.New("unknown directive")
		}
		if err != nil {
			return "", fmt.Errorf("line %d: %s: %w", i+1, line, err)
		}
	}
	if current != nil {
		return "", fmt.Errorf("%s does not end", current.name)
	}
	return out.String(), nil
}

// kernel is an entry point, as far as it has been read.
type kernel struct {
	name  string
	code  strings.Builder
	depth int // of braces
	runs  []straightRun
	inRun bool
}

// straightRun is instructions with no label or branch among them, which are counted together.
type straightRun struct{ line, instructions int }

func (k *kernel) addLine(number int, line string) error {
	for line != "" {
		item := bodyItem.FindStringSubmatch(line)
		if item == nil {
			return errors.New("unknown syntax")
		}
		if err := k.addItem(number, item[1]); err != nil {
			return err
		}
		line = line[len(item[0]):]
	}
	return nil
}

func (k *kernel) addItem(line int, item string) error {
	switch {
	case item == "{":
		k.depth++
		k.code.WriteString("{\n")
	case item == "}":
		k.depth--
		k.code.WriteString("}\n")
	case strings.HasSuffix(item, ":"):
		k.inRun = false
		k.code.WriteString(item[1:] + ";\n")
	case item == `.pragma "nounroll";`:
	case declaration.MatchString(item):
		parts := declaration.FindStringSubmatch(item)
		return k.declare(parts[1], parts[2], parts[3])
	case statement.MatchString(item):
		parts := statement.FindStringSubmatch(item)
		return k.addInstruction(line, parts[1], parts[2], parts[3])
	default:
		return errors.New("unknown directive")
	}
	return nil
}

// declare makes a register, or so many numbered ones. Whatever its type, a register holds bits.
func (k *kernel) declare(kind, name, count string) error {
	if kind != "pred" {
		kind = "b" + kind[1:]
	}
	if count == "" {
		fmt.Fprintf(&k.code, "%s %s = %[1]s(unwritten);\n", kind, variableOf(name))
		return nil
	}
	n, err := strconv.Atoi(count)
	for i := range n {
		fmt.Fprintf(&k.code, "%s %s%d = %[1]s(unwritten);\n", kind, variableOf(name), i)
	}
	return err
}

func (k *kernel) addInstruction(line int, guard, opcode, operands string) error {
	code, err := translateInstruction(opcode, splitOperands(operands))
	if err != nil {
		return err
	}
	if !k.inRun {
		fmt.Fprintf(&k.code, "passes[%d]++;\n", len(k.runs))
		k.runs = append(k.runs, straightRun{line: line})
	}
	k.runs[len(k.runs)-1].instructions++
	k.inRun = !strings.HasPrefix(opcode, "bra") && opcode != "ret"
	if guard != "" {
		negation, predicate, _ := strings.Cut(guard, "%")
		code = fmt.Sprintf("if (%s%s) { %s }", negation, variableOf(predicate), code)
	}
	k.code.WriteString(code + "\n")
	return nil
}

func (k *kernel) function() string {
	var runs strings.Builder
	for _, r := range k.runs {
		fmt.Fprintf(&runs, "{%d, %d}, ", r.line, r.instructions)
	}
	return fmt.Sprintf("static void %s(void **arguments, uint32_t *passes) %sTRANSLATED(%[1]s, %[3]s)\n", k.name, &k.code, &runs)
}
