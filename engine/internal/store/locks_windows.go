package store

import (
	"errors"
	"time"

	"golang.org/x/sys/windows"
)

// onceReleased tries again while another program has the file open, which on Windows forbids replacing it.
// A virus scanner, a backup and `scanstat merge` all hold a checkpoint for a moment, and must not end its run.
func onceReleased(use func() error) error {
	const (
		patience = 10 * time.Second // the same errors can mean a lack of permission, which never passes
		pause    = 20 * time.Millisecond
	)
	deadline := time.Now().Add(patience)
	for {
		err := use()
		isHeld := errors.Is(err, windows.ERROR_SHARING_VIOLATION) || errors.Is(err, windows.ERROR_LOCK_VIOLATION) ||
			errors.Is(err, windows.ERROR_ACCESS_DENIED)
		if !isHeld || time.Now().After(deadline) {
			return err
		}
		time.Sleep(pause)
	}
}
