// Package report writes the engine's results as a table, as JSON or as CSV.
package report

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine"
)

// JSON writes result as one object on one line.
func JSON(w io.Writer, result engine.Result) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(result)
}

// allDigits keeps every digit of x, and uses an exponent only where JSON would.
func allDigits(x float64) string {
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.FormatFloat(x, 'e', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

func sizes[T int | float64](shape []T) string {
	parts := make([]string, len(shape))
	for i, size := range shape {
		parts[i] = allDigits(float64(size))
	}
	return strings.Join(parts, "x")
}

// Values returns the cells of an array that was read or computed, which are row-major float64.
func Values(a engine.Array) []float64 {
	values, _ := a.Values.([]float64)
	return values
}

// coordinatesOf returns how many coordinates each of the points has.
func coordinatesOf(points engine.Array) int {
	if len(points.Shape) < 2 {
		return 1
	}
	return points.Shape[1]
}

func unknownResult(result engine.Result) error {
	return fmt.Errorf("cannot print a result of type %T", result)
}
