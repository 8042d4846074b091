package areal

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// hasCensuses reports whether the times of the table of those at risk are censuses, which may lie outside the period.
func (c *checker) hasCensuses() bool { return c.Model == Poisson && c.basis == population }

// isGeneric reports whether times are plain numbers.
func (c *checker) isGeneric() bool {
	if step, ok := parseDuration(c.given.Interval); ok {
		return step.unit == generic
	}
	texts := c.data.Time
	if c.given.Period != "" {
		texts = slices.Concat(texts, strings.Split(c.given.Period, ":"))
	}
	if len(texts) == 0 && c.atRisk != nil {
		texts = c.atRisk.Time
	}
	allYears := true
	for _, text := range texts {
		isDate, mayBeYear := isCalendar(text)
		if isDate {
			return false
		}
		allYears = allYears && mayBeYear
	}
	return !allYears
}

// readTimes parses those of a table into a map, by their spellings.
func (c *checker) readTimes(t *table, into map[string]span, isGeneric bool) error {
	for row, text := range t.Time {
		if _, seen := into[text]; seen {
			continue
		}
		at, ok := parseTime(text, isGeneric)
		if !ok {
			return t.rowErrorf(row, "the time is %.40q, %s", text, timeRule(isGeneric))
		}
		into[text] = at
	}
	return nil
}

func ascending(times map[string]span) []span {
	return slices.SortedFunc(maps.Values(times), func(a, b span) int { return cmp.Or(cmp.Compare(a.first, b.first), cmp.Compare(a.end, b.end)) })
}

// studyTimes parses all times, and returns those that the period must hold.
func (c *checker) studyTimes(isGeneric bool) ([]span, error) {
	c.times = map[string]span{}
	if err := c.readTimes(c.data, c.times, isGeneric); err != nil {
		return nil, err
	}
	ofData := ascending(c.times)
	if c.atRisk != nil {
		if err := c.readTimes(c.atRisk, c.times, isGeneric); err != nil {
			return nil, err
		}
	}
	switch {
	case len(c.times) == 0:
		return []span{{0, 1, day}}, nil // any period will do
	case !c.hasCensuses():
		return ascending(c.times), nil
	case len(ofData) > 0:
		return ofData, nil
	case len(c.times) > 1 && c.given.Period == "":
		return nil, input.Errorf("period", "", "the population has several censuses and the cases no times, so want the period that they are from")
	}
	return ascending(c.times), nil
}

func (c *checker) divideTime() error {
	g, isGeneric := &c.given, c.isGeneric()
	step, ok := parseDuration(g.Interval)
	if !ok && g.Interval != "" {
		return input.Errorf("interval", g.Interval, "want a length such as 1d, 2w, 3mo or 1y, or a whole number for times that are not dates")
	}
	times, err := c.studyTimes(isGeneric)
	if err != nil {
		return err
	}
	if g.Interval == "" {
		step = spacing(times)
	}
	if isGeneric {
		step.unit = generic
	}
	period := periodAround(times, step)
	if g.Period != "" {
		period, ok = parsePeriod(g.Period, isGeneric)
		if !ok {
			return input.Errorf("period", g.Period, "want the first and the last time, in order, such as 2021-01-01:2021-12-31 or 1:52")
		}
	}
	c.Intervals = 1
	if c.scan != inSpace {
		c.Intervals = max(1, period.units(step.unit)/step.count)
	}
	if err := c.checkSize(); err != nil {
		return err
	}
	c.timeline = newTimeline(period, step, c.Intervals)
	switch {
	case c.scan == inSpace:
		return nil
	case c.Intervals == 1:
		return input.Errorf("interval", step, "the period, %s, holds only one; a scan in time needs two or more", c.timeline.period())
	case g.Weekdays && step != duration{1, day}:
		return input.Errorf("weekdays", "", "it needs dates, and intervals of 1d; they are %v", step)
	}
	c.Timeline = c.timeline
	c.Region = strings.TrimPrefix(fmt.Sprintf("%s, %s in %d intervals of %v", c.Region, c.timeline.period(), c.Intervals, step), ", ")
	return nil
}

func (c *checker) checkDurations() error {
	c.Shortest, c.Longest = 1, 1
	if c.scan == inSpace {
		return nil
	}
	longestText := cmp.Or(c.given.MaxDuration, "50%")
	longest, err := c.inIntervals("max_duration", longestText)
	if err != nil {
		return err
	}
	c.Longest = int(min(longest, float64(c.Intervals)))
	if c.Longest < 1 {
		return input.Errorf("max_duration", longestText, "it is shorter than an interval, %v", c.timeline.step)
	}
	if c.given.MinDuration != "" {
		shortest, err := c.inIntervals("min_duration", c.given.MinDuration)
		if err != nil {
			return err
		}
		if math.Ceil(shortest) > float64(c.Longest) {
			return input.Errorf("min_duration", c.given.MinDuration, "it is more than the longest, %d intervals of %v", c.Longest, c.timeline.step)
		}
		c.Shortest = max(1, int(math.Ceil(shortest)))
	}
	which := map[bool]string{false: "any", true: "the last"}[c.Prospective]
	c.Window = strings.TrimPrefix(fmt.Sprintf("%s, during %s %d to %d intervals", c.Window, which, c.Shortest, c.Longest), ", ")
	return nil
}

// inIntervals reads a duration, or a percentage of the period.
func (c *checker) inIntervals(key, text string) (float64, error) {
	const rounding = 1e-9
	step := c.timeline.step
	if percent, name, ok := splitUnit(text); ok && name == "%" && 0 < percent && percent <= 100 {
		return math.Floor(float64(c.timeline.whole().units(step.unit))*percent/100+rounding) / float64(step.count), nil
	}
	length, ok := parseDuration(text)
	if !ok || length.unit == generic && step.unit != generic {
		return 0, input.Errorf(key, text, "want a length such as %v, or a share of the period such as 50%%", duration{3 * step.count, step.unit})
	}
	units, ok := length.in(step.unit)
	if !ok {
		return 0, input.Errorf(key, text, "want it in the units of the interval, %v", step)
	}
	return units / float64(step.count), nil
}

// interval returns the one that holds a row's time.
func (c *checker) interval(t *table, row int) (int, error) {
	if len(t.Time) == 0 {
		return 0, nil
	}
	at, period := c.times[t.Time[row]], c.timeline.whole()
	if at.end <= period.first || at.first >= period.end {
		return 0, t.rowErrorf(row, "the time %s is outside the period, %s", t.Time[row], c.timeline.period())
	}
	interval := c.timeline.intervalAt(max(at.first, period.first))
	if min(at.end, period.end) > c.timeline.bounds[interval+1] {
		return 0, t.rowErrorf(row, "the time %s lies in more than one interval of %v; lengthen the interval, or end the period where such a time ends",
			t.Time[row], c.timeline.step)
	}
	return interval, nil
}
