package engine_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

const quickTest = `"command": "test", "model": "poisson:1", "method": "montecarlo", "iterations": 64, `

// The expected values are by hand. Day 19723 is 2024-01-01.
func TestClustersHaveTheirCoordinates(t *testing.T) {
	const grid = `"data": [[0, 0, 0], [0, 0, 9], [8, 0, 0]], `
	for fields, want := range map[string]string{
		grid + `"window": "1x2", "coordinates": [{"name": "site", "labels": ["a", "b", "c"]}, {"name": "km", "axis": 1, "values": [1, 2, 5]}]`: `[{"name":"site","first":"b","last":"b"},{"name":"km","first":2,"last":5,"centre":3.5}]`,
		grid + `"window": "1x2", "coordinates": [{"name": "x", "unit": "m", "start": 100, "steps": [10, -1]}]`:                                 `[{"name":"x","unit":"m","first":109,"last":108,"centre":108.5}]`,
		grid + `"window": "1x2", "boundary": "helix", "coordinates": [{"name": "rank", "steps": [3, 1]}]`:                                      `[{"name":"rank","first":5,"last":6}]`,
		grid + `"window": "2x2", "boundary": "cylinder", "coordinates": [{"name": "rank", "steps": [3, 1]}]`:                                   `[{"name":"rank","first":5,"last":6}]`,
		`"data": [[0, 9, 8]], "window": "1d", "coordinates": [{"name": "t", "dates": true, "start": 19723, "steps": [0, 0.5]}]`:                `[{"name":"t","first":"2024-01-01T12:00:00Z","last":"2024-01-02"}]`,
	} {
		result := resultOf(t, requestOf(t, quickTest+fields)).(*engine.TestResult)
		if got := jsonOf(t, result.Clusters[0].Coordinates); got != want {
			t.Errorf("%s: got %s, want %s", fields, got, want)
		}
	}
}

func datedRequest(t *testing.T, days, window string) engine.Request {
	t.Helper()
	return requestOf(t, quickTest+`"data": [0, 3, 4, 1, 0, 1], "window": "`+window+`", "coordinates": [{"name": "t", "dates": true, "values": [`+days+`]}]`)
}

const (
	daily     = "0, 1, 2, 3, 4, 5"
	weekly    = "35, 28, 21, 14, 7, 0"
	monthly   = "0, 31, 59, 90, 120, 151"
	monthEnds = "30, 58, 89, 119, 150, 180"
	yearly    = "0, 365, 730, 1096, 1461, 1826"
)

func TestLengthsOfTimeBecomeCells(t *testing.T) {
	for _, c := range []struct{ days, window, want string }{
		{daily, "3d", "3"}, {daily, "48h", "2"}, {daily, "2d:4d", "2:4"}, {weekly, "2w", "2"}, {weekly, "3d:15d", "1:2"},
		{weekly, "1w:5w:2w", "1:5:2"}, {weekly, "8d:20d", "2"}, {monthly, "3mo", "3"}, {monthEnds, "2mo", "2"}, {yearly, "2y", "2"},
		{"0, 1, 2, 2.958333, 3.958333, 4.958333", "5d", "5"}, // summer time starts
	} {
		got, want := resultOf(t, datedRequest(t, c.days, c.window)), resultOf(t, datedRequest(t, c.days, c.want))
		if jsonOf(t, got) != jsonOf(t, want) {
			t.Errorf("%s on %s: got %s, want the result for %s", c.window, c.days, jsonOf(t, got), c.want)
		}
	}
}

func TestBadCoordinatesAreRefused(t *testing.T) {
	expect := func(r engine.Request, want string) {
		t.Helper()
		if _, err := engine.Run(t.Context(), r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	for _, c := range []struct{ days, window, want string }{
		{weekly, "10d", "step by 7d"}, {daily, "25h", "step by 1d"}, {daily, "1mo", "months differ"}, {monthly, "30d", "step by months"},
		{daily, "7d", "longer than the data"}, {daily, "0d", "above 0"}, {daily, "4d:2d", "shorter length first"}, {daily, "2:4d", "every part"},
		{"0, 1, 2, 4, 5, 6", "2d", "gap between 1970-01-03 and 1970-01-05"}, {"0, 31, 59, 90, 120, 181", "2mo", "gap between 1970-05-01 and 1970-07-01"},
		{"0, 1, 1, 3, 4, 5", "2d", "1970-01-02 is repeated"}, {"0, 2, 1, 3, 4, 5", "2d", "out of order"},
		{"0, 1", "2", "for each of its cells"}, {"0, 1, 2, 3, 4, 1e9", "2", "years 1 to 9999"},
	} {
		expect(datedRequest(t, c.days, c.window), c.want)
	}
	for coordinates, want := range map[string]string{
		``:                                "needs dates",
		`{"name": "x"}`:                   "one of labels, values and steps",
		`{"steps": [1]}`:                  "a name of its own",
		`{"name": "x", "steps": [1, 1]}`:  "a step for each axis",
		`{"name": "x", "steps": [1e308]}`: "finite",
		`{"name": "x", "steps": [1], "tangent": 0}`: "a tangent in two",
	} {
		expect(requestOf(t, quickTest+`"data": [0, 3, 4], "window": "2d", "coordinates": [`+coordinates+`]`), want)
	}
	expect(requestOf(t, `"command": "test", "points": [1, 2], "window": "1", "coordinates": [{"name": "x", "steps": [1]}]`), "cells of data")
	for _, coordinates := range []string{`[{"name": "x", "step": 1}]`, `[{"name": "x", "values": [null]}]`, `{}`} {
		if _, err := engine.ParseRequest([]byte(`{"coordinates": ` + coordinates + `}`)); err == nil {
			t.Errorf("%s was accepted", coordinates)
		}
	}
}

func TestStoredWorkIsOfCellsAndNotOfCoordinates(t *testing.T) {
	r := datedRequest(t, daily, "2d")
	r.Shard = "1/1"
	shard := engine.Part{Name: "shard", Content: jsonOf(t, resultOf(t, r))}
	r.Shard = ""
	got, want := merged(t, []engine.Part{shard}), resultOf(t, r)
	if jsonOf(t, got) != jsonOf(t, want) {
		t.Errorf("merged %s, want %s", jsonOf(t, got), jsonOf(t, want))
	}
	checkpoint := filepath.Join(t.TempDir(), "work")
	bare, other := datedRequest(t, daily, "2"), datedRequest(t, "0, 2, 4, 6, 8, 10", "2d")
	bare.Coordinates, bare.Checkpoint, r.Checkpoint, other.Checkpoint = nil, checkpoint, checkpoint, checkpoint
	resultOf(t, bare)
	resultOf(t, r)
	if _, err := engine.Run(t.Context(), other); err == nil {
		t.Error("a window of one cell resumed the work on one of two")
	}
}
