package areal

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// The defaults are Kulldorff's: a zone beyond half the population is better seen as the rest being unusual.
const (
	defaultShare   = 0.5
	defaultPenalty = 0.5
)

func (c *checker) checkZones() error {
	g, z := &c.given, &c.Zones
	z.MaxShare, z.MaxPlaces, z.MaxRadius = valueOr(g.MaxShare, defaultShare), valueOr(g.MaxLocations, c.Places), math.Inf(1)
	z.Ellipses, c.Penalty = g.Ellipses, valueOr(g.Penalty, defaultPenalty)
	geometric := []option{{"ellipses", g.Ellipses}, {"max_radius", g.MaxRadius != ""}, {"centres", c.centres.length > 0}}
	all := append(geometric, option{"max_share", g.MaxShare != nil}, option{"max_locations", g.MaxLocations != nil}, option{"neighbours", len(g.Neighbours) > 0})
	switch {
	case !(0 < z.MaxShare && z.MaxShare <= 1):
		return input.Errorf("max_share", z.MaxShare, "want a share above 0 and at most 1, such as 0.25")
	case z.MaxPlaces < 1:
		return input.Errorf("max_locations", z.MaxPlaces, "want at least 1")
	case g.Penalty != nil && !g.Ellipses:
		return input.Errorf("penalty", c.Penalty, "it applies only to ellipses")
	case !(0 <= c.Penalty && c.Penalty <= 10):
		return input.Errorf("penalty", c.Penalty, "want a power from 0 to 10, such as 0, 0.5 or 1")
	case c.scan == inTime:
		z.Lists, z.Whole = [][]int32{{0}}, true
		return refuse("to a scan in time alone", append(all, option{"zones", len(g.Zones) > 0})...)
	case len(g.Zones) > 0:
		z.Whole, c.Window = true, fmt.Sprintf("%d given zones", len(g.Zones))
		return c.takeLists("zones", g.Zones, refuse("to zones that are given", all...))
	case len(g.Neighbours) > 0:
		c.Window = "given neighbours" + c.zoneLimits()
		return c.takeLists("neighbours", g.Neighbours, refuse("to neighbours that are given", geometric...))
	case z.Points == nil:
		return c.locations.errorf("want coordinates, or else zones or neighbours")
	case g.Ellipses && (c.LonLat || len(c.Positions[0]) != 2):
		return input.Errorf("ellipses", "", "they need two planar coordinates; project longitude and latitude first")
	}
	if err := c.checkRadius(); err != nil {
		return err
	}
	c.Window = map[bool]string{false: "circles", true: "ellipses"}[g.Ellipses] + c.zoneLimits()
	for row := range c.centres.length {
		position := c.centres.position(row)
		if len(position) != len(c.Positions[0]) {
			return c.centres.errorf("it has %d coordinates, but the locations have %d", len(position), len(c.Positions[0]))
		}
		c.Centres, z.Centres = append(c.Centres, position), append(z.Centres, c.pointAt(position))
	}
	return nil
}

func (c *checker) zoneLimits() string {
	text := fmt.Sprintf(" of up to %.6g%% of the population at risk", 100*c.Zones.MaxShare)
	if c.given.MaxLocations != nil {
		text += fmt.Sprintf(" and %d locations", c.Zones.MaxPlaces)
	}
	if c.given.MaxRadius != "" {
		text += fmt.Sprintf(" and a radius of %.6g%s", c.Zones.MaxRadius, map[bool]string{true: " km"}[c.LonLat])
	}
	return text
}

var kilometres = map[string]float64{"": 1, "km": 1, "m": 0.001, "mi": 1.609344}

// splitUnit parts a spelling such as "3 km" into its number and its unit.
func splitUnit(text string) (number float64, unit string, ok bool) {
	text = strings.ToLower(strings.TrimSpace(text))
	digits := strings.TrimRight(text, "abcdefghijklmnopqrstuvwxyz%")
	number, ok = input.Number(digits)
	return number, text[len(digits):], ok
}

func (c *checker) checkRadius() error {
	text := c.given.MaxRadius
	if text == "" {
		return nil
	}
	radius, unit, ok := splitUnit(text)
	switch {
	case !ok || radius <= 0 || kilometres[unit] == 0:
		return input.Errorf("max_radius", text, "want a length above 0, such as 3, 3km, 500m or 2mi")
	case unit != "" && !c.LonLat:
		return input.Errorf("max_radius", text, "a unit needs lonlat; for planar coordinates give a number in their own units")
	}
	c.Zones.MaxRadius = radius * kilometres[unit]
	return nil
}

// takeLists turns lists of ids into the zones' lists, unless there has been an error.
func (c *checker) takeLists(name string, lists [][]string, err error) error {
	for i := 0; i < len(lists) && err == nil; i++ {
		var places []int32
		places, err = c.placesOf("areas", name+", row "+strconv.Itoa(i+1)+": ", lists[i])
		c.Zones.Lists = append(c.Zones.Lists, places)
	}
	return err
}

// placesOf returns the distinct places of some distinct ids.
func (c *checker) placesOf(key, where string, ids []string) (places []int32, _ error) {
	if len(ids) == 0 {
		return nil, input.Errorf(key, "", "%swant at least one id", where)
	}
	seen, taken := map[string]bool{}, map[int32]bool{}
	for _, id := range ids {
		place, found := c.placeOf[id]
		switch {
		case !found:
			return nil, input.Errorf(key, "", "%s%s", where, c.unknown(id))
		case seen[id]:
			return nil, input.Errorf(key, "", "%sthe id %.40q is there twice, want it once", where, id)
		case !taken[place]:
			places = append(places, place)
		}
		seen[id], taken[place] = true, true
	}
	return places, nil
}
