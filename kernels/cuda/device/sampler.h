// The samplers of kernels/sampler.go.
//
// A source is one of the 16 generators of a segment's stream. In a turn they make the
// next 32 values of the segment, two each: its own are at first, and at a gap after that.
// Its next(k) takes a turn, and is given the number of its first value in the segment.
#pragma once
#include "layout.h"
#include "stream.h"
#include "strictmath.h"

constexpr u32 turn_values = 2 * stream_generators;

DEVICE i32 pick(const Choice &choice, u64 random) {
	return choice.values[count_leading(choice.cut_count, [&](int i) { return random >= choice.cuts[i]; })];
}

// The block copies a ladder's guide to the start of shared memory, and returns its size.
DEVICE int share_guide(const Sampler &sampler) {
	if (!sampler.ladder.rungs) return 0;
	const u32 bytes = 1 << sampler.ladder.guide_bits;
	const u64 *const guide = (const u64 *)in_global(sampler.ladder.guide);
#pragma unroll 1
	for (u32 i = thread_index(); i < bytes / sizeof(u64); i += block_threads()) ((u64 *)shared_memory())[i] = guide[i];
	sync_block();
	return bytes;
}

// It needs share_guide.
class LadderSource {
	const Ladder &ladder;
	const Address at;
	const i32 base;
	const u32 unguided_bits;
	Xoshiro state;

	DEVICE i32 settle(i32 code, int below, u32 k) const {
		if (code < i32(ladder.escape)) return pick(ladder.rest, at.refinement(k));
		while (code > in_global(ladder.rungs)[below]) below++;
		return base + below;
	}

	DEVICE i32 guide(u32 code) const { return ((const i8 *)shared_memory())[code >> unguided_bits]; }
	DEVICE i32 value(u32 code, i32 entry, u32 k) const { return __builtin_expect(entry < 0, false) ? settle(i16(code), ~entry, k) : base + entry; }

public:
	static constexpr u32 gap = 1;
	const u32 first;

	DEVICE LadderSource(const Sampler &sampler, Address at, u32 generator)
		: ladder(sampler.ladder), at(at), base(ladder.base), unguided_bits(16 - ladder.guide_bits), state(at.generator(generator)),
		  first(2 * generator) {}

	DEVICE Point next(u32 k) {
		const u32 word = state.next(), low = word & 0xFFFF, high = word >> 16;
		const i32 low_entry = guide(low), high_entry = guide(high);
		if (__builtin_expect((low_entry | high_entry) >= 0, true)) return {base + low_entry, base + high_entry};
		return {value(low, low_entry, k), value(high, high_entry, k + 1)};
	}

	// These take a turn for neither value, and for the k-th alone.
	DEVICE void skip() { state.next(); }
	DEVICE i32 next_one(u32 k) {
		const u32 code = state.next() >> k % 2 * 16 & 0xFFFF;
		return value(code, guide(code), k);
	}
};

class DigitSource {
	const Alias *const tables;
	const int digits;
	const Address at;
	Xoshiro states[max_digits] = {};

	DEVICE u32 value(int digit, u32 code, u32 k) const {
		const Alias &table = tables[digit];
		const u32 mask = table.mask, own = code & mask, entry = in_global(table.entries)[own];
		bool keep = i32(code) < i32(entry);
		if (__builtin_expect((code ^ entry) <= mask, false)) keep = at.plus(digit * per_digit).refinement(k) < table.fractions[own];
		const u32 index = keep ? own : entry & mask;
		return digit == 0 && table.values ? table.values[index] : u32(table.first) + index * u32(table.step);
	}

public:
	static constexpr u32 gap = stream_generators;
	const u32 first;

	// The loops over digits are unrolled to keep the states in registers.
	DEVICE DigitSource(const Sampler &sampler, Address at, u32 generator)
		: tables(sampler.digits), digits(sampler.digit_count), at(at), first(generator) {
#pragma unroll
		for (int digit = 0; digit < max_digits; digit++)
			if (digit < digits) states[digit] = at.plus(digit * per_digit).generator(generator);
	}

	DEVICE Point next(u32 k) {
		Point made = {};
#pragma unroll 1
		for (const u32 end = k + turn_values; k != end; k += gap) {
			u32 sum = value(0, states[0].next(), k);
#pragma unroll
			for (int digit = 1; digit < max_digits && digit < digits; digit++) sum += value(digit, states[digit].next(), k);
			made = {made.y, i32(sum)};
		}
		return made;
	}
};

class NormalSource {
	const float sd;
	const Address at;
	Xoshiro state;

public:
	static constexpr u32 gap = stream_generators;
	const u32 first;

	DEVICE NormalSource(const Sampler &sampler, Address at, u32 generator)
		: sd(sampler.normal_sd), at(at), state(at.generator(generator)), first(generator) {}

	DEVICE Point next(u32 k) {
		const u32 code = state.next();
		float radius = near_radius(code);
		if (__builtin_expect(code >> 1 < normal_escape, false)) radius = far_radius(at.refinement(k));
		return polar(sd * radius, state.next());
	}
};

// Calls use with the source that the sampler needs. Lanes under 4 bytes take only ladders.
template <bool only_ladder, class Use> DEVICE void with_source(const Sampler &sampler, Address at, u32 generator, Use use) {
	if (only_ladder || sampler.ladder.rungs) use(LadderSource(sampler, at, generator));
	else if constexpr (!only_ladder) {
		if (sampler.digit_count > 0) use(DigitSource(sampler, at, generator));
		else use(NormalSource(sampler, at, generator));
	}
}

// Calls emit(k, value) for a source's values in the lane of the k-th, from that one to an end.
template <class Source, class Emit> DEVICE void draw_in_lane(Source source, u32 k, u32 end, u32, Emit emit) {
	Point made = {};
#pragma unroll 1
	for (; k < end; k += Source::gap) { // both values of a turn are in the lane
		made = k % turn_values < Source::gap ? source.next(k) : Point{made.y, 0};
		emit(k, made.x);
	}
}

template <class Emit> DEVICE void draw_in_lane(LadderSource source, u32 k, u32 end, u32 lanes, Emit emit) {
	if (k >= turn_values) source.skip();
#pragma unroll 1
	for (; k < end; k += max(lanes, turn_values)) {
		emit(k, source.next_one(k));
		if (lanes > turn_values) source.skip();
	}
}

// Calls emit(cell, value), in no fixed order, for the first cells of a segment in one lane.
template <class Emit> DEVICE void draw_lane(const Sampler &sampler, Address at, u32 lanes, u32 lane, u32 cells, Emit emit) {
	const u32 per_word = sampler.ladder.rungs ? 2 : 1, per_line = per_word * stream_generators;
	const u32 lane_bits = __builtin_popcount(lanes - 1);
	// Where a line of the stream holds several cells, each comes from another generator.
	for (u32 first = lane; first < max(per_line, lanes); first += lanes)
		with_source<false>(sampler, at, first % per_line / per_word, [&](auto source) {
			draw_in_lane(source, first, cells * lanes, lanes, [&](u32 k, i32 value) { emit(k >> lane_bits, value); });
		});
}
