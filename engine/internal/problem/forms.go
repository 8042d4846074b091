package problem

import (
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
)

// form is one way to state what is scanned.
type form struct {
	name     string // for messages
	commands []string
	// The keys that state it: with a given law, and for a test of observed data.
	// A key that no form lists is an option of its commands, whatever the form.
	keys, testKeys []string
	// check returns the Problem's Subject, and fills in its Statement.
	check func(*checker) (any, error)
	// seeksEitherSide says that check answers or refuses every alternative in every command.
	// Without it, check sees to less in a test, and checkSides refuses the rest.
	seeksEitherSide bool
}

type formID int

const (
	windowSumsForm formID = iota
	againstNullForm
	longestRunForm
	waitingTimeForm
	smallestWindowForm
	scoredForm
	pointsForm
	pointWaitingForm
	countedPointsForm
	areasForm
	correlatedForm
	formCount
)

func formOf(id formID) form {
	all := []string{"dist", "critical", "test", "power", "sample"}
	onGrids := []string{"model", "window", "windows", "filter", "boundary", "statistic", "baseline", "conditional"}
	return [formCount]form{
		windowSumsForm: {
			name: "window sums", commands: all, check: (*checker).windowSums,
			keys:     []string{"model", "region", "window", "windows", "filter", "boundary", "statistic"},
			testKeys: []string{"model", "data", "window", "windows", "filter", "boundary", "statistic"},
		},
		againstNullForm: {
			name: "a scan against a null", commands: all, check: (*checker).againstNull, seeksEitherSide: true,
			keys:     slices.Concat(onGrids, []string{"region", "total"}),
			testKeys: slices.Concat(onGrids, []string{"data"}),
		},
		longestRunForm: {
			name: "longest runs", commands: []string{"dist", "critical", "test", "sample"}, check: (*checker).longestRun,
			keys:     []string{"model", "region", "boundary", "statistic"},
			testKeys: []string{"model", "data", "boundary", "statistic"},
		},
		waitingTimeForm: {
			name: "waiting times", commands: []string{"dist", "critical"}, check: (*checker).waitingTime,
			keys: []string{"model", "statistic", "window"},
		},
		smallestWindowForm: {
			name: "smallest windows", commands: []string{"dist", "critical"}, check: (*checker).smallestWindow,
			keys: []string{"model", "statistic", "region"},
		},
		scoredForm: {
			name: "a function of the caller's", commands: []string{"dist"}, check: (*checker).scored,
			keys: []string{"model", "region", "window", "transform", "score", "function"},
		},
		pointsForm: {
			name: "point patterns", commands: all, check: (*checker).points, seeksEitherSide: true,
			keys:     []string{"model", "region", "window", "windows", "dates", "boundary", "statistic"},
			testKeys: []string{"points", "model", "region", "window", "dates", "boundary", "statistic", "windows", "conditional"},
		},
		pointWaitingForm: {
			name: "waiting times", commands: []string{"dist", "critical"}, check: (*checker).pointWaiting,
			keys: []string{"model", "statistic", "window", "dates"},
		},
		countedPointsForm: {
			name: "points that are counted into cells", commands: []string{"test"}, check: (*checker).countedPoints,
			testKeys: slices.Concat(onGrids, []string{"points", "dates", "region", "cell_size"}),
		},
		areasForm: {
			name: "areas", commands: []string{"critical", "test", "power"}, check: (*checker).areas,
			keys: areaKeys, testKeys: areaKeys, seeksEitherSide: true,
		},
		correlatedForm: {
			name: "correlated cells", commands: all, check: (*checker).correlated, seeksEitherSide: true,
			keys: slices.Concat(correlatedKeys, []string{"region"}), testKeys: slices.Concat(correlatedKeys, []string{"data"}),
		},
	}[id]
}

// medium is what the window slides over.
type medium int

const (
	cells medium = iota
	scoredCells
	points
	countedPoints
	areas
)

func (c *checker) medium() medium {
	switch {
	case c.has("areas"):
		return areas
	case c.has("cell_size"):
		return countedPoints
	case c.has("points") || c.has("dates") || law.IsProcess(c.text("model")):
		return points
	case c.has("score") || c.has("transform") || c.has("function"):
		return scoredCells
	}
	return cells
}

// form follows from the medium and, for cells, the statistic. A request that
// mixes two forms holds a key which the chosen one refuses.
func (c *checker) form() form {
	switch c.medium() {
	case areas:
		return formOf(areasForm)
	case countedPoints:
		return formOf(countedPointsForm)
	case points:
		if strings.HasPrefix(c.text("statistic"), waitingTime) {
			return formOf(pointWaitingForm)
		}
		return formOf(pointsForm)
	case scoredCells:
		return formOf(scoredForm)
	}
	if c.has("correlation") {
		return formOf(correlatedForm)
	}
	statistic, _, _ := strings.Cut(c.text("statistic"), ":")
	switch statistic {
	case waitingTime:
		return formOf(waitingTimeForm)
	case smallestWindow:
		return formOf(smallestWindowForm)
	case LongestSuccess, LongestEqual, LongestIncreasing, LongestNondecreasing:
		return formOf(longestRunForm)
	case "", sum, likelihoodRatio:
		if c.needsNull() {
			return formOf(againstNullForm)
		}
	}
	return formOf(windowSumsForm)
}

// The statistics.
const (
	sum                  = "sum"
	likelihoodRatio      = "likelihood-ratio"
	LongestSuccess       = "longest-success"
	LongestEqual         = "longest-equal"
	LongestIncreasing    = "longest-increasing"
	LongestNondecreasing = "longest-nondecreasing"
	waitingTime          = "waiting-time"
	smallestWindow       = "smallest-window"
)

func (c *checker) unknownStatistic() error {
	return input.Errorf("statistic", c.text("statistic"), "want one of %s, %s, %s, %s, %s, %s, %s:K, %s:K",
		sum, likelihoodRatio, LongestSuccess, LongestEqual, LongestIncreasing, LongestNondecreasing, waitingTime, smallestWindow)
}

// checkKeys refuses a command that a form does not have, and the keys of other forms.
func (c *checker) checkKeys(f form) error {
	if !slices.Contains(f.commands, c.Command) {
		if c.has("statistic") {
			return input.Errorf("statistic", c.text("statistic"), "the command %s is not defined for it", c.Command)
		}
		return input.Errorf("command", c.Command, "it is not defined for %s", f.name)
	}
	own := f.keys
	if c.Command == "test" {
		own = f.testKeys
	}
	for _, key := range c.Set {
		if statesAForm[key] && !slices.Contains(own, key) {
			return NotTaken(key, c.Command)
		}
	}
	return nil
}

// statesAForm holds the keys of all the forms.
var statesAForm = map[string]bool{}

func init() {
	for id := range formCount {
		f := formOf(id)
		for _, key := range slices.Concat(f.keys, f.testKeys) {
			statesAForm[key] = true
		}
	}
}

// NotTaken is the error for a key that a command has no use for.
func NotTaken(key, command string) error {
	return input.Errorf(key, "", "the command %s does not take it for this problem", command)
}
