// Each thread of a block is a fiber, and runs until it must meet others. A warp
// runs on to the block's next barrier before another warp starts, so a missing
// barrier gives a wrong result in one order of turns or the other.
#include "fibers.h"

#include <cstdio>
#include <cstdlib>
#include <sys/mman.h>

Running running;

// Saves the callee-saved registers on this stack, and resumes another.
// swapcontext would make a system call each time.
extern "C" void switch_stack(void **from, void *to);
asm(R"(
	.pushsection .text
switch_stack:
	push %rbx; push %rbp; push %r12; push %r13; push %r14; push %r15
	mov %rsp, (%rdi)
	mov %rsi, %rsp
	pop %r15; pop %r14; pop %r13; pop %r12; pop %rbp; pop %rbx
	pop %rax
	jmp *%rax
	.popsection
)");

namespace {

constexpr int warp_size = 32, max_threads = 1024, saved_registers = 6;
constexpr size_t page = 4096, max_shared_bytes = 48 << 10;
constexpr size_t stack_bytes = (32 << 10) + 320; // not a round number, to spread the stacks over the cache
constexpr int poison = 0xA5;

struct Fiber {
	void *stack;
	Meeting waiting;
	uint32_t offer;
};

Fiber fibers[max_threads];
alignas(16) char stacks[max_threads][stack_bytes];
void *scheduler;
uint32_t offers[warp_size];
const Kernel *kernel;
void **arguments;

void yield(Meeting kind) {
	fibers[running.thread].waiting = kind;
	switch_stack(&fibers[running.thread].stack, scheduler);
}

void fiber_main() {
	kernel->call(arguments);
	yield(Meeting::exit);
}

int in_turn(int i, int n, bool reversed) { return reversed ? n - 1 - i : i; }

// Returns where the warp has stopped: at a barrier of the block, or at its end.
Meeting run_warp(int first, bool reversed) {
	for (;;) {
		for (int i = 0; i < warp_size; i++) {
			running.thread = first + in_turn(i, warp_size, reversed);
			switch_stack(&scheduler, fibers[running.thread].stack);
		}
		const Meeting kind = fibers[first].waiting;
		for (int i = 0; i < warp_size; i++) {
			if (fibers[first + i].waiting != kind) misuse("the threads of a warp did not meet");
			offers[i] = fibers[first + i].offer;
		}
		if (kind == Meeting::block || kind == Meeting::exit) return kind;
	}
}

void run_block(bool reversed) {
	for (int i = 0; i < running.threads; i++) {
		void **const top = (void **)(stacks[i] + stack_bytes);
		top[-1] = nullptr; // in place of a return address, which the ABI's alignment counts on
		top[-2] = (void *)fiber_main;
		fibers[i].stack = top - 2 - saved_registers;
	}
	const int warps = running.threads / warp_size;
	for (int ended = 0; ended < warps;) {
		for (int i = 0; i < warps; i++) ended += run_warp(in_turn(i, warps, reversed) * warp_size, reversed) == Meeting::exit;
		if (0 < ended && ended < warps) misuse("the warps of a block did not meet");
	}
}

size_t round_up(size_t n, size_t multiple) { return (n + multiple - 1) / multiple * multiple; }

} // namespace

void meet_block() { yield(Meeting::block); }

const uint32_t *meet_warp(Meeting kind, uint32_t offer) {
	fibers[running.thread].offer = offer;
	yield(kind);
	return offers;
}

void run_grid(const Kernel &to_run, void **given, int blocks, int threads, size_t shared_bytes, bool reversed) {
	static auto *const shared = (unsigned char *)allocate_guarded(max_shared_bytes);
	kernel = &to_run, arguments = given;
	if (threads % warp_size) misuse("a block ends in part of a warp");
	for (int i = 0; i < blocks; i++) {
		running = {in_turn(i, blocks, reversed), 0, threads, shared + max_shared_bytes - round_up(shared_bytes, 8)};
		memset(running.shared, poison, shared_bytes);
		run_block(reversed);
	}
	if (after_grid) after_grid(to_run, threads, shared_bytes);
	kernel = nullptr;
}

void *allocate_guarded(size_t bytes) {
	const size_t usable = round_up(bytes, page);
	char *const pages = (char *)mmap(nullptr, usable + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (pages == MAP_FAILED || mprotect(pages + page, usable, PROT_READ | PROT_WRITE)) return nullptr;
	memset(pages + page, poison, usable);
	return pages + page + usable - round_up(bytes, 8);
}

void free_guarded(void *memory, size_t bytes) { munmap((void *)(uintptr_t(memory) / page * page - page), round_up(bytes, page) + 2 * page); }

void misuse(const char *what) {
	fprintf(stderr, "stand-in driver: %s%s%s\n", what, kernel ? " in " : "", kernel ? kernel->name : "");
	abort();
}
