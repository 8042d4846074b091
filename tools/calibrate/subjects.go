package main

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
)

// subject is a kind of problem, and how many of them are drawn.
type subject struct {
	name     string
	problems int
	draw     func(dice) problem
}

var subjects = []subject{
	{"Counts on a line", 44, func(d dice) problem { return drawLine(d).dist(d) }},
	{"Counts on a grid", 44, func(d dice) problem { return drawGrid(d).dist(d) }},
	{"Normal and uniform cells", 20, continuousPairs},
	{"Rare events in large windows", 16, rarePairs},
	{"Large windows on a line or a strip", 24, largeWindows},
	{"Large boxes, in stages", 10, tallBoxes},
	{"Correlated cells", 24, correlatedCells},
	{"Runs", 14, longestRun},
	{"Markov chains", 14, markovSums},
	{"Means and variances", 10, momentsOnLine},
	{"Waiting times and smallest windows", 16, waiting},
	{"Scores and transforms", 10, callersFunction},
	{"Points: pairs", 28, pointPairs},
	{"Points: crowds", 28, pointCrowds},
	{"Points on 2 and 3 axes", 14, pointsInSpace},
	{"Points on rings and tori", 18, wrappedPoints},
	{"Points: ranges of sizes and gaps", 12, variedPoints},
	{"Tests against a baseline", 20, againstBaseline},
	{"Conditional tests", 24, conditional},
	{"Tests near one window", 16, nearOneWindow},
	{"Uneven cells", 20, unevenCells},
	{"Uneven cells: `critical` and `power`", 8, unevenPlans},
	{"Areas", 16, smallMap},
	{"Areas, with shuffled times", 8, shuffledTimes},
	{"Lower tails", 14, func(d dice) problem { return drawCounts(d).lowerTail(d) }},
	{"`pmf_error`", 14, func(d dice) problem { return drawCounts(d).pmf(d) }},
	{"`critical`", 14, critical},
	{"`power` on cells", 12, powerOnCells},
	{"`power` near the cluster", 10, powerInBox},
	{"`power` on points", 10, powerOnPoints},
	{"Pooled after resuming", 8, func(d dice) problem { return drawGrid(d).dist(d).resumed() }},
}

// problem returns the subject's i-th. It draws again until the chance is one that a user might ask for.
func (s subject) problem(i int) problem {
	const least, most = 1e-40, 0.98
	d := dice{rand.New(rand.NewPCG(hashOf(s.name), uint64(i)))}
	for {
		if p := s.draw(d); least < p.chance && p.chance < most {
			return p
		}
	}
}

func hashOf(text string) uint64 {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(text))
	return hash.Sum64()
}

// dice draws the parameters of a problem.
type dice struct{ *rand.Rand }

func (d dice) between(low, high int) int { return low + d.IntN(high-low+1) }
func (d dice) oneIn(n int) bool          { return d.IntN(n) == 0 }

// scale returns a number of two digits whose logarithm is uniform.
func (d dice) scale(low, high float64) float64 {
	x := low * math.Pow(high/low, d.Float64())
	unit := math.Pow10(1 - int(math.Floor(math.Log10(x))))
	return math.Round(x*unit) / unit
}

// length returns that of a region: barely more than a window, a few windows, or up to the longest.
func (d dice) length(window, longest int) int {
	return min(longest, window+pick(d, d.between(1, 3), d.between(window, 5*window), d.between(5*window, max(longest, 5*window))))
}

func pick[T any](d dice, options ...T) T { return options[d.IntN(len(options))] }
