package problem

import (
	"cmp"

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
	if f.seeksEitherSide || !c.Search.TwoSided && (!c.Search.Low || c.Command == "test") {
		return nil
	}
	return input.Errorf("alternative", c.text("alternative"), "the command %s does not take it for %s", c.Command, f.name)
}
