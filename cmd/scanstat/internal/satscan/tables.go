package satscan

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/geodata"
	"github.com/scanstat/scanstat/engine"
)

// row is the cells of a line, and the names of their columns.
type row struct{ names, cells []string }

func (r *row) add(name string, value any) {
	cell := fmt.Sprint(value)
	switch value := value.(type) {
	case float64:
		cell = strconv.FormatFloat(value, 'g', 10, 64)
		if math.IsInf(value, 0) {
			cell = "infinity"
		} else if math.IsNaN(value) {
			cell = "NA"
		}
	case string:
		if strings.ContainsAny(value, " \t\"") {
			cell = `"` + strings.NewReplacer(`"`, `""`, "\t", " ").Replace(value) + `"`
		}
	}
	r.names, r.cells = append(r.names, name), append(r.cells, cell)
}

// tables makes the rows of an analysis's result.
type tables struct {
	*Analysis
	*engine.TestResult
	byID map[string]*engine.Location
}

// Table returns the text of col, gis or rr.
func (a *Analysis) Table(name string, result *engine.TestResult) []byte {
	t := &tables{a, result, map[string]*engine.Location{}}
	for i := range result.Locations {
		t.byID[result.Locations[i].ID] = &result.Locations[i]
	}
	rows := map[string]func() []row{"col": t.clusters, "gis": t.members, "rr": t.risks}[name]()
	var text bytes.Buffer
	aligned := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for i, r := range rows {
		if i == 0 && a.headers {
			_, _ = fmt.Fprintln(aligned, strings.Join(r.names, "\t")) // a buffer cannot fail
		}
		_, _ = fmt.Fprintln(aligned, strings.Join(r.cells, "\t"))
	}
	_ = aligned.Flush()
	return text.Bytes()
}

func (t *tables) clusters() (rows []row) {
	for i, c := range t.Clusters {
		var r row
		r.add("CLUSTER", i+1)
		if c.Centre == "" {
			r.add("LOC_ID", "All")
		} else {
			r.add("LOC_ID", c.Centre)
		}
		t.addZone(&r, &c)
		first, last := t.periodOf(&c)
		r.add("START_DATE", first)
		r.add("END_DATE", last)
		r.add("NUMBER_LOC", len(c.Locations))
		if t.Model != "permutation" {
			r.add("LLR", c.LogLikelihoodRatio)
		}
		if t.Model == "permutation" || t.Request.Ellipses {
			r.add("TEST_STAT", c.Statistic)
		}
		r.add("P_VALUE", c.PValue)
		if c.RecurrenceDays != nil {
			r.add("RECURR_INT", *c.RecurrenceDays)
		}
		if t.Model == "normal" {
			t.addMeans(&r, &c)
		} else {
			t.addCounts(&r, [5]string{"OBSERVED", "EXPECTED", "ODE", "REL_RISK", "POPULATION"}, c.Sum, c.Expected, c.Population)
		}
		r.add("GINI_CLUST", "F")
		rows = append(rows, r)
	}
	return rows
}

func (t *tables) addPosition(r *row, prefix string, position []float64) {
	if t.Request.LonLat && position != nil {
		r.add(prefix+"LATITUDE", position[1])
		r.add(prefix+"LONGITUDE", position[0])
		return
	}
	for axis, x := range position {
		r.add(prefix+[...]string{"X", "Y", "Z"}[axis], x)
	}
}

func (t *tables) addZone(r *row, c *engine.Cluster) {
	if c.Radius == nil {
		return
	}
	t.addPosition(r, "", c.Position)
	if c.AxisRatio == nil {
		r.add("RADIUS", *c.Radius)
	} else {
		r.add("E_MINOR", *c.Radius)
		r.add("E_MAJOR", *c.Radius**c.AxisRatio)
		r.add("E_ANGLE", *c.Angle)
		r.add("E_SHAPE", *c.AxisRatio)
	}
	// The span is the greatest distance between two members.
	var positions [][]float64
	for _, id := range c.Locations {
		if l := t.byID[id]; l != nil {
			positions = append(positions, l.Position)
		}
	}
	span := 0.0
	for i, a := range positions {
		for _, b := range positions[:i] {
			span = max(span, geodata.Distance(a, b, t.Request.LonLat))
		}
	}
	r.add("SPAN", span)
}

// periodOf returns a cluster's first and last time, as Y/M/D.
func (t *tables) periodOf(c *engine.Cluster) (first, last string) {
	spell := func(at any, otherwise moment) string {
		if date, err := time.Parse(time.DateOnly, fmt.Sprint(at)); err == nil {
			return date.Format("2006/1/2")
		}
		if at != nil {
			return fmt.Sprint(at)
		}
		return strings.ReplaceAll(strings.Trim(fmt.Sprint(otherwise), "[]"), " ", "/")
	}
	return spell(c.Start, t.clock.first), spell(c.End, t.clock.last)
}

// addCounts adds, under some names, the cases, those expected, their ratio, the relative risk and the population.
func (t *tables) addCounts(r *row, names [5]string, sum, expected float64, population *float64) {
	r.add(names[0], sum)
	r.add(names[1], expected)
	r.add(names[2], sum/expected)
	if t.Model != "permutation" {
		r.add(names[3], sum/expected/((t.Total-sum)/(t.Total-expected)))
	}
	if population != nil {
		r.add(names[4], *population)
	}
}

// addMeans adds the normal model's columns. The variance is the one within the cluster and the rest, with divisor N − 1.
func (t *tables) addMeans(r *row, c *engine.Cluster) {
	values := t.Request.Areas.Data.Value
	n, inside := float64(len(values)), *c.Population
	variance := squaresAbout(t.Total/n, values) * math.Exp(-2*c.LogLikelihoodRatio/n) / (n - 1)
	r.add("OBSERVED", inside)
	r.add("MEAN_IN", c.Sum/inside)
	r.add("MEAN_OUT", (t.Total-c.Sum)/(n-inside))
	r.add("VARIANCE", variance)
	r.add("STD", math.Sqrt(variance))
}

func squaresAbout(mean float64, values []float64) (squares float64) {
	for _, x := range values {
		squares += (x - mean) * (x - mean)
	}
	return squares
}

func (t *tables) members() (rows []row) {
	for i, c := range t.Clusters {
		var l *engine.Location
		for _, id := range c.Locations {
			if own := t.byID[id]; own != nil { // or else it shares the place of the id before it
				l = own
			}
			var r row
			r.add("LOC_ID", id)
			r.add("CLUSTER", i+1)
			r.add("P_VALUE", c.PValue)
			if t.Model == "normal" {
				r.add("CLU_MEAN", c.Sum / *c.Population)
				r.add("LOC_MEAN", l.Sum / *l.Population)
			} else {
				t.addCounts(&r, [5]string{"CLU_OBS", "CLU_EXP", "CLU_ODE", "CLU_RR", "CLU_POP"}, c.Sum, c.Expected, c.Population)
				t.addCounts(&r, [5]string{"LOC_OBS", "LOC_EXP", "LOC_ODE", "LOC_RR", "LOC_POP"}, l.Sum, l.Expected, l.Population)
			}
			t.addPosition(&r, "LOC_", l.Position)
			r.add("GINI_CLUST", "F")
			rows = append(rows, r)
		}
	}
	return rows
}

func (t *tables) risks() (rows []row) {
	valuesOf, data := map[string][]float64{}, &t.Request.Areas.Data
	for i := 0; i < len(data.ID) && t.Model == "normal"; i++ {
		valuesOf[data.ID[i]] = append(valuesOf[data.ID[i]], data.Value[i])
	}
	for l := range slices.Values(t.Locations) {
		var r row
		r.add("LOC_ID", l.ID)
		if t.Model == "normal" {
			values, mean := valuesOf[l.ID], l.Sum / *l.Population
			r.add("MEAN", mean)
			r.add("STD", math.Sqrt(squaresAbout(mean, values)/max(0, float64(len(values)-1))))
		} else {
			t.addCounts(&r, [5]string{"OBSERVED", "EXPECTED", "ODE", "REL_RISK"}, l.Sum, l.Expected, nil)
		}
		rows = append(rows, r)
	}
	return rows
}
