package satscan

import (
	"fmt"
	"strings"
)

// when says which analyses a setting can change.
type when int

const (
	always when = iota
	withSpace
	withTime
	withSpaceAndTime
	withProspective
)

// lacking are the settings that would change the answer, and so are refused unless they are off.
var lacking = []struct {
	key  string
	when when
	what string
}{
	{"UseLocationsNetworkFile", withSpace, "distances along a network; a neighbours file can stand in"},
	{"UseMetaLocationsFile", withSpace, "meta locations"},
	{"MultipleLocationsFile", withSpace, "several locations for one id"},
	{"UseMaxCirclePopulationFileOption", withSpace, "a separate population for the size of zones"},
	{"IsotonicScan", withSpace, "the isotonic scan"},
	{"CriteriaForReportingSecondaryClusters", withSpace, "secondary clusters that overlap"},
	{"UseReportOnlySmallerClusters", withSpace, "a smaller limit on the clusters reported"},
	{"IncludePurelyTemporal", withSpaceAndTime, "purely temporal clusters in a space-time scan"},
	{"IncludePurelySpatial", withSpaceAndTime, "purely spatial clusters in a space-time scan"},
	{"IncludeClusters", withTime, "ranges for the start and the end of clusters"},
	{"AdjustForEarlierAnalyses", withProspective, "the adjustment for earlier analyses"},
	{"ProspectiveFrequencyType", withProspective, "analyses at another frequency than the time aggregation"},
	{"RiskLimitHighClusters", always, "limits on relative risk"},
	{"RiskLimitLowClusters", always, "limits on relative risk"},
	{"MinimumCasesInLowRateClusters", always, "a least count for low clusters"},
	{"TimeTrendAdjustmentType", always, "adjustments for a trend in time"},
	{"SpatialAdjustmentType", always, "spatial adjustments"},
	{"UseAdjustmentsByRRFile", always, "adjustments by known relative risks"},
	{"IterativeScan", always, "the iterative scan"},
	{"PerformPowerEvaluation", always, "power in this form; see scanstat power --areas"},
	{"SimulatedDataMethodType", always, "other sources of replicates"},
}

// unwritten are the outputs that are not made, and get a warning if they are on.
var unwritten = strings.Fields(`
	OutputGoogleEarthKML OutputShapefiles OutputCartesianGraph OutputGoogleMaps OutputTemporalGraphHTML
	MostLikelyClusterEachCentroidDBase MostLikelyClusterCaseInfoEachCentroidASCII MostLikelyClusterCaseInfoEachCentroidDBase
	CensusAreasReportedClustersDBase IncludeRelativeRisksCensusAreasDBase SaveSimLLRsASCII SaveSimLLRsDBase PrintSimulatedDataToFile
	ReportGiniClusters ReportGiniIndexCoefficents ReportGumbel CriticalValue ReportClusterRank CalculateOliveira
	PerformStandardDrilldown PerformBernoulliDrilldown EmailAlwaysSummary EmailCutoffSummary EmailResultsToRecipients LogRunToHistoryFile`)

// idle are the settings that matter only with one of those above, or with an analysis that is
// refused, or that steer SaTScan's own computation and windows.
var idle = strings.Fields(`
	Version ResultsTitle SuppressWarnings ExecutionType RandomSeed LaunchMapViewer LaunchKMLViewer
	MonteCarloReps PValueReportType EarlyTerminationThreshold ProspectiveStartDate ProspectiveFrequency
	MultipleDataSetsPurposeType DataSet1-Name LocationsNetworkFilename PurposeLocationsNetworkFile MetaLocationsFilename MultipleCoordinatesType
	MaxSpatialSizeInMaxCirclePopulationFile MaxCirclePopulationFile IntervalStartRange IntervalEndRange
	RiskThresholdHighClusters RiskThresholdLowClusters TimeTrendPercentage TimeStratifiedAdjLength TimeTrendType TimeTrendConvergence
	AdjustmentsByKnownRelativeRisksFilename IterativeScanMaxIterations IterativeScanMaxPValue
	DrilldownMinimumClusterLocations DrilldownMinimumClusterCases DrilldownClusterCutoff DrilldownClusterPvalueCutoff DrilldownAdjustForWeeklyTrends
	NumBootstrapReplications OliveiraPvalueCutoff
	PowerEvaluationsMethod PowerEvaluationTotalCases CriticalValueType CriticalValue05 CriticalValue01 CriticalValue001 PowerEstimationType
	NumberPowerReplications AlternativeHypothesisFilename PowerEvaluationsSimulationMethod PowerEvaluationsSimulationSourceFilename
	ReportPowerEvaluationSimulationData PowerEvaluationsSimulationOutputFilename SimulatedDataInputFilename SimulatedDataOutputFilename
	CompressKMLtoKMZ IncludeClusterLocationsKML ThresholdLocationsSeparateKML GiniIndexClusterReportingType SpatialMaxima GiniIndexClustersPValueCutOff
	MaxSpatialSizeInPopulationAtRisk_Reported UseMaxCirclePopulationFileOption_Reported MaxSizeInMaxCirclePopulationFile_Reported
	UseDistanceFromCenterOption_Reported MaxSpatialSizeInDistanceFromCenter_Reported
	TemporalGraphReportType TemporalGraphMostMLC TemporalGraphSignificanceCutoff CutoffClusterLinelistCSV LineListIndividualCache
	EmailAlwaysRecipients EmailCutoffRecipients EmailCutoffValue EmailAttachResults EmailIncludeResults
	CustomEmail CustomEmailSubjectLine CustomEmailMessageBody`)

// conditional are those that are read only by the analyses that they can change.
var conditional = strings.Fields(`
	ControlFile PopulationFile CoordinatesFile CoordinatesType UseGridFile GridFile UseNeighborsFile NeighborsFilename
	TimeAggregationUnits TimeAggregationLength MinimumTemporalClusterSize MaxTemporalSizeInterpretation MaxTemporalSize
	MaxSpatialSizeInPopulationAtRisk UseDistanceFromCenterOption MaxSpatialSizeInDistanceFromCenter
	SpatialWindowShapeType NonCompactnessPenalty EllipseShapes EllipseAngles MinimumCasesInHighRateClusters ReportHierarchicalClusters`)

// checkTheRest goes through the settings that the request does not take.
func (a *Analysis) checkTheRest(p *parameters) {
	space, time := a.Request.Scan != "time", a.Request.Scan != "space"
	applies := [...]bool{always: true, withSpace: space, withTime: time, withSpaceAndTime: space && time, withProspective: a.Request.Prospective}
	for _, setting := range lacking {
		if !isOff(p.text(setting.key, "")) && applies[setting.when] {
			p.fail(setting.key, "scanstat lacks %s", setting.what)
		}
	}
	var missed, unknown []string
	for _, key := range unwritten {
		if !isOff(p.text(key, "")) {
			missed = append(missed, key)
		}
	}
	for _, key := range append(idle, conditional...) {
		p.text(key, "")
	}
	for _, s := range p.settings {
		switch {
		case s.understood || s.value == "":
		case strings.Contains(strings.ToLower(s.key), "-source"):
			p.fail(s.key, "scanstat reads SaTScan's own layout here; for CSV, workbooks and shapefiles see scanstat test --areas")
		case isOff(s.value):
			unknown = append(unknown, fmt.Sprintf("%.60s", s.key))
		default:
			p.fail(s.key, "scanstat does not have this setting, which may change the answer")
		}
	}
	if missed != nil {
		a.warn("these outputs are not made: %s", strings.Join(missed, ", "))
	}
	if unknown != nil {
		a.warn("these settings are unknown, and were taken to be off: %s", strings.Join(unknown, ", "))
	}
}
