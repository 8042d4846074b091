package law

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// Null is the law that observed cells are tested against.
type Null struct {
	*Law
	Source   string // given, fitted or chosen
	Warnings []string
}

// Fit returns a model's law, with what it leaves open fitted by the data's
// moments. name describes the i-th cell for a message.
func Fit(ctx context.Context, model Model, data []float64, name func(i int) string) (*Null, error) {
	seen, err := tabulate(ctx, data)
	if err != nil {
		return nil, err
	}
	// first returns the first cell with a fault, or −1.
	first := func(faulty func(float64) bool) int {
		if !slices.ContainsFunc(seen.values, faulty) {
			return -1
		}
		return slices.IndexFunc(data, faulty)
	}
	null := &Null{Law: model.Law, Source: "fitted"}
	switch {
	case model.Family == Empirical:
		return null, null.fitEmpirical(model, seen)
	case model.Family == "":
		model.Family, null.Source = chooseFamily(seen.values), "chosen"
	case model.Law != nil:
		null.Source = "given"
	}

	if slices.Contains(countFamilies, model.Family) {
		if i := first(func(x float64) bool { return !input.IsCount(x) }); i >= 0 {
			return nil, input.Errorf("model", model.Spec, "it needs counts, but %s is %v; try normal or empirical", name(i), data[i])
		}
	}
	if i := first(func(x float64) bool { return model.Spec == "bernoulli" && x > 1 }); i >= 0 {
		return nil, input.Errorf("model", model.Spec, "it needs 0s and 1s, but %s is %v; try poisson or binomial:N", name(i), data[i])
	}
	if null.Law == nil {
		if err := null.fitFamily(model, seen); err != nil {
			return nil, err
		}
	}
	if i := first(func(x float64) bool { return !null.Allows(x) }); i >= 0 {
		return nil, input.Errorf("model", model.Spec, "%s is %v, which %s cannot give", name(i), data[i], null.Spec)
	}
	null.checkSpread(seen)
	return null, ctx.Err()
}

func chooseFamily(data []float64) string {
	switch {
	case slices.ContainsFunc(data, func(x float64) bool { return !input.IsCount(x) }):
		return "normal"
	case slices.Max(data) <= 1:
		return "bernoulli"
	}
	return "poisson"
}

func (n *Null) fitEmpirical(model Model, seen sample) (err error) {
	low, high := slices.Min(seen.values), slices.Max(seen.values)
	if max(-low, high) > 1e100 || low < high && high-low < 1e-100 {
		return input.Errorf("data", "", "its values run from %.3g to %.3g, want them within ±1e100 and at least 1e-100 apart; rescale them", low, high)
	}
	if n.Law, err = empirical(seen.sorted()); err != nil {
		return input.Errorf("model", model.Spec, "%v", err)
	}
	return nil
}

func (n *Null) fitFamily(model Model, seen sample) error {
	parameters, err := n.byMoments(model, seen)
	if err != nil {
		return err
	}
	spec := spell(model.Family, parameters)
	f, err := familyNamed("model", spec, model.Family)
	if err != nil {
		return err
	}
	n.Law, err = f.member("model", spec, parameters)
	return err
}

// byMoments returns all the parameters of a model that leaves some open.
func (n *Null) byMoments(model Model, seen sample) ([]float64, error) {
	mean, variance := stat.MeanVariance(seen.values, seen.counts)
	most := slices.Max(seen.values)
	switch model.Family {
	case "binomial":
		trials := max(1, most)
		if len(model.Parameters) > 0 {
			trials = model.Parameters[0]
		} else {
			n.Warnings = append(n.Warnings, fmt.Sprintf("the number of trials was taken to be the largest count, %v; write binomial:N to give it", trials))
		}
		return []float64{trials, min(1, mean/trials)}, nil
	case "geometric":
		return []float64{1 / (1 + mean)}, nil
	case "discrete-uniform":
		return []float64{max(1, most)}, nil
	case "negbin":
		if !(variance > mean) {
			return nil, input.Errorf("model", model.Family, "it needs a variance above the mean, but the data have %.4g and %.4g; try poisson", variance, mean)
		}
		return []float64{mean, mean * mean / (variance - mean)}, nil
	case "normal":
		if most == slices.Min(seen.values) {
			return nil, input.Errorf("model", model.Family, "it cannot be fitted to cells that are all equal")
		}
		return []float64{mean, math.Sqrt(variance)}, nil
	}
	return []float64{mean}, nil // bernoulli and poisson
}

// checkSpread warns of cells that vary much more than the null allows, since that alone makes
// a scan look significant; and of those that vary much less than their fit, which hides a cluster.
func (n *Null) checkSpread(seen sample) {
	const tooMuch, tooLittle, level, fewestCells = 1.2, 0.5, 1e-4, 10
	_, variance := stat.PopMeanVariance(seen.values, seen.counts)
	ratio, direction := variance/(n.SD*n.SD), "small"
	if ratio < tooLittle && n.Source != "given" {
		direction = "large"
	} else if !(ratio > tooMuch) {
		return
	}
	// Sparse counts have a far noisier variance than chi-square allows, so its
	// standard error is taken from the data's fourth moment.
	se := math.Sqrt(max(0, stat.Moment(4, seen.values, seen.counts)-variance*variance) / seen.size)
	if seen.size >= fewestCells && math.Abs(variance-n.SD*n.SD) > -distuv.UnitNormal.Quantile(level)*se {
		n.Warnings = append(n.Warnings, fmt.Sprintf(
			"the cells' variance is %.3g times that of the null, so the p-value may be too %s; the model empirical allows for that", ratio, direction))
	}
}
