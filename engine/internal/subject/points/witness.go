package points

import "math"

// witnesses is the law of a typical witness that S ≥ k.
type witnesses struct {
	k     int
	mean  float64 // E C
	kinds []witnessKind
	tails tailTable // of Y, for a corner's count
}

// witnessKind is one way of being locked.
type witnessKind struct {
	weight float64 // in proportion to the mean number
	walls  uint    // has a bit for each axis on which a wall is touched
	points int     // in the window; 0 for a corner, which may have more than k
}

// witnessesIn returns those above a level, for a field with the problem's law of Y.
func (p *Problem) witnessesIn(f *field, level int64) *witnesses {
	k, last, allAxes := int(level)+1, f.lastPosition(), uint(1)<<f.axes-1
	w := &witnesses{k: k, tails: p.tails}
	add := func(walls uint, n int) {
		kind := witnessKind{p.weight(n), walls, n}
		if walls == allAxes {
			kind.weight, kind.points = p.tails.from(k), 0
		}
		free := 0
		for axis := range f.axes {
			switch {
			case walls>>axis&1 == 0:
				kind.weight, free = kind.weight*last[axis], free+1
			case f.round && last[axis] > 0: // either wall will do
				kind.weight *= 2
			}
		}
		kind.weight *= f.lockingDensity(float64(n), free)
		w.add(kind)
	}
	for walls := range allAxes + 1 {
		if f.hasWalls(walls) {
			add(walls, k)
		}
	}
	if f.round {
		add(0, k+1)
	}
	return w
}

func (w *witnesses) add(kind witnessKind) {
	if kind.weight > 0 {
		w.kinds, w.mean = append(w.kinds, kind), w.mean+kind.weight/w.tails.from(0)
	}
}

// lockingDensity returns how densely n points in a window lock it, on so many free axes.
func (f *field) lockingDensity(n float64, free int) float64 {
	if f.round {
		// At a rate λ, circles of radius r about the points cross a line 4rλ times per
		// length, and each other 4πr²λ² times per area.
		return [...]float64{1, 8 * n / math.Pi, 16 * n * (n - 1) / math.Pi}[free]
	}
	// The least of n uniform coordinates has density n at the low face.
	return [...]float64{1, n, n * n, n * n * n}[free]
}

func (w *witnesses) pickKind(uniform float64) witnessKind {
	rest := float64(float64(uniform*w.mean) * w.tails.from(0))
	for _, kind := range w.kinds {
		if rest -= kind.weight; rest < 0 {
			return kind
		}
	}
	return w.kinds[len(w.kinds)-1]
}

// aroundWitness draws the field as it is around a typical witness.
func (p *pattern) aroundWitness(w *witnesses) {
	window, last, kind := p.window(), p.lastPosition(), w.pickKind(p.uniform())
	origin, n := p.inBox(&Point{}, &last), kind.points
	if n == 0 {
		n = w.tails.pick(w.k, p.uniform())
	}
	for axis := range p.axes {
		if kind.walls>>axis&1 == 1 {
			origin[axis] = last[axis]
			if p.round && p.uniform() < 0.5 {
				origin[axis] = 0
			}
		}
	}
	if p.round {
		p.addRim(&origin, kind.walls)
	}
	p.fill(&window, &origin, n-len(p.points))
	for axis := range p.axes {
		if !p.round && kind.walls>>axis&1 == 0 {
			p.points[int(p.uniform()*float64(n))][axis] = origin[axis]
		}
	}
	p.surround(&window, &origin, p.total.beside(p.share(window), n))
}

// addRim adds the points that lock a disc, beside the walls.
func (p *pattern) addRim(origin *Point, walls uint) {
	// Crossings are likelier the more squarely two curves meet, which makes this cosine uniform.
	cos := p.signed()
	sin := math.Copysign(math.Sqrt(1-float64(cos*cos)), p.signed())
	switch walls {
	case 0b01:
		p.addOnRim(origin, cos, sin)
	case 0b10:
		p.addOnRim(origin, sin, cos)
	case 0b00:
		x, y := p.direction()
		p.addOnRim(origin, x, y)
		p.addOnRim(origin, float64(x*cos)-float64(y*sin), float64(x*sin)+float64(y*cos))
	}
}

// addOnRim adds the point of a disc's rim that lies in a direction from its centre.
func (p *pattern) addOnRim(origin *Point, x, y float64) {
	p.points = append(p.points, Point{origin[0] + float64((1+x)/2), origin[1] + float64((1+y)/2)})
}

// direction returns a uniform unit vector.
func (p *pattern) direction() (x, y float64) {
	for {
		x, y = p.signed(), p.signed()
		if norm := math.Sqrt(squaredNorm(x, y)); 0 < norm && norm <= 1 {
			return x / norm, y / norm
		}
	}
}
