package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

const briefly = " --seed 1 --iterations 64"

func readBack(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// One map, in each of the forms that it may come in.
var areaFiles = map[string]string{
	"one.csv":    "zip,x,y,cases,people\n01,0,0,6,100\n02,1,0,4,100\n03,5,0,2,400\n",
	"list.csv":   "zip\n" + strings.Repeat("01\n", 6) + strings.Repeat("02\n", 4) + "03\n03\n",
	"places.csv": "code;x;y;people\n03;5;0;400\n01;0;0;100\n02;1;0;100\n",
	"census.csv": "zip,people\n01,100\n02,100\n03,400\n",
	"zones.txt":  "01 02\n03\n",
	"map.geojson": `{"type": "FeatureCollection", "features": [
		{"properties": {"zip": "01"}, "geometry": {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]]}},
		{"properties": {"zip": "02"}, "geometry": {"type": "Polygon", "coordinates": [[[1, 0], [2, 0], [2, 1], [1, 1], [1, 0]]]}},
		{"properties": {"zip": "03"}, "geometry": {"type": "Point", "coordinates": [5, 0]}}]}`,
	"dated.csv": "zip,seen\n01,1 Jan 2020\n01,2 Jan 2020\n02,2 Jan 2020\n03,9 Jan 2020\n03,9 Jan 2020\n",

	"old/Map.PRM": "\uFEFF[Input]\r\n; a comment\r\nCaseFile=C:\\work\\MAP.CAS\r\nPopulationFile=data\\map.pop\r\ncoordinatesfile=map.geo\r\nCoordinatesType=0\r\n" +
		"PrecisionCaseTimes=0\r\n[Output]\r\nResultsFile=C:\\work\\out.txt\r\nMostLikelyClusterEachCentroidASCII=y\r\nCensusAreasReportedClustersASCII=yes\r\n" +
		"IncludeRelativeRisksCensusAreasASCII=1\r\nOutputGoogleEarthKML=y\r\n",
	"old/map.cas":      "01 6\r\n\"02\"\t4\r\n\r\n03 2\r\n\x1a",
	"old/data/map.pop": "01 2000 100\r\n02 2000 100\r\n03 2000 400\r\n",
	"old/map.geo":      "01 0 0\r\n02 1 0\r\n03 5 0\r\n",
}

func TestEveryFormOfAMapGivesItsCluster(t *testing.T) {
	inScratchFolder(t, areaFiles)
	for _, line := range []string{
		"test one.csv --areas --id zip --coords x,y --value cases --population people",
		"test list.csv --areas --id zip --id locations=code --locations places.csv --coords x,y --population people",
		"test list.csv --areas --id zip --locations map.geojson --census census.csv --population people",
		"test one.csv --areas --id zip --zones zones.txt --value cases --expected people",
		"satscan old/Map.PRM --no-files",
	} {
		c := decode[engine.TestResult](t, succeed(t, "", line+briefly+" --format json")).Clusters[0]
		if !slices.Equal(c.Locations, []string{"01", "02"}) || c.Sum != 10 || c.Expected < 3.999999 || c.Expected > 4.000001 {
			t.Errorf("%s: the cluster is %+v in %v", line, c, c.Locations)
		}
	}
	if written, _ := filepath.Glob("old/*.txt"); written != nil {
		t.Errorf("--no-files wrote %v", written)
	}
}

func TestAreasAreWrittenInEachFormat(t *testing.T) {
	inScratchFolder(t, areaFiles)
	const line = "test dated.csv --areas --id zip --time seen --locations map.geojson --prospective --plot map.svg" + briefly
	assertMentions(t, succeed(t, "", line), "radius, km", "2020-01-09", "recurrence, days", "Cluster 1  03")
	assertMentions(t, readBack(t, "map.svg"), "longitude", "line: expected")
	assertMentions(t, succeed(t, "", line+" --format csv"), "rank,centre,x,y,radius,start,end,sum,expected,", "\n1,03,5,0,0,2020-01-09,2020-01-09,2,0.8,")
	shapes := succeed(t, "", "test list.csv --areas --id zip --locations map.geojson --census census.csv --population people --format geojson"+briefly)
	assertMentions(t, shapes, `"type":"FeatureCollection"`, `"location":"02","rank":1`, `"coordinates":[[[[1,0],[2,0],[2,1],[1,1],[1,0]]]]`)
	power := succeed(t, "", "power one.csv --areas --id zip --coords x,y --value cases --population people --cluster-locations 01,02 --cluster-model risk:9"+briefly)
	assertMentions(t, power, "Cluster    01, 02\n", "risk:9")
}

func TestSlipsWithAreasAreNamed(t *testing.T) {
	inScratchFolder(t, areaFiles)
	for line, want := range map[string]string{
		"test one.csv --id zip --window 2":                                                           "only with --areas",
		"test one.csv --areas --id zip --coords x,y --population folk":                               `no column "folk"`,
		"test dated.csv --areas --id zip --time seen --locations places.csv":                         `--locations is "places.csv"`,
		"test one.csv --areas --id x --locations map.geojson --id locations=zip --population people": `one.csv, row 2: no location has the id "0"`,
		"test one.csv --areas --id zip --zones zones.txt --population people --format geojson":       "with coordinates",
		"critical --areas": "FILE",
	} {
		if got := execute(t, "", line); got.status != exitBadInput || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: %+v, want %s", line, got, want)
		}
	}
}

func TestSaTScanFilesAreWritten(t *testing.T) {
	inScratchFolder(t, areaFiles)
	got := execute(t, "", "satscan old/Map.PRM --seed 1")
	assertMentions(t, got.stderr, "OutputGoogleEarthKML", "MonteCarloReps", "folder of ResultsFile")
	assertMentions(t, readBack(t, "old/out.txt"), "Cluster 1  01, 02")
	for name, want := range map[string]string{
		"col": "1 01 0 0 1 1 2000/1/1 2000/12/31 2 6.390318597 ", // 10 ln(10/4) + 2 ln(2/8)
		"gis": " 10 4 2.5 10 200 4 2 2 2.5 100 1 0 F",
		"rr":  "01 6 2 3 5 02 4 2 2 2.5 03 2 8 0.25 0.1",
	} {
		assertMentions(t, strings.Join(strings.Fields(readBack(t, "old/out."+name+".txt")), " "), want)
	}
}

func TestSaTScanSettingsAreNeverIgnored(t *testing.T) {
	inScratchFolder(t, areaFiles)
	base := areaFiles["old/Map.PRM"]
	for parameters, want := range map[string]string{
		base + "IterativeScan=y":                                                       "IterativeScan=y: scanstat lacks",
		base + "ModelType=3":                                                           "ModelType=3",
		base + "CaseFile2=b.cas":                                                       "CaseFile2",
		base + "CaseFile-SourceType=0":                                                 "own layout",
		base + "CoordinatesType=1":                                                     "another value",
		base + "MaxSpatialSizeInPopulationAtRisk=1":                                    "MaxSpatialSizeInPopulationAtRisk",
		base + "SpatialWindowShapeType=1\nEllipseShapes=7":                             "EllipseShapes=7",
		strings.Replace(base, `C:\work\out.txt`, "map.geo", 1):                         "overwrite an input",
		strings.Replace(base, `C:\work\out.txt`, "Map.PRM", 1) + "ControlFile=Map.PRM": "overwrite an input",
		strings.Replace(base, "PrecisionCaseTimes=0", "PrecisionCaseTimes=3", 1):       "row 1: it ends where it should have a time",
	} {
		writeFile(t, "old/changed.prm", parameters)
		if got := execute(t, "", "satscan old/changed.prm"); got.status != exitBadInput || !strings.Contains(got.stderr, want) {
			t.Errorf("%+v, want %s", got, want)
		}
	}
}
