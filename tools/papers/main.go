// Papers recomputes the published tables that scanstat's methods come from, and the
// study of power by the shapes of the window and the cluster. It uses only the public API.
//
//	go run ./tools/papers [-quick] [-out build/papers]
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
)

// precision is how closely the simulated values are computed.
type precision struct {
	relError   float64 // of a table's tails, and of a test's size
	replicates int64   // for each power
	stride     int     // between the cluster's chances, in hundredths
}

var (
	full  = precision{relError: 0.003, replicates: 8192, stride: 1}
	quick = precision{relError: 0.05, replicates: 1024, stride: 5}
)

const seed int64 = 1

func main() {
	directory := flag.String("out", "build/papers", "the `directory` to write to")
	isQuick := flag.Bool("quick", false, "compute roughly, for a trial")
	flag.Parse()
	e := full
	if *isQuick {
		e = quick
	}
	if err := run(*directory, e); err != nil {
		fmt.Fprintln(os.Stderr, "papers:", err)
		os.Exit(1)
	}
}

func run(directory string, e precision) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := os.MkdirAll(directory, 0o755); err != nil {
		return err
	}
	if err := writeTables(ctx, directory, e); err != nil {
		return err
	}
	if err := writePowerStudy(ctx, directory, e); err != nil {
		return err
	}
	fmt.Println("The tables and figures are in", directory)
	return nil
}
