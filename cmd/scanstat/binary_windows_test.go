package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/windows"
	"golang.org/x/text/encoding/unicode"
)

const executableName = "scanstat.exe"

// Ctrl-C goes to every process of a console, so the command is given a hidden one of its own.
var interruptible = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NO_WINDOW}

// wasKilled knows a kill by the status that Go's Process.Kill gives.
func wasKilled(state *os.ProcessState) bool { return state.ExitCode() == 1 }

func testOnThisSystem(t *testing.T, binary string) {
	t.Run("Ctrl-C", func(t *testing.T) {
		// A build server may ignore Ctrl-C, which its children would inherit.
		if err := callKernel("SetConsoleCtrlHandler", 0, 0); err != nil {
			t.Fatal(err)
		}
		testInterrupt(t, binary, pressCtrlC)
	})
	t.Run("checkpoint held open", func(t *testing.T) { testHeldCheckpoint(t, binary) })
	t.Run("shards from PowerShell", func(t *testing.T) { testShardsFromPowerShell(t, binary) })
}

func callKernel(name string, arguments ...uintptr) error {
	if ok, _, err := windows.NewLazySystemDLL("kernel32.dll").NewProc(name).Call(arguments...); ok == 0 {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// pressCtrlC has a copy of this program join the console of the process, which only one without a console can.
func pressCtrlC(process *os.Process) error {
	presser := exec.Command(os.Args[0])
	presser.Env = append(os.Environ(), fmt.Sprint(consoleToInterrupt, "=", process.Pid))
	presser.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.DETACHED_PROCESS}
	return presser.Run()
}

const consoleToInterrupt = "SCANSTAT_TEST_INTERRUPTS"

func init() {
	id, err := strconv.Atoi(os.Getenv(consoleToInterrupt))
	if err != nil {
		return
	}
	const ignore = 1
	if callKernel("AttachConsole", uintptr(id)) != nil || callKernel("SetConsoleCtrlHandler", 0, ignore) != nil ||
		windows.GenerateConsoleCtrlEvent(windows.CTRL_C_EVENT, 0) != nil {
		os.Exit(1)
	}
	os.Exit(0)
}

// Windows refuses to replace a file that another program has open. The expected value is what one run prints.
func testHeldCheckpoint(t *testing.T, binary string) {
	t.Chdir(t.TempDir())
	const line = "dist --at 18 --method montecarlo --format csv" + smallGrid
	outputOf(t, binary, line+" --iterations 1000 --checkpoint saved")
	before := readFile(t, "saved")
	held, err := os.Open("saved")
	if err != nil {
		t.Fatal(err)
	}

	// If it is never let go, the run fails and loses nothing.
	got := spawn(t, binary, line+" --iterations 5000 --checkpoint saved")
	if got.status != exitFailed || !strings.Contains(got.stderr, "could not be written") || readFile(t, "saved") != before {
		t.Errorf("got %+v, want a failure that leaves the checkpoint as it was", got)
	}

	// If it is let go while the new file waits, the run goes on.
	var output bytes.Buffer
	cmd := exec.CommandContext(t.Context(), binary, strings.Fields(line+" --iterations 5000 --checkpoint saved")...)
	cmd.Stdout = &output
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if waiting, _ := filepath.Glob("saved.*"); len(waiting) > 0 {
			break
		}
	}
	time.Sleep(300 * time.Millisecond)
	if err := held.Close(); err != nil {
		t.Fatal(err)
	}
	want := outputOf(t, binary, line+" --iterations 5000")
	if err := cmd.Wait(); err != nil || output.String() != want || outputOf(t, binary, "merge saved --format csv") != want {
		t.Errorf("got %v and\n%s\nwant it printed and saved:\n%s", err, &output, want)
	}
}

// Windows PowerShell's > writes UTF-16 with its own line ends, and no shell there expands a wildcard.
func testShardsFromPowerShell(t *testing.T, binary string) {
	t.Chdir(t.TempDir())
	const line = "dist --at 18 --iterations 3000" + smallGrid
	for shard := 1; shard <= 2; shard++ {
		text := strings.ReplaceAll(outputOf(t, binary, fmt.Sprintf("%s --shard %d/2", line, shard)), "\n", "\r\n")
		wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		writeFile(t, fmt.Sprintf(`run[1]\shard-%d.json`, shard), wide)
	}
	if got, want := outputOf(t, binary, `merge run[1]\shard-*.json --format csv`), outputOf(t, binary, line+" --format csv"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	assertMentions(t, spawn(t, binary, "merge none-*.json").stderr, "none-*.json")
}
