package areas

import (
	"context"

	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// mapZones returns the cylinders as a GPU takes them.
func (s *Scan) mapZones() *kernels.ZoneMap {
	m := &kernels.ZoneMap{Places: s.Places, Intervals: s.covered, Classes: s.classes.stored}
	if s.classes.shared != nil {
		m.Classes = [][]uint16{s.classes.shared}
	}
	for _, ring := range s.Zones.Rings {
		m.Rings = append(m.Rings, kernels.ZoneRing{Places: ring.Places, Start: ring.Start, Fewest: ring.Fewest, Shape: ring.Shape})
	}
	for i, w := range s.windows {
		m.Windows = append(m.Windows, kernels.ZoneWindow{First: w.first, End: w.end, Shift: s.classes.shifts[i]})
	}
	return m
}

// zoneScan returns a simulation's way onto a GPU, or nil if the classes of its cylinders are too many to store.
func zoneScan[T cpu.ZoneLane](m *simulation, sieves [][]sieve[T], newWorker func(backend string) *worker[T]) *kernels.ZoneScan {
	if m.unstored() > 0 || len(m.windows) == 0 || len(sieves) == 0 {
		return nil
	}
	scan := &kernels.ZoneScan{ZoneMap: m.zoneMap()}
	for level := 0; level < len(sieves); level += m.levelsPerSieve() {
		var byShape []kernels.Sieve
		for _, v := range sieves[level] {
			byShape = append(byShape, kernels.Sieve{High: cpu.BytesOf(v.high), Low: cpu.BytesOf(v.low)})
		}
		scan.Sieves = append(scan.Sieves, byShape)
	}
	scan.NewWorker = func(backend string, gpu kernels.ZoneScanner) kernels.Worker {
		return &gpuWorker[T]{worker: newWorker(backend), gpu: gpu}
	}
	return scan
}

// gpuWorker draws and scores as a worker does, and has a GPU do the sieving in between, for many batches at a time.
type gpuWorker[T cpu.ZoneLane] struct {
	*worker[T]
	gpu        kernels.ZoneScanner
	replicates []lane
	inUse      []int32 // the number of each one's sieve
}

// Tally implements kernels.Worker.
func (w *gpuWorker[T]) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	width := int64(len(w.lanes))
	firstBatch, skipped := first/width, first%width
	w.replicates = w.replicates[:0]
	err := w.gpu.Fill(int((skipped+count+width-1)/width), func(batch int) ([]byte, error) {
		err := w.draw(ctx, firstBatch+int64(batch))
		w.replicates = append(w.replicates, w.lanes...)
		return w.batch.Accumulated(), err
	})
	if err != nil {
		return err
	}
	w.inUse = make([]int32, len(w.replicates))
	if err := w.gpu.Scan(ctx, w.inUse, w.judge); err != nil {
		return err
	}
	for i := range count {
		w.tally(&w.replicates[skipped+i], into)
	}
	return nil
}

func (w *gpuWorker[T]) judge(window, ringNumber int, hits []kernels.ZoneHit) {
	ring := &w.Zones.Rings[ringNumber]
	classes, zone := w.classesOf(ring, window, w.scratch), w.newGrowing(ring, window)
	for _, hit := range hits {
		l := &w.replicates[hit.Replicate]
		w.scoreOne(&zone, hit.Last, int(classes[hit.Last])+w.classes.shifts[window], T(hit.Sum), l)
		w.inUse[hit.Replicate] = int32(l.exceeded / w.levelsPerSieve())
		if l.exceeded == len(w.thresholds) {
			w.inUse[hit.Replicate] = kernels.Finished
		}
	}
}
