package engine_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// sliding returns a function that gives f of every run of so many cells along the rows.
func sliding(width int, f func([]float64) float64) func(*engine.Batch) ([]float64, error) {
	return func(batch *engine.Batch) (output []float64, _ error) {
		for row := range slices.Chunk(batch.Fields.Values.([]float64), batch.FieldShape[len(batch.FieldShape)-1]) {
			for i := range len(row) - width + 1 {
				output = append(output, f(row[i:i+width]))
			}
		}
		return output, nil
	}
}

func rises(cells []float64) float64 { return max(0, cells[1]-cells[0]) }

func TestFunctionsMatchEnumeration(t *testing.T) {
	// Each is the most rises in three steps along either of two rows of nine cells.
	var inRow float64
	eachField([]float64{0.85, 0.15}, 9, func(row []float64, chance float64) {
		for i := range 6 {
			if rises(row[i:])+rises(row[i+1:])+rises(row[i+2:]) > 1 {
				inRow += chance
				return
			}
		}
	})
	threeRises := func(cells []float64) float64 { return rises(cells) + rises(cells[1:]) + rises(cells[2:]) }
	for fields, function := range map[string]func(*engine.Batch) ([]float64, error){
		`"region": "2x8", "window": "1x3", "transform": "1x2"`:                sliding(2, rises),
		`"region": "2x9", "window": "1x4", "score": true`:                     sliding(4, threeRises),
		`"region": "2x8", "window": "1x3", "transform": "1x2", "score": true`: sliding(4, threeRises),
	} {
		for _, method := range []string{"haiman", "montecarlo"} {
			r := requestOf(t, fmt.Sprintf(`"model": "bernoulli:0.15", "at": 1, "rel_error": 0.03, "method": %q, %s`, method, fields))
			r.Function = function
			row := rowsOf(t, r)[0]
			expectNear(t, fields, row.SF, row.Accuracy, 1-(1-inRow)*(1-inRow), 0)
		}
	}
}

func TestPulledBatchesGiveTheSameResult(t *testing.T) {
	// The identity, as a transform, makes this the plain scan, for which importance sampling is the reference.
	const problem = `"command": "dist", "model": "poisson:0.5", "region": "30x40", "window": "2x3", "at": [9, 10, 30], "method": "haiman", `
	identity := sliding(1, func(cells []float64) float64 { return cells[0] })
	r := requestOf(t, problem+`"transform": "1x1", "iterations": 60000`)
	direct := r
	direct.Function = identity
	want := resultOf(t, direct).(*engine.DistResult)
	for i, row := range rowsOf(t, requestOf(t, problem+`"iterations": 5000`)) {
		expectHonest(t, "identity", want.Rows[i].SF, want.Rows[i].Accuracy, row.SF, *row.Error)
	}

	result := resultOf(t, r)
	for batch, more := result.(*engine.Batch); more; batch, more = result.(*engine.Batch) {
		output, _ := identity(batch)
		r.Parts, r.Output = []engine.Part{{Content: batch.Part}}, engine.Array{Shape: []int{len(output)}, Values: output}
		result = resultOf(t, r)
	}
	if jsonOf(t, result) != jsonOf(t, want) {
		t.Errorf("got %s, want %s", jsonOf(t, result), jsonOf(t, want))
	}
}

func TestFaultyFunctionsGiveErrors(t *testing.T) {
	refusal := errors.New("refused")
	for name, function := range map[string]func(*engine.Batch) ([]float64, error){
		"error":  func(*engine.Batch) ([]float64, error) { return nil, refusal },
		"length": func(*engine.Batch) ([]float64, error) { return []float64{1}, nil },
		"NaN":    sliding(2, func(cells []float64) float64 { return cells[0] / cells[1] }),
		"panic":  func(*engine.Batch) ([]float64, error) { panic("in the function") },
	} {
		r := requestOf(t, `"model": "bernoulli:0.5", "region": 9, "window": "2", "score": true, "at": 1`)
		r.Function = function
		if result, err := engine.Dist(t.Context(), r); err == nil || result != nil || errors.Is(err, refusal) != (name == "error") {
			t.Errorf("%s: got %v, %v", name, result, err)
		}
	}
}
