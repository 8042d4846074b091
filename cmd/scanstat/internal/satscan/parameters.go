// Package satscan turns SaTScan's parameter and data files into a request, and writes results as it does.
package satscan

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// parameters are the settings of a .prm file. Reading one marks it as understood, and keeps the first fault.
type parameters struct {
	settings []*setting // in the file's order
	byKey    map[string]*setting
	err      error
}

type setting struct {
	key, value string
	line       int
	understood bool
}

func parseParameters(text string) (*parameters, error) {
	p := &parameters{byKey: map[string]*setting{}}
	for i, line := range strings.Split(text, "\n") {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == ';' || line[0] == '[' {
			continue
		}
		key, value, found := strings.Cut(line, "=")
		if !found {
			return nil, fmt.Errorf("line %d is %.40q, want Key=value, a [section] or a ;comment", i+1, line)
		}
		s := &setting{key: strings.TrimSpace(key), value: strings.TrimSpace(value), line: i + 1}
		switch earlier := p.byKey[strings.ToLower(s.key)]; {
		case earlier == nil:
			p.settings, p.byKey[strings.ToLower(s.key)] = append(p.settings, s), s
		case earlier.value != s.value:
			return nil, s.errorf("line %d gives it another value", earlier.line)
		}
	}
	return p, nil
}

func (s *setting) errorf(rule string, args ...any) error {
	return fmt.Errorf("line %d, %.60s=%.60s: %s", s.line, s.key, s.value, fmt.Sprintf(rule, args...))
}

// fail records a fault of a key, unless there has been one.
func (p *parameters) fail(key, rule string, args ...any) {
	if s := p.byKey[strings.ToLower(key)]; p.err == nil && s != nil {
		p.err = s.errorf(rule, args...)
	} else if p.err == nil {
		p.err = fmt.Errorf("%s is missing: %s", key, fmt.Sprintf(rule, args...))
	}
}

// text returns a value, or the default if there is none.
func (p *parameters) text(key, otherwise string) string {
	s := p.byKey[strings.ToLower(key)]
	if s == nil {
		return otherwise
	}
	s.understood = true
	if s.value == "" {
		return otherwise
	}
	return s.value
}

func isOff(value string) bool {
	return slices.Contains([]string{"", "n", "no", "0"}, strings.ToLower(value))
}

func (p *parameters) flag(key string, otherwise bool) bool {
	value := strings.ToLower(p.text(key, map[bool]string{true: "y"}[otherwise]))
	if !isOff(value) && !slices.Contains([]string{"y", "yes", "1"}, value) {
		p.fail(key, "want y or n")
	}
	return !isOff(value)
}

func (p *parameters) number(key string, otherwise float64) float64 {
	const largest = 1e9
	x, err := strconv.ParseFloat(p.text(key, fmt.Sprint(otherwise)), 64)
	if err != nil || !(0 <= x && x <= largest) {
		p.fail(key, "want a number from 0 to %g", largest)
		return otherwise
	}
	return x
}

func (p *parameters) whole(key string, otherwise int) int {
	x := p.number(key, float64(otherwise))
	if x != math.Trunc(x) {
		p.fail(key, "want a whole number")
	}
	return int(x)
}

// choice returns what a key's code stands for.
func choice[T any](p *parameters, key string, otherwise int, meanings map[int]T, offered string) T {
	meaning, known := meanings[p.whole(key, otherwise)]
	if !known {
		p.fail(key, "scanstat has only %s", offered)
	}
	return meaning
}
