//go:build unix

package main

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/scanstat/scanstat/engine"
)

// buildRetuned builds the command as a later release might be: with other costs, and other streams
// for the samplers of grids. It also saves its checkpoint at every chance, for kills to fall among the saves.
func buildRetuned(t *testing.T) string {
	t.Helper()
	folder, replaced := t.TempDir(), map[string]string{}
	for path, edits := range map[string][]string{
		"engine/internal/estimate/forecast.go": {"UsualVariance = 1.2", "UsualVariance = 0.01"},
		"engine/internal/estimate/job.go":      {"return j.Plan.Cost(j.Candidates())", "return 3 * j.Plan.Cost(j.Candidates())"},
		"engine/internal/estimate/replay.go":   {"work = 1 << 24", "work = 1 << 20", "sliceTime = time.Second", "sliceTime = 2 * time.Millisecond"},
		"engine/internal/subject/grid/grid.go": {"g.Session.Seed", `g.Session.Stream("retuned")`},
		"engine/internal/store/checkpoint.go":  {"2 * time.Second", "0 * time.Second", "workPerWrite = 50", "workPerWrite = 1"},
	} {
		path = filepath.Join(repository(t), path)
		source := readFile(t, path)
		for i := 0; i < len(edits); i += 2 {
			if !strings.Contains(source, edits[i]) {
				t.Fatalf("%s no longer has %q to change", path, edits[i])
			}
			source = strings.ReplaceAll(source, edits[i], edits[i+1])
		}
		replaced[path] = filepath.Join(folder, filepath.Base(path))
		writeFile(t, replaced[path], source)
	}
	overlay, _ := json.Marshal(map[string]any{"Replace": replaced})
	writeFile(t, filepath.Join(folder, "overlay.json"), string(overlay))
	binary := filepath.Join(folder, "scanstat")
	if output, err := exec.Command("go", "build", "-overlay", filepath.Join(folder, "overlay.json"), "-o", binary, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return binary
}

// storedReplicates returns those of a checkpoint's largest sample in each generation.
func storedReplicates(t *testing.T, path string) map[int]int64 {
	t.Helper()
	file := decode[struct {
		Samples map[string]struct{ Generation int }
		Ranges  []struct {
			Simulation string
			Count      int64
		}
	}](t, readFile(t, path))
	bySample, largest := map[string]int64{}, map[int]int64{}
	for _, r := range file.Ranges {
		bySample[r.Simulation] += r.Count
		generation := file.Samples[r.Simulation].Generation
		largest[generation] = max(largest[generation], bySample[r.Simulation])
	}
	return largest
}

func testAnotherRelease(t *testing.T, binary, retuned string) {
	t.Chdir(t.TempDir())
	const line = "dist --at 25 --format json" + smallGrid
	rowOf := func(binary, line string) engine.DistRow {
		result := decode[engine.DistResult](t, outputOf(t, binary, line))
		if len(result.Warnings) > 0 {
			t.Errorf("%s: %q", line, result.Warnings)
		}
		return result.Rows[0]
	}
	first := rowOf(binary, line+" --rel-error 0.004 --checkpoint saved")
	if fresh := rowOf(retuned, line+" --rel-error 0.004"); fresh.SF == first.SF {
		t.Fatalf("the retuned command simulates as the other does: %+v", fresh)
	}
	for _, again := range []string{"merge saved --format json", line + " --rel-error 0.004 --checkpoint saved"} {
		if got := rowOf(retuned, again); got.SF != first.SF || got.Iterations != first.Iterations {
			t.Errorf("%s: got %+v, want %+v", again, got, first)
		}
	}
	for _, more := range []string{"--rel-error 0.003", "--iterations 500000"} {
		got := rowOf(retuned, line+" --checkpoint saved "+more)
		stored, pooled := storedReplicates(t, "saved"), int64(0)
		for _, replicates := range stored {
			pooled += replicates
		}
		if stored[0] != first.Iterations || got.Iterations != pooled || pooled == stored[0] || !(*got.Error < *first.Error) {
			t.Errorf("%s: got %+v from the replicates %v", more, got, stored)
		}
	}

	// A search starts from the stored thresholds, and so needs nothing new.
	for _, line := range []string{
		"critical --model normal:0,1 --region 20x20 --window 3x3 --seed 7 --rel-error 0.004",
		"power --cluster 3x3 --cluster-model poisson:2" + smallGrid,
	} {
		name, _, _ := strings.Cut(line, " ")
		line += " --checkpoint " + name
		outputOf(t, binary, line)
		if got := spawn(t, retuned, line); got.status != exitDone || got.stderr != "" || len(storedReplicates(t, name)) != 1 {
			t.Errorf("%s: got %+v, and the replicates %v", line, got, storedReplicates(t, name))
		}
	}

	// Shards of both releases merge.
	const sharded = line + " --method montecarlo --iterations 600000 --shard "
	writeFile(t, "1", outputOf(t, binary, sharded+"1/2"))
	writeFile(t, "2", outputOf(t, retuned, sharded+"2/2"))
	if got, want := rowOf(retuned, "merge 1 2 --format json"), storedReplicates(t, "1")[0]+storedReplicates(t, "2")[0]; got.Iterations != want {
		t.Errorf("merged %d replicates, want %d", got.Iterations, want)
	}
}

// The expected value is what one uninterrupted run prints.
func testManyKills(t *testing.T, binary string) {
	const kills = 200
	inScratchFolder(t, map[string]string{"cells.csv": "3,0,1,0,2\n0,1,7,6,0\n1,0,4,4,0\n2,1,0,0,1\n"})
	lines := []string{
		"dist --at 16:26 --rel-error 0.007" + smallGrid,
		"critical --alpha 0.05,0.01 --rel-error 0.004" + smallGrid,
		"critical --model normal:0,1 --region 20x20 --window 3x3 --seed 7 --rel-error 0.005",
		"power --cluster 3x3 --cluster-model poisson:2 --cluster-model poisson:3 --iterations 40000" + smallGrid,
		"test cells.csv --window 2x2 --window 1x2 --conditional --max-clusters 2 --seed 7",
	}
	random := rand.New(rand.NewPCG(1, 2))
	for _, line := range lines {
		line += " --threads 1 --format csv"
		start := time.Now()
		want := outputOf(t, binary, line)
		longest := time.Since(start)
		for killed := 0; killed < kills/len(lines); {
			// A run is killed a few times, and then left to finish.
			for range 4 {
				cmd := exec.CommandContext(t.Context(), binary, strings.Fields(line+" --checkpoint saved")...)
				if err := cmd.Start(); err != nil {
					t.Fatal(err)
				}
				time.Sleep(time.Duration(random.Float64() * float64(longest) / 2))
				_ = cmd.Process.Kill()
				if cmd.Wait() != nil && cmd.ProcessState.Exited() {
					t.Fatalf("%s: it could not resume: %v", line, cmd.ProcessState)
				} else if !cmd.ProcessState.Exited() {
					killed++
				}
			}
			if got := spawn(t, binary, line+" --checkpoint saved"); got.stdout != want || strings.Contains(got.stderr, "could not") {
				t.Fatalf("%s: resumed, got %+v, want\n%s", line, got, want)
			}
			if got := outputOf(t, binary, "merge saved --format csv"); got != want {
				t.Fatalf("%s: merged, got\n%s\nwant\n%s", line, got, want)
			}
			if err := os.Remove("saved"); err != nil {
				t.Fatal(err)
			}
		}
	}
}
