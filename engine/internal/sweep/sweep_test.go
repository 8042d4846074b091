package sweep

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// lattice is a scan in whole tenths, which integers count exactly and binary fractions do not.
type lattice struct {
	axes            int
	low, high, size [3]int
	round           bool
	points          [][3]int
}

func randomLattice(random *rand.Rand, axes int, round bool) lattice {
	l := lattice{axes: axes, round: round}
	diameter := 2 * []int{1, 2, 3, 5}[random.IntN(4)] // a radius of 5 has 12 lattice points on its rim
	for axis := range axes {
		l.size[axis] = 1 + random.IntN(5)
		if round {
			l.size[axis] = diameter
		}
		l.low[axis] = []int{0, -7, 36, 18510, 17000000000}[random.IntN(5)]
		l.high[axis] = l.low[axis] + l.size[axis] + random.IntN(30/axes)
	}
	l.points = make([][3]int, 1+random.IntN(40/(1+diameter/10)))
	for i := range l.points {
		for axis := range axes {
			l.points[i][axis] = l.low[axis] + random.IntN(l.high[axis]-l.low[axis]+1)
		}
	}
	return l
}

func tenths(p [3]int) Point { return Point{float64(p[0]) / 10, float64(p[1]) / 10, float64(p[2]) / 10} }

func (l lattice) scan() (*Scan, []Event) {
	var events []Event
	for row, p := range l.points {
		events = append(events, Event{tenths(p), row})
	}
	Sort(events)
	return &Scan{Axes: l.axes, Low: tenths(l.low), High: tenths(l.high), Size: tenths(l.size), Round: l.round}, events
}

// bruteForce tries in array order every allowed origin in halves of the lattice's step.
func (l lattice) bruteForce(allowed func(doubled [3]int) bool) (best []int) {
	var o [3]int
	for o[0] = 2 * l.low[0]; o[0] <= 2*(l.high[0]-l.size[0]); o[0]++ {
		for o[1] = 2 * l.low[1]; o[1] <= 2*(l.high[1]-l.size[1]); o[1]++ {
			for o[2] = 2 * l.low[2]; o[2] <= 2*(l.high[2]-l.size[2]); o[2]++ {
				var rows []int
				for row, p := range l.points {
					inside := true
					for axis := range p {
						inside = inside && o[axis] <= 2*p[axis] && 2*p[axis] <= o[axis]+2*l.size[axis]
					}
					if inside {
						rows = append(rows, row)
					}
				}
				if len(rows) > len(best) && allowed(o) {
					best = rows
				}
			}
		}
	}
	return best
}

func rowsOf(peak Peak) (rows []int) {
	for _, e := range peak.Events {
		rows = append(rows, e.Row)
	}
	slices.Sort(rows)
	return rows
}

func checkHolds(t *testing.T, s *Scan, peak Peak) {
	t.Helper()
	for axis := range s.Axes {
		origin, slack := peak.Origin[axis], 1e-12+10*max(s.slack(0), s.slack(1), s.slack(2))
		if origin < s.Low[axis]-slack || origin+s.Size[axis] > s.High[axis]+slack {
			t.Fatalf("%+v: the window at %v leaves the region", s, peak.Origin)
		}
		for _, e := range peak.Events {
			if e.At[axis] < origin-slack || e.At[axis] > origin+s.Size[axis]+slack {
				t.Fatalf("%+v: the window at %v does not hold %v", s, peak.Origin, e)
			}
		}
	}
}

func TestBoxEqualsBruteForceWithTies(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 1500 {
		l := randomLattice(random, 1+trial%3, false)
		s, events := l.scan()
		peak, err := s.peak(t.Context(), events)
		if want := l.bruteForce(func([3]int) bool { return true }); err != nil || !slices.Equal(rowsOf(peak), want) {
			t.Fatalf("%+v: rows %v, %v; want %v", l, rowsOf(peak), err, want)
		}
		checkHolds(t, s, peak)
	}
}

func TestSecondBoxIsTheBestThatIsClearOfTheFirst(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for trial := range 900 {
		l := randomLattice(random, 1+trial%3, false)
		s, events := l.scan()
		peaks, err := s.Peaks(t.Context(), events, 2)
		if err != nil {
			t.Fatal(err)
		}
		want := l.bruteForce(func(doubled [3]int) bool {
			for axis := range l.axes {
				if apart := doubled[axis] - int(math.Round(20*peaks[0].Origin[axis])); max(apart, -apart) > 2*l.size[axis] {
					return true
				}
			}
			return false
		})
		if peaks = append(peaks, Peak{}); len(peaks[1].Events) != len(want) {
			t.Fatalf("%+v: rows %v, want as many as %v", l, rowsOf(peaks[1]), want)
		}
	}
}

func TestPeaksFallAndShareNoEvent(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for trial := range 600 {
		l := randomLattice(random, 1+trial%3, trial%6 == 1)
		s, events := l.scan()
		peaks, err := s.Peaks(t.Context(), events, 50)
		if err != nil {
			t.Fatal(err)
		}
		taken := map[int]bool{}
		for i, peak := range peaks {
			checkHolds(t, s, peak)
			if i > 0 && len(peak.Events) > len(peaks[i-1].Events) {
				t.Fatalf("%+v: peak %d is above the one before it", l, i)
			}
			for _, e := range peak.Events {
				if taken[e.Row] {
					t.Fatalf("%+v: row %d is in two peaks", l, e.Row)
				}
				taken[e.Row] = true
			}
		}
	}
}

// bruteForceDisc tries every centre that two points, edges or corners fix. It works
// in small integers, where a tolerance of 1e-9 separates ties from all else.
func (l lattice) bruteForceDisc() (most int) {
	r := float64(l.size[0]) / 2
	xs, ys := []float64{r, float64(l.high[0]-l.low[0]) - r}, []float64{r, float64(l.high[1]-l.low[1]) - r}
	var places []complex128
	for _, p := range l.points {
		places = append(places, complex(float64(p[0]-l.low[0]), float64(p[1]-l.low[1])))
	}
	centres := slices.Clone(places)
	for _, sign := range []float64{-1, 1} {
		for _, p := range places {
			for side := range 2 {
				centres = append(centres, complex(xs[side], ys[0]), complex(xs[side], ys[1]),
					complex(xs[side], imag(p)+sign*math.Sqrt(r*r-math.Pow(real(p)-xs[side], 2))),
					complex(real(p)+sign*math.Sqrt(r*r-math.Pow(imag(p)-ys[side], 2)), ys[side]))
			}
			for _, q := range places {
				half := (q - p) / 2
				centres = append(centres, p+half*complex(1, sign*math.Sqrt(r*r/(real(half)*real(half)+imag(half)*imag(half))-1)))
			}
		}
	}
	const tie = 1e-9
	for _, c := range centres {
		if xs[0]-tie <= real(c) && real(c) <= xs[1]+tie && ys[0]-tie <= imag(c) && imag(c) <= ys[1]+tie { // which NaN fails
			count := 0
			for _, p := range places {
				if math.Hypot(real(p-c), imag(p-c)) <= r+tie {
					count++
				}
			}
			most = max(most, count)
		}
	}
	return most
}

func TestDiscEqualsBruteForceWithTies(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for range 1500 {
		l := randomLattice(random, 2, true)
		if max(l.low[0], l.low[1]) > 1e9 { // where the slack is wider than the brute force's
			continue
		}
		s, events := l.scan()
		peak, err := s.peak(t.Context(), events)
		if want := l.bruteForceDisc(); err != nil || len(peak.Events) != want {
			t.Fatalf("%+v: %d events, %v; want %d", l, len(peak.Events), err, want)
		}
		checkHolds(t, s, peak)
	}
}

// Enough events for the blocks to be halved many times. A box whose third side spans the
// region is a rectangle, whose search shares nothing with that in space.
func TestCrowdedSpaceAgreesWithThePlane(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	for trial := range 30 {
		step, events := []float64{1e-9, 0.01, 0.1}[trial%3], make([]Event, 2000)
		for i := range events {
			events[i] = Event{Point{step * math.Round(random.Float64()/step), step * math.Round(random.Float64()/step)}, i}
		}
		Sort(events)
		flat := Scan{Axes: 2, High: Point{1, 1}, Size: Point{0.1, 0.3}}
		want, _ := flat.peak(t.Context(), events)
		for i := range events { // the flat axis goes first, which leaves the order of ties as it is
			events[i].At = Point{random.Float64(), events[i].At[0], events[i].At[1]}
		}
		Sort(events)
		deep := Scan{Axes: 3, High: Point{1, 1, 1}, Size: Point{1, 0.1, 0.3}}
		if got, err := deep.peak(t.Context(), events); err != nil || !slices.Equal(rowsOf(got), rowsOf(want)) {
			t.Fatalf("step %v: %d events at %v, %v; want %d at %v", step, len(got.Events), got.Origin, err, len(want.Events), want.Origin)
		}
	}
}

func TestEndedContextLeavesAProvisionalPeak(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	random := rand.New(rand.NewPCG(5, 5))
	for _, s := range []Scan{{Axes: 2}, {Axes: 3}, {Axes: 2, Round: true}} {
		events := make([]Event, 2000)
		for axis := range s.Axes {
			s.High[axis], s.Size[axis] = 1, 0.2
			for i := range events {
				events[i].At[axis] = random.Float64()
			}
		}
		Sort(events)
		peaks, err := s.Peaks(ctx, events, 3)
		if !errors.Is(err, context.Canceled) || len(peaks) != 1 || !peaks[0].Provisional || len(peaks[0].Events) == 0 {
			t.Fatalf("%+v: %d peaks and the error %v, want one with events, and the context's", s, len(peaks), err)
		}
		checkHolds(t, &s, peaks[0])
	}
}

// BenchmarkPlane sorts and scans uniform points in one region, with one window.
func BenchmarkPlane(b *testing.B) {
	for _, n := range []int{1e5, 1e6} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			random, events := rand.New(rand.NewPCG(6, 6)), make([]Event, n)
			for i := range events {
				events[i] = Event{Point{random.Float64(), random.Float64()}, i}
			}
			s := Scan{Axes: 2, High: Point{1, 1}, Size: Point{0.01, 0.01}}
			for b.Loop() {
				sorted := slices.Clone(events)
				Sort(sorted)
				if _, err := s.peak(b.Context(), sorted); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// A full lattice's blocks are copies of each other. One more event, in its last cells, must still be found.
// The expected counts are those of a patch that is small enough for brute force.
func TestDiscOnAFullLatticeEqualsThatOnAPatch(t *testing.T) {
	full := func(side, diameter int, extra bool) lattice {
		l := lattice{axes: 2, round: true, low: [3]int{36, -7}, high: [3]int{36 + side, side - 7}, size: [3]int{diameter, diameter}}
		for i := range (side + 1) * (side + 1) {
			l.points = append(l.points, [3]int{36 + i/(side+1), i%(side+1) - 7})
		}
		if extra {
			l.points = append(l.points, [3]int{36 + side - diameter, side - 7 - diameter})
		}
		return l
	}
	for _, diameter := range []int{2, 3, 5, 6} {
		want := full(diameter+2, diameter, false).bruteForceDisc()
		for more, extra := range []bool{false, true} {
			s, events := full(150, diameter, extra).scan()
			if peak, err := s.peak(t.Context(), events); err != nil || len(peak.Events) != want+more {
				t.Errorf("diameter %d: %d events, %v; want %d", diameter, len(peak.Events), err, want+more)
			}
		}
	}
}
