package law

import (
	"math"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// Markov is the family of a Chain.
const Markov = "markov"

const chainUsage = "markov:A,B with 0 ≤ A ≤ 1 and 0 ≤ B ≤ 1, the chances of a 1 after a 0 and after a 1"

// Chain is the law of a line of 0s and 1s, each of which depends on the one before. It is
// no Law, so that nothing written for independent cells can be given one.
type Chain struct {
	Spec string
	// Next[x][y] is the chance that y follows x.
	Next [2][2]float64
}

// NewChain returns the chain in which a 1 follows a 0 with chance a, and a 1 with chance b.
func NewChain(a, b float64) *Chain {
	return &Chain{spell(Markov, []float64{a, b}), [2][2]float64{{1 - a, a}, {1 - b, b}}}
}

// IsChain reports whether a spelling names the family of chains, rightly or not.
func IsChain(spec string) bool {
	family, _, _ := strings.Cut(strings.TrimSpace(spec), ":")
	return family == Markov
}

// ParseChain reads "markov:A,B", or "bernoulli:P" as the chain that has no memory.
func ParseChain(argument, spec string) (*Chain, error) {
	family, text, _ := strings.Cut(strings.TrimSpace(spec), ":")
	p, _ := input.Numbers(text, ",")
	switch {
	case family == "bernoulli" && len(p) == 1 && isChance(p[0]):
		p = append(p, p[0])
	case family != Markov:
		return nil, input.Errorf(argument, spec, "beside a Markov chain, want markov:A,B or bernoulli:P, with chances from 0 to 1")
	case len(p) != 2 || !isChance(p[0]) || !isChance(p[1]):
		return nil, input.Errorf(argument, spec, "want %s", chainUsage)
	case p[0] == 0 && p[1] == 1:
		return nil, input.Errorf(argument, spec, "it never leaves its first value, so it has no single stationary law to start from; want A > 0 or B < 1")
	}
	chain := NewChain(p[0], p[1])
	chain.Spec = strings.TrimSpace(spec)
	return chain, nil
}

// Model returns the model that leaves nothing to fit.
func (c *Chain) Model() Model { return Model{Spec: c.Spec, Family: Markov, Chain: c} }

// Stationary returns the chances of 0 and of 1 in any one cell.
func (c *Chain) Stationary() [2]float64 {
	rise, fall := c.Next[0][1], c.Next[1][0]
	return [2]float64{fall / (rise + fall), rise / (rise + fall)}
}

// Correlation returns that of neighbours. Cells d apart have its d-th power.
func (c *Chain) Correlation() float64 { return c.Next[1][1] - c.Next[0][1] }

// Forgetting returns 1 − |Correlation|, with all its digits.
func (c *Chain) Forgetting() float64 {
	return min(c.Next[0][1]+c.Next[1][0], c.Next[0][0]+c.Next[1][1], 1)
}

// Memory returns the distance beyond which one cell changes the chances of another by
// less than a share of themselves. It is infinite for a chain that alternates.
func (c *Chain) Memory(share float64) float64 {
	start := c.Stationary()
	if !c.IsConstant() {
		share *= min(start[0], start[1])
	}
	return math.Ceil(math.Log(share) / math.Log1p(-c.Forgetting()))
}

// IsConstant reports a chain whose cells are all 0, or all 1.
func (c *Chain) IsConstant() bool { return c.Next[0][1] == 0 || c.Next[1][0] == 0 }

// Flipped returns the chain with 0 and 1 swapped.
func (c *Chain) Flipped() *Chain {
	n := c.Next
	return &Chain{c.Spec, [2][2]float64{{n[1][1], n[1][0]}, {n[0][1], n[0][0]}}}
}
