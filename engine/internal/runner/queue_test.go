package runner

import (
	"errors"
	"slices"
	"testing"
)

func TestQueueHandsOutAgainWhatFailed(t *testing.T) {
	q, broken := newQueue(span{3, 20}), errors.New("broken")
	var done []span
	each := func(n int64) func() int64 { return func() int64 { return n } }
	run := func(failAt int64) func(span) error {
		return func(tasks span) error {
			if tasks.first == failAt {
				return broken
			}
			done = append(done, tasks)
			return nil
		}
	}
	if err := q.drain(each(6), run(9)); !errors.Is(err, broken) || q.left() != 11 {
		t.Fatalf("got %v, with %d left", err, q.left())
	}
	if err := q.drain(each(4), run(-1)); err != nil || q.left() != 0 {
		t.Fatalf("got %v, with %d left", err, q.left())
	}
	if want := []span{{3, 9}, {15, 19}, {19, 20}, {9, 13}, {13, 15}}; !slices.Equal(done, want) {
		t.Errorf("ran %v, want %v", done, want)
	}
}
