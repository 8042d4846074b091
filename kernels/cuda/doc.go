// Package cuda runs plans on NVIDIA GPUs. It is not public API.
//
// The kernels are in device/, and the .ptx files are what make generate compiles them
// to. Only the files behind the build tag cuda call the driver; without the
// tag [List] finds no GPUs. See docs/gpu.md.
//
// A dense plan runs many batches at a time, and a box of its positions at a time:
// one kernel draws the box's cells, one plants the patches, and one sums and
// scores tiles of it in shared memory. Only the tally comes back to the host.
//
// Scans over areas and against a baseline bring workers of their own, which hand a
// device a part of each step: see assisted.go.
package cuda
