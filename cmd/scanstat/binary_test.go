//go:build unix

package main

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/scanstat/scanstat/engine"
)

func TestBinary(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the executable")
	}
	binary := filepath.Join(t.TempDir(), "scanstat")
	if output, err := exec.Command("go", "build", "-o", binary, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	t.Run("exit statuses", func(t *testing.T) { testExitStatuses(t, binary) })
	t.Run("Ctrl-C", func(t *testing.T) { testSignal(t, binary, os.Interrupt) })
	t.Run("SIGTERM", func(t *testing.T) { testSignal(t, binary, syscall.SIGTERM) })
	t.Run("reader gone", func(t *testing.T) { testHangup(t, binary) })
	t.Run("shards", func(t *testing.T) { testShards(t, binary) })
	t.Run("job array", func(t *testing.T) { testJobArrayScript(t, binary) })
	t.Run("SIGKILL", func(t *testing.T) { testKillAndResume(t, binary) })
	retuned := buildRetuned(t)
	t.Run("another release", func(t *testing.T) { testAnotherRelease(t, binary, retuned) })
	t.Run("200 kills", func(t *testing.T) { testManyKills(t, retuned) })
	t.Run("full disk", func(t *testing.T) { testFailedCheckpoint(t, binary) })
}

func testExitStatuses(t *testing.T, binary string) {
	for argument, want := range map[string]int{"info": 0, "dist": 2} {
		cmd := exec.Command(binary, argument)
		err := cmd.Run()
		if cmd.ProcessState.ExitCode() != want {
			t.Errorf("%s: %v, want exit status %d", argument, err, want)
		}
	}
}

// Without the hangup this request would run for days, so the deadline only ends a failure.
func testHangup(t *testing.T, binary string) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, binary, "run", "-")
	cmd.Stdin = strings.NewReader(`{"command": "dist", "model": "poisson:1", "region": "20x20", "window": "3x3",
		"at": 18, "method": "montecarlo", "iterations": 1e13, "threads": 1}`)
	stdout, err := cmd.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(cmd.Start(), stdout.Close()); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Wait(); ctx.Err() != nil || err == nil || cmd.ProcessState.ExitCode() == exitBadInput {
		t.Errorf("ended with %v and %v, want it to stop by itself", err, ctx.Err())
	}
}

func testSignal(t *testing.T, binary string, signal os.Signal) {
	t.Parallel()
	// The request is padded beyond a pipe's capacity, so that once it has been
	// written the program is known to be running with its handler in place.
	request := strings.Repeat(" ", 1<<20) + `{"command": "dist", "model": "poisson:1", "region": "20x20", "window": "3x3",
		"at": 18, "method": "montecarlo", "iterations": 1e10, "time_limit": 60, "threads": 1}`
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), binary, "run", "-")
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	stdin, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	if _, err := io.WriteString(stdin, request); err != nil || stdin.Close() != nil {
		t.Fatalf("writing the request: %v", err)
	}
	time.Sleep(time.Second) // the first replicates take under a millisecond
	if err := cmd.Process.Signal(signal); err != nil {
		t.Fatal(err)
	}
	err = cmd.Wait()
	if cmd.ProcessState.ExitCode() != 130 {
		t.Fatalf("%v, want exit status 130; stderr: %s", err, &stderr)
	}
	if rows := decode[engine.DistResult](t, stdout.String()).Rows; len(rows) != 1 || rows[0].Iterations == 0 || rows[0].SF == 0 {
		t.Errorf("got %+v, want a partial estimate", rows)
	}
	if strings.Contains(stderr.String(), "\r") {
		t.Errorf("a progress bar was drawn on a pipe: %q", &stderr)
	}
}
