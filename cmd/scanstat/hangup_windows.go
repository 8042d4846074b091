package main

import (
	"errors"
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

// pipeInformation is FILE_PIPE_LOCAL_INFORMATION, of which only the state is read.
type pipeInformation struct {
	_     [8]uint32
	state uint32
	_     uint32
}

const (
	filePipeLocalInformation = 24
	filePipeClosingState     = 4
)

// awaitHangup reports true once out is a pipe that nobody reads any more, as when the caller
// was killed, and false at once for a file or a console. Windows has no call that waits for that.
func awaitHangup(out *os.File) bool {
	const pause = 200 * time.Millisecond
	if info, err := out.Stat(); err != nil || info.Mode()&os.ModeNamedPipe == 0 {
		return false
	}
	handle := windows.Handle(out.Fd())
	for {
		var pipe pipeInformation
		err := windows.NtQueryInformationFile(handle, new(windows.IO_STATUS_BLOCK),
			(*byte)(unsafe.Pointer(&pipe)), uint32(unsafe.Sizeof(pipe)), filePipeLocalInformation)
		if err != nil {
			return errors.Is(err, windows.STATUS_PIPE_DISCONNECTED)
		}
		if pipe.state == filePipeClosingState {
			return true
		}
		time.Sleep(pause)
	}
}
