package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/gridfile"
	"github.com/scanstat/scanstat/engine"
)

// areaFlags are those that say where the tables of a scan over areas are.
type areaFlags struct {
	on     bool
	values map[string]string // by flag, or as in "id locations" for one file
}

// The files beside FILE that have columns, by their flags.
var areaTables = []string{"locations", "census", "centres"}

// areaOption makes a flag that is kept as text until all are known.
func areaOption(flag, placeholder, help string) *option {
	o := &option{flag: flag, placeholder: placeholder, help: "areas: " + help, repeatable: flag == "id" || flag == "time"}
	if placeholder == "FILE" {
		o.complete = completeFile
	}
	o.apply = func(j *job, text string) error {
		key := flag
		if role, rest, found := strings.Cut(text, "="); found && o.repeatable && slices.Contains(areaTables, role) {
			key, text = flag+" "+role, rest
		}
		if earlier, found := j.areas.values[key]; found {
			return errors.New("it was already given as " + earlier + ", want it once for each file")
		}
		if j.areas.values == nil {
			j.areas.values = map[string]string{}
		}
		j.areas.values[key] = text
		return nil
	}
	return o
}

var areaOptions = []*option{
	{
		flag: "areas", help: "the rows of FILE are places with their cases, or single cases; see docs/areas.md",
		apply: func(j *job, text string) error { return setSwitch(&j.areas.on, text) },
	},
	areaOption("id", "COL", "the column of ids; locations=COL or census=COL if another file calls it otherwise"),
	areaOption("time", "COL", "the column of dates or times; census=COL for that file"),
	areaOption("population", "COL", "the column of people at risk"),
	areaOption("controls", "COL", "the column of people who are not cases"),
	areaOption("expected", "COL", "the column of expected cases"),
	areaOption("covariates", "COL,COL", "columns of categories to adjust for, such as age group"),
	areaOption("locations", "FILE", "a table, GeoJSON or shapefile with each location once"),
	areaOption("census", "FILE", "a table of who is at risk, by id and perhaps by time and covariates"),
	areaOption("centres", "FILE", "points round which zones grow (default: the locations)"),
	areaOption("zones", "FILE", "the ids of a zone on each line, in place of circles"),
	areaOption("neighbours", "FILE", "a location and its neighbours, nearest first, on each line, in place of circles"),
}

// check refuses flags that would go unused.
func (a *areaFlags) check() error {
	for _, o := range areaOptions {
		for key, text := range a.values {
			flag, role, _ := strings.Cut(key, " ")
			switch {
			case flag != o.flag:
			case !a.on:
				return badInput(o.name(), text, "it applies only with --areas")
			case role == "centres", flag == "time" && role == "locations", role != "" && a.values[role] == "":
				return badInput(o.name(), role+"="+text, "there is no such file with that column")
			}
		}
	}
	return nil
}

// column returns the one that a flag names for a file, and whether it was named for that file alone.
func (a *areaFlags) column(flag, role string) (name string, own bool) {
	name, own = a.values[flag+" "+role]
	return cmp.Or(name, a.values[flag]), own
}

// readAreas fills in the request's tables. The coordinates belong to the file of locations if there
// is one. Who is at risk is sought in the census, or else in FILE, or else among the locations.
func (j *job) readAreas(path string) error {
	if j.readsPoints {
		return badInput("--points", "", "it cannot be combined with --areas")
	}
	flags, areas := j.areas.values, &j.request.Areas
	options := j.optionsFor("data", gridfile.Complete)
	data, err := j.openSheet("data", path, options, &areas.Data)
	if err != nil {
		return err
	}
	sheets := map[string]*sheet{"data": data}
	for i, into := range []*engine.AreaTable{&areas.Locations, &areas.Census, &areas.Centres} {
		role := areaTables[i]
		if flags[role] == "" {
			continue
		}
		sheets[role], err = j.openSheet(role, flags[role], j.optionsFor(role, gridfile.Complete), into)
		if err != nil {
			return nameError("--"+role, flags[role], err)
		}
	}
	j.chooseColumns(sheets)
	for _, role := range append([]string{"data"}, areaTables...) {
		if sheets[role] == nil {
			continue
		}
		err := j.readSheet(sheets[role])
		if err != nil && role != "data" {
			return nameError("--"+role, flags[role], err)
		}
		if err != nil {
			return err
		}
	}
	areas.Zones, err = j.readLists("zones")
	if err != nil {
		return err
	}
	areas.Neighbours, err = j.readLists("neighbours")
	return err
}

// chooseColumns says which to read from each file.
func (j *job) chooseColumns(sheets map[string]*sheet) {
	flags, data, locations, census := j.areas.values, sheets["data"], sheets["locations"], sheets["census"]
	data.time = flags["time"]
	if flags["covariates"] != "" {
		for name := range strings.SplitSeq(flags["covariates"], ",") {
			data.covariates = append(data.covariates, strings.TrimSpace(name))
		}
	}
	data.wantNumbers(data.options.Value, &data.into.Value)
	if census != nil {
		census.covariates = data.covariates
		if name, own := j.areas.column("time", "census"); own || name != "" && census.Has(name) {
			census.time = name
		}
	}
	for _, flag := range []string{"population", "controls", "expected"} {
		holder := cmp.Or(census, data)
		if census == nil && locations != nil && !data.Has(flags[flag]) {
			holder = locations
		}
		into := map[string]*[]float64{"population": &holder.into.Population, "controls": &holder.into.Controls, "expected": &holder.into.Expected}
		holder.wantNumbers(flags[flag], into[flag])
	}
	for _, s := range []*sheet{sheets["centres"], cmp.Or(locations, data)} {
		if s == nil {
			continue
		}
		s.placed = true
		coordinates := s.options.Coords
		if coordinates == nil && (s.role != "centres" || s.shapes == nil) {
			coordinates = data.options.Coords
		}
		for axis, name := range coordinates {
			s.wantNumbers(name, []*[]float64{&s.into.X, &s.into.Y, &s.into.Z}[axis])
		}
	}
}

func (j *job) readLists(flag string) ([][]string, error) {
	path := j.areas.values[flag]
	if path == "" {
		return nil, nil
	}
	text, err := j.readText(path)
	var lists [][]string
	if err == nil {
		lists, err = gridfile.ParseLists(text)
	}
	if err != nil {
		return nil, nameError("--"+flag, path, err)
	}
	j.source.Tables = append(j.source.Tables, fmt.Sprintf("%s: %d lists", displayName(path), len(lists)))
	return lists, nil
}

// isAreas reports whether a request is a scan over them.
func isAreas(r *engine.Request) bool {
	data := &r.Areas.Data
	return len(data.Rows)+len(data.ID)+len(data.Time)+len(data.X) > 0
}

// checkGeoJSON refuses that format before the work, unless the result will have places to draw.
func (j *job) checkGeoJSON() error {
	r := j.answeredRequest()
	hasCoordinates := len(r.Areas.Data.X)+len(r.Areas.Locations.X) > 0
	if j.format == "geojson" && (!hasCoordinates || r.Command != "test" || r.Scan == "time") {
		return badInput("--format", j.format, "only a test of areas with coordinates has it")
	}
	return nil
}
