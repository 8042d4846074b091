// Package markov is the mathematics of a line of 0s and 1s that follow a law.Chain.
//
// A window has m cells, and exceeds when it holds at least k ones. Q(n) is the chance that none
// does on a line of n cells, and the hazard is Λ(n) = −ln Q(n). Window gives Q exactly up to n = 2m,
// by reflecting two paths where they meet, and bounds it on any longer line by a renewal equation.
// Line draws the cells. docs/formulas.md has the formulas.
package markov
