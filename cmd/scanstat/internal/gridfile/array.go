package gridfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
)

// readArray reads a format that states its own shape and has no labels.
func readArray[T any](format string, read func(T, *Options) (Content, error), data T, o *Options) (content Content, err error) {
	for _, option := range []struct {
		flag  string
		given bool
	}{{"value", o.Value != ""}, {"coords", o.Coords != nil}, {"header", o.Header == Yes}, {"row-names", o.RowNames == Yes}, {"date-order", o.SerialDates}} {
		if option.given {
			return content, fmt.Errorf("it is %s, which has no labels, so --%s does not apply", format, option.flag)
		}
	}
	defer refusePanic(format, &err)
	if content, err = read(data, o); err != nil {
		return content, err
	}
	shape := content.Array.Shape
	if o.Kind == Points {
		if len(shape) == 1 {
			content.Array.Shape = append(shape, 1)
		} else if len(shape) > 2 || shape[1] > maxAxes {
			return content, fmt.Errorf("its shape is %v, want a row for each point and 1 to %d columns", shape, maxAxes)
		}
	}
	for i, x := range content.values() {
		if math.IsInf(x, 0) || math.IsNaN(x) && !o.allowsMissing() {
			return content, fmt.Errorf("%s is %v, want a finite number", raster.DescribeCell(shape, i), x)
		}
	}
	return content, nil
}

func (o *Options) allowsMissing() bool { return o.Kind == Observations }

// refusePanic, deferred, blames the file when a library's parser trips over it.
func refusePanic(format string, err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(format, fmt.Errorf("%v", cause))
	}
}

func damaged(format string, cause error) error {
	return fmt.Errorf("it cannot be read as %s: %.120q", format, cause.Error())
}

// warnOfSentinels looks for the codes that older programs write for a missing cell.
func (c *Content) warnOfSentinels() {
	if i := slices.IndexFunc(c.values(), func(x float64) bool { return x == -999 || x == -9999 || x == -99999 }); i >= 0 {
		c.warnf("%s of the grid is %v and was read as a number; write NA if it is missing", raster.DescribeCell(c.Array.Shape, i), c.values()[i])
	}
}
