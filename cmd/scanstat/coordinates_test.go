package main

import (
	"strings"
	"testing"
)

const onCells = "test - --model poisson:1 --iterations 100 "

func TestLabelsAndDatesPlaceACluster(t *testing.T) {
	for _, c := range []struct{ table, flags, want string }{
		{",a,b,c\nnorth,0,9,9\nsouth,1,0,0\n", "--window 1x2", "row north, column b to c"},
		{"ncols 2\nnrows 2\nxllcorner 100\nyllcorner 50\ncellsize 10\n0 9\n1 0\n", "--window 1x1", "x 115, y 65"},
		{"day,n\n2024-01-01,0\n2024-01-02,9\n2024-01-03,8\n", "--window 2", "day 2024-01-02 to 2024-01-03"},
		{"day,n\n2024-01-03,8\n2024-01-01,0\n2024-01-02,9\n", "--window 2d", "day 2024-01-02 to 2024-01-03"},
		{"2024-01-15,8\n2024-01-01,0\n2024-01-08,9\n", "--window 3d:14d", "date 2024-01-08 to 2024-01-15"},
		{",day,n\n0,2024-01-03,8\n1,2024-01-01,0\n2,2024-01-02,9\n", "--window 2d", "day 2024-01-02 to 2024-01-03"},
		{"n,t,e\n0,2024-01-01 06:00,1\n9,2024-01-01 12:00,1\n8,2024-01-01 18:00,1\n", "--value n --window 12h", "t 2024-01-01T12:00:00Z to 2024-01-01T18:00:00Z"},
		{"day,n,note\n2024-01-01,0,a\n2024-01-02,9,\n2024-01-03,8,b\n", "--window 2d", "day 2024-01-02 to 2024-01-03"},
		{"day,n\n45292,0\n45293,9\n45294,8\n", "--window 2d --date-order serial", "day 2024-01-02 to 2024-01-03"},
		{"m,n\n2023-12-31,0\n2024-01-31,9\n2024-03-31,0\n", "--window 2mo", "m 2024-01-31 to 2024-02-29"},
		{"day,a,b\n2024-01-01,0,0\n2024-01-02,0,9\n2024-01-03,0,8\n", "--window 2dx1", "day 2024-01-02 to 2024-01-03, column b"},
	} {
		assertMentions(t, succeed(t, c.table, onCells+c.flags), "That is    "+c.want+"\n")
	}
}

func TestCoordinatesInCSV(t *testing.T) {
	out := succeed(t, "=site,2001,2002,2003\n-a,0,9,9\nb,1,0,0\n", onCells+"--header yes --row-names yes --window 1x2 --format csv")
	assertMentions(t, out, "origin_1,'=site_first,'=site_last,column_first,column_last,column_centre\n", ",0,1,'-a,'-a,2002,2003,2002.5\n")
}

func TestAGapInTheDatesIsNeverPassedOver(t *testing.T) {
	const table = "day,n\n2024-01-01,0\n2024-01-02,9\n2024-01-04,8\n"
	assertMentions(t, execute(t, table, onCells+"--window 2d").stderr, "1 of the 4 cells have no row")
	for _, flags := range []string{"--window 2", "--window 2 --value n"} {
		assertMentions(t, execute(t, table, onCells+flags).stderr, "gap between 2024-01-02 and 2024-01-04")
	}
	assertMentions(t, execute(t, strings.Replace(table, "-04", "-02", 1), onCells+"--window 2d").stderr, "rows 3 and 4 are the same cell")
}

func TestABaselineIsLaidByItsDates(t *testing.T) {
	inScratchFolder(t, map[string]string{
		"cases.csv":    "day,n\n2024-01-01,0\n2024-01-02,9\n2024-01-03,8\n",
		"expected.csv": "day,e\n2024-01-03,4\n2024-01-02,2\n2024-01-01,1\n",
		"earlier.csv":  "day,e\n2023-01-01,1\n2023-01-02,2\n2023-01-03,4\n",
	})
	const line = "test cases.csv --model poisson --iterations 100 "
	assertMentions(t, succeed(t, "", line+"--baseline expected.csv --window 2d"), "17 (expected 6)")
	assertMentions(t, execute(t, "", line+"--baseline earlier.csv --window 2d").stderr, "want a cell of the data's grid")
	assertMentions(t, execute(t, "", line+"--baseline earlier.csv --window 2").stderr, "not that of the data")
}

func TestMergeTakesTheCoordinatesOfAShard(t *testing.T) {
	inScratchFolder(t, nil)
	const line = onCells + "--window 2 --seed 1 "
	succeed(t, "0\n9\n8\n", line+"--checkpoint work")
	writeFile(t, "shard", succeed(t, "day,n\n2024-01-01,0\n2024-01-02,9\n2024-01-03,8\n", line+"--shard 1/1"))
	assertMentions(t, succeed(t, "", "merge work shard"), "day 2024-01-02 to 2024-01-03")
}
