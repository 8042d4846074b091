// What the host puts in device memory. layout.go declares the same structures
// field for field; every field has 8 bytes, so neither compiler pads them.
// Package kernels says what the fields of a plan mean.
#pragma once
#include "shape.h"

constexpr int line_bytes = 64;
constexpr int max_digits = 3;

struct Choice {
	const i32 *values;
	const u64 *cuts;
	i64 cut_count;
};

// The guide has an entry for each value of a code's top bits: how many rungs the least
// such code is above. Where that does not settle them all, it is the complement of that.
struct Ladder {
	const i8 *guide;
	i64 guide_bits;
	const i32 *rungs; // and then one that no code is above
	i64 base, escape;
	Choice rest;
};

struct Alias {
	const u32 *entries;
	const u64 *fractions;
	const i32 *values;
	i64 mask, first, step;
};

// It is a ladder if that has rungs, else digits if there are any, else normal.
struct Sampler {
	Ladder ladder;
	i64 digit_count;
	Alias digits[max_digits];
	double normal_sd;
};

// The cells of a patch that one stream draws.
struct PatchSegment {
	const Sampler *sampler;
	const Local *cells;
	i64 count;
	i64 first_in_group, group_cells, weight, offset;
};

struct Patch {
	Shape shape, places; // the places include the skipped ones
	Shape middle, skipped;
	const PatchSegment *segments; // of one round
	i64 segment_count;

	double tilt; // of a rejection
	const double *chances;

	double sd, squared_norm; // of a projection
	Choice level;
};

struct Importance {
	const double *steps;
	i64 parts;
	Shape halves;       // the first position of each axis's second half
	Shape part_strides; // what that half adds to the number of a part
};

struct Sparse {
	i64 stretch;
	double gap_scale;
	Choice values;
	Shape window;
	const i64 *weights;
	i64 heaviest;
};

struct Plan {
	u64 seed;
	Shape field;
	i64 lanes, center;
	const i64 *levels;
	i64 level_count;
	const Sampler *cells;
	Patch patch;
	Importance importance;
	Sparse sparse;
};

// The positions that one launch covers, and the cells that are kept for them.
// On a wrapped axis no cell is kept twice, so there can be fewer than the windows reach.
struct Box {
	Shape origin, positions, cells;
};

// The cells of the field, adjacent in array order, that one stream draws.
struct FieldSegment {
	i64 number, first, count;
};

struct Tap {
	i64 offset;      // in the table, in bytes
	u64 coefficient; // the bits of a double, for real weights
};

// How window sums are read from a table of prefix sums.
struct Scan {
	Shape tile, table; // the positions that one table serves, and its size
	Shape prefix;      // 1 on the axes that are summed
	Shape load_axis;   // 1 on the axis along which a thread loads a tile's cells,
	i64 load_step;     // and how far apart they are
	i64 sums_in_load;  // whether that axis is A, and is summed on the way
	i64 run;           // how many words of a tile, or of a chunk of a row, a thread sums along C
	Shape group_axis;  // 1 on the axis along which a thread's group of positions lies
	const Tap *taps;
	i64 tap_count;
};
