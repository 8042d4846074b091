package estimate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/sample"
)

// evidence is what one sample says of one chance.
type evidence struct {
	sample.Reading
	roundingError float64

	// The rest is for a sample of an earlier generation.
	stream  uint64
	at      float64 // the event's threshold, with all its digits
	isAlone bool    // the sample is of no other event
	// What has become of it: the run has asked for its event; it was left
	// out for its approximation; a larger sample has the same random numbers.
	asked, setAside, superseded bool
}

// pool returns a row's estimate from independent samples, or its QuickBounds if none is large enough to go by.
func (s *Session) pool(r *Row, all ...*evidence) Estimate {
	var parts []Estimate
	var sources []*evidence
	for _, e := range withHitsAdded(all) {
		if part := FromReading(e.Reading, s.Confidence); part.Iterations > 0 {
			part.allowForRounding(e.roundingError)
			parts, sources = append(parts, part), append(sources, e)
		}
	}
	if len(parts) == 0 {
		return r.QuickBounds
	}
	pooled := parts[0]
	if len(parts) > 1 {
		pooled = weightedMean(parts, s.weights(parts, sources))
	}
	pooled.holdWithin(r.QuickBounds)
	return pooled
}

// withHitsAdded joins the samples of plain simulation, whose counts add exactly.
func withHitsAdded(all []*evidence) (joined []*evidence) {
	var plain *evidence
	for _, e := range all {
		switch {
		case !e.IsPlain():
			joined = append(joined, e)
		case plain == nil:
			plain = &evidence{Reading: e.Reading, roundingError: e.roundingError}
			joined = append(joined, plain)
		default:
			plain.Reading = sample.Hits(plain.Effective+e.Effective, plain.Replicates+e.Replicates)
			plain.roundingError = max(plain.roundingError, e.roundingError)
		}
	}
	return joined
}

// weights returns each part's replicates over a rough variance of one. The part's own would
// bias the mean, since a skewed sample that is low also looks precise.
// An approximation that would keep the mean from the tolerance gets none, if another is much closer.
func (s *Session) weights(parts []Estimate, sources []*evidence) []float64 {
	var sum, judgedSum, replicates float64
	closest := math.Inf(1)
	for _, part := range parts {
		n := float64(part.Iterations)
		sum, judgedSum, replicates = sum+n*part.SF, judgedSum+n*s.Judged(&part).SF, replicates+n
		closest = min(closest, part.fixedError())
	}
	chance, judged := sum/replicates, judgedSum/replicates
	weights, variances := make([]float64, len(parts)), s.roughVariances(parts, sources)
	for i, part := range parts {
		isEarlier := sources[i].asked
		sources[i].setAside = isEarlier && s.Iterations == 0 && part.fixedError() > max(s.tolerance*judged/fixedErrorMargin, 2*closest)
		switch {
		case sources[i].setAside:
		case sources[i].Weighted:
			weights[i] = float64(part.Iterations) / variances[i]
		default:
			weights[i] = float64(part.Iterations) * chance / max(1-chance, 1/replicates)
		}
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return weights
}

// roughVariances returns the relative variance of a weighted replicate in each part. Estimators can differ
// a hundredfold in that, so a large sample's own is taken, to the nearest power of 4, which
// chance seldom changes. A small sample is given the highest of the others, or else the usual.
func (s *Session) roughVariances(parts []Estimate, sources []*evidence) []float64 {
	const large, base = 1000, 4
	variances := make([]float64, len(parts))
	for i, part := range parts {
		if sources[i].Weighted && sources[i].Effective >= large && part.Simulation > 0 {
			own := float64(part.Iterations) * math.Pow(part.Simulation/part.SF/s.Z(), 2)
			variances[i] = math.Pow(base, math.Round(math.Log(own)/math.Log(base)))
		}
	}
	highest := cmp.Or(slices.Max(variances), UsualVariance)
	for i := range variances {
		variances[i] = cmp.Or(variances[i], highest)
	}
	return variances
}

// weightedMean adds the parts' fixed errors as they are, and their simulated ones as independent.
func weightedMean(parts []Estimate, weights []float64) Estimate {
	if leader := parts[floats.MaxIdx(weights)]; leader.CDF < leader.SF {
		cdfs := make([]Estimate, len(parts))
		for i := range parts {
			cdfs[i] = parts[i].Complement()
		}
		mean := weightedMean(cdfs, weights)
		return mean.Complement()
	}
	mean := Estimate{Method: parts[floats.MaxIdx(weights)].Method}
	var below, above float64
	for i, part := range parts {
		w := weights[i]
		if w == 0 {
			continue
		}
		mean.SF += w * part.SF
		mean.CDF += w * part.CDF
		mean.Iterations += part.Iterations
		mean.Approximation += w * part.Approximation
		mean.Interpolation += w * part.Interpolation
		below = math.Hypot(below, w*max(0, part.SF-part.Lower-part.fixedError()))
		above = math.Hypot(above, w*max(0, part.Upper-part.SF-part.fixedError()))
	}
	mean.Lower, mean.Upper = max(0, mean.SF-below-mean.fixedError()), min(1, mean.SF+above+mean.fixedError())
	mean.Simulation = max(below, above)
	return mean
}
