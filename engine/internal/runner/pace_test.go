package runner

import (
	"testing"
	"time"
)

func TestPortionsFollowTheRates(t *testing.T) {
	for _, c := range []struct {
		left        int64
		own, others float64
		want        int64
	}{
		{1000, 30, 10, 750},
		{1000, 1, 99, 10},
		{1000, 1, 0, 1000},
		{2, 1, 1.5, 1}, // the others would take 1.3 s over both
		{1000, 1, 2000, 0},
	} {
		if got := portion(c.left, c.own, c.others); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestAThreadStopsWhenTheGPUsWouldFinishFirst(t *testing.T) {
	// A thread does a task in 1,000 s, and a GPU in 1 s.
	p, gpu := newPace(&job{chunk: 1, cost: 1000 * float64(time.Second)}, 1), &feeder{}
	if p.threadWouldLag(10) {
		t.Error("it stops with no GPU at work")
	}
	p.note(gpu, 1)
	if !p.threadWouldLag(900) || p.threadWouldLag(1100) {
		t.Error("it does not stop at 1,000 tasks left")
	}
	p.note(gpu, 0)
	if p.threadWouldLag(10) {
		t.Error("it stops after the GPU has")
	}
}

func TestAFeederStopsWhenItsOwnWorkIsTheSlowerWay(t *testing.T) {
	p := newPace(&job{chunk: 1, cost: 1}, 1)
	if p.coreIsBetterUsed(10, time.Hour) {
		t.Error("it stops before the CPU's rate is known")
	}
	p.doneOnCPU.Store(100)
	p.busy.Store(int64(time.Second))
	if p.coreIsBetterUsed(10, 90*time.Millisecond) || !p.coreIsBetterUsed(10, 110*time.Millisecond) {
		t.Error("it does not stop at 100 ms for 10 tasks")
	}
}
