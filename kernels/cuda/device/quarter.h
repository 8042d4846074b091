// A quarter of a line: what one thread moves with one instruction.
#pragma once
#include "platform.h"

constexpr int quarters_per_line = 4;

template <class Word> struct alignas(16) Quarter {
	static constexpr int size = 16 / sizeof(Word);
	Word words[size];

	DEVICE void add(Quarter other, Word times = 1) {
#pragma unroll
		for (int i = 0; i < size; i++) words[i] += times * other.words[i];
	}
};

// Splits a thread's number into coordinates, the one that changes fastest first.
struct Coordinates {
	i64 rest = grid_thread();

	DEVICE i64 next(i64 count) {
		const i64 own = rest % count;
		return rest /= count, own;
	}
};
