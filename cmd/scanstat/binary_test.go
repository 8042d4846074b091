package main

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/scanstat/scanstat/engine"
)

func TestBinary(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the executable")
	}
	binary := os.Getenv("SCANSTAT_BINARY") // for a system that has no Go, such as Wine
	if binary == "" {
		binary = filepath.Join(t.TempDir(), executableName)
		if output, err := exec.Command("go", "build", "-o", binary, ".").CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
	}
	t.Run("exit statuses", func(t *testing.T) { testExitStatuses(t, binary) })
	t.Run("reader gone", func(t *testing.T) { testHangup(t, binary) })
	t.Run("shards", func(t *testing.T) { testShards(t, binary) })
	t.Run("killed", func(t *testing.T) { testKillAndResume(t, binary) })
	t.Run("names and line ends", func(t *testing.T) { testNamesAndLineEnds(t, binary) })
	testOnThisSystem(t, binary)
}

// The expected value is what the same cells give from a plainly named file.
func testNamesAndLineEnds(t *testing.T, binary string) {
	const cells, mask = "0,1,0\n5,3,2\n0,0,1\n", "1,1\n1,0\n"
	folder := filepath.Join(t.TempDir(), "Données d'été (2) 疫学")
	in := func(name string) string { return filepath.Join(folder, name) }
	inScratchFolder(t, map[string]string{
		"cells.csv": cells, in("cas à Évry.csv"): "\uFEFF" + strings.ReplaceAll(cells, "\n", "\r\n"),
		"mask.csv": mask, in("fenêtre 1.csv"): strings.ReplaceAll(mask, "\n", "\r\n"),
	})
	const flags = " --model poisson:1 --method montecarlo --iterations 2000 --seed 7 --format csv"
	want := outputOf(t, binary, "test cells.csv --window file:mask.csv"+flags)
	want = strings.Replace(want, "mask.csv", in("fenêtre 1.csv"), 1)
	if strings.Contains(want, "\r") {
		t.Errorf("got %q, want lines that end as on every other system", want)
	}
	for _, arguments := range [][]string{
		append(strings.Fields("test"+flags), in("cas à Évry.csv"), "--window", "file:"+in("fenêtre 1.csv"),
			"--checkpoint", in("état 1.json"), "--plot", in("carte é.svg")),
		{"merge", in("état 1.json"), "--format", "csv"},
	} {
		if got := outcomeOf(t, exec.CommandContext(t.Context(), binary, arguments...)); got.status != exitDone || got.stdout != want {
			t.Errorf("%q: got %+v, want\n%s", arguments, got, want)
		}
	}
	assertMentions(t, svgText(t, in("carte é.svg")), "observed")
	assertMentions(t, outcomeOf(t, exec.CommandContext(t.Context(), binary, "merge", "été.json")).stderr, `"été.json"`)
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

func testInterrupt(t *testing.T, binary string, interrupt func(*os.Process) error) {
	// The request is padded beyond a pipe's capacity, so that once it has been
	// written the program is known to be running with its handler in place.
	request := strings.Repeat(" ", 1<<20) + `{"command": "dist", "model": "poisson:1", "region": "20x20", "window": "3x3",
		"at": 18, "method": "montecarlo", "iterations": 1e10, "time_limit": 60, "threads": 1}`
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), binary, "run", "-")
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = &stdout, &stderr, interruptible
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
	if err := interrupt(cmd.Process); err != nil {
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
