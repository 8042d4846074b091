// What the C++ from internal/ptx2cpp runs on: the types of PTX, and those of its
// instructions that are more than an operator. Compile it with -fwrapv.
#pragma once
#include <cmath>
#include <limits>

#include "counts.h"

using pred = bool;
using b8 = uint8_t;
using b16 = uint16_t;
using b32 = uint32_t;
using b64 = uint64_t;
using u8 = uint8_t;
using u16 = uint16_t;
using u32 = uint32_t;
using u64 = uint64_t;
using s8 = int8_t;
using s16 = int16_t;
using s32 = int32_t;
using s64 = int64_t;
using f32 = float;
using f64 = double;

// What a register holds before it is written.
constexpr u64 unwritten = 0xA5A5A5A5A5A5A5A5;

template <class T> constexpr u32 width = 8 * sizeof(T);

inline f32 as_f32(b32 x) { return __builtin_bit_cast(f32, x); }
inline f64 as_f64(b64 x) { return __builtin_bit_cast(f64, x); }
inline b32 bits_of(f32 x) { return __builtin_bit_cast(b32, x); }
inline b64 bits_of(f64 x) { return __builtin_bit_cast(b64, x); }

// A block's array need not be at 0 in the shared state space, so here it is not.
constexpr u32 shared_start = 1024, most_shared_bytes = 48 << 10;

// Returns the generic address of the shared address 0.
inline u64 shared_window() { return u64(running.shared) - shared_start; }

inline void *in_global(u64 address, u32 bytes) {
	if (address % bytes) misuse("an address is not aligned");
	return (void *)address;
}

// The page after a block's shared memory cannot be touched, which catches the rest.
inline void *in_shared(u64 address, u32 bytes) {
	if (address % bytes || address - shared_start >= most_shared_bytes) misuse("a shared address is not aligned, or is outside the block's");
	return (void *)(shared_window() + address);
}

// Threads take turns, so every change is atomic.
template <class T> T exchange(T *at, T value) { return std::exchange(*at, value); }
template <class T> T atomic_add(T *at, T x) { return exchange<T>(at, *at + x); }
template <class T> T atomic_or(T *at, T x) { return exchange<T>(at, *at | x); }
template <class T> T atomic_min(T *at, T x) { return exchange<T>(at, *at < x ? *at : x); }
template <class T> T atomic_max(T *at, T x) { return exchange<T>(at, *at > x ? *at : x); }

template <class T> T divisor(T x) {
	if (x == 0) misuse("a division by 0");
	return x;
}

template <class T> T high_half(T x, T y) { return __int128(x) * y >> width<T>; }

// NaN is passed over, and −0 is below +0.
template <class T> T least(T x, T y) { return x == y ? (std::signbit(x) ? x : y) : std::fmin(x, y); }

template <class To, class From> To saturate(From x) {
	using Limits = std::numeric_limits<To>;
	if (std::isnan(x)) misuse("NaN is converted to an integer");
	return x <= From(Limits::min()) ? Limits::min() : x >= From(Limits::max()) ? Limits::max() : To(x);
}

// A shift by more than the width is one by the width.
template <class T> T shift_left(T x, u32 by) { return by < width<T> ? u64(x) << by : 0; }
template <class T> T shift_right(T x, u32 by) { return by < width<T> ? x >> by : x >> (width<T> - 1) >> 1; }

inline u64 join(u32 low, u32 high) { return u64(high) << 32 | low; }

template <class T> T bit_field(T x, u32 first, u32 length) {
	if (length == 0) return 0;
	const u32 spare = length < width<T> ? width<T> - length : 0;
	return shift_right(shift_left(shift_right(x, first), spare), spare);
}

template <class T> T with_bit_field(T field, T x, u32 first, u32 length) {
	const T mask = shift_left<T>(shift_left<T>(1, length) - 1, first);
	return (x & ~mask) | (shift_left(field, first) & mask);
}

template <class T> u32 leading_zeros(T x) { return x ? __builtin_clzll(x) - (64 - width<T>) : width<T>; }

// Each 4 bits of the selector pick one of 8 bytes or, with their top bit, its sign.
inline u32 permute(u64 bytes, u32 selector) {
	const auto picked = [&](int i) {
		const u32 choice = selector >> 4 * i;
		const s8 byte = bytes >> 8 * (choice & 7);
		return u32(u8(choice & 8 ? byte >> 7 : byte)) << 8 * i;
	};
	return picked(0) | picked(1) | picked(2) | picked(3);
}

// Bit 4a + 2b + c of the table is the result for the bits a, b and c.
inline u32 by_truth_table(u32 a, u32 b, u32 c, u32 table) {
	const auto row = [&](int i) { return table >> i & 1 ? (i & 4 ? a : ~a) & (i & 2 ? b : ~b) & (i & 1 ? c : ~c) : 0; };
	return row(0) | row(1) | row(2) | row(3) | row(4) | row(5) | row(6) | row(7);
}

inline const u32 *meet_whole_warp(Meeting kind, u32 offer, u32 members) {
	if (~members) misuse("part of a warp meets");
	return meet_warp(kind, offer);
}

inline u32 shuffle(u32 x, u32 from, u32 last, u32 members) {
	if (last != 31) misuse("a shuffle is within part of a warp");
	return meet_whole_warp(Meeting::shuffle, x, members)[from % 32];
}

inline u32 ballot(bool vote, u32 members) {
	const u32 *const votes = meet_whole_warp(Meeting::ballot, vote, members);
	u32 all = 0;
	for (int i = 0; i < 32; i++) all |= votes[i] << i;
	return all;
}

// Registers a translated kernel, with its straight runs.
#define TRANSLATED(name, ...)                                           \
	struct name##_entry {                                               \
		static void call(void **arguments) {                            \
			static const StraightRun runs[] = {__VA_ARGS__};            \
			run_thread(name, arguments, runs, std::size(runs));         \
		}                                                               \
	};                                                                  \
	static const Kernel name##_kernel(#name, name##_entry{});
