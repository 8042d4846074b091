// Prefix sums of a table, in shared or in global memory.
#pragma once
#include "sheet.h"

// Shared memory starts with a word for each warp's total, and the table follows.
constexpr int max_block_warps = max_block_threads / warp_size;
template <class Word> DEVICE Word *shared_table() { return (Word *)shared_memory() + max_block_warps; }

// Replaces n words, so many bytes apart, by their running sum from a start.
template <class P, class Bytes> DEVICE void sum_along(typename P::Word *words, int n, Bytes apart, typename P::Word sum = 0) {
	typename P::Word *from = words;
	read_ahead(n, [&] { return *advance(from, apart); }, [&](auto word) { *advance(words, apart) = sum = P::add(sum, word); });
}

// Returns the total of the words of the block's earlier threads, each of which has n of its own.
template <class P> DEVICE typename P::Word total_before(const typename P::Word *words, int n) {
	using Word = typename P::Word;
	Word *const warp_totals = (Word *)shared_memory();
	const int warp = thread_index() / warp_size;

	Word through = 0;
	read_ahead(n, [&] { return *words++; }, [&](Word word) { through = P::add(through, word); });
#pragma unroll 1
	for (int apart = 1; apart < warp_size; apart *= 2) {
		const Word earlier = shuffle(through, max(warp_thread() - apart, 0));
		if (warp_thread() >= apart) through = P::add(through, earlier);
	}
	if (warp_thread() == warp_size - 1) warp_totals[warp] = through;
	const Word before = shuffle(through, max(warp_thread() - 1, 0));
	sync_block();

	Word total = warp_thread() > 0 ? before : 0;
#pragma unroll 1
	for (int i = 0; i < warp; i++) total = P::add(total, warp_totals[i]);
	return total;
}

// The block sums the first n words of the shared table from a carry, a thread a run of them.
// If the runs are joined, each goes on from the one before.
template <class P> DEVICE void sum_runs(int n, int run, bool joined, typename P::Word carry) {
	const int first = min(thread_index() * run, n), own = min(run, n - first);
	typename P::Word *const words = shared_table<typename P::Word>() + first;
	if (joined) carry = P::add(carry, total_before<P>(words, own));
	sum_along<P>(words, own, int(sizeof(*words)), carry);
	sync_block();
}

// Sums one column of an array laid out as (any, length, stride) along its middle axis.
template <class P, class Index> DEVICE void sum_column(typename P::Word *table, Index column, int length, int stride) {
	sum_along<P>(table + column / stride * length * stride + column % stride, length, Index(stride) * Index(sizeof(*table)));
}

// The block copies the cells of the tile at a corner to shared memory. A thread walks
// along an axis, and so needs no arithmetic on places for each cell.
template <class P, bool summing> DEVICE void load_tile(const Scan &scan, const SheetReader<typename P::Word> &sheet, Local corner) {
	using Word = typename P::Word;
	const Local shape = narrow(scan.table), axis = summing ? Local{1, 0, 0} : narrow(scan.load_axis);
	const int step = summing ? 1 : scan.load_step, step_bytes = shape.index(axis) * step * sizeof(Word);
	each_place(shape.with(axis, step), thread_index(), block_threads(), [&](Local at) {
		Word *to = shared_table<Word>() + shape.index(at), sum = 0;
		sheet.walk(corner + at - narrow(scan.prefix), axis, step, (shape - at).on(axis),
			[&](Word word) { *advance(to, step_bytes) = sum = summing ? P::add(sum, word) : word; });
	});
}

// The block builds the table of the tile at a corner, in shared memory.
//
// The sum along C may run on from each row into the next, and the pads hold real
// cells. Either only adds what is constant along a summed axis, which taps cancel.
template <class P> DEVICE void build_tile(const Scan &scan, const SheetReader<typename P::Word> &sheet, Local corner) {
	const Local shape = narrow(scan.table), prefix = narrow(scan.prefix);
	if (has_prefix_sums<P> && scan.sums_in_load) load_tile<P, true>(scan, sheet, corner);
	else load_tile<P, false>(scan, sheet, corner);
	sync_block();
	if (!has_prefix_sums<P> || !prefix.c) return;

	sum_runs<P>(shape.cells(), scan.run, int(scan.run) != shape.c, 0);
#pragma unroll 1
	for (int axes = prefix.b | (prefix.a && !scan.sums_in_load) << 1; axes; axes &= axes - 1) { // B, and then A
		const int length = axes & 1 ? shape.b : shape.a, stride = axes & 1 ? shape.c : shape.b * shape.c;
		for (u32 column = thread_index(); column * length < u32(shape.cells()); column += block_threads())
			sum_column<P>(shared_table<typename P::Word>(), column, length, stride);
		sync_block();
	}
}

// The block writes one row of a sheet's table in global memory, passing it through
// shared memory so many words at a time.
template <class P>
DEVICE void sum_row(const Scan &scan, const Box &box, const typename P::Word *sheets, int chunk, typename P::Word *tables) {
	using Word = typename P::Word;
	const Local shape = narrow(scan.table), prefix = narrow(scan.prefix);
	const Local row = place_in({0, shape.a, shape.b}, block_index()); // its sheet, and its place on A and B
	const SheetReader<Word> sheet(box, sheets, row.a);
	Word *const held = shared_table<Word>(), *const out = tables + i64(block_index()) * shape.c;
	const int mine = thread_index(), threads = block_threads();
	Word carry = 0;
	for (int first = 0; first < shape.c; first += chunk) {
		const int n = min(chunk, shape.c - first);
		Word *to = held + mine;
		sheet.walk(Local{row.b, row.c, first + mine} - prefix, {0, 0, 1}, threads, n - mine,
			[&](Word word) { *advance(to, threads * int(sizeof(Word))) = word; });
		sync_block();
		if (prefix.c) sum_runs<P>(n, scan.run, true, carry);
		for (int i = mine; i < n; i += threads) out[first + i] = held[i];
		carry = held[n - 1];
		sync_block();
	}
}
