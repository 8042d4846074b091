// What the stand-in driver knows of its devices. driver.cpp lists the settings.
#pragma once
#pragma GCC visibility push(default)
#include <cuda.h>
#pragma GCC visibility pop

#include <cstdlib>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "fibers.h"

// A device and its primary context.
struct CUctx_st {
	int number = 0, retained = 0;
	long launches = 0, made = 0; // over all its lives
	long life = 0;               // which a reset or the last release ends
	bool crashed = false;
	std::string last_reset; // the fault that caused it
	std::map<CUdeviceptr, size_t> allocations;
	size_t used = 0;
	int handles = 0; // modules, streams and events
};

// A handle is good for one life of one context. None is ever deleted, so that a stale one is noticed.
struct Handle {
	CUcontext context;
	long life;
	bool destroyed = false;

	explicit Handle(CUcontext context) : context(context), life(context->life) {}
};

struct CUmod_st : Handle {
	using Handle::Handle;
	std::string ptx;
};

struct CUfunc_st {
	CUmodule module;
	const Kernel *kernel;
	int arguments;
};

// Work runs as late as a driver may run it: when something waits for it.
struct CUstream_st : Handle {
	using Handle::Handle;
	std::deque<std::function<void()>> pending;
};

struct CUevent_st : Handle {
	using Handle::Handle;
	CUstream recorded_on = nullptr;
};

// Little enough that short tests take several steps.
constexpr size_t device_bytes = 16 << 20;

inline std::mutex one_call_at_a_time;
inline thread_local std::vector<CUcontext> context_stack;
inline thread_local CUstreamCaptureMode capture_mode = CU_STREAM_CAPTURE_MODE_GLOBAL;

inline std::string setting(const char *name, const char *otherwise = "") {
	const char *const value = getenv(name);
	return value ? value : otherwise;
}

bool has_fault(const char *wanted, CUcontext context = nullptr);
void reset_if_due(CUcontext context);

// Runs a call in the current context. Giving something back works even after a crash.
template <class Call> CUresult with_context(Call call, bool gives_back = false) {
	const std::lock_guard lock(one_call_at_a_time);
	if (context_stack.empty() || !context_stack.back()->retained) misuse("no context is current on this thread");
	if (capture_mode != CU_STREAM_CAPTURE_MODE_RELAXED) misuse("a call could spoil the graph that another thread is capturing");
	const CUcontext context = context_stack.back();
	reset_if_due(context);
	return context->crashed && !gives_back ? CUDA_ERROR_LAUNCH_FAILED : call(context);
}

inline bool is_stale(const Handle *handle, CUcontext context) {
	if (!handle) misuse("the legacy stream is used, which waits for other libraries and spoils their captures");
	if (handle->context != context || handle->destroyed) misuse("a handle is another device's, or has been destroyed");
	return handle->life != context->life;
}

template <class Call> CUresult with_handle(Handle *handle, Call call, bool gives_back = false) {
	return with_context([&](CUcontext context) { return is_stale(handle, context) ? CUDA_ERROR_CONTEXT_IS_DESTROYED : call(context); }, gives_back);
}

template <class Made> CUresult make_handle(Made **made, CUcontext context) { return *made = new Made(context), context->handles++, CUDA_SUCCESS; }

inline CUresult destroy_handle(Handle *handle) {
	return with_handle(handle, [&](CUcontext context) { return handle->destroyed = true, context->handles--, CUDA_SUCCESS; }, true);
}
