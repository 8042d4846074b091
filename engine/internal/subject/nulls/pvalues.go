package nulls

import (
	"context"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/sample"
)

// PValues are, for each of some descending scores, the chance that some window reaches it.
type PValues struct {
	Scan    *Scan
	Scores  []float64
	session *estimate.Session
	chain   *chain // nil to simulate
}

// observedScore is the least score that ties with one which was observed. It has only the level that levelOf gives that.
type observedScore float64

func (o observedScore) reachOf(int64) float64 { return float64(o) }

func (observedScore) EventOf(t linear.Threshold) sample.Event { return eventOf(t.Level) }

// Estimate implements subject.PValues. The scores take turns, since each needs a limit for every position.
func (p *PValues) Estimate(ctx context.Context, tolerance float64) (estimates []estimate.Estimate, err error) {
	session, scores := p.session, p.Scores
	for i, score := range scores {
		// A lower score is reached at least as often, which may be all that is needed, or all that there is time for.
		var e estimate.Estimate
		if i > 0 {
			e = estimate.Between(estimates[i-1].Lower, 1)
		}
		switch {
		case i > 0 && score == scores[i-1]:
			e = estimates[i-1]
		case i > 0 && (err != nil || session.Exhausted || session.Method == estimate.Auto && e.Within(tolerance)):
		default:
			var own []estimate.Estimate
			simulator := &simulator{scan: p.Scan, session: session, chain: p.chain, levels: observedScore(p.Scan.tying(score))}
			own, err = session.Tails(ctx, simulator, []linear.Threshold{{Level: levelOf(score)}}, tolerance)
			if own != nil {
				e = own[0]
			} else if i == 0 {
				return nil, err
			}
		}
		estimates = append(estimates, e)
	}
	slices.Reverse(estimates)
	estimate.MakeMonotone(estimates)
	slices.Reverse(estimates)
	return estimates, err
}
