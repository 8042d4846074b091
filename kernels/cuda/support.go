package cuda

import (
	"errors"
	"fmt"

	"github.com/scanstat/scanstat/kernels"
)

// maxWindowCells keeps the cells of a box, a few windows, within 32-bit indices.
const maxWindowCells = 1 << 26

// CheckPlan says why a device cannot run a plan, or returns nil. It is the one
// place that keeps a plan on the CPU: whatever is added to [kernels.Plan] and not
// to the kernels must be refused here.
func CheckPlan(plan *kernels.Plan) error {
	if plan.Custom != nil {
		return checkCustom(plan.Custom)
	}
	if plan.Window.Shape.Cells() > maxWindowCells {
		return fmt.Errorf("a GPU takes windows of at most %d cells", maxWindowCells)
	}
	_, err := defaultLimits.fittedTo(plan)
	return err
}

func checkCustom(custom *kernels.Custom) error {
	switch {
	case custom.ZoneScan != nil:
		return checkZones(custom.ZoneScan.ZoneMap)
	case custom.GridScan == nil:
		return errors.New("this simulation has no GPU kernels")
	case !gridEffort(custom.GridScan, 1).fits():
		return errLongLaunch
	}
	return nil
}
