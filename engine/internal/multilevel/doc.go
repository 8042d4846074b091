// Package multilevel estimates the tail of the largest window sum when windows are large.
//
// A replicate tilts the cells of one window, called the planted one, and weighs the
// field by how high and how wide the peak near it is. Most of that shows in a few positions
// close by. So the estimate is a sum of stages: many replicates that scan only those, and ever
// fewer that correct for scanning more, up to all that Haiman's formula needs. The sum
// is unbiased. A guess at each stage's variance picks the stages and shares out the replicates.
//
// docs/stages.md has the formulas.
package multilevel
