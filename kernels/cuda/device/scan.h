// Reads window sums from tables of prefix sums, and hands them to a sink.
//
// A sink gives the word that sums start from, takes each of a thread's
// groups with their sums, and is finished by all threads of the block.
#pragma once
#include "prefix.h"

// A thread sums so many positions together, and reads each tap once for them all.
constexpr int group_size = 8;

// Positions in a box that are evenly spaced along an axis. Members that would be more than
// room beyond the first are not there, and are given the sum of the last position on that line.
struct Group {
	Local first, axis;
	int spacing, room;

	DEVICE bool has(int member) const { return member * spacing <= room; }
	DEVICE Local position(int member) const { return first + axis * (member * spacing); }
};

// Sums the windows that are so many bytes into a table.
template <class P, class Word>
DEVICE void sum_windows(const Scan &scan, const Word *table, const u32 (&windows)[group_size], Word start, Word (&words)[group_size]) {
	using Sum = typename P::Sum;
	Sum sums[group_size];
	for (Sum &sum : sums) sum = Sum::from(start);
	const Tap *tap = in_global(scan.taps);
	for (u32 left = scan.tap_count;;) {
#pragma unroll 1
		do {
			const Word *const shifted = moved(table, tap->offset);
			const u64 coefficient = tap++->coefficient;
#pragma unroll
			for (int i = 0; i < group_size; i++) sums[i].add(coefficient, *moved(shifted, windows[i]));
		} while (--left & (Sum::most_taps - 1));
		if (left == 0) break;
		for (Sum &sum : sums) sum = Sum::from(sum.word());
	}
	for (int i = 0; i < group_size; i++) words[i] = sums[i].word();
}

// A thread's share of the positions that a table serves: every stride-th group of them.
template <class P> struct Share {
	using Word = typename P::Word;
	const Scan &scan;
	u32 sheet;
	const Word *table;
	Local corner, positions;
	int first, stride;

	template <class Sink> DEVICE void sum_into(Sink sink) const {
		const Local shape = narrow(scan.table), axis = narrow(scan.group_axis);
		const int length = positions.on(axis), spacing = u32(length + group_size - 1) / group_size;
		const u32 axis_bytes = shape.index(axis) * sizeof(Word);
		each_place(positions.with(axis, spacing), first, stride, [&](Local at) {
			const Group group = {corner + at, axis, spacing, length - 1 - at.on(axis)};
			u32 windows[group_size] = {u32(shape.index(at) * sizeof(Word))};
			const u32 last = windows[0] + group.room * axis_bytes;
#pragma unroll
			for (int i = 1; i < group_size; i++) windows[i] = min(windows[i - 1] + spacing * axis_bytes, last);
			Word words[group_size];
			sum_windows<P>(scan, table, windows, sink.start(), words);
			sink.take(group, words);
		});
		sink.finish();
	}
};

// A block takes one tile of one sheet, and builds its table in shared memory.
// The box has so many tiles in all, and so many along B and C.
template <class P>
DEVICE Share<P> share_tile(const Scan &scan, const Box &box, const typename P::Word *sheets, u32 tiles, int tiles_b, int tiles_c) {
	const Local tile = narrow(scan.tile);
	const u32 sheet = block_index() / tiles;
	const Local corner = place_in({0, tiles_b, tiles_c}, block_index() - sheet * tiles) * tile;
	build_tile<P>(scan, {box, sheets, int(sheet)}, corner);
	const Local positions = tile.at_most(narrow(box.positions) - corner);
	return {scan, sheet, shared_table<typename P::Word>(), corner, positions, thread_index(), block_threads()};
}

// So many blocks take each sheet's table in global memory, for a window too large for a tile.
template <class P> DEVICE Share<P> share_table(const Scan &scan, const Box &box, const typename P::Word *tables, int blocks) {
	const u32 sheet = u32(block_index()) / blocks;
	const int first = (block_index() - sheet * blocks) * block_threads() + thread_index();
	return {scan, sheet, tables + sheet * scan.table.cells(), {0, 0, 0}, narrow(box.positions), first, blocks * block_threads()};
}

// The sink that stores the sums of a user's array.
template <class P> struct SumWriter {
	using Word = typename P::Word;
	Local positions;
	Word *sums;

	DEVICE Word start() const { return 0; }

	DEVICE void take(const Group &group, const Word (&words)[group_size]) {
		const int first = positions.index(group.first), apart = positions.index(group.axis) * group.spacing;
#pragma unroll
		for (int i = 0; i < group_size; i++)
			if (group.has(i)) sums[first + i * apart] = words[i];
	}

	DEVICE void finish() {}
};
