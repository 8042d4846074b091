package command

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/moments"
)

// moments answers dist with those of S in place of a table.
func (r *run) moments(ctx context.Context, distribution estimate.Distribution) (*Table, error) {
	// A variance adds up the errors of many chances, and usually has 4 to 12 times RelError.
	const roughest = 15
	found, err := moments.Of(ctx, r.Session, distribution)
	if err != nil {
		return nil, err
	}
	variance := found.Variance
	isRough := variance.Error > roughest*r.RelError*variance.Value && variance.Error > r.RelError*r.RelError*math.Pow(distribution.Step(), 2)
	switch {
	case r.Exhausted:
		r.short = append(r.short, "the chances behind the moments")
	case isRough && !found.NoBound && r.Iterations == 0 && !r.Incomplete():
		r.Warn("the variance is known only to %.0f%%", 100*variance.Error/max(variance.Value, variance.Error))
	}
	return &Table{Support: supportOf(distribution), Moments: found}, nil
}
