package areal

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/memory"
)

// The spellings of Given.Scan.
const (
	inSpace        = "space"
	inTime         = "time"
	inSpaceAndTime = "space-time"
)

// checker fills in a problem from what was given.
type checker struct {
	given Given
	*Problem
	scan string

	data, locations, centres *table
	// atRisk is the table whose column, of the name in basis, says who is at risk. It is nil if none does.
	atRisk  *table
	basis   string
	amounts []float64

	placeOf  map[string]int32
	times    map[string]span // by their spellings
	timeline *Timeline       // also of a scan in space alone
}

// Check returns the problem that was given.
func Check(given Given) (*Problem, error) {
	c := &checker{given: given, Problem: &Problem{High: given.High, Low: given.Low, LonLat: given.LonLat, Prospective: given.Prospective}}
	steps := []func() error{
		c.checkTables, c.chooseScan, c.chooseModel, c.findPlaces, c.checkZones, c.divideTime, c.checkDurations, c.tabulate, c.checkPlanted,
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return c.Problem, nil
}

func (c *checker) warn(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}

func (c *checker) checkTables() (err error) {
	g := &c.given
	c.data, err = g.Data.checked("data", "id", "time", "x", "y", "z", "value", population, controls, expected, "covariates")
	if err != nil {
		return err
	}
	c.locations, err = g.Locations.checked("locations", "id", "x", "y", "z", population, controls, expected)
	if err != nil {
		return err
	}
	c.centres, err = g.Centres.checked("centres", "x", "y", "z")
	if err != nil {
		return err
	}
	people, err := g.Census.checked("census", "id", "time", population, controls, expected, "covariates")
	if err != nil {
		return err
	}
	if c.data.length == 0 {
		return c.data.errorf("it has no rows")
	}
	for _, t := range []*table{c.data, c.locations, people} {
		for _, column := range t.numberColumns() {
			if len(column.values) == 0 || !slices.Contains([]string{population, controls, expected}, column.name) {
				continue
			}
			if c.atRisk != nil {
				return t.errorf("it has %s, and %s has %s: want just one population, controls or expected", column.name, c.atRisk.Name, c.basis)
			}
			c.atRisk, c.basis, c.amounts = t, column.name, column.values
		}
	}
	if people.length > 0 && c.atRisk != people {
		return people.errorf("want a column of population, controls or expected")
	}
	return nil
}

func (c *checker) chooseModel() error {
	usual := map[string]Model{population: Poisson, expected: Poisson, controls: Bernoulli}[c.basis]
	if usual == "" && c.scan == inSpaceAndTime {
		usual = Permutation
	}
	c.Model = cmp.Or(Model(c.given.Model), usual, Poisson)
	c.ModelSource = map[bool]string{true: "chosen", false: "given"}[c.given.Model == ""]
	bases, known := map[Model][]string{Poisson: {population, expected}, Bernoulli: {population, controls}, Permutation: {""}, Normal: {""}}[c.Model]
	if c.Model == Poisson && c.scan == inTime { // where the population can be taken as constant
		bases = append(bases, "")
	}
	stratified := c.Model == Permutation || c.Model == Poisson && c.basis == population
	switch {
	case !known:
		return input.Errorf("model", c.Model, "for areas want poisson, bernoulli, permutation or normal")
	case c.Model == Permutation && c.scan != inSpaceAndTime:
		return input.Errorf("model", c.Model, "it needs a scan in both space and time")
	case bases[0] == "" && c.basis != "":
		return input.Errorf("model", c.Model, "it has no use for the column %s", c.basis)
	case !slices.Contains(bases, c.basis):
		return input.Errorf("model", c.Model, "it needs a column of %s or %s", bases[0], bases[1])
	case c.Model == Normal && len(c.data.Value) == 0:
		return input.Errorf("model", c.Model, "it needs a column of values")
	case !stratified && (len(c.data.Covariates) > 0 || c.atRisk != nil && len(c.atRisk.Covariates) > 0):
		return input.Errorf("model", c.Model, "covariates need the model permutation, or poisson with a population")
	case c.atRisk != nil && len(c.atRisk.Covariates) != len(c.data.Covariates):
		return c.atRisk.errorf("it has %d covariates and %s has %d, want the same in both", len(c.atRisk.Covariates), c.data.Name, len(c.data.Covariates))
	case c.given.Weekdays && c.Model != Poisson && c.Model != Permutation:
		return input.Errorf("weekdays", "", "it needs the model poisson or permutation")
	}
	const fewestCases = 2 // since one case is no cluster
	c.MinCases = valueOr(c.given.MinCases, fewestCases)
	switch {
	case c.MinCases < 1:
		return input.Errorf("min_cases", c.MinCases, "want at least 1")
	case c.given.MinCases != nil && !c.High:
		return input.Errorf("min_cases", c.MinCases, "it applies only to high clusters")
	}
	return nil
}

func valueOr[T any](given *T, otherwise T) T {
	if given != nil {
		return *given
	}
	return otherwise
}

// option is one that may or may not have been given.
type option struct {
	key   string
	given bool
}

// refuse returns an error for the first of some options that was given.
func refuse(why string, options ...option) error {
	for _, o := range options {
		if o.given {
			return input.Errorf(o.key, "", "it does not apply %s", why)
		}
	}
	return nil
}

func (c *checker) chooseScan() error {
	g := &c.given
	hasSpace := len(c.data.X) > 0 || c.locations.length > 0 || len(g.Zones) > 0 || len(g.Neighbours) > 0
	hasTime := len(c.data.Time) > 0
	switch {
	case g.Scan != "":
		c.scan = g.Scan
	case !hasTime:
		c.scan = inSpace
	case hasSpace || len(c.data.ID) > 0:
		c.scan = inSpaceAndTime
	default:
		c.scan = inTime
	}
	switch {
	case !slices.Contains([]string{inSpace, inTime, inSpaceAndTime}, c.scan):
		return input.Errorf("scan", c.scan, "want space, time or space-time")
	case c.scan != inSpace && !hasTime:
		return input.Errorf("scan", c.scan, "it needs a column of times")
	case c.scan != inTime && !hasSpace:
		return c.data.errorf("a scan in space needs coordinates, a table of locations, zones or neighbours")
	case c.scan == inSpace:
		return refuse("to a scan in space alone", option{"prospective", g.Prospective}, option{"interval", g.Interval != ""},
			option{"min_duration", g.MinDuration != ""}, option{"max_duration", g.MaxDuration != ""},
			option{"weekdays", g.Weekdays}, option{"cluster_period", g.ClusterPeriod != ""})
	}
	return nil
}

func (c *checker) checkSize() error {
	cells := float64(c.Places) * float64(c.Intervals)
	if cells > MaxCells {
		return input.Errorf("interval", c.given.Interval, "%d locations by %d intervals are more than %d cells: lengthen it, or shorten the period",
			c.Places, c.Intervals, MaxCells)
	}
	const bytesPerCell = 16
	return memory.Check(bytesPerCell * int(cells))
}
