package kernels

// Cost estimates the work of one replicate, in nanoseconds of one vector core,
// when a Rejection looks at so many candidates for each. It is a formula and not
// a timing, so that choices made from it are the same on every machine.
func (p *Plan) Cost(candidates float64) float64 {
	if p.Custom != nil {
		return p.Custom.Cost
	}
	cells := float64(p.Field.Cells())
	if p.Sparse != nil {
		perEvent := 30 + 1.5*float64(p.Reach())/p.Sparse.GapScale // each looks back over those within reach
		return 50 + cells*(perEvent/p.Sparse.GapScale+40/float64(p.Sparse.Stretch))
	}
	bytes, passes := float64(p.LaneBytes), float64(p.Window.Cost())
	if p.Importance != nil {
		passes += float64(len(p.Levels))
	}
	rows := float64(p.Field[0] * p.Field[1])
	cost := 5 + bytes*rows/2 + cells*(p.Cells.cost()+0.03*bytes) + float64(p.Positions().Cells())*bytes*0.006*passes
	if p.Patch != nil {
		cost += 50
		for _, group := range p.Patch.Groups {
			n := float64(len(group.Cells))
			cost += n*p.plantingCost() + candidates*(2*bytes+n*(group.Sampler.cost()+0.01*bytes))
		}
	}
	return cost
}

// plantingCost is that of moving a cell into the field. The lanes that share the middle place move together.
func (p *Plan) plantingCost() float64 {
	if p.Patch.Skipped == (Shape{}) {
		return 1
	}
	inMiddle, placing := 1.0, p.Placing()
	for axis, choices := range placing.Choices {
		inMiddle *= float64(1+max(0, placing.Skipped[axis])) / float64(choices)
	}
	return 1 - inMiddle + 0.05*float64(p.LaneBytes)
}

func (s *Sampler) cost() float64 {
	switch {
	case s.Ladder != nil:
		return 0.05 + 0.012*float64(len(s.Ladder.Rungs))
	case s.Digits != nil:
		return 0.8 * float64(len(s.Digits))
	}
	return 0.4
}
