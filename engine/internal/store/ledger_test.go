package store

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/kernels"
)

func tallyOf(span Span) *kernels.Tally {
	return &kernels.Tally{Replicates: span.Count(), Candidates: 3 * span.Count(), Sums: []kernels.Uint128{{}, {Low: 5}, {Low: 7, High: math.MaxUint32}}}
}

var described = sample.Description{Events: []sample.Event{{Of: sample.Above, At: 3}}, Rounding: []float64{0}, Estimator: "maxima"}

func written(spans ...Span) []byte {
	l := NewLedger()
	for _, span := range spans {
		l.Record(l.Sample(described), span, span.First, tallyOf(span))
	}
	data, _ := json.Marshal(l.file(File{}, true))
	return data
}

func TestOverlappingRangesCountOnce(t *testing.T) {
	l := NewLedger()
	for _, data := range [][]byte{written(Span{0, 100}, Span{300, 500}), written(Span{0, 100}, Span{50, 200})} {
		file, err := Parse(data)
		if err == nil {
			err = l.add(Part{File: file}, otherFile)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	got := &kernels.Tally{Sums: make([]kernels.Uint128, 3)}
	gaps, err := l.Sample(described).Take(Span{0, 400}, got)
	if err != nil || !reflect.DeepEqual(got, tallyOf(Span{0, 100})) || !reflect.DeepEqual(gaps, []Span{{100, 400}}) {
		t.Errorf("took %+v and left %v, %v", got, gaps, err)
	}
}

func TestShardsShareEveryReplicateOnce(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		first := r.Int64N(5000)
		span, shards := Span{first, first + 1 + r.Int64N(2000)}, 1+r.IntN(50)
		runs := make([]int, span.Count())
		for shard := range shards {
			l := NewLedger()
			l.Runs = make([]bool, shards)
			l.Runs[shard] = true
			for _, part := range l.Share(span, span, 1) {
				for i := part.First; i < part.End; i++ {
					runs[i-first]++
				}
			}
		}
		for i, n := range runs {
			if n != 1 {
				t.Fatalf("%d shards of %v run replicate %d %d times", shards, span, first+int64(i), n)
			}
		}
	}
}

// The checksum is made right again, so that the fuzzer gets past it.
func FuzzFiles(f *testing.F) {
	f.Add(written(Span{0, 64}, Span{128, 200}))
	f.Fuzz(func(t *testing.T, data []byte) {
		var loose File
		if json.Unmarshal(data, &loose) == nil {
			loose.Checksum = loose.checksum()
			data, _ = json.Marshal(loose)
		}
		l := NewLedger()
		if file, err := Parse(data); err != nil || l.add(Part{File: file}, ownFile) != nil {
			return
		}
		got := &kernels.Tally{Sums: make([]kernels.Uint128, 3)}
		gaps, err := l.Sample(described).Take(Span{0, 1000}, got)
		for _, gap := range gaps {
			got.Replicates += gap.Count()
		}
		if err == nil && got.Replicates != 1000 {
			t.Errorf("the ranges and the gaps make %d replicates, want 1000", got.Replicates)
		}
	})
}
