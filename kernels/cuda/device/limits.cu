// The kernels that compare sums with limits of their own: those of areas, and of grids
// with a baseline. They hold fields as the CPU does, a line of 64 bytes for each cell of a
// batch. What needs a logarithm stays on the CPU, whose digits a GPU could not match.
#include "counts.h"
#include "grids.h"
#include "zones.h"
