package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// In these tests the expected value is what one uninterrupted run prints.

func outcomeOf(t *testing.T, cmd *exec.Cmd) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	err := cmd.Run()
	if cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

func spawn(t *testing.T, binary, line string) outcome {
	t.Helper()
	return outcomeOf(t, exec.CommandContext(t.Context(), binary, strings.Fields(line)...))
}

func outputOf(t *testing.T, binary, line string) string {
	t.Helper()
	got := spawn(t, binary, line)
	if got.status != exitDone {
		t.Fatalf("%s: %+v", line, got)
	}
	return got.stdout
}

const smallGrid = " --model poisson:1 --region 20x20 --window 3x3 --seed 7"

func testShards(t *testing.T, binary string) {
	inScratchFolder(t, map[string]string{"events.csv": "day\n2020-01-05\n2020-01-07\n2020-01-08\n2020-06-01\n2020-12-01\n"})
	for _, line := range []string{
		"test events.csv --points --window 5d --method montecarlo --iterations 3000 --seed 7",
		"critical --rel-error 0.02" + smallGrid,
		"power --cluster 3x3 --cluster-model poisson:2 --iterations 3000" + smallGrid,
		"dist --at 18,25 --iterations 3000" + smallGrid,
	} {
		for i := 1; i <= 3; i++ {
			writeFile(t, fmt.Sprint(i), outputOf(t, binary, fmt.Sprintf("%s --shard %d/3", line, i)))
		}
		for order, format := range map[string]string{"1 2 3": "json", "3 1 2": "csv", "2 3 2 1": "csv"} {
			if got, want := outputOf(t, binary, "merge "+order+" --format "+format), outputOf(t, binary, line+" --format "+format); got != want {
				t.Errorf("%s, merged as %s:\n%s\nwant\n%s", line, order, got, want)
			}
		}
	}

	assertMentions(t, spawn(t, binary, "merge 1 3").stderr, "missing shards, of 3: 2")
	writeFile(t, "cut", readFile(t, "2")[:200])
	writeFile(t, "foreign", outputOf(t, binary, "dist --at 19 --iterations 3000 --shard 2/3"+smallGrid))
	for _, name := range []string{"cut", "foreign"} {
		if got := spawn(t, binary, "merge 1 "+name+" 3"); got.status != exitBadInput || !strings.Contains(got.stderr, `FILE is "`+name+`"`) {
			t.Errorf("got %+v, want %s refused by name", got, name)
		}
	}
}

func testKillAndResume(t *testing.T, binary string) {
	t.Chdir(t.TempDir())
	const line = "dist --at 18 --method montecarlo --threads 1 --format json" + smallGrid
	// A short run leaves work that the kills must not damage. Its length is no part of a checkpoint's identity.
	outputOf(t, binary, line+" --iterations 10000 --checkpoint saved")
	random := rand.New(rand.NewPCG(1, 2))
	var saved string
	for _, awaitsSave := range []bool{false, false, false, true, false} {
		saved = readFile(t, "saved")
		cmd := exec.CommandContext(t.Context(), binary, strings.Fields(line+" --iterations 1e11 --checkpoint saved")...)
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		for awaitsSave { // the test's own timeout ends a wait in vain
			time.Sleep(10 * time.Millisecond)
			now, err := os.ReadFile("saved") // which Windows refuses while it is being replaced
			awaitsSave = err != nil || string(now) == saved
		}
		time.Sleep(time.Duration(random.IntN(150)) * time.Millisecond)
		if err := cmd.Process.Kill(); err != nil || cmd.Wait() == nil || !wasKilled(cmd.ProcessState) {
			t.Fatalf("the run ended before it was killed: %v, %v", err, cmd.ProcessState)
		}
	}
	done := 0
	for _, r := range decode[struct{ Ranges []struct{ First, Count int } }](t, readFile(t, "saved")).Ranges {
		done = max(done, r.First+r.Count)
	}
	if done <= 10_000 {
		t.Fatalf("the killed runs saved nothing: %s", readFile(t, "saved"))
	}
	count := fmt.Sprint(" --iterations ", done+10_000)
	if got, want := outputOf(t, binary, line+count+" --checkpoint saved"), outputOf(t, binary, line+count); got != want {
		t.Errorf("resumed, got\n%s\nwant\n%s", got, want)
	}
}

func TestMergeGivesTheResultOfACheckpoint(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = "test - --window 2x2 --model poisson:1 --method montecarlo --iterations 5000 --checkpoint run.json"
	want := succeed(t, "0,1,0\n5,3,2\n0,0,1\n", line+" --format json")
	saved := readFile(t, "run.json")
	if got := succeed(t, "", "merge run.json --format json --plot run.svg"); got != want {
		t.Errorf("got %s, want the run's own %s", got, want)
	}
	assertMentions(t, svgText(t, "run.svg"), "9 observed")
	if readFile(t, "run.json") != saved {
		t.Error("merge changed the checkpoint")
	}
}
