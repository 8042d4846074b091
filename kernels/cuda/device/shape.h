// Sizes and places on the axes A, B and C.
#pragma once
#include "platform.h"

template <class T> struct Triple {
	T a, b, c;

	DEVICE T cells() const { return a * b * c; }
	DEVICE T index(Triple at) const { return (at.a * b + at.b) * c + at.c; }
	DEVICE Triple place(T index) const {
		const T row = index / c, plane = row / b;
		return {plane, row - plane * b, index - row * c};
	}
	// An axis is given as 1 on it and 0 on the others.
	DEVICE T on(Triple axis) const { return a * axis.a + b * axis.b + c * axis.c; }
	DEVICE Triple with(Triple axis, T value) const { return {axis.a ? value : a, axis.b ? value : b, axis.c ? value : c}; }
	DEVICE bool holds(Triple at) const { return (at.a | at.b | at.c) >= 0 && at.a < a && at.b < b && at.c < c; }
	// Brings back a place that has gone less than one turn too far.
	DEVICE Triple wrap(Triple at) const {
		return {at.a < a ? at.a : at.a - a, at.b < b ? at.b : at.b - b, at.c < c ? at.c : at.c - c};
	}

	DEVICE Triple operator+(Triple o) const { return {a + o.a, b + o.b, c + o.c}; }
	DEVICE Triple operator-(Triple o) const { return {a - o.a, b - o.b, c - o.c}; }
	DEVICE Triple operator*(Triple o) const { return {a * o.a, b * o.b, c * o.c}; }
	DEVICE Triple operator*(T n) const { return {a * n, b * n, c * n}; }
	DEVICE Triple at_most(Triple o) const { return {min(a, o.a), min(b, o.b), min(c, o.c)}; }
	DEVICE Triple at_least(Triple o) const { return {max(a, o.a), max(b, o.b), max(c, o.c)}; }
};

using Shape = Triple<i64>; // in the field
using Local = Triple<i32>; // in a box, a window or a patch

DEVICE Local narrow(Shape s) { return {i32(s.a), i32(s.b), i32(s.c)}; }
DEVICE Shape widen(Local s) { return {s.a, s.b, s.c}; }

// Dividing numbers without a sign takes fewer instructions.
DEVICE Local place_in(Local shape, u32 index) {
	const u32 row = index / shape.c, plane = shape.b > 1 ? row / shape.b : row;
	return {i32(plane), i32(row - plane * shape.b), i32(index - row * shape.c)};
}

// Visits every stride-th place of a shape.
template <class Visit> DEVICE void each_place(Local shape, int first, int stride, Visit visit) {
	for (int i = first; i < shape.cells(); i += stride) visit(place_in(shape, i));
}
