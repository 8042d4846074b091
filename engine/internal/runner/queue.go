package runner

import (
	"sync"
	"sync/atomic"
)

// span is the tasks from first up to, and not including, end.
type span struct{ first, end int64 }

func (s span) count() int64 { return s.end - s.first }

// queue hands out numbered tasks, and again those that a failed GPU gives back.
type queue struct {
	next atomic.Int64
	end  int64

	mutex    sync.Mutex
	returned []span
	waiting  atomic.Int64 // the tasks in those
}

func newQueue(tasks span) *queue {
	q := &queue{end: tasks.end}
	q.next.Store(tasks.first)
	return q
}

// take returns at most n tasks, if any are left.
func (q *queue) take(n int64) (span, bool) {
	if first := q.next.Add(n) - n; first < q.end {
		return span{first, min(first+n, q.end)}, true
	}
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if len(q.returned) == 0 {
		return span{}, false
	}
	rest := &q.returned[0]
	taken := span{rest.first, min(rest.first+n, rest.end)}
	if rest.first = taken.end; rest.first == rest.end {
		q.returned = q.returned[1:]
	}
	q.waiting.Add(-taken.count())
	return taken, true
}

// drain runs as many tasks at a time as next says, until that is 0, none is left, or run fails, which gives its tasks back.
func (q *queue) drain(next func() int64, run func(span) error) error {
	for n := next(); n > 0; n = next() {
		tasks, ok := q.take(n)
		if !ok {
			return nil
		}
		if err := run(tasks); err != nil {
			q.mutex.Lock()
			defer q.mutex.Unlock()
			q.returned = append(q.returned, tasks)
			q.waiting.Add(tasks.count())
			return err
		}
	}
	return nil
}

// left returns how many tasks are still to be taken.
func (q *queue) left() int64 { return max(0, q.end-q.next.Load()) + q.waiting.Load() }
