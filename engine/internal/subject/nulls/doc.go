// Package nulls tests an observed grid by the largest likelihood ratio of any of
// several windows, where cells may differ in what is expected of them, be missing,
// or be tied to their total.
//
// Each cell has a size: its expected count, its population, or just 1; 0 if it is
// missing. Under every null here the law of a window's sum depends only on the
// window's size, and so does its ratio at a given sum. The event that some window
// reaches a ratio is therefore a union of events that one window's sum reaches a
// limit of its own. A replicate compares integer sums with those limits, and takes
// no logarithm.
//
// Importance sampling (Naiman and Priebe, 2001) picks a window in proportion to
// the chance of its event, draws the field given that event, and weighs it by 1
// over the number of events that hold. Where only a bound on each chance is known,
// it picks by the bounds and accepts a share of the picks, which it also estimates.
//
// The local method draws only the neighbourhood of that window, and so counts
// clumps of events (clumps.go). A sparse field is drawn case by case (sparse.go).
package nulls
