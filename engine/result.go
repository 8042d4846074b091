package engine

// Result is what [Run] returns: a [*DistResult], [*CriticalResult],
// [*TestResult], [*PowerResult], [*SampleResult], [*ShardResult], [*Batch],
// [*WindowResult], [*SumsResult],
// [*BenchResult], [*InfoResult] or [*SchemaResult].
type Result interface {
	// Common returns the fields that every result has.
	Common() *Header
}

// Header restates the problem and says how it was computed.
type Header struct {
	Command  string   `json:"command"`
	Version  string   `json:"version"`
	Seed     *int64   `json:"seed"` // nil for commands that draw nothing
	Backend  string   `json:"backend"`
	Warnings []string `json:"warnings"`
	Model    string   `json:"model,omitempty"`
	Region   string   `json:"region,omitempty"`
	Window   string   `json:"window,omitempty"`
	Filter   string   `json:"filter,omitempty"`
	Boundary string   `json:"boundary,omitempty"`
	// Correlation is Request.Correlation, with any values that were fitted.
	Correlation string `json:"correlation,omitempty"`
	// StatisticName is Request.Statistic, or the one that was chosen; empty for sum.
	StatisticName string  `json:"statistic_name,omitempty"`
	Confidence    float64 `json:"confidence,omitempty"`
}

// Common implements [Result].
func (h *Header) Common() *Header { return h }

// Accuracy says how a probability was obtained and how far it may be from the truth.
type Accuracy struct {
	// Error is a half-width at the stated confidence, with approximation,
	// interpolation and simulation all counted. It is nil for a method with no bound.
	Error *float64 `json:"error"`
	// Lower and Upper bound the probability at the same confidence.
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`

	Method     string `json:"method"`
	Iterations int64  `json:"iterations"`
	// Converged reports whether Error is within the relative error asked for.
	Converged bool `json:"converged"`

	// The parts of Error, which is at most their sum.
	ApproximationError float64 `json:"approximation_error"`
	InterpolationError float64 `json:"interpolation_error"`
	SimulationError    float64 `json:"simulation_error"`

	// The bounds of Amărioarei and Preda (2014), for comparison with their tables.
	// They are nil unless the method is haiman and their theorem applies.
	EApp  *float64 `json:"e_app"`
	ESf   *float64 `json:"e_sf"`
	ESapp *float64 `json:"e_sapp"`
}

// Support is the range of S. An end is nil where S has no bound.
type Support struct {
	Min      *float64 `json:"min"`
	Max      *float64 `json:"max"`
	Discrete bool     `json:"discrete"`
}

// DistResult is the distribution of S.
type DistResult struct {
	Header
	Support Support   `json:"support"`
	Rows    []DistRow `json:"rows"` // in the order of Request.At
	// Moments is set, and Rows empty, when Request.Moments is.
	Moments *Moments `json:"moments,omitempty"`
}

// Moments summarise the distribution of S. A value is nil where it is infinite. Each error
// is a half-width at the stated confidence, and is nil for a method with no bound.
type Moments struct {
	Mean          *float64 `json:"mean"`
	MeanError     *float64 `json:"mean_error"`
	Variance      *float64 `json:"variance"`
	VarianceError *float64 `json:"variance_error"`
	Median        *float64 `json:"median"` // the least t with P(S ≤ t) ≥ 1/2
	MedianError   *float64 `json:"median_error"`
}

// DistRow is the distribution at one threshold. Its Accuracy is that of SF.
type DistRow struct {
	T   float64 `json:"t"`
	CDF float64 `json:"cdf"` // P(S ≤ t)
	SF  float64 `json:"sf"`  // P(S > t)
	Accuracy
	// P(S = t) and its half-width, when Request.PMF is set.
	PMF      *float64 `json:"pmf,omitempty"`
	PMFError *float64 `json:"pmf_error,omitempty"`
}

// CriticalResult holds critical values.
type CriticalResult struct {
	Header
	Support Support       `json:"support"`
	Rows    []CriticalRow `json:"rows"` // in the order of Request.Alpha
}

// CriticalRow is the test that rejects when S > Critical. Its Accuracy is that of Size.
// For the smallest sum it rejects when S < Critical, the greatest t with P(S < t) ≤ alpha.
type CriticalRow struct {
	Alpha    float64 `json:"alpha"`
	Critical float64 `json:"critical"` // the least t with P(S > t) ≤ alpha
	Size     float64 `json:"size"`     // P(S > Critical)
	Accuracy
}

// TestResult is the scan test of an observed grid. Its Accuracy is that of PValue.
type TestResult struct {
	Header
	Statistic float64 `json:"statistic"`
	PValue    float64 `json:"p_value"`
	Accuracy
	// Null is the law of a cell, with any fitted parameters: "poisson:0.69" or "empirical".
	Null string `json:"null"`
	// NullSource is "given", "fitted" (a family was named) or "chosen" (none was).
	NullSource  string    `json:"null_source"`
	Total       float64   `json:"total"`             // of all cells
	Missing     int       `json:"missing,omitempty"` // cells
	Conditional bool      `json:"conditional,omitempty"`
	Alternative string    `json:"alternative"`
	Clusters    []Cluster `json:"clusters"` // best first
	// Locations are those of a scan over areas, in the order of their ids.
	Locations []Location `json:"locations,omitempty"`
	// Axes has an item for each coordinate of Request.Points.
	Axes []PointAxis `json:"axes,omitempty"`
}

// PointAxis is one side of the region in which points were scanned. Dates are in days since 1970-01-01.
type PointAxis struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	// Wraps says that High is the same place as Low, and that a cluster which runs past it goes on from there.
	// It is false for points that were counted into cells, whose grid has the boundary.
	Wraps bool `json:"wraps"`
	// Points that were counted into cells have so many on the axis, of this size.
	Cells    int     `json:"cells,omitempty"`
	CellSize float64 `json:"cell_size,omitempty"`
}

// Cluster is one position of the window in the data.
type Cluster struct {
	// Origin is the low corner of the window's bounding box, counted from 0.
	Origin   []float64 `json:"origin"`
	Extent   []float64 `json:"extent"` // of the bounding box
	Window   string    `json:"window"`
	Sum      float64   `json:"sum"`
	Expected float64   `json:"expected"`
	// Statistic is this window's own: its Sum, or its log likelihood ratio.
	Statistic float64 `json:"statistic"`
	// Side is "high" or "low" in a two-sided test, and otherwise empty.
	Side string `json:"side,omitempty"`
	// PValue is the chance that S reaches Statistic, and Error its half-width.
	PValue float64  `json:"p_value"`
	Error  *float64 `json:"error"`
	// Events lists the rows of Request.Points that the window holds, counted from 0.
	Events []int `json:"events,omitempty"`
	// Coordinates has an item for each of Request.Coordinates.
	Coordinates []CoordinateSpan `json:"coordinates,omitempty"`
	// AreaCluster is nil unless the scan is over areas. Origin and Extent are then empty.
	*AreaCluster
}

// PowerResult is the power of the test that rejects when S > Critical. Its
// Accuracy is that of Size, the chance that it does so with no cluster.
type PowerResult struct {
	Header
	Cluster string `json:"cluster"`
	CriticalRow
	Rows []PowerRow `json:"rows"` // in the order of Request.ClusterModels
}

// PowerRow is the chance of rejecting when a cluster's cells follow one law.
type PowerRow struct {
	ClusterModel string  `json:"cluster_model"`
	Power        float64 `json:"power"`
	Accuracy
}

// SampleResult holds either draws of S or one field.
type SampleResult struct {
	Header
	Cluster      string    `json:"cluster,omitempty"`
	ClusterModel string    `json:"cluster_model,omitempty"`
	Draws        []float64 `json:"draws,omitempty"`
	Field        Array     `json:"field,omitzero"` // of float64, in row-major order
	// Points is the field of a point process: an event in each row. It is empty when there is none.
	Points Array `json:"points,omitzero"`
	// ClusterOrigin is where the cluster lies in Field, counted from 0.
	ClusterOrigin []float64 `json:"cluster_origin,omitempty"`
}

// WindowResult describes a window.
type WindowResult struct {
	Header
	Shape   []int `json:"shape"`
	Cells   int   `json:"cells"`   // how many weights are not 0
	Weights Array `json:"weights"` // of float64, in row-major order
}

// SumsResult holds the sum under every position of a window.
type SumsResult struct {
	Header
	Sums Array `json:"sums"` // of float64, in row-major order
}

// InfoResult describes this build and machine. Its Backend is the one that auto takes.
type InfoResult struct {
	Header
	Platform string        `json:"platform"`
	CPU      string        `json:"cpu"`
	Threads  int           `json:"threads"`
	Backends []BackendInfo `json:"backends"`
}

// BackendInfo says whether a back end can be used here.
type BackendInfo struct {
	Name      string `json:"name"`
	Available bool   `json:"available"`
	Detail    string `json:"detail"` // what was found, or why it cannot be used
}
