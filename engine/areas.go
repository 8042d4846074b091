package engine

// Areas holds the tables of a scan over areas, such as counties or postcodes. Only Data is always needed.
//
// One column in all says who is at risk: Population, Controls or Expected, in any table that takes it.
type Areas struct {
	// Data has the cases or the measurements. It takes every column.
	Data AreaTable `json:"data,omitzero"`
	// Locations lists each location once. It takes ID, the coordinates, and who is at risk.
	Locations AreaTable `json:"locations,omitzero"`
	// Census says who is at risk, by ID and perhaps by Time and Covariates.
	Census AreaTable `json:"census,omitzero"`
	// Centres has coordinates round which zones grow, in place of the locations' own.
	Centres AreaTable `json:"centres,omitzero"`
	// Zones lists the ids of each zone to try, in place of circles.
	Zones [][]string `json:"zones,omitempty"`
	// Neighbours, in place of circles, lists ids in their order of joining a zone, each list from its centre.
	Neighbours [][]string `json:"neighbours,omitempty"`
}

// AreaTable is columns of one length. Those that do not apply are left empty.
type AreaTable struct {
	// Name and Rows are what errors call the table and its rows. By default rows count from 1.
	Name string `json:"name,omitempty"`
	Rows []int  `json:"rows,omitempty"`

	ID []string `json:"id,omitempty"`
	// Time is "2021-03-05", "2021-03" or "2021", or else a whole number throughout.
	Time []string `json:"time,omitempty"`
	// X and Y are longitude and latitude with Request.LonLat.
	X []float64 `json:"x,omitempty"`
	Y []float64 `json:"y,omitempty"`
	Z []float64 `json:"z,omitempty"`
	// Value is the number of cases, by default 1; or a measurement, for the model normal.
	Value      []float64 `json:"value,omitempty"`
	Population []float64 `json:"population,omitempty"`
	Controls   []float64 `json:"controls,omitempty"`
	Expected   []float64 `json:"expected,omitempty"`
	// Covariates holds a column of categories for each.
	Covariates [][]string `json:"covariates,omitempty"`
}

// AreaCluster is the part of a [Cluster] that only a scan over areas has.
type AreaCluster struct {
	// Locations holds ids, from the centre outwards. It is empty for a scan in time alone.
	Locations []string `json:"locations"`
	// Centre is the first of them, and Position the coordinates round which the zone grew.
	Centre   string    `json:"centre,omitempty"`
	Position []float64 `json:"position,omitempty"`
	// Radius reaches the furthest location, in kilometres with Request.LonLat. Of an ellipse it is
	// the semi-minor axis. It is nil without coordinates.
	Radius *float64 `json:"radius"`
	// An ellipse's major axis is AxisRatio times its minor, at Angle degrees anticlockwise from the x axis.
	AxisRatio *float64 `json:"axis_ratio,omitempty"`
	Angle     *float64 `json:"angle,omitempty"`

	// Start and End are its first and last day, as a string such as "2021-03-05". For
	// times that are whole numbers they are an int64, and for a scan in space alone nil.
	Start any `json:"start,omitempty"`
	End   any `json:"end,omitempty"`
	// RecurrenceDays, of a prospective scan, is the length of an interval over the p-value.
	RecurrenceDays *float64 `json:"recurrence_days,omitempty"`

	// RelativeRisk is Sum / Expected over the same for all the rest. It is nil
	// for the model normal, and when the rest have no cases.
	RelativeRisk *float64 `json:"relative_risk"`
	// Population is the people of its locations, where known; for the model normal, its measurements.
	Population *float64 `json:"population,omitempty"`
	// LogLikelihoodRatio is Statistic before any penalty.
	LogLikelihoodRatio float64 `json:"log_likelihood_ratio"`
	// Timeline follows its locations through every interval. Only the ten best clusters have one.
	Timeline []IntervalSum `json:"timeline,omitempty"`
}

// IntervalSum is what some locations hold during the interval that begins at Start, which is as in [AreaCluster].
type IntervalSum struct {
	Start    any     `json:"start"`
	Sum      float64 `json:"sum"`
	Expected float64 `json:"expected"`
}

// Location is what one holds over the whole period. Several with the same coordinates are one, under the first id.
type Location struct {
	ID         string    `json:"id"`
	Position   []float64 `json:"position,omitempty"`
	Sum        float64   `json:"sum"`
	Expected   float64   `json:"expected"`
	Population *float64  `json:"population,omitempty"` // as in AreaCluster
}
