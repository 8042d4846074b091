//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

const executableName = "scanstat"

var interruptible = &syscall.SysProcAttr{}

func wasKilled(state *os.ProcessState) bool { return !state.Exited() }

func testOnThisSystem(t *testing.T, binary string) {
	for name, signal := range map[string]os.Signal{"Ctrl-C": os.Interrupt, "SIGTERM": syscall.SIGTERM} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			testInterrupt(t, binary, func(process *os.Process) error { return process.Signal(signal) })
		})
	}
	t.Run("job array", func(t *testing.T) { testJobArrayScript(t, binary) })
	retuned := buildRetuned(t)
	t.Run("another release", func(t *testing.T) { testAnotherRelease(t, binary, retuned) })
	t.Run("200 kills", func(t *testing.T) { testManyKills(t, retuned) })
	t.Run("full disk", func(t *testing.T) { testFailedCheckpoint(t, binary) })
}

// testJobArrayScript stands in for Slurm by setting its variables.
func testJobArrayScript(t *testing.T, binary string) {
	script, line := filepath.Join(repository(t), "examples", "job-array.sbatch"), "dist --at 20 --iterations 3000"+smallGrid
	t.Chdir(t.TempDir())
	for _, task := range []string{"2", "1", "2"} { // the last as if requeued
		cmd := exec.Command("sh", append([]string{script}, strings.Fields(line)...)...)
		cmd.Env = append(os.Environ(), "SHARDS=2", "SLURM_ARRAY_TASK_ID="+task, "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
		if got := outcomeOf(t, cmd); got.status != exitDone {
			t.Fatalf("task %s: %+v", task, got)
		}
	}
	if got, want := outputOf(t, binary, "merge shards/shard-1.json shards/shard-2.json"), outputOf(t, binary, line); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func testFailedCheckpoint(t *testing.T, binary string) {
	t.Chdir(t.TempDir())
	const line = "dist --at 18 --method montecarlo --format json" + smallGrid
	outputOf(t, binary, line+" --iterations 1000 --checkpoint saved")
	good := readFile(t, "saved")

	// A limit on the size of files fails a write as a full disk does, even for root.
	limited := exec.Command("sh", "-c", `ulimit -f 0; exec "$0" `+line+" --iterations 5000 --checkpoint saved", binary)
	for path, got := range map[string]outcome{
		"saved":       outcomeOf(t, limited),
		"saved/below": spawn(t, binary, line+" --iterations 5000 --checkpoint saved/below"),
	} {
		if got.status != exitFailed || !strings.Contains(got.stderr, "the checkpoint "+path+" could not be written") {
			t.Errorf("%s: got %+v, want a failure that names it", path, got)
		}
	}
	if entries, err := os.ReadDir("."); err != nil || len(entries) != 1 || readFile(t, "saved") != good {
		t.Errorf("the folder holds %v (%v), want only the checkpoint, unchanged", entries, err)
	}
	if got, want := outputOf(t, binary, line+" --iterations 5000 --checkpoint saved"), outputOf(t, binary, line+" --iterations 5000"); got != want {
		t.Errorf("resumed, got\n%s\nwant\n%s", got, want)
	}
}
