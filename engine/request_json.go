package engine

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/store"
)

// ParseRequest reads a [Request] from one JSON object. An unknown or repeated
// key, a value of the wrong type, or anything after the object is an
// [*InputError]. A key whose value is null counts as omitted.
//
// Beyond the types of Request, "region" may be a number or a list of numbers,
// "at" and "alpha" a single number, and a whole number may be written as 1e6.
// A list of spellings under "window" is the same as under "windows".
func ParseRequest(data []byte) (Request, error) {
	if len(data) > store.MaxBytes {
		return Request{}, input.Errorf("request", "", "its JSON may hold at most 1 GiB")
	}
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	decoder := json.NewDecoder(bytes.NewReader(data))
	if opening, err := decoder.Token(); err != nil || opening != json.Delim('{') {
		return Request{}, input.Errorf("request", "", `want a JSON object, such as {"command": "info"}`)
	}
	var request Request
	seen := map[string]bool{}
	for decoder.More() {
		token, err := decoder.Token()
		key, isKey := token.(string)
		var value json.RawMessage
		if err != nil || !isKey || decoder.Decode(&value) != nil {
			return Request{}, requestSyntaxError(data)
		}
		if seen[key] {
			return Request{}, input.Errorf(key, "", "the key appears twice, want it once")
		}
		seen[key] = true
		if err := request.setJSONField(key, value); err != nil {
			return Request{}, err
		}
	}
	if _, err := decoder.Token(); err != nil {
		return Request{}, requestSyntaxError(data)
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return Request{}, input.Errorf("request", "", "want one JSON object and nothing after it")
	}
	return request, nil
}

// requestSyntaxError parses data again, because a Decoder's offsets leave out the tokens it has returned.
func requestSyntaxError(data []byte) error {
	var syntax *json.SyntaxError
	if !errors.As(json.Unmarshal(data, &struct{}{}), &syntax) {
		return input.Errorf("request", "", "want valid JSON")
	}
	line := 1 + bytes.Count(data[:max(syntax.Offset-1, 0)], []byte("\n"))
	return input.Errorf("request", "", "want valid JSON, but line %d has %v", line, syntax)
}

// setJSONField finds the field by its tag, so a new field of Request needs nothing here.
func (r *Request) setJSONField(key string, value []byte) error {
	var keys []string
	for field, target := range reflect.ValueOf(r).Elem().Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		switch name {
		case "-", "":
		case key:
			return requestValueError(key, value, r.unmarshalField(target.Addr().Interface(), value))
		default:
			keys = append(keys, name)
		}
	}
	quoted := fmt.Sprintf("%.40q", key) // the message must stay one short line
	if key != "" && quoted == `"`+key+`"` {
		quoted = key
	}
	return input.Errorf(quoted, "", "unknown key, want one of %s", strings.Join(keys, ", "))
}

// requestValueError adds the key and the start of its value to the rule in err.
func requestValueError(key string, value []byte, err error) error {
	if complete := new(InputError); err == nil || errors.As(err, &complete) {
		return err
	}
	var text string
	if json.Unmarshal(value, &text) == nil {
		return input.Errorf(key, text, "%v, not a string", err)
	}
	return input.Errorf(key, strings.Join(strings.Fields(fmt.Sprintf("%.200s", value)), " "), "%v", err)
}

// unmarshalField decodes value into the field of r that target points to.
func (r *Request) unmarshalField(target any, value []byte) (err error) {
	if isJSONNull(value) {
		return nil
	}
	if target == &r.Region && !startsJSON(value, '"') {
		r.Region, err = unmarshalRegionSizes(value)
		return err
	}
	if target == &r.Windows || target == &r.Window && listsSpellings(value) {
		return r.unmarshalWindows(value)
	}
	rule := "want a value of another type"
	switch target := target.(type) {
	case json.Unmarshaler:
		return target.UnmarshalJSON(value)
	case *Areas:
		return target.unmarshal(value)
	case *[]Coordinate:
		return r.unmarshalCoordinates(value)
	case *[]float64:
		*target, err = unmarshalNumberList(value)
		return err
	case **int, **int64:
		value, rule = plainJSONInteger(value), "want a whole number below 2^63"
	case **float64:
		rule = "want a finite number"
	case *string:
		rule = "want a string"
	case *bool:
		rule = "want true or false"
	case *[]string:
		rule = "want a list of strings"
		var items []json.RawMessage
		err = json.Unmarshal(value, &items)
		for _, item := range items {
			if isJSONNull(item) {
				return errors.New(rule)
			}
		}
	}
	if err != nil || json.Unmarshal(value, target) != nil {
		return errors.New(rule)
	}
	return nil
}

// listsSpellings reports whether a value is a list that holds a string.
func listsSpellings(value []byte) bool {
	var items []json.RawMessage
	return bytes.ContainsRune(value, '"') && json.Unmarshal(value, &items) == nil &&
		slices.ContainsFunc(items, func(item json.RawMessage) bool { return startsJSON(item, '"') })
}

// unmarshalWindows also takes one spelling, which is how R writes a list of one.
func (r *Request) unmarshalWindows(value []byte) error {
	var items []json.RawMessage
	if startsJSON(value, '"') {
		items = append(items, value)
	} else if json.Unmarshal(value, &items) != nil {
		return errors.New(`want a list of windows, such as ["3x3", "circle:2"]`)
	}
	if len(items) > 0 && len(r.Windows) > 0 {
		return errors.New("give window or windows, not both")
	}
	for i, item := range items {
		var w Window
		if err := w.UnmarshalJSON(item); err != nil {
			return fmt.Errorf("in window %d, %w", i+1, err)
		}
		r.Windows = append(r.Windows, w)
	}
	return nil
}

// plainJSONInteger respells 1e6 and 5.0, which R and Python write for whole numbers.
func plainJSONInteger(value []byte) []byte {
	if x, ok := input.Number(string(value)); ok && x == math.Trunc(x) && bytes.ContainsAny(value, ".eE") {
		return strconv.AppendFloat(nil, x, 'f', 0, 64)
	}
	return value
}

func unmarshalRegionSizes(value []byte) (string, error) {
	sizes, err := unmarshalNumberList(value)
	if err != nil || len(sizes) > input.MaxSpelling { // each would take at least a byte of it
		return "", errors.New(`want a string such as "30x40", a number or a list of numbers`)
	}
	parts := make([]string, len(sizes))
	for i, size := range sizes {
		parts[i] = strconv.FormatFloat(size, 'f', -1, 64)
	}
	return strings.Join(parts, "x"), nil
}

// MarshalJSON writes the weights if there are any, and otherwise the spelling.
func (w Window) MarshalJSON() ([]byte, error) {
	if array.Array(w.Weights).IsZero() {
		return json.Marshal(w.Spec)
	}
	return w.Weights.MarshalJSON()
}

// UnmarshalJSON reads a spelling from a string, or weights from nested lists.
func (w *Window) UnmarshalJSON(data []byte) error {
	switch {
	case isJSONNull(data):
		return nil
	case startsJSON(data, '"'):
		*w = Window{}
		return json.Unmarshal(data, &w.Spec)
	case startsJSON(data, '['):
		*w = Window{}
		return w.Weights.unmarshal(data, false)
	}
	return errors.New(`want a string such as "11x12", or nested lists of weights`)
}
