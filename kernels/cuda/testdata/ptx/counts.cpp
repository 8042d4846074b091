// Each launch appends lines to the files that these settings name:
//
//	STANDIN_LAUNCHES  KERNEL THREADS SHARED_BYTES, the last two for a block
//	STANDIN_COUNTS    KERNEL LINE BY_THREADS BY_WARPS, for each straight run that was entered
//
// BY_THREADS is the instructions that threads executed. BY_WARPS also counts the
// threads that idle: all 32 of a warp are charged for the most passes that any made.
#include "counts.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace {

constexpr int warp_size = 32, max_threads = 1024, max_runs = 1024;

struct Total {
	StraightRun run;
	uint64_t by_threads, by_warps; // in passes
};

uint32_t passes[max_threads][max_runs + 16]; // not a round number, to spread the threads over the cache
int ended[max_threads / warp_size];
std::vector<Total> totals;

FILE *open_log(const char *setting) {
	const char *const path = getenv(setting);
	FILE *const log = path ? fopen(path, "a") : nullptr;
	if (path && !log) misuse("a log cannot be opened");
	return log;
}

FILE *const launch_log = open_log("STANDIN_LAUNCHES");
FILE *const count_log = open_log("STANDIN_COUNTS");

void add_warp(int warp, const StraightRun *runs, size_t run_count) {
	totals.resize(run_count);
	for (size_t i = 0; i < run_count; i++) {
		uint32_t most = 0;
		for (int thread = warp * warp_size; thread < (warp + 1) * warp_size; thread++) {
			most = std::max(most, passes[thread][i]);
			totals[i].by_threads += std::exchange(passes[thread][i], 0);
		}
		totals[i].run = runs[i];
		totals[i].by_warps += uint64_t(most) * warp_size;
	}
}

// It flushes each time, since a Go program ends without doing so.
void log_launch(const Kernel &kernel, int threads, size_t shared_bytes) {
	if (launch_log) {
		fprintf(launch_log, "%s %d %zu\n", kernel.name, threads, shared_bytes);
		fflush(launch_log);
	}
	if (!count_log) return;
	for (const auto &[run, by_threads, by_warps] : std::exchange(totals, {}))
		if (by_threads) fprintf(count_log, "%s %d %lu %lu\n", kernel.name, run.line, by_threads * run.instructions, by_warps * run.instructions);
	fflush(count_log);
}

} // namespace

void run_thread(Translated kernel, void **arguments, const StraightRun *runs, size_t run_count) {
	if (run_count > max_runs) misuse("a kernel has too many branches to count");
	after_grid = log_launch;
	kernel(arguments, passes[running.thread]);
	const int warp = running.thread / warp_size;
	if (count_log && ++ended[warp] % warp_size == 0) add_warp(warp, runs, run_count);
}
