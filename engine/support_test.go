package engine_test

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// requestOf reads a request from the inside of a JSON object. Its seed is 1 unless it says otherwise.
func requestOf(t testing.TB, fields string) engine.Request {
	t.Helper()
	r, err := engine.ParseRequest([]byte("{" + fields + "}"))
	if err != nil {
		t.Fatal(err)
	}
	if r.Seed == nil {
		r.Seed = new(int64(1))
	}
	return r
}

func rowsOf(t testing.TB, r engine.Request) []engine.DistRow {
	t.Helper()
	result, err := engine.Dist(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	return result.Rows
}

func resultOf(t testing.TB, r engine.Request) engine.Result {
	t.Helper()
	result, err := engine.Run(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func jsonOf(t testing.TB, value any) string {
	t.Helper()
	text, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// expectNear allows twice a 95% error, which is about four standard errors, and rounding.
// Both errors must be small enough for that to mean something.
func expectNear(t testing.TB, name string, got float64, a engine.Accuracy, want, wantError float64) {
	t.Helper()
	const widest = 0.15 // of the value
	combined := math.Hypot(*a.Error, wantError)
	if !(math.Abs(got-want) <= 2*combined+1e-12*want && combined <= widest*want) {
		t.Errorf("%s: got %.7g ± %.2g by %s, want %.7g ± %.2g", name, got, *a.Error, a.Method, want, wantError)
	}
}

// expectHonest is for a method outside its range or with few hits, whose error may be of any size but must still hold.
func expectHonest(t testing.TB, name string, got float64, a engine.Accuracy, want, wantError float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 2*math.Hypot(*a.Error, wantError)) {
		t.Errorf("%s: got %.7g ± %.2g by %s, want %.7g ± %.2g", name, got, *a.Error, a.Method, want, wantError)
	}
}

// expectByRange is expectNear where a method should be precise: not Haiman's or the local one in the bulk, nor plain simulation with few hits.
func expectByRange(t testing.TB, name string, got float64, a engine.Accuracy, want, wantError float64) {
	t.Helper()
	const bulk, fewHits = 0.5, 300
	if (a.Method == "haiman" || a.Method == "local") && want > bulk || a.Method == "montecarlo" && want*float64(a.Iterations) < fewHits {
		expectHonest(t, name, got, a, want, wantError)
	} else {
		expectNear(t, name, got, a, want, wantError)
	}
}

// eachField visits every field of so many cells, with its chance.
func eachField(chances []float64, cells int, visit func(field []float64, chance float64)) {
	field := make([]float64, cells)
	var fill func(i int, chance float64)
	fill = func(i int, chance float64) {
		if i == cells {
			visit(field, chance)
			return
		}
		for value, p := range chances {
			field[i] = float64(value)
			fill(i+1, chance*p)
		}
	}
	fill(0, 1)
}

// slide multiplies out a window at every position that a boundary allows, and
// returns the sums by row. A helix has one long row.
func slide(field []float64, columns int, weights [][]float64, boundary string) (sums []float64, width int) {
	rows := len(field) / columns
	height, width := rows-len(weights)+1, columns-len(weights[0])+1
	switch boundary {
	case "torus":
		height, width = rows, columns
	case "cylinder":
		width = columns
	case "helix":
		height, width = 1, (height-1)*columns+width
	}
	for at := range height * width {
		sum := 0.0
		for i, row := range weights {
			for j, w := range row {
				if boundary == "helix" {
					sum += w * field[at+i*columns+j]
				} else {
					sum += w * field[(at/width+i)%rows*columns+(at%width+j)%columns]
				}
			}
		}
		sums = append(sums, sum)
	}
	return sums, width
}

// chance is the estimate of one row of a result.
type chance struct {
	Chance, Error float64
	Iterations    int64
}

func chancesOf(result engine.Result) (chances []chance) {
	add := func(value float64, a engine.Accuracy) {
		chances = append(chances, chance{value, *a.Error, a.Iterations})
	}
	switch result := result.(type) {
	case *engine.DistResult:
		for _, row := range result.Rows {
			add(row.SF, row.Accuracy)
		}
	case *engine.CriticalResult:
		for _, row := range result.Rows {
			add(row.Size, row.Accuracy)
		}
	case *engine.PowerResult:
		for _, row := range result.Rows {
			add(row.Power, row.Accuracy)
		}
	case *engine.TestResult:
		add(result.PValue, result.Accuracy)
	}
	return chances
}
