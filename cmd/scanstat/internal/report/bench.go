package report

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine"
)

func (p page) bench(r *engine.BenchResult) {
	p.fact("CPU", r.CPU)
	p.fact("Threads", strconv.Itoa(r.Threads))
	p.fact("GPUs", cmp.Or(strings.Join(r.GPUs, ", "), "none"))
	if r.StartSeconds != nil {
		p.fact("Driver", "for CUDA "+r.Driver)
		p.fact("Start", fmt.Sprintf("%.2g s", *r.StartSeconds))
	}
	p.seed(&r.Header)
	rows := [][]string{{"problem", "unit", "CPU, a second"}}
	if len(r.GPUs) > 0 {
		rows[0] = append(rows[0], "GPUs, a second", "GPUs / CPU", "results")
	}
	for _, row := range r.Rows {
		cells := []string{row.Problem, row.Unit, fmt.Sprintf("%.2e", row.CPURate)}
		if row.GPURate != nil && row.Equal != nil {
			verdict := "equal"
			if !*row.Equal {
				verdict = "DIFFERENT"
			}
			cells = append(cells, fmt.Sprintf("%.2e", *row.GPURate), fmt.Sprintf("%.3g", *row.GPURate/row.CPURate), verdict)
		}
		rows = append(rows, cells)
	}
	p.columns(rows)
}

func benchRecords(result *engine.BenchResult) []record {
	records := make([]record, len(result.Rows))
	for i, row := range result.Rows {
		r, equal := &records[i], ""
		if row.Equal != nil {
			equal = strconv.FormatBool(*row.Equal)
		}
		r.text("problem", row.Problem)
		r.text("unit", row.Unit)
		r.number("cpu_rate", row.CPURate)
		r.optional("gpu_rate", row.GPURate)
		r.text("count", strconv.FormatInt(row.Count, 10))
		r.text("equal", equal)
	}
	return records
}
