// Sieves the cylinders of a scan over areas. kernels/zone_scan.go says what the fields mean,
// and zones.go declares the same structures.
#pragma once
#include "quarter.h"

struct ZoneRing {
	i64 start, count, fewest, shape;
};

struct ZoneWindow {
	i64 first, end, shift, first_class;
};

struct ZoneScan {
	i64 places, intervals, ring_count, shapes, class_count;
	const ZoneRing *rings;
	const ZoneWindow *windows;
	const i32 *ring_places;
	const unsigned short *classes;
	const void *high, *low; // by sieve, shape and class
};

struct ZoneHit {
	i64 sum;
	u32 pair; // of a window and a ring, from the launch's first
	unsigned short last, replicate;
};

// Gives each place its sum during each of some windows, by window and batch. A thread takes a word
// of any lanes: narrow ones only grow from row to row, so none borrows from the next.
KERNEL(select_windows, const ZoneScan *__restrict scan, i64 first_window, i64 windows, i64 batches, const u64 *__restrict rows, u64 *selected) {
	const i64 row_words = scan->places * 8;
	Coordinates at;
	const i64 word = at.next(row_words), batch = at.next(batches);
	if (at.rest >= windows) return;
	const ZoneWindow window = scan->windows[first_window + at.rest];
	auto before = [&](i64 interval) { return interval > 0 ? rows[(batch * scan->intervals + interval - 1) * row_words + word] : 0; };
	selected[grid_thread()] = before(window.end) - before(window.first);
}

// The sums of one zone in a quarter of a batch, when a word holds one lane.
template <class LaneType, class WordType> struct ZoneSums {
	using Lane = LaneType;
	using Word = WordType;
	static constexpr int lanes = Quarter<Word>::size;
	Quarter<Word> sums = {};

	DEVICE Lane lane(int i) const { return sums.words[i]; }
	template <class Test> DEVICE bool any(Test test) const {
		bool found = false;
#pragma unroll
		for (int i = 0; i < lanes; i++) found |= test(lane(i));
		return found;
	}
	DEVICE bool any_above(Lane limit) const { return any([&](Lane sum) { return sum > limit; }); }
	DEVICE bool any_below(Lane limit) const { return any([&](Lane sum) { return sum < limit; }); }
};

// The same for two lanes in a word. Raising a sum by the distance from a limit to the largest
// sets its sign bit just when it is above the limit, and never carries.
struct PairedZoneSums {
	using Lane = i16;
	using Word = u32;
	static constexpr int lanes = 8;
	static constexpr u32 signs = 0x80008000;
	Quarter<u32> sums = {};

	static DEVICE u32 raising(int limit) { return u32(0x7FFF - max(limit, -1)) * 0x10001; }
	DEVICE Lane lane(int i) const { return sums.words[i / 2] >> i % 2 * 16; }
	DEVICE bool any_above(Lane limit) const {
		const u32 by = raising(limit), *const w = sums.words;
		return ((w[0] + by) | (w[1] + by) | (w[2] + by) | (w[3] + by)) & signs;
	}
	DEVICE bool any_below(Lane limit) const {
		const u32 by = raising(limit - 1), *const w = sums.words;
		return ~((w[0] + by) & (w[1] + by) & (w[2] + by) & (w[3] + by)) & signs;
	}
};

// A thread grows one ring during one window, in a quarter of a batch. It sieves by the loosest sieve of its
// replicates, and only what passes that by each one's own. Up to eight batches share a warp, and so its reads
// of the ring. If *found ends above capacity, the hits are incomplete.
template <class Sums>
DEVICE void sieve_zones(const ZoneScan &scan, i64 first_pair, i64 pairs, i64 batches, const void *selected, const i32 *sieves, i64 capacity,
	ZoneHit *hits, u64 *found) {
	using Lane = typename Sums::Lane;
	using Cell = Quarter<typename Sums::Word>;
	const i64 together = min<i64>(batches, warp_size / quarters_per_line);
	Coordinates at;
	const i64 quarter = at.next(quarters_per_line), within = at.next(together), pair = at.next(pairs), batch = at.rest * together + within;
	if (batch >= batches) return;

	const int first_replicate = (batch * quarters_per_line + quarter) * Sums::lanes;
	constexpr u32 finished = ~0u;
	u32 loosest = finished;
	for (int lane = 0; lane < Sums::lanes; lane++) loosest = min<u32>(loosest, sieves[first_replicate + lane]);
	if (loosest == finished) return;

	const i64 window_number = (first_pair + pair) / scan.ring_count;
	const ZoneWindow window = scan.windows[window_number];
	const ZoneRing ring = scan.rings[(first_pair + pair) % scan.ring_count];
	const Cell *const cells = (const Cell *)selected + ((window_number - first_pair / scan.ring_count) * batches + batch) * scan.places * quarters_per_line + quarter;
	const i32 *const places = scan.ring_places + ring.start;
	const unsigned short *const classes = scan.classes + window.first_class + ring.start;
	const int sieve_size = scan.shapes * scan.class_count, first_limit = ring.shape * scan.class_count + window.shift;
	const Lane *const high = (const Lane *)scan.high, *const low = (const Lane *)scan.low;

	Sums zone;
	for (int last = 0; last < int(ring.count); last++) {
		zone.sums.add(cells[places[last] * quarters_per_line]);
		const u32 limit = first_limit + classes[last], loose = loosest * sieve_size + limit;
		if (!(zone.any_above(high[loose]) || (low && zone.any_below(low[loose]))) || last + 1 < int(ring.fewest)) continue;
#pragma unroll
		for (int lane = 0; lane < Sums::lanes; lane++) {
			const u32 sieve = sieves[first_replicate + lane], own = sieve * sieve_size + limit;
			const Lane sum = zone.lane(lane);
			if (sieve == finished || !(sum > high[own] || (low && sum < low[own]))) continue;
			const i64 slot = atomic_add(found, 1);
			if (slot >= capacity) return;
			hits[slot] = {sum, u32(pair), (unsigned short)last, (unsigned short)(first_replicate + lane)};
		}
	}
}

#define SIEVE_ZONES(bits, ...)                                                                                                          \
	KERNEL(sieve_zones_##bits, const ZoneScan *__restrict scan, i64 first_pair, i64 pairs, i64 batches, const void *__restrict selected, \
		const i32 *__restrict sieves, i64 capacity, ZoneHit *hits, u64 *found) {                                                           \
		sieve_zones<__VA_ARGS__>(*scan, first_pair, pairs, batches, selected, sieves, capacity, hits, found);                              \
	}

SIEVE_ZONES(16, PairedZoneSums)
SIEVE_ZONES(32, ZoneSums<i32, u32>)
SIEVE_ZONES(64, ZoneSums<i64, u64>)
