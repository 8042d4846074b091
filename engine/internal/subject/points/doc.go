// Package points is the law of S, the most points of a random pattern that a
// sliding window holds. The window is a box on 1 to 3 axes or a disc, and stays
// inside a box-shaped region, or wraps round it (wrap.go). Varied compares windows of
// several sizes, or low ones, by a score; Waiting is the time until a window holds a count.
//
// Inside the package lengths are in windows, so that the window's bounding box
// is a unit cube, and a position is that cube's low corner. Y is the count at
// one fixed position.
//
// A position is locked when the points and the region's walls pin it. A box is
// locked when, on every axis, its low face touches one of its points or its high
// face touches the wall. A disc is locked when it touches two things, each a
// point or a wall. A corner is a position that walls alone lock.
//
// For k ≥ 2, a witness is a locked position with exactly k points, a corner with
// at least k, or a disc with k + 1 that touches two of them. Unless every position
// holds k points, those that do have a boundary, and it has a witness on it. So
// S ≥ k exactly when the number C of witnesses is not 0, and P(S ≥ k) is E C, which
// is known, times the mean of 1/C over patterns drawn around one witness. Counting
// every locked position with at least k would do too, but with many points in a
// window that number varies far more. Even C does when windows are crowded, and then the
// sampler of last.go takes over. Package line has the methods that only one axis allows.
package points
