package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/twpayne/go-geom"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/geodata"
	"github.com/scanstat/scanstat/cmd/scanstat/internal/gridfile"
	"github.com/scanstat/scanstat/engine"
)

// sheet is a file of a scan over areas, and the columns that are wanted from it.
type sheet struct {
	gridfile.Records
	role    string
	options gridfile.Options
	shapes  []geom.T // if it is a map
	system  geodata.System
	into    *engine.AreaTable

	id, time   string
	covariates []string
	numbers    []string
	targets    []*[]float64 // of the numbers
	placed     bool         // its rows are to have coordinates
}

func (s *sheet) wantNumbers(column string, into *[]float64) {
	if column != "" {
		s.numbers, s.targets = append(s.numbers, column), append(s.targets, into)
	}
}

func (j *job) openSheet(role, path string, options gridfile.Options, into *engine.AreaTable) (*sheet, error) {
	s := &sheet{role: role, options: options, into: into}
	if role != "centres" {
		s.id, _ = j.areas.column("id", role)
	}
	switch {
	case role != "data" && options.Value != "":
		return nil, errors.New("--value applies only to FILE")
	case role == "census" && options.Coords != nil:
		return nil, errors.New("--coords does not apply to it")
	}
	into.Name = displayName(path)
	data, err := j.readFile(path)
	if err != nil {
		return nil, err
	}
	m, err := j.readMap(path, data, options)
	switch {
	case err != nil:
	case m != nil:
		s.shapes, s.system = m.Shapes, m.System
		s.Records, err = gridfile.NewRecords(m.Header, m.Rows, options)
	case role == "data":
		s.Records, err = gridfile.ParseRecords(data, options, s.id, j.areas.values["time"], options.Value)
	default:
		s.Records, err = gridfile.ParseRecords(data, options, s.id)
	}
	return s, err
}

// readMap returns nil if a file is neither a shapefile nor GeoJSON.
func (j *job) readMap(path string, data []byte, options gridfile.Options) (*geodata.Map, error) {
	if !geodata.IsShapefile(data) {
		text, err := gridfile.Decode(data)
		if err != nil || !geodata.IsGeoJSON(text) {
			return nil, nil //nolint:nilerr // the reader of tables will say what is wrong
		}
		return geodata.ParseGeoJSON(text)
	}
	beside := func(extension string) ([]byte, error) {
		name := inAnyCase(strings.TrimSuffix(path, filepath.Ext(path)) + extension)
		if _, err := os.Stat(name); err != nil {
			return nil, fmt.Errorf("a shapefile needs its %s file beside it", extension)
		}
		return j.readFile(name)
	}
	attributes, err := beside(".dbf")
	if err != nil {
		return nil, err
	}
	projection, _ := beside(".prj") // these two may be absent
	page, _ := beside(".cpg")
	for _, prefix := range []string{"", "cp"} {
		if name := prefix + strings.TrimSpace(string(page)); options.Encoding == "" && gridfile.CheckEncoding(name) == nil {
			options.Encoding = name
		}
	}
	return geodata.ParseShapefile(data, attributes, projection, func(text []byte) (string, error) { return gridfile.DecodeAs(text, options.Encoding) })
}

// inAnyCase returns a path as its folder spells it, since Windows ignores case.
func inAnyCase(path string) string {
	if _, err := os.Stat(path); err == nil {
		return path
	}
	entries, _ := os.ReadDir(filepath.Dir(path)) // reading the file will report a fault
	for _, entry := range entries {
		if strings.EqualFold(entry.Name(), filepath.Base(path)) {
			return filepath.Join(filepath.Dir(path), entry.Name())
		}
	}
	return path
}

func (j *job) readSheet(s *sheet) (err error) {
	t := s.into
	t.Rows = s.Rows()
	if s.id != "" {
		t.ID, err = s.Texts(s.id)
	}
	if s.time != "" && err == nil {
		t.Time, err = s.Times(s.time)
	}
	t.Covariates = make([][]string, len(s.covariates))
	for i := 0; i < len(s.covariates) && err == nil; i++ {
		t.Covariates[i], err = s.Texts(s.covariates[i])
	}
	if err != nil {
		return err
	}
	numbers, err := s.Numbers(s.numbers...)
	if err != nil {
		return err
	}
	for i, target := range s.targets {
		*target = numbers[i]
	}
	for _, warning := range s.Warnings() {
		j.warnings = append(j.warnings, t.Name+": "+warning)
	}
	columns := slices.DeleteFunc(slices.Concat([]string{s.id, s.time}, s.numbers, s.covariates), func(name string) bool { return name == "" })
	j.source.Tables = append(j.source.Tables, strings.TrimSuffix(fmt.Sprintf("%s: %d rows (%s)", t.Name, len(t.Rows), strings.Join(columns, ", ")), " ()"))
	if s.role == "centres" && s.shapes == nil && t.X == nil {
		return errors.New("want its coordinates, as in --coords centres=x,y")
	}
	if s.placed && s.shapes != nil {
		return j.takeShapes(s)
	}
	return nil
}

// takeShapes keeps a map's shapes for the output. Their centroids are the coordinates, unless columns are.
func (j *job) takeShapes(s *sheet) error {
	t, r := s.into, &j.request
	if s.role != "centres" {
		j.source.Shapes, j.source.System = map[string]geom.T{}, s.system
		for row, shape := range s.shapes {
			id := fmt.Sprint(t.Rows[row]) // as the engine names a row that has no id
			if t.ID != nil {
				id = t.ID[row]
			}
			j.source.Shapes[id] = shape
		}
	}
	if t.X != nil {
		return nil
	}
	if r.LonLat && s.system.Known && !s.system.LonLat {
		return errors.New("its coordinates are projected, not longitude and latitude")
	}
	r.LonLat = r.LonLat || s.system.LonLat
	for row, shape := range s.shapes {
		x, y, err := geodata.Centroid(shape, r.LonLat)
		if err != nil {
			return fmt.Errorf("row %d: %w", t.Rows[row], err)
		}
		t.X, t.Y = append(t.X, x), append(t.Y, y)
	}
	return nil
}
