package main

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"
)

func setSwitch(target *bool, text string) (err error) {
	if *target, err = strconv.ParseBool(text); err != nil {
		return errors.New("want true, false or no value")
	}
	return nil
}

func setNumber(target **float64, text string) error {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return errors.New("want a finite number, such as 0.05")
	}
	*target = &x
	return nil
}

func appendNumbers(list *[]float64, text string) error {
	for part := range strings.SplitSeq(text, ",") {
		var x *float64
		if setNumber(&x, part) != nil {
			return errors.New("want numbers with commas between them, such as 0.05,0.01")
		}
		*list = append(*list, *x)
	}
	return nil
}

func setWhole[T int | int64](target **T, text string) error {
	var x *float64
	if setNumber(&x, text) != nil || *x != math.Trunc(*x) {
		return errors.New("want a whole number, such as 1000 or 1e6")
	}
	if math.Abs(*x) >= 1<<53 || float64(T(*x)) != *x {
		return errors.New("want a whole number below 2^53")
	}
	*target = new(T(*x))
	return nil
}

func setSeconds(target **float64, text string) error {
	if duration, err := time.ParseDuration(text); err == nil {
		*target = new(duration.Seconds())
	} else if setNumber(target, text) != nil {
		return errors.New("want a time such as 30s, 5m or 1h30m")
	}
	return nil
}
