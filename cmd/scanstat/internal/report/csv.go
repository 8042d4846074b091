package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/calendar"
	"github.com/scanstat/scanstat/cmd/scanstat/internal/gridfile"
	"github.com/scanstat/scanstat/engine"
)

// CSV writes result at full precision, with columns named as in JSON. An array
// is written as a bare matrix that package gridfile reads back.
func CSV(w io.Writer, result engine.Result, source Source) error {
	out := csv.NewWriter(w)
	// A csv.Writer keeps its first error for the end.
	write := func(cells ...string) { _ = out.Write(cells) }
	var records []record
	switch r := result.(type) {
	case *engine.DistResult:
		records = distRecords(r)
	case *engine.CriticalResult:
		records = criticalRecords(r)
	case *engine.TestResult:
		if source.Areas {
			records = areaRecords(r)
		} else {
			records = testRecords(r, source)
		}
	case *engine.PowerResult:
		records = powerRecords(r)
	case *engine.BenchResult:
		records = benchRecords(r)
	case *engine.InfoResult:
		records = infoRecords(r)
	case *engine.WindowResult:
		writeMatrix(write, r.Weights)
	case *engine.SumsResult:
		writeMatrix(write, r.Sums)
	case *engine.SampleResult:
		if r.Field.Values != nil {
			writeMatrix(write, r.Field)
			break
		}
		if isPattern(r) {
			writePattern(write, r)
			break
		}
		write("s")
		for _, s := range r.Draws {
			write(allDigits(s))
		}
	default:
		return unknownResult(result)
	}
	for i, r := range records {
		if i == 0 {
			write(r.names...)
		}
		write(r.cells...)
	}
	out.Flush()
	return out.Error()
}

// LeftOutOfCSV returns what the CSV of a sample has no place for, or "".
func LeftOutOfCSV(result engine.Result) string {
	sample, ok := result.(*engine.SampleResult)
	if !ok || sample.Seed == nil {
		return ""
	}
	note := fmt.Sprintf("seed %d", *sample.Seed)
	if sample.ClusterOrigin != nil {
		note += "; the cluster starts at " + clusterStart(sample)
	}
	return note
}

func writeMatrix(write func(...string), a engine.Array) {
	if len(a.Shape) == 3 {
		write(gridfile.ShapeComment + sizes(a.Shape))
	}
	width := 1
	if len(a.Shape) > 1 {
		width = a.Shape[len(a.Shape)-1]
	}
	cells := make([]string, width)
	for row := range slices.Chunk(Values(a), width) {
		for i, x := range row {
			cells[i] = allDigits(x)
		}
		write(cells...)
	}
}

func writePattern(write func(...string), r *engine.SampleResult) {
	axes := strings.Count(r.Region, "x") + 1 // an empty pattern has no shape to tell
	write(coordinateNames[:axes]...)
	writeMatrix(write, engine.Array{Shape: []int{len(Values(r.Points)) / axes, axes}, Values: r.Points.Values})
}

// record is one row together with the names of its columns.
type record struct{ names, cells []string }

func (r *record) add(name, cell string) {
	r.names, r.cells = append(r.names, name), append(r.cells, cell)
}

func (r *record) text(name, cell string) { r.add(name, inert(cell)) }

// inert puts an apostrophe before what a spreadsheet would take for a formula.
func inert(cell string) string {
	if cell != "" && strings.ContainsRune("=+-@\t\r", rune(cell[0])) {
		return "'" + cell
	}
	return cell
}

func (r *record) number(name string, x float64) { r.add(name, allDigits(x)) }

func (r *record) optional(name string, x *float64) {
	if x == nil {
		r.text(name, "")
	} else {
		r.number(name, *x)
	}
}

func (r *record) accuracy(a engine.Accuracy, seed *int64) {
	r.optional("error", a.Error)
	r.number("lower", a.Lower)
	r.number("upper", a.Upper)
	r.text("method", a.Method)
	r.text("iterations", strconv.FormatInt(a.Iterations, 10))
	r.text("converged", strconv.FormatBool(a.Converged))
	r.number("approximation_error", a.ApproximationError)
	r.number("interpolation_error", a.InterpolationError)
	r.number("simulation_error", a.SimulationError)
	r.optional("e_app", a.EApp)
	r.optional("e_sf", a.ESf)
	r.optional("e_sapp", a.ESapp)
	if seed == nil {
		r.text("seed", "")
	} else {
		r.text("seed", strconv.FormatInt(*seed, 10))
	}
}

func hasPMF(result *engine.DistResult) bool {
	return slices.ContainsFunc(result.Rows, func(row engine.DistRow) bool { return row.PMF != nil })
}

func distRecords(result *engine.DistResult) []record {
	if result.Moments != nil {
		return []record{momentRecord(result)}
	}
	records, withPMF := make([]record, len(result.Rows)), hasPMF(result)
	for i, row := range result.Rows {
		r := &records[i]
		r.number("t", row.T)
		r.number("cdf", row.CDF)
		r.number("sf", row.SF)
		r.accuracy(row.Accuracy, result.Seed)
		if withPMF {
			r.optional("pmf", row.PMF)
			r.optional("pmf_error", row.PMFError)
		}
	}
	return records
}

func criticalRecords(result *engine.CriticalResult) []record {
	records := make([]record, len(result.Rows))
	for i, row := range result.Rows {
		r := &records[i]
		r.number("alpha", row.Alpha)
		r.number("critical", row.Critical)
		r.number("size", row.Size)
		r.accuracy(row.Accuracy, result.Seed)
	}
	return records
}

func testRecords(result *engine.TestResult, source Source) []record {
	records := make([]record, len(result.Clusters))
	for i, cluster := range result.Clusters {
		r := &records[i]
		r.number("statistic", cluster.Statistic)
		r.number("p_value", cluster.PValue)
		accuracy := result.Accuracy
		accuracy.Error = cluster.Error
		r.accuracy(accuracy, result.Seed)
		if i > 0 { // the rest is known only for the first cluster
			clear(r.cells[slices.Index(r.names, "lower"):slices.Index(r.names, "seed")])
		}
		r.text("null", result.Null)
		r.text("region", result.Region)
		r.number("total", result.Total)
		r.text("window", cluster.Window)
		r.number("sum", cluster.Sum)
		r.number("expected", cluster.Expected)
		if result.Alternative == twoSided {
			r.text("side", cluster.Side)
		}
		for axis, index := range cluster.Origin {
			r.number("origin_"+strconv.Itoa(axis), index)
		}
		if source.Points && source.Dates {
			r.add("origin_date", calendar.Format(cluster.Origin[len(cluster.Origin)-1]))
		}
		r.coordinates(cluster, source)
	}
	return records
}

func powerRecords(result *engine.PowerResult) []record {
	records := make([]record, len(result.Rows))
	for i, row := range result.Rows {
		r := &records[i]
		r.text("cluster_model", row.ClusterModel)
		r.number("power", row.Power)
		r.accuracy(row.Accuracy, result.Seed)
		r.text("cluster", result.Cluster)
		r.number("alpha", result.Alpha)
		r.number("critical", result.Critical)
		r.number("size", result.Size)
		r.optional("size_error", result.Error)
	}
	return records
}

func infoRecords(result *engine.InfoResult) []record {
	records := make([]record, len(result.Backends))
	for i, backend := range result.Backends {
		r := &records[i]
		r.text("name", backend.Name)
		r.text("available", strconv.FormatBool(backend.Available))
		r.text("detail", backend.Detail)
	}
	return records
}
