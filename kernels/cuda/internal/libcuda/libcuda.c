//go:build cuda && cgo && linux && amd64

#include "libcuda.h"

#include <cuda.h>
#include <dlfcn.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* cuda.h renames some functions, such as cuMemAlloc to cuMemAlloc_v2. Passing a
 * name through two macros gives the symbol that callers of this header link to. */
#define QUOTE(name) #name
#define SYMBOL(name) QUOTE(name)

/* The symbols are hidden, so that other CUDA libraries in the process never bind to them. */
#define DEFINE(symbol, body)                                                                              \
	__asm__(".pushsection .text\n.globl " symbol "\n.hidden " symbol "\n.type " symbol ", @function\n" \
		symbol ":\n" body "\n.size " symbol ", . - " symbol "\n.popsection");

static CUresult unsupported(void) { return CUDA_ERROR_NOT_SUPPORTED; }

/* A jump leaves the arguments where they are, whatever their types. */
#define FUNCTION(name)                                                                    \
	__attribute__((visibility("hidden"), used)) void *libcuda_slot_##name = unsupported; \
	DEFINE(SYMBOL(name), "jmp *libcuda_slot_" #name "(%rip)")
#include "functions.h"
#undef FUNCTION

DEFINE("cuInit", "xorl %eax, %eax\nret")

static CUresult (*driver_init)(unsigned);
static CUresult (*driver_exchange_capture_mode)(CUstreamCaptureMode *);
static CUresult (*driver_error_string)(CUresult, const char **);

static atomic_int holds;
static pid_t loading_process;

void libcuda_hold_exit(int change) { holds += change; }

/* Keeps the driver's own exit handlers from running under a thread that is in it. Handlers run last
 * first, so this is registered again after opening the driver, after starting it, and when a request
 * ends: compiling may load a library with handlers of its own. A forked child has no such thread. */
static void await_holds(void) {
	static int patience = 1000; /* 10 s, against a driver that hangs */
	for (; holds > 0 && patience > 0 && getpid() == loading_process; patience--) usleep(10000);
}

void libcuda_renew_exit_hold(void) {
	if (holds > 0) atexit(await_holds);
}

int libcuda_load(char *reason, size_t size) {
	void *driver = dlopen("libcuda.so.1", RTLD_NOW | RTLD_LOCAL), *found;
	if (!driver || !(driver_init = dlsym(driver, "cuInit")) || !(driver_error_string = dlsym(driver, "cuGetErrorString"))) {
		snprintf(reason, size, "%s", dlerror());
		return -1;
	}
	driver_exchange_capture_mode = dlsym(driver, "cuThreadExchangeStreamCaptureMode");
#define FUNCTION(name) \
	if ((found = dlsym(driver, SYMBOL(name)))) libcuda_slot_##name = found;
#include "functions.h"
	loading_process = getpid();
	atexit(await_holds);
	return 0;
}

int libcuda_init(void) {
	static atomic_flag registered = ATOMIC_FLAG_INIT;
	const CUresult status = driver_init(0);
	if (status == CUDA_SUCCESS && !atomic_flag_test_and_set(&registered)) atexit(await_holds);
	return status;
}

int libcuda_version(int *version) { return cuDriverGetVersion(version); }

int libcuda_exchange_capture_mode(int mode) {
	CUstreamCaptureMode exchanged = mode;
	if (driver_exchange_capture_mode) driver_exchange_capture_mode(&exchanged);
	return exchanged;
}

int libcuda_launch(uintptr_t function, uintptr_t stream, int blocks, int threads, int shared_bytes, uint64_t *arguments, int count) {
	void *pointers[count];
	for (int i = 0; i < count; i++) pointers[i] = &arguments[i];
	return cuLaunchKernel((CUfunction)function, blocks, 1, 1, threads, 1, 1, shared_bytes, (CUstream)stream, pointers, NULL);
}

const char *libcuda_describe(int status) {
	const char *text;
	return driver_error_string(status, &text) == CUDA_SUCCESS ? text : NULL;
}
