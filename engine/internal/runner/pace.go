package runner

import (
	"math"
	"sync"
	"sync/atomic"
	"time"
)

// pace is the rates, in tasks a second, of those who drain a queue. They decide who takes
// which tasks, and never what a task gives.
type pace struct {
	began     time.Time
	threads   int
	chunk     int64   // the tasks that a thread takes at a time
	formula   float64 // a thread's rate by the tasks' cost
	doneOnCPU atomic.Int64
	busy      atomic.Int64 // the nanoseconds that those tasks took
	working   atomic.Int64 // threads that have not stopped

	mutex   sync.Mutex
	feeders map[*feeder]float64 // the rates of those that have finished a step
	gpuBits atomic.Uint64       // their total, as the bits of a float64
}

func newPace(j *job, threads int) *pace {
	p := &pace{began: time.Now(), threads: threads, chunk: j.chunk, formula: float64(time.Second) / j.cost, feeders: map[*feeder]float64{}}
	p.working.Store(int64(threads))
	return p
}

// ofThread returns the rate of one of the CPU's threads. The formula stands in until a chunk is done, or is overdue.
func (p *pace) ofThread() float64 {
	if done := p.doneOnCPU.Load(); done > 0 {
		return float64(done) / time.Duration(p.busy.Load()).Seconds()
	}
	return min(p.formula, float64(p.chunk)/since(p.began).Seconds())
}

// since is never 0, which a coarse clock could give.
func since(start time.Time) time.Duration { return max(time.Since(start), time.Microsecond) }

func (p *pace) ofGPUs() float64 { return math.Float64frombits(p.gpuBits.Load()) }

func (p *pace) ofAll() float64 { return p.ofGPUs() + float64(p.working.Load())*p.ofThread() }

// note sets a feeder's rate, which is 0 once it stops.
func (p *pace) note(f *feeder, rate float64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.feeders[f] = rate
	total := 0.0
	for _, rate := range p.feeders {
		total += rate
	}
	p.gpuBits.Store(math.Float64bits(total))
}

// threadWouldLag reports whether the GPUs would finish all that is left before a thread finished a chunk.
func (p *pace) threadWouldLag(left int64) bool {
	gpus := p.ofGPUs()
	return gpus > 0 && float64(left)/gpus < float64(min(p.chunk, left))/p.ofThread()
}

// coreIsBetterUsed reports whether a thread would do some tasks in less time than a feeder spent on a core for them.
func (p *pace) coreIsBetterUsed(tasks int64, onCore time.Duration) bool {
	return p.doneOnCPU.Load() > 0 && float64(tasks)/p.ofThread() < onCore.Seconds()
}

// portion returns how many of the tasks left a feeder should take, to finish when the others do. It
// is 0 if they would finish them all before it finished one.
func portion(left int64, own, others float64) int64 {
	if float64(left)*own < others {
		return 0
	}
	return max(1, int64(float64(left)*own/(own+max(0, others))))
}
