// kernels/strictmath.go, operation for operation. The bits agree only when this
// is compiled with -ffp-contract=off.
#pragma once
#include "platform.h"

constexpr double ln2 = 0x1.62e42fefa39efp-1, log2e = 0x1.71547652b82fep+0;

template <class To, class From> DEVICE To bit_cast(From x) { return __builtin_bit_cast(To, x); }

// The specification fuses these in single precision, and not in double.
DEVICE float multiply_add(float x, float y, float z) { return __builtin_fmaf(x, y, z); }
DEVICE double multiply_add(double x, double y, double z) { return x * y + z; }

// Evaluates a polynomial whose constant term comes first.
template <class T> DEVICE T horner(T, T last) { return last; }
template <class T, class... Rest> DEVICE T horner(T x, T first, T second, Rest... rest) {
	return multiply_add(horner(x, second, rest...), x, first);
}

DEVICE double exponential(u64 random) {
	constexpr i64 root_half = 0x3FE6A09E667F3BCD;
	const i64 shifted = bit_cast<i64>(double(i64(random >> 1 | 1))) - root_half;
	const i64 power = (shifted >> 52) - 63;
	const double mantissa = bit_cast<double>((shifted & ((1ll << 52) - 1)) + root_half);
	const double s = (mantissa - 1) / (mantissa + 1), s2 = s * s, s4 = s2 * s2;
	const double low = (2 + s2 * (2.0 / 3)) + s4 * (2.0 / 5 + s2 * (2.0 / 7));
	const double high = (2.0 / 9 + s2 * (2.0 / 11)) + s4 * (2.0 / 13 + s2 * (2.0 / 15));
	return double(-power) * ln2 - s * (low + (s4 * s4) * high);
}

DEVICE double strict_exp(double x) {
	if (x < -40) return 0;
	const double power = __builtin_rint(x * log2e);
	const double sum = horner(x - power * ln2, 1.0, 1.0, 0.5, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040,
		1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800);
	return sum * bit_cast<double>(u64(i64(power) + 1023) << 52);
}

constexpr u32 normal_escape = 1 << 15;

DEVICE float near_radius(u32 code) {
	constexpr i32 root_half = 0x3F3504F3;
	const i32 shifted = bit_cast<i32>(float(i32(code >> 1 | 1))) - (root_half + (31 << 23));
	const float f = bit_cast<float>((shifted & ((1 << 23) - 1)) + root_half) - 1;
	const float series = horner(f, -1.99999988f, 1.00000751f, -0.666692138f, 0.499378145f, -0.398266971f, 0.345564127f,
		-0.322524965f, 0.197907016f);
	return square_root(multiply_add(float(shifted >> 23), float(-2 * ln2), f * series));
}

DEVICE float far_radius(u64 refinement) { return float(square_root(2 * (16 * ln2 + exponential(refinement)))); }

struct Point {
	i32 x, y;
};

DEVICE Point polar(float radius, u32 code) {
	const float a = float(i32(code)) * 0x1p-31f, square = a * a;
	const float cosine = horner(square, 0.99999994f, -1.23369825f, 0.253650665f, -0.0208105147f, 0.000858134474f);
	const float sine = a * horner(square, 1.57079637f, -0.645963788f, 0.0796899199f, -0.00467414362f, 0.000151671702f);
	const float signed_cosine = bit_cast<float>(bit_cast<u32>(cosine) ^ code << 31);
	return {nearest_integer(radius * signed_cosine), nearest_integer(radius * sine)};
}
