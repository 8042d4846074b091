package kernels

import "math"

// The functions here give the same bits on every machine, which those of package
// math do not promise. Each float64(…) keeps a product from being fused.

// Exponential turns 64 random bits into a standard exponential variate, with a
// relative error below 1e-13.
func Exponential(random uint64) float64 {
	const rootHalf = 0x3FE6A09E667F3BCD
	// The uniform is 2^power × mantissa, with the mantissa within √2 of 1.
	shifted := int64(math.Float64bits(float64(int64(random>>1|1)))) - rootHalf
	power := shifted>>52 - 63
	mantissa := math.Float64frombits(uint64(shifted&(1<<52-1) + rootHalf))
	// ln m = 2 artanh s.
	s := (mantissa - 1) / (mantissa + 1)
	s2 := s * s
	s4 := s2 * s2
	low := (2 + float64(s2*(2.0/3))) + float64(s4*(2.0/5+float64(s2*(2.0/7))))
	high := (2.0/9 + float64(s2*(2.0/11))) + float64(s4*(2.0/13+float64(s2*(2.0/15))))
	return float64(float64(-power)*math.Ln2) - float64(s*(low+float64(float64(s4*s4)*high)))
}

// Exp returns e^x for x ≤ 0, with a relative error below 1e-13; and 0 below −40.
func Exp(x float64) float64 {
	if x < -40 {
		return 0
	}
	power := math.RoundToEven(x * math.Log2E)
	rest := x - float64(power*math.Ln2)
	sum := 0.0
	for _, c := range expSeries {
		sum = float64(sum*rest) + c
	}
	return sum * math.Float64frombits(uint64(int64(power)+1023)<<52)
}

var expSeries = [...]float64{
	1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 0.5, 1, 1,
}

// Polynomials, constant term first, that interpolate at Chebyshev nodes.
var (
	// RadiusSeries is −2 ln(1 + f) / f for 1 + f within √2 of 1.
	RadiusSeries = [8]float32{-1.99999988, 1.00000751, -0.666692138, 0.499378145, -0.398266971, 0.345564127, -0.322524965, 0.197907016}
	// SineSeries is sin(πa/2) / a, and CosineSeries is cos(πa/2), in a² ≤ 1.
	SineSeries   = [5]float32{1.57079637, -0.645963788, 0.0796899199, -0.00467414362, 0.000151671702}
	CosineSeries = [5]float32{0.99999994, -1.23369825, 0.253650665, -0.0208105147, 0.000858134474}
)

const (
	// RootHalf32 is √½ as the bits of a float32.
	RootHalf32 = 0x3F3504F3
	// NormalEscape bounds the radius codes, less their lowest bit, that are refined.
	NormalEscape = 1 << 15
)

// Radius turns a word into the radius of the Box–Muller transform.
func Radius(code uint32) float32 {
	shifted := int32(math.Float32bits(float32(int32(code>>1|1)))) - (RootHalf32 + 31<<23)
	f := math.Float32frombits(uint32(shifted&(1<<23-1)+RootHalf32)) - 1
	square := fused(float32(shifted>>23), -2*math.Ln2, f*horner(RadiusSeries[:], f))
	return float32(math.Sqrt(float64(square)))
}

// FarRadius replaces Radius for a code below NormalEscape. Half the squared
// radius is exponential, so beyond that point it starts afresh.
func FarRadius(refinement uint64) float32 {
	return float32(math.Sqrt(2 * (16*math.Ln2 + Exponential(refinement))))
}

// Polar returns the two cells at a radius and at the angle that a word gives.
func Polar(radius float32, code uint32) (x, y int32) {
	a := float32(int32(code)) * 0x1p-31
	square := a * a
	cosine := math.Float32frombits(math.Float32bits(horner(CosineSeries[:], square)) ^ code<<31)
	sine := a * horner(SineSeries[:], square)
	return int32(math.RoundToEven(float64(radius * cosine))), int32(math.RoundToEven(float64(radius * sine)))
}

func horner(series []float32, x float32) float32 {
	sum := series[len(series)-1]
	for i := len(series) - 2; i >= 0; i-- {
		sum = fused(sum, x, series[i])
	}
	return sum
}

// fused returns a × b + c with one rounding, as vector units and GPUs do it.
func fused(a, b, c float32) float32 {
	const dropped, halfway = 1<<29 - 1, 1 << 28 // of a float64's bits, by a float32
	product := float64(a) * float64(b)          // exact
	sum := product + float64(c)
	if math.Float64bits(sum)&dropped == halfway {
		// Rounding twice could go the wrong way, so lean towards what the sum lost.
		ofC := sum - product
		if lost := (product - (sum - ofC)) + (float64(c) - ofC); lost != 0 {
			sum = math.Nextafter(sum, math.Copysign(math.MaxFloat64, lost))
		}
	}
	return float32(sum)
}

// PowerSeries is 2^x for |x| ≤ 1/2, constant term first, with a relative error below 4e-6.
var PowerSeries = [5]float32{1, 0.693121045, 0.24022349, 0.0559219758, 0.00966636852}

// LeastPower is the exponent below which [Power] is not asked for.
const LeastPower = -100

// Power returns 2^x for x from [LeastPower] to 0.
func Power(x float32) float32 {
	whole := int32(math.RoundToEven(float64(x)))
	rest := horner(PowerSeries[:], x-float32(whole))
	return math.Float32frombits(math.Float32bits(rest) + uint32(whole<<23))
}
