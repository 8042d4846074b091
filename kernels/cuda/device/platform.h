// All that the kernels ask of a GPU. The stand-in driver of the tests supplies
// the same names for the host, and so compiles every other file as it is.
#pragma once

using i8 = signed char;
using i16 = short;
using i32 = int;
using i64 = long long;
using u8 = unsigned char;
using u16 = unsigned short;
using u32 = unsigned;
using u64 = unsigned long long;

constexpr int warp_size = 32;
constexpr int max_block_threads = 256;

#ifdef __CUDA_ARCH__

// These are clang's builtins, so that compiling needs no CUDA toolkit.
#define DEVICE __attribute__((device, always_inline)) inline
// Asking for so many blocks a multiprocessor sets the registers that ptxas may use: 128
// for two blocks, 80 for three and 64 for four. Left to itself, it spills to use fewer.
#define KERNEL_FOR(blocks, name, ...) \
	extern "C" __attribute__((global, launch_bounds(max_block_threads, blocks))) void name(__VA_ARGS__)
#define KERNEL(name, ...) KERNEL_FOR(2, name, __VA_ARGS__)

DEVICE int thread_index() { return __nvvm_read_ptx_sreg_tid_x(); }
DEVICE int block_threads() { return __nvvm_read_ptx_sreg_ntid_x(); }
DEVICE int block_index() { return __nvvm_read_ptx_sreg_ctaid_x(); }

extern __attribute__((shared, aligned(16))) u8 block_memory[];
DEVICE u8 *shared_memory() { return block_memory; }

// Tells the compiler that a pointer which was read from memory is not to shared memory.
template <class T> DEVICE const T *in_global(const T *at) { return (const T *)(const __attribute__((address_space(1))) T *)u64(at); }

// Keeps loads from a structure where they are written. The compiler would move those
// of a rare path out of the loop round it, and hold their registers throughout.
template <class T> DEVICE const T &read_here(const T &structure) {
	const T *at = &structure;
	asm volatile("" : "+l"(at));
	return *in_global(at);
}

// Every thread of the block, or of the warp, must reach these together.
constexpr u32 whole_warp = ~0u;
DEVICE void sync_block() { __syncthreads(); }
DEVICE void sync_warp() { __nvvm_bar_warp_sync(whole_warp); }
DEVICE u32 ballot(bool vote) { return __nvvm_vote_ballot_sync(whole_warp, vote); }
DEVICE u32 shuffle(u32 x, int from) { return __nvvm_shfl_sync_idx_i32(whole_warp, x, from, warp_size - 1); }

DEVICE u64 atomic_add(u64 *to, u64 x) { return __nvvm_atom_add_gen_ll((i64 *)to, x); }
DEVICE void atomic_max(u64 *to, u64 x) { __nvvm_atom_max_gen_ull(to, x); }
DEVICE u64 high_product(u64 x, u64 y) { return __nvvm_mulhi_ull(x, y); }
DEVICE i32 nearest_integer(float x) { return __nvvm_f2i_rn(x); }
DEVICE float square_root(float x) { return __nvvm_sqrt_rn_f(x); }
DEVICE double square_root(double x) { return __nvvm_sqrt_rn_d(x); }

#else
#include "host_platform.h"
#endif

DEVICE i64 grid_thread() { return i64(block_index()) * block_threads() + thread_index(); }
DEVICE int warp_thread() { return thread_index() & (warp_size - 1); }

template <class T> DEVICE T min(T x, T y) { return x < y ? x : y; }
template <class T> DEVICE T max(T x, T y) { return x > y ? x : y; }

DEVICE u64 shuffle(u64 x, int from) {
	const u64 low = shuffle(u32(x), from);
	return low | u64(shuffle(u32(x >> 32), from)) << 32;
}
DEVICE i32 shuffle(i32 x, int from) { return shuffle(u32(x), from); }
DEVICE i64 shuffle(i64 x, int from) { return shuffle(u64(x), from); }

// Calls use(read()) n times. It reads several before it uses any, so that their loads overlap.
template <class Read, class Use> DEVICE void read_ahead(int n, Read read, Use use) {
	constexpr int ahead = 8;
#pragma unroll 1
	for (; n >= ahead; n -= ahead) {
		decltype(read()) values[ahead];
#pragma unroll
		for (auto &value : values) value = read();
#pragma unroll
		for (const auto value : values) use(value);
	}
#pragma unroll 1
	for (; n > 0; n--) use(read());
}

template <class T> DEVICE T warp_max(T x) {
	for (int apart = warp_size / 2; apart > 0; apart /= 2) x = max(x, shuffle(x, warp_thread() ^ apart));
	return x;
}

// Returns how many of 0 to n − 1 pass a test that only the first few do.
template <class Test> DEVICE int count_leading(int n, Test passes) {
	int low = 0;
	while (low < n) {
		const int middle = (low + n) >> 1;
		if (passes(middle)) low = middle + 1;
		else n = middle;
	}
	return low;
}
