package gridfile

import (
	"fmt"
	"slices"
	"testing"
)

func TestEmptyEdgesAreNamed(t *testing.T) {
	grid := matrix(2, 4, 0, 9, 7)
	const cells = `<c><v>4</v></c><c><v>0</v></c>%s</row><row><c><v>9</v></c><c><v>7</v></c>`
	checkReadings(t, []reading{
		{"4,0,\n9,7,\n", observed, grid, "set aside: column 3; if it is missing cells, write NA"},
		{"4\t0\t\n9\t7\t\n", observed, grid, "set aside: column 3;"},
		{",4,0\n,9,7\n", observed, grid, "set aside: column 1;"},
		{"4,0\n9,7\n,\n", observed, grid, "set aside: row 3;"},
		{",\n4,0\n9,7\n", observed, grid, "set aside: row 1;"},
		{"a,b\n,\n4,0\n9,7\n,\n", observed, grid, "set aside: row 2, row 5;"},
		{"u,4,0,\nv,9,7,\n", observed, grid, "set aside: column 4;"},
		{",,,\n,4,0,\n,9,7,,\n,,,\n\n", Options{}, grid, "set aside: column 1, column 4, row 1, row 4"},
		{"4,0,\n", observed, matrix(2, 4, 0), "set aside: column 3;"},
		{"a,n\n1,2\n3,5\n,\n", long("n", ""), list(2, 5), "row 4 is empty"},
		{"a,n\n,\n1,2\n3,5\n", long("n", ""), list(2, 5), "row 2 is empty"},
		{sheetOf(t, "<row>"+fmt.Sprintf(cells, `<c t="inlineStr"/>`)+"</row>"), observed, grid, "set aside: column 3;"},
		{sheetOf(t, "<row>"+fmt.Sprintf(cells, "")+`</row><row><c t="inlineStr"/></row>`), observed, grid, "set aside: row 3;"},

		{"4,0,NA\n9,7,\n", observed, matrix(3, 4, 0, na, 9, 7, na), ""},
		{"4 0 \n9 7 \n\n", observed, grid, ""},
		{",4,0,\n,9,7,\n", Options{Kind: Mask}, grid, ""},
		{sheetOf(t, "<row>"+fmt.Sprintf(cells, `<c s="2"/>`)+"</row>"), observed, grid, ""},
	})
}

func TestAnEdgeWithNoNameIsLayout(t *testing.T) {
	got, err := Parse("", []byte("a,b,\n4,0,\n9,7,\n"), observed)
	if err != nil || got.Warnings != nil || !slices.Contains(got.Labels, "an empty edge") {
		t.Errorf("got %+v, %v; want the edge among what was set aside, and no warning", got, err)
	}
}
