package main

import "fmt"

// The routines of spec_zones.go.

// indexer is a machine that can follow a list of indices and report a place in it.
type indexer interface {
	// element returns pointer + stride × the unsigned index of a width at list + offset.
	element(pointer scalar, stride, width int, list scalar, offset int) scalar
	// storeScalar writes the low 32 bits of s.
	storeScalar(s, pointer scalar)
}

func (g *generator) zoneRoutines() string {
	table := "[4]zoneRoutines{\n{},\n"
	for _, width := range []int{2, 4, 8} {
		table += fmt.Sprintf("{%s, %s},\n", g.grow("growHigh", width, false), g.grow("growBoth", width, true))
	}
	return table + "}"
}

// grow keeps a zone's sums in registers. A hit is rare, so its branch is predicted.
func (g *generator) grow(name string, width int, both bool) string {
	const parameters = "hits, cells []line, left, places []int32, classes []uint16, high, low []byte"
	return g.routine(fmt.Sprint(name, 8*width), parameters, func() {
		m := g.machine.(indexer)
		hits, cells, left := g.base("hits"), g.base("cells"), g.base("left")
		places, classes, high, low := g.base("places"), g.base("classes"), g.base("high"), g.base("low")
		sums, count := g.zeroLine(), g.length("places")
		limit := func(table scalar, i int) vector {
			return g.broadcast(width, m.element(table, width, 2, classes, 2*i), 0)
		}
		for _, step := range []int{4, 1} {
			g.repeat(count, step, func() {
				for i := range step {
					cell := m.element(cells, lineBytes, 4, places, 4*i)
					for part, sum := range sums {
						g.binary(add, width, sum, sum, g.memory(cell, part*g.vectorBytes()))
					}
					record := func() {
						remaining := g.copyScalar(count)
						g.advance(remaining, step-i)
						m.storeScalar(remaining, left)
						g.storeAll(sums, hits, 0)
						g.advance(left, 4)
						g.advance(hits, lineBytes)
					}
					if both {
						g.ifAbove(width, g.overshoot(width, sums, limit(high, i), limit(low, i)), g.zero(), record)
					} else {
						g.ifAbove(width, g.largest(width, sums), limit(high, i), record)
					}
				}
				g.advance(places, 4*step)
				g.advance(classes, 2*step)
			})
		}
		m.storeScalar(count, left)
	})
}

// largest returns the maximum of some vectors, lane by lane.
func (g *generator) largest(width int, vectors []vector) vector {
	best := vectors[0]
	for _, v := range vectors[1:] {
		best = g.apply(maximum, width, best, v)
	}
	return best
}

// overshoot returns a vector with a positive lane if any sum is above high or below low.
func (g *generator) overshoot(width int, sums []vector, high, low vector) vector {
	beyond := []vector{g.apply(subtract, width, g.largest(width, sums), high)}
	for _, sum := range sums {
		beyond = append(beyond, g.apply(subtract, width, low, sum))
	}
	return g.largest(width, beyond)
}
