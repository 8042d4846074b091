package gridfile

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/calendar"
	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
)

// checkWellFormed wants any data to give a well-formed array or an error of one line.
func checkWellFormed(t *testing.T, data []byte, options ...Options) {
	for _, o := range options {
		content, err := Parse("-", data, o)
		if err != nil {
			if strings.Contains(err.Error(), "\n") {
				t.Errorf("got %q, want one line", err)
			}
			continue
		}
		cells, err := raster.CountCells(content.Array.Shape...)
		isBad := func(x float64) bool { return math.IsInf(x, 0) || math.IsNaN(x) && o.Kind != Observations }
		if err != nil || cells != len(content.values()) || len(content.Array.Shape) > maxAxes || slices.ContainsFunc(content.values(), isBad) {
			t.Errorf("with %+v, read the malformed %+v", o, content.Array)
		}
	}
}

func fuzzWith(f *testing.F, options ...Options) {
	f.Fuzz(func(t *testing.T, data []byte) { checkWellFormed(t, data, options...) })
}

func addReadings(f *testing.F, readings []reading) {
	for _, r := range readings {
		f.Add([]byte(r.text))
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range sameGrid {
		f.Add([]byte(text))
	}
	for text := range refused {
		f.Add([]byte(text))
	}
	addReadings(f, gaps)
	fuzzWith(f, Options{}, observed, Options{Kind: Observations, Header: Yes, RowNames: Yes, Decimal: ','}, Options{Header: No, RowNames: No})
}

func FuzzLongTable(f *testing.F) {
	addReadings(f, longTables)
	fuzzWith(f, long("n", "x"), long("", "1,2"), long("2", ""), Options{Value: "2", Header: No}, Options{Coords: []string{"1"}, Header: Yes, RowNames: Yes})
}

func FuzzPoints(f *testing.F) {
	addReadings(f, pointLists)
	f.Add([]byte("Fri, 31st Jan 2020 6:00:01.5 PM +09:30\t1\n"))
	fuzzWith(f, points, Options{Kind: Points, DateOrder: "dmy", Header: No}, Options{Kind: Points, Header: Yes, RowNames: Yes})
}

func FuzzArrays(f *testing.F) {
	for _, pattern := range []string{"*.npy", "*.png", "*.tif", "*.xlsx"} {
		paths, _ := filepath.Glob(filepath.Join("testdata", pattern))
		for _, path := range paths {
			f.Add([]byte(sample(f, filepath.Base(path))))
		}
	}
	f.Add([]byte(esriHeader + "NODATA_value 0\n4 0 2\n1 7 3\n"))
	f.Add([]byte("[[1, null], [2.5, 3e2]]"))
	f.Add([]byte(gzipped(f, "1,2\n")))
	fuzzWith(f, observed, points, Options{Kind: Mask})
}

// FuzzDates checks a date that we read against package time, wherever that reads it too.
func FuzzDates(f *testing.F) {
	layouts := []string{
		time.RFC3339, time.DateTime, time.DateOnly, "2006-01", "2006/1/2", "1/2/2006 3:04:05 PM", "1/2/06 15:04",
		"2 Jan 2006", "January 2, 2006", "02Jan2006", "2006-01-02 15:04:05-07", "Mon, 02 Jan 2006 15:04:05 -0700",
	}
	for _, layout := range layouts {
		f.Add(time.Date(2020, 2, 29, 12, 30, 59, 0, time.FixedZone("", -5*3600)).Format(layout))
	}
	f.Fuzz(func(t *testing.T, cell string) {
		written, isWritten := splitDate(cell)
		if !isWritten {
			return
		}
		got, exists := written.days("mdy")
		for _, layout := range layouts {
			// A float64 of days keeps about 1e-4 s in the year 9999.
			if want, err := time.Parse(layout, cell); err == nil &&
				(!exists || math.Abs(got*calendar.SecondsPerDay-float64(want.Unix())-float64(want.Nanosecond())/1e9) > 1e-3) {
				t.Errorf("%q is day %v (%v), want %v", cell, got, exists, want)
			}
		}
	})
}
