// Counts the instructions that translated kernels execute.
#pragma once
#include <iterator>

#include "fibers.h"

// Instructions with no label or branch among them, and their first line in the PTX.
struct StraightRun {
	int line, instructions;
};

// A translated kernel adds 1 to passes[i] each time that it enters its i-th run.
using Translated = void (*)(void **arguments, uint32_t *passes);

void run_thread(Translated kernel, void **arguments, const StraightRun *runs, size_t run_count);
