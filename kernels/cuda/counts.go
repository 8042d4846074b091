package cuda

import (
	"context"
	"errors"
	"math/bits"
	"slices"
	"sync"
	"unsafe"

	"github.com/scanstat/scanstat/kernels"
)

// These are the structures of device/counts.h, field for field.
type (
	ladderRunLayout struct{ first, height int }
	countsLayout    struct {
		fieldCells, ladderCount     int
		runs, cells, ladders, leaps pointer
		pickEntries, pickFractions  pointer
		pickMask                    int
		active, people              pointer
	}
)

// leap holds what some steps of a generator make of each of the 128 bits of its state. A step is linear
// over bits, so the images of the bits that are set add up, by exclusive or, to that of the state.
type leap [128]kernels.Xoshiro

func (l *leap) of(state kernels.Xoshiro) (to kernels.Xoshiro) {
	for i, word := range []uint32{state.A, state.B, state.C, state.D} {
		for ; word != 0; word &= word - 1 {
			image := l[32*i+bits.TrailingZeros32(word)]
			to = kernels.Xoshiro{A: to.A ^ image.A, B: to.B ^ image.B, C: to.C ^ image.C, D: to.D ^ image.D}
		}
	}
	return to
}

// leaps returns those over 2^k runs of ladders, for as many as 2^31 cells have.
var leaps = sync.OnceValue(func() []leap {
	all := make([]leap, 25)
	for bit := range all[0] {
		var words [4]uint32
		words[bit/32] = 1 << (bit % 32)
		state := kernels.Xoshiro{A: words[0], B: words[1], C: words[2], D: words[3]}
		for range kernels.RunCells {
			_, state = state.Next()
		}
		all[0][bit] = state
	}
	for k := 1; k < len(all); k++ {
		for bit, image := range all[k-1] {
			all[k][bit] = all[k-1].of(image)
		}
	}
	return all
})

func storeCounts(s *session, scan *kernels.GridScan) pointer {
	layout := countsLayout{fieldCells: scan.Field.Cells()}
	var runs []ladderRunLayout
	var cells, ladders []int32
	for _, run := range scan.Ladders {
		runs, cells = append(runs, ladderRunLayout{len(ladders), len(run.Rows)}), append(cells, run.Cells...)
		for column := range run.Cells { // a thread searches one cell's rungs, so they go together
			for row := range run.Rows {
				ladders = append(ladders, run.Rows[row][column])
			}
		}
	}
	layout.ladderCount, layout.runs, layout.cells, layout.ladders = len(cells), store(s, runs), store(s, cells), store(s, ladders)
	layout.leaps = store(s, leaps()[:bits.Len(uint(len(runs)))])
	if picks := scan.Picks; picks != nil {
		layout.pickEntries, layout.pickFractions, layout.pickMask = store(s, picks.Entries), store(s, picks.Fractions), int(picks.Mask())
		layout.active, layout.people = store(s, scan.Active), store(s, scan.People)
	}
	return store(s, []countsLayout{layout})
}

// DrawLadders draws again, with more room, if the escapes overflow.
func (g *gridScanner) DrawLadders(at kernels.Address, batches int) ([]kernels.Escape, error) {
	const escapeBytes = int(unsafe.Sizeof(kernels.Escape{}))
	g.batches = batches
	values := g.zeroed(&g.fields, batches*g.Field.Cells()*kernels.LineBytes)
	if len(g.Ladders) == 0 {
		return nil, g.err
	}
	stretch := ceilDiv(g.limits.threadSteps, kernels.RunCells)
	room := max(g.limits.threadSteps, g.escapes.bytes/escapeBytes)
	for range 2 {
		g.launch("draw_counts", threadsFor(g.replicates()*ceilDiv(len(g.Ladders), stretch)),
			g.countsLayout, int64(at.Seed), int(at.Purpose), int64(at.Batch), g.replicates(), stretch, values,
			room, g.reserve(&g.escapes, room*escapeBytes), g.zeroed(&g.flag, wordBytes))
		escaped, err := g.readWord(g.flag.at)
		if err != nil || escaped == 0 {
			return nil, err
		}
		if escaped <= room {
			escapes := make([]kernels.Escape, escaped)
			return escapes, download(g.session, escapes, g.escapes.at)
		}
		room = 2 * escaped // so that later steps seldom need more
	}
	return nil, errors.New("it counted the same escapes differently twice")
}

func (g *gridScanner) Set(values []kernels.CellValue) {
	const most = 1 << 18 // at a time, which keeps them to a few MiB of the device
	for some := range slices.Chunk(values, most) {
		g.launch("set_counts", threadsFor(len(some)), g.Field.Cells(), len(some), upload(g.session, &g.given, some...), g.fields.at)
	}
}

func (g *gridScanner) Totals() ([]int64, error) {
	cells, stretch := g.Field.Cells(), g.limits.threadSteps
	g.launch("total_counts", threadsFor(g.replicates()*ceilDiv(cells, stretch)),
		cells, g.replicates(), stretch, g.fields.at, g.zeroed(&g.sums, g.replicates()*wordBytes))
	return g.readSums()
}

func (g *gridScanner) AddCases(ctx context.Context, each []kernels.Adding) error {
	tries := 16 * g.limits.threadSteps // each waits for a few reads, so a launch takes some 10 ms
	addings := upload(g.session, &g.given, each...)
	for ctx.Err() == nil {
		g.launch("add_cases", threadsFor(len(each)), g.countsLayout, len(each), tries, addings, g.fields.at, g.zeroed(&g.flag, wordBytes))
		if unfinished, err := g.readWord(g.flag.at); err != nil || unfinished == 0 {
			return err
		}
	}
	return ctx.Err()
}
