package points

import (
	"context"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/space"
	"github.com/scanstat/scanstat/engine/internal/subject"
	"github.com/scanstat/scanstat/engine/internal/sweep"
)

// found is a cluster of some size.
type found struct {
	sweep.Scored
	window size
	name   string
	// isFitted says that its length is that of its events, and not one that was given.
	isFitted bool
}

// Observe implements subject.Observable.
func (v *Varied) Observe(ctx context.Context, s *estimate.Session, search problem.Search) (*subject.Observation, error) {
	observation, err := v.largest.newObservation()
	if err != nil {
		return nil, err
	}
	if _, err := v.Distribution(s); err != nil {
		return nil, err
	}
	find := v.findShapes
	if v.region.axes == 1 {
		find = v.findLengths
	}
	var clusters []found
	err = searchInTime(ctx, s, func(ctx context.Context) (best sweep.Peak, settled int, err error) {
		clusters, err = find(ctx, search.MaxClusters)
		return clusters[0].Peak, len(clusters), err
	})
	if err != nil {
		return nil, err
	}
	if !v.bySum { // a further window with a ratio of 0 is no cluster
		clusters = append(clusters[:1], slices.DeleteFunc(clusters[1:], func(c found) bool { return c.Score == 0 })...)
	}
	v.warnOfRounding(s, clusters[0])

	var scores []float64
	for _, c := range clusters {
		scores = append(scores, c.Score)
	}
	v.ladder = newLadder(&v.scoring, scores)
	distribution, _ := v.Distribution(s)
	tails := &subject.Tails{Distribution: distribution}
	observation.PValues = pValuesOf(tails, clusters[0].Peak)
	for _, c := range clusters {
		count, axes := float64(len(c.Events)), v.region.axes
		statistic := c.Score
		if v.bySum {
			statistic = count
		}
		tails.Thresholds = append(tails.Thresholds, v.ladder.AtLeast(c.Score))
		observation.Clusters = append(observation.Clusters, subject.Cluster{
			Origin: c.Origin[:axes], Extent: c.Size[:axes], Window: c.name,
			Sum: count, Statistic: statistic, Expected: v.countIn(c.window).mean, Events: rowsOf(c.Events),
		})
	}
	return observation, nil
}

func (v *Varied) warnOfRounding(s *estimate.Session, best found) {
	slider := sliderOf(&v.given.Points, space.Shape{Size: best.Size, Round: best.window.round})
	switch {
	case best.IsLow:
	case best.isFitted && slider.SpansUnits(best.Peak, v.given.Events):
		s.Warn("the coordinates are whole numbers or days, and the best window runs from one to another; their true places might not fit in it, and the p-value is then too small; a cell size avoids that")
	case !best.isFitted && slider.Spans(best.Peak, v.given.Events):
		s.Warn("%s", edgesWarning)
	}
}

func (v *Varied) findLengths(ctx context.Context, most int) (clusters []found, err error) {
	var ranges [][2]float64
	for _, sizes := range v.given.Windows {
		ranges = append(ranges, [2]float64{sizes.Size[0], sizes.Longest})
	}
	largest := v.largest.given.Window
	peaks, err := v.slider(sliderOf(&v.given.Points, largest), ranges).Peaks(ctx, v.given.Events, most)
	for _, peak := range peaks {
		length := peak.Size[0]
		c := found{Scored: peak, window: size{extent: Point{length / largest.Size[0]}}, name: space.FormatLength(length, v.given.Dates), isFitted: true}
		for _, sizes := range v.given.Windows {
			if sizes.Size[0] == length && !sizes.IsContinuum() {
				c.name = sizes.Spec
			}
			c.isFitted = c.isFitted && sizes.Size[0] != length
		}
		clusters = append(clusters, c)
	}
	return clusters, err
}

// findShapes takes each time the best that any size has left. The context ends it as it does sweep.Scan.Peaks.
func (v *Varied) findShapes(ctx context.Context, most int) (clusters []found, err error) {
	var searches []*sweep.Search
	for _, sizes := range v.given.Windows {
		slider := sliderOf(&v.given.Points, sizes.Shape)
		searches = append(searches, slider.Search(v.given.Events))
	}
	var taken []sweep.Peak
	for len(clusters) < most {
		var best *found
		for i := 0; i < len(searches) && err == nil; i++ {
			var peak sweep.Peak
			var ok bool
			peak, ok, err = searches[i].Best(ctx, taken)
			if score := v.score(len(peak.Events), v.sizes[i], false); ok && (best == nil || score > best.Score) {
				best = &found{Scored: sweep.Scored{Peak: peak, Score: score}, window: v.sizes[i], name: v.given.Windows[i].Spec}
			}
		}
		if best == nil || err != nil && len(clusters) > 0 {
			break
		}
		best.Provisional = err != nil
		clusters, taken = append(clusters, *best), append(taken, best.Peak)
	}
	return clusters, err
}
