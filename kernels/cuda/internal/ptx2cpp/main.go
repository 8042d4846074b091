// Command ptx2cpp translates PTX to C++, an instruction a statement, so that the
// stand-in driver can run what a GPU would be given.
//
//	ptx2cpp FILE.ptx... >kernels.cpp
//
// It knows only the PTX that clang writes for these kernels, and anything else is
// an error. The output includes testdata/ptx/machine.h.
package main

import (
	"fmt"
	"os"
	"strings"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "ptx2cpp:", err)
		os.Exit(1)
	}
}

func run(paths []string) error {
	var out strings.Builder
	out.WriteString("#include \"machine.h\"\n")
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		code, err := translateModule(string(text))
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		out.WriteString(code)
	}
	_, err := os.Stdout.WriteString(out.String())
	return err
}
