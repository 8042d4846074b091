package problem

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/space"
	"github.com/scanstat/scanstat/engine/internal/sweep"
)

// observedPoints is the events that lie in the region, in array order.
type observedPoints struct {
	events    []sweep.Event
	region    space.Region
	magnitude space.Point // of the coordinates that were wrapped
}

// observedPoints warns of the events that it leaves out, and of duplicates.
// Without a region it is their bounding box, which may be flat.
func (c *checker) observedPoints(boundary string) (*observedPoints, error) {
	events, axes, err := eventsOf(c.array("points"))
	if err != nil {
		return nil, err
	}
	o := &observedPoints{events: events, region: boundingBox(events, axes)}
	if c.has("region") {
		if o.region, err = space.ParseRegion(c.text("region"), c.flag("dates")); err != nil {
			return nil, err
		}
		if o.region.Axes != axes {
			return nil, input.Errorf("region", c.text("region"), "it must have an axis for each coordinate of the points, which have %d", axes)
		}
		o.region.Wraps = wrapsOf(boundary, axes)
		if turned := o.wrap(); len(turned) > 0 {
			c.Statement.warn("points beyond the ends that join were moved into the region by whole turns: %d of %d (%s)", len(turned), len(events), someRows(turned))
		}
		outside := o.clip()
		if len(o.events) == 0 {
			return nil, input.Errorf("region", c.text("region"), "it holds none of the points, which span %s", boundingBox(events, axes).Format(c.flag("dates")))
		}
		if len(outside) > 0 {
			c.Statement.warn("points outside the region were left out: %d of %d (%s)", len(outside), len(events), someRows(outside))
		}
	}
	sweep.Sort(o.events)
	if repeats := o.repeats(); len(repeats) > 0 {
		c.Statement.warn("duplicates of an earlier point were counted as events of their own: %d (%s)", len(repeats), someRows(repeats))
	}
	return o, nil
}

// eventsOf reads a table with an event in each row, or a list of times.
func eventsOf(table array.Array) (events []sweep.Event, axes int, err error) {
	if table.IsZero() {
		return nil, 0, input.Errorf("points", "", "they are required: an event in each row, and a coordinate in each column")
	}
	if err := table.Check("points"); err != nil {
		return nil, 0, err
	}
	rows := table.Shape[0]
	axes = input.Cells(table.Shape) / rows
	if len(table.Shape) > 2 || axes > input.MaxAxes {
		return nil, 0, input.Errorf("points", input.FormatSizes(table.Shape), "want an event in each row, with 1 to %d coordinates", input.MaxAxes)
	}
	if rows > MaxPoints {
		return nil, 0, input.Errorf("points", input.FormatSizes(table.Shape), "at most %g events are supported", MaxPoints)
	}
	coordinates, err := table.Floats("points")
	if err != nil {
		return nil, 0, err
	}
	_, single := table.Values.([]float32)
	events = make([]sweep.Event, rows)
	for row := range events {
		events[row].Row = row
		for axis, x := range coordinates[row*axes:][:axes] {
			if single { // 0.36 is then further from its decimal than the slack allows
				x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', -1, 32), 64)
			}
			events[row].At[axis] = x + 0 // which is never −0
		}
	}
	return events, axes, nil
}

func boundingBox(events []sweep.Event, axes int) space.Region {
	box := space.Region{Axes: axes, Low: events[0].At, High: events[0].At}
	for i := range events {
		for axis, x := range events[i].At[:axes] {
			box.Low[axis], box.High[axis] = min(box.Low[axis], x), max(box.High[axis], x)
		}
	}
	return box
}

// wrap takes whole turns off the coordinates on wrapped axes, and returns the rows that were beyond an end.
// The high end is the same place as the low one.
func (o *observedPoints) wrap() (turned []int) {
	for i := range o.events {
		beyond := false
		for axis, x := range o.events[i].At {
			low, high := o.region.Low[axis], o.region.High[axis]
			if !o.region.Wraps[axis] || low <= x && x < high {
				continue
			}
			period, slack := high-low, sweep.Slack(max(math.Abs(low), math.Abs(x)), high, 0)
			rest := math.Mod(x-low, period)
			if rest < 0 {
				rest += period
			}
			if rest <= slack || period-rest <= slack {
				rest = 0
			}
			o.events[i].At[axis], o.magnitude[axis] = low+rest, max(o.magnitude[axis], math.Abs(x))
			beyond = beyond || x < low-slack || x > high+slack
		}
		if beyond {
			turned = append(turned, o.events[i].Row)
		}
	}
	return turned
}

// clip drops the events outside the region, and returns their rows.
func (o *observedPoints) clip() (outside []int) {
	kept := o.events[:0]
	for _, e := range o.events {
		inside := true
		for axis := range o.region.Axes {
			low, high := o.region.Low[axis], o.region.High[axis]
			nearest := max(low, min(e.At[axis], high))
			inside = inside && max(nearest-e.At[axis], e.At[axis]-nearest) <= sweep.Slack(low, high, 0)
			e.At[axis] = nearest
		}
		if inside {
			kept = append(kept, e)
		} else {
			outside = append(outside, e.Row)
		}
	}
	o.events = kept
	return outside
}

// repeats returns the rows whose place an earlier row has.
func (o *observedPoints) repeats() (rows []int) {
	earliest := o.events[0]
	for _, e := range o.events[1:] {
		if e.At != earliest.At {
			earliest = e
			continue
		}
		rows = append(rows, max(e.Row, earliest.Row))
		earliest.Row = min(e.Row, earliest.Row)
	}
	slices.Sort(rows)
	return rows
}

func someRows(rows []int) string {
	const most = 5
	list := strings.ReplaceAll(strings.Trim(fmt.Sprint(rows[:min(len(rows), most)]), "[]"), " ", ", ")
	if len(rows) > most {
		list += ", …"
	}
	return "rows, counted from 0: " + list
}
