// Package config is the engine's configuration: plain values with defaults and
// inheritance already resolved. An instance takes it piece by piece, and keeps the
// slices and maps that it is given, so they must not be changed afterwards.
package config

import (
	"time"

	"github.com/yospf/yospf/backend/internal/packet"
)

// Instance is the settings of an OSPF instance, without its areas.
type Instance struct {
	// Format is the version and address family. Changing it, or RouterID, restarts
	// the instance.
	Format  packet.Format
	Enabled bool
	// RouterID is the explicit or else the global one. Without it the instance is idle.
	RouterID   packet.RouterID
	Preference Preference

	// ExtendedLSAs selects RFC 8362's full mode for AS-scoped LSAs.
	ExtendedLSAs bool
	// ReferenceBandwidth, in Mbit/s, turns auto-cost on when it is not 0.
	ReferenceBandwidth uint32
	// MaxPaths limits equal-cost paths; 0 is no limit.
	MaxPaths int
	// MaxLSAs limits the LSAs accepted from other routers.
	MaxLSAs    uint32
	StubRouter bool     // RFC 6987
	NodeTags   []uint32 // RFC 7777

	SPFDelay        SPFDelay
	GracefulRestart GracefulRestart

	Routing
	SR SegmentRouting
}

// Preference ranks the instance's routes against those of other protocols; the
// lower wins.
type Preference struct {
	IntraArea, InterArea, External uint8
}

// SPFDelay is the parameters of RFC 8405 section 6.
type SPFDelay struct {
	Initial, Short, Long, HoldDown, TimeToLearn time.Duration
}

// GracefulRestart is RFC 3623 appendix B.
type GracefulRestart struct {
	Enabled           bool
	Interval          time.Duration
	Helper            bool
	StrictLSAChecking bool
}

// Defaults for what ietf-ospf leaves to the implementation.
const (
	DefaultPreference         = 110
	DefaultMaxLSAs            = 2_000_000
	DefaultReferenceBandwidth = 100_000 // when auto-cost is enabled without one
)

// NewInstance returns an enabled instance with the default settings.
func NewInstance(format packet.Format, id packet.RouterID) Instance {
	return Instance{
		Format:     format,
		Enabled:    true,
		RouterID:   id,
		Preference: Preference{DefaultPreference, DefaultPreference, DefaultPreference},
		MaxLSAs:    DefaultMaxLSAs,
		SPFDelay: SPFDelay{
			Initial:     50 * time.Millisecond,
			Short:       200 * time.Millisecond,
			Long:        5 * time.Second,
			HoldDown:    10 * time.Second,
			TimeToLearn: 500 * time.Millisecond,
		},
		GracefulRestart: GracefulRestart{Interval: 120 * time.Second, Helper: true, StrictLSAChecking: true},
	}
}

// AreaType says which external routes an area carries.
type AreaType uint8

// The area types.
const (
	NormalArea AreaType = iota
	StubArea
	NSSAArea
)

// Area is the settings of an area, without its interfaces and virtual links.
type Area struct {
	ID   packet.AreaID
	Type AreaType
	// NoSummary keeps summaries, except the default route, out of a stub area or NSSA.
	NoSummary   bool
	DefaultCost uint32
	// ExtendedLSAs selects RFC 8362's full mode for link- and area-scoped LSAs. It is
	// the area's own setting or else the instance's.
	ExtendedLSAs bool

	AreaRouting
	SR bool
}

// NewArea returns a normal area with the default settings.
func NewArea(id packet.AreaID) Area {
	area := Area{ID: id, DefaultCost: 1}
	area.NSSA.TranslatorStability = DefaultTranslatorStability
	return area
}
