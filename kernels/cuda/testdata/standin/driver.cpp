// A libcuda.so.1 for tests, with two devices that run the kernels on the host. It acts as if
// another library in the process were always capturing a graph, and ends the process at a call
// that would spoil that. This file has devices, contexts and modules, and streams.cpp the rest.
//
//	CUDA_VISIBLE_DEVICES    a list of 0 and 1
//	STANDIN_ORDER=reversed  threads take their turns last first
//	STANDIN_START           the seconds that making a context takes; lowering it ends the wait
//	STANDIN_CONTEXTS        a file that is kept at "HELD MADE": the contexts now, and so far
//	STANDIN_FAULT           a fault, read as "KIND [DEVICE [LAUNCHES]]". It strikes the
//	                        device (by default −1, both) after so many launches on it, and
//	                        passes when the setting is changed:
//	    old-driver, mismatch  the driver is for CUDA 10.2, or does not match its kernel module
//	    stub                  the library is a toolkit's stub
//	    old-device            the compute capability is 3.7
//	    busy                  another process holds the device in exclusive mode
//	    compiler              the PTX is refused
//	    memory                allocations fail
//	    refusal               launches are refused
//	    crash                 a kernel crashes, which later calls in that context report
//	    reset                 another library resets the context, once, and goes on using it
//	    exit                  the host program exits, with status 7, while a context is being made
//	    late-handler          making a context adds an exit handler, as loading a compiler's library can
//	    wrong                 results of more than one word have a bit flipped
//	    wrong-if-large        the same while over 1 MiB is allocated, as it never is in a self-test
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <thread>
#include <unistd.h>

#include "state.h"

namespace {

std::vector<CUcontext> devices;

template <class Call> CUresult with_device(CUdevice device, Call call) {
	const std::lock_guard lock(one_call_at_a_time);
	if (devices.empty()) return CUDA_ERROR_NOT_INITIALIZED;
	return size_t(device) < devices.size() ? call(devices[device]) : CUDA_ERROR_INVALID_DEVICE;
}

void end_life(CUcontext context) {
	for (const auto &[at, bytes] : context->allocations) free_guarded((void *)at, bytes);
	context->allocations.clear();
	context->used = context->handles = context->crashed = 0;
	context->life++;
}

void report_contexts() {
	const std::string path = setting("STANDIN_CONTEXTS"), draft = path + ".new";
	FILE *const file = path.empty() ? nullptr : fopen(draft.c_str(), "w");
	if (!file) return;
	long held = 0, made = 0;
	for (const CUcontext context : devices) held += context->retained > 0, made += context->made;
	fprintf(file, "%ld %ld\n", held, made);
	fclose(file);
	rename(draft.c_str(), path.c_str());
}

std::atomic<int> starting;

void shut_down() {
	if (starting) misuse("the driver is shut down under a thread that is in it");
	if (has_fault("exit")) _exit(7);
}

void start_slowly() {
	using namespace std::chrono;
	starting++;
	const auto start = steady_clock::now();
	while (!has_fault("exit") && duration<double>(steady_clock::now() - start).count() < atof(setting("STANDIN_START").c_str()))
		std::this_thread::sleep_for(10ms);
	if (has_fault("exit")) {
		std::thread(exit, 7).detach();
		std::this_thread::sleep_for(500ms);
	}
	starting--;
}

} // namespace

bool has_fault(const char *wanted, CUcontext context) {
	char kind[16] = "";
	int device = -1;
	long launches = 0;
	sscanf(setting("STANDIN_FAULT").c_str(), "%15s %d %ld", kind, &device, &launches);
	return !strcmp(kind, wanted) && (!context || ((device < 0 || device == context->number) && context->launches >= launches));
}

void reset_if_due(CUcontext context) {
	if (!has_fault("reset", context) || context->last_reset == setting("STANDIN_FAULT")) return;
	context->last_reset = setting("STANDIN_FAULT");
	end_life(context);
}

CUresult cuDriverGetVersion(int *version) {
	if (has_fault("stub")) return CUDA_ERROR_STUB_LIBRARY;
	return *version = has_fault("old-driver") ? 10020 : CUDA_VERSION, CUDA_SUCCESS;
}

CUresult cuGetErrorString(CUresult status, const char **text) {
	switch (status) {
	case CUDA_ERROR_OUT_OF_MEMORY: *text = "out of memory"; break;
	case CUDA_ERROR_LAUNCH_FAILED: *text = "unspecified launch failure"; break;
	case CUDA_ERROR_LAUNCH_OUT_OF_RESOURCES: *text = "too many resources requested for launch"; break;
	case CUDA_ERROR_SYSTEM_DRIVER_MISMATCH: *text = "driver mismatch"; break;
	case CUDA_ERROR_CONTEXT_IS_DESTROYED: *text = "context is destroyed"; break;
	case CUDA_ERROR_CONTEXT_ALREADY_IN_USE: *text = "device is busy"; break;
	default: *text = nullptr; return CUDA_ERROR_INVALID_VALUE;
	}
	return CUDA_SUCCESS;
}

CUresult cuInit(unsigned flags) {
	const std::lock_guard lock(one_call_at_a_time);
	if (flags) misuse("cuInit has flags");
	if (has_fault("mismatch")) return CUDA_ERROR_SYSTEM_DRIVER_MISMATCH;
	if (!devices.empty()) return CUDA_SUCCESS;
	for (const char c : setting("CUDA_VISIBLE_DEVICES", "0,1")) {
		if (c == ',') continue;
		if (c != '0' && c != '1') break;
		devices.push_back(new CUctx_st);
		devices.back()->number = c - '0';
	}
	atexit(shut_down);
	report_contexts();
	return devices.empty() ? CUDA_ERROR_NO_DEVICE : CUDA_SUCCESS;
}

CUresult cuDeviceGetCount(int *count) {
	return with_device(0, [&](CUcontext) { return *count = devices.size(), CUDA_SUCCESS; });
}

CUresult cuDeviceGet(CUdevice *device, int ordinal) {
	return with_device(ordinal, [&](CUcontext) { return *device = ordinal, CUDA_SUCCESS; });
}

CUresult cuDeviceGetName(char *name, int size, CUdevice device) {
	return with_device(device, [&](CUcontext context) {
		memset(name, 0, size); // a caller must own all that it offers
		snprintf(name, size, "stand-in %d", context->number);
		return CUDA_SUCCESS;
	});
}

CUresult cuDeviceTotalMem(size_t *bytes, CUdevice device) {
	return with_device(device, [&](CUcontext) { return *bytes = device_bytes, CUDA_SUCCESS; });
}

CUresult cuDeviceGetAttribute(int *value, CUdevice_attribute attribute, CUdevice device) {
	return with_device(device, [&](CUcontext context) {
		const bool old = has_fault("old-device", context);
		if (attribute == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR) return *value = old ? 3 : 8, CUDA_SUCCESS;
		if (attribute == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR) return *value = old ? 7 : 0, CUDA_SUCCESS;
		return CUDA_ERROR_INVALID_VALUE;
	});
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *retained, CUdevice device) {
	const CUresult status = with_device(device, [&](CUcontext context) {
		if (has_fault("busy", context)) return CUDA_ERROR_CONTEXT_ALREADY_IN_USE;
		if (has_fault("late-handler")) atexit(shut_down);
		reset_if_due(context);
		context->made += context->retained++ == 0;
		return *retained = context, report_contexts(), CUDA_SUCCESS;
	});
	start_slowly();
	return status;
}

CUresult cuDevicePrimaryCtxRelease(CUdevice device) {
	return with_device(device, [&](CUcontext context) {
		if (context->retained-- == 0) misuse("a context is released that was not retained");
		if (context->retained > 0) return CUDA_SUCCESS;
		const bool intact = !context->crashed && context->last_reset.empty();
		if (intact && (context->handles || context->used)) misuse("something is left in a context, which another library could have kept alive");
		return end_life(context), report_contexts(), CUDA_SUCCESS;
	});
}

CUresult cuCtxPushCurrent(CUcontext context) { return context_stack.push_back(context), CUDA_SUCCESS; }

CUresult cuCtxPopCurrent(CUcontext *context) {
	if (context_stack.empty()) misuse("a context is popped on another thread than pushed it");
	*context = context_stack.back();
	context_stack.pop_back();
	if (context_stack.empty() && capture_mode != CU_STREAM_CAPTURE_MODE_GLOBAL) misuse("a thread's mode of capture is not restored");
	return CUDA_SUCCESS;
}

CUresult cuThreadExchangeStreamCaptureMode(CUstreamCaptureMode *mode) { return std::swap(*mode, capture_mode), CUDA_SUCCESS; }

CUresult cuCtxSynchronize() { misuse("the whole context is synchronized, which waits for other libraries and spoils their captures"); }

CUresult cuModuleLoadData(CUmodule *module, const void *ptx) {
	return with_context([&](CUcontext context) {
		if (has_fault("compiler", context)) return CUDA_ERROR_UNSUPPORTED_PTX_VERSION;
		make_handle(module, context);
		return (*module)->ptx = (const char *)ptx, CUDA_SUCCESS;
	});
}

CUresult cuModuleUnload(CUmodule module) { return std::string().swap(module->ptx), destroy_handle(module); }

// A kernel must be in the PTX, which gives the number of its arguments, as well as in this library.
CUresult cuModuleGetFunction(CUfunction *function, CUmodule module, const char *name) {
	return with_handle(module, [&](CUcontext) {
		const std::string &ptx = module->ptx;
		const size_t entry = ptx.find(std::string(".entry ") + name + "(");
		if (entry == std::string::npos) return CUDA_ERROR_NOT_FOUND;
		const int arguments = 1 + std::count(&ptx[entry], &ptx[ptx.find(')', entry)], ',');
		for (const Kernel *kernel = Kernel::first; kernel; kernel = kernel->next)
			if (!strcmp(kernel->name, name)) return *function = new CUfunc_st{module, kernel, arguments}, CUDA_SUCCESS;
		return CUDA_ERROR_NOT_FOUND;
	});
}
