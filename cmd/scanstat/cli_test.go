package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/scanstat/scanstat/engine"
)

type outcome struct {
	status         int
	stdout, stderr string
}

func execute(t *testing.T, stdin, line string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	status := run(t.Context(), strings.Fields(line), console{strings.NewReader(stdin), &stdout, &stderr})
	return outcome{status, stdout.String(), stderr.String()}
}

func succeed(t *testing.T, stdin, line string) string {
	t.Helper()
	got := execute(t, stdin, line)
	if got.status != exitDone {
		t.Fatalf("%s: %+v", line, got)
	}
	return got.stdout
}

func decode[T any](t *testing.T, text string) (result T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &result); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return result
}

func assertMentions(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

// inScratchFolder makes the files and moves the test to their folder.
func inScratchFolder(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		writeFile(t, name, text)
	}
}

func writeFile(t *testing.T, name, text string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o755), os.WriteFile(name, []byte(text), 0o644)); err != nil {
		t.Fatal(err)
	}
}

func readFile(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// repository must be called before a test leaves the package's folder.
func repository(t *testing.T) string {
	t.Helper()
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	return root
}

// By hand: 19 of the 32 strings of five bits contain "11", and all but one contain "1".
const (
	fiveBits     = " --model bernoulli:0.5 --region 5 --window 2 --seed 1"
	chanceOfPair = 19.0 / 32
)

func TestDistInEachFormat(t *testing.T) {
	const line = "dist --at 1 --at 2 --pmf" + fiveBits
	rows := decode[engine.DistResult](t, succeed(t, "", line+" --format json")).Rows
	if len(rows) != 2 || math.Abs(rows[0].SF-chanceOfPair) > 2**rows[0].Error+1e-12 || rows[1].SF != 0 {
		t.Fatalf("got %+v, want sf %v and 0", rows, chanceOfPair)
	}

	records, err := csv.NewReader(strings.NewReader(succeed(t, "", line+" --format csv"))).ReadAll()
	if err != nil || len(records) != 3 {
		t.Fatalf("got %v, %v", records, err)
	}
	for name, want := range map[string]float64{"t": 1, "sf": rows[0].SF, "error": *rows[0].Error, "pmf": *rows[0].PMF, "seed": 1} {
		if got, err := strconv.ParseFloat(records[1][slices.Index(records[0], name)], 64); err != nil || got != want {
			t.Errorf("CSV has %s = %v, JSON has %v", name, got, want)
		}
	}

	assertMentions(t, succeed(t, "", line), "bernoulli:0.5", "Seed       1 ", "P(S > t)", "P(S = t)", "95% confidence")
}

func TestCritical(t *testing.T) {
	const line = "critical --alpha 0.7,0.1" + fiveBits
	rows := decode[engine.CriticalResult](t, succeed(t, "", line+" --format json")).Rows
	if len(rows) != 2 || rows[0].Critical != 1 || rows[1].Critical != 2 {
		t.Errorf("got %+v, want critical values 1 and 2", rows)
	}
	assertMentions(t, succeed(t, "", line), "Reject when")
	assertMentions(t, succeed(t, "", line+" --format csv"), "alpha,critical,size,error", "\n0.7,1,")
}

func TestTableCountsFromOneAndJSONFromZero(t *testing.T) {
	const grid = ",a,b,c,d\n1,0,0,0,0\n2,0,0,5,4\n3,1,0,3,6\n"
	const line = "test - --window 2x2 --model poisson:1 --seed 1"
	assertMentions(t, succeed(t, grid, line), "3x4 cells, total 19", "a header row, row names", "poisson:1 (as given)",
		"rows 2 to 3, columns 3 to 4 (counted from 1)", "18 (expected 4)", "e-0")
	got := decode[engine.TestResult](t, succeed(t, grid, line+" --format json"))
	if got.Statistic != 18 || !slices.Equal(got.Clusters[0].Origin, []float64{1, 2}) {
		t.Errorf("got %+v, want 18 at [1 2]", got)
	}
	assertMentions(t, succeed(t, grid, line+" --format csv"), "origin_0,origin_1,row_first,", "column_last\n18,", ",1,2,2,3,2.5,c,d\n")
}

func TestSampledFieldIsReadBack(t *testing.T) {
	for region, cell := range map[string]string{"7": "1", "4x6": "1x1", "2x3x4": "1x1x1"} {
		line := "sample --field --model normal:0,1 --seed 5 --region " + region
		want := decode[engine.SampleResult](t, succeed(t, "", line+" --format json")).Field
		written := execute(t, "", line+" --format csv")
		assertMentions(t, written.stderr, "seed 5")
		got := decode[engine.TestResult](t, succeed(t, written.stdout, "test - --format json --iterations 100 --window "+cell))
		// A window of one cell finds the largest value, up to the rounding of prefix sums.
		if largest := slices.Max(want.Values.([]float64)); got.Region != region || math.Abs(got.Statistic-largest) > 1e-9 {
			t.Errorf("read %s with maximum %v, want %s with %v", got.Region, got.Statistic, region, largest)
		}
	}
}

func TestSampleWithCluster(t *testing.T) {
	// The only ones are the cluster's six.
	const line = "sample --model bernoulli:0 --region 9x9 --cluster 2x3 --cluster-model bernoulli:1"
	if got := succeed(t, "", line+" --window 3x3 --draws 2 --format csv"); got != "s\n6\n6\n" {
		t.Errorf("got %q, want two sixes", got)
	}
	assertMentions(t, succeed(t, "", line+" --field"), "starting at row", "1 1 1")
}

func TestWindowAndSums(t *testing.T) {
	inScratchFolder(t, map[string]string{"grid.tsv": "1\t2\t4\n8\t16\t32\n", "weights.csv": "1;0\n0;0,5\n"})
	assertMentions(t, succeed(t, "", "window circle:1"), "3x3", "Cells      5", ". # .\n# # #\n. # .\n")
	assertMentions(t, succeed(t, "", "window file:weights.csv"), "file:weights.csv", "  0 0.5\n")
	// 1 + 16/2 and 2 + 32/2: the weights are not flipped.
	if got := succeed(t, "", "sums grid.tsv --window file:weights.csv --format csv"); got != "9,18\n" {
		t.Errorf("got %q, want 9,18", got)
	}
}

func TestRunMatchesFlags(t *testing.T) {
	inScratchFolder(t, map[string]string{
		"jobs/mask.csv": "1,1\n1,0\n",
		"jobs/a.json": `{"command": "dist", "model": "poisson:1", "region": [9, 8], "window": "file:mask.csv",
			"at": 7, "iterations": 1e3, "time_limit": 30, "confidence": 0.9, "seed": 3}`,
	})
	got := decode[engine.DistResult](t, succeed(t, "", "run jobs/a.json"))
	want := decode[engine.DistResult](t, succeed(t, "", "dist --model poisson:1 --region 9x8 --window file:jobs/mask.csv "+
		"--at 7 --iterations 1e3 --time-limit 30s --confidence 0.9 --seed 3 --format json"))
	if !reflect.DeepEqual(got.Rows, want.Rows) || got.Window != "file:mask.csv" {
		t.Errorf("run gave %+v, flags gave %+v", got, want)
	}
}

func TestReaderWarningsReachBothStreams(t *testing.T) {
	got := execute(t, "0,1,2,3,4\n1,0,0,2,0\n", "sums - --window 1x2 --format json")
	assertMentions(t, got.stderr, "warning: standard input: row 1 counts")
	assertMentions(t, got.stdout, `"warnings":["standard input: row 1 counts`)
}

func TestBadInputIsOneLine(t *testing.T) {
	inScratchFolder(t, map[string]string{"gap.csv": "1,2\n3,NA\n", "in.png": "1,2\n", "a.json": `{"command": "dist", "rel_eror": 1}`,
		"score.json": `{"command": "dist", "model": "poisson:1", "region": 9, "window": "2", "score": true, "at": 1}`})
	const dist = "dist --model poisson:1 --region 9x9 --window 2x2 "
	for line, want := range map[string]string{
		"dsit":                           `command is "dsit": want one of`,
		"dsit --model uniform":           `command is "dsit"`,
		"run score.json":                 "only Go, C, Python and R",
		"help dsit":                      `command is "dsit"`,
		"completion tcsh":                `command is "tcsh"`,
		"dist --region 9x9 --window 2x2": "--model",
		"dist --model poisson:-1 --region 9x9 --window 2x2":  `--model is "poisson:-1"`,
		"dist --model poisson:1 --region 9x9 --window 20x20": `--window is "20x20"`,
		dist + "--region 3x3":                                `--region is "3x3": it was already given as`,
		dist + "--rel-error -1":                              `--rel-error is "-1"`,
		dist + "--rel-error 1%":                              `--rel-error is "1%": want a finite number`,
		dist + "--iterations 0":                              `--iterations is "0"`,
		dist + "--iterations 1.5":                            `--iterations is "1.5": want a whole number`,
		dist + "--seed 9007199254740993":                     "below 2^53",
		dist + "--time-limit -5s":                            `--time-limit is "-5s"`,
		dist + "--time-limit soon":                           "such as 30s",
		dist + "--at 5:1":                                    `--at is "5:1"`,
		dist + "--method=":                                   "--method: it is empty",
		dist + "--format xml":                                `--format is "xml"`,
		dist + "--alpha 0.05":                                "unknown flag: --alpha",
		dist + "--seed":                                      "needs an argument",
		dist + "extra":                                       `is "extra"`,
		"test --window 2x2":                                  "FILE: it is missing",
		"test absent.csv --window 2x2":                       `FILE is "absent.csv": want a readable file`,
		"test . --window 2x2":                                `FILE is ".": want a readable file`,
		"sums gap.csv --window 2x2":                          `FILE is "gap.csv": row 2, column 2 is "NA"`,
		"sums - --window file:gap.csv":                       `--window is "file:gap.csv": row 2, column 2`,
		"sums - --window file:-":                             "only one argument",
		"test gap.csv --window 1x1 --window 3x3":             `--window is "3x3"`,
		"test gap.csv --window 1x1 --baseline absent.csv":    `--baseline is "absent.csv": want a readable file`,
		"test gap.csv --window 1x1 --baseline gap.csv":       "it is also the data",
		"test - --window 1x1 --max-clusters 0":               `--max-clusters is "0"`,
		"test - --window 1x1 --cell-size 2x2":                "only with --points",
		"test - --window 1x1 --points --value 2":             `--value is "2"`,
		"test - --window 1x1 --header maybe":                 `--header is "maybe": want yes or no`,
		"test - --window 1x1 --header no --header yes":       "already given",
		"test - --window 1x1 --encoding klingon":             `--encoding is "klingon"`,
		"test - --window 1x1 --sheet baseline=2":             "no file that it could apply to",
		"test in.png --window 1x1 --plot in.png":             "overwrite an input",
		dist + "--boundary sphere":                           `--boundary is "sphere"`,
		dist + "--plot a.gif":                                `--plot is "a.gif"`,
		dist + "--plot absent/a.png":                         "folder does not exist",
		dist + "--plot a.png --seed 1 --shard 1/2":           "give it to merge",
		dist + "--shard 1/2":                                 "--seed",
		dist + "--seed 1 --shard 3/2":                        `--shard is "3/2"`,
		dist + "--checkpoint gap.csv":                        `--checkpoint is "gap.csv"`,
		"merge":                                              "FILE: it is missing",
		"merge a.json":                                       `FILE is "a.json"`,
		"window circle:x":                                    `SPEC is "circle:x"`,
		"run a.json":                                         "rel_eror: unknown key",
	} {
		got := execute(t, "1,2\n3,4\n", line)
		if got.status != exitBadInput || got.stdout != "" || strings.Count(got.stderr, "\n") != 1 || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: got %+v, want one line with %q", line, got, want)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestFailedWriteExitsOne(t *testing.T) {
	for _, line := range []string{"info", "info --format json", "info --format csv", "--help", "--version"} {
		var stderr strings.Builder
		if status := run(t.Context(), strings.Fields(line), console{nil, fullDisk{}, &stderr}); status != exitFailed {
			t.Errorf("%s exits %d, want %d", line, status, exitFailed)
		}
		assertMentions(t, stderr.String(), "no space left")
	}
}

func TestInterruptWhileAwaitingInput(t *testing.T) {
	silent, writer := io.Pipe()
	t.Cleanup(func() { _ = writer.Close() })
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if status := run(ctx, []string{"run", "-"}, console{silent, io.Discard, io.Discard}); status != exitInterrupted {
		t.Errorf("exit status %d, want %d", status, exitInterrupted)
	}
}

func TestHelpExamplesRun(t *testing.T) {
	examples := os.DirFS(filepath.Join(repository(t), "examples"))
	t.Chdir(t.TempDir())
	if err := os.CopyFS("examples", examples); err != nil {
		t.Fatal(err)
	}
	for _, c := range commands {
		assertMentions(t, succeed(t, "", c.name+" --help"), "Examples:\n  scanstat ", "\n  scanstat "+c.name)
		if testing.Short() {
			continue
		}
		for example := range strings.Lines(c.example) {
			echo, line, _ := strings.Cut(example, "scanstat ")
			line, saveAs, _ := strings.Cut(strings.TrimSpace(line), " > ")
			output := succeed(t, strings.Trim(strings.TrimPrefix(echo, "  echo"), " '|"), line)
			if output == "" {
				t.Errorf("%s printed nothing", example)
			}
			if saveAs != "" {
				writeFile(t, saveAs, output)
			}
		}
	}
}

func TestVersionAndInfo(t *testing.T) {
	assertMentions(t, succeed(t, "", "--version"), "scanstat "+engine.Version+"\n")
	assertMentions(t, succeed(t, "", "info"), engine.Version, "in use")
}

func TestCompletion(t *testing.T) {
	inScratchFolder(t, map[string]string{"masks/ring.csv": "1"})
	for line, want := range map[string]string{
		"completion bash":                 "__start_scanstat",
		"__complete dist --model p":       "poisson:",
		"__complete test a.csv --model e": "empirical",
		"__complete dist --method h":      "haiman",
		"__complete dist --backend g":     "go\n",
		"__complete info --format j":      "json",
		"__complete dist --statistic l":   "longest-success",
		"__complete dist --filter file:m": filepath.FromSlash("file:masks/"),
		"__complete window c":             "circle:",
		"__complete window file:masks/r":  "file:masks/ring.csv",
	} {
		assertMentions(t, succeed(t, "", line), want)
	}
}

func TestProgressBarWaitsAndErasesItself(t *testing.T) {
	var screen strings.Builder
	bar := newProgressBar(&screen)
	progress := engine.Progress{Fraction: 0.25, Iterations: 1000, Remaining: 90 * time.Second}
	bar.showFrom = time.Now().Add(time.Hour)
	bar.update(progress)
	if screen.Len() != 0 {
		t.Errorf("drew %q too early", screen.String())
	}
	bar.showFrom = time.Time{}
	bar.update(progress)
	assertMentions(t, screen.String(), "25%", "1m30s left")
	bar.erase()
	if !strings.HasSuffix(screen.String(), " \r") {
		t.Errorf("left %q on the screen", screen.String())
	}
}
