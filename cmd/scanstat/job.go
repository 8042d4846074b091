package main

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/gridfile"
	"github.com/scanstat/scanstat/cmd/scanstat/internal/report"
	"github.com/scanstat/scanstat/cmd/scanstat/internal/satscan"
	"github.com/scanstat/scanstat/engine"
)

// job takes one command from its arguments to its printed result.
type job struct {
	console
	ctx       context.Context
	arguments []*argument

	request     engine.Request
	requestFile string // empty when the request is made of flags
	format      string
	plot        string // the path of the picture, if any

	// How files are to be read.
	baseline    string   // its path
	parts       []string // the paths of shards and checkpoints
	readsPoints bool
	settings    []*readingSetting
	areas       areaFlags
	satscan     satscanRun

	// What has been read.
	paths      []string
	stdinTaken bool
	hasData    bool
	data       gridfile.Content
	source     report.Source
	warnings   []string
}

func newJob(ctx context.Context, streams console, c command, arguments []*argument) *job {
	return &job{
		console: streams, ctx: ctx, arguments: arguments,
		request: engine.Request{Command: c.name}, format: cmp.Or(c.defaultFormat, "table"),
	}
}

func (j *job) run() error {
	result, err := j.compute()
	if bad := new(engine.InputError); errors.As(err, &bad) {
		return j.asTyped(*bad)
	}
	if result != nil {
		if err := j.print(result); err != nil {
			return failure{err}
		}
		if err := j.writeOutputs(result); err != nil {
			return failure{err}
		}
		if err := j.draw(result); err != nil {
			return failure{err}
		}
	}
	if err != nil && !errors.Is(err, context.Canceled) {
		return failure{err}
	}
	return err
}

func (j *job) compute() (engine.Result, error) {
	for _, a := range j.arguments {
		if err := a.applyTo(j); err != nil {
			return nil, err
		}
	}
	if err := j.readNamedFiles(); err != nil {
		return nil, err
	}
	if err := cmp.Or(j.areas.check(), j.checkGeoJSON(), j.checkPlot()); err != nil {
		return nil, err
	}
	if isTerminal(j.stderr) {
		bar := newProgressBar(j.stderr)
		defer bar.erase()
		j.request.Progress = bar.update
	}
	return engine.Run(j.ctx, j.request)
}

func (j *job) print(result engine.Result) error {
	answered := j.answeredRequest()
	j.source.Points, j.source.Dates = answered.Points.Values != nil && answered.CellSize == "", answered.Dates
	j.source.Areas, j.source.LonLat = isAreas(&answered), answered.LonLat
	j.source.LowerTail, j.source.Coordinates = answered.LowerTail, answered.Coordinates
	j.source.Alternative, j.source.Total = answered.Alternative, answered.Total
	header := result.Common()
	header.Warnings = append(header.Warnings, j.warnings...)
	// Warnings come last, where a long table cannot push them off the screen.
	defer func() {
		for _, warning := range header.Warnings {
			j.tell("warning: " + j.withFlagNames(warning))
		}
	}()
	switch result.(type) {
	case *engine.ShardResult, *engine.SchemaResult: // only programs read them
		j.format = "json"
	}
	switch j.format {
	case "json":
		return report.JSON(j.stdout, result)
	case "geojson":
		if !j.source.LonLat && !j.source.System.Known && j.source.System.Name == "" {
			header.Warnings = append(header.Warnings, "the coordinates are planar, so a GIS must be told their system")
		}
		return report.GeoJSON(j.stdout, result.(*engine.TestResult), j.source)
	case "csv":
		if note := report.LeftOutOfCSV(result); note != "" {
			j.tell(note)
		}
		return report.CSV(j.stdout, result, j.source)
	}
	return report.Table(j.stdout, result, j.source)
}

// asTyped restates an error of the engine with the flag and the text that the user typed.
func (j *job) asTyped(bad engine.InputError) error {
	bad.Rule = j.withFlagNames(bad.Rule)
	if j.hasData && strings.HasSuffix(bad.Rule, "turn them into dates") {
		bad.Rule += " with --date-order " + gridfile.Serial
	}
	if j.hasData && strings.HasPrefix(bad.Rule, "a length of time needs dates") {
		bad.Rule += ", or name a column of dates with --coords, adding --date-order " + gridfile.Serial + " if a spreadsheet saved them as numbers"
	}
	if j.satscan.Analysis != nil {
		bad.Argument = satscan.KeyOf(bad.Argument)
	}
	for _, a := range j.arguments {
		if bad.Argument == "" || a.key != bad.Argument && a.otherKey != bad.Argument {
			continue
		}
		bad.Argument = a.name()
		// Of a list, the engine names the one value at fault.
		if typed := a.String(); typed != "" && !a.repeatable {
			bad.Value = abbreviate(typed)
		}
		break
	}
	return &bad
}

// withFlagNames respells keys such as rel_error in a message. Keys that are plain words read well as they are.
func (j *job) withFlagNames(message string) string {
	for _, a := range j.arguments {
		if strings.Contains(a.key, "_") {
			message = strings.ReplaceAll(message, a.key, a.name())
		}
	}
	return message
}

// abbreviate drops the middle of a long value, since a path ends with what matters most.
func abbreviate(text string) string {
	const kept = 60
	if runes := []rune(text); len(runes) > 2*kept {
		return string(runes[:kept]) + "…" + string(runes[len(runes)-kept:])
	}
	return text
}
