package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/picture"
	"github.com/scanstat/scanstat/engine"
)

var plotOption = &option{
	flag: "plot", placeholder: "FILE", complete: completeFile,
	help: "also draw the result in a .png, .svg or .pdf file",
	apply: func(j *job, path string) error {
		j.plot = path
		if !slices.Contains(picture.Formats, j.plotFormat()) {
			return errors.New("want a name that ends in .png, .svg or .pdf")
		}
		if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
			return errors.New("its folder does not exist")
		}
		if existing, err := os.Stat(path); err == nil && existing.IsDir() {
			return errors.New("it is a folder")
		}
		return nil
	},
}

func (j *job) plotFormat() string { return strings.ToLower(filepath.Ext(j.plot)) }

// checkPlot refuses a picture that cannot be drawn before the work, which can be long.
func (j *job) checkPlot() error {
	if j.plot == "" {
		return nil
	}
	var rule string
	switch request := j.answeredRequest(); {
	case request.Shard != "":
		rule = "a shard has no picture; give it to merge"
	case request.Moments:
		rule = "moments have no picture"
	case request.Command != "merge" && !slices.Contains(picture.Commands, request.Command):
		rule = "only " + strings.Join(picture.Commands, ", ") + " have a picture"
	case slices.ContainsFunc(append(j.paths, request.Checkpoint), func(path string) bool { return isSameFile(path, j.plot) }):
		rule = "it would overwrite an input, want another name"
	default:
		return nil
	}
	return badInput("--plot", j.plot, rule)
}

func (j *job) draw(result engine.Result) error {
	if j.plot == "" {
		return nil
	}
	file, err := picture.Draw(j.ctx, j.plotFormat(), j.answeredRequest(), result, j.source)
	if err == nil {
		err = os.WriteFile(j.plot, file, 0o666)
	}
	if err != nil {
		return fmt.Errorf("cannot write the plot: %w", err)
	}
	return nil
}
