// The tallies of kernels/tally.go, a thread a replicate.
//
// Threads add to several copies of the tally, so that few contend for a sum, and
// fold_tallies joins the copies. Each has one more sum at its end, of the candidates.
#pragma once
#include "score.h"

struct Uint128 {
	u64 low, high;
};

// The thread whose addition wraps the low half carries, so any order gives the same sum.
DEVICE void add_wide(Uint128 &sum, u64 low, u64 high = 0) {
	high += atomic_add(&sum.low, low) + low < low;
	if (high) atomic_add(&sum.high, high);
}

DEVICE void add_product(Uint128 &sum, u64 x, u64 y) { add_wide(sum, x * y, high_product(x, y)); }

KERNEL(tally_maxima, const Plan *__restrict plan, i64 first, i64 count, const u64 *__restrict maxima, i64 copies, i64 sum_count,
	Uint128 *tallies) {
	if (grid_thread() >= count) return;
	const i64 maximum = u64(stored_maximum(maxima[first + grid_thread()])) + plan->center;
	const int exceeded = count_leading(plan->level_count, [&](int i) { return plan->levels[i] < maximum; });
	atomic_add(&tallies[grid_thread() % copies * sum_count + exceeded].low, 1);
}

enum Moment { sum_z = 0, sum_zz = 1, sum_w = 0, sum_ww = 1, sum_wz = 2, moments_per_pattern = 3 };
constexpr double weight_unit = 0x1p40;

// Without a rejection accepted is null.
KERNEL(tally_weights, const Plan *__restrict plan, i64 first, i64 count, i64 replicates, u64 *bins, const i64 *__restrict accepted,
	i64 copies, i64 sum_count, Uint128 *tallies) {
	if (grid_thread() >= count) return;
	const i64 replicate = first + grid_thread();
	const int parts = plan->importance.parts, levels = plan->level_count;
	const double *const steps = plan->importance.steps;
	Uint128 *const tally = tallies + grid_thread() % copies * sum_count;
	if (accepted) add_wide(tally[sum_count - 1], accepted[replicate] - (replicate % plan->lanes ? accepted[replicate - 1] : -1));

	// From here on a bin counts all the positions of its part that exceed its level.
	auto bin = [&](int part, int level) -> u64 & { return bins[bin_index(*plan, replicates, replicate, part, level)]; };
	for (int part = 0; part < parts; part++)
		for (int level = levels - 1; level > 0; level--) bin(part, level - 1) += bin(part, level);

	struct Exceeding {
		u64 positions;
		u32 pattern;
	};
	auto exceeding = [&](int level) {
		Exceeding found = {};
		for (int part = 0; part < parts; part++) found.positions += bin(part, level), found.pattern |= u32(bin(part, level) > 0) << part;
		return found;
	};
	double score = 0, reach = 0;
	for (int level = 0; level < levels; level++) score += steps[level] * double(i64(exceeding(level).positions));
	for (int level = 0; level < levels; level++) {
		const Exceeding found = exceeding(level);
		if (found.positions == 0) break;
		reach += steps[level];
		const u64 weight = i64(reach * (weight_unit / score) + 0.5), share = weight * found.positions;
		Uint128 *sums = tally + level * (moments_per_pattern << parts);
		add_wide(sums[sum_z], share);
		add_product(sums[sum_zz], share, share);
		sums += moments_per_pattern * found.pattern;
		add_wide(sums[sum_w], weight);
		add_product(sums[sum_ww], weight, weight);
		add_product(sums[sum_wz], weight, share);
	}
}

// Adds the other copies to the first, a thread a sum.
KERNEL(fold_tallies, i64 copies, i64 sum_count, Uint128 *tallies) {
	if (grid_thread() >= sum_count) return;
	Uint128 total = {};
	for (i64 copy = 0; copy < copies; copy++) {
		const Uint128 sum = tallies[copy * sum_count + grid_thread()];
		total.low += sum.low;
		total.high += sum.high + (total.low < sum.low);
	}
	tallies[grid_thread()] = total;
}
