package command

import (
	"context"

	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/store"
	"github.com/scanstat/scanstat/engine/internal/subject"
)

// Sampled is what sample has drawn.
type Sampled struct {
	Report
	*subject.Drawn
}

// Sample returns draws of S, or one field.
func Sample(ctx context.Context, p *problem.Problem, work *store.Work) (*Sampled, error) {
	return answer(ctx, p, work, (*run).sample)
}

func (r *run) sample(ctx context.Context) (*Sampled, error) {
	drawn, err := r.subject.(subject.Drawable).Draw(ctx, r.Session, r.problem.Draws)
	if err != nil {
		return nil, err
	}
	for i, value := range drawn.Values {
		drawn.Values[i] = r.reported(value)
	}
	return &Sampled{Drawn: drawn}, nil
}
