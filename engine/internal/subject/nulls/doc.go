// Package nulls scans a grid for the largest likelihood ratio, or sum, of any of several
// windows, where cells may differ in what is expected of them, be missing, or be tied to
// their total. [Subject] tests an observed grid, and [Planned] is the same before there are data.
//
// Each cell has a size: its expected count, its population, or just 1; 0 if it is
// missing. Under every null here the law of a window's sum depends only on the
// window's size, and so does its ratio at a given sum. The event that some window
// reaches a ratio is therefore a union of events that one window's sum reaches a
// limit of its own. A replicate compares integer sums with those limits, and takes
// no logarithm. A two-sided scan has each window twice, the second time negated. Bernoulli
// cells with chances of their own are the one null whose sums have no such law (chances.go).
//
// Importance sampling (Naiman and Priebe, 2001) picks a window in proportion to
// the chance of its event, draws the field given that event, and weighs it by 1
// over the number of events that hold. Where only a bound on each chance is known,
// it picks by the bounds and accepts a share of the picks, which it also estimates.
//
// The local method draws only the neighbourhood of that window, and so counts
// clumps of events (clumps.go, and boxes.go on the vector path). A sparse field is drawn case by
// case (sparse.go), and a line of counts may be solved exactly (chain.go).
package nulls
