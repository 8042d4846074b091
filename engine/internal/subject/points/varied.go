package points

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/power"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/space"
	"github.com/scanstat/scanstat/engine/internal/subject"
	"github.com/scanstat/scanstat/engine/internal/sweep"
	"github.com/scanstat/scanstat/kernels"
)

// Varied is the subject whose S is the best score of a window, for several sizes or for low clusters.
type Varied struct {
	scoring
	given *problem.VariedPoints
	// largest is the scan by the least box that holds any of the windows. It draws the patterns, and cuts the region into blocks.
	largest *Subject
	ladder  *ladder
}

// NewVaried returns the subject of a problem whose windows fit, and whose counts are within the limits.
func NewVaried(p *problem.VariedPoints) (*Varied, error) {
	const mostInContinuum = 1e5 // points in the longest window, each of which makes a trigger
	points := p.Points
	points.Window = space.Shape{Axes: p.Region.Axes}
	for _, sizes := range p.Windows {
		longest := sizes.Shape
		longest.Size[0] = sizes.Longest
		for _, shape := range []space.Shape{sizes.Shape, longest} {
			if _, err := p.Region.Measure("window", shape); err != nil {
				return nil, err
			}
		}
		for axis, length := range longest.Size {
			points.Window.Size[axis] = max(points.Window.Size[axis], length)
		}
	}
	largest, err := New(&points)
	if err != nil {
		return nil, err
	}
	scan := largest.scan
	scan.wraps = p.Region.Wraps // smaller windows slide round an axis that the largest fills
	v := &Varied{given: p, largest: largest, scoring: scoring{region: &scan.field, high: p.High, low: p.Low, bySum: p.BySum}}
	for _, sizes := range p.Windows {
		window := size{round: sizes.Round, longest: sizes.Longest / scan.unit[0]}
		for axis := range scan.axes {
			window.extent[axis] = sizes.Size[axis] / scan.unit[axis]
		}
		if expected := v.countIn(window.withLength(window.longest)).mean; sizes.IsContinuum() && expected > mostInContinuum {
			return nil, input.Errorf("window", sizes.Spec, "its longest expects %.3g points, want at most %g or a step, as in FIRST:LAST:STEP", expected, mostInContinuum)
		}
		if p.Low && sizes.IsContinuum() && scan.isRing() && scan.total.isFixed() && window.longest >= scan.sides[0] {
			return nil, input.Errorf("window", sizes.Spec, "a low window could miss one point and cover the rest of the ring, for an infinite ratio; want lengths below the ring's, such as up to half")
		}
		v.sizes = append(v.sizes, window)
	}
	v.ladder = newLadder(&v.scoring, p.At)
	if p.Moments && !p.BySum {
		v.ladder = v.ladder.evened()
	}
	return v, nil
}

// triggersAbove returns those of a level of at least 0.
func (v *Varied) triggersAbove(level int64) []trigger { return v.triggers(v.ladder.threshold(level)) }

// Distribution implements subject.Distributed.
func (v *Varied) Distribution(s *estimate.Session) (estimate.Distribution, error) {
	methods := []string{estimate.Importance, estimate.MonteCarlo}
	if v.largest.scan.isExtensible() {
		methods = append(methods, estimate.Haiman)
	}
	return &variedLaw{ladder: v.ladder, scan: v, session: s, bounds: map[int64]estimate.Estimate{}}, s.CheckMethod(methods...)
}

// Scene implements subject.Stationary.
func (v *Varied) Scene() (*power.Scene, error) {
	s, err := v.largest.clustered()
	if err != nil {
		return nil, err
	}
	scene := s.scene()
	scene.Simulation = func(seed uint64, clusterLaw, margin int, critical linear.Threshold) (*kernels.Plan, error) {
		return v.plain(seed, s.box(margin), s.cluster(clusterLaw), []linear.Threshold{critical})
	}
	switch {
	case scene.Spillover == nil:
		scene.Associated = v.high != v.low
	case v.low: // for which there is no bound on the spillover
		scene.Axes = nil
	default:
		scene.Spillover = func(clusterLaw, margin int, critical linear.Threshold) float64 {
			most := 0
			for _, t := range v.triggersAbove(critical.Level) {
				most = max(most, t.points)
			}
			return s.spillover(clusterLaw, margin, linear.Threshold{Level: int64(most - 1)})
		}
	}
	return scene, nil
}

// Draw implements subject.Drawable.
func (v *Varied) Draw(ctx context.Context, s *estimate.Session, draws problem.Draws) (*subject.Drawn, error) {
	if draws.Field {
		return v.largest.Draw(ctx, s, draws)
	}
	cluster, err := v.largest.firstCluster()
	if err != nil {
		return nil, err
	}
	plan, err := v.plain(s.Seed, v.largest.scan, cluster, nil)
	if err != nil {
		return nil, err
	}
	return subject.DrawMaxima(ctx, s, plan, draws.Count, func(bits int64) float64 { return math.Float64frombits(uint64(bits)) })
}

// plain is Problem.Plain in the region or a box of it. Its maxima are the bits of scores.
func (v *Varied) plain(seed uint64, box *Problem, c *Cluster, thresholds []linear.Threshold) (*kernels.Plan, error) {
	points := box.meanWith(c)
	plan := &kernels.Plan{Seed: seed, LaneBytes: 8, Custom: &kernels.Custom{}}
	var unions []union
	for _, t := range thresholds {
		u := newUnion(&box.field, v.triggersAbove(max(0, t.Level)))
		plan.Levels, unions = append(plan.Levels, t.Level), append(unions, u)
		plan.Custom.WorkerBytes += u.workerBytes(min(points, problem.MaxPoints))
	}
	// Most patterns are looked at once, and some for several levels. Finding S itself takes some times as long.
	const usualScore, wholeSearch = 5, 5
	if len(unions) == 0 {
		u := newUnion(&box.field, v.triggers(usualScore))
		looking, _ := u.costs(points)
		plan.Custom.Cost, plan.Custom.WorkerBytes = wholeSearch*looking, u.workerBytes(min(points, problem.MaxPoints))
	} else {
		looking, _ := unions[0].costs(points)
		if box.axes == 1 && c == nil {
			looking -= sortingCost * points
		}
		plan.Custom.Cost = looking * (1 + math.Log(float64(len(unions))))
	}
	plan.Custom.NewWorker = func(string) kernels.Worker {
		w := &scoreWorker{plainWorker: plainWorker{pattern: pattern{field: &box.field}, seed: seed, cluster: c, levels: plan.Levels}, scoring: &v.scoring}
		for _, u := range unions {
			w.detectors = append(w.detectors, u.newDetector())
		}
		return w
	}
	return plan, box.tooMany(points)
}

// scoreWorker is plain simulation of a score.
type scoreWorker struct {
	plainWorker
	scoring   *scoring
	detectors []detector // for each level

	shapes   []shape // for each size, on more than one axis
	scanners []*scanner
}

// Tally implements kernels.Worker.
func (w *scoreWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	for replicate := first; replicate < first+count; replicate++ {
		w.drawToDetect(replicate)
		exceeded := 0
		if w.exceeds(ctx, 0) {
			exceeded = 1 + sort.Search(len(w.detectors)-1, func(i int) bool { return !w.exceeds(ctx, i+1) })
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		into.Replicates++
		into.Sums[exceeded].Add(1)
	}
	return nil
}

// drawToDetect draws a pattern. That of a line is put in order once, and the first detector holds it for all.
func (w *scoreWorker) drawToDetect(replicate int64) {
	line, isLine := w.detectors[0].(*spanPlanter)
	if isLine && w.cluster == nil {
		w.start(w.seed, replicate)
		line.scatter(&w.pattern)
		return
	}
	w.draw(replicate)
	if isLine {
		line.sort(w.points)
	}
}

// exceeds reports whether that pattern's S is above one of the levels.
func (w *scoreWorker) exceeds(ctx context.Context, level int) bool {
	if line, ok := w.detectors[0].(*spanPlanter); ok {
		return w.detectors[level].(*spanPlanter).firesAmong(line.spanDetector)
	}
	return w.detectors[level].fires(ctx, w.points)
}

// Maxima implements kernels.Worker.
func (w *scoreWorker) Maxima(ctx context.Context, first int64, into []int64) error {
	best := w.bestShape
	if w.axes == 1 {
		best = w.bestLength
	}
	for i := range into {
		w.draw(first + int64(i))
		into[i] = int64(math.Float64bits(best(ctx)))
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (w *scoreWorker) bestLength(ctx context.Context) float64 {
	w.roll(w.points)
	events := make([]sweep.Event, len(w.points))
	for i, point := range w.points {
		events[i].At = point
	}
	sweep.Sort(events)
	var ranges [][2]float64
	for _, window := range w.scoring.sizes {
		ranges = append(ranges, [2]float64{window.extent[0], window.longest})
	}
	slider := w.scoring.slider(sweep.Scan{Axes: 1, High: w.sides, Size: Point{1}, Wraps: w.wraps}, ranges)
	peaks, _ := slider.Peaks(ctx, events, 1)
	if math.IsInf(peaks[0].Score, -1) { // there is no point
		return 0
	}
	return peaks[0].Score
}

// slider returns the search of a line, by some ranges of lengths in its own units.
func (s *scoring) slider(scan sweep.Scan, ranges [][2]float64) *sweep.Lengths {
	return &sweep.Lengths{
		Scan: scan, Ranges: ranges, Fullest: s.high, Emptiest: s.low,
		Score: func(points int, length float64, isLow bool) float64 {
			return s.score(points, size{extent: Point{length / scan.Size[0]}}, isLow)
		},
	}
}

func (w *scoreWorker) bestShape(ctx context.Context) (best float64) {
	for _, window := range w.scoring.sizes[len(w.shapes):] {
		s := w.seenBy(window)
		w.shapes, w.scanners = append(w.shapes, s), append(w.scanners, newScanner(&s.field, s.total.mean))
	}
	var buffer []Point
	for i, window := range slices.Backward(w.scoring.sizes) {
		if least, ok := w.scoring.limit(window, false, best); ok {
			buffer = w.shapes[i].scaled(w.points, buffer)
			best = max(best, w.scoring.score(w.scanners[i].maximum(ctx, buffer, least-1, math.MaxInt), window, false))
		}
	}
	return best
}
