package satscan

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine"
)

// dataFiles are the names of those that an analysis uses, and what it lets pass in them.
type dataFiles struct {
	cases, controls, population, coordinates, grid, neighbours string
	skipsUntimely, skipsUnknown                                bool
	known                                                      map[string]bool // the ids, if unknown ones are skipped
}

func (a *Analysis) nameData(p *parameters) *dataFiles {
	needed := func(key string) string {
		name := p.text(key, "")
		if name == "" {
			p.fail(key, "this analysis needs the file")
		}
		return name
	}
	r := &a.Request
	d := &dataFiles{cases: needed("CaseFile"), skipsUntimely: p.flag("StudyPeriodCheckType", false), skipsUnknown: p.flag("GeographicalCoordinatesCheckType", false)}
	switch {
	case r.Model == "bernoulli":
		d.controls = needed("ControlFile")
	case r.Model == "poisson" && r.Scan == "time":
		d.population = p.text("PopulationFile", "")
	case r.Model == "poisson":
		d.population = needed("PopulationFile")
	}
	switch {
	case r.Scan == "time":
		d.coordinates = p.text("CoordinatesFile", "")
	case p.flag("UseNeighborsFile", false):
		d.neighbours = needed("NeighborsFilename")
		return d
	default:
		d.coordinates = needed("CoordinatesFile")
	}
	if r.Scan != "time" && p.flag("UseGridFile", false) {
		d.grid = needed("GridFile")
	}
	r.LonLat = choice(p, "CoordinatesType", 1, map[int]bool{0: false, 1: true}, "0 (Cartesian) and 1 (latitude and longitude)")
	return d
}

func (a *Analysis) readData(d *dataFiles, files Files) error {
	areas := &a.Request.Areas
	steps := []struct {
		name string
		into *engine.AreaTable
		read func(*engine.AreaTable, *record) error
	}{
		{d.coordinates, &areas.Locations, a.locationReader()},
		{d.neighbours, &areas.Locations, a.neighbourReader()},
		{d.grid, &areas.Centres, a.readPosition},
		{d.cases, &areas.Data, a.readCases},
		{d.controls, &areas.Census, a.readControls},
		{d.population, &areas.Census, a.readPopulation},
	}
	for _, step := range steps {
		if step.name == "" {
			continue
		}
		text, err := files(step.name)
		if err != nil {
			return err
		}
		step.into.Name = step.name
		ragged, hasIDs := step.name == d.neighbours, step.into == &areas.Data || step.into == &areas.Census
		skipped := 0
		err = eachRecord(text, ragged, func(r *record) error {
			if hasIDs && (d.known != nil && !d.known[r.fields[0]] || d.skipsUntimely && step.name != d.population && a.isUntimely(r)) {
				skipped++
				return nil
			}
			return step.read(step.into, r)
		})
		if err != nil {
			return fmt.Errorf("%s, %w", step.name, err)
		}
		if len(step.into.Rows) == 0 {
			return fmt.Errorf("%s has no rows to use", step.name)
		}
		if skipped > 0 {
			a.warn("%s: %d rows outside the period or the map were left out, as the data checks allow", step.name, skipped)
		}
		if d.skipsUnknown && step.into == &areas.Locations {
			d.known = map[string]bool{}
			for _, id := range step.into.ID {
				d.known[id] = true
			}
		}
	}
	return nil
}

func (a *Analysis) isUntimely(r *record) bool {
	const timeField = 2
	if a.clock.precision == untimed || len(r.fields) <= timeField {
		return false
	}
	at, ok := a.clock.parse(r.fields[timeField])
	return ok && !a.clock.holds(at)
}

// locationReader passes over a row that repeats another exactly.
func (a *Analysis) locationReader() func(*engine.AreaTable, *record) error {
	seen := map[string]bool{}
	return func(t *engine.AreaTable, r *record) error {
		whole := fmt.Sprintf("%q", r.fields)
		if seen[whole] {
			return nil
		}
		seen[whole] = true
		t.ID = append(t.ID, r.next("an id"))
		return a.readPosition(t, r)
	}
}

func (a *Analysis) readPosition(t *engine.AreaTable, r *record) error {
	t.Rows = append(t.Rows, r.line)
	if a.Request.LonLat {
		t.Y = append(t.Y, r.number("a latitude"))
		t.X = append(t.X, r.number("a longitude"))
	} else {
		t.X = append(t.X, r.number("a coordinate"))
		t.Y = append(t.Y, r.number("a second coordinate"))
		if len(r.fields) > 0 {
			t.Z = append(t.Z, r.number("a third coordinate"))
		}
	}
	if r.err == nil && len(r.fields) > 0 {
		return fmt.Errorf("it goes on with %.40q; want only a latitude and a longitude, or 2 or 3 Cartesian coordinates", r.fields[0])
	}
	return r.err
}

func (a *Analysis) neighbourReader() func(*engine.AreaTable, *record) error {
	seen := map[string]bool{}
	return func(t *engine.AreaTable, r *record) error {
		a.Request.Areas.Neighbours = append(a.Request.Areas.Neighbours, r.fields)
		for _, id := range r.fields {
			if !seen[id] {
				seen[id], t.ID, t.Rows = true, append(t.ID, id), append(t.Rows, r.line)
			}
		}
		return nil
	}
}

// readCount reads what the rows of cases and of controls start with. The time is empty if they have none.
func (a *Analysis) readCount(r *record) (id string, count float64, time string) {
	id, count = r.next("an id"), r.number("a count")
	if count < 0 || count != math.Trunc(count) {
		r.fail("the count is %v, want a whole number that is not negative", count)
	}
	if a.clock.precision == untimed {
		return id, count, ""
	}
	at := a.readTime(r)
	if fields := int(a.clock.precision); a.clock.precision != generic && len(at) < fields {
		r.fail("the date %s is less precise than PrecisionCaseTimes says", a.clock.spell(at))
	} else if a.clock.precision != generic {
		at = at[:fields]
	}
	return id, count, a.clock.spell(at)
}

func (a *Analysis) readTime(r *record) moment {
	text := r.next("a time")
	at, ok := a.clock.parse(text)
	if !ok {
		r.fail("the time is %.40q, %s", text, a.clock.rule())
	}
	return at
}

// addRow adds the columns that all tables of people share. The fields that are left are covariates.
func addRow(t *engine.AreaTable, r *record, id, time string) {
	t.Rows, t.ID = append(t.Rows, r.line), append(t.ID, id)
	if time != "" {
		t.Time = append(t.Time, time)
	}
	if t.Covariates == nil {
		t.Covariates = make([][]string, len(r.fields))
	}
	for i, category := range r.fields {
		t.Covariates[i] = append(t.Covariates[i], category)
	}
}

func (a *Analysis) readCases(t *engine.AreaTable, r *record) error {
	id, count, time := a.readCount(r)
	value, copies := count, 1.0
	if a.Request.Model == "normal" { // whose count says how many have the value
		const mostMeasurements = 1e7
		value, copies = r.number("a value"), count
		if len(r.fields) > 0 {
			r.fail("it goes on with %.40q, but scanstat lacks weights and covariates for the normal model", r.fields[0])
		}
		if float64(len(t.Rows))+copies > mostMeasurements {
			r.fail("there are more than %g measurements", mostMeasurements)
		}
	}
	for i := 0.0; i < copies && r.err == nil; i++ {
		t.Value = append(t.Value, value)
		addRow(t, r, id, time)
	}
	return r.err
}

func (a *Analysis) readControls(t *engine.AreaTable, r *record) error {
	id, count, time := a.readCount(r)
	t.Controls = append(t.Controls, count)
	addRow(t, r, id, time)
	return r.err
}

func (a *Analysis) readPopulation(t *engine.AreaTable, r *record) error {
	id, at := r.next("an id"), a.readTime(r)
	t.Population = append(t.Population, r.number("a population"))
	addRow(t, r, id, a.clock.spell(at))
	return r.err
}

// record is the fields of a line that are yet to be read, and the first fault in them.
type record struct {
	line   int
	fields []string
	err    error
}

func (r *record) fail(rule string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(rule, args...)
	}
}

func (r *record) next(what string) (field string) {
	if len(r.fields) == 0 {
		r.fail("it ends where it should have %s; spaces or tabs part the fields, and commas do not", what)
		return ""
	}
	field, r.fields = r.fields[0], r.fields[1:]
	return field
}

func (r *record) number(what string) float64 {
	text := r.next(what)
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		r.fail("it has %.40q, want %s; these files have no header", text, what)
		return 0
	}
	return x
}

// eachRecord visits the lines that are not blank. Unless ragged, they all have as many fields.
func eachRecord(text string, ragged bool, visit func(*record) error) error {
	line, width, modelLine := 0, 0, 0
	for written := range strings.Lines(text) {
		line++
		fields, closed := splitFields(written)
		if width == 0 {
			width, modelLine = len(fields), line
		}
		var err error
		switch {
		case !closed:
			err = fmt.Errorf("a quote is not closed")
		case len(fields) == 0:
		case len(fields) != width && !ragged:
			err = fmt.Errorf("it has %d fields, but row %d has %d", len(fields), modelLine, width)
		default:
			err = visit(&record{line: line, fields: slices.Clip(fields)})
		}
		if err != nil {
			return fmt.Errorf("row %d: %w", line, err)
		}
	}
	return nil
}

// splitFields parts a line at spaces and tabs. Double quotes may surround a field, and two within it stand for one.
func splitFields(line string) (fields []string, closed bool) {
	if !strings.Contains(line, `"`) {
		return strings.Fields(line), true
	}
	for line = strings.TrimSpace(line); line != ""; line = strings.TrimSpace(line) {
		if line[0] != '"' {
			field := strings.Fields(line)[0]
			fields, line = append(fields, field), line[len(field):]
			continue
		}
		var parts []string
		for strings.HasPrefix(line, `"`) {
			var part string
			part, line, closed = strings.Cut(line[1:], `"`)
			if !closed {
				return nil, false
			}
			parts = append(parts, part)
		}
		fields = append(fields, strings.Join(parts, `"`))
	}
	return fields, true
}
