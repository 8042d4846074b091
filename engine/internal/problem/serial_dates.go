package problem

import (
	"errors"
	"slices"
	"time"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/space"
)

// A spreadsheet stores a date as a serial number of days.
const (
	serialOf1970                = 25569
	leastSerial, greatestSerial = 10_000, 80_000 // the years 1927 to 2119
)

// explainSerialDates rewords the refusal of a date or a unit of time, if the likely
// cause is that the points' dates were saved as serial numbers. It returns any other error as it is.
func explainSerialDates(g Given, err error) error {
	var refusal *input.Error
	if !errors.As(err, &refusal) {
		return err
	}
	if !slices.Contains([]string{"region", "window", "cell_size"}, refusal.Argument) {
		return err
	}
	events, axes, unreadable := eventsOf(g.array("points"))
	if unreadable != nil {
		return err
	}
	box := boundingBox(events, axes)
	if !needsDates(g, refusal.Argument, axes) && !missesByEpoch(g, refusal.Argument, box) {
		return err
	}
	for axis := axes - 1; axis >= 0; axis-- {
		if low, high := box.Low[axis], box.High[axis]; leastSerial <= low && high <= greatestSerial {
			return input.Errorf(refusal.Argument, refusal.Value,
				"it needs dates, but coordinate %d of the points holds numbers from %v to %v; "+
					"if these are a spreadsheet's serial numbers for %s to %s, turn them into dates",
				axis+1, low, high, serialDate(low), serialDate(high))
		}
	}
	return err
}

// needsDates reports whether the spelling under a key would be right if the last axis were time, and only then.
func needsDates(g Given, key string, axes int) bool {
	parses := func(dates bool) bool {
		var err error
		switch {
		case key == "region":
			_, err = space.ParseRegion(g.text(key), dates)
		case key == "cell_size":
			_, err = space.ParseShape(key, g.text(key), axes, dates)
		case key == "window" && !g.has("cell_size"):
			_, err = space.ParseShape(key, g.window(key).Spec, axes, dates)
		}
		return err == nil
	}
	return !g.flag("dates") && parses(true) && !parses(false)
}

// missesByEpoch reports whether a region in days since 1970 would hold the last coordinate only as serial numbers.
func missesByEpoch(g Given, key string, box space.Region) bool {
	region, err := space.ParseRegion(g.text("region"), g.flag("dates"))
	if key != "region" || err != nil || region.Axes != box.Axes {
		return false
	}
	last := box.Axes - 1
	meets := func(shift float64) bool {
		return box.Low[last]-shift <= region.High[last] && region.Low[last] <= box.High[last]-shift
	}
	return meets(serialOf1970) && !meets(0)
}

func serialDate(serial float64) string {
	return time.Date(1970, time.January, 1+int(serial)-serialOf1970, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
}
