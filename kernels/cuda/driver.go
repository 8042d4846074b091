package cuda

import "unsafe"

// pointer is an address in a device's memory.
type pointer uint64

// grid is the size of a launch.
type grid struct{ blocks, threads, sharedBytes int }

// deviceContext is a hold on a GPU, with the kernels compiled for it.
type deviceContext interface {
	newStream() driver
	// close comes after that of every stream.
	close()
}

// driver is what this package asks of the CUDA driver, for one stream of work. That
// runs in the order given, and its failure may show only in a later call.
type driver interface {
	// The methods after these two must be called between them, on one OS thread.
	enter() error
	leave()

	freeBytes() (int, error)
	allocate(bytes int) (pointer, error)
	free(pointer)
	clear(to pointer, bytes int) error
	// Copies are complete when they return.
	upload(to pointer, from unsafe.Pointer, bytes int) error
	download(to unsafe.Pointer, from pointer, bytes int) error
	launch(kernel string, size grid, arguments []uint64) error
	wait() error
	close()
}
