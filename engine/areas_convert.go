package engine

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/command"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/problem/areal"
	"github.com/scanstat/scanstat/engine/internal/subject"
)

func (a Areas) internal() areal.Tables {
	return areal.Tables{
		Data: areal.Table(a.Data), Locations: areal.Table(a.Locations), Census: areal.Table(a.Census), Centres: areal.Table(a.Centres),
		Zones: a.Zones, Neighbours: a.Neighbours,
	}
}

// unlabelled leaves out what only errors use, so that a file that has moved still states the same problem.
func (a Areas) unlabelled() Areas {
	for _, t := range []*AreaTable{&a.Data, &a.Locations, &a.Census, &a.Centres} {
		t.Name = ""
		if len(t.ID) > 0 { // or else the rows' numbers are the ids
			t.Rows = nil
		}
	}
	return a
}

// unmarshal refuses an unknown key, and a null in a column, which encoding/json would leave as 0.
func (a *Areas) unmarshal(value []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(value))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(a)
	if wrong := new(json.UnmarshalTypeError); errors.As(err, &wrong) {
		return input.Errorf("areas", "", "%s holds a %.40s; want tables whose ids, times and covariates are lists of strings, and other columns lists of numbers",
			strings.TrimSuffix("areas."+wrong.Field, "."), wrong.Value)
	}
	if err != nil {
		return input.Errorf("areas", "", "%.100s", strings.TrimPrefix(err.Error(), "json: "))
	}
	if bytes.Contains(value, []byte("null")) && listsNull(value) {
		return input.Errorf("areas", "", "a column holds a null, want no missing values")
	}
	return nil
}

// listsNull reports whether valid JSON has a null within a list.
func listsNull(value []byte) bool {
	decoder, depth := json.NewDecoder(bytes.NewReader(value)), 0
	for token, err := decoder.Token(); err == nil; token, err = decoder.Token() {
		switch {
		case token == json.Delim('['):
			depth++
		case token == json.Delim(']'):
			depth--
		case token == nil && depth > 0:
			return true
		}
	}
	return false
}

// addAreas adds what only the result of a scan over areas has.
func (r *TestResult) addAreas(t *command.Tested) {
	for _, l := range t.Areas.Locations {
		r.Locations = append(r.Locations, Location(l))
	}
	for i, c := range t.Clusters {
		if c.Area == nil { // it stands for there being none
			r.Clusters = []Cluster{}
			return
		}
		r.Clusters[i].AreaCluster = areaCluster(c.Area)
		if days := t.Areas.DaysBetweenScans; days > 0 {
			const longest = 1e300 // which JSON can hold
			r.Clusters[i].RecurrenceDays = new(min(longest, days/r.Clusters[i].PValue))
		}
	}
}

func areaCluster(c *subject.AreaCluster) *AreaCluster {
	public := &AreaCluster{
		Locations: c.Locations, Centre: c.Centre, Position: c.Position, Radius: c.Radius, AxisRatio: c.AxisRatio, Angle: c.Angle,
		Start: c.Start, End: c.End, RelativeRisk: c.RelativeRisk, Population: c.Population, LogLikelihoodRatio: c.LogLikelihoodRatio,
	}
	for _, interval := range c.Timeline {
		public.Timeline = append(public.Timeline, IntervalSum(interval))
	}
	return public
}
