package main

import "fmt"

// The routines of spec_zones.go.

// indexer is a machine that can follow a list of indices and report a place in it.
type indexer interface {
	// element returns pointer + stride × the unsigned index of a width at list + offset.
	// The result serves only as the pointer of a vector in memory.
	element(pointer scalar, stride, width int, list scalar, offset int) scalar
	// prefetch starts to bring memory into the cache. It never faults.
	prefetch(pointer scalar, offset int)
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

// grow keeps a zone's sums in registers. Hits are rare, so it tests a block of places
// at once, and looks at them one by one only if the block has any.
func (g *generator) grow(name string, width int, both bool) string {
	const parameters = "hits, cells []line, left, places []int32, classes []uint16, high, low []byte"
	return g.routine(fmt.Sprint(name, 8*width), parameters, func() {
		m := g.machine.(indexer)
		hits, cells, left := g.base("hits"), g.base("cells"), g.base("left")
		places, classes, high, low := g.base("places"), g.base("classes"), g.base("high"), g.base("low")
		sums, zero, count := g.zeroLine(), g.zero(), g.length("places")
		// overshoot has a positive lane if the sums after the block's i-th place are a hit.
		overshoot := func(sums []vector, i int) vector {
			limit := func(table scalar) vector { return g.broadcast(width, m.element(table, width, 2, classes, 2*i), 0) }
			beyond := g.apply(subtract, width, g.largest(width, sums), limit(high))
			if both {
				floor := limit(low)
				for _, sum := range sums {
					beyond = g.apply(maximum, width, beyond, g.apply(subtract, width, floor, sum))
				}
			}
			return beyond
		}
		longest := 8
		if g.parts() > 1 { // for want of registers
			longest = 3
		}
		for _, block := range []int{longest, 1} {
			g.repeat(count, block, func() {
				const ahead = 256 // places, whose lists are too long for any cache
				m.prefetch(places, 4*ahead)
				m.prefetch(classes, 2*ahead)
				// The block's own sums start from 0, so that it need not wait for those of the one before.
				grown := [][]vector{g.loadAll(m.element(cells, lineBytes, 4, places, 0), 0, g.parts())}
				for i := 1; i < block; i++ {
					cell := m.element(cells, lineBytes, 4, places, 4*i)
					var next []vector
					for part, sum := range grown[i-1] {
						next = append(next, g.apply(add, width, sum, g.memory(cell, part*g.vectorBytes())))
					}
					grown = append(grown, next)
				}
				most := zero
				for i, own := range grown {
					if i == block-1 {
						grown[i] = sums
					}
					for part, sum := range sums {
						g.binary(add, width, grown[i][part], own[part], sum)
					}
					most = g.apply(maximum, width, most, overshoot(grown[i], i))
				}
				g.ifAbove(width, most, zero, func() {
					for i, sums := range grown {
						g.ifAbove(width, overshoot(sums, i), zero, func() {
							remaining := g.copyScalar(count)
							g.advance(remaining, block-i)
							m.storeScalar(remaining, left)
							g.storeAll(sums, hits, 0)
							g.advance(left, 4)
							g.advance(hits, lineBytes)
						})
					}
				})
				g.advance(places, 4*block)
				g.advance(classes, 2*block)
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
