package exact

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// Line returns the chance that some window of m cells exceeds the level on a line
// of m to 3m cells, and that none does. It is the recursion of Karwe and Naus (1997),
// run forwards.
//
// The line is folded into rows of m cells and read by columns, so that a window
// is the end of one row and the start of the next. For each two rows it is enough
// to know v, the lower one's sum so far, and u, the largest that a window has so
// far. A column (a, b) makes them v + b and max(u + a, v + b).
func (c Count) Line(ctx context.Context, m, cells int, limits Limits) (sf, cdf float64, err error) {
	const mostStates = 1 << 23
	f := folded{Count: c, size: len(c.Above), lowerSize: 1}
	if cells > 2*m {
		f.lowerSize = f.size
	}
	states := math.Pow(float64(f.size*f.lowerSize), 2)
	if states > mostStates || states*float64(cells)*(1+float64(min(len(c.Mass), f.size/2))/2) > limits.Work {
		return 0, 0, ErrTooLarge
	}
	f.mass, f.next = make([]float64, int(states)), make([]float64, int(states))
	f.mass[0] = 1
	for column := range m {
		for row := 0; row*m+column < cells; row++ {
			if err := ctx.Err(); err != nil {
				return 0, 0, err
			}
			f.add(row)
		}
	}
	return min(1, f.exceeded), floats.SumCompensated(f.mass), nil
}

// folded is the joint law of u and v for the upper two rows and, if there are three, the lower two.
type folded struct {
	Count
	size, lowerSize int
	mass, next      []float64
	exceeded        float64
}

func (f *folded) index(u1, v1, u2, v2 int) int {
	return ((u1*f.size+v1)*f.lowerSize+u2)*f.lowerSize + v2
}

// add takes in a row's next cell.
func (f *folded) add(row int) {
	clear(f.next)
	exit, level, lower := 0.0, f.Level(), min(1, f.lowerSize-1)
	for u1 := range f.size {
		for v1 := range u1 + 1 {
			for u2 := v1 * lower; u2 < f.lowerSize; u2++ {
				for v2 := range u2 + 1 {
					mass := f.mass[f.index(u1, v1, u2, v2)]
					if mass == 0 {
						continue
					}
					room := level - [3]int{u1, max(v1, u2), v2}[row]
					exit += float64(mass * f.Above[room])
					for x, chance := range f.upTo(room) {
						var to int
						switch row {
						case 0:
							to = f.index(u1+x, v1, u2, v2)
						case 1:
							to = f.index(max(u1, v1+x), v1+x, u2+x*lower, v2)
						default:
							to = f.index(u1, v1, max(u2, v2+x), v2+x)
						}
						f.next[to] += float64(mass * chance)
					}
				}
			}
		}
	}
	f.mass, f.next, f.exceeded = f.next, f.mass, f.exceeded+exit
}
