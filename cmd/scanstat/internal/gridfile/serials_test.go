package gridfile

import "testing"

// Spreadsheets show 43831 as 2020-01-01, which is 18262 days after 1970-01-01.
func TestSerialDates(t *testing.T) {
	events, months := Options{Kind: Points, SerialDates: true}, long("n", "month")
	months.SerialDates = true
	const monthly, mixed = "month,n\n43831,4\n43862,5\n43891,6\n", "day\n2020-01-01\n43832\n"
	checkReadings(t, []reading{
		{"day\n43831\n43832.25\n", events, matrix(1, 18262, 18263.25), ""},
		{"day;x\n43831,5;7\n43833;2\n", events, matrix(2, 7, 18262.5, 2, 18264), ""},
		{"x,day\n20000,43831\n30000,43833\n", events, matrix(2, 20000, 18262, 30000, 18264), ""},
		{mixed, events, matrix(1, 18262, 18263), ""},
		{sheetOf(t, `<row><c><v>43831.5</v></c></row><row><c s="1"><v>43833</v></c></row>`), events, matrix(1, 18262.5, 18264), ""},
		{monthly, months, list(4, 5, 6), ""},
		{"day\n43831\n43833\n", points, matrix(1, 43831, 43833), ""},
	})
	const advice = "serial numbers, give --date-order serial"
	checkRefusals(t, []refusal{
		{mixed, points, advice},
		{"day\n43832\n2020-01-01\n", points, advice},
		{monthly, Options{Value: "n", Coords: []string{"month"}}, advice},
		{"x\n7\n43833\n", events, "no coordinate holds"},
		{"[43831, 43833]", events, "--date-order does not apply"},
	})
}
