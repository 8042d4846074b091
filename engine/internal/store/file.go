package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/kernels"
)

// Format is the version of the files written. Every earlier one must stay readable.
const Format = 2

// File is a shard or a checkpoint. It holds only strings and integers below 2^53,
// so that it survives any JSON library.
type File struct {
	Format      int    `json:"format"`
	Fingerprint string `json:"fingerprint"`
	Seed        int64  `json:"seed"`
	// Shard, from 1, of Shards; both are 0 in a checkpoint or a plan.
	Shard    int  `json:"shard"`
	Shards   int  `json:"shards"`
	Complete bool `json:"complete"`
	// Request is its JSON, and Names are those of its windows, which that leaves out.
	Request string   `json:"request"`
	Names   []string `json:"names"`

	// Format 1 has none of these four.
	Release    string               `json:"release,omitempty"`
	Generation int                  `json:"generation,omitempty"`
	Stages     []Stage              `json:"stages,omitempty"`
	Samples    map[string]Described `json:"samples,omitempty"`

	Ranges   []Range `json:"ranges"`
	Checksum string  `json:"checksum"`
}

// Described says what a sample is of.
type Described struct {
	Generation  int    `json:"generation"`
	Description string `json:"description"` // the JSON of a sample.Description
}

func (d Described) decode() (description sample.Description, _ error) {
	if json.Unmarshal([]byte(d.Description), &description) != nil || len(description.Rounding) != len(description.Events) {
		return description, errDamaged
	}
	_, err := description.Reader()
	return description, err
}

// Range is the tally of some replicates.
type Range struct {
	Simulation string `json:"simulation"` // a key of File.Samples
	First      int64  `json:"first"`
	Count      int64  `json:"count"`
	Candidates string `json:"candidates"`
	Size       int    `json:"size"`
	// Sums has those that are not 0, by index, in hexadecimal.
	Sums map[int]string `json:"sums"`
}

// Limits on what a file may hold.
const (
	maxShards      = 100_000
	mostSums       = 1 << 27
	mostReplicates = 1 << 48 // of a simulation
)

// digestOf returns the SHA-256 of a value's JSON and a newline.
func digestOf(value any) string {
	hash := sha256.New()
	_ = json.NewEncoder(hash).Encode(value) // which holds nothing that JSON cannot
	return hex.EncodeToString(hash.Sum(nil))
}

func (f File) checksum() string {
	f.Checksum = ""
	// Lists that are empty may come back as null.
	f.Names, f.Ranges = append([]string{}, f.Names...), append([]Range{}, f.Ranges...)
	return digestOf(f)
}

// file completes a file's head with the ledger's work. That of other files is included only if all.
func (l *Ledger) file(f File, all bool) File {
	f.Format, f.Generation, f.Stages = Format, l.generation, slices.Clone(l.stages)
	f.Names, f.Samples, f.Ranges = append([]string{}, f.Names...), map[string]Described{}, []Range{}
	for _, name := range slices.Sorted(maps.Keys(l.samples)) {
		s, before := l.samples[name], len(f.Ranges)
		for _, e := range s.entries {
			if !s.IsPilot && (all || e.origin != otherFile) {
				f.Ranges = append(f.Ranges, rangeOf(name, e))
			}
		}
		if len(f.Ranges) > before {
			text, _ := json.Marshal(s.Description) // whose constants have been JSON already
			f.Samples[name] = Described{s.Generation, string(text)}
		}
	}
	f.Checksum = f.checksum()
	return f
}

func rangeOf(simulation string, e *entry) Range {
	r := Range{simulation, e.First, e.Count(), strconv.FormatInt(e.tally.Candidates, 16), len(e.tally.Sums), map[int]string{}}
	for i, sum := range e.tally.Sums {
		if sum.High != 0 {
			r.Sums[i] = fmt.Sprintf("%x%016x", sum.High, sum.Low)
		} else if sum.Low != 0 {
			r.Sums[i] = strconv.FormatUint(sum.Low, 16)
		}
	}
	return r
}

var errDamaged = errors.New("it is damaged: its checksum does not match its contents")

// Parse reads a file and checks it. Its errors say what is wrong with "it".
func Parse(data []byte) (*File, error) {
	var version struct{ Format *int }
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	if err := json.Unmarshal(data, &version); err != nil || version.Format == nil {
		return nil, errors.New("it is damaged, or is not a shard or checkpoint of scanstat")
	}
	if *version.Format < 1 || *version.Format > Format {
		return nil, fmt.Errorf("it has format %d, and this release reads formats 1 to %d", *version.Format, Format)
	}
	var f File
	if json.Unmarshal(data, &f) != nil || f.checksum() != f.Checksum || !f.isConsistent() {
		return nil, errDamaged
	}
	return &f, nil
}

func (f *File) isConsistent() bool {
	for _, s := range f.Samples {
		if s.Generation > f.Generation {
			return false
		}
	}
	sums := 0
	for _, r := range f.Ranges {
		if r.Size < 0 || r.Size > mostSums-sums || f.Format > 1 && f.Samples[r.Simulation].Description == "" {
			return false
		}
		sums += r.Size
	}
	return min(f.Shards, 1) <= f.Shard && f.Shard <= f.Shards && 0 <= f.Shards && f.Shards <= maxShards
}

// Decode returns the replicates of a range that Parse has read, and their tally.
func (r *Range) Decode() (Span, *kernels.Tally, error) {
	candidates, err := strconv.ParseInt(r.Candidates, 16, 64)
	if err != nil || r.First < 0 || r.Count < 1 || r.Count > mostReplicates-r.First {
		return Span{}, nil, errDamaged
	}
	tally := &kernels.Tally{Replicates: r.Count, Candidates: candidates, Sums: make([]kernels.Uint128, r.Size)}
	for i, digits := range r.Sums {
		cut := max(0, len(digits)-16)
		high, errHigh := strconv.ParseUint("0"+digits[:cut], 16, 64)
		low, errLow := strconv.ParseUint(digits[cut:], 16, 64)
		if errHigh != nil || errLow != nil || i < 0 || i >= r.Size {
			return Span{}, nil, errDamaged
		}
		tally.Sums[i] = kernels.Uint128{Low: low, High: high}
	}
	return Span{r.First, r.First + r.Count}, tally, nil
}

// add puts a file's work in the ledger. The stages that count are those of the latest generation.
func (l *Ledger) add(part Part, from origin) error {
	if part.Generation > l.generation {
		l.generation, l.course = part.Generation, course{}
	}
	if part.Generation == l.generation {
		l.join(part.Stages)
	}
	for _, r := range part.Ranges {
		span, tally, err := r.Decode()
		if err != nil {
			return err
		}
		if l.samples[r.Simulation] == nil {
			described := part.Samples[r.Simulation]
			description, err := described.decode()
			if err != nil {
				return err
			}
			l.samples[r.Simulation] = &Sample{Generation: described.Generation, Description: description}
		}
		l.samples[r.Simulation].heldIn(part.Name)
		l.samples[r.Simulation].insert(&entry{span, tally, from})
	}
	return nil
}
