package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine"
)

// The fields here are made by the textbook recursion and convolution, from Go's own generator.

func autoregression(random *rand.Rand, length int, phi float64) []float64 {
	cells := []float64{random.NormFloat64()}
	for i := range length - 1 {
		cells = append(cells, phi*cells[i]+math.Sqrt(1-phi*phi)*random.NormFloat64())
	}
	return cells
}

// smoothNoise returns a square of cells with SD 1.
func smoothNoise(random *rand.Rand, side int, fwhm float64) []float64 {
	reach := int(2 * fwhm)
	kernel := make([]float64, 2*reach+1)
	for i := range kernel {
		kernel[i] = math.Pow(16, -math.Pow(float64(i-reach)/fwhm, 2))
	}
	floats.Scale(1/floats.Norm(kernel, 2), kernel)
	wide := side + 2*reach
	cells := make([]float64, wide*wide)
	for i := range cells {
		cells[i] = random.NormFloat64()
	}
	for range 2 { // each pass smooths the rows, and transposes
		rows := len(cells) / wide
		smoothed := make([]float64, side*rows)
		for i := range smoothed {
			smoothed[i] = floats.Dot(kernel, cells[i%rows*wide+i/rows:][:len(kernel)])
		}
		cells = smoothed
	}
	return cells
}

func testOfCells(t *testing.T, cells []float64, shape []int, fields string) *engine.TestResult {
	t.Helper()
	r := requestOf(t, `"command": "test", `+fields)
	r.Data = engine.Array{Shape: shape, Values: cells}
	return resultOf(t, r).(*engine.TestResult)
}

func TestAStrongClusterDoesNotThrowTheFit(t *testing.T) {
	const side = 128
	for _, c := range []struct {
		width  int
		height float64
		window string
	}{{10, 5, "10x10"}, {10, 1000, "10x10"}, {30, 8, "1x1"}, {40, 3, "5x5"}} {
		cells := smoothNoise(rand.New(rand.NewPCG(1, 2)), side, 4)
		for i := range c.width * c.width {
			cells[(20+i/c.width)*side+30+i%c.width] += c.height
		}
		floats.Scale(3, cells)
		floats.AddConst(100, cells)
		got := testOfCells(t, cells, []int{side, side}, fmt.Sprintf(`"correlation": "gaussian", "window": %q, "rel_error": 0.1`, c.window))
		var mean, sd, rowWidth, columnWidth float64
		if _, err := fmt.Sscanf(got.Null+" "+got.Correlation, "normal:%g,%g gaussian:%g,%g", &mean, &sd, &rowWidth, &columnWidth); err != nil {
			t.Fatal(err)
		}
		// Each allowance is about three standard errors.
		if math.Abs(mean-100) > 0.45 || math.Abs(sd-3) > 0.25 || math.Abs(rowWidth-4) > 0.25 || math.Abs(columnWidth-4) > 0.25 {
			t.Errorf("%+v: the fit is %s and %s, want normal:100,3 and gaussian:4", c, got.Null, got.Correlation)
		}
		if got.PValue > 1e-5 || strings.Contains(strings.Join(got.Warnings, ""), "too small;") {
			t.Errorf("%+v: the p-value is %v, with the warnings %q", c, got.PValue, got.Warnings)
		}
	}

	series := autoregression(rand.New(rand.NewPCG(3, 4)), 2000, 0.6)
	floats.AddConst(6, series[500:560])
	got, phi := testOfCells(t, series, []int{2000}, `"correlation": "ar", "model": "normal", "window": "10"`), 0.0
	if _, err := fmt.Sscanf(got.Correlation, "ar:%g", &phi); err != nil || math.Abs(phi-0.6) > 0.055 || got.PValue > 1e-15 {
		t.Errorf("the fit is %s and the p-value %v, want ar:0.6 and next to 0", got.Correlation, got.PValue)
	}
}

// The fields are small, so that the fit is uncertain. bench/correlated.py has larger ones.
func TestAFittedCorrelationKeepsTheLevel(t *testing.T) {
	skipIfShort(t)
	const fields, alpha = 600, 0.1
	random := rand.New(rand.NewPCG(5, 6))
	for _, c := range []struct {
		request string
		shape   []int
		draw    func() []float64
	}{
		{`"correlation": "ar", "window": "25"`, []int{300}, func() []float64 { return autoregression(random, 300, 0.6) }},
		{`"correlation": "gaussian", "window": "1x1"`, []int{32, 32}, func() []float64 { return smoothNoise(random, 32, 4) }},
	} {
		rejected, warned := 0.0, 0
		for seed := range fields {
			got := testOfCells(t, c.draw(), c.shape, fmt.Sprintf(`%s, "method": "importance", "iterations": 128, "seed": %d`, c.request, seed))
			if got.PValue <= alpha {
				rejected++
			}
			if strings.Contains(strings.Join(got.Warnings, ""), "times the variance") {
				warned++
			}
		}
		if math.Abs(rejected-alpha*fields) > 3*math.Sqrt(fields*alpha*(1-alpha)) || warned > fields/100 {
			t.Errorf("%s: of %d fields, %v were rejected at %v and %d drew a warning", c.request, fields, rejected, alpha, warned)
		}
	}
}

func TestWarningsOfCorrelationNameWhatIsLeft(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	smooth, bits := smoothNoise(random, 100, 6), autoregression(random, 2000, 0.9)
	noisy := floats.AddTo(make([]float64, len(smooth)), smooth, autoregression(random, len(smooth), 0))
	squares := floats.MulTo(make([]float64, len(smooth)), smooth, smooth)
	halfFilled := slices.Concat(smooth[:5000], make([]float64, 5000)) // whose excess kurtosis is 3
	for i, x := range bits {
		bits[i] = max(0, math.Copysign(1, x))
	}
	for _, c := range []struct {
		cells        []float64
		shape        []int
		fields, want string
	}{
		{smooth, []int{100, 100}, `"window": "5x5"`, "--correlation"},
		{smooth, []int{100, 100}, `"window": "5x5", "correlation": "gaussian"`, ""},
		{smooth, []int{100, 100}, `"window": "5x5", "correlation": "gaussian:2"`, "times the variance"},
		{noisy, []int{100, 100}, `"window": "5x5", "correlation": "gaussian"`, "times the variance"},
		{squares, []int{100, 100}, `"window": "5x5", "correlation": "gaussian"`, "skewness"},
		{halfFilled, []int{100, 100}, `"window": "5x5", "correlation": "gaussian"`, "kurtosis"},
		{bits[:9], []int{9}, `"window": "9", "correlation": "ar:0.5", "model": "normal:0,1"`, ""},
		{bits, []int{2000}, `"window": "20"`, "markov"},
	} {
		got := strings.Join(testOfCells(t, c.cells, c.shape, c.fields+`, "rel_error": 0.2`).Warnings, "\n")
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: the warnings are %q, want %q", c.fields, got, c.want)
		}
	}
}
