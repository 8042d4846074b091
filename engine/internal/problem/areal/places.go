package areal

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/scanstat/scanstat/engine/internal/zones"
)

// position returns a row's coordinates, if the table has any.
func (t *table) position(row int) (position []float64) {
	for _, axis := range [][]float64{t.X, t.Y, t.Z} {
		if len(axis) > 0 {
			position = append(position, axis[row])
		}
	}
	return position
}

func (c *checker) checkCoordinates(t *table) error {
	switch {
	case len(t.X) == 0 && len(t.Y) > 0, len(t.Y) == 0 && len(t.Z) > 0:
		return t.errorf("want the coordinates x, x and y, or x, y and z")
	case !c.LonLat || len(t.X) == 0:
		return nil
	case len(t.Y) == 0 || len(t.Z) > 0:
		return t.errorf("want two coordinates, longitude and then latitude")
	}
	for row := range t.length {
		if math.Abs(t.Y[row]) > 90 {
			return t.rowErrorf(row, "the latitude is %v, want −90 to 90; are longitude and latitude swapped, or the coordinates planar?", t.Y[row])
		}
		if t.X[row] < -180 || t.X[row] > 360 {
			return t.rowErrorf(row, "the longitude is %v, want −180 to 360", t.X[row])
		}
	}
	return nil
}

func (c *checker) pointAt(position []float64) (point zones.Point) {
	if c.LonLat {
		return zones.OnEarth(position[0], position[1])
	}
	copy(point[:], position)
	return point
}

// findPlaces numbers the places in the order of their ids.
func (c *checker) findPlaces() error {
	for _, t := range []*table{c.data, c.locations, c.centres} {
		if err := c.checkCoordinates(t); err != nil {
			return err
		}
	}
	source, err := c.tableOfPlaces()
	if err != nil {
		return err
	}
	rowOf, err := c.firstRows(source)
	if err != nil {
		return err
	}
	c.placeOf = make(map[string]int32, len(rowOf))
	if c.scan == inTime {
		for id := range rowOf {
			c.placeOf[id] = 0
		}
		c.Places = 1
		return nil
	}
	merges := len(source.X) > 0 && len(c.given.Zones)+len(c.given.Neighbours) == 0
	placeAt := map[zones.Point]int32{}
	for _, id := range slices.Sorted(maps.Keys(rowOf)) {
		position, place := source.position(rowOf[id]), int32(len(c.IDs))
		if position != nil {
			point := c.pointAt(position)
			if same, found := placeAt[point]; found && merges {
				c.placeOf[id], c.IDs[same] = same, append(c.IDs[same], id)
				continue
			}
			placeAt[point] = place
			c.Positions, c.Zones.Points = append(c.Positions, position), append(c.Zones.Points, point)
		}
		c.placeOf[id], c.IDs = place, append(c.IDs, []string{id})
	}
	c.Places = len(c.IDs)
	c.Region = fmt.Sprintf("%d locations", len(rowOf))
	if shared := slices.IndexFunc(c.IDs, func(ids []string) bool { return len(ids) > 1 }); shared >= 0 {
		c.warn("locations with the same coordinates, such as %.40q and %.40q, count as one; that leaves %d of %d",
			c.IDs[shared][0], c.IDs[shared][1], c.Places, len(rowOf))
	}
	if !c.LonLat && looksLikeDegrees(source) {
		c.warn("the coordinates were taken as planar, but look like degrees; if they are longitude and latitude, give lonlat")
	}
	return nil
}

// tableOfPlaces returns the table that lists them all. Rows of data that have coordinates but no ids get their numbers.
func (c *checker) tableOfPlaces() (*table, error) {
	source, elsewhere := c.data, c.atRisk != nil && c.atRisk != c.data
	switch {
	case c.locations.length > 0 && len(c.data.X) > 0:
		return nil, c.data.errorf("it has coordinates, which belong in %s alone", c.locations.Name)
	case c.locations.length > 0:
		source = c.locations
	case elsewhere && len(c.data.X) == 0:
		source = c.atRisk
	}
	if len(c.data.ID) == 0 && c.locations.length == 0 && (!elsewhere || len(c.atRisk.ID) == 0) {
		if c.scan == inTime {
			return source, nil
		}
		for row := 0; row < len(c.data.X) && !elsewhere; row++ {
			c.data.ID = append(c.data.ID, strconv.Itoa(c.data.number(row)))
		}
	}
	for _, t := range []*table{c.data, source, c.atRisk} {
		if t != nil && len(t.ID) == 0 {
			return nil, t.errorf("want a column of ids")
		}
	}
	return source, nil
}

// firstRows returns that of each id. Only a table of locations may not repeat one.
func (c *checker) firstRows(source *table) (map[string]int, error) {
	rowOf := map[string]int{}
	for row, id := range source.ID {
		first, seen := rowOf[id]
		switch {
		case !seen:
			rowOf[id] = row
		case source == c.locations:
			return nil, source.rowErrorf(row, "the id %.40q is also in row %d, want it once", id, source.number(first))
		case !slices.Equal(source.position(row), source.position(first)):
			return nil, source.rowErrorf(row, "the id %.40q has other coordinates in row %d", id, source.number(first))
		}
	}
	return rowOf, nil
}

// place returns that of a row.
func (c *checker) place(t *table, row int) (int32, error) {
	if len(t.ID) == 0 {
		return 0, nil
	}
	place, found := c.placeOf[t.ID[row]]
	if !found {
		return 0, t.rowErrorf(row, "%s", c.unknown(t.ID[row]))
	}
	return place, nil
}

// unknown says that no location has an id, and names one that differs only in leading zeros.
func (c *checker) unknown(id string) string {
	message := fmt.Sprintf("no location has the id %.40q", id)
	number, err := strconv.ParseUint(id, 10, 64)
	for _, other := range slices.Sorted(maps.Keys(c.placeOf)) {
		if same, otherErr := strconv.ParseUint(other, 10, 64); err == nil && otherErr == nil && same == number {
			return fmt.Sprintf("%s; there is a %q, but ids are text, in which leading zeros count", message, other)
		}
	}
	return message
}

// looksLikeDegrees is true of fractional coordinates that fit on the globe, unless both start near 0 as a made-up map's do.
func looksLikeDegrees(t *table) bool {
	if len(t.Y) == 0 || len(t.Z) > 0 {
		return false
	}
	reach := func(axis []float64) float64 { return max(-slices.Min(axis), slices.Max(axis)) }
	startsNearZero := func(axis []float64) bool { return math.Abs(slices.Min(axis)) <= 0.25*reach(axis) }
	isFraction := func(x float64) bool { return x != math.Trunc(x) }
	return max(reach(t.X), reach(t.Y)) <= 180 && min(reach(t.X), reach(t.Y)) <= 90 &&
		(!startsNearZero(t.X) || !startsNearZero(t.Y)) && slices.ContainsFunc(t.X, isFraction) && slices.ContainsFunc(t.Y, isFraction)
}
