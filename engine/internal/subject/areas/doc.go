// Package areas scans places with populations, in space and time. Package areal defines cells.
//
// A window is a run of intervals, and a cylinder is a zone during a window. A cylinder's
// score is its log likelihood ratio, times its shape's penalty, and the statistic S is
// the largest score (Kulldorff, 1997 and 2001).
package areas
