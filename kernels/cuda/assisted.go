package cuda

import (
	"context"
	"errors"

	"github.com/scanstat/scanstat/kernels"
)

// Host is the CPU's side of a worker.
type Host struct {
	Backend string
	Workers int  // that share the device
	Spare   bool // another of them can do its part
	// Run does some of the worker's work on the CPU.
	Run func(work func() error) error
}

// ErrNoRoom turns a spare worker away from a device that is too full for it.
var ErrNoRoom = errors.New("there is no room for another worker")

// MostWorkers returns how many workers of a plan can keep one device busy. Where the CPU
// does a part of each step, several take turns, as far as the workspace allows.
func MostWorkers(plan *kernels.Plan) int {
	const most = 8 // beyond which their steps would be too small
	if plan.Custom == nil {
		return 1
	}
	return max(1, min(most, defaultLimits.workspaceBytes/max(1, plan.Custom.WorkerBytes)))
}

// Stepper is a worker that runs so many replicates, in whole batches, at a time. It is asked
// for no more than that, tallies them whole or not at all, and must be closed.
type Stepper interface {
	kernels.Worker
	Step() int64
	Close()
}

// WorkerFor returns the worker of any plan that passes [CheckPlan].
func (d *Device) WorkerFor(plan *kernels.Plan, host Host) (Stepper, error) {
	if plan.Custom == nil {
		return d.NewWorker(plan)
	}
	return d.newAssistedWorker(plan, host)
}

// assistedWorker is a custom plan's own worker, with the scanner that it hands a part of each step to.
type assistedWorker struct {
	kernels.Worker
	session *session
	step    int64
}

func (d *Device) newAssistedWorker(plan *kernels.Plan, host Host) (Stepper, error) {
	s := d.newSession()
	w := &assistedWorker{session: s}
	err := s.do(func() error {
		s.fitWorkspace()
		s.limits.workspaceBytes /= host.Workers
		if host.Spare && plan.Custom.WorkerBytes > s.limits.workspaceBytes {
			return ErrNoRoom
		}
		var batches int
		if scan := plan.Custom.ZoneScan; scan != nil {
			scanner := d.newZoneScanner(s, scan, plan.LaneBytes, host)
			w.Worker, batches = scan.NewWorker(host.Backend, scanner), scanner.mostBatches
		} else {
			scanner := d.newGridScanner(s, plan.Custom.GridScan, host)
			w.Worker, batches = plan.Custom.GridScan.NewWorker(host.Backend, scanner), scanner.mostBatches
		}
		w.step = int64(batches * plan.Lanes())
		return nil
	})
	if err != nil {
		s.close()
		return nil, err
	}
	return w, nil
}

func (w *assistedWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	return w.session.do(func() error { return w.Worker.Tally(ctx, first, count, into) })
}

func (w *assistedWorker) Step() int64 { return w.step }

func (w *assistedWorker) Close() { w.session.close() }

// filler gathers the batches that the CPU draws, and copies them to the device.
type filler[T any] struct {
	gathered []T
	fields   buffer
	batches  int
}

func (f *filler[T]) fill(s *session, host Host, batches int, draw func(batch int) ([]T, error)) error {
	f.gathered, f.batches = f.gathered[:0], batches
	return host.Run(func() error {
		for batch := range batches {
			drawn, err := draw(batch)
			if err != nil {
				return err
			}
			f.gathered = append(f.gathered, drawn...)
		}
		upload(s, &f.fields, f.gathered...)
		return s.err
	})
}

const quartersPerLine = 4 // a thread takes one; see device/quarter.h

// launchInstructions returns the most that a launch is given, where its size can be chosen freely.
func (l limits) launchInstructions() float64 { return l.launchReads * tapInstructions }

// batchesInTime returns how many make a step short enough to lose little at a time limit, when one takes so many instructions.
func (l limits) batchesInTime(instructions float64) int {
	const launches = 16
	return int(min(launches*l.launchInstructions()/instructions, 1<<30))
}
