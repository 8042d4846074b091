// Package correlated is the subject of a scan of normal cells that are correlated.
//
// All the work is on scores: a window's sum, less its mean, over its own SD. The scores make
// a Gaussian field, and S exceeds a threshold when some score exceeds a level u.
//
// Importance sampling picks a window, draws the field given that its score is above a level
// v ≤ u, and weighs it by 1 over the number of scores above v, if any is above u. Given one
// score, the others are those of a plain field plus a multiple of their correlations with it.
// So one field serves every level. The local method draws only a box round the window.
// docs/correlated.md has the formulas.
package correlated
