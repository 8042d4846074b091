package satscan

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/scanstat/scanstat/engine"
)

func TestDatesAreReadAsSaTScanWritesThem(t *testing.T) {
	c := clock{precision: days, first: moment{1973, 1, 1}, last: moment{2003, 12, 31}}
	for text, want := range map[string]string{
		"1991": "1991", "1991/3": "1991-03", "1991-3-5": "1991-03-05", "3/1991": "1991-03", "3.5.1991": "1991-03-05",
		"73": "1973", "02*1*9": "2002-01-09", "1991/2/29": "", "13/5/1991": "", "1991/1/1/1": "", "x": "", "": "",
	} {
		if at, ok := c.parse(text); ok != (want != "") || ok && c.spell(at) != want {
			t.Errorf("%q is read as %v, %v; want %q", text, at, ok, want)
		}
	}
}

func TestFieldsMayBeQuoted(t *testing.T) {
	if got, _ := splitFields("\"New \"\"York\"\"\"\t 3  \"\" x\n"); !slices.Equal(got, []string{`New "York"`, "3", "", "x"}) {
		t.Errorf("the fields are %q", got)
	}
}

func FuzzAnalyses(f *testing.F) {
	const files = "CaseFile=cas\nControlFile=more\nPopulationFile=more\nCoordinatesFile=geo\nStartDate=2000/1/1\nEndDate=2003/12/31\n"
	f.Add(files+"AnalysisType=3\nTimeAggregationUnits=1\nTimeAggregationLength=1", "a 5 2000 m\nb 1 03 f", "a 1 2\nb 3 4", "a 2000 9 m\nb 2001/2 90 f")
	f.Add(files+"ModelType=1\nPrecisionCaseTimes=0\nCoordinatesType=0\nScanAreas=3", "a 5\n\"b c\" 1", "a 1 2 3\n\"b c\" 3 4 5", "a 1\n\"b c\" 9")
	f.Add(files+"ModelType=5\nStudyPeriodCheckType=1\nUseNeighborsFile=y\nNeighborsFilename=geo", "a 2 2000 7.5\nb 3 2001 1", "a b\nb", "")
	f.Fuzz(func(t *testing.T, parameters, cases, places, more string) {
		texts := map[string]string{"cas": cases, "geo": places, "more": more}
		a, err := Read(parameters, engine.Request{Iterations: new(int64(8)), Threads: new(1)}, func(name string) (string, error) { return texts[name], nil })
		if err != nil {
			return
		}
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		result, err := engine.Test(ctx, a.Request)
		if err != nil && strings.Contains(err.Error(), "internal error") {
			t.Fatal(err)
		}
		if _, err := json.Marshal(result); err != nil {
			t.Fatal(err)
		}
		for _, table := range []string{"col", "gis", "rr"} {
			if result != nil {
				a.Table(table, result)
			}
		}
	})
}
