package runner

import (
	"math"
	"sync"
	"time"
)

// Meter follows the work of a request, and reports it from time to time.
type Meter struct {
	notify       func(fraction float64, replicates int64, remaining time.Duration)
	start, last  time.Time
	limit        time.Duration
	reporting    sync.Mutex // guards last, and the calls of notify
	mutex        sync.Mutex
	replicates   int64
	done, target float64
}

const reportEvery = 100 * time.Millisecond

// NewMeter returns a meter for work that a limit, unless 0, will cut short.
func NewMeter(limit time.Duration, notify func(fraction float64, replicates int64, remaining time.Duration)) *Meter {
	now := time.Now()
	return &Meter{notify: notify, start: now, last: now, limit: limit}
}

// Expect says how much more work there seems to be.
func (m *Meter) Expect(work float64) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.target = m.done + work
}

// remaining returns the work that is expected, at least that at hand, and the time until the limit.
func (m *Meter) remaining(atHand float64) (work float64, timeLeft time.Duration) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	timeLeft = math.MaxInt64
	if m.limit > 0 {
		timeLeft = m.limit - time.Since(m.start)
	}
	return max(atHand, m.target-m.done), timeLeft
}

func (m *Meter) add(replicates int64, cost float64) {
	m.mutex.Lock()
	m.replicates += replicates
	m.done += float64(replicates) * cost
	m.mutex.Unlock()
	if m.notify != nil && m.reporting.TryLock() {
		defer m.reporting.Unlock()
		m.report()
	}
}

func (m *Meter) report() {
	if time.Since(m.last) < reportEvery {
		return
	}
	m.last = time.Now()
	m.mutex.Lock()
	fraction, replicates := m.done/max(m.done, m.target), m.replicates
	m.mutex.Unlock()
	elapsed := m.last.Sub(m.start)
	if m.limit > 0 {
		fraction = min(1, max(fraction, float64(elapsed)/float64(m.limit)))
	}
	m.notify(fraction, replicates, time.Duration(min(float64(elapsed)*(1-fraction)/fraction, 1<<62)))
}
