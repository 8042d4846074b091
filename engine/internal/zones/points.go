package zones

import "math"

// Point is a place on a plane, in space, or on the Earth as OnEarth gives it.
type Point [3]float64

// EarthRadius, in kilometres, is the one that SaTScan takes, so that zones agree with its own.
const EarthRadius = 6367

const radiansPerDegree = math.Pi / 180

// OnEarth returns the point in space at a longitude and a latitude in degrees. Distances
// between such points are chords, which have the order of arcs and ignore the date line.
func OnEarth(longitude, latitude float64) Point {
	// One place must have one point, however it is written.
	longitude = math.Remainder(longitude, 360)
	switch {
	case math.Abs(latitude) == 90:
		longitude = 0
	case longitude == -180:
		longitude = 180
	}
	sinLon, cosLon := math.Sincos(longitude * radiansPerDegree)
	sinLat, cosLat := math.Sincos(latitude * radiansPerDegree)
	return Point{EarthRadius * cosLat * cosLon, EarthRadius * cosLat * sinLon, EarthRadius * sinLat}
}

// Arc returns the distance over the Earth's surface that a chord spans.
func Arc(chord float64) float64 { return 2 * EarthRadius * math.Asin(min(1, chord/(2*EarthRadius))) }

// gauge measures distances from a centre, with those along an ellipse's major axis shrunk.
type gauge struct {
	centre          Point
	ratio, sin, cos float64
}

func newGauge(centre Point, ring *Ring) *gauge {
	sin, cos := math.Sincos(ring.Angle)
	return &gauge{centre, Shapes[ring.Shape].Ratio, sin, cos}
}

func (g *gauge) distance(p *Point) float64 {
	x, y, z := p[0]-g.centre[0], p[1]-g.centre[1], p[2]-g.centre[2]
	if g.ratio != 1 {
		x, y = (float64(x*g.cos)+float64(y*g.sin))/g.ratio, float64(y*g.cos)-float64(x*g.sin)
	}
	return math.Sqrt(float64(x*x) + float64(y*y) + float64(z*z))
}
