//go:build cuda && cgo && linux && amd64

// Package libcuda lets gorgonia.org/cu be linked without the CUDA driver.
//
// That package calls the driver directly, and ends the process at start-up if
// cuInit fails. So libcuda.c defines every function that it calls: cuInit does
// nothing, and the others jump through slots that [Load] fills.
package libcuda

/*
#cgo LDFLAGS: -ldl
#include "libcuda.h"
*/
import "C"

import (
	"errors"
	"fmt"
	"sync"
)

// These are cuda.h's, and package cu lacks them.
const (
	StubLibrary    = 34 // the status that a toolkit's stub gives for every call
	RelaxedCapture = 2
)

var (
	loading sync.Mutex
	loaded  bool
)

// Load opens the driver, unless it is open. It must succeed before any function of package cu is called.
func Load() error {
	loading.Lock()
	defer loading.Unlock()
	var reason [512]C.char
	if !loaded && C.libcuda_load(&reason[0], C.size_t(len(reason))) != 0 {
		return errors.New(C.GoString(&reason[0]))
	}
	loaded = true
	return nil
}

// HoldExit makes C's exit wait, for at most 10 s, while the changes add up to more than 0.
func HoldExit(change int) { C.libcuda_hold_exit(C.int(change)) }

// RenewExitHold puts that wait, if there is one, ahead of all the exit handlers so far.
func RenewExitHold() { C.libcuda_renew_exit_hold() }

// Version returns the driver's, and the status that cu.Version drops.
func Version() (version, status int) {
	var number C.int
	status = int(C.libcuda_version(&number))
	return int(number), status
}

// ExchangeCaptureMode sets how this thread's calls bear on captures of graphs, and returns the mode that it had.
func ExchangeCaptureMode(mode int) int { return int(C.libcuda_exchange_capture_mode(C.int(mode))) }

// Launch returns the status of launching a kernel, given the driver's handles. It replaces cu.Function.Launch, which
// has Go store pointers in C memory that is not zeroed: the collector then follows whatever stale address was there.
func Launch(function, stream uintptr, blocks, threads, sharedBytes int, arguments []uint64) int {
	return int(C.libcuda_launch(C.uintptr_t(function), C.uintptr_t(stream), C.int(blocks), C.int(threads), C.int(sharedBytes),
		(*C.uint64_t)(&arguments[0]), C.int(len(arguments))))
}

// Init calls the driver's own cuInit, and returns its status.
func Init() int { return int(C.libcuda_init()) }

// Describe returns the driver's words for a status.
func Describe(status int) string {
	if text := C.libcuda_describe(C.int(status)); text != nil {
		return fmt.Sprintf("%s (CUDA error %d)", C.GoString(text), status)
	}
	return fmt.Sprint("CUDA error ", status)
}
