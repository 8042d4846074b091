// Draws grids of counts whose cells each have a law of their own. kernels/grid_scan.go says
// what each step does, and counts.go declares the same structures.
#pragma once
#include "grids.h"
#include "stream.h"

constexpr int run_cells = 64;

// Each of a run's cells has height numbers in a row: its escape, its base, and its rungs.
struct LadderRun {
	i64 first, height;
};

// A generator's step is linear over bits. A leap has what some steps make of each of its 128 bits.
struct Leap {
	Quarter<u32> images[128];

	DEVICE Xoshiro operator()(Xoshiro x) const {
		Xoshiro to = {};
		auto add = [&](int first, u32 bits) {
			for (; bits; bits &= bits - 1) {
				const Quarter<u32> image = images[first + __builtin_ctz(bits)];
				to = {to.a ^ image.words[0], to.b ^ image.words[1], to.c ^ image.words[2], to.d ^ image.words[3]};
			}
		};
		add(0, x.a), add(32, x.b), add(64, x.c), add(96, x.d);
		return to;
	}
};

struct Counts {
	i64 field_cells, ladder_count;
	const LadderRun *runs;
	const i32 *cells, *ladders;
	const Leap *leaps; // the k-th is over 2^k runs

	const u32 *pick_entries;
	const u64 *pick_fractions;
	i64 pick_mask;
	const i32 *active;
	const double *people;
};

struct Escape {
	u64 random;
	i32 cell, replicate;
};

struct CellValue {
	i32 cell, replicate, value;
};

struct Adding {
	Xoshiro state;
	i64 cases;
};

DEVICE i64 count_index(i64 field_cells, i64 replicate, i64 cell) {
	return (replicate / grid_lanes * field_cells + cell) * grid_lanes + replicate % grid_lanes;
}

// One generator draws a whole replicate, so a thread leaps to its own stretch of runs. If *escaped
// ends above capacity, the escapes are incomplete.
KERNEL(draw_counts, const Counts *__restrict given, u64 seed, i64 purpose, i64 first_batch, i64 replicates, i64 stretch, i32 *__restrict values,
	i64 capacity, Escape *escapes, u64 *escaped) {
	const Counts counts = *given;
	Coordinates task;
	const int replicate = task.next(replicates), lane = replicate % grid_lanes;
	const i64 first_run = task.rest * stretch, end = min((first_run + stretch) * run_cells, counts.ladder_count);
	if (first_run * run_cells >= end) return;
	Address at = {seed, u32(purpose), u64(first_batch + replicate / grid_lanes), 0};
	Xoshiro state = at.generator(lane);
	for (u32 bits = first_run; bits; bits &= bits - 1) state = counts.leaps[__builtin_ctz(bits)](state);

	values += count_index(counts.field_cells, replicate, 0);
	for (int i = first_run * run_cells; i < int(end); i++) {
		const LadderRun run = counts.runs[i / run_cells];
		const int height = run.height, column = i % run_cells;
		const i32 *const ladder = counts.ladders + run.first + column * height, code = state.next(), cell = counts.cells[i];
		values[cell * grid_lanes] = ladder[1] + count_leading(height - 2, [&](int rung) { return ladder[2 + rung] < code; });
		if (code >= ladder[0]) continue;
		at.segment = i / run_cells;
		const i64 slot = atomic_add(escaped, 1);
		if (slot < capacity) escapes[slot] = {at.refinement(column * grid_lanes + lane), cell, replicate};
	}
}

KERNEL(set_counts, i64 field_cells, i64 count, const CellValue *__restrict given, i32 *values) {
	if (grid_thread() >= count) return;
	const CellValue own = given[grid_thread()];
	values[count_index(field_cells, own.replicate, own.cell)] = own.value;
}

KERNEL(total_counts, i64 field_cells, i64 replicates, i64 stretch, const i32 *__restrict values, u64 *totals) {
	Coordinates task;
	const i64 replicate = task.next(replicates), first = task.rest * stretch;
	values += count_index(field_cells, replicate, 0);
	u64 total = 0;
	for (i64 cell = first; cell < min(first + stretch, field_cells); cell++) total += max(values[cell * grid_lanes], 0);
	if (total) atomic_add(&totals[replicate], total);
}

// A thread makes up to so many tries for its replicate, and raises *unfinished if that needs more.
KERNEL(add_cases, const Counts *__restrict given, i64 replicates, i64 tries, Adding *addings, i32 *values, u64 *unfinished) {
	if (grid_thread() >= replicates) return;
	const Counts counts = *given;
	Adding own = addings[grid_thread()];
	values += count_index(counts.field_cells, grid_thread(), 0);
	auto next_two = [&] {
		const u64 high = own.state.next();
		return high << 32 | own.state.next();
	};
	for (; tries > 0 && own.cases > 0; tries--) {
		const u32 code = own.state.next(), mask = counts.pick_mask, entry = counts.pick_entries[code & mask];
		const bool keeps = (code ^ entry) <= mask ? next_two() < counts.pick_fractions[code & mask] : i32(code) < i32(entry);
		const i32 cell = counts.active[(keeps ? code : entry) & mask];
		i32 &held = values[cell * grid_lanes];
		if (held < 0 || (counts.people && double(i64(next_two() >> 11)) * 0x1p-53 * counts.people[cell] < double(held))) continue;
		held++, own.cases--;
	}
	addings[grid_thread()] = own;
	if (own.cases > 0) atomic_max(unfinished, 1);
}
