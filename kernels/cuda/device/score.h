// What is kept of each replicate between its window sums and the tally.
#pragma once
#include "scan.h"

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

// The sinks of a simulation, whose sums are less the center.
template <class P> struct Centered {
	const Plan &plan;
	const i64 first_replicate;

	DEVICE Centered(const Plan &plan, u32 sheet) : plan(plan), first_replicate(i64(sheet) * P::per_word) {}
	DEVICE typename P::Word start() const { return P::in_every_lane(-u64(plan.center)); }
};

template <class P> class MaximumFinder : public Centered<P> {
	using Word = typename P::Word;
	using Signed = typename P::Signed;
	u64 *const maxima;
	Signed best[P::per_word]; // on top

public:
	DEVICE MaximumFinder(const Plan &plan, u32 sheet, u64 *maxima) : Centered<P>(plan, sheet), maxima(maxima) {
		for (Signed &b : best) b = Word(1) << (8 * sizeof(Word) - 1);
	}

	DEVICE void take(const Group &, const Word (&words)[group_size]) {
#pragma unroll
		for (int i = 0; i < group_size * P::per_word; i++)
			best[i % P::per_word] = max(best[i % P::per_word], P::on_top(words[i / P::per_word], i % P::per_word));
	}

	DEVICE void finish() {
#pragma unroll
		for (Signed &b : best) b = warp_max(b);
		if (warp_thread() > 0) return;
#pragma unroll
		for (int lane = 0; lane < P::per_word; lane++) raise_maximum(&maxima[this->first_replicate + lane], P::from_top(best[lane]));
	}
};

template <class P> class BinCounter : public Centered<P> {
	using Word = typename P::Word;
	using Signed = typename P::Signed;
	const Box &box;
	const i64 replicates;
	u64 *const bins;

	DEVICE void count(Local position, int lane, i64 sum) const {
		const Plan &plan = read_here(this->plan);
		const Shape at = read_here(box).origin + widen(position), halves = plan.importance.halves;
		const int part = narrow(plan.importance.part_strides).on({at.a >= halves.a, at.b >= halves.b, at.c >= halves.c});
		const i64 *const levels = in_global(plan.levels);
		const int exceeded = count_leading(plan.level_count, [&](int i) { return levels[i] - plan.center < sum; });
		atomic_add(&bins[bin_index(plan, replicates, this->first_replicate + lane, part, exceeded - 1)], 1);
	}

public:
	DEVICE BinCounter(const Plan &plan, u32 sheet, const Box &box, i64 replicates, u64 *bins)
		: Centered<P>(plan, sheet), box(box), replicates(replicates), bins(bins) {}

	// Few sums exceed a level. They are marked first, so that the threads of a warp count theirs together.
	DEVICE void take(const Group &group, const Word (&words)[group_size]) const {
		const Signed lowest = P::on_top(in_global(this->plan.levels)[0] - this->plan.center, 0) | ~P::on_top(P::lane_mask, 0);
		u32 marks = 0;
#pragma unroll
		for (int i = 0; i < group_size * P::per_word; i++) marks |= u32(P::on_top(words[i / P::per_word], i % P::per_word) > lowest) << i;
		while (marks) {
			const u32 mark = 31 - __builtin_clz(marks);
			const int member = mark / P::per_word, lane = mark % P::per_word;
			marks ^= 1u << mark;
			Word word = 0;
#pragma unroll // indexing would put the words on the stack
			for (int i = 0; i < group_size; i++) word |= i == member ? words[i] : 0;
			if (group.has(member)) count(group.position(member), lane, P::from_top(P::on_top(word, lane)));
		}
	}

	DEVICE void finish() {}
};

// Fills the bins, or if they are null the maxima.
template <class P> DEVICE void score(const Share<P> &share, const Plan &plan, const Box &box, i64 replicates, u64 *maxima, u64 *bins) {
	if (bins) share.sum_into(BinCounter<P>(plan, share.sheet, box, replicates, bins));
	else share.sum_into(MaximumFinder<P>(plan, share.sheet, maxima));
}
