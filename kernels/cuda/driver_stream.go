//go:build cuda && cgo && linux && amd64

package cuda

import (
	"fmt"
	"runtime"
	"unsafe"

	"gorgonia.org/cu"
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
	if err := cu.MemcpyHtoDAsync(cu.DevicePtr(to), from, int64(bytes), s.stream); err != nil {
		return explain("copying to the device", err)
	}
	return s.waitForCopy(from)
}

func (s *cuStream) download(to unsafe.Pointer, from pointer, bytes int) error {
	if err := cu.MemcpyDtoHAsync(to, cu.DevicePtr(from), int64(bytes), s.stream); err != nil {
		return explain("copying from the device", err)
	}
	return s.waitForCopy(to)
}

// waitForCopy keeps the host's side of a copy from the collector, since the driver does not promise to be done with it.
func (s *cuStream) waitForCopy(host unsafe.Pointer) error {
	defer runtime.KeepAlive(host)
	return s.wait()
}

func (s *cuStream) launch(kernel string, size grid, arguments []uint64) error {
	function, err := s.context.function(kernel)
	if err != nil {
		return err
	}
	pointers := make([]unsafe.Pointer, len(arguments))
	for i := range arguments {
		pointers[i] = unsafe.Pointer(&arguments[i])
	}
	return explain("launching "+kernel, function.Launch(size.blocks, 1, 1, size.threads, 1, 1, size.sharedBytes, s.stream, pointers))
}

func (s *cuStream) wait() error {
	err := s.reached.Record(s.stream)
	if err == nil {
		err = s.reached.Synchronize()
	}
	return explain("running a kernel", err)
}
