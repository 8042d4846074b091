// The stand-in driver's memory, streams, events and launches.
#include "state.h"

namespace {

template <class Work> CUresult enqueue_copy(CUstream stream, CUdeviceptr at, size_t bytes, Work work) {
	return with_handle(stream, [&](CUcontext context) {
		stream->pending.push_back([=] {
			const auto after = context->allocations.upper_bound(at);
			if (after == context->allocations.begin() || at + bytes > std::prev(after)->first + std::prev(after)->second)
				misuse("a copy is outside the device's allocations");
			work(context);
		});
		return CUDA_SUCCESS;
	});
}

} // namespace

CUresult cuMemGetInfo(size_t *free, size_t *total) {
	return with_context([&](CUcontext context) { return *total = device_bytes, *free = device_bytes - context->used, CUDA_SUCCESS; });
}

CUresult cuMemAlloc(CUdeviceptr *at, size_t bytes) {
	return with_context([&](CUcontext context) {
		if (bytes == 0) return CUDA_ERROR_INVALID_VALUE;
		if (has_fault("memory", context) || bytes > device_bytes - context->used || !(*at = CUdeviceptr(allocate_guarded(bytes))))
			return CUDA_ERROR_OUT_OF_MEMORY;
		context->used += context->allocations[*at] = bytes;
		return CUDA_SUCCESS;
	});
}

CUresult cuMemFree(CUdeviceptr at) {
	return with_context([&](CUcontext context) {
		const auto freed = context->allocations.extract(at);
		if (!freed) misuse("memory is freed that the device does not hold");
		context->used -= freed.mapped();
		return free_guarded((void *)at, freed.mapped()), CUDA_SUCCESS;
	});
}

CUresult cuStreamCreate(CUstream *stream, unsigned flags) {
	if (flags != CU_STREAM_NON_BLOCKING) misuse("a stream is made that waits for the legacy stream");
	return with_context([&](CUcontext context) { return make_handle(stream, context); });
}

CUresult cuStreamDestroy(CUstream stream) { return destroy_handle(stream); }

CUresult cuEventCreate(CUevent *event, unsigned flags) {
	if (!(flags & CU_EVENT_BLOCKING_SYNC)) misuse("an event is made that spins a core");
	return with_context([&](CUcontext context) { return make_handle(event, context); });
}

CUresult cuEventDestroy(CUevent event) { return destroy_handle(event); }

CUresult cuEventRecord(CUevent event, CUstream stream) {
	return with_handle(stream, [&](CUcontext) { return event->recorded_on = stream, CUDA_SUCCESS; });
}

CUresult cuEventSynchronize(CUevent event) {
	return with_handle(event, [&](CUcontext context) {
		for (auto &pending = event->recorded_on->pending; !pending.empty(); pending.pop_front())
			if (!context->crashed) pending.front()();
		return context->crashed ? CUDA_ERROR_LAUNCH_FAILED : CUDA_SUCCESS;
	});
}

CUresult cuMemsetD8Async(CUdeviceptr to, unsigned char value, size_t bytes, CUstream stream) {
	return enqueue_copy(stream, to, bytes, [=](CUcontext) { memset((void *)to, value, bytes); });
}

CUresult cuMemcpyHtoDAsync(CUdeviceptr to, const void *from, size_t bytes, CUstream stream) {
	return enqueue_copy(stream, to, bytes, [=](CUcontext) { memcpy((void *)to, from, bytes); });
}

CUresult cuMemcpyDtoHAsync(void *to, CUdeviceptr from, size_t bytes, CUstream stream) {
	return enqueue_copy(stream, from, bytes, [=](CUcontext context) {
		memcpy(to, (void *)from, bytes);
		if (bytes > 8 && (has_fault("wrong", context) || (context->used > 1 << 20 && has_fault("wrong-if-large", context)))) *(char *)to ^= 1;
	});
}

CUresult cuLaunchKernel(CUfunction function, unsigned blocks, unsigned blocks_y, unsigned blocks_z, unsigned threads, unsigned threads_y,
	unsigned threads_z, unsigned shared_bytes, CUstream stream, void **arguments, void **extra) {
	return with_handle(stream, [&](CUcontext context) {
		if (is_stale(function->module, context)) return CUDA_ERROR_CONTEXT_IS_DESTROYED;
		if (blocks_y * blocks_z * threads_y * threads_z != 1 || extra) return CUDA_ERROR_NOT_SUPPORTED;
		// A GPU's limits, and the kernels' own launch bounds.
		if (blocks < 1 || blocks > INT32_MAX || threads < 1 || threads > 256 || shared_bytes > 48 << 10) return CUDA_ERROR_INVALID_VALUE;
		if (has_fault("refusal", context)) return CUDA_ERROR_LAUNCH_OUT_OF_RESOURCES;
		std::vector<uint64_t> words;
		for (int i = 0; i < function->arguments; i++) words.push_back(*(uint64_t *)arguments[i]);
		stream->pending.push_back([=, crashes = has_fault("crash", context)]() mutable {
			std::vector<void *> pointers;
			for (uint64_t &word : words) pointers.push_back(&word);
			context->crashed = crashes;
			if (!crashes) run_grid(*function->kernel, pointers.data(), blocks, threads, shared_bytes, setting("STANDIN_ORDER") == "reversed");
		});
		context->launches++;
		return CUDA_SUCCESS;
	});
}
