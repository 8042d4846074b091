// The CUDA kernels. Those that serve every lane width are in the headers; here
// the others get an entry point for each. Every argument has 8 bytes, which is
// what gorgonia.org/cu passes.
#include "field.h"
#include "patch.h"
#include "scan.h"
#include "score.h"
#include "sparse.h"
#include "tally.h"

// A tile's block waits at barriers, so a multiprocessor should hold four. Sums of 64 bits need too many registers for that.
#define SIMULATION_KERNELS(P, bits)                                                                                               \
	KERNEL_FOR(3, draw_field_##bits, const Plan *__restrict plan, const Box *__restrict box,                                      \
		const FieldSegment *__restrict segments, i64 segment_count, i64 first_batch, i64 batches, P::Word *sheets) {              \
		draw_field<P>(*plan, *box, segments, segment_count, first_batch, batches, sheets);                                        \
	}                                                                                                                             \
	KERNEL(sum_rows_##bits, const Scan *__restrict scan, const Box *__restrict box, const P::Word *__restrict sheets,             \
		i64 chunk, P::Word *tables) {                                                                                             \
		sum_row<P>(*scan, *box, sheets, chunk, tables);                                                                           \
	}                                                                                                                             \
	KERNEL(sum_columns_##bits, i64 columns, i64 length, i64 stride, P::Word *tables) {                                            \
		if (grid_thread() < columns) sum_column<P>(tables, grid_thread(), length, stride);                                        \
	}                                                                                                                             \
	KERNEL_FOR(bits < 64 ? 4 : 3, score_tiles_##bits, const Scan *__restrict scan, const Box *__restrict box,                     \
		const P::Word *__restrict sheets, i64 tiles, i64 tiles_b, i64 tiles_c, const Plan *__restrict plan, i64 replicates,       \
		u64 *maxima, u64 *bins) {                                                                                                 \
		score(share_tile<P>(*scan, *box, sheets, tiles, tiles_b, tiles_c), *plan, *box, replicates, maxima, bins);                \
	}                                                                                                                             \
	KERNEL_FOR(3, score_tables_##bits, const Scan *__restrict scan, const Box *__restrict box,                                    \
		const P::Word *__restrict tables, i64 blocks, const Plan *__restrict plan, i64 replicates, u64 *maxima, u64 *bins) {      \
		score(share_table<P>(*scan, *box, tables, blocks), *plan, *box, replicates, maxima, bins);                                \
	}

#define ARRAY_KERNELS(P, kind)                                                                                                    \
	KERNEL_FOR(3, write_tiles_##kind, const Scan *__restrict scan, const Box *__restrict box,                                     \
		const P::Word *__restrict sheets, i64 tiles, i64 tiles_b, i64 tiles_c, P::Word *sums) {                                   \
		share_tile<P>(*scan, *box, sheets, tiles, tiles_b, tiles_c).sum_into(SumWriter<P>{narrow(box->positions), sums});         \
	}                                                                                                                             \
	KERNEL_FOR(3, write_tables_##kind, const Scan *__restrict scan, const Box *__restrict box,                                    \
		const P::Word *__restrict tables, i64 blocks, P::Word *sums) {                                                            \
		share_table<P>(*scan, *box, tables, blocks).sum_into(SumWriter<P>{narrow(box->positions), sums});                         \
	}

SIMULATION_KERNELS(Lanes8, 8)
SIMULATION_KERNELS(Lanes16, 16)
SIMULATION_KERNELS(Lanes32, 32)
SIMULATION_KERNELS(Lanes64, 64)

ARRAY_KERNELS(Lanes32, 32)
ARRAY_KERNELS(Lanes64, 64)
ARRAY_KERNELS(Reals, real)
