package engine

import (
	"context"
	"fmt"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// Run calls the function that Request.Command names.
func Run(ctx context.Context, r Request) (_ Result, err error) {
	defer recoverInto(&err)
	switch {
	case r.Command == "merge":
		return merge(ctx, r)
	case r.hasFunction() && r.Function == nil:
		return pullBatch(ctx, r)
	case r.Shard != "" || r.Plan || len(r.Parts) > 0:
		return runInParts(ctx, r)
	}
	return dispatch(ctx, r)
}

func dispatch(ctx context.Context, r Request) (Result, error) {
	switch r.Command {
	case "dist":
		return asResult(Dist(ctx, r))
	case "critical":
		return asResult(Critical(ctx, r))
	case "test":
		return asResult(Test(ctx, r))
	case "power":
		return asResult(Power(ctx, r))
	case "sample":
		return asResult(Sample(ctx, r))
	case "window":
		return asResult(DescribeWindow(ctx, r))
	case "sums":
		return asResult(WindowSums(ctx, r))
	case "bench":
		return asResult(Bench(ctx, r))
	case "info":
		if _, err := r.given("info"); err != nil {
			return nil, err
		}
		return Info(), nil
	case "schema":
		if _, err := r.given("schema"); err != nil {
			return nil, err
		}
		return Schema(), nil
	}
	return nil, input.Errorf("command", r.Command, "want one of dist, critical, test, power, sample, window, sums, merge, bench, info, schema")
}

// asResult keeps a nil pointer from becoming a Result that is not nil.
func asResult[T any, P interface {
	*T
	Result
}](result P, err error) (Result, error) {
	if result == nil {
		return nil, err
	}
	return result, err
}

// recoverInto, deferred, keeps a fault of ours from ending the host.
func recoverInto(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error: %v", cause)
	}
}
