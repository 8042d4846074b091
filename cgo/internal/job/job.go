// Package job runs a request in the background, so that the host can wait in
// short slices and is never called back.
package job

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/scanstat/scanstat/engine"
)

// Job is one run of a request. It is safe for concurrent use.
type Job struct {
	cancel context.CancelFunc
	done   chan struct{}

	// Set before done is closed.
	result engine.Result
	err    error

	mutex    sync.Mutex
	progress engine.Progress
}

// Start calls run on a goroutine of its own.
func Start(run func(context.Context, engine.Request) (engine.Result, error), request engine.Request) *Job {
	ctx, cancel := context.WithCancel(context.Background())
	j := &Job{cancel: cancel, done: make(chan struct{})}
	request.Progress = j.setProgress
	go func() {
		defer close(j.done)
		defer func() {
			if cause := recover(); cause != nil {
				j.err = fmt.Errorf("internal error: %v", cause)
			}
		}()
		result, err := run(ctx, request)
		j.err = err
		if err == nil || errors.Is(err, context.Canceled) {
			j.result = result
		}
		if err == nil {
			j.setProgress(engine.Progress{Fraction: 1, Iterations: j.Progress().Iterations})
		}
	}()
	return j
}

// Wait reports whether the job has ended within the timeout.
func (j *Job) Wait(timeout time.Duration) (ended bool) {
	select {
	case <-j.done:
	case <-time.After(timeout):
	}
	// Asked again, since the first select picks at random when both are ready.
	select {
	case <-j.done:
		return true
	default:
		return false
	}
}

// Outcome waits for the job to end. A cancelled job may have a result as well as an error.
func (j *Job) Outcome() (engine.Result, error) {
	<-j.done
	return j.result, j.err
}

// Cancel asks the job to stop.
func (j *Job) Cancel() { j.cancel() }

// Stop cancels the job and waits for it to end.
func (j *Job) Stop() {
	j.cancel()
	<-j.done
}

// Progress returns the engine's latest report.
func (j *Job) Progress() engine.Progress {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	return j.progress
}

func (j *Job) setProgress(progress engine.Progress) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	j.progress = progress
}
