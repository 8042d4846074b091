package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/report"
	"github.com/scanstat/scanstat/cmd/scanstat/internal/satscan"
	"github.com/scanstat/scanstat/engine"
)

var satscanCommand = command{
	name:    "satscan",
	operand: &option{key: "areas", placeholder: "FILE.prm", apply: (*job).readParameters},
	plots:   true,
	short:   "Run an analysis from a SaTScan parameter file",
	long: `Run the analysis of a SaTScan parameter file on its .cas, .ctl, .pop, .geo and
.grd files. Write its results file, and .col, .gis and .rr as text if it asks for
them. A setting that would change the answer and that scanstat lacks is refused.
The run stops by --rel-error, not by MonteCarloReps. See docs/areas.md.`,
	example: `  scanstat satscan examples/satscan/sids.prm --no-files`,
}

// satscanFlags are those of test that a parameter file leaves open.
func satscanFlags() []*option {
	open := []string{"max_clusters", "method", "rel_error", "iterations", "time_limit", "confidence", "seed", "threads", "backend", "checkpoint", "shard"}
	flags := slices.DeleteFunc(flagsOf("test"), func(o *option) bool { return !slices.Contains(open, o.key) })
	return append(flags, &option{
		flag: "no-files", help: "print the result, and write none of the files that FILE.prm names",
		apply: func(j *job, text string) error { return setSwitch(&j.satscan.noFiles, text) },
	})
}

// satscanRun is an analysis, and the files to write of it.
type satscanRun struct {
	*satscan.Analysis
	noFiles bool
	outputs []string // the results file, and then one for each of the tables
}

func (j *job) readParameters(path string) error {
	text, err := j.readText(path)
	if err != nil {
		return err
	}
	analysis, err := satscan.Read(text, j.request, func(name string) (string, error) {
		text, err := j.readText(j.findInput(filepath.Dir(path), name))
		if err != nil {
			return "", fmt.Errorf("%s: %w", name, err)
		}
		return text, nil
	})
	if err != nil {
		return err
	}
	j.request, j.satscan.Analysis, j.warnings = analysis.Request, analysis, append(j.warnings, analysis.Warnings...)
	areas := &j.request.Areas
	for _, t := range []*engine.AreaTable{&areas.Data, &areas.Census, &areas.Locations, &areas.Centres} {
		if t.Name != "" {
			j.source.Tables = append(j.source.Tables, fmt.Sprintf("%s: %d rows", t.Name, len(t.Rows)))
		}
	}
	if j.satscan.noFiles || j.request.Shard != "" {
		return nil
	}
	return j.nameOutputs(filepath.Dir(path))
}

// localPath respells a path from a parameter file for this system, relative to that file's folder.
// It reports false for one on a Windows drive or server, when this is not Windows.
func localPath(folder, name string) (string, bool) {
	name = filepath.FromSlash(strings.ReplaceAll(strings.Trim(name, `"`), `\`, "/"))
	if onWindows := len(name) > 1 && (name[1] == ':' || name[:2] == "//"); onWindows && runtime.GOOS != "windows" {
		return name, false
	}
	if filepath.IsAbs(name) {
		return name, true
	}
	return folder + string(filepath.Separator) + name, true
}

// findInput falls back on a file of the same name beside the parameters, as when a folder has been copied from another machine.
func (j *job) findInput(folder, name string) string {
	path, isLocal := localPath(folder, name)
	if _, err := os.Stat(inAnyCase(path)); err == nil && isLocal {
		return inAnyCase(path)
	}
	beside := inAnyCase(filepath.Join(folder, filepath.Base(path)))
	if _, err := os.Stat(beside); err != nil {
		return path
	}
	j.warnings = append(j.warnings, fmt.Sprintf("there is no %s, so %s was read", name, beside))
	return beside
}

func (j *job) nameOutputs(folder string) error {
	run := &j.satscan
	if run.Results == "" {
		return errors.New("ResultsFile is missing: name one, or give --no-files")
	}
	results, isLocal := localPath(folder, run.Results)
	if info, err := os.Stat(filepath.Dir(results)); err != nil || !info.IsDir() || !isLocal {
		results = filepath.Join(folder, filepath.Base(results))
		j.warnings = append(j.warnings, fmt.Sprintf("the folder of ResultsFile does not exist, so the results are in %s", results))
	}
	run.outputs = []string{results}
	for _, table := range run.Tables {
		run.outputs = append(run.outputs, strings.TrimSuffix(results, filepath.Ext(results))+"."+table+".txt")
	}
	kept := append(slices.Clone(j.paths), j.request.Checkpoint, j.plot)
	for _, name := range run.Named {
		path, _ := localPath(folder, name)
		kept = append(kept, inAnyCase(path))
	}
	for _, output := range run.outputs {
		if info, err := os.Stat(output); err == nil && info.IsDir() {
			return fmt.Errorf("ResultsFile: %s is a folder", output)
		}
		if slices.ContainsFunc(kept, func(path string) bool {
			return isSameFile(path, output) || filepath.Clean(path) == filepath.Clean(output)
		}) {
			return fmt.Errorf("ResultsFile: writing %s would overwrite an input, want another name", filepath.Clean(output))
		}
	}
	return nil
}

// writeOutputs writes the files of a SaTScan analysis, if this is one.
func (j *job) writeOutputs(result engine.Result) error {
	test, isTest := result.(*engine.TestResult)
	if j.satscan.outputs == nil || !isTest {
		return nil
	}
	var summary bytes.Buffer
	if err := report.Table(&summary, result, j.source); err != nil {
		return err
	}
	for _, warning := range test.Warnings {
		summary.WriteString("Warning: " + warning + "\n")
	}
	contents := [][]byte{summary.Bytes()}
	for _, table := range j.satscan.Tables {
		contents = append(contents, j.satscan.Table(table, test))
	}
	for i, path := range j.satscan.outputs {
		if err := os.WriteFile(path, contents[i], 0o666); err != nil {
			return fmt.Errorf("cannot write the results: %w", err)
		}
	}
	return nil
}
