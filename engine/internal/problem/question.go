package problem

import (
	"slices"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/memory"
)

// Limits on what one request asks.
const (
	MaxThresholds    = 100_000
	maxClusters      = 1000
	maxClusterModels = 1000
	// maxSampleValues is the most draws, or cells of a field, that sample returns.
	maxSampleValues = 1e8
	// sampleBytes are those of each: an integer, and then its value.
	sampleBytes = 16
)

// checkQuestion checks what the command asks, whatever its subject.
func (c *checker) checkQuestion() error {
	if err := c.checkAlternative(); err != nil {
		return err
	}
	switch c.Command {
	case "dist":
		return c.checkThresholds()
	case "critical":
		return c.checkAlphas(MaxThresholds)
	case "test":
		return c.checkSearch()
	case "power":
		c.nameCluster()
		if len(c.ClusterModels) == 0 || len(c.ClusterModels) > maxClusterModels {
			return input.Errorf("cluster_models", "", "want 1 to %d laws for the cluster's cells, such as poisson:2", maxClusterModels)
		}
		return c.checkAlphas(1)
	}
	return c.checkDraws()
}

func (c *checker) checkThresholds() error {
	c.At, c.PMF = valueOf[[]float64](c.Given, "at"), c.flag("pmf")
	c.Moments = c.flag("moments")
	for _, key := range []string{"at", "pmf", "lower_tail", "score", "transform"} {
		if c.Moments && c.has(key) {
			return input.Errorf(key, "", "it is for a table of chances, and cannot be combined with moments")
		}
	}
	if len(c.At) > MaxThresholds {
		return input.Errorf("at", "", "it has %d thresholds, want at most %d", len(c.At), MaxThresholds)
	}
	if i := slices.IndexFunc(c.At, func(t float64) bool { return !array.IsFinite(t) }); i >= 0 {
		return input.Errorf("at", c.At[i], "want finite numbers")
	}
	return nil
}

func (c *checker) checkAlphas(most int) error {
	const defaultAlpha, leastAlpha = 0.05, 1e-250
	c.Alphas = valueOf[[]float64](c.Given, "alpha")
	if len(c.Alphas) == 0 {
		c.Alphas = []float64{defaultAlpha}
	}
	if len(c.Alphas) > most {
		return input.Errorf("alpha", "", "it has %d levels, want at most %d", len(c.Alphas), most)
	}
	for _, alpha := range c.Alphas {
		if !(leastAlpha <= alpha && alpha < 1) {
			return input.Errorf("alpha", alpha, "want a level below 1, and at least %g", leastAlpha)
		}
	}
	return nil
}

func (c *checker) checkSearch() error {
	c.Search.MaxClusters = valueOr(c.Given, "max_clusters", 1)
	if most := c.Search.MaxClusters; most < 1 || most > maxClusters {
		return input.Errorf("max_clusters", most, "want a whole number from 1 to %d", maxClusters)
	}
	return nil
}

func (c *checker) checkDraws() error {
	c.Draws = Draws{Count: valueOr[int64](c.Given, "draws", 1), Field: c.flag("field")}
	c.nameCluster()
	switch count := c.Draws.Count; {
	case count < 1 || count > maxSampleValues:
		return input.Errorf("draws", count, "want a whole number from 1 to %g", maxSampleValues)
	case c.Draws.Field && c.has("draws"):
		return input.Errorf("draws", count, "a field is drawn one at a time")
	case c.hasCluster() && len(c.ClusterModels) != 1:
		return input.Errorf("cluster_models", "", "a cluster takes exactly one, but has %d", len(c.ClusterModels))
	case c.hasCluster() && c.ClusterModels[0] == "":
		return input.Errorf("cluster_models", "", "want a law such as poisson:2")
	}
	return memory.Check(sampleBytes * int(c.Draws.Count))
}

func (c *checker) nameCluster() {
	c.Cluster, c.ClusterModels = c.window("cluster").Name(), valueOf[[]string](c.Given, "cluster_models")
}

func (c *checker) hasCluster() bool { return c.has("cluster") || c.has("cluster_models") }
