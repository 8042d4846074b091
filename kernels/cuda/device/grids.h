// Counts the windows of a grid whose sums are above their limits. kernels/grid_scan.go says what
// the fields mean, and grids.go declares the same structures.
#pragma once
#include "quarter.h"
#include "shape.h"

constexpr int grid_lanes = 16;
using GridCell = Quarter<u32>;

// One table of prefix sums serves all the windows. It has a pad of zeros on each summed axis.
struct GridTable {
	Shape field, shape, pads;
};

struct GridTap {
	i32 offset, coefficient;
};

struct GridWindow {
	Shape positions;
	const GridTap *taps;
	i64 tap_count;
	const i32 *limits;
};

// Copies the cells into the table, and sums each stretch of each row by itself.
KERNEL(start_grid_table, const GridTable *__restrict layout, i64 batches, i64 stretch, const GridCell *__restrict cells, GridCell *table) {
	const Shape field = layout->field, shape = layout->shape;
	Coordinates at;
	const i64 quarter = at.next(quarters_per_line), first = at.next((shape.c + stretch - 1) / stretch) * stretch;
	const i64 b = at.next(shape.b), a = at.next(shape.a), batch = at.rest;
	if (batch >= batches) return;
	const Shape row = field.wrap(Shape{a, b, 1} - layout->pads);
	const bool is_pad = row.a < 0 || row.b < 0;
	const i64 from = (batch * field.cells() + field.index(row)) * quarters_per_line + quarter;
	table += (batch * shape.cells() + shape.index({a, b, 0})) * quarters_per_line + quarter;
	const int end = min(first + stretch, shape.c), columns = field.c;
	GridCell sum = {};
	for (int c = first; c < end; c++) {
		if (!is_pad && c > 0) sum.add(cells[from + (c > columns ? c - 1 - columns : c - 1) * quarters_per_line]);
		table[c * quarters_per_line] = sum;
	}
}

// A stretch of the elements that end each run of some spacing, along the middle axis of a table laid out as (outer, length, inner).
struct GridStretch {
	GridCell *first;
	i64 step, number, count;

	DEVICE GridStretch(i64 outer, i64 length, i64 inner, i64 spacing, i64 stretch, GridCell *table) : step(spacing * inner) {
		const i64 elements = length / spacing;
		Coordinates at;
		const i64 within = at.next(inner);
		number = at.next((elements + stretch - 1) / stretch);
		count = at.rest < outer ? min(stretch, elements - number * stretch) : 0;
		first = table + (at.rest * length + (number * stretch + 1) * spacing - 1) * inner + within;
	}
};

KERNEL(sum_grid_stretches, i64 outer, i64 length, i64 inner, i64 spacing, i64 stretch, GridCell *table) {
	const GridStretch own(outer, length, inner, spacing, stretch, table);
	GridCell sum = {};
	for (i64 i = 0; i < own.count; i++) sum.add(own.first[i * own.step]), own.first[i * own.step] = sum;
}

// Once the stretches' last elements have been summed in their turn, adds to the others what comes before their stretch.
KERNEL(carry_grid_stretches, i64 outer, i64 length, i64 inner, i64 spacing, i64 stretch, GridCell *table) {
	const GridStretch own(outer, length, inner, spacing, stretch, table);
	if (own.number == 0 || own.count == 0) return;
	const GridCell carry = own.first[-own.step];
	for (i64 i = 0; i < min(own.count, stretch - 1); i++) own.first[i * own.step].add(carry);
}

// A thread takes every stride-th position from a start of its own, in a quarter of a batch.
KERNEL(count_exceeding, const GridTable *__restrict layout, const GridWindow *__restrict given, i64 batches, i64 first_start, i64 starts,
	i64 stride, const GridCell *__restrict table, u64 *counts) {
	Coordinates at;
	const i64 quarter = at.next(quarters_per_line), start = first_start + at.next(starts), batch = at.rest;
	if (batch >= batches) return;
	const GridWindow window = *given;
	const Local shape = narrow(layout->shape), positions = narrow(window.positions);
	table += batch * layout->shape.cells() * quarters_per_line + quarter;
	u32 above[GridCell::size] = {};
	for (int position = start; position < positions.cells(); position += stride) {
		const int corner = shape.index(positions.place(position));
		GridCell sum = {};
		for (int i = 0; i < int(window.tap_count); i++)
			sum.add(table[(corner + window.taps[i].offset) * quarters_per_line], window.taps[i].coefficient);
#pragma unroll
		for (int lane = 0; lane < GridCell::size; lane++) above[lane] += i32(sum.words[lane]) > window.limits[position];
	}
#pragma unroll
	for (int lane = 0; lane < GridCell::size; lane++)
		if (above[lane]) atomic_add(&counts[batch * grid_lanes + quarter * GridCell::size + lane], above[lane]);
}
