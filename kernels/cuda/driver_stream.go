//go:build cuda && cgo && linux && amd64

package cuda

import (
	"fmt"
	"runtime"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/scanstat/scanstat/kernels/cuda/internal/libcuda"
)

// cuStream is a non-blocking stream, so it neither waits for the other libraries in
// its context nor holds them up. It avoids cu.Ctx, which loses the errors of launches.
type cuStream struct {
	context *cuContext
	stream  cu.Stream // made on first entry
	reached cu.Event  // waiting on which sleeps, where waiting on the stream would spin a core
	restore func()
}

func (s *cuStream) enter() (err error) {
	s.restore, err = s.context.enter()
	if err != nil || s.stream != cu.NoStream {
		return err
	}
	s.stream, err = cu.MakeStream(cu.NonBlocking)
	if err == nil {
		s.reached, err = cu.MakeEvent(cu.BlockingSyncEvent | cu.DisableTiming)
	}
	if err != nil {
		s.close()
		s.leave()
	}
	return explain("making a stream", err)
}

func (s *cuStream) leave() { s.restore() }

func (s *cuStream) close() {
	if s.reached != (cu.Event{}) {
		_ = cu.DestroyEvent(&s.reached)
	}
	if s.stream != cu.NoStream {
		_ = s.stream.Destroy()
	}
}

func (s *cuStream) freeBytes() (int, error) {
	free, _, err := cu.MemInfo()
	return int(free), explain("measuring free memory", err)
}

func (s *cuStream) allocate(bytes int) (pointer, error) {
	at, err := cu.MemAlloc(int64(bytes))
	return pointer(at), explain(fmt.Sprintf("allocating %d bytes", bytes), err)
}

func (s *cuStream) free(at pointer) { _ = cu.MemFree(cu.DevicePtr(at)) }

func (s *cuStream) clear(to pointer, bytes int) error {
	return explain("clearing memory", cu.MemsetD8Async(cu.DevicePtr(to), 0, int64(bytes), s.stream))
}

func (s *cuStream) upload(to pointer, from unsafe.Pointer, bytes int) error {
	return s.copy("copying to the device", from, func() error { return cu.MemcpyHtoDAsync(cu.DevicePtr(to), from, int64(bytes), s.stream) })
}

func (s *cuStream) download(to unsafe.Pointer, from pointer, bytes int) error {
	return s.copy("copying from the device", to, func() error { return cu.MemcpyDtoHAsync(to, cu.DevicePtr(from), int64(bytes), s.stream) })
}

// copy pins the host's side of a copy until that is complete, since the driver does not promise to be done with it sooner.
func (s *cuStream) copy(doing string, host unsafe.Pointer, begin func() error) error {
	var pinner runtime.Pinner
	pinner.Pin(host)
	defer pinner.Unpin()
	if err := begin(); err != nil {
		return explain(doing, err)
	}
	return s.wait()
}

func (s *cuStream) launch(kernel string, size grid, arguments []uint64) error {
	function, err := s.context.function(kernel)
	if err != nil {
		return err
	}
	status := libcuda.Launch(handleOf(function), handleOf(s.stream), size.blocks, size.threads, size.sharedBytes, arguments)
	if status != int(cu.Success) {
		return fmt.Errorf("launching %s: %s", kernel, libcuda.Describe(status))
	}
	return nil
}

// handleOf returns the driver's handle, which is all that one of these holds.
func handleOf[T cu.Function | cu.Stream](wrapped T) uintptr {
	return *(*uintptr)(unsafe.Pointer(&wrapped))
}

func (s *cuStream) wait() error {
	err := s.reached.Record(s.stream)
	if err == nil {
		err = s.reached.Synchronize()
	}
	return explain("running a kernel", err)
}
