package main

import "fmt"

// The routines of spec_mesh.go.

func (g *generator) meshRoutines() string {
	table, pick := "[4]meshRoutines{\n{},\n", g.pick()
	for _, width := range []int{2, 4, 8} {
		table += fmt.Sprintf("{%s, %s, %s, %s},\n", g.scatter(width), pick, g.peaks(width), g.powers(width))
	}
	return table + "}"
}

func (g *generator) scatter(width int) string {
	return g.routine(fmt.Sprint("scatter", 8*width), "dst, src, bias []line, offsets []int32", func() {
		src, bias := g.base("src"), g.loadAll(g.base("bias"), 0, g.parts())
		g.eachTap("offsets", g.base("dst"), func(place scalar) {
			for part, constant := range bias {
				at := part * g.vectorBytes()
				sum := g.apply(add, width, constant, g.memory(src, at))
				g.store(g.apply(add, width, sum, g.memory(place, at)), place, at)
			}
			g.advance(src, lineBytes)
		})
	})
}

func (g *generator) pick() string {
	return g.routine("pick", "dst, src []line, offsets []int32", func() {
		dst := g.base("dst")
		g.eachTap("offsets", g.base("src"), func(place scalar) {
			g.storeAll(g.loadAll(place, 0, g.parts()), dst, 0)
			g.advance(dst, lineBytes)
		})
	})
}

func (g *generator) peaks(width int) string {
	return g.routine(fmt.Sprint("peaks", 8*width), "peaks, src, seconds []line, shifts []int32", func() {
		peaks := g.base("peaks")
		g.eachTap("shifts", g.base("seconds"), func(partner scalar) {
			src, best := g.base("src"), g.loadAll(peaks, 0, g.parts())
			g.repeat(g.length("src"), 1, func() {
				for part, own := range g.loadAll(src, 0, g.parts()) {
					g.binary(maximum, width, best[part], best[part], g.apply(add, width, own, g.memory(partner, part*g.vectorBytes())))
				}
				g.advance(src, lineBytes)
				g.advance(partner, lineBytes)
			})
			g.storeAll(best, peaks, 0)
			g.advance(peaks, lineBytes)
		})
	})
}

// The lines of powerParams.
const (
	powerLowest = iota
	powerRate
	powerMinusOne
	powerSeries
	powerSeriesEnd = powerSeries + 5
)

// powers follows kernels.Power step by step, one vector of 32-bit lanes at a time.
func (g *generator) powers(width int) string {
	if width == 8 {
		return "nil"
	}
	return g.routine(fmt.Sprint("powers", 8*width), "sums, src, peaks, params []line, shares []float32", func() {
		for at := 0; at < lineBytes*4/width; at += g.vectorBytes() {
			src, params, shares := g.base("src"), g.base("params"), g.base("shares")
			var param [powerSeriesEnd]vector
			for line := range param {
				param[line] = g.load(params, line*lineBytes)
			}
			sum, peak := g.zero(), g.load(g.base("peaks"), at)
			g.repeat(g.length("shares"), 1, func() {
				var value vector
				if width == 2 {
					value = g.widen(width, src, at/2)
				} else {
					value = g.load(src, at)
				}
				below := g.apply(maximum, 4, g.apply(subtract, 4, value, peak), param[powerLowest])
				x := g.apply(multiplyFloat, 4, g.unary(toFloat, below, 0), param[powerRate])
				whole := g.unary(roundToInt, x, 0)
				rest := g.multiplyAdd(g.unary(toFloat, whole, 0), param[powerMinusOne], x)
				series := g.copyOf(param[powerSeriesEnd-1])
				for term := powerSeriesEnd - 2; term >= powerSeries; term-- {
					series = g.multiplyAdd(series, rest, param[term])
				}
				power := g.apply(add, 4, series, g.unary(shiftLeft, whole, 23))
				g.binary(addFloat, 4, sum, sum, g.apply(multiplyFloat, 4, power, g.broadcast(4, shares, 0)))
				g.advance(src, lineBytes)
				g.advance(shares, 4)
			})
			g.store(sum, g.base("sums"), at)
		}
	})
}
