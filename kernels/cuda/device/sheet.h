// A sheet is a box of cells in array order, one word a cell.
//
// A batch's line is cut into 16 words of 4 bytes, or 8 of 8, and each goes to a
// sheet of its own. So a word carries up to 4 replicates, threads that work along
// a row read adjacent words, and a user's array is just one more sheet.
#pragma once
#include "layout.h"
#include "strictmath.h"

// Lanes of type L packed in a word W; S is W with a sign.
template <class L, class W, class S> struct Packed {
	using Lane = L;
	using Word = W;
	using Signed = S;
	static constexpr int per_word = sizeof(W) / sizeof(L), bits = 8 * sizeof(L);
	static constexpr int lanes = line_bytes / sizeof(L), sheets = line_bytes / sizeof(W);
	static constexpr W lane_mask = ~W(0) >> (per_word - 1) * bits, ones = ~W(0) / lane_mask;

	static DEVICE W in_every_lane(i64 x) { return (W(x) & lane_mask) * ones; }

	// Moves a lane to the top of the word, where it decides comparisons.
	static DEVICE S on_top(W word, int lane) { return word << (per_word - 1 - lane) * bits; }
	static DEVICE S from_top(S word) { return word >> (per_word - 1) * bits; }

	// Adds lane by lane. The top bits are left out of the sum, so that nothing carries across.
	static DEVICE W add(W x, W y) {
		constexpr W tops = per_word > 1 ? ones << (bits - 1) : 0;
		return ((x & ~tops) + (y & ~tops)) ^ ((x ^ y) & tops);
	}
};

// A Sum is a window sum in each lane. It starts from a word, and takes up to most_taps,
// a power of two, before it must be made again from its own word; with 0 there is no limit.
template <class W> struct WholeSum {
	static constexpr u32 most_taps = 0;
	W total;

	static DEVICE WholeSum from(W start) { return {start}; }
	DEVICE void add(u64 coefficient, W word) { total += W(coefficient) * word; }
	DEVICE W word() const { return total; }
};

struct Lanes32 : Packed<i32, u32, i32> {
	using Sum = WholeSum<u32>;
};

struct Lanes64 : Packed<i64, u64, i64> {
	using Sum = WholeSum<u64>;
};

struct Lanes16 : Packed<i16, u32, i32> {
	struct Sum {
		static constexpr u32 most_taps = 0;
		u32 low, high; // the top half of low means nothing

		static DEVICE Sum from(u32 start) { return {start, start & ~lane_mask}; }
		DEVICE void add(u64 coefficient, u32 word) {
			low += u32(coefficient) * word;
			high += u32(coefficient) * (word & ~lane_mask);
		}
		DEVICE u32 word() const { return (low & lane_mask) | high; }
	};
};

// Whole words are added up, and so are their even bytes; the difference is the total of
// the odd ones. In either total the lower lane has 16 bits to itself. It starts from
// their middle, and so stays within them for 127 taps, whose coefficients are 1 or −1.
struct Lanes8 : Packed<i8, u32, i32> {
	struct Sum {
		static constexpr u32 most_taps = 64;
		static constexpr u32 even_bytes = 0x00FF00FF, middle = 0x8000;
		u32 all, even;

		static DEVICE Sum from(u32 start) { return {start + middle + (middle << 8), (start & even_bytes) + middle}; }
		DEVICE void add(u64 coefficient, u32 word) {
			all += u32(coefficient) * word;
			even += u32(coefficient) * (word & even_bytes);
		}
		DEVICE u32 word() const { return (even & even_bytes) | ((all - even) & ~even_bytes); }
	};
};

// Words that are the bits of doubles. They are never prefix-summed.
struct Reals : Packed<i64, u64, i64> {
	struct Sum {
		static constexpr u32 most_taps = 0;
		double total;

		static DEVICE Sum from(u64 start) { return {bit_cast<double>(start)}; }
		DEVICE void add(u64 weight, u64 word) { total += bit_cast<double>(weight) * bit_cast<double>(word); }
		DEVICE u64 word() const { return bit_cast<u64>(total); }
	};
};

template <class P> constexpr bool has_prefix_sums = true;
template <> inline constexpr bool has_prefix_sums<Reals> = false;

template <class T, class Bytes> DEVICE T *moved(T *at, Bytes bytes) { return (T *)((const u8 *)at + bytes); }

// Moves a pointer on, and returns where it was.
template <class T, class Bytes> DEVICE T *advance(T *&at, Bytes bytes) {
	T *const was = at;
	at = moved(at, bytes);
	return was;
}

// Returns where a sheet keeps the field's cell of an index, or −1.
DEVICE int find_cell(const Box &box, Shape field, i64 cell) {
	const Shape at = field.wrap(field.place(cell) + field - box.origin);
	return box.cells.holds(at) ? narrow(box.cells).index(narrow(at)) : -1;
}

// Reads a sheet as the windows see it, going round wrapped axes. A table also has places
// that no window covers. They are given any of the cells, which changes no sum.
template <class Word> class SheetReader {
	const Local kept;
	const Word *const words;

	static DEVICE int inside(int at, int size) { return min<u32>(min<u32>(at, at - size), size - 1); }

public:
	DEVICE SheetReader(const Box &box, const Word *sheets, int sheet) : kept(narrow(box.cells)), words(sheets + i64(sheet) * kept.cells()) {}

	// Calls use with the words from a place, which may be at −1, to a length beyond it
	// along an axis, a step apart.
	template <class Use> DEVICE void walk(Local from, Local axis, int step, int length, Use use) const {
		const Local start = {inside(from.a, kept.a), inside(from.b, kept.b), inside(from.c, kept.c)};
		const int size = kept.on(axis), stride = kept.index(axis);
		const Word *const line = words + kept.index(start.with(axis, 0));
		const i64 step_bytes = i64(stride) * step * sizeof(Word);
#pragma unroll 1
		for (int at = from.on(axis), end = at + length; at < end;) { // a stretch between wraps at a time
			const int first = inside(at, size), count = u32(min(end - at, size - first) - 1) / step + 1;
			const Word *next = line + first * stride;
			read_ahead(count, [&] { return *advance(next, step_bytes); }, use);
			at += count * step;
		}
	}
};
