package areal

import (
	"fmt"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// Given holds the fields of engine.Request that state a scan over areas. The two types say what each means.
type Given struct {
	Tables
	Model, Scan                                string
	Period, Interval, MinDuration, MaxDuration string
	MaxRadius                                  string
	MaxShare, Penalty                          *float64
	MaxLocations, MinCases                     *int
	LonLat, Prospective, Ellipses, Weekdays    bool
	High, Low                                  bool

	ClusterLocations, ClusterModels []string
	ClusterPeriod                   string
}

// Tables has the fields of engine.Areas.
type Tables struct {
	Data, Locations, Census, Centres Table
	Zones, Neighbours                [][]string
}

// Table has the fields of engine.AreaTable.
type Table struct {
	Name                           string
	Rows                           []int
	ID, Time                       []string
	X, Y, Z                        []float64
	Value                          []float64
	Population, Controls, Expected []float64
	Covariates                     [][]string
}

// table is a Table whose columns have one length, and only numbers that are finite.
type table struct {
	Table
	length int
}

// The columns that say who is at risk.
const (
	population = "population"
	controls   = "controls"
	expected   = "expected"
)

type numberColumn struct {
	name   string
	values []float64
}

func (t *Table) numberColumns() []numberColumn {
	return []numberColumn{
		{"x", t.X}, {"y", t.Y}, {"z", t.Z}, {"value", t.Value}, {population, t.Population}, {controls, t.Controls}, {expected, t.Expected},
	}
}

// checked returns the table, under a name if it has none. It refuses the columns that are not allowed.
func (given Table) checked(name string, allowed ...string) (*table, error) {
	t := &table{Table: given}
	if t.Name == "" {
		t.Name = name
	}
	type column struct {
		name   string
		length int
	}
	columns := []column{{"id", len(t.ID)}, {"time", len(t.Time)}}
	for _, c := range t.numberColumns() {
		columns = append(columns, column{c.name, len(c.values)})
	}
	for _, covariate := range t.Covariates {
		if len(covariate) == 0 {
			return nil, t.errorf("a covariate has no rows")
		}
		columns = append(columns, column{"covariates", len(covariate)})
	}
	for _, c := range append(columns, column{"rows", len(t.Rows)}) {
		switch {
		case c.length == 0:
		case c.name != "rows" && !slices.Contains(allowed, c.name):
			return nil, t.errorf("the table of %s takes no column %s", name, c.name)
		case t.length > 0 && c.length != t.length:
			return nil, t.errorf("the column %s has %d rows, but another has %d", c.name, c.length, t.length)
		default:
			t.length = c.length
		}
	}
	for _, c := range t.numberColumns() {
		for row, x := range c.values {
			const largest = 1e100 // whose squares still add up
			if !(-largest <= x && x <= largest) {
				return nil, t.rowErrorf(row, "%s is %v, want a finite number below %g", c.name, x, largest)
			}
		}
	}
	for row, id := range t.ID {
		if id == "" {
			return nil, t.rowErrorf(row, "the id is missing")
		}
	}
	return t, nil
}

// number returns that of a row, as its file counts.
func (t *table) number(row int) int {
	if len(t.Rows) > 0 {
		return t.Rows[row]
	}
	return row + 1
}

func (t *table) errorf(rule string, args ...any) error {
	return input.Errorf("areas", "", "%s: %s", t.Name, fmt.Sprintf(rule, args...))
}

func (t *table) rowErrorf(row int, rule string, args ...any) error {
	return input.Errorf("areas", "", "%s, row %d: %s", t.Name, t.number(row), fmt.Sprintf(rule, args...))
}

// stratum returns a key that is the same for rows with the same covariates.
func (t *table) stratum(row int) string {
	key := ""
	for _, covariate := range t.Covariates {
		key += fmt.Sprintf("%q ", covariate[row])
	}
	return key
}
