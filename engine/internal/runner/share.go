package runner

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cuda"
)

// job is some numbered tasks, which give the same whoever runs them.
type job struct {
	*queue
	cost    float64 // of a task on the CPU, as by Plan.Cost
	chunk   int64   // the tasks that a thread takes at a time
	threads int     // the most that work on the CPU
	meter   *Meter

	onCPU func() run
	// checkGPUs says why GPUs cannot take part. It is called only when they are wanted.
	checkGPUs func() error
	onGPU     func(*cuda.Device, cuda.Host) (*feeder, error)
	// feeders is the most that one GPU can use.
	feeders int

	feeding atomic.Int64 // how many feeders are at work
	drawing atomic.Int64 // and how many of them are using a core
}

// run does some tasks.
type run func(context.Context, span) error

// feeder hands tasks to a GPU. It sleeps while that works, and takes the place of one of the CPU's threads only for work of its own.
type feeder struct {
	run   run   // which does a whole step or none of it, so that a failure leaves nothing half done
	step  int64 // the most tasks
	close func()
}

// share runs a job on what the request's back end allows. What a failed GPU gives back falls to the rest.
func (r *Runner) share(ctx context.Context, j *job) (err error) {
	round := r.onCPUAlone
	switch {
	case r.gpuUse == onlyGPUs && r.accepts(j.checkGPUs()):
		round = r.onGPUsAlone
	case r.gpuUse == gpusIfWorthwhile && j.left() > j.chunk:
		round = r.onBoth
	}
	for err == nil && j.left() > 0 {
		err = round(ctx, j)
	}
	return err
}

func (r *Runner) onCPUAlone(ctx context.Context, j *job) error {
	return r.work(ctx, j, newPace(j, j.threads))
}

func (r *Runner) onGPUsAlone(ctx context.Context, j *job) error {
	members, err := r.gpus().await(ctx)
	if err != nil {
		return err
	}
	p, feeders := newPace(j, 0), r.feedersOf(j, len(members))
	evenShare := ceilDiv(j.left(), int64(len(members)*feeders))
	return Parallel(ctx, len(members), func(ctx context.Context, i int) error { return r.assist(ctx, j, p, members[i], feeders, evenShare) })
}

// onBoth sets the CPU to work at once, and lets each GPU join when it is ready.
func (r *Runner) onBoth(ctx context.Context, j *job) error {
	p, stopped := newPace(j, j.threads), make(chan struct{})
	return Parallel(ctx, 2, func(ctx context.Context, side int) error {
		if side == 0 {
			defer close(stopped)
			return r.work(ctx, j, p)
		}
		if !r.awaitWorth(j, p, stopped) {
			return nil
		}
		gpus := r.gpus()
		if !comesFirst(gpus.listed, stopped) {
			return nil
		}
		return Parallel(ctx, len(gpus.members), func(ctx context.Context, i int) error {
			if len(gpus.members) == 0 || !comesFirst(gpus.members[i].settled, stopped) {
				return nil
			}
			m := gpus.members[i]
			timeLeft := float64(j.left()) / p.ofAll() * float64(time.Second)
			if m.failed.Load() || j.left() == 0 || timeLeft <= float64(m.overhead.Load()) {
				return nil
			}
			return r.assist(ctx, j, p, m, r.feedersOf(j, len(gpus.members)), j.chunk)
		})
	})
}

// glance is how long a request runs before its rate is trusted, and how often that is looked at again.
const glance = 50 * time.Millisecond

// awaitWorth reports whether GPUs are to join a job before the CPU has stopped. A start takes one core for a while,
// so it is made once the request has that much work left at the rate observed, however many threads share the work.
func (r *Runner) awaitWorth(j *job, p *pace, stopped <-chan struct{}) bool {
	for r.fleet.Load() == nil {
		if time.Since(r.began) >= glance {
			slowness := p.formula / p.ofThread()
			work, timeLeft := j.meter.remaining(float64(j.left()) * j.cost)
			if work*slowness >= float64(startTime()) && timeLeft >= startTime() {
				break
			}
		}
		select {
		case <-stopped:
			return false
		case <-time.After(glance):
		}
	}
	return cuda.Installed() && j.checkGPUs() == nil
}

// work drains a job's queue on the CPU's threads.
func (r *Runner) work(ctx context.Context, j *job, p *pace) error {
	return Parallel(ctx, j.threads, func(ctx context.Context, thread int) error {
		defer p.working.Add(-1)
		run := j.onCPU()
		next := func() int64 {
			if r.beforeChunk != nil {
				r.beforeChunk()
			}
			if j.feeding.Load() == 0 {
				return j.chunk
			}
			runtime.Gosched() // or a feeder that wakes would wait some 10 ms for a thread
			for int64(thread)+j.drawing.Load() >= int64(r.Threads) && j.left() > 0 && ctx.Err() == nil {
				time.Sleep(time.Millisecond)
			}
			if p.threadWouldLag(j.left()) {
				return 0
			}
			return j.chunk
		}
		return j.drain(next, func(tasks span) error {
			began := time.Now()
			if err := run(ctx, tasks); err != nil {
				return err
			}
			p.busy.Add(int64(since(began)))
			p.doneOnCPU.Add(tasks.count())
			r.ranOnCPU.Store(true)
			return nil
		})
	})
}

// feedersOf returns how many each of some GPUs gets.
func (r *Runner) feedersOf(j *job, gpus int) int { return max(1, min(j.feeders, r.Threads/gpus)) }

// assist has a GPU drain a job's queue, from first steps of some size. A GPU that fails is left out, and that is no error.
func (r *Runner) assist(ctx context.Context, j *job, p *pace, m *member, feeders int, first int64) error {
	return Parallel(ctx, feeders, func(ctx context.Context, i int) error {
		j.feeding.Add(1)
		defer j.feeding.Add(-1)
		err := r.feed(ctx, j, p, m, cuda.Host{Backend: r.Backend.Name, Workers: feeders, Spare: i > 0}, first)
		if err == nil || errors.Is(err, ctx.Err()) || errors.Is(err, kernels.ErrStalled) {
			return err
		}
		if !errors.Is(err, cuda.ErrNoRoom) {
			r.gpus().leaveOut(m, err)
		}
		return nil
	})
}

func (r *Runner) feed(ctx context.Context, j *job, p *pace, m *member, host cuda.Host, first int64) error {
	const growth = 8 // of a step over the last, whose rate sizes it
	began := time.Now()
	var running, onCore time.Duration // in the steps after the first, and on a core in this one
	host.Run = func(work func() error) error {
		j.drawing.Add(1)
		defer j.drawing.Add(-1)
		defer func(start time.Time) { onCore += time.Since(start) }(time.Now())
		return work()
	}
	f, err := j.onGPU(m.device, host)
	if err != nil {
		return err
	}
	defer func() {
		p.note(f, 0)
		f.close()
		m.overhead.Store(int64(time.Since(began) - running))
	}()
	most, rate := min(first, f.step), 0.0
	next := func() int64 {
		if m.failed.Load() {
			return 0
		}
		if rate == 0 {
			return most
		}
		return min(most, portion(j.left(), rate, p.ofAll()-rate))
	}
	return j.drain(next, func(tasks span) error {
		stepBegan := time.Now()
		if err := f.run(ctx, tasks); err != nil {
			return err
		}
		took := since(stepBegan)
		if rate > 0 {
			running += took
		}
		most, rate = min(f.step, growth*tasks.count()), float64(tasks.count())/took.Seconds()
		if tasks.count() == f.step && p.coreIsBetterUsed(f.step, onCore) {
			most = 0
		}
		onCore = 0
		p.note(f, rate)
		r.ranOnGPU.Store(true)
		return nil
	})
}
