// Package line is the law of the largest count in a window that slides along one axis, at a
// cost that hardly depends on the size of the window or of the line.
//
// Lengths are in windows. Y is one window's count, and k = t + 1 the least count that exceeds
// the level t. Q(x) is the chance that no window exceeds on a line of length x, and the hazard
// is Λ(x) = −ln Q(x). The flux F is −Q′(2): the rate at which a window exceeds when none of
// those that overlap it from the left do.
//
// Q(1), Q(2) and F are exact, by the ballot theorem for events of one size (Events) and by a
// recursion for jumps of several sizes (Jumps). They bound Λ on a longer line to a relative
// F/2 (Start). Scattered corrects them for a fixed number of points. Where they are too wide,
// Folding and Scattered.OnsetJob simulate the line from two counts a window, and Sparse from its jumps.
package line
