package subject

// Areas is what only the observation of a scan over areas has.
type Areas struct {
	Locations        []Location
	DaysBetweenScans float64 // 0 unless it is prospective
}

// Location has the fields of engine.Location.
type Location struct {
	ID            string
	Position      []float64
	Sum, Expected float64
	Population    *float64
}

// AreaCluster has the fields of engine.AreaCluster that do not come from its p-value.
type AreaCluster struct {
	Locations                []string
	Centre                   string
	Position                 []float64
	Radius, AxisRatio, Angle *float64
	Start, End               any
	RelativeRisk, Population *float64
	LogLikelihoodRatio       float64
	Timeline                 []IntervalSum
}

// IntervalSum has the fields of engine.IntervalSum.
type IntervalSum struct {
	Start         any
	Sum, Expected float64
}
