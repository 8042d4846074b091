package points

import (
	"math"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/space"
	"github.com/scanstat/scanstat/kernels"
)

// variedScene has its windows apart by spaces, and the sides "high", "low" or "high low".
type variedScene struct {
	scene
	wraps [3]bool
	sides string
}

func (s variedScene) subject(t testing.TB, at ...float64) *Varied {
	t.Helper()
	p := &problem.VariedPoints{High: strings.Contains(s.sides, "high"), Low: strings.Contains(s.sides, "low"), At: at}
	p.Process, _ = law.ParseProcess("model", s.model)
	p.Region, _ = space.ParseRegion(s.region, false)
	p.Region.Wraps = s.wraps
	for spec := range strings.FieldsSeq(s.window) {
		sizes, _, err := space.ParseSizes("window", spec, p.Region.Axes, false)
		if err != nil {
			t.Fatal(err)
		}
		p.Windows = append(p.Windows, sizes...)
	}
	v, err := NewVaried(p)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func (s variedScene) tail(t *testing.T, method string, iterations int64, at float64) estimate.Estimate {
	t.Helper()
	law, err := s.subject(t, at).Distribution(newSession(t, method, iterations))
	if err != nil {
		t.Fatal(err)
	}
	return tailOf(t, law, law.Above(at))
}

var open [3]bool

var variedScenes = []variedScene{
	{scene{"uniform-points:25", "40", "1:9"}, open, "high"},
	{scene{"uniform-points:12", "10", "0.5:9"}, ring, "high low"},
	{scene{"poisson-process:1.5", "10", "1:10"}, open, "high low"},
	{scene{"poisson-process:0.4", "10", "2 10"}, ring, "high low"},
	{scene{"binomial-process:4,0.6", "12", "1:2 3 5:6"}, ring, "low"},
	{scene{"uniform-points:30", "7", "1"}, open, "low"},
	{scene{"uniform-points:20", "6x5", "1x2 2x1 2x2 circle:1:1.5"}, open, "high"},
	{scene{"poisson-process:1", "4x4", "1:4x1.5"}, torus, "high"},
	{scene{"poisson-process:0.5", "3x3x3", "1:2x1x1.5"}, [3]bool{2: true}, "high"},
}

// naiveScore tries, on a line, windows with an end a hair from each point or wall, and the other end at another such
// place or a given length away. On more axes it takes each size's naive maximum.
func naiveScore(v *Varied, points []Point) (best float64) {
	f := v.region
	if f.axes > 1 {
		for _, window := range v.sizes {
			s := f.seenBy(window)
			best = max(best, v.score(naiveMaximum(&s.field, s.scaled(points, nil)[:len(points)]), window, false))
		}
		return best
	}
	const hair = 1e-10
	side, ends := f.sides[0], []float64{0, f.sides[0]}
	for _, p := range points {
		ends = append(ends, p[0]-hair, p[0]+hair)
	}
	try := func(start, length float64) {
		if !f.wraps[0] && (start < 0 || start+length > side) {
			return
		}
		count := 0
		for _, p := range points {
			if ahead := math.Mod(p[0]-start+2*side, side); ahead <= length {
				count++
			}
		}
		for _, isLow := range v.sides() {
			best = max(best, v.score(count, size{extent: Point{length}}, isLow))
		}
	}
	for _, window := range v.sizes {
		for _, start := range ends {
			for _, length := range []float64{window.extent[0], window.longest} {
				try(start, length)
				try(start-length, length)
			}
			for _, end := range ends {
				if length := math.Mod(end-start+side, side); window.extent[0] <= length && length <= window.longest {
					try(start, length)
				}
			}
		}
	}
	return best
}

func TestScoresEqualANaiveSearch(t *testing.T) {
	for _, c := range variedScenes {
		v := c.subject(t)
		plan, _ := v.plain(1, v.largest.scan, nil, nil)
		w, maxima := plan.Custom.NewWorker("").(*scoreWorker), make([]int64, 40)
		if err := w.Maxima(t.Context(), 0, maxima); err != nil {
			t.Fatal(err)
		}
		for replicate, bits := range maxima {
			w.draw(int64(replicate))
			const slack = 1e-6 // for the hairs
			got, want := math.Float64frombits(uint64(bits)), naiveScore(v, w.points)
			fires := func(threshold float64) bool {
				return threshold < 0 || newUnion(v.region, v.triggers(threshold)).newDetector().fires(t.Context(), w.points)
			}
			if math.Abs(got-want) > slack || !fires(want-slack) || fires(want+slack) {
				t.Fatalf("%v, replicate %d: S is %v, and fires %v just below and %v just above; want %v", c, replicate, got, fires(want-slack), fires(want+slack), want)
			}
		}
	}
}

// Long spans make wide bands, in which most triggers are skipped. The two searches share no code.
func TestLongSpansFireAtTheScore(t *testing.T) {
	for _, wraps := range [][3]bool{open, ring} {
		v := variedScene{scene{"uniform-points:3000", "10", "0.7:4"}, wraps, "high low"}.subject(t)
		plan, _ := v.plain(1, v.largest.scan, nil, nil)
		w, maxima := plan.Custom.NewWorker("").(*scoreWorker), make([]int64, 10)
		if err := w.Maxima(t.Context(), 0, maxima); err != nil {
			t.Fatal(err)
		}
		for replicate, bits := range maxima {
			w.draw(int64(replicate))
			score := math.Float64frombits(uint64(bits))
			for threshold, want := range map[float64]bool{score - 1e-7: true, score + 1e-7: false} {
				if got := newUnion(v.region, v.triggers(threshold)).newDetector().fires(t.Context(), w.points); got != want {
					t.Fatalf("%v, replicate %d: S is %v, but S > %v is %v", wraps, replicate, score, threshold, got)
				}
			}
		}
	}
}

// The expected count tries every trigger from every start.
func TestBandsMissNoTrigger(t *testing.T) {
	for _, c := range []variedScene{
		{scene{"uniform-points:300", "10", "0.02:9"}, open, "high low"},
		{scene{"poisson-process:20", "10", "0.02:9"}, ring, "high low"},
		{scene{"poisson-process:0.5", "10", "0.1:10"}, open, "high low"},
		{scene{"uniform-points:200", "30", "0.1 1:1.2 3:12:1 29"}, ring, "high low"},
		{scene{"uniform-points:400", "1e7", "0.1:100"}, open, "high"},
	} {
		v, all := c.subject(t), 0
		for replicate := range int64(60) {
			d := newSpans(v.region, v.triggers(0.5+float64(replicate%6))).newDetector().(*spanPlanter)
			p := pattern{field: v.region}
			p.start(1, replicate)
			d.scatter(&p)
			want := 0
			for i := range d.list {
				if firesFromAnyStart(d.spanDetector, &d.list[i]) {
					want++
				}
			}
			if got := d.fired(t.Context()); got != want {
				t.Fatalf("%v, replicate %d: %d triggers fire, want %d", c, replicate, got, want)
			}
			all += want
		}
		if all == 0 {
			t.Errorf("%v: no trigger ever fired", c)
		}
	}
}

func firesFromAnyStart(d *spanDetector, s *span) bool {
	n, end := len(d.places), len(d.row)-1
	if s.isLow && s.points >= n || !s.isLow && s.points > n {
		return s.isLow
	}
	for start := range d.starts {
		length := d.row[min(start+s.steps, end)] - d.row[start]
		isBetweenPoints := d.wraps[0] || start > 0 && start+s.steps < end
		if s.isLow && length >= s.length || !s.isLow && isBetweenPoints && length <= s.length {
			return true
		}
	}
	return false
}

func TestTriggersAgreeWithPlainSimulation(t *testing.T) {
	for _, c := range variedScenes {
		got, want := c.tail(t, estimate.Importance, 4000, 3.5), c.tail(t, estimate.MonteCarlo, 15_000, 3.5)
		if !agree(got, want) || !got.Within(0.08) || !want.Within(0.1) || got.Method != estimate.Importance {
			t.Errorf("%v: got %v ± %v, want %v ± %v", c, got.SF, got.Error(), want.SF, want.Error())
		}
	}
}

// Windows of hundreds of points take several tries.
func TestCrowdedTriggersAgreeWithPlainSimulation(t *testing.T) {
	for _, c := range []variedScene{
		{scene{"uniform-points:600", "10", "1:2"}, open, "high low"},
		{scene{"poisson-process:60", "8", "0.5:3"}, ring, "high low"},
	} {
		got, want := c.tail(t, estimate.Importance, 4000, 5), c.tail(t, estimate.MonteCarlo, 10_000, 5)
		if !agree(got, want) || !got.Within(0.08) || !want.Within(0.05) {
			t.Errorf("%v: got %v ± %v, want %v ± %v", c, got.SF, got.Error(), want.SF, want.Error())
		}
	}
}

func TestExtendedTriggersAgreeWithTheWholeRegion(t *testing.T) {
	for _, c := range []variedScene{
		{scene{"poisson-process:3", "13", "0.3:2"}, open, "high low"},
		{scene{"poisson-process:3", "13", "0.3:2"}, ring, "high"},
		{scene{"uniform-points:150", "110", "0.2:1"}, open, "high"},
		{scene{"poisson-process:1", "7.5x9", "0.7x0.7 1.5x1 circle:0.6"}, cylinder, "high"},
	} {
		got, want := c.tail(t, estimate.Haiman, 5000, 9), c.tail(t, estimate.Importance, 5000, 9)
		if !agree(got, want) || !got.Within(0.06) || !want.Within(0.06) || got.Method != estimate.Haiman {
			t.Errorf("%v: got %v ± %v, want %v ± %v", c, got.SF, got.Error(), want.SF, want.Error())
		}
	}
}

func TestAnEmptyWindowHasTheLawOfTheLargestGap(t *testing.T) {
	// With n points, some one of m exchangeable gaps is over a share w with chance m (1 − w)^(m−1), less a
	// second term that is negligible here. A line has n + 1 gaps, and a ring n.
	const n, w = 200, 0.15
	for wraps, gaps := range map[[3]bool]float64{open: n + 1, ring: n} {
		emptyScore := -n * math.Log(1-w)
		got := variedScene{scene{"uniform-points:200", "1", "0.15"}, wraps, "low"}.tail(t, estimate.Importance, 2000, emptyScore-0.01)
		if want := gaps * math.Pow(1-w, gaps-1); math.Abs(got.SF-want) > got.Error() || !got.Within(0.01) {
			t.Errorf("%v: got %v ± %v, want %v", wraps, got.SF, got.Error(), want)
		}
	}
}

// BenchmarkTriggers reports the work that an error of 1% takes.
func BenchmarkTriggers(b *testing.B) {
	for _, c := range []variedScene{
		{scene{"uniform-points:200", "365", "2:30"}, open, "high"},
		{scene{"uniform-points:2000", "365", "2:30"}, open, "high"},
		{scene{"uniform-points:10000", "365", "2:30"}, open, "high"},
		{scene{"uniform-points:10000", "24", "3"}, ring, "low"},
		{scene{"poisson-process:1", "30x30", "2:6x2:6"}, open, "high"},
	} {
		b.Run(c.model+" "+c.window, func(b *testing.B) {
			v := c.subject(b)
			plan, reader := v.unionPlan(1, v.largest.scan.newDesign(false), v.triggers(14))
			worker, tally := plan.Custom.NewWorker(""), kernels.NewTally(plan)
			for b.Loop() {
				if err := worker.Tally(b.Context(), tally.Replicates, 1, tally); err != nil {
					b.Fatal(err)
				}
			}
			reading := reader.Read(tally, 0)
			variance := reading.Variance([]float64{1}) * float64(b.N)
			b.ReportMetric(variance, "variance")
			b.ReportMetric(plan.Cost(1), "cost")
			b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)*variance*196*196, "s-to-1%")
		})
	}
}
