package report

import (
	"encoding/json"
	"io"

	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/geojson"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/geodata"
	"github.com/scanstat/scanstat/engine"
)

type feature struct {
	Type       string            `json:"type"`
	Properties member            `json:"properties"`
	Geometry   *geojson.Geometry `json:"geometry"`
}

// member is a location of a cluster, with that cluster's figures and then its own.
type member struct {
	ID               string   `json:"location"`
	Rank             int      `json:"rank"`
	Centre           string   `json:"centre"`
	Radius           *float64 `json:"radius"`
	Start            any      `json:"start,omitempty"`
	End              any      `json:"end,omitempty"`
	Sum              float64  `json:"sum"`
	Expected         float64  `json:"expected"`
	RelativeRisk     *float64 `json:"relative_risk"`
	Statistic        float64  `json:"statistic"`
	PValue           float64  `json:"p_value"`
	Error            *float64 `json:"error"`
	RecurrenceDays   *float64 `json:"recurrence_days,omitempty"`
	LocationSum      float64  `json:"location_sum"`
	LocationExpected float64  `json:"location_expected"`
}

// GeoJSON writes a feature for each location of each cluster: its shape if a map was read, or else its point.
func GeoJSON(w io.Writer, r *engine.TestResult, source Source) error {
	collection := struct {
		Type     string       `json:"type"`
		CRS      *geojson.CRS `json:"crs,omitempty"`
		Seed     *int64       `json:"seed"`
		Features []feature    `json:"features"`
	}{Type: "FeatureCollection", Seed: r.Seed, Features: []feature{}}
	if source.System.Name != "" {
		collection.CRS = &geojson.CRS{Type: "name", Properties: map[string]any{"name": source.System.Name}}
	}
	for rank, c := range r.Clusters {
		for i, l := range Members(r, &c) {
			shape := source.Shapes[c.Locations[i]]
			if source.Shapes == nil {
				point := make([]float64, 2)
				copy(point, l.Position)
				if source.LonLat && point[0] > 180 {
					point[0] = geodata.Near(point[0], 0)
				}
				shape = geom.NewPointFlat(geom.XY, point)
			}
			geometry, err := geojson.Encode(shape)
			if err != nil {
				return err
			}
			collection.Features = append(collection.Features, feature{"Feature", member{
				c.Locations[i], rank + 1, c.Centre, c.Radius, c.Start, c.End, c.Sum, c.Expected, c.RelativeRisk,
				c.Statistic, c.PValue, c.Error, c.RecurrenceDays, l.Sum, l.Expected,
			}, geometry})
		}
	}
	return json.NewEncoder(w).Encode(collection)
}
