package config

import (
	"time"

	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/backend/internal/prefixmap"
)

// Range is an area range, an NSSA range or a summary of redistributed routes.
type Range struct {
	// Hide suppresses the components without advertising the range (DoNotAdvertise).
	Hide bool
	// Cost, if HasCost, replaces the cost derived from the components.
	HasCost bool
	Cost    uint32
	// Tags are the range's own: it inherits none (RFC 9825 section 4).
	Tags []uint32
}

// Ranges holds ranges by masked prefix. Derive each version from the last with Set
// and Delete: the engine then finds the difference without reading the rest.
type Ranges = prefixmap.Map[Range]

// Routing is an instance's settings for redistribution and route installation.
type Routing struct {
	// Redistribute lists the sources, Connected and Static, whose routes are imported.
	Redistribute map[policy.Protocol]Redistribution
	// Summaries aggregate redistributed routes.
	Summaries Ranges
	// InstallFirst lists tags whose routes are installed before all others, most urgent first.
	InstallFirst []uint32
}

// Redistribution gives imported routes their attributes, which Policy may then change.
type Redistribution struct {
	Metric uint32
	Type1  bool // a type 1 external metric, rather than type 2
	Tags   []uint32
	Policy *policy.Chain
}

// AreaRouting is an area's settings for what crosses its border.
type AreaRouting struct {
	Ranges Ranges
	// Export filters the summaries made from this area's routes and ranges, and
	// Import then filters those originated into an area.
	Export, Import *policy.Chain
	NSSA           NSSA
}

// DefaultTranslatorStability is RFC 3101's default TranslatorStabilityInterval.
const DefaultTranslatorStability = 40 * time.Second

// NSSA is the settings of a border router of a not-so-stubby area (RFC 3101 appendix D).
type NSSA struct {
	AlwaysTranslate bool
	// TranslatorStability is how long a deposed translator goes on translating.
	TranslatorStability time.Duration
	// DefaultType1 gives the Type-7 default route a type 1 metric.
	DefaultType1 bool
	Ranges       Ranges
	// Translation filters Type-7 routes before they are translated or aggregated.
	Translation *policy.Chain
}
