package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// checkpoint is the file that a ledger keeps itself in.
type checkpoint struct {
	path    string
	head    File
	due     time.Time // of the next save; zero before the first
	unsaved bool
}

// SaveIfDue writes the checkpoint if there is something new, and the last save was long enough ago.
func (l *Ledger) SaveIfDue() error {
	if l.checkpoint == nil || time.Now().Before(l.checkpoint.due) {
		return nil
	}
	return l.save()
}

func (l *Ledger) save() error {
	const (
		every = 2 * time.Second
		// A file that takes long to write, for the data in its request, is written less often.
		workPerWrite = 50
	)
	c, start := l.checkpoint, time.Now()
	if !c.unsaved {
		return nil
	}
	if c.due.IsZero() {
		removeLeftovers(c.path)
	}
	data, err := json.Marshal(l.file(c.head, true))
	if err == nil {
		err = replaceFile(c.path, append(data, '\n'))
	}
	if err != nil {
		return fmt.Errorf("the checkpoint %s could not be written, and any earlier one is intact: %w", c.path, err)
	}
	c.due, c.unsaved = time.Now().Add(max(every, workPerWrite*time.Since(start))), false
	return nil
}

// MaxBytes is the most that a request, a shard or a checkpoint holds.
const MaxBytes = 1 << 30

// readCheckpoint returns nil if there is no such file yet.
func readCheckpoint(path string) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR): // writing will report the second
		return nil, nil
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular() || info.Size() > MaxBytes:
		return nil, errors.New("want a regular file of at most 1 GiB")
	}
	var data []byte
	err = onceReleased(func() (err error) {
		data, err = os.ReadFile(path)
		return err
	})
	return data, err
}

const temporarySuffix = ".scanstat-partial-"

// replaceFile leaves the old contents or the new, whenever the machine stops.
func replaceFile(path string, data []byte) error {
	folder := filepath.Dir(path)
	file, err := os.CreateTemp(folder, filepath.Base(path)+temporarySuffix)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	_ = file.Chmod(0o644) // as for any other output, where the file system has modes
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		err = onceReleased(func() error { return os.Rename(file.Name(), path) })
	}
	if err != nil {
		_ = os.Remove(file.Name())
		return errors.New(strings.Split(err.Error(), "\n")[0])
	}
	// This makes the new name durable. Some systems cannot sync a folder, and do not need to.
	if opened, err := os.Open(folder); err == nil {
		_, _ = opened.Sync(), opened.Close()
	}
	return nil
}

// removeLeftovers removes what a run that was killed while writing left beside the file.
func removeLeftovers(path string) {
	folder := filepath.Dir(path)
	entries, _ := os.ReadDir(folder)
	for _, e := range entries {
		if strings.HasPrefix(e.Name(), filepath.Base(path)+temporarySuffix) {
			_ = os.Remove(filepath.Join(folder, e.Name()))
		}
	}
}
