package cuda

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"unsafe"
)

// session is one goroutine's use of a device, and owns its stream and the memory
// that it allocates. It keeps its first error and does nothing after it, so that a run of
// calls needs one check at the end.
type session struct {
	driver   driver
	limits   limits
	held     []*buffer
	released []func() // of the shared tables that it uses
	err      error
}

func (d *Device) newSession() *session {
	return &session{driver: d.context.newStream(), limits: d.limits}
}

// do runs work in the device's context, which belongs to an OS thread.
func (s *session) do(work func() error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if err := s.driver.enter(); err != nil {
		return err
	}
	defer s.driver.leave()
	if err := work(); s.err == nil {
		return err
	}
	return s.err
}

// close frees the memory, even after an error.
func (s *session) close() {
	_ = s.do(func() error {
		defer s.driver.close()
		// Waiting fails once the context has crashed or been reset. The memory has
		// then gone with it, and its addresses may be another library's.
		if err := s.driver.wait(); err != nil {
			return err
		}
		for _, b := range s.held {
			s.driver.free(b.at)
		}
		return nil
	})
	for _, release := range s.released {
		release()
	}
	s.held, s.released = nil, nil
}

// fitWorkspace leaves most of the free memory to whoever else uses the device.
func (s *session) fitWorkspace() {
	if s.err == nil {
		var free int
		free, s.err = s.driver.freeBytes()
		s.limits.workspaceBytes = min(s.limits.workspaceBytes, free/4)
	}
}

// buffer is device memory that grows on demand.
type buffer struct {
	at    pointer
	bytes int
}

// reserve makes a buffer hold so many bytes. If it has to grow, its contents are lost.
func (s *session) reserve(b *buffer, bytes int) pointer {
	if bytes <= b.bytes || b.at != 0 && s.wait() != nil || s.err != nil {
		return b.at
	}
	if b.at != 0 { // first, or the two sizes together could pass the workspace
		s.driver.free(b.at)
		*b, s.held = buffer{}, slices.DeleteFunc(s.held, func(other *buffer) bool { return other == b })
	}
	var at pointer
	if at, s.err = s.driver.allocate(bytes); s.err == nil {
		*b, s.held = buffer{at, bytes}, append(s.held, b)
	}
	return b.at
}

// zeroed is reserve for memory that starts at 0.
func (s *session) zeroed(b *buffer, bytes int) pointer {
	s.reserve(b, bytes)
	if s.err == nil {
		s.err = s.driver.clear(b.at, bytes)
	}
	return b.at
}

// upload copies values, which hold no Go pointers, to a buffer.
func upload[T any](s *session, b *buffer, values ...T) pointer {
	raw := bytesOf(values)
	s.reserve(b, len(raw))
	if s.err == nil {
		s.err = s.driver.upload(b.at, unsafe.Pointer(&raw[0]), len(raw))
	}
	return b.at
}

// download waits for the launches so far, and then fills into.
func download[T any](s *session, into []T, from pointer) error {
	if s.wait() == nil {
		raw := bytesOf(into)
		s.err = s.driver.download(unsafe.Pointer(&raw[0]), from, len(raw))
	}
	return s.err
}

func (s *session) readWord(from pointer) (int, error) {
	word := make([]int64, 1)
	err := download(s, word, from)
	return int(word[0]), err
}

func bytesOf[T any](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(values[0])))
}

func (s *session) wait() error {
	if s.err == nil {
		s.err = s.driver.wait()
	}
	return s.err
}

// pause lets the device catch up, so that cancelling never waits on a long queue.
func (s *session) pause(ctx context.Context) error {
	if err := s.wait(); err != nil {
		return err
	}
	return ctx.Err()
}

func (s *session) launch(kernel string, size grid, arguments ...any) {
	words := make([]uint64, len(arguments))
	for i, argument := range arguments {
		switch x := argument.(type) {
		case pointer:
			words[i] = uint64(x)
		case int:
			words[i] = uint64(x)
		case int64:
			words[i] = uint64(x)
		default:
			panic(fmt.Sprintf("cuda: %s is given a %T", kernel, x))
		}
	}
	if s.err == nil {
		s.err = s.driver.launch(kernel, size, words)
	}
}

const (
	warpSize        = 32
	blockThreads    = 128 // where the work does not suggest another size
	maxBlockThreads = 256
)

// threadsFor returns a grid of at least n threads.
func threadsFor(n int) grid { return grid{blocks: ceilDiv(n, blockThreads), threads: blockThreads} }

func ceilDiv(n, divisor int) int { return (n + divisor - 1) / divisor }
