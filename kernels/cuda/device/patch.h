// The patches of kernels/patch.go.
//
// Candidates are numbered lane by lane through the rounds. Only their totals are
// kept: planting draws the accepted one again, which costs less than storing all.
#pragma once
#include "sampler.h"
#include "sheet.h"

template <class Emit> DEVICE void draw_candidate(const Plan &plan, i64 batch, u32 candidate, i64 segment, Emit emit) {
	const u32 lanes = plan.lanes;
	const PatchSegment &part = plan.patch.segments[segment];
	const Address at = {plan.seed, for_patch, u64(batch), u64(candidate / lanes * plan.patch.segment_count + segment)};
	draw_lane(*part.sampler, at, lanes, candidate % lanes, part.count, emit);
}

// Wraps a total as a lane would.
DEVICE i64 lane_total(const Plan &plan, u64 total) {
	const int spare = 64 - 8 * line_bytes / int(plan.lanes);
	return u64(i64((total - plan.center) << spare) >> spare) + plan.center;
}

// Adds up count candidates of each batch that still needs some, a thread a segment of one.
KERNEL(total_candidates, const Plan *__restrict plan, i64 first_batch, i64 batches, i64 first_candidate, i64 count,
	const i64 *__restrict filled, u64 *totals) {
	const Shape tasks = {batches, plan->patch.segment_count, count}, task = tasks.place(grid_thread());
	if (task.a >= batches || filled[task.a] == plan->lanes) return;
	i64 sum = 0;
	draw_candidate(*plan, first_batch + task.a, first_candidate + task.c, task.b, [&](u32, i32 value) { sum += value; });
	atomic_add(&totals[task.a * count + task.c], u64(plan->patch.segments[task.b].weight) * u64(sum));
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

// Overwrites the cells of the box that patches cover, a thread a segment of one
// replicate's. Without a rejection accepted is null, and without a projection changes is.
KERNEL(plant_patches, const Plan *__restrict plan, const Box *__restrict box, i64 first_batch, i64 batches,
	const i64 *__restrict accepted, const i64 *__restrict changes, u8 *sheets) {
	const Patch &patch = plan->patch;
	const Shape tasks = {batches, patch.segment_count, plan->lanes}, task = tasks.place(grid_thread());
	if (task.a >= batches) return;
	const i64 batch = first_batch + task.a, replicate = task.a * plan->lanes + task.c;
	const PatchSegment segment = patch.segments[task.b];
	const u64 random = Address{plan->seed, for_place, u64(batch), 0}.pair(task.c).first;
	const Shape drawn = patch.places.place(high_product(random, patch.places.cells()));
	const Shape place = drawn.at_most(patch.middle).at_least(drawn - patch.skipped);
	const Shift shift = changes ? projection_shift(patch, segment, changes[replicate]) : Shift{segment.offset, 0};

	const int lane_bytes = line_bytes / int(plan->lanes), word_bytes = max(lane_bytes, 4);
	const i64 byte = replicate * lane_bytes;
	u8 *const lane = sheets + byte / word_bytes * box->cells.cells() * word_bytes + byte % word_bytes;
	draw_candidate(*plan, batch, accepted ? accepted[replicate] : task.c, task.b, [&](u32 i, i32 value) {
		const Shape cell = plan->field.wrap(place + widen(narrow(patch.shape).place(segment.cells[i])));
		const int to = find_cell(*box, plan->field, cell);
		if (to >= 0) store_lane(lane + i64(to) * word_bytes, lane_bytes, u64(shift.step) + value + (segment.first_in_group + i < shift.extra));
	});
}
