package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/gridfile"
	"github.com/scanstat/scanstat/cmd/scanstat/internal/report"
	"github.com/scanstat/scanstat/engine"
)

const filePrefix = "file:"

func (j *job) readData(path string) error {
	j.hasData = true
	if err := j.areas.check(); err != nil {
		return err
	}
	if j.areas.on {
		return j.readAreas(path)
	}
	if j.readsPoints {
		return j.readPoints(path)
	}
	if j.request.CellSize != "" {
		return badInput("--cell-size", j.request.CellSize, "it applies only with --points")
	}
	kind := gridfile.Complete
	if j.request.Command == "test" {
		kind = gridfile.Observations
	}
	content, err := j.readContent("data", path, j.optionsFor("data", kind))
	j.request.Data, j.data = content.Array, content
	if j.request.Command == "test" {
		j.request.Coordinates = content.Coordinates
	}
	return err
}

func (j *job) readPoints(path string) error {
	options := j.optionsFor("points", gridfile.Points)
	if options.Value != "" {
		return badInput("--value", options.Value, "with --points each row is one event and has no value; --coords names its columns")
	}
	content, err := j.readContent("points", path, options)
	j.request.Points, j.request.Dates, j.source.Axes = content.Array, content.Dates, content.Names
	return err
}

func (j *job) readRequest(path string) error {
	text, err := j.readText(path)
	if err != nil {
		return err
	}
	j.requestFile = path
	if j.request, err = engine.ParseRequest([]byte(text)); err == nil && (j.request.Score || j.request.Transform != "") {
		return &engine.InputError{Argument: "request", Rule: "a score or a transform is a function of yours, which only Go, C, Python and R can give"}
	}
	return err
}

// readParts adds up the sizes first, since all the files are held at once.
func (j *job) readParts() error {
	tooLarge := badInput("parts", "", fmt.Sprintf("the files may hold at most %d GiB in all", gridfile.MaxBytes>>30))
	var stated, read int64
	for _, path := range j.parts {
		if info, err := os.Stat(path); err == nil { // reading it will report a fault
			stated += info.Size()
		}
	}
	if stated > gridfile.MaxBytes {
		return tooLarge
	}
	for _, path := range j.parts {
		text, err := j.readText(path)
		if err != nil {
			return nameError("parts", path, err)
		}
		if read += int64(len(text)); read > gridfile.MaxBytes {
			return tooLarge
		}
		j.request.Parts = append(j.request.Parts, engine.Part{Name: displayName(path), Content: text})
	}
	return nil
}

// answeredRequest is the request that the result answers: for merge, the one that its files hold.
func (j *job) answeredRequest() engine.Request {
	if j.request.Command != "merge" {
		return j.request
	}
	// As in the engine, a shard's goes before a checkpoint's. They may differ in their coordinates.
	for _, wantsShard := range []bool{true, false} {
		for _, part := range j.request.Parts {
			var file struct {
				Request string
				Shards  int
			}
			if json.Unmarshal([]byte(part.Content), &file) != nil || wantsShard && file.Shards == 0 {
				continue
			}
			if request, err := engine.ParseRequest([]byte(file.Request)); err == nil {
				return request
			}
		}
	}
	return j.request
}

// readNamedFiles reads the files that flags name, once every flag is known.
func (j *job) readNamedFiles() error {
	if err := j.readParts(); err != nil {
		return err
	}
	r := &j.request
	if j.baseline != "" {
		if err := j.readBaseline(); err != nil {
			return nameError("baseline", j.baseline, err)
		}
	}
	type slot struct {
		key    string
		window *engine.Window
	}
	slots := []slot{{"window", &r.Window}, {"filter", &r.Filter}, {"cluster", &r.Cluster}}
	for i := range r.Windows {
		slots = append(slots, slot{"window", &r.Windows[i]})
	}
	for _, s := range slots {
		if err := j.readWeights(s.key, s.window); err != nil {
			return nameError(s.key, s.window.Spec, err)
		}
	}
	return j.refuseUnusedSettings()
}

func (j *job) readBaseline() error {
	options := j.optionsFor("baseline", gridfile.Observations)
	options.Like = j.data
	if options.Value == "" && options.Sheet == "" && options.HDU == "" && len(j.paths) > 0 && isSameFile(j.baseline, j.paths[0]) {
		return errors.New("it is also the data; name its part with --value baseline=COL, --sheet baseline=NAME or --hdu baseline=NAME")
	}
	content, err := j.readContent("baseline", j.baseline, options)
	j.request.Baseline = content.Array
	return err
}

// readWeights resolves a window spelled file:PATH, and leaves any other alone.
func (j *job) readWeights(key string, window *engine.Window) error {
	path, isFile := strings.CutPrefix(window.Spec, filePrefix)
	if !isFile {
		return nil
	}
	if path == "" {
		return errors.New("want a path after the colon")
	}
	if path != stdinPath && !filepath.IsAbs(path) && j.requestFile != "" {
		path = filepath.Join(filepath.Dir(j.requestFile), path)
	}
	content, err := j.readContent(key, path, j.optionsFor(key, gridfile.Mask))
	window.Weights = content.Array
	return err
}

// readContent also records what was read, for the output to state.
func (j *job) readContent(role, path string, options gridfile.Options) (gridfile.Content, error) {
	data, err := j.readFile(path)
	if err != nil {
		return gridfile.Content{}, err
	}
	content, err := gridfile.Parse(path, data, options)
	if err != nil {
		return content, err
	}
	for _, warning := range content.Warnings {
		j.warnings = append(j.warnings, displayName(path)+": "+warning)
	}
	j.source.Files = append(j.source.Files, report.File{
		Role: role, Name: displayName(path), Array: content.Array, Notes: content.Notes, Labels: content.Labels,
	})
	return content, nil
}

func (j *job) readText(path string) (string, error) {
	data, err := j.readFile(path)
	if err != nil {
		return "", err
	}
	text, err := gridfile.Decode(data)
	if err != nil {
		return "", err
	}
	return text, gridfile.CheckJSON(text)
}
