//go:build !windows

package store

// onceReleased need not wait here, where a file that is open can still be read or replaced.
func onceReleased(use func() error) error { return use() }
