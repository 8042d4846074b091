package engine

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/store"
)

// Batch is some fields of independent cells, for the caller's function. For each
// field in turn that returns OutputShape numbers in row-major order: the
// transformed cells or, with Request.Score, the score at each position of the window.
// A number may depend only on the cells in its own block or window, and in the same way everywhere.
type Batch struct {
	Header
	// Fields has a row of float64 for each field, which holds FieldShape cells in row-major order.
	Fields      Array `json:"fields"`
	FieldShape  []int `json:"field_shape"`
	OutputShape []int `json:"output_shape"`
	// Part is set by [Run], and is the Content of the one Part of the next request.
	Part string `json:"part"`
}

func (r *Request) hasFunction() bool { return r.Score || r.Transform != "" || r.Function != nil }

// batchFunction gives the caller's function its fields as a Batch.
func batchFunction(function func(*Batch) ([]float64, error), header func() Header) problem.Function {
	return func(fields array.Array, fieldShape, outputShape []int) ([]float64, error) {
		batch := &Batch{Header: header(), Fields: Array(fields), FieldShape: fieldShape, OutputShape: outputShape}
		batch.Command = "batch"
		return function(batch)
	}
}

// errNextBatch stops a replayed run at the first batch that the caller has not seen.
var errNextBatch = errors.New("the caller's function is needed")

// pullBatch replays the work in Parts, gives Output to the batch that it stopped
// at, and runs on to the next. So nothing is held between calls, and Go never calls the host.
func pullBatch(ctx context.Context, r Request) (_ Result, err error) {
	if r.Shard != "" || r.Plan || r.TimeLimit != nil {
		return nil, input.Errorf("request", "", "batches that the caller pulls cannot have a shard, a plan or a time limit")
	}
	if r.stored, err = store.Open(store.Sources{Parts: textsOf(r.Parts)}); err != nil {
		return nil, err
	}
	var output []float64
	given := array.Array(r.Output)
	if given.IsZero() != (len(r.Parts) == 0) {
		return nil, input.Errorf("output", "", "it goes together with the part of the batch that it was made from")
	}
	if !given.IsZero() {
		if output, err = given.Floats("output"); err != nil {
			return nil, err
		}
	}
	var next *Batch
	r.Parts, r.Output = nil, Array{}
	r.Function = func(batch *Batch) ([]float64, error) {
		if output == nil {
			next = batch
			return nil, errNextBatch
		}
		defer func() { output = nil }()
		return output, nil
	}
	result, err := dispatch(ctx, r)
	if !errors.Is(err, errNextBatch) {
		return result, err
	}
	text, err := json.Marshal(r.stored.Part(false))
	next.Part = string(text)
	return next, err
}
