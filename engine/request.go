package engine

import (
	"time"

	"github.com/scanstat/scanstat/engine/internal/store"
)

// Request states a problem and how to compute it. A field that is nil or empty
// takes its default, and one that the command has no use for is an error.
// Strings are spelled as on the command line.
//
// The tags of a field declare it as an option, which [Schema] publishes:
//
//	commands     those that take it
//	help         one line for the user; without it the field is for programs, and has no flag
//	placeholder  what stands for its value in help; none for a bool
//	choices      the spellings to suggest
//
// A tag such as help.test replaces help for one command.
type Request struct {
	// Command is read by [Run]: dist, critical, test, power, sample, window, sums, merge, bench, info or schema.
	Command string `json:"command,omitempty"`

	// Model is the law of a cell, such as "poisson:0.25". Test also takes a
	// family to fit ("poisson"), "empirical", or nothing.
	Model string `json:"model,omitempty" commands:"dist critical test power sample" placeholder:"LAW" help:"law of each cell, such as poisson:0.25" help.test:"null law of each cell, a family to fit (poisson), or empirical (default: chosen from the data)"`
	// Region is the size of the field on 1 to 3 axes, such as "250x250".
	Region string `json:"region,omitempty" commands:"dist critical test power sample" placeholder:"SIZE" help:"size of the field: 1000, 350x300 (rows by columns) or 60x60x60; for points, lengths or ranges" placeholder.test:"RANGES" help.test:"where the points could lie, such as 0:1x-1:0 or 2020-01-01:2025-01-01"`
	Window Window `json:"window,omitzero" commands:"dist critical test power sample window sums" placeholder:"SPEC" help:"scanning window, such as 5x5 or circle:6, or a range such as 2:30 or circle:1:8" help.window:"window, such as 5x5 or circle:6" help.sums:"window, such as 5x5 or circle:6"`
	// Filter makes the cells dependent: each is a weighted sum of independent ones
	// that follow Model. It is "minesweeper", "ma:A1,A2,…" or an array of weights.
	Filter Window `json:"filter,omitzero" commands:"dist critical test power sample" placeholder:"SPEC" help:"make the cells dependent: minesweeper, ma:A1,A2,... or file:PATH" choices:"minesweeper ma:A1,A2,..."`
	// Correlation is that of normal cells, whose mean and SD stay those of Model: "ar:PHI" or "gaussian:FWHM",
	// with one value or one for each axis. Test fits "ar" or "gaussian" alone.
	Correlation string `json:"correlation,omitempty" commands:"dist critical test power sample" placeholder:"SPEC" help:"correlation of normal cells: ar:PHI or gaussian:FWHM, with one value or one an axis" help.test:"correlation of normal cells: ar:PHI or gaussian:FWHM; ar or gaussian alone is fitted" choices:"ar:PHI gaussian:FWHM"`
	// Boundary is open (the default), cylinder, helix or torus.
	Boundary string `json:"boundary,omitempty" commands:"dist critical test power sample" placeholder:"NAME" help:"open, cylinder, helix or torus (default open)" choices:"open cylinder helix torus"`
	// Statistic is what S is: by default sum, the largest window sum.
	Statistic string `json:"statistic,omitempty" commands:"dist critical test power sample" placeholder:"NAME" help:"what S is, such as longest-success (default sum)" choices:"sum likelihood-ratio longest-success longest-equal longest-increasing longest-nondecreasing waiting-time:K smallest-window:K"`

	// Data is the observed grid of Test and WindowSums. For Test, NaN marks a missing cell.
	Data Array `json:"data,omitzero" commands:"test sums"`
	// Coordinates say where the cells of Data lie. Test then gives each cluster in those terms too.
	Coordinates []Coordinate `json:"coordinates,omitempty" commands:"test"`
	// Into, if set, receives the result of WindowSums in place of a new slice.
	// It has exactly one element for each position, and does not overlap Data.
	Into []float64 `json:"-" commands:"sums"`

	// Windows, in place of Window, are several that scan together, with one S and one p-value for them all.
	// Any of them, or Window, may be a range of sizes such as "2:30", "2:6x2:6" or "circle:1:8".
	Windows []Window `json:"windows,omitempty" commands:"dist critical test power sample"`
	// Baseline is each cell's mean or its population, and NaN where the cell is missing. Without Data it gives the region.
	Baseline Array `json:"baseline,omitzero" commands:"dist critical test power sample" placeholder:"FILE" help:"each cell's mean, for the model poisson, bernoulli or normal:0,SD; it gives the region" help.test:"each cell's expected count, chance or mean; its population with --conditional or a binomial model"`
	// Conditional conditions on the total of the cells: that of Data, or else Total.
	Conditional bool `json:"conditional,omitempty" commands:"dist critical test power sample" help:"condition on the total that --total gives" help.test:"condition on the total; with --model empirical, a permutation test"`
	// Total is the sum of all the cells. It implies Conditional.
	Total *float64 `json:"total,omitempty" commands:"dist critical power sample" placeholder:"N" help:"the sum of all the cells, to condition on"`
	// Alternative is greater (the default), for high clusters, less or two-sided. With less, a scan by sums has
	// the smallest as its S, which results call "smallest-sum". Its test rejects when S is below the critical value.
	Alternative string `json:"alternative,omitempty" commands:"dist critical test power sample" placeholder:"NAME" help:"greater, less or two-sided: high or low clusters, or both (default greater)" choices:"greater less two-sided"`
	// MaxClusters is the most clusters that Test reports. They do not overlap.
	MaxClusters *int `json:"max_clusters,omitempty" commands:"test" placeholder:"N" help:"most clusters to report, none overlapping another (default 1; areas 10)"`

	// Points, in place of Data, holds an event in each row and a coordinate in each column.
	Points Array `json:"points,omitzero" commands:"test"`
	// Dates says that the last coordinate of Points is in days since 1970-01-01.
	// Lengths on that axis may then have a unit, as in "30d", and Region may use dates.
	Dates bool `json:"dates,omitempty" commands:"dist critical test power sample"`
	// CellSize, such as "20x20", makes Test count Points into a grid first.
	CellSize string `json:"cell_size,omitempty" commands:"test" placeholder:"SIZE" help:"count the points into cells of this size, such as 20x20"`

	// Areas, in place of Data, holds places with populations. Model is then poisson, bernoulli,
	// permutation or normal, and the fields from here to ClusterPeriod apply.
	Areas Areas `json:"areas,omitzero" commands:"critical test power"`
	// LonLat says that coordinates are longitude and latitude, in degrees.
	LonLat bool `json:"lonlat,omitempty" commands:"critical test power" help:"areas: the coordinates are longitude and latitude, in degrees"`
	// Scan is space, time or space-time; by default, all that the data have.
	Scan string `json:"scan,omitempty" commands:"critical test power" placeholder:"NAME" help:"areas: space, time or space-time (default: all that the data have)" choices:"space time space-time"`
	// MaxShare, MaxRadius and MaxLocations bound a zone. By default it holds up to half of those at risk.
	MaxShare     *float64 `json:"max_share,omitempty" commands:"critical test power" placeholder:"X" help:"areas: largest share of the population at risk in a zone (default 0.5)"`
	MaxRadius    string   `json:"max_radius,omitempty" commands:"critical test power" placeholder:"LENGTH" help:"areas: largest radius of a zone, such as 3km, or 3 in planar units"`
	MaxLocations *int     `json:"max_locations,omitempty" commands:"critical test power" placeholder:"N" help:"areas: most locations in a zone"`
	// Ellipses adds those to the circles. The log likelihood ratio of one whose axes
	// have the ratio s is multiplied by (4s/(s+1)²)^Penalty; by default Penalty is 0.5.
	Ellipses bool     `json:"ellipses,omitempty" commands:"critical test power" help:"areas: try ellipses as well as circles"`
	Penalty  *float64 `json:"penalty,omitempty" commands:"critical test power" placeholder:"X" help:"areas: exponent of the penalty on long ellipses (default 0.5)"`
	// Period, such as "2021-01-01:2021-12-31", has both ends included. It is cut into
	// intervals, such as "7d", "1mo" or "1y", from its end. By default both follow the data.
	Period   string `json:"period,omitempty" commands:"critical test power" placeholder:"FIRST:LAST" help:"areas: first and last time of the study, such as 2021-01-01:2021-12-31 (default: those of the data)"`
	Interval string `json:"interval,omitempty" commands:"critical test power" placeholder:"LENGTH" help:"areas: unit in which time is counted, such as 1d, 2w, 3mo or 1y (default: that of the data)"`
	// MinDuration and MaxDuration bound a cluster: a length, or a share of the period such as "50%", the default longest.
	MinDuration string `json:"min_duration,omitempty" commands:"critical test power" placeholder:"LENGTH" help:"areas: shortest cluster (default: one interval)"`
	MaxDuration string `json:"max_duration,omitempty" commands:"critical test power" placeholder:"LENGTH" help:"areas: longest cluster, such as 7d, or a share of the period (default 50%)"`
	// Prospective seeks only clusters that last until the end of the period.
	Prospective bool `json:"prospective,omitempty" commands:"critical test power" help:"areas: seek only clusters that last until the end of the period"`
	// Weekdays adjusts for the day of the week.
	Weekdays bool `json:"weekdays,omitempty" commands:"critical test power" help:"areas: adjust for the day of the week"`
	// MinCases is the fewest in a high cluster; by default 2.
	MinCases *int `json:"min_cases,omitempty" commands:"critical test power" placeholder:"N" help:"areas: fewest cases in a high cluster (default 2)"`
	// ClusterLocations and ClusterPeriod say where Power plants its cluster. Each of
	// ClusterModels is a relative risk, such as "risk:2". A lone string may hold several ids with commas.
	ClusterLocations []string `json:"cluster_locations,omitempty" commands:"power" placeholder:"ID,ID" help:"areas: ids of the cluster's locations; its --cluster-model is a relative risk, such as risk:2"`
	ClusterPeriod    string   `json:"cluster_period,omitempty" commands:"power" placeholder:"FIRST:LAST" help:"areas: first and last time of the cluster"`

	// At lists the thresholds of Dist; by default, the range where S lives.
	At Thresholds `json:"at,omitempty" commands:"dist" placeholder:"LIST" help:"thresholds and ranges, such as 3,5,59:67,50:58:0.5 (default: where S lives)"`
	// PMF makes Dist report P(S = t) as well.
	PMF bool `json:"pmf,omitempty" commands:"dist" help:"also report P(S = t)"`
	// Moments makes Dist report the mean, variance and median of S, in place of rows.
	Moments bool `json:"moments,omitempty" commands:"dist" help:"report the mean, variance and median of S instead of a table"`
	// LowerTail makes RelError, and a result's Error and its parts, those of the cdf, so that a small
	// one has digits of its own. Critical then returns the least t with P(S ≤ t) ≥ alpha.
	LowerTail bool `json:"lower_tail,omitempty" commands:"dist critical" help:"make the relative error that of the cdf, for when it is small" help.critical:"find the least t with P(S <= t) >= alpha instead"`
	// Alpha lists the levels of Critical, or the one of Power, each in (0, 1); by default 0.05.
	Alpha []float64 `json:"alpha,omitempty" commands:"critical power" placeholder:"LIST" help:"levels of the test, such as 0.05,0.01 (default 0.05)" placeholder.power:"X" help.power:"level of the test (default 0.05)"`

	// Draws is how many values of S Sample returns; by default 1.
	Draws *int64 `json:"draws,omitempty" commands:"sample" placeholder:"N" help:"how many values of S to draw (default 1)"`
	// Field makes Sample return one field instead of values of S.
	Field bool `json:"field,omitempty" commands:"sample" help:"draw one field, or one pattern of points, instead of values of S"`
	// Cluster is a 0/1 shape that Sample and Power plant at a uniformly random place.
	// Its cells follow one of ClusterModels, of which Sample takes exactly one. "risk:2" doubles
	// the means of counts, or the odds of trials, and "shift:1.5" adds to the means of normal cells.
	Cluster       Window   `json:"cluster,omitzero" commands:"power sample" placeholder:"SPEC" help:"shape of a cluster to plant, spelled like a window"`
	ClusterModels []string `json:"cluster_models,omitempty" commands:"power sample" placeholder:"LAW" help:"law of the cluster's cells, or a change such as risk:2 or shift:1.5; power takes several"`

	// Method is auto (the default), exact, haiman, importance, local, montecarlo, product, bounds or limit.
	Method string `json:"method,omitempty" commands:"dist critical test power" placeholder:"NAME" help:"auto, exact, haiman, importance, local, montecarlo, product[:NAME], bounds[:NAME] or limit (default auto)" choices:"auto exact haiman importance local montecarlo product bounds limit product:naus product:karwe-naus product:boutsikas-koutras product:chen-glaz product:glaz bounds:glaz-naus bounds:passage bounds:boutsikas-koutras bounds:hoover bounds:kuai"`
	// RelError stops a run once error ≤ RelError × sf; by default 0.01.
	RelError *float64 `json:"rel_error,omitempty" commands:"dist critical test power" placeholder:"X" help:"stop when the error is at most this fraction of the probability (default 0.01; areas 0.05)"`
	// Iterations fixes the number of replicates instead.
	Iterations *int64 `json:"iterations,omitempty" commands:"dist critical test power bench" placeholder:"N" help:"run a fixed number of replicates, such as 1e6, whatever the error" help.bench:"replicates of each problem (default: enough to time it)"`
	// TimeLimit, in seconds, replaces the default budget of work.
	TimeLimit *float64 `json:"time_limit,omitempty" commands:"dist critical test power" placeholder:"TIME" help:"stop after this long, such as 30s or 5m (default: about a minute's work)"`
	// Confidence is the level of the simulated part of the error; by default 0.95.
	Confidence *float64 `json:"confidence,omitempty" commands:"dist critical test power" placeholder:"X" help:"level of the simulated part of the error (default 0.95)"`
	// Seed is below 2^53. By default it is drawn, and reported in the result.
	Seed *int64 `json:"seed,omitempty" commands:"dist critical test power sample bench" placeholder:"N" help:"seed of the random numbers (default: drawn, and reported)"`
	// Threads is the most cores to use; by default all.
	Threads *int `json:"threads,omitempty" commands:"dist critical test power sample sums merge bench" placeholder:"N" help:"most cores to use (default: all)"`
	// Backend is auto (the default) or one of those that [Info] lists.
	Backend string `json:"backend,omitempty" commands:"dist critical test power sample sums merge bench" placeholder:"NAME" help:"auto, or one that scanstat info lists (default auto)"`

	// Checkpoint names a file in which the work is saved every few seconds, and from
	// which the same request resumes, also with another error, count or limit.
	Checkpoint string `json:"checkpoint,omitempty" commands:"dist critical test power" placeholder:"FILE" help:"save the work in this file as it goes, and resume from it"`
	// Shard, such as "2/8", makes [Run] do one share of the work and return a
	// [*ShardResult]. It needs a Seed, given here or by Parts.
	Shard string `json:"shard,omitempty" commands:"dist critical test power" placeholder:"I/N" help:"do part I (from 1) of N, and print it as JSON for merge; needs --seed"`
	// Plan makes [Run] do only what is quick. It returns the result if no more is
	// needed, and otherwise a [*ShardResult] to pass in Parts to the shards.
	Plan bool `json:"plan,omitempty" commands:"dist critical test power"`
	// Parts is work already done, for [Run]. The command merge needs nothing else.
	Parts []Part `json:"parts,omitempty" commands:"dist critical test power merge"`

	// Transform, such as "3x3", says that each cell of the field is the caller's own
	// function of a block of so many independent ones.
	Transform string `json:"transform,omitempty" commands:"dist"`
	// Score says that the caller's function also scores each position of Window, a
	// box, in place of summing it.
	Score bool `json:"score,omitempty" commands:"dist"`
	// Function is that function, for Dist. It is called on the caller's goroutine.
	Function func(*Batch) ([]float64, error) `json:"-" commands:"dist"`
	// Output is for callers of [Run] that have no Function to give. Run returns a
	// [*Batch]; the next request has its Part in Parts, and here what the function gave.
	Output Array `json:"output,omitzero" commands:"dist"`

	// Progress, if set, is called several times a second during long work,
	// never from two goroutines at once. It must return quickly.
	Progress func(Progress) `json:"-"`

	stored *store.Work // which Run makes from Shard, Plan and Parts
}

// Part is the JSON of a [ShardResult], or a checkpoint.
type Part struct {
	Name    string `json:"name"` // for messages
	Content string `json:"content"`
}

// Window is a window or a cluster: either a spelling, such as "11x12" or
// "circle:6", or an array of weights. In JSON it is a string or nested lists.
type Window struct {
	// Spec is the spelling. When Weights is set it only names the window in results.
	Spec    string
	Weights Array
}

// Thresholds is a list of values of S. In JSON it is a list of numbers or a
// string that [ParseThresholds] accepts.
type Thresholds []float64

// Progress is an estimate of how far a run has come.
type Progress struct {
	Fraction   float64       // of the work, in [0, 1]; it can fall when the estimate changes
	Iterations int64         // replicates so far
	Remaining  time.Duration // time left
}
