package satscan

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine"
)

// Analysis is what a parameter file asks for.
type Analysis struct {
	Request  engine.Request
	Warnings []string
	// Results is the name of the results file as written, and Tables the outputs beside it.
	Results string
	Tables  []string // col, gis or rr

	// Named lists every input that the file names, also those that this analysis does not read.
	Named []string

	headers bool
	clock   clock
}

// Files reads the text of a file that a parameter file names.
type Files func(name string) (string, error)

func (a *Analysis) warn(format string, args ...any) {
	a.Warnings = append(a.Warnings, fmt.Sprintf(format, args...))
}

// Read returns the analysis of a parameter file. Its request is the one given, whose options stand.
func Read(text string, request engine.Request, files Files) (*Analysis, error) {
	p, err := parseParameters(text)
	if err != nil {
		return nil, err
	}
	a := &Analysis{Request: request}
	a.readKind(p)
	a.readPeriod(p)
	if a.Request.Scan != "time" {
		a.readZones(p)
	}
	if a.Request.Scan != "space" {
		a.readWindows(p)
	}
	a.readOutputs(p)
	data := a.nameData(p)
	for _, s := range p.settings {
		key := strings.ToLower(s.key)
		if s.value != "" && key != "resultsfile" && (strings.HasSuffix(key, "file") || strings.HasSuffix(key, "filename")) {
			a.Named = append(a.Named, s.value)
		}
	}
	a.checkTheRest(p)
	if p.err != nil {
		return nil, p.err
	}
	return a, a.readData(data, files)
}

func (a *Analysis) readKind(p *parameters) {
	r := &a.Request
	r.Command = "test"
	const prospectiveInSpaceAndTime, prospectiveInTime = 4, 6
	r.Scan = choice(p, "AnalysisType", 1, map[int]string{1: "space", 2: "time", 3: "space-time", prospectiveInSpaceAndTime: "space-time", prospectiveInTime: "time"},
		"1 (spatial), 2 (temporal), 3 (space-time), and 4 and 6 (prospective)")
	kind := p.whole("AnalysisType", 1)
	r.Prospective = kind == prospectiveInSpaceAndTime || kind == prospectiveInTime
	r.Model = choice(p, "ModelType", 0, map[int]string{0: "poisson", 1: "bernoulli", 2: "permutation", 5: "normal"},
		"0 (Poisson), 1 (Bernoulli), 2 (space-time permutation) and 5 (normal)")
	r.Alternative = choice(p, "ScanAreas", 1, map[int]string{1: "greater", 2: "less", 3: "two-sided"}, "1 (high), 2 (low) and 3 (both)")
	r.Weekdays = p.flag("AdjustForWeeklyTrends", false)
	if r.Alternative != "less" {
		r.MinCases = new(max(1, p.whole("MinimumCasesInHighRateClusters", 2)))
	}
	if threads := p.whole("NumberParallelProcesses", 0); threads > 0 && r.Threads == nil {
		r.Threads = &threads
	}
	if r.Iterations == nil {
		a.warn("the run stops when each p-value is within its relative error, not after MonteCarloReps; --iterations fixes the number")
	}
}

func (a *Analysis) readPeriod(p *parameters) {
	a.clock.precision = choice(p, "PrecisionCaseTimes", 1, map[int]precision{0: untimed, 1: years, 2: months, 3: days, 4: generic}, "0 to 4")
	if a.clock.precision == untimed && a.Request.Scan != "space" {
		p.fail("PrecisionCaseTimes", "a scan in time needs the times of cases")
	}
	read := func(key, otherwise string) moment {
		at, ok := a.clock.parse(p.text(key, otherwise))
		if !ok {
			p.fail(key, "%s", a.clock.rule())
		}
		return at
	}
	a.clock.first, a.clock.last = read("StartDate", "2000/1/1"), read("EndDate", "2000/12/31")
	a.Request.Period = a.clock.period()
}

func (a *Analysis) readZones(p *parameters) {
	r := &a.Request
	r.MaxShare = new(p.number("MaxSpatialSizeInPopulationAtRisk", 50) / 100)
	if !p.flag("ReportHierarchicalClusters", true) && r.MaxClusters == nil {
		r.MaxClusters = new(1)
	}
	if p.flag("UseDistanceFromCenterOption", false) {
		r.MaxRadius = fmt.Sprint(p.number("MaxSpatialSizeInDistanceFromCenter", 1))
	}
	r.Ellipses = choice(p, "SpatialWindowShapeType", 0, map[int]bool{0: false, 1: true}, "0 (circles) and 1 (ellipses)")
	if !r.Ellipses {
		return
	}
	const shapes, angles = "1.5,2,3,4,5", "4,6,9,12,15"
	if p.text("EllipseShapes", "") == "" && p.text("EllipseAngles", "") == "" {
		r.Ellipses = false
		a.warn("the file lists no ellipses, so as in SaTScan only circles are tried; add EllipseShapes=%s and EllipseAngles=%s", shapes, angles)
		return
	}
	r.Penalty = new(choice(p, "NonCompactnessPenalty", 1, map[int]float64{0: 0, 1: 0.5, 2: 1}, "0, 1 and 2"))
	for _, usual := range [][2]string{{"EllipseShapes", shapes}, {"EllipseAngles", angles}} {
		if strings.ReplaceAll(p.text(usual[0], ""), " ", "") != usual[1] {
			p.fail(usual[0], "scanstat has only %s", usual[1])
		}
	}
}

func (a *Analysis) readWindows(p *parameters) {
	r := &a.Request
	unit := choice(p, "TimeAggregationUnits", 0, map[int]string{1: "y", 2: "mo", 3: "d", 4: ""}, "1 (years), 2 (months), 3 (days) and 4 (generic) for a scan in time")
	if (unit == "") != (a.clock.precision == generic) {
		p.fail("TimeAggregationUnits", "it is generic exactly when PrecisionCaseTimes is")
	}
	r.Interval = strconv.Itoa(p.whole("TimeAggregationLength", 0)) + unit
	r.MinDuration = strconv.Itoa(max(1, p.whole("MinimumTemporalClusterSize", 1))) + unit
	longest := p.number("MaxTemporalSize", 50)
	r.MaxDuration = choice(p, "MaxTemporalSizeInterpretation", 0,
		map[int]string{0: fmt.Sprint(longest, "%"), 1: strconv.Itoa(int(longest)) + unit}, "0 (percent) and 1 (time units)")
}

func (a *Analysis) readOutputs(p *parameters) {
	a.Results, a.headers = p.text("ResultsFile", ""), p.flag("PrintAsciiColumnHeaders", false)
	for _, table := range [][2]string{
		{"col", "MostLikelyClusterEachCentroidASCII"}, {"gis", "CensusAreasReportedClustersASCII"}, {"rr", "IncludeRelativeRisksCensusAreasASCII"},
	} {
		switch {
		case !p.flag(table[1], false):
		case a.Request.Scan == "time" && table[0] != "col":
			a.warn("a purely temporal scan has no locations for %s", table[1])
		default:
			a.Tables = append(a.Tables, table[0])
		}
	}
}

// keysOfOptions are the settings behind the keys of a request.
var keysOfOptions = map[string]string{
	"model": "ModelType", "scan": "AnalysisType", "period": "StartDate:EndDate", "interval": "TimeAggregationLength",
	"min_duration": "MinimumTemporalClusterSize", "max_duration": "MaxTemporalSize", "weekdays": "AdjustForWeeklyTrends",
	"max_share": "MaxSpatialSizeInPopulationAtRisk", "max_locations": "MaxSpatialSizeInPopulationAtRisk",
	"max_radius": "MaxSpatialSizeInDistanceFromCenter", "ellipses": "SpatialWindowShapeType", "centres": "UseGridFile",
}

// KeyOf returns what a parameter file calls a key of a request.
func KeyOf(option string) string { return cmp.Or(keysOfOptions[option], option) }
