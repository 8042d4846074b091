package engine_test

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// endsAtLook is a context that ends when it has been asked so many times.
type endsAtLook struct {
	context.Context
	cancel context.CancelFunc
	left   atomic.Int64
}

func (c *endsAtLook) Err() error {
	if c.left.Add(-1) < 0 {
		c.cancel()
	}
	return c.Context.Err()
}

func TestARequestMayEndAtAnyLookAtItsContext(t *testing.T) {
	skipIfShort(t)
	const mostLooks = 120
	for _, scan := range []string{
		`"model": "poisson:1", "region": "8x9", "window": "2:3x2", "alternative": "less"`,
		`"model": "poisson", "baseline": [1, 2, 3, 1, 0, 2], "total": 8, "window": "1:3", "alternative": "two-sided"`,
		`"model": "normal:0,1", "region": "12", "window": "2:3", "correlation": "ar:0.5"`,
		`"model": "markov:0.3,0.6", "region": "30", "window": "7"`,
		`"model": "uniform-points:9", "region": "24", "window": "1:6", "boundary": "torus"`,
	} {
		for _, command := range []string{`"dist"`, `"dist", "moments": true`, `"critical"`} {
			for looks := range int64(mostLooks) {
				ctx := new(endsAtLook)
				ctx.Context, ctx.cancel = context.WithCancel(t.Context())
				ctx.left.Store(looks)
				_, err := engine.Run(ctx, requestOf(t, `"iterations": 16, "command": `+command+", "+scan))
				ctx.cancel()
				if err != nil && !errors.Is(err, context.Canceled) {
					t.Fatalf("%s, %s, after %d looks: %v", command, scan, looks, err)
				}
			}
		}
	}
}
