package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/calendar"
	"github.com/scanstat/scanstat/engine"
)

// spans describes a cluster in the data's own terms. It is empty if they have none.
func (s Source) spans(c engine.Cluster) string {
	var parts []string
	for i, span := range c.Coordinates {
		if len(s.Coordinates[i].Values) == 1 { // which says nothing of where
			continue
		}
		first, last := s.spell(i, span.First), s.spell(i, span.Last)
		if first != last {
			first += " to " + last
		}
		parts = append(parts, withUnit(span, first))
	}
	return strings.Join(parts, ", ")
}

// briefPlace is for a row of a table: the labels if every axis has them, and otherwise the cells and what more is known.
func (s Source) briefPlace(c engine.Cluster) string {
	listed := 0
	for _, coordinate := range s.Coordinates {
		if len(coordinate.Labels)+len(coordinate.Values) > 1 {
			listed++
		}
	}
	if listed == len(c.Origin) {
		return s.spans(c)
	}
	if more := cmp.Or(s.centre(c), s.spans(c)); more != "" {
		return s.box(c.Origin, c.Extent) + " (" + more + ")"
	}
	return s.box(c.Origin, c.Extent)
}

// centre is for a cluster of several cells in an image.
func (s Source) centre(c engine.Cluster) string {
	var parts []string
	for i, span := range c.Coordinates {
		if span.Centre != nil && s.Coordinates[i].Steps != nil && slices.Max(c.Extent) > 1 {
			parts = append(parts, withUnit(span, s.spell(i, *span.Centre)))
		}
	}
	return strings.Join(parts, ", ")
}

func withUnit(span engine.CoordinateSpan, text string) string {
	return strings.Join(strings.Fields(span.Name+" "+text+" "+span.Unit), " ") // a label may hold line breaks
}

// spell shows a number in an image to a thousandth of a cell, and a monthly date without its day.
func (s Source) spell(index int, value any) string {
	c := s.Coordinates[index]
	x, isNumber := value.(float64)
	if !isNumber {
		text, _ := value.(string)
		isLaterInMonth := func(days float64) bool { return days != math.Trunc(days) || calendar.Moment(days).Day() != 1 }
		if c.Dates && len(c.Values) > 1 && !slices.ContainsFunc(c.Values, isLaterInMonth) {
			return strings.TrimSuffix(text, "-01")
		}
		return text
	}
	if len(c.Steps) == 0 {
		return allDigits(x)
	}
	cell := max(slices.Max(c.Steps), -slices.Min(c.Steps))
	if cell == 0 {
		return rounded(x)
	}
	return coordinate(x, 10*cell)
}

// coordinates adds columns such as x_first, x_last and x_centre. Those of a cluster with no place are empty.
func (r *record) coordinates(cluster engine.Cluster, source Source) {
	for i, c := range source.Coordinates {
		var span engine.CoordinateSpan
		if i < len(cluster.Coordinates) {
			span = cluster.Coordinates[i]
		}
		name := inert(c.Name)
		r.numberOrText(name+"_first", span.First)
		r.numberOrText(name+"_last", span.Last)
		if len(c.Labels) == 0 && !c.Dates {
			r.optional(name+"_centre", span.Centre)
		}
	}
}

func (r *record) numberOrText(name string, value any) {
	if x, isNumber := value.(float64); isNumber {
		r.number(name, x)
		return
	}
	text, _ := value.(string)
	r.text(name, text)
}
