package problem

import "github.com/scanstat/scanstat/engine/internal/problem/areal"

// areaKeys state a scan over areas.
var areaKeys = []string{
	"areas", "model", "lonlat", "scan", "prospective", "period", "interval", "min_duration", "max_duration", "weekdays",
	"max_share", "max_radius", "max_locations", "ellipses", "penalty", "min_cases", "cluster_locations", "cluster_period",
}

func (c *checker) areas() (any, error) {
	// A map is read for several clusters, and its replicates are dear.
	const relError, clusters = 0.05, 10
	c.Options.RelError = valueOr(c.Given, "rel_error", relError)
	if c.has("cluster") {
		return nil, NotTaken("cluster", c.Command)
	}
	if err := c.checkSearch(); err != nil {
		return nil, err
	}
	c.Search.MaxClusters = valueOr(c.Given, "max_clusters", clusters)
	p, err := areal.Check(areal.Given{
		Tables: valueOf[areal.Tables](c.Given, "areas"), Model: c.text("model"), Scan: c.text("scan"),
		Period: c.text("period"), Interval: c.text("interval"), MinDuration: c.text("min_duration"), MaxDuration: c.text("max_duration"),
		MaxRadius: c.text("max_radius"), MaxShare: valueOf[*float64](c.Given, "max_share"), Penalty: valueOf[*float64](c.Given, "penalty"),
		MaxLocations: valueOf[*int](c.Given, "max_locations"), MinCases: valueOf[*int](c.Given, "min_cases"),
		LonLat: c.flag("lonlat"), Prospective: c.flag("prospective"), Ellipses: c.flag("ellipses"), Weekdays: c.flag("weekdays"),
		High: !c.Search.Low, Low: c.Search.Low || c.Search.TwoSided,
		ClusterLocations: valueOf[[]string](c.Given, "cluster_locations"), ClusterPeriod: c.text("cluster_period"), ClusterModels: c.ClusterModels,
	})
	if err != nil {
		return nil, err
	}
	c.Statement = Statement{Model: string(p.Model), Region: p.Region, Window: p.Window, Statistic: likelihoodRatio, Warnings: p.Warnings}
	if p.Planted != nil {
		c.Cluster = p.Planted.Name
	}
	return p, nil
}
