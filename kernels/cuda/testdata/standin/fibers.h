// Runs kernels on the host, one thread at a time.
#pragma once
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <utility>

// Entry calls a kernel with its arguments as cuLaunchKernel is given them.
template <auto kernel> struct Entry;
template <class... Arguments, void (*kernel)(Arguments...)> struct Entry<kernel> {
	static_assert(((sizeof(Arguments) == 8) && ...), "gorgonia.org/cu passes 8 bytes an argument");

	template <size_t... i> static void unpack(void **arguments, std::index_sequence<i...>) { kernel(*(Arguments *)arguments[i]...); }
	static void call(void **arguments) { unpack(arguments, std::index_sequence_for<Arguments...>{}); }
};

// Kernels put themselves on a list as the library loads.
struct Kernel {
	const char *name;
	void (*call)(void **arguments);
	const Kernel *next;
	static inline const Kernel *first;

	template <class E> Kernel(const char *name, E) : name(name), call(E::call), next(first) { first = this; }
};

// With reversed set, blocks, warps and threads each take their turns last first.
void run_grid(const Kernel &kernel, void **arguments, int blocks, int threads, size_t shared_bytes, bool reversed);

// If set, it is called at the end of each launch.
inline void (*after_grid)(const Kernel &kernel, int threads, size_t shared_bytes);

struct Running {
	int block, thread, threads;
	unsigned char *shared;
};
extern Running running;

enum class Meeting { block, sync, shuffle, ballot, exit };

void meet_block();
// Returns what each thread of the warp has offered.
const uint32_t *meet_warp(Meeting kind, uint32_t offer);

// Memory is poisoned when new, and ends at a page that cannot be touched.
void *allocate_guarded(size_t bytes);
void free_guarded(void *memory, size_t bytes);

// Ends the process, for what would be undefined on a GPU.
[[noreturn]] void misuse(const char *what);
