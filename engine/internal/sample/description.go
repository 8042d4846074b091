package sample

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"strconv"

	"github.com/scanstat/scanstat/kernels"
)

// estimators are the readers, by their names in stored files.
var estimators = map[string]Reader{
	"boxes":          &Boxes{},
	"nested":         &Nested{},
	"clumps":         &Clumps{},
	"maxima":         &Maxima{},
	"blocks":         &Blocks{},
	"neighbourhoods": &Neighbourhoods{},
	"mixture":        &Mixture{},
	"witnesses":      &Witnesses{},
	"union":          &Union{},
	"stages":         &Stages{},
}

// Description says what a sample is of. Samples with equal descriptions add exactly.
type Description struct {
	Events []Event `json:"events"`
	// Rounding is, for each event, the relative error that simulating in integers can leave in its chance.
	Rounding []float64 `json:"rounding"`
	// Stream keys the random numbers. Samples of different streams are independent.
	Stream uint64 `json:"stream"`
	// Sampler tells apart the plans that make different replicates from one stream.
	Sampler   string          `json:"sampler"`
	Estimator string          `json:"estimator"`
	Constants json.RawMessage `json:"constants"`
}

// Describe returns the description of a plan's sample.
func Describe(plan *kernels.Plan, reader Reader, events []Event, rounding []float64) (Description, error) {
	d := Description{Events: events, Rounding: rounding, Stream: plan.Seed, Sampler: samplerOf(plan)}
	for name, known := range estimators {
		if reflect.TypeOf(known) == reflect.TypeOf(reader) {
			d.Estimator = name
		}
	}
	if d.Estimator == "" {
		return d, fmt.Errorf("internal error: the reader %T has no name", reader)
	}
	var err error
	d.Constants, err = json.Marshal(reader)
	return d, err
}

func samplerOf(p *kernels.Plan) string {
	traits := fmt.Sprint(p.Field, p.Wraps, p.LaneBytes, p.Levels, p.Sparse != nil, len(kernels.NewTally(p).Sums))
	if p.Importance != nil {
		traits += fmt.Sprintf("%v %.5g", p.Importance.Halved, p.Importance.Steps)
	}
	if p.Custom == nil {
		traits += fmt.Sprint(p.Window.Shape)
	}
	return digest([]byte(traits))
}

func digest(text []byte) string {
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:8])
}

var fraction = regexp.MustCompile(`[0-9]+\.[0-9]+(e[-+][0-9]+)?`)

// Name identifies a description. It leaves out the last digits of what was
// computed in floating point, since processors differ in them.
func (d *Description) Name() string {
	rounded := func(value any, digits int) []byte {
		text, _ := json.Marshal(value) // which it came from, or holds only finite numbers
		return fraction.ReplaceAllFunc(text, func(number []byte) []byte {
			x, _ := strconv.ParseFloat(string(number), 64)
			return strconv.AppendFloat(nil, x, 'g', digits, 64)
		})
	}
	return digest(fmt.Appendf(nil, "%s %d %s %s %s", rounded(d.Events, eventDigits), d.Stream, d.Sampler, d.Estimator, rounded(d.Constants, 5)))
}

// eventDigits are those in which two thresholds must agree to be the same.
const eventDigits = 13

// Key returns the event less the digits in which processors differ.
func (e Event) Key() Event {
	e.At, _ = strconv.ParseFloat(strconv.FormatFloat(e.At, 'g', eventDigits, 64), 64)
	return e
}

// DiscreteAbove returns the event that S is above a level, on a scale with some step.
func DiscreteAbove(value float64, level int64, step float64) Event {
	if step > math.Abs(value)*math.Pow10(2-eventDigits) {
		level = 0
	}
	return Event{Of: Above, At: value, Level: level}
}

// Reader returns the reader that the description holds.
func (d *Description) Reader() (Reader, error) {
	known, ok := estimators[d.Estimator]
	if !ok {
		return nil, fmt.Errorf("it has a sample by the estimator %q, which needs a later release", d.Estimator)
	}
	reader := reflect.New(reflect.TypeOf(known).Elem()).Interface().(Reader)
	return reader, json.Unmarshal(d.Constants, reader)
}
