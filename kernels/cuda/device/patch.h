// The patches of kernels/patch.go.
//
// Candidates are numbered lane by lane through the rounds. Only their totals are
// kept: planting draws the accepted one again, which costs less than storing all.
#pragma once
#include "sampler.h"
#include "sheet.h"

// A block works on one segment of the patch, so that it needs the guide of one sampler.
struct SegmentTask {
	u32 segment;
	u32 index; // of the thread, among those of the segment
};

DEVICE SegmentTask segment_task(const Patch &patch) {
	const u32 segments = patch.segment_count, block = block_index();
	return {block % segments, block / segments * block_threads() + thread_index()};
}

DEVICE Address candidate_address(const Plan &plan, i64 batch, u32 round, u32 segment) {
	return {plan.seed, for_patch, u64(batch), u64(round * plan.patch.segment_count + segment)};
}

// Wraps a total as a lane would.
DEVICE i64 lane_total(const Plan &plan, u64 total) {
	const int spare = 64 - 8 * line_bytes / int(plan.lanes);
	return u64(i64((total - plan.center) << spare) >> spare) + plan.center;
}

// Adds up some rounds of candidates of each batch that still needs some, a thread a generator of one round.
KERNEL(total_candidates, const Plan *__restrict plan, i64 first_batch, i64 batches, i64 first_round, i64 rounds,
	const i64 *__restrict filled, u64 *totals) {
	const SegmentTask task = segment_task(plan->patch);
	const PatchSegment &segment = in_global(plan->patch.segments)[task.segment];
	const Sampler &sampler = *in_global(segment.sampler);
	share_guide(sampler);
	const u32 lanes = plan->lanes, stream = task.index / stream_generators, batch = stream / u32(rounds);
	if (batch >= batches || filled[batch] == lanes) return;

	const Address at = candidate_address(*plan, first_batch + batch, first_round + stream % u32(rounds), task.segment);
	with_source<false>(sampler, at, task.index % stream_generators, [&](auto source) {
		// A source's two values are in the same lanes every other turn, so two pairs of sums take turns.
		const u32 end = segment.count * lanes;
		i64 now[2] = {}, other[2] = {};
		u32 k = source.first;
#pragma unroll 1
		for (; k < end; k += turn_values) {
			const Point made = source.next(k);
			const i64 x = now[0] + made.x, y = now[1] + (source.gap == 1 || k + source.gap < end ? made.y : 0);
			now[0] = other[0], now[1] = other[1];
			other[0] = x, other[1] = y;
		}
		u64 *const round = totals + u64(stream) * lanes;
		const u64 weight = segment.weight;
#pragma unroll
		for (int i = 0; i < 2; i++) {
			atomic_add(&round[(k + i * source.gap) & (lanes - 1)], weight * now[i]);
			atomic_add(&round[(k + i * source.gap + turn_values) & (lanes - 1)], weight * other[i]);
		}
	});
}

DEVICE u64 rejection_cut(const Plan &plan, i64 total) {
	const int top = count_leading(plan.level_count, [&](int i) { return plan.levels[i] < total; }) - 1;
	if (top < 0) return 0;
	const double overshoot = double(total - plan.levels[top] - 1);
	return u64(plan.patch.chances[top] * strict_exp(-plan.patch.tilt * overshoot) * 0x1p32);
}

// A warp judges the candidates of a batch, whose count is a multiple of its size,
// and hands those accepted to the next lanes. A batch that is left short asks for more
// by setting *wanted to the next candidate.
KERNEL(accept_candidates, const Plan *__restrict plan, i64 first_batch, i64 batches, i64 first_candidate, i64 count,
	i64 *filled, const u64 *__restrict totals, i64 *accepted, i64 *wanted) {
	const i64 batch = grid_thread() / warp_size;
	if (batch >= batches) return;
	const u32 lanes = plan->lanes;
	u32 done = filled[batch];
	for (u32 i = warp_thread(); i < count && done < lanes; i += warp_size) {
		const u32 candidate = first_candidate + i;
		const Address at = {plan->seed, for_acceptance, u64(first_batch + batch), candidate / lanes};
		const bool accept = at.word(candidate % lanes) < rejection_cut(*plan, lane_total(*plan, totals[batch * count + i]));
		const u32 votes = ballot(accept), lane = done + __builtin_popcount(votes & ((1u << warp_thread()) - 1));
		if (accept && lane < lanes) accepted[batch * lanes + lane] = candidate;
		done += __builtin_popcount(votes);
	}
	sync_warp();
	if (warp_thread() > 0) return;
	filled[batch] = min(done, lanes);
	if (done < lanes) *wanted = first_candidate + count;
}

DEVICE i64 projected_total(const Plan &plan, i64 batch, u32 lane) {
	Address at = {plan.seed, for_acceptance, u64(batch), 0};
	const i64 level = plan.levels[pick(plan.patch.level, at.pair(lane).first)];
	const double edge = (double(level) + 0.5) / plan.patch.sd;
	const double rate = (edge + square_root(edge * edge + 4)) / 2;
	for (;;) {
		at.segment++;
		const Pair random = at.pair(lane);
		const double z = edge + exponential(random.first) / rate;
		if ((z - rate) * (z - rate) <= 2 * exponential(random.second))
			return max(level + 1, i64(__builtin_rint(z * plan.patch.sd)));
	}
}

// Replaces each replicate's total by the change that its projection makes.
KERNEL(project_totals, const Plan *__restrict plan, i64 first_batch, i64 batches, u64 *totals) {
	const i64 replicate = grid_thread(), batch = replicate / plan->lanes;
	if (batch >= batches) return;
	totals[replicate] = projected_total(*plan, first_batch + batch, replicate % plan->lanes) - lane_total(*plan, totals[replicate]);
}

// Each cell of a group gains step, and the first extra of them 1 more.
struct Shift {
	i64 step, extra;
};

DEVICE Shift projection_shift(const Patch &patch, const PatchSegment &segment, i64 change) {
	const i64 n = segment.group_cells;
	const i64 share = i64(__builtin_rint(double(change) * double(n * segment.weight) / patch.squared_norm));
	const i64 step = share / n, rest = share % n;
	return rest < 0 ? Shift{step - 1, rest + n} : Shift{step, rest};
}

DEVICE void store_lane(u8 *to, int lane_bytes, u64 value) {
	if (lane_bytes == 1) *(i8 *)to = value;
	else if (lane_bytes == 2) *(i16 *)to = value;
	else if (lane_bytes == 4) *(i32 *)to = value;
	else *(i64 *)to = value;
}

// Where a box keeps the cells of a patch, on one axis. Only 32 bits are needed for each cell.
struct PatchAxis {
	u32 start, until_wrap, kept;

	DEVICE PatchAxis(i64 from_origin, i64 field, i64 kept) : kept(kept) {
		constexpr i64 beyond_any_box = 0x7FFFFFFF;
		start = min(from_origin, beyond_any_box), until_wrap = min(field - from_origin, beyond_any_box);
	}
	// Before the wrap the second number is negative, and so without a sign the larger.
	DEVICE u32 operator()(u32 in_patch) const { return min(start + in_patch, in_patch - until_wrap); }
};

// Overwrites the cells of the box that patches cover, a thread a segment of one
// replicate's. Without a rejection accepted is null, and without a projection changes is.
KERNEL(plant_patches, const Plan *__restrict plan, const Box *__restrict box, i64 first_batch, i64 batches,
	const i64 *__restrict accepted, const i64 *__restrict changes, u8 *sheets) {
	const Patch &patch = plan->patch;
	const SegmentTask task = segment_task(patch);
	const PatchSegment &segment = in_global(patch.segments)[task.segment];
	const Sampler &sampler = *in_global(segment.sampler);
	share_guide(sampler);
	const u32 lanes = plan->lanes, replicate = task.index;
	if (replicate / lanes >= batches) return;

	const i64 batch = first_batch + replicate / lanes;
	const u64 random = Address{plan->seed, for_place, u64(batch), 0}.pair(replicate % lanes).first;
	const Shape drawn = patch.places.place(high_product(random, patch.places.cells()));
	const Shape field = plan->field, place = drawn.at_most(patch.middle).at_least(drawn - patch.skipped);
	const Shape from_origin = field.wrap(place + field - box->origin);
	const PatchAxis on_a(from_origin.a, field.a, box->cells.a), on_b(from_origin.b, field.b, box->cells.b),
		on_c(from_origin.c, field.c, box->cells.c);

	const Shift shift = changes ? projection_shift(patch, segment, changes[replicate]) : Shift{segment.offset, 0};
	const int extra = shift.extra - segment.first_in_group; // of this segment's cells
	const u32 lane_bytes = line_bytes / lanes, word_bytes = max(lane_bytes, 4u), byte = replicate * lane_bytes;
	u8 *const lane = sheets + byte / word_bytes * box->cells.cells() * word_bytes + byte % word_bytes;
	const Local *const cells = in_global(segment.cells);

	const u32 candidate = accepted ? accepted[replicate] : replicate % lanes;
	draw_lane(sampler, candidate_address(*plan, batch, candidate / lanes, task.segment), lanes, candidate % lanes, segment.count,
		[&](int i, i32 value) {
			const u32 a = on_a(cells[i].a), b = on_b(cells[i].b), c = on_c(cells[i].c);
			if ((a < on_a.kept) & (b < on_b.kept) & (c < on_c.kept))
				store_lane(lane + u64((a * on_b.kept + b) * on_c.kept + c) * word_bytes, lane_bytes, u64(shift.step) + value + (i < extra));
		});
}
