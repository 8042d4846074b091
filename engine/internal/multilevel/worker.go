package multilevel

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// batchReplicates go to one stage together, in one or more scans of its mesh. The
// replicates of a scan share the planted position, so it is scans that are independent.
const batchReplicates = kernels.LineBytes / 2

// mostScans make a batch in the widest lanes.
const mostScans = batchReplicates / (kernels.LineBytes / 8)

// stage is one term of the estimate: the weight from its own view of a mesh, less that from the view of the stage before.
type stage struct {
	mesh   *kernels.Mesh
	common *common
	views  []kernels.View
	lifts  []lift
	// period is how many batches pass for each of this stage's, among those that no later stage takes.
	period int64
}

// lift makes up for the height that a peak loses when positions are skipped: by in window sums, and so by gain in weight.
type lift struct {
	by   int64
	gain float64
}

// schedule is what the workers of one job share.
type schedule struct {
	*Torus
	seed        uint64
	theta       float64
	thresholds  []int64
	stages      []stage
	combination []float64
	regions     *regions
	idle        *idleWorkers
}

// stageOf returns the stage of a batch. The first batches go to each stage in turn, from the last.
func (s *schedule) stageOf(batch int64) int {
	for i := len(s.stages) - 1; i > 0; i-- {
		period := s.stages[i].period
		if batch%period == 0 {
			return i
		}
		batch -= batch/period + 1
	}
	return 0
}

// handle is the kernels.Worker of a schedule.
type handle struct {
	*schedule
	backend string
}

// Maxima implements kernels.Worker.
func (handle) Maxima(context.Context, int64, []int64) error { return errors.ErrUnsupported }

// Tally implements kernels.Worker. A batch's first replicate stands for all of it.
func (h handle) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	w := h.idle.take(h)
	defer h.idle.put(w)
	for replicate, end := first, first+count; replicate < end; {
		batch := replicate / batchReplicates
		if replicate%batchReplicates == 0 {
			if err := w.addBatch(ctx, batch, into); err != nil {
				return err
			}
		}
		next := min(end, (batch+1)*batchReplicates)
		into.Replicates += next - replicate
		replicate = next
	}
	return nil
}

// idleWorkers keeps workers from one call to the next, as their tables take long to allocate.
// The jobs of a scan run one at a time, so it keeps only those of the latest.
type idleWorkers struct {
	mutex   sync.Mutex
	workers []*worker
}

func (i *idleWorkers) take(h handle) *worker {
	i.mutex.Lock()
	defer i.mutex.Unlock()
	i.workers = slices.DeleteFunc(i.workers, func(w *worker) bool { return w.handle != h })
	if len(i.workers) == 0 {
		return newWorker(h)
	}
	w := i.workers[0]
	i.workers = slices.Delete(i.workers, 0, 1)
	return w
}

func (i *idleWorkers) put(w *worker) {
	i.mutex.Lock()
	defer i.mutex.Unlock()
	i.workers = append(i.workers, w)
}

type worker struct {
	handle
	scanners []cpu.MeshScanner
	parts    []kernels.Parts
	wins     map[rivals][]float64
	// sums has, for each scan of a batch and each threshold, the sum of the weights for each small region.
	sums     []float64
	unbeaten []float64 // for each threshold, the weights of the replicates that have no rivals
	shifts   [mostPairings * batchReplicates]int64
}

func newWorker(h handle) *worker {
	return &worker{
		handle: h, scanners: make([]cpu.MeshScanner, len(h.stages)), parts: make([]kernels.Parts, len(h.stages)), wins: map[rivals][]float64{},
		sums: make([]float64, mostScans*len(h.thresholds)*len(h.combination)), unbeaten: make([]float64, len(h.thresholds)),
	}
}

func (w *worker) addBatch(ctx context.Context, batch int64, into *kernels.Tally) error {
	index := w.stageOf(batch)
	stage, size := &w.stages[index], len(w.thresholds)*len(w.combination)
	if w.scanners[index] == nil {
		w.scanners[index] = cpu.NewMeshScanner(w.backend, stage.mesh, stage.views, w.theta*math.Log2E)
		for axis := range w.parts[index] {
			w.parts[index][axis] = make([]int8, len(stage.mesh.Axes[axis].Offsets))
		}
	}
	scans := batchReplicates / stage.mesh.Lanes()
	for i := range scans {
		at := kernels.Address{Seed: w.seed, Purpose: kernels.ForMesh, Batch: uint64(batch)*mostScans + uint64(i)}
		if err := w.scan(ctx, index, at, w.sums[i*size:][:size]); err != nil {
			return err
		}
	}
	for i := range scans {
		sample.AddScan(into, index, w.sums[i*size:][:size], w.combination)
	}
	return nil
}

// scan sets sums from one scan of a stage's mesh.
func (w *worker) scan(ctx context.Context, index int, at kernels.Address, sums []float64) error {
	stage, parts := &w.stages[index], &w.parts[index]
	random, _ := at.Pair(0)
	for axis, ring := range w.Axes {
		var planted uint64
		planted, random = bits.Mul64(random, uint64(ring.Starts))
		w.sort(parts[axis], axis, stage.mesh.Axes[axis].Offsets, int(planted))
	}
	surveys, err := w.scanners[index].Scan(ctx, at, parts)
	if err != nil {
		return err
	}
	if stage.common.normal {
		for field, total := range w.scanners[index].Totals() {
			w.shifts[field] = int64(stage.common.perTotal * float64(total))
		}
	}
	clear(sums)
	clear(w.unbeaten)
	for view := range surveys {
		w.weigh(&surveys[view], stage.common, stage.lifts[view], float64(1-2*view)*float64(stage.mesh.Lanes())/float64(stage.mesh.Fields()), sums)
	}
	for region, sets := range w.regions.placements {
		for i, weight := range w.unbeaten {
			sums[i*len(w.combination)+region] += float64(weight * float64(len(sets)))
		}
	}
	return nil
}

// weigh adds the weights of one view, times a number.
func (w *worker) weigh(survey *kernels.Survey, left *common, lifted lift, times float64, sums []float64) {
	for field, peak := range survey.Peaks {
		height := peak - w.shifts[field] + lifted.by
		if w.thresholds[0]-height >= left.last {
			continue
		}
		factor := times * lifted.gain / survey.Mass[field]
		found := rivals{survey.Above[field], survey.Tied[field]}
		if found == (rivals{}) {
			for i, t := range w.thresholds {
				w.unbeaten[i] += float64(factor * left.at(t-height))
			}
			continue
		}
		wins := w.winsAgainst(found)
		for i, t := range w.thresholds {
			weight, own := float64(factor*left.at(t-height)), sums[i*len(wins):][:len(wins)]
			for region, won := range wins {
				own[region] += float64(weight * won)
			}
		}
	}
}

func (w *worker) winsAgainst(r rivals) []float64 {
	const mostKept = 1 << 12
	wins, found := w.wins[r]
	if !found {
		wins = w.regions.wins(r)
		if len(w.wins) < mostKept {
			w.wins[r] = wins
		}
	}
	return wins
}
