package problem

import (
	"cmp"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// The alternatives.
const (
	greater  = "greater"
	less     = "less"
	twoSided = "two-sided"
)

// checkAlternative sets the sides that are sought, in any command.
func (c *checker) checkAlternative() error {
	alternative := cmp.Or(c.text("alternative"), greater)
	if alternative != greater && alternative != less && alternative != twoSided {
		return input.Errorf("alternative", alternative, "want greater, less or two-sided")
	}
	c.Search.Low, c.Search.TwoSided = alternative == less, alternative == twoSided
	return nil
}

// checkSides follows a form's own check, so that a form which knows nothing of an alternative cannot ignore it.
func (c *checker) checkSides(f form) error {
	if sums, ok := c.Subject.(*WindowSums); ok && c.seekSmallest() {
		sums.Window.Values = floats.ScaleTo(make([]float64, len(sums.Window.Values)), -1, sums.Window.Values)
		return nil
	}
	if f.seeksEitherSide || !c.Search.TwoSided && (!c.Search.Low || c.Command == "test") {
		return nil
	}
	return input.Errorf("alternative", c.text("alternative"), "the command %s does not take it for %s", c.Command, f.name)
}

// smallestSum names S in the results of a search for low clusters by their sums.
const smallestSum = "smallest-sum"

// seekSmallest makes S the smallest window sum, if low clusters are sought and there are no data, and reports whether it has.
func (c *checker) seekSmallest() bool {
	if !c.Search.Low || c.Command == "test" {
		return false
	}
	c.Smallest, c.Statement.Statistic = true, smallestSum
	c.Options.Negated = true
	if c.Command == "dist" { // where the cdf is the p-value
		c.Options.LowerTail = true
	}
	return true
}
