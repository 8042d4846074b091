package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine"
)

var areaNulls = map[string]string{
	"poisson":     "poisson: the cases fall in proportion to those expected",
	"bernoulli":   "bernoulli: everyone is as likely to be a case",
	"permutation": "permutation: the times of the cases are shuffled",
	"normal":      "normal: the measurements are shuffled",
}

func (p page) areas(r *engine.TestResult) {
	for i, table := range p.Tables {
		p.fact(map[bool]string{true: "Data"}[i == 0], table)
	}
	p.fact("Region", r.Region)
	p.fact("Total", rounded(r.Total))
	p.fact("Null", areaNulls[r.Null]+map[string]string{"chosen": " (--model sets another)"}[r.NullSource])
	p.fact("Scan", r.Window)
	p.sought(r.Alternative)
	if len(r.Clusters) == 0 {
		p.linef("\nThere is no cluster of the kind sought, so the p-value is 1.")
		return
	}
	rows := make([][]string, len(r.Clusters)+1)
	for i := range r.Clusters {
		summary := p.areaSummary(r, i)
		rows[0], rows[i+1] = summary.names, summary.cells
	}
	p.columns(rows)
	for i, c := range r.Clusters {
		if len(c.Locations) > 0 {
			p.members(i+1, c.Locations)
		}
	}
	if len(r.Locations) > 0 {
		p.linef("")
	}
	method := r.Method
	if r.Iterations > 0 {
		method += fmt.Sprintf(", %d iterations", r.Iterations)
	}
	p.fact("Method", method+", for the first cluster; errors are at "+confidence(&r.Header))
	p.seed(&r.Header)
	p.linef("\nA p-value is the chance, under the null, that the best cluster has that statistic or more.")
}

func fourDigits(x float64) string {
	if math.Abs(x) >= 1000 && math.Abs(x) < 1e9 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}

// areaSummary returns a cluster's line of the table, with only the columns that apply.
func (p page) areaSummary(r *engine.TestResult, rank int) (line record) {
	c := &r.Clusters[rank]
	line.add("rank", strconv.Itoa(rank+1))
	if len(c.Locations) > 0 {
		line.add("centre", plain(c.Centre))
		line.add("locations", strconv.Itoa(len(c.Locations)))
	}
	if c.Radius != nil {
		line.add(map[bool]string{false: "radius", true: "radius, km"}[p.LonLat], fourDigits(*c.Radius))
	}
	if c.AxisRatio != nil {
		line.add("axis ratio", fourDigits(*c.AxisRatio))
		line.add("angle", fourDigits(*c.Angle))
	}
	if c.Start != nil {
		line.add("start", fmt.Sprint(c.Start))
		line.add("end", fmt.Sprint(c.End))
	}
	if r.Null == "normal" {
		line.add("values", allDigits(*c.Population))
		line.add("mean", rounded(c.Sum / *c.Population))
		line.add("mean of all", rounded(c.Expected / *c.Population))
	} else {
		line.add("cases", allDigits(c.Sum))
		line.add("expected", fourDigits(c.Expected))
		risk := "infinite"
		if c.RelativeRisk != nil {
			risk = fourDigits(*c.RelativeRisk)
		}
		line.add("rel. risk", risk)
	}
	line.add("statistic", rounded(c.Statistic))
	line.add("p-value", probability(c.PValue, c.Error))
	line.add("error", errorBound(c.Error))
	if c.RecurrenceDays != nil {
		_, isDate := c.Start.(string)
		line.add(map[bool]string{false: "recurrence", true: "recurrence, days"}[isDate], fourDigits(*c.RecurrenceDays))
	}
	return line
}

// plain keeps an id from breaking a table, or steering a terminal.
func plain(id string) string {
	if strings.ContainsFunc(id, func(r rune) bool { return !strconv.IsGraphic(r) || r == ',' }) {
		return strconv.Quote(id)
	}
	return id
}

// members lists a cluster's ids in lines that fit a terminal.
func (p page) members(rank int, ids []string) {
	const width = 88
	label, line := fmt.Sprint("Cluster ", rank), ""
	for i, id := range ids {
		id = plain(id)
		if i < len(ids)-1 {
			id += ","
		}
		if line != "" && len(line)+len(id) > width {
			p.fact(label, line[1:])
			label, line = "", ""
		}
		line += " " + id
	}
	p.fact(label, line[1:])
}

// areaRecords has a row for each cluster. A semicolon parts its locations.
func areaRecords(r *engine.TestResult) (records []record) {
	for i, c := range r.Clusters {
		var row record
		row.add("rank", strconv.Itoa(i+1))
		row.text("centre", c.Centre)
		for axis, x := range c.Position {
			row.number(coordinateNames[axis], x)
		}
		row.optional("radius", c.Radius)
		if c.AxisRatio != nil {
			row.number("axis_ratio", *c.AxisRatio)
			row.number("angle", *c.Angle)
		}
		if c.Start != nil {
			row.add("start", fmt.Sprint(c.Start))
			row.add("end", fmt.Sprint(c.End))
		}
		row.number("sum", c.Sum)
		row.number("expected", c.Expected)
		row.optional("relative_risk", c.RelativeRisk)
		row.optional("population", c.Population)
		row.number("statistic", c.Statistic)
		row.number("p_value", c.PValue)
		row.optional("error", c.Error)
		if c.RecurrenceDays != nil {
			row.number("recurrence_days", *c.RecurrenceDays)
		}
		row.add("seed", strconv.FormatInt(*r.Seed, 10))
		row.text("locations", strings.Join(c.Locations, ";"))
		records = append(records, row)
	}
	return records
}

// Members returns the location of each of a cluster's ids. Those that share coordinates share one.
func Members(r *engine.TestResult, c *engine.Cluster) (members []*engine.Location) {
	for i, id := range c.Locations {
		at, found := slices.BinarySearchFunc(r.Locations, id, func(l engine.Location, id string) int { return strings.Compare(l.ID, id) })
		if found {
			members = append(members, &r.Locations[at])
		} else {
			members = append(members, members[i-1])
		}
	}
	return members
}
