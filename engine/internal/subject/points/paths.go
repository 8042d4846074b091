package points

import "math/big"

// pathCounter counts the orders in which paths can take their steps without meeting.
type pathCounter struct {
	factorials       []big.Int
	binomials        map[[2]int]*big.Int
	matrix           [][]big.Int
	result, a, b, by big.Int
}

func newPathCounter(highest, paths int) *pathCounter {
	c := &pathCounter{factorials: make([]big.Int, highest+1), binomials: map[[2]int]*big.Int{}, matrix: make([][]big.Int, paths)}
	c.factorials[0].SetInt64(1)
	for n := 1; n <= highest; n++ {
		c.factorials[n].Mul(&c.factorials[n-1], big.NewInt(int64(n)))
	}
	for i := range c.matrix {
		c.matrix[i] = make([]big.Int, paths)
	}
	return c
}

func (c *pathCounter) binomial(n, k int) *big.Int {
	value := c.binomials[[2]int{n, k}]
	if value == nil {
		value = new(big.Int).Binomial(int64(n), int64(k))
		c.binomials[[2]int{n, k}] = value
	}
	return value
}

// orders returns steps! × det[1 / (end_j − start_i)!], where path i runs from
// ends[2i] − i × drop to ends[2i+1] − i × drop. The result is good until the next call.
func (c *pathCounter) orders(ends []int, drop int) *big.Int {
	paths := len(ends) / 2
	lowest := ends[2*paths-2] - (paths-1)*drop
	height := func(index int) int { return ends[index] - index/2*drop - lowest }
	// Scaling rows by 1/start! and columns by end! makes the entries binomial coefficients.
	steps, m := 0, c.matrix
	c.by.SetInt64(1)
	for i := range paths {
		start, end := height(2*i), height(2*i+1)
		steps += end - start
		c.by.Set(c.a.Mul(&c.by, c.b.Mul(c.binomial(end, start), &c.factorials[end-start])))
		for j := range paths {
			m[i][j].Set(c.binomial(height(2*j+1), start))
		}
	}
	// Bareiss's elimination. Each pivot counts the orders of the first few paths, so none is 0.
	for p := range paths - 1 {
		for i := p + 1; i < paths; i++ {
			for j := p + 1; j < paths; j++ {
				c.a.Sub(c.a.Mul(&m[i][j], &m[p][p]), c.b.Mul(&m[i][p], &m[p][j]))
				if p == 0 {
					m[i][j].Set(&c.a)
				} else {
					m[i][j].QuoRem(&c.a, &m[p-1][p-1], &c.b)
				}
			}
		}
	}
	c.result.QuoRem(c.a.Mul(&m[paths-1][paths-1], &c.factorials[steps]), &c.by, &c.b)
	return &c.result
}
