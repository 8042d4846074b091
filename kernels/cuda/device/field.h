// Draws the cells of dense fields.
#pragma once
#include "sampler.h"
#include "sheet.h"

// How many cells of a segment are gathered in shared memory before they are written out.
constexpr u32 gathered_cells = stream_generators;

// The words from one gathered line to the next. It is odd, to spread a column over the banks.
template <class P> constexpr u32 line_pitch = P::sheets + 1;

// Returns where a value goes, counted in lanes from the first gathered line.
template <class P> DEVICE u32 gathered_at(u32 k) { return k / P::lanes * line_pitch<P> * P::per_word + k % P::lanes; }

// Stores the values that a source makes in a turn. Narrow lanes are adjacent, and go in one store.
template <class P> DEVICE void store_turn(typename P::Lane *to, u32 gap, Point made) {
	if constexpr (P::bits == 8) *(u16 *)to = u8(made.x) | u32(made.y) << 8;
	else if constexpr (P::bits == 16) *(u32 *)to = u16(made.x) | u32(made.y) << 16;
	else to[0] = made.x, to[gathered_at<P>(gap)] = made.y;
}

// Fills a source's part of the lines of a segment's cells from first to end, or a few more.
template <class P, class Source> DEVICE void gather(Source &source, u32 first, u32 end, typename P::Word *lines) {
	constexpr u32 values = P::lanes > turn_values ? P::lanes : turn_values; // whole turns, and whole lines
	auto *to = (typename P::Lane *)lines + gathered_at<P>(source.first);
#pragma unroll 1
	for (u32 k = first * P::lanes + source.first; k < end * P::lanes; k += values, to += gathered_at<P>(values)) {
#pragma unroll
		for (u32 turn = 0; turn < values; turn += turn_values) store_turn<P>(to + turn, Source::gap, source.next(k + turn));
	}
}

// Half a warp draws one segment of one batch, a thread a generator. It gathers lines in
// shared memory and then turns them, a thread a cell, so that each sheet is written in runs.
template <class P>
DEVICE void draw_field(const Plan &plan, const Box &box, const FieldSegment *segments, u32 segment_count, i64 first_batch, u32 batches,
	typename P::Word *sheets) {
	using Word = typename P::Word;
	const Sampler &sampler = *in_global(plan.cells);
	const u32 mine = thread_index() % stream_generators, sheet_cells = box.cells.cells();
	Word *const lines = (Word *)(shared_memory() + share_guide(sampler)) + (thread_index() - mine) * line_pitch<P>;

	const u32 task = grid_thread() / stream_generators, batch = task / segment_count;
	const FieldSegment segment = segments[task % segment_count];
	const u32 cells = batch < batches ? segment.count : 0;
	const u32 longest = max(cells, shuffle(cells, warp_thread() ^ stream_generators)); // since both halves meet in the loop
	const Address at = {plan.seed, for_field, u64(first_batch + batch), u64(segment.number)};
	const bool keeps_field = sheet_cells == plan.field.cells() && (box.origin.a | box.origin.b | box.origin.c) == 0;
	sheets += u64(batch) * P::sheets * sheet_cells;

	with_source<(P::bits < 32)>(sampler, at, mine, [&](auto source) {
#pragma unroll 1
		for (u32 first = 0; first < longest; first += gathered_cells) {
			gather<P>(source, first, min(first + gathered_cells, cells), lines);
			sync_warp();
			const i64 cell = segment.first + first + mine;
			const int kept = first + mine >= cells ? -1 : keeps_field ? cell : find_cell(read_here(box), read_here(plan).field, cell);
			if (kept >= 0) {
				Word *to = sheets + kept;
#pragma unroll
				for (int sheet = 0; sheet < P::sheets; sheet++, to += sheet_cells) *to = lines[mine * line_pitch<P> + sheet];
			}
			sync_warp();
		}
	});
}
