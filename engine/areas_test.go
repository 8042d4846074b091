package engine_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// The expected values here are worked by hand. The p-values are checked against enumeration in internal/subject/areas.

func scanOf(t *testing.T, fields string) *engine.TestResult {
	t.Helper()
	return resultOf(t, requestOf(t, `"command": "test", "iterations": 64, `+fields)).(*engine.TestResult)
}

func expectClose(t *testing.T, name string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-9*math.Abs(want)) {
		t.Errorf("%s is %v, want %v", name, got, want)
	}
}

const threePlaces = `"id": ["01", "02", "03"], "x": [0, 1, 5], "y": [0, 0, 0]`

func TestAClusterOfAreasHasItsFigures(t *testing.T) {
	r := scanOf(t, `"areas": {"data": {`+threePlaces+`, "value": [6, 4, 2], "population": [100, 100, 400]}}`)
	c := r.Clusters[0]
	if !slices.Equal(c.Locations, []string{"01", "02"}) || c.Centre != "01" || len(r.Clusters) != 1 || r.Null != "poisson" {
		t.Fatalf("the result is %s", jsonOf(t, r))
	}
	expectClose(t, "expected", c.Expected, 4)
	expectClose(t, "statistic", r.Statistic, 10*math.Log(10.0/4)+2*math.Log(2.0/8))
	expectClose(t, "relative risk", *c.RelativeRisk, 10)
	expectClose(t, "radius", *c.Radius, 1)
	expectClose(t, "population", *c.Population, 200)
	expectClose(t, "the third's expected", r.Locations[2].Expected, 8)

	none := scanOf(t, `"areas": {"data": {`+threePlaces+`, "value": [1, 1, 4], "expected": [1, 1, 4]}}`)
	if len(none.Clusters) != 0 || none.PValue != 1 || none.Statistic != 0 {
		t.Errorf("cases just as expected give %s", jsonOf(t, none))
	}
}

func TestZonesCrossTheDateLine(t *testing.T) {
	r := scanOf(t, `"lonlat": true, "max_radius": "120km", "areas": {"data": {"id": ["e", "w", "far", "near"],
		"x": [179.5, -179.5, 0, 178], "y": [0, 0, 0, 0], "value": [9, 9, 1, 1], "population": [1, 1, 3, 3]}}`)
	if c := r.Clusters[0]; !slices.Equal(c.Locations, []string{"e", "w"}) || math.Abs(*c.Radius-6367*math.Pi/180) > 1e-9 {
		t.Errorf("the cluster is %s", jsonOf(t, c))
	}
}

func TestZonesMayBeGiven(t *testing.T) {
	data := `"data": {` + threePlaces + `, "value": [6, 0, 6], "population": [100, 400, 100]}`
	for more, want := range map[string]string{
		`"zones": [["03", "01"], ["02"]]`: "03 01", `"neighbours": [["01", "03", "02"]]`: "01 03", `"centres": {"x": [4], "y": [9]}`: "03",
	} {
		if got := strings.Join(scanOf(t, `"areas": {`+data+`, `+more+`}`).Clusters[0].Locations, " "); got != want {
			t.Errorf("with %s the cluster is %s, want %s", more, got, want)
		}
	}
}

func TestIntervalsAreCountedBackFromTheEnd(t *testing.T) {
	for _, c := range []struct{ times, options, starts, cluster string }{
		{`"2001-11-01", "2001-11-12", "2001-11-24"`, `"interval": "1w"`, "2001-11-01 2001-11-11 2001-11-18", "2001-11-18 2001-11-24"},
		{`"2020-01-06", "2020-01-13", "2020-01-27"`, `"scan": "time"`, "2020-01-06 2020-01-13 2020-01-20 2020-01-27", "2020-01-27 2020-02-02"},
		{`"2019-12-01", "2020-01-01", "2020-02-01"`, `"scan": "time"`, "2019-12-01 2020-01-01 2020-02-01", "2020-02-01 2020-02-29"},
		{`"2019-01", "2019-07", "2019-12"`, `"interval": "5mo"`, "2019-01-01 2019-08-01", "2019-08-01 2019-12-31"},
		{`"2018-09-09", "2019-07-01", "2020-06-30"`, `"interval": "1y", "period": "2018-07:2020-06"`, "2018-07-01 2019-07-01", "2019-07-01 2020-06-30"},
		{`"1998", "1999", "2000"`, `"scan": "time"`, "1998-01-01 1999-01-01 2000-01-01", "2000-01-01 2000-12-31"},
		{`"1998", "1999", "2000"`, `"interval": "1"`, "1998 1999 2000", "2000 2000"},
		{`"-3", "0", "4"`, `"interval": "4"`, "-3 1", "1 4"},
	} {
		options := c.options + `, "max_duration": "60%", "areas": {"data": {"time": [` + c.times + `], "value": [1, 1, 20]}}`
		cluster := scanOf(t, options).Clusters[0]
		var starts []string
		for _, interval := range cluster.Timeline {
			starts = append(starts, fmt.Sprint(interval.Start))
		}
		if got := strings.Join(starts, " "); got != c.starts || fmt.Sprintf("%v %v", cluster.Start, cluster.End) != c.cluster {
			t.Errorf("%s: the intervals start at %s, and the cluster is %v to %v", options, got, cluster.Start, cluster.End)
		}
	}
}

func TestExpectedCasesFollowCensusesAndCovariates(t *testing.T) {
	// The young have a rate of 6/400, and the old one of 12/300.
	r := scanOf(t, `"areas": {"locations": {"id": ["a", "b"], "x": [0, 1]}, "data": {"id": ["a", "a", "b", "b"], "value": [1, 11, 5, 1],
		"population": [100, 200, 300, 100], "covariates": [["young", "old", "young", "old"]]}}`)
	expectClose(t, "expected", r.Locations[0].Expected, 100*6.0/400+200*12.0/300)

	// In a, 100 people live through day 1, and 300 from day 4 on; so 200 on average over days 2 and 3.
	r = scanOf(t, `"period": "1:5", "areas": {"data": {"id": ["a", "b"], "x": [0, 1], "value": [15, 5]},
		"census": {"id": ["a", "a", "b", "b"], "time": ["1", "4", "1", "4"], "population": [100, 300, 580, 580]}}`)
	expectClose(t, "population", *r.Locations[0].Population, (100+2*200+2*300)/5.0)
	expectClose(t, "expected", r.Locations[0].Expected, 20*220.0/800)

	// Mondays have 12 cases, and there are two of them.
	r = scanOf(t, `"weekdays": true, "period": "2024-01-01:2024-01-14", "interval": "1d", "max_duration": "1d",
		"areas": {"data": {"time": ["2024-01-01", "2024-01-02", "2024-01-08"], "value": [2, 1, 10]}}`)
	expectClose(t, "expected on a Monday", r.Clusters[0].Expected, 6)
}

func TestAProspectiveScanHasRecurrence(t *testing.T) {
	r := scanOf(t, `"prospective": true, "interval": "1w", "areas": {"locations": {`+threePlaces+`},
		"data": {"id": ["01", "02", "03", "03"], "time": ["2020-01-01", "2020-01-02", "2020-01-03", "2020-01-14"], "value": [8, 8, 1, 3]}}`)
	c := r.Clusters[0]
	expectClose(t, "expected", c.Expected, 4*3/20.0)
	expectClose(t, "recurrence", *c.RecurrenceDays, 7/c.PValue)
	if r.Null != "permutation" || c.Start != "2020-01-08" {
		t.Errorf("the result is %s", jsonOf(t, r))
	}
}

func TestBadAreasAreRefusedByName(t *testing.T) {
	const counts = `"value": [6, 4, 2], "population": [100, 100, 400]`
	one := func(columns string) string { return `"areas": {"data": {` + columns + `}}` }
	good := one(threePlaces + ", " + counts)
	listed := func(columns string) string {
		return `"areas": {"locations": {` + threePlaces + `}, "data": {"name": "v.csv", "rows": [4, 9], ` + columns + `}}`
	}
	for fields, want := range map[string]string{
		listed(`"id": ["01", "2"], "time": ["1", "2"]`):                                                `v.csv, row 9: no location has the id "2"; there is a "02"`,
		listed(`"id": ["01", "02"], "time": ["1", "7"]`) + `, "period": "1:5"`:                         "row 9: the time 7 is outside the period",
		listed(`"id": ["01", "02"], "time": ["2020-01-01", "2020-02-30"]`):                             `row 9: the time is "2020-02-30"`,
		listed(`"id": ["01", "02"], "time": ["2020-01", "2020-02"]`) + `, "interval": "1w"`:            "row 4: the time 2020-01 lies in more than one",
		listed(`"id": ["01", "02"], "time": ["2020-01", "2020-04"]`) + `, "max_duration": "40d"`:       "units of the interval",
		listed(`"id": ["01", "02"], "time": ["1", "2"]`) + `, "weekdays": true`:                        "it needs dates",
		listed(`"id": ["01", "01"], "population": [5, 5]`):                                             `row 9: the id "01" already has its population in row 4`,
		listed(`"id": ["01", "02"], "population": [5, 0]`):                                             "row 9: it has cases where nobody lives",
		listed(`"id": ["01", "02"], "expected": [5, 0]`):                                               "row 9: it has cases where and when",
		listed(`"id": ["01", "02"], "population": [5, 1], "value": [1, 2]`) + `, "model": "bernoulli"`: "row 9: there are 2 cases among 1 people",
		listed(`"id": ["01", "02"], "population": [5, 1], "value": [1, 0.5]`):                          "row 9: the count is 0.5",
		listed(`"id": ["01", "02"], "population": [5, 1, 3]`):                                          "has 3 rows, but another has 2",
		listed(`"id": ["01", "02"], "population": [5, null]`):                                          "null",
		listed(`"id": [1, 2]`):                                                    "data.id holds a number",
		listed(`"ids": ["01"]`):                                                   `unknown field "ids"`,
		listed(`"id": ["01", "02"]`):                                              "it needs a column of population",
		one(`"id": ["a", "a"], "x": [0, 1], "controls": [1, 1]`):                  `row 2: the id "a" has other coordinates in row 1`,
		one(`"x": [0, 1], "y": [0, 91], "controls": [1, 1]`) + `, "lonlat": true`: "row 2: the latitude is 91",
		`"areas": {"data": {"id": ["a"], "expected": [1]}, "locations": {"id": ["a", "a"], "x": [0, 1]}}`: `row 2: the id "a" is also in row 1`,
		good + `, "max_radius": "3km"`:                  "a unit needs lonlat",
		good + `, "max_share": 0.01`:                    "leave no zone",
		good + `, "ellipses": true, "lonlat": true`:     "two planar coordinates",
		good + `, "prospective": true`:                  "prospective: it does not apply",
		good + `, "penalty": 1`:                         "only to ellipses",
		good + `, "window": "3"`:                        "window",
		good + `, "model": "normal"`:                    "no use for the column population",
		good + `, "method": "haiman"`:                   "method",
		`"data": [1, 2], "window": "1", "lonlat": true`: "lonlat",
	} {
		r, err := engine.ParseRequest([]byte(`{"command": "test", ` + fields + "}"))
		if err == nil {
			_, err = engine.Run(t.Context(), r)
		}
		if bad := new(engine.InputError); !errors.As(err, &bad) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngives %v, want %s", fields, err, want)
		}
	}
}

func TestAreasWarnOfLikelySlips(t *testing.T) {
	const counts = `"value": [6, 4, 2], "population": [100, 100, 400]`
	for coordinates, want := range map[string]string{
		`"x": [-73.9, -74.1, -73.5], "y": [40.7, 40.8, 40.2]`: "look like degrees",
		`"x": [3, 3, 5], "y": [1, 1, 2]`:                      "count as one",
		`"x": [0.1, 0.5, 0.9], "y": [0.7, 0.05, 0.4]`:         "",
	} {
		got := strings.Join(scanOf(t, `"areas": {"data": {`+coordinates+", "+counts+`}}`).Warnings, "; ")
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s warns %q, want %q", coordinates, got, want)
		}
	}
}

// With 12 cases and a third of the people in the one zone, S rises with its binomial count.
func TestCriticalValuesAndPowerOfAMap(t *testing.T) {
	tail := func(p float64, least int) (sum float64) {
		for k := least; k <= 12; k++ {
			sum += math.Gamma(13) / math.Gamma(float64(k+1)) / math.Gamma(float64(13-k)) * math.Pow(p, float64(k)) * math.Pow(1-p, float64(12-k))
		}
		return sum
	}
	r := resultOf(t, requestOf(t, `"command": "power", "confidence": 0.9999, "rel_error": 0.1, "cluster_locations": ["01,02"], "cluster_models": ["risk:3"],
		"areas": {"data": {`+threePlaces+`, "value": [6, 4, 2], "population": [100, 100, 400]}, "zones": [["01", "02"]]}`)).(*engine.PowerResult)
	// P(count ≥ 7) is 0.066 and P(count ≥ 8) is 0.019.
	if seven, eight := 7*math.Log(7.0/4)+5*math.Log(5.0/8), 8*math.Log(2)+4*math.Log(0.5); r.Critical < seven || r.Critical >= eight {
		t.Errorf("the critical value is %v, want it from %v to below %v", r.Critical, seven, eight)
	}
	expectNear(t, "size", r.Size, r.Accuracy, tail(1.0/3, 8), 0)
	expectNear(t, "power", r.Rows[0].Power, r.Rows[0].Accuracy, tail(0.6, 8), 0)
}

func TestShardsOfAreasGiveTheWholeRun(t *testing.T) {
	r := requestOf(t, `"command": "test", "iterations": 200000, "areas": {"data": {"id": ["a", "b", "c", "d"], "x": [0, 1, 5, 9],
		"value": [19, 4, 2, 9], "population": [100, 400, 400, 200]}}`)
	whole := resultOf(t, r).(*engine.TestResult)
	parts := shardsOf(t, r, 2)
	r.Areas.Data.Name = "moved.csv"
	parts[1] = shardsOf(t, r, 2)[1]
	if got := merged(t, parts).(*engine.TestResult); jsonOf(t, got.Clusters) != jsonOf(t, whole.Clusters) || len(whole.Clusters) < 2 {
		t.Errorf("the shards give %s, want %s", jsonOf(t, got.Clusters), jsonOf(t, whole.Clusters))
	}
}
