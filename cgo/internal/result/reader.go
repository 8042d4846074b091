// Package result reads an engine.Result by the paths of its JSON, without
// writing that JSON. It finds fields by their tags, so a new one needs nothing here.
package result

import (
	"fmt"
	"math"
	"reflect"
	"runtime"
	"sync"
	"unsafe"

	"github.com/scanstat/scanstat/cgo/internal/handle"
)

// Reader lends out parts of a result. The memory is pinned, so that C may keep
// pointers to it until Close. It is safe for concurrent use.
type Reader struct {
	root node

	mutex  sync.Mutex
	pinner runtime.Pinner
	loans  map[loan]any // so that asking again takes no more memory; nil once closed
}

type loan struct {
	form, path string
	maxCells   int64
}

// Grid is an array in row-major order.
type Grid struct {
	Shape []int64
	Cells []float64
}

// NewReader reads result, which must not change.
func NewReader(result any) *Reader {
	return &Reader{root: newNode(reflect.ValueOf(result)), loans: map[loan]any{}}
}

// Close ends every loan.
func (r *Reader) Close() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.pinner.Unpin()
	r.loans = nil
}

// Number returns NaN for null, and 0 or 1 for a flag.
func (r *Reader) Number(path string) (float64, error) {
	n, err := r.root.find(path)
	switch {
	case err != nil:
		return 0, err
	case !n.value.IsValid():
		return math.NaN(), nil
	case isNumber(n.value):
		return toFloat(n.value), nil
	case n.value.Kind() != reflect.Bool:
		return 0, badPath(path, "want the path of a number")
	case n.value.Bool():
		return 1, nil
	}
	return 0, nil
}

// Length counts the items of a list.
func (r *Reader) Length(path string) (int, error) {
	n, err := r.root.find(path)
	length, isList := n.length()
	if err == nil && !isList {
		err = badPath(path, "want the path of a list")
	}
	return length, err
}

// Text lends a string that ends in NUL.
func (r *Reader) Text(path string) (*byte, error) {
	return lend(r, loan{form: "text", path: path}, func(n node) (*byte, error) {
		if n.value.Kind() != reflect.String {
			return nil, badPath(path, "want the path of a string")
		}
		return r.pinText([]byte(n.value.String())), nil
	})
}

// JSON lends JSON that ends in NUL. Unless maxCells is negative, an array of
// more numbers than that is written as {"array": PATH}.
func (r *Reader) JSON(path string, maxCells int64) (*byte, error) {
	return lend(r, loan{"json", path, maxCells}, func(n node) (*byte, error) {
		writer := jsonWriter{maxCells: maxCells}
		writer.write(n, path)
		if writer.err != nil {
			return nil, fmt.Errorf("cannot write the result as JSON: %s", writer.err.Error())
		}
		return r.pinText(writer.Bytes()), nil
	})
}

// Grid lends a grid or a list of numbers. Only integers are copied.
func (r *Reader) Grid(path string) (Grid, error) {
	return lend(r, loan{form: "grid", path: path}, func(n node) (grid Grid, err error) {
		count, isArray := n.numberCount()
		if !isArray {
			return grid, badPath(path, "want the path of a list or grid of numbers")
		}
		shape, cells, isGrid := n.grid()
		if !isGrid {
			shape, cells = []int{count}, toFloats(n.value)
		}
		grid.Cells = cells
		for _, size := range shape {
			grid.Shape = append(grid.Shape, int64(size))
		}
		r.pinner.Pin(&grid.Shape[0])
		if count > 0 {
			r.pinner.Pin(&cells[0])
		}
		return grid, nil
	})
}

func toFloats(list reflect.Value) []float64 {
	if floats := reflect.TypeFor[[]float64](); list.CanConvert(floats) {
		return list.Convert(floats).Interface().([]float64)
	}
	floats := make([]float64, list.Len())
	for i := range floats {
		floats[i] = toFloat(list.Index(i))
	}
	return floats
}

func lend[T any](r *Reader, key loan, prepare func(node) (T, error)) (lent T, err error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.loans == nil { // another thread has just freed the result, and nothing would unpin this
		return lent, fmt.Errorf("result: %w", handle.ErrUnknown)
	}
	if earlier, ok := r.loans[key]; ok {
		return earlier.(T), nil
	}
	n, err := r.root.find(key.path)
	if err != nil {
		return lent, err
	}
	if lent, err = prepare(n); err == nil {
		r.loans[key] = lent
	}
	return lent, err
}

func (r *Reader) pinText(text []byte) *byte {
	first := unsafe.SliceData(append(text, 0))
	r.pinner.Pin(first)
	return first
}
