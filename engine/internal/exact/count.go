package exact

// MaxLevel is the highest level of a Count, whose sums take its square in work.
const MaxLevel = 2000

// Count is a law on 0, 1, … as far as it bears on exceeding one level.
type Count struct {
	Mass  []float64 // P(X = x), up to the level or the greatest value
	Above []float64 // P(X > x), up to the level
}

// NewCount returns the law with the given values, which are not negative, for a level up to MaxLevel.
func NewCount(values []int64, chances []float64, level int) Count {
	c := Count{Above: make([]float64, level+1)}
	for i, x := range values {
		if x > int64(level) {
			c.Above[level] += chances[i]
			continue
		}
		c.Mass = append(c.Mass, make([]float64, max(0, int(x)+1-len(c.Mass)))...)
		c.Mass[x] += chances[i]
	}
	for x := level; x > 0; x-- {
		c.Above[x-1] = c.Above[x] + c.At(x)
	}
	return c
}

// Level returns the highest value that the law tells apart.
func (c Count) Level() int { return len(c.Above) - 1 }

// Tail returns the chance of exceeding the level.
func (c Count) Tail() float64 { return c.Above[c.Level()] }

// At returns P(X = x) for an x up to the level.
func (c Count) At(x int) float64 {
	if x < 0 || x >= len(c.Mass) {
		return 0
	}
	return c.Mass[x]
}

// upTo returns the masses of 0 to x.
func (c Count) upTo(x int) []float64 { return c.Mass[:min(x+1, len(c.Mass))] }

// plus returns the law of the sum of two independent counts.
func (c Count) plus(other Count) Count {
	sum := Count{make([]float64, max(0, min(len(c.Above), len(c.Mass)+len(other.Mass)-1))), make([]float64, len(c.Above))}
	for total := range sum.Above {
		mass, above := 0.0, c.Above[total]
		for x, chance := range c.upTo(total) {
			mass += float64(chance * other.At(total-x))
			above += float64(chance * other.Above[total-x])
		}
		sum.Above[total] = above
		if total < len(sum.Mass) {
			sum.Mass[total] = mass
		}
	}
	return sum
}

// Times returns the law of the sum of n independent copies.
func (c Count) Times(n int) Count {
	sum := Count{[]float64{1}, make([]float64, len(c.Above))}
	for ; n > 0; n /= 2 {
		if n%2 == 1 {
			sum = sum.plus(c)
		}
		if n > 1 {
			c = c.plus(c)
		}
	}
	return sum
}

// BothExceed returns the chance that two windows of a size both exceed the level, when they share some cells.
func (c Count) BothExceed(size, shared int) float64 {
	common, own := c.Times(shared), c.Times(size-shared)
	both := common.Tail()
	for x, chance := range common.Mass {
		both += float64(chance * own.Above[c.Level()-x] * own.Above[c.Level()-x])
	}
	return both
}
