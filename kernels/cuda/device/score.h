// What is kept of each replicate between its window sums and the tally.
#pragma once
#include "sheet.h"

// Maxima are stored less the center and with the sign bit flipped, so that
// cleared memory holds the lowest.
constexpr u64 sign_bit = 1ull << 63;
DEVICE void raise_maximum(u64 *stored, i64 maximum) { atomic_max(stored, u64(maximum) ^ sign_bit); }
DEVICE i64 stored_maximum(u64 stored) { return stored ^ sign_bit; }

// For importance sampling, each replicate has a bin for each part and level. It counts
// the positions there that exceed that level and no higher one.
DEVICE i64 bin_index(const Plan &plan, i64 replicates, i64 replicate, int part, int level) {
	return (part * plan.level_count + level) * replicates + replicate;
}

// The sink of a simulation. It fills the bins, or if they are null the maxima.
template <class P> class Scorer {
	using Signed = typename P::Signed;
	const Plan &plan;
	const Box &box;
	const i64 center, replicates, first_replicate;
	u64 *const maxima, *const bins;
	const Signed lowest_level;
	Signed best[P::per_word];

	DEVICE void count(Local position, int lane, i64 sum) const {
		const Shape at = box.origin + widen(position), halves = plan.importance.halves, strides = plan.importance.part_strides;
		const int part = (at.a >= halves.a) * strides.a + (at.b >= halves.b) * strides.b + (at.c >= halves.c) * strides.c;
		const int exceeded = count_leading(plan.level_count, [&](int i) { return plan.levels[i] - center < sum; });
		atomic_add(&bins[bin_index(plan, replicates, first_replicate + lane, part, exceeded - 1)], 1);
	}

public:
	DEVICE Scorer(const Plan &plan, const Box &box, int sheet, i64 replicates, u64 *maxima, u64 *bins)
		: plan(plan), box(box), center(plan.center), replicates(replicates), first_replicate(i64(sheet) * P::per_word),
		  maxima(maxima), bins(bins), lowest_level(bins ? plan.levels[0] - center : 0) {
		for (Signed &b : best) b = i64(sign_bit) >> (64 - P::bits);
	}

	DEVICE void take(Local position, const typename P::Sum &sums) {
#pragma unroll
		for (int lane = 0; lane < P::per_word; lane++) {
			const Signed sum = sums.centered(lane, center);
			best[lane] = max(best[lane], sum);
			if (bins && sum > lowest_level) count(position, lane, sum);
		}
	}

	DEVICE void finish() {
		if (bins) return;
#pragma unroll
		for (int lane = 0; lane < P::per_word; lane++) {
			const Signed largest = warp_max(best[lane]);
			if (warp_thread() == 0) raise_maximum(&maxima[first_replicate + lane], largest);
		}
	}
};
