package points

import "math"

// splitForDisc is splitForBox for a disc.
func splitForDisc(b block, points, buffer []Point) (fringe []Point, core int) {
	halfX, halfY := (b.high[0]-b.low[0])/2, (b.high[1]-b.low[1])/2
	middleX, middleY := b.low[0]+halfX+0.5, b.low[1]+halfY+0.5
	kept := 0
	for i := range points {
		x, y := math.Abs(points[i][0]-middleX), math.Abs(points[i][1]-middleY)
		gapX, gapY := x-halfX, y-halfY // which count where they are positive
		inNone := math.Float64bits(1-squaredNorm(gapX+math.Abs(gapX), gapY+math.Abs(gapY))) >> 63
		notInAll := math.Float64bits(0.25-squaredNorm(x+halfX, y+halfY)) >> 63
		buffer[kept] = points[i]
		kept += int(notInAll &^ inNone)
		core += int(notInAll ^ 1)
	}
	return buffer[:kept], core
}

func (s *scanner) tryDiscs(b block, fringe []Point, core int) {
	// The points i and j, unless negative, are on the rim whatever rounding says.
	try := func(at Point, i, j int) {
		count, touched := core, 0
		for k, p := range fringe {
			if k == i || k == j {
				count, touched = count+1, touched+1
			} else if squaredNorm(p[0]-0.5-at[0], p[1]-0.5-at[1]) <= 0.25 {
				count++
			}
		}
		s.record(count, touched)
	}
	within := func(at Point, axis int) bool { return b.low[axis] <= at[axis] && at[axis] < b.high[axis] }
	var storage [2][2]float64
	walls := [2][]float64{storage[0][:0], storage[1][:0]}
	for axis := range walls {
		if s.isWall(axis, b.low[axis]) {
			walls[axis] = append(walls[axis], b.low[axis])
		}
		if b.high[axis] > b.low[axis] && s.isWall(axis, b.high[axis]) {
			walls[axis] = append(walls[axis], b.high[axis])
		}
	}
	for _, x := range walls[0] {
		for _, y := range walls[1] {
			try(Point{x, y}, -1, -1)
		}
	}
	for i, p := range fringe {
		p = Point{p[0] - 0.5, p[1] - 0.5} // the position that is centred on it
		if !s.counting && s.need == 1 && within(p, 0) && within(p, 1) {
			s.record(1, 0) // a lone point need not lock anything
		}
		for axis, ends := range walls {
			for _, wall := range ends {
				if square := 0.25 - squaredNorm(p[axis]-wall, 0); square >= 0 {
					for _, sign := range [2]float64{-1, 1} {
						var at Point
						at[axis], at[1-axis] = wall, p[1-axis]+float64(sign*math.Sqrt(square))
						if within(at, 1-axis) {
							try(at, i, -1)
						}
					}
				}
			}
		}
		for j, q := range fringe[:i] {
			x, y := (q[0]-fringe[i][0])/2, (q[1]-fringe[i][1])/2
			if square := squaredNorm(x, y); 0 < square && square <= 0.25 {
				for _, sign := range [2]float64{-1, 1} {
					aside := sign * math.Sqrt(0.25/square-1)
					if at := (Point{p[0] + x - float64(aside*y), p[1] + y + float64(aside*x)}); within(at, 0) && within(at, 1) {
						try(at, i, j)
					}
				}
			}
		}
	}
}
