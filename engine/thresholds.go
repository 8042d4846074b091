package engine

import (
	"encoding/json"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/problem"
)

// ParseThresholds reads numbers and inclusive ranges, such as
// "3,5,59:67,50:58:0.5". A range is FROM:TO or FROM:TO:STEP, with a step of 1 by default.
func ParseThresholds(text string) (Thresholds, error) {
	if len(text) > input.MaxSpelling {
		return nil, input.OverlongSpelling("at")
	}
	var thresholds Thresholds
	for part := range strings.SplitSeq(text, ",") {
		numbers, ok := input.Numbers(part, ":")
		if !ok || len(numbers) > 3 {
			return nil, input.Errorf("at", text, "want numbers and ranges, such as 3,5,59:67,50:58:0.5")
		}
		from, to, step := numbers[0], numbers[0], 1.0
		if len(numbers) > 1 {
			to = numbers[1]
		}
		if len(numbers) > 2 {
			step = numbers[2]
		}
		if from > to || step <= 0 {
			return nil, input.Errorf("at", text, "a range is FROM:TO or FROM:TO:STEP, with FROM ≤ TO and STEP > 0")
		}
		if thresholds, ok = appendThresholdRange(thresholds, from, to, step); !ok {
			return nil, input.Errorf("at", text, "at most %d thresholds are supported", problem.MaxThresholds)
		}
	}
	return thresholds, nil
}

// appendThresholdRange reports false if the list would grow too long. It steps in
// exact decimals, so that 0:0.3:0.1 ends on 0.3 and not on 0.30000000000000004.
func appendThresholdRange(list Thresholds, from, to, step float64) (Thresholds, bool) {
	decimal := func(x float64) *big.Rat {
		exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
		return exact
	}
	next, last, stride := decimal(from), decimal(to), decimal(step)
	steps := new(big.Rat).Sub(last, next)
	if steps.Quo(steps, stride).Cmp(big.NewRat(int64(problem.MaxThresholds-len(list)), 1)) >= 0 {
		return nil, false
	}
	for ; next.Cmp(last) <= 0; next.Add(next, stride) {
		t, _ := next.Float64()
		list = append(list, t)
	}
	return list, true
}

// UnmarshalJSON reads a number, a list of numbers, or a string that [ParseThresholds] accepts.
func (t *Thresholds) UnmarshalJSON(data []byte) (err error) {
	var text string
	switch {
	case isJSONNull(data):
	case json.Unmarshal(data, &text) == nil:
		*t, err = ParseThresholds(text)
	case strings.Count(string(data), ",") >= problem.MaxThresholds:
		err = fmt.Errorf("at most %d thresholds are supported", problem.MaxThresholds)
	default:
		*t, err = unmarshalNumberList(data)
	}
	return err
}
