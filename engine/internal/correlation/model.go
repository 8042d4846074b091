package correlation

import (
	"math"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/kernels"
)

// The kinds of model.
const (
	autoregressive = "ar"
	gaussian       = "gaussian"
)

// Model is the correlation of a stationary field: the product of one on each axis.
type Model struct {
	// Spec is the spelling. It is the kind alone while the values are still to be fitted.
	Spec string
	Axes [3]Axis
	kind string
	rank int // the field's own number of axes
}

// Axis is the correlation along one axis. Its zero value is independence.
type Axis struct {
	isGaussian bool
	value      float64 // PHI or FWHM
}

// Parse reads ar:PHI or gaussian:FWHM, with one value or one for each of a field's axes, or a kind alone.
func Parse(spec string, rank int) (Model, error) {
	m := Model{Spec: strings.TrimSpace(spec), rank: rank}
	kind, text, hasValues := strings.Cut(m.Spec, ":")
	if kind != autoregressive && kind != gaussian {
		return m, input.Errorf("correlation", spec, "want ar:PHI or gaussian:FWHM")
	}
	m.kind = kind
	if !hasValues {
		return m, nil
	}
	values, ok := input.Numbers(text, ",")
	switch {
	case !ok:
		return m, input.Errorf("correlation", spec, "want finite numbers after %s:, with commas between them", kind)
	case len(values) != 1 && len(values) != rank:
		return m, input.Errorf("correlation", spec, "it has %d values, want 1 or one for each axis of the field, which has %d", len(values), rank)
	}
	for i, axis := range kernels.AxesOf(rank) {
		value := values[i%len(values)]
		switch {
		case kind == autoregressive && math.Abs(value) >= 1:
			return m, input.Errorf("correlation", spec, "PHI is the correlation of neighbours, and must be above -1 and below 1")
		case kind == gaussian && value <= 0:
			return m, input.Errorf("correlation", spec, "FWHM is the width of the smoothing in cells, and must be above 0")
		}
		m.Axes[axis] = Axis{kind == gaussian, value}
	}
	return m, nil
}

// IsGiven reports that nothing is left to fit.
func (m Model) IsGiven() bool { return m.Spec != m.kind }

// withNeighbours returns the model of the same kind in which adjacent cells have some correlations.
// Its values have just the digits of its spelling.
func (m Model) withNeighbours(correlations [3]float64) Model {
	const digits = 6
	var texts []string
	for _, axis := range kernels.AxesOf(m.rank) {
		m.Axes[axis] = Axis{isGaussian: m.kind == gaussian}.withNeighbours(correlations[axis])
		text := strconv.FormatFloat(m.Axes[axis].value, 'g', digits, 64)
		m.Axes[axis].value, _ = input.Number(text)
		texts = append(texts, text)
	}
	m.Spec = m.kind + ":" + strings.Join(texts, ",")
	return m
}

// withNeighbours returns the axis of the same kind in which adjacent cells have a correlation, or the nearest that it can.
func (a Axis) withNeighbours(correlation float64) Axis {
	const edge = 1e-6 // of the range, which six digits can tell from its ends
	if a.isGaussian {
		return Axis{true, math.Sqrt(-2 * math.Ln2 / math.Log(max(edge, min(correlation, 1-edge))))}
	}
	return Axis{false, max(edge-1, min(correlation, 1-edge))}
}

// At returns the correlation of cells that lie a distance apart, which is not negative.
func (a Axis) At(distance int) float64 {
	if a.isGaussian {
		widths := float64(distance) / a.value
		return kernels.Exp(-2 * math.Ln2 * widths * widths)
	}
	return math.Pow(a.value, float64(distance))
}

// Reach returns the distance beyond which the correlation is smaller than some size, or else a limit.
func (a Axis) Reach(size float64, limit int) int {
	reach := math.Log(size) / math.Log(math.Abs(a.value))
	if a.isGaussian {
		reach = a.value * math.Sqrt(-math.Log(size)/(2*math.Ln2))
	}
	return int(min(reach, float64(limit)))
}

// Beyond bounds the sum of the sizes of the correlations at a distance and at all greater ones.
func (a Axis) Beyond(distance int) float64 {
	if a.isGaussian {
		scale := a.value / math.Sqrt(2*math.Ln2)
		widths := float64(distance) / scale
		return math.Exp(-widths*widths) + scale*math.SqrtPi/2*math.Erfc(widths)
	}
	return math.Abs(a.At(distance)) / (1 - math.Abs(a.value))
}

// IsPositive reports that no two cells are negatively correlated.
func (m Model) IsPositive() bool { return min(m.Axes[0].value, m.Axes[1].value, m.Axes[2].value) >= 0 }
