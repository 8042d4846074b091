// device/platform.h for the host, where the threads of a block take turns.
#pragma once
#include "fibers.h"

#define DEVICE inline
#define KERNEL(name, ...)                                    \
	static void name(__VA_ARGS__);                           \
	static const Kernel kernel_##name(#name, Entry<name>{}); \
	static void name(__VA_ARGS__)
#define KERNEL_FOR(blocks, name, ...) KERNEL(name, __VA_ARGS__)

DEVICE int thread_index() { return running.thread; }
DEVICE int block_threads() { return running.threads; }
DEVICE int block_index() { return running.block; }
DEVICE u8 *shared_memory() { return running.shared; }
template <class T> DEVICE const T *in_global(const T *at) { return at; }
template <class T> DEVICE const T &read_here(const T &structure) { return structure; }

DEVICE void sync_block() { meet_block(); }
DEVICE void sync_warp() { meet_warp(Meeting::sync, 0); }
DEVICE u32 shuffle(u32 x, int from) { return meet_warp(Meeting::shuffle, x)[from]; }

DEVICE u32 ballot(bool vote) {
	const u32 *const votes = meet_warp(Meeting::ballot, vote);
	u32 all = 0;
	for (int i = 0; i < warp_size; i++) all |= votes[i] << i;
	return all;
}

DEVICE u64 atomic_add(u64 *to, u64 x) { return (*to += x) - x; }
DEVICE void atomic_max(u64 *to, u64 x) { *to = *to > x ? *to : x; }
DEVICE u64 high_product(u64 x, u64 y) { return (unsigned __int128)x * y >> 64; }
DEVICE i32 nearest_integer(float x) { return __builtin_rintf(x); }
DEVICE float square_root(float x) { return __builtin_sqrtf(x); }
DEVICE double square_root(double x) { return __builtin_sqrt(x); }
