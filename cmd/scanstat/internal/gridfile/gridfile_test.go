package gridfile

import (
	"fmt"
	"math"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// The files are written by hand, in the layouts that the named programs use.

func matrix(columns int, values ...float64) engine.Array {
	return engine.Array{Shape: []int{len(values) / columns, columns}, Values: values}
}

var (
	na       = math.NaN()
	observed = Options{Kind: Observations}
	points   = Options{Kind: Points}
)

// reading is a file and what it should give. Without a warning here, it must give none.
type reading struct {
	text    string
	options Options
	want    engine.Array
	warning string
}

func checkReadings(t *testing.T, readings []reading) {
	t.Helper()
	for _, r := range readings {
		got, err := Parse("grid.csv", []byte(r.text), r.options)
		warnings := strings.Join(got.Warnings, "\n")
		// As text, NaN equals itself.
		if err != nil || fmt.Sprint(got.Array) != fmt.Sprint(r.want) ||
			!strings.Contains(warnings, r.warning) || (r.warning == "") != (warnings == "") {
			t.Errorf("%.100q: got %v, %q, %v; want %v and warning %q", r.text, got.Array, warnings, err, r.want, r.warning)
		}
	}
}

type refusal struct {
	text    string
	options Options
	want    string
}

func checkRefusals(t *testing.T, refusals []refusal) {
	t.Helper()
	for _, r := range refusals {
		if got, err := Parse("grid.csv", []byte(r.text), r.options); err == nil || !strings.Contains(err.Error(), r.want) {
			t.Errorf("%.100q: got %v, %v; want an error with %q", r.text, got.Array, err, r.want)
		}
	}
}

var sameGrid = map[string]string{
	"plain":                 "4,0,2.5\n-1,7,3\n",
	"BOM and CRLF":          "\uFEFF4,0,2.5\r\n-1,7,3",
	"CR":                    "4,0,2.5\r-1,7,3\r",
	"Python on Windows":     "4,0,2.5\r\r\n-1,7,3\r\r\n",
	"UTF-16LE":              "\xff\xfe" + strings.Join(strings.Split("4\t0\t2.5\r\n-1\t7\t3", ""), "\x00") + "\x00",
	"UTF-16BE, no BOM":      "\x00" + strings.Join(strings.Split("4,0,2.5\n-1,7,3", ""), "\x00"),
	"Windows-1252":          "\xe9t\xe9,b,c\n4,0,2.5\n-1,7,3\n",
	"semicolons":            "4;0;2,5\n-1;7;3\n",
	"Excel's sep line":      "sep=;\n4;0;2,5\n-1;7;3\n",
	"tabs, commas":          "4\t0\t2,5\n−1\t7\t3\n",
	"aligned":               "   4  0  2.5 \n  -1  7    3\n",
	"aligned, commas":       "4,0 0,0 2,5\n-1,0 7,0 3,0\n",
	"spaced":                "4, 0, 2.5\n-1, 7, 3\n",
	"quoted":                `"4","0","2,5"` + "\n" + `"-1","7","3"`,
	"labelled, in a margin": ",,,,,\n,,a,b,c,\n,u,4,0,2.5,\n,v,-1,7,3,\n,,,,,\n\n",
	"numpy.savetxt":         "# a b c\n4.0e+00 0.0e+00 2.5e+00\n-1.0e+00 7.0e+00 3.0e+00\n",
	"header":                "a,b,c\n4,0,2.5\n-1,7,3\n",
	"row names":             "north,4,0,2.5\nsouth,-1,7,3\n",
	"R write.csv":           `"","V1","V2","V3"` + "\n" + `"1",4,0,2.5` + "\n" + `"2",-1,7,3`,
	"R write.csv2":          `"";"V1";"V2";"V3"` + "\n" + `"1";4;0;2,5` + "\n" + `"2";-1;7;3`,
	"R write.table":         `"V1" "V2" "V3"` + "\n" + `"1" 4 0 2.5` + "\n" + `"2" -1 7 3`,
	"R print":               "     [,1] [,2] [,3]\n[1,]    4    0  2.5\n[2,]   -1    7  3.0\n",
	"ruled comments":        "#-----\n#\n# a\n4,0,2.5\n-1,7,3\n",
	"names in brackets":     "[0,10)\t[10,20)\t[mm]\n4\t0\t2.5\n-1\t7\t3\n",
	"a name of two lines":   "\"a\nb\",c,d\n4,0,2.5\n-1,7,3\n",
	"pandas to_csv":         ",0,1,2\n0,4,0,2.5\n1,-1,7,3\n",
	"pandas to_string":      "   0  1    2\n0  4  0  2.5\n1 -1  7  3.0\n",
	"named corner":          "row,1990,2000,2010\n1,4,0,2.5\n2,-1,7,3\n",
	"JSON":                  "[[4, 0, 2.5],\n [-1, 7, 3]]",
}

func TestLayoutsGiveTheSameGrid(t *testing.T) {
	want := matrix(3, 4, 0, 2.5, -1, 7, 3)
	for name, text := range sameGrid {
		got, err := Parse("-", []byte(text), Options{})
		if err != nil || !reflect.DeepEqual(got.Array, want) || got.Warnings != nil {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestShapesAndGuesses(t *testing.T) {
	for _, c := range []struct {
		text    string
		want    engine.Array
		warning string
	}{
		{"0,1,2,3,4,5", matrix(6, 0, 1, 2, 3, 4, 5), ""},
		{"count\n1\n2\n3\n4\n5\n", matrix(1, 1, 2, 3, 4, 5), ""},
		{",0\n0,8\n1,6\n", matrix(1, 8, 6), ""},
		{"0,1\n1,0\n", matrix(2, 0, 1, 1, 0), ""},
		{"0,1,2,3,4\n5,6,7,8,9\n", matrix(5, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9), ""},
		{"0.0,1,2,3,4\n1,0,0,2,0\n", matrix(5, 0, 1, 2, 3, 4, 1, 0, 0, 2, 0), ""},
		{"1,234;0,125\n", matrix(2, 1.234, 0.125), ""},
		{"# shape: 2x1x2\n1,2\n\n3,4\n", engine.Array{Shape: []int{2, 1, 2}, Values: []float64{1, 2, 3, 4}}, ""},
		{"0,1,2,3,4\n1,0,0,2,0\n", matrix(5, 1, 0, 0, 2, 0), "row 1 counts from 0 to 4 and was taken for labels"},
		{"0,1,2\n1,0,0\n", matrix(3, 0, 1, 2, 1, 0, 0), "read as data"},
		{"year,n\n1860,5\n1861,3\n1862,0\n1863,2\n1864,0\n", matrix(1, 5, 3, 0, 2, 0), "column 1 counts from 1860"},
		{"Plot 7,,\n\na,b,c\n5,1,1\n", matrix(3, 5, 1, 1), "above row 3"},
		{"Plot 7\n\"\"\ncount\n5\n1\n", matrix(1, 5, 1), "above row 3"},
		{"10,20,30,40,50,60,70\n1,0,0,2,0,1,1\n", matrix(7, 10, 20, 30, 40, 50, 60, 70, 1, 0, 0, 2, 0, 1, 1), "row 1 only rises or falls"},
		{"id,a,b\n#a1,9,9\nu,5,1\nv,2,2\n", matrix(2, 5, 1, 2, 2), "row 2 opens with #"},
		{"5,1\n\n,\n3,4\n", matrix(2, 5, 1, 3, 4), "first being row 2"},
	} {
		checkReadings(t, []reading{{c.text, Options{}, c.want, c.warning}})
	}
}

var gaps = []reading{
	{"NA,1,\n2,,nan\n#N/A,3,4\n", observed, matrix(3, na, 1, na, 2, na, na, na, 3, 4), ""},
	{",0,1\n3,4,0\n0,0,1\n", observed, matrix(3, na, 0, 1, 3, 4, 0, 0, 0, 1), ""},
	{",a,b\n1,,\n2,5,6\n", observed, matrix(2, na, na, 5, 6), ""},
	{"a,b,c\nA,,\nB,3,1\n", observed, matrix(2, na, na, 3, 1), ""},
	{"NA NA 1\n2 . 3\n", observed, matrix(3, na, na, 1, 2, na, 3), ""},
	{"n\n1\n\"\"\nNA\n2\n", observed, matrix(1, 1, na, na, 2), ""},
	{"5,\n,\n3,4\n", observed, matrix(2, 5, na, na, na, 3, 4), "row 2 is empty and was read as missing"},
	{",5,\n,3,4\n", observed, matrix(2, 5, na, 3, 4), "set aside: column 1;"},
	{"1\t\t2\n3\t\t4\n", observed, matrix(3, 1, na, 2, 3, na, 4), "column 2 is empty"},
	{"1,-9999\n", observed, matrix(2, 1, -9999), "write NA"},
}

func TestMissingCells(t *testing.T) {
	checkReadings(t, gaps)
	checkRefusals(t, []refusal{
		{"1,-\n", observed, "a dash may mean 0"},
		{"1,2,3\n4,5\n", observed, "row 2 ends at column 2"},
		{"NA,NA\n", observed, "no numbers"},
	})
}

func TestFlagsSettleWhatIsAmbiguous(t *testing.T) {
	checkReadings(t, []reading{
		{"0,1,2,3,4\n1,0,0,2,0\n", Options{Header: No}, matrix(5, 0, 1, 2, 3, 4, 1, 0, 0, 2, 0), ""},
		{"10,20\n1,0\n", Options{Header: Yes}, matrix(2, 1, 0), ""},
		{"10,7\n20,0\n", Options{RowNames: Yes}, matrix(1, 7, 0), ""},
		{"1,7\n2,0\n3,0\n4,1\n5,0\n", Options{RowNames: No}, matrix(2, 1, 7, 2, 0, 3, 0, 4, 1, 5, 0), ""},
		{"1.234;5\n", Options{Decimal: ','}, matrix(2, 1234, 5), ""},
		{"1.234;5\n", Options{Decimal: '.'}, matrix(2, 1.234, 5), ""},
		{"\"1,234\",5\n", Options{Decimal: '.'}, matrix(2, 1234, 5), ""},
		{"\"1,234\",5\n", Options{Decimal: ','}, matrix(2, 1.234, 5), ""},
		{"1,5\n2,05\n", Options{Decimal: ','}, matrix(1, 1.5, 2.05), ""},
		{"1.234\t5\n", Options{}, matrix(2, 1.234, 5), "--decimal comma"},
		{"1 234;1.000.000,5\n", Options{}, matrix(2, 1234, 1000000.5), ""},
		{"TRUE,FALSE\nFalse,True\n", Options{}, matrix(2, 1, 0, 0, 1), ""},
	})
}

var refused = map[string]string{
	"":                           "no numbers",
	"a,b\n":                      "no numbers",
	"\x1f\x8b\x08":               "gzip",
	"1,2\x00\x00":                "NUL",
	"1,2\n\n3,NA\n":              `row 3, column 2 is "NA": missing`,
	"NA,NA\n3,4\n":               `row 1, column 1 is "NA": missing`,
	"#N/A,2\n3,4\n":              `row 1, column 1 is "#N/A": missing`,
	",0,1\n3,4,0\n0,0,1\n":       `row 1, column 1 is "": missing`,
	"1,2,\n3,4,5\n":              `row 1, column 3 is "": missing`,
	"1\t\t2\n3\t\t4\n":           `row 1, column 2 is "": missing`,
	"a,b,c\n1,2,\n3,4,\n":        `row 2, column 3 is "": missing`,
	"1\n\n2\n":                   "row 2 is blank",
	"1\n2\n\"\"\n":               `row 3, column 1 is "": missing`,
	"1,2,3\n4,5\n":               "row 2 ends at column 2",
	"1,2\n4,5,6\n":               "row 2 ends at column 3",
	"1O\n2\n":                    `row 1, column 1 is "1O"`,
	"x,5,2\n3,4,1\n":             `row 1, column 1 is "x"`,
	"Inf\n2\n":                   `row 1, column 1 is "Inf": want a finite`,
	"1,0x10\n":                   `row 1, column 2 is "0x10"`,
	"\"1,234\",5\n":              "decimals or thousands",
	"1.234;5\n":                  "decimals or thousands",
	"1.5;2,5\n":                  "one decimal mark",
	"1,5\n2,05\n":                "may be a decimal mark",
	"mass\n7,5\n2,5\n":           "names in row 1 end at column 1",
	"time\n1,5\n2,25\n7,5\n":     "if commas mark decimals",
	"[\n1,\n2,\n3":               "want valid JSON",
	"x,a,b\nu,1,2\nMean,1,2\n":   "without their totals",
	"x,a,b\nu,1,2\nTotal,1,2\n":  "without their totals",
	"a,b,Total\n1,2,3\n":         "without their totals",
	"u,1,2\n\"v,3,4\n\"w\",5,6":  "quote closed",
	"# shape: 2x2x2\n1,2\n3,4\n": "not the shape stated",
	"[[1, 2], [3]]":              "has length 1",
	"row,col,y\n1,1,0\n1,2,0\n1,3,4\n2,1,0\n2,2,1\n2,3,0\n3,1,0\n3,2,0\n3,3,2\n": "look like coordinates",
	"x,y\n0.5,0.25\n": "look like coordinates",
	"n\n６\n2\n":       "row 2, column 1",
	"n\n\"\"\n2\n":    `row 2, column 1 is "": missing`,
}

func TestRefusals(t *testing.T) {
	for text, want := range refused {
		if got, err := Parse("grid.csv", []byte(text), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %+v, %v; want an error with %q", text, got, err, want)
		}
	}
	if _, err := Parse("grid.JSON", []byte("[1,\n2,]"), Options{}); err == nil || !strings.Contains(err.Error(), "line 2") {
		t.Errorf("broken JSON gave %v, want its line", err)
	}
}

func allocatedBy(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestMemoryIsInProportion(t *testing.T) {
	wide := strings.Repeat("0,", 499) + "1\n"
	for name, text := range map[string]string{
		"square": strings.Repeat(wide, 500),
		"ragged": strings.Repeat("0,", 9999) + "1\n" + strings.Repeat("0,1,1,0,0,0,0,1\n", 30_000),
	} {
		var err error
		bytes := allocatedBy(func() { _, err = Parse("grid.csv", []byte(text), Options{}) })
		// A cell of 2 bytes becomes a float64, and passes through a 16-byte string on the way.
		if ratio := bytes / uint64(len(text)); ratio > 60 || (err == nil) != (name == "square") {
			t.Errorf("%s: allocated %d times the file's size, with error %v", name, ratio, err)
		}
	}
}

// BenchmarkReadCSV reports time and memory for each cell, which should not grow with the size.
func BenchmarkReadCSV(b *testing.B) {
	for _, side := range []int{250, 500, 1000, 2000} {
		data := []byte(strings.Repeat(strings.Repeat("3,0,12,0.25,1,", side/5-1)+"3,0,12,0.25,1\n", side))
		b.Run(fmt.Sprintf("%dx%d", side, side), func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			bytes := allocatedBy(func() {
				for b.Loop() {
					if _, err := Parse("grid.csv", data, observed); err != nil {
						b.Fatal(err)
					}
				}
			})
			cells := float64(b.N * side * side)
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/cells, "ns/cell")
			b.ReportMetric(float64(bytes)/cells, "B/cell")
		})
	}
}
