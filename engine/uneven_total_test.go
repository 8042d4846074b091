package engine_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine"
)

// twoSidedTail returns the chance that some of several equal cells, which share a total, has a ratio above t.
// It convolves the Poisson laws of the cells that have not, and divides by the chance of the total.
func twoSidedTail(cells, total int, t float64) float64 {
	n, mean := float64(total), float64(total)/float64(cells)
	term := func(y, e float64) float64 { return y * math.Log(max(y, 1)/e) }
	calm := make([]float64, total+1)
	calm[0] = 1
	for range cells {
		next := make([]float64, total+1)
		for count := range next {
			y := float64(count)
			if term(y, mean)+term(n-y, n-mean) > t {
				continue
			}
			chance := distuv.Poisson{Lambda: mean}.Prob(y)
			for before, mass := range calm[:total+1-count] {
				next[before+count] += mass * chance
			}
		}
		calm = next
	}
	return 1 - calm[total]/distuv.Poisson{Lambda: n}.Prob(n)
}

// Given the total, a high count in one of a few cells brings a low one in another, however far away.
func TestFarCellsThatShareATotalAreNotIndependent(t *testing.T) {
	for _, cells := range []int{2, 3, 5, 10} {
		means := make([]float64, 2000)
		for i := range cells {
			means[150*i] = 1
		}
		r := requestOf(t, `"model": "poisson", "window": "1", "total": 2000, "alternative": "two-sided", "at": [2, 4, 9], "rel_error": 0.005`)
		r.Baseline = engine.Array{Shape: []int{len(means)}, Values: means}
		chosen := rowsOf(t, r)
		r.Method = "local"
		for i, local := range rowsOf(t, r) {
			name, want := fmt.Sprint(cells, " cells at ", local.T), twoSidedTail(cells, 2000, local.T)
			expectNear(t, name, chosen[i].SF, chosen[i].Accuracy, want, 0)
			expectHonest(t, name, local.SF, local.Accuracy, want, 0)
		}
	}
}

// By enumeration of the one case's nine cells: S is above 0.0508, 3.8789, 3.9462 and 4.0189 with the chances 0.05108, 0.05104,
// 0.0332225 and 0.0152. The first two are within their error of 0.05, and the search must still try the third.
func TestACriticalValueIsTheLeastThatIsClearlySafe(t *testing.T) {
	r := requestOf(t, `"command": "critical", "model": "poisson", "total": 1, "boundary": "helix", "alternative": "two-sided", "rel_error": 0.03,
		"baseline": [[1308, 1186, 0], [230, 130, 0], [1551, 3, 81889]], "windows": ["2x2", "2x2", [[1, 0], [1, 1]]]`)
	row := resultOf(t, r).(*engine.CriticalResult).Rows[0]
	expectNear(t, "the size", row.Size, row.Accuracy, 0.0332225, 0)
}

// S can be 5.1688637334, and by the calibration's own chain it is above that with the chance 0.0103714. These
// seeds close in on that value from below, where the chance is near alpha.
func TestACriticalValueHasTheSizeThatDistGivesIt(t *testing.T) {
	for _, seed := range []int64{11, 138, 533} {
		r := requestOf(t, `"command": "critical", "model": "poisson", "window": "1:2", "alternative": "two-sided",
		"alpha": 0.012, "method": "importance", "rel_error": 0.03, "confidence": 0.8, "baseline": [
		0.15039773699925887, 0.10599078565299162, 0.31535383399840927, 0.32981621734338, 0.07224759158914501,
		0.14158447419652725, 0.17661376630015246, 0.13344986464053077, 0.3015644313755913, 0.15647985061809316,
		0.05711272552189143, 0.19173493043983586, 0.28334294607047644, 0.30265376852666026, 0.33014798831597303,
		0.21249576535540182, 0.13375206296504547, 0.07982815989897046, 0.26743828387113583, 0.29093293683520827]`)
		r.Seed = &seed
		row := resultOf(t, r).(*engine.CriticalResult).Rows[0]
		if row.Critical < 5.1688637333811425 || row.Critical > 5.25 {
			t.Errorf("seed %d: the critical value is %v", seed, row.Critical)
		}
		expectNear(t, "the size", row.Size, row.Accuracy, 0.0103714, 0)
	}
}
