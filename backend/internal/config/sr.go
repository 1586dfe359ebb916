package config

import (
	"net/netip"

	"github.com/yospf/yospf/backend/internal/policy"
)

// LabelBlock is a range of MPLS labels, with both bounds included.
type LabelBlock struct {
	Lower, Upper uint32
}

// SegmentRouting is an instance's settings for SR-MPLS and fast reroute.
type SegmentRouting struct {
	// Enabled turns on SR-MPLS in the areas that ask for it.
	Enabled    bool
	SRGB, SRLB []LabelBlock
	// PrefixSIDs are for prefixes that this router originates, and Mappings are what it
	// advertises as a mapping server.
	PrefixSIDs, Mappings []PrefixSID
	// IgnoreMappings turns off the use of other mapping servers.
	IgnoreMappings bool
	// Preference, if HasPreference, is advertised in the SRMS Preference TLV.
	HasPreference bool
	Preference    uint8
	// Reserved lists, sorted, the labels that the configuration assigns in any instance. They
	// are never allocated.
	Reserved []uint32

	// Protect selects the routes that fast reroute protects; nil selects all.
	Protect *policy.Chain
}

// SID is an index into the SRGB, or a label of local significance.
type SID struct {
	Value   uint32
	IsLabel bool
}

// LastHop is what the router before a Prefix-SID's owner does with the label.
type LastHop uint8

// The behaviors.
const (
	PHP LastHop = iota
	NoPHP
	ExplicitNull
)

// PrefixSID gives consecutive SIDs to Count consecutive prefixes of one length.
type PrefixSID struct {
	Prefix    netip.Prefix
	Count     uint32 // at least 1
	Start     SID
	Algorithm uint8
	LastHop   LastHop
}

// AdjSID is a configured Adj-SID.
type AdjSID struct {
	SID
	Protected bool
	Weight    uint8
	// Neighbor is a router ID or an address. If it is not valid, every neighbor is meant.
	Neighbor netip.Addr
}

// AdvertiseProtection says which Adj-SIDs an interface with fast reroute allocates.
type AdvertiseProtection uint8

// The choices of RFC 9020 5.1.1.2.
const (
	AdvertiseUnprotected AdvertiseProtection = iota
	AdvertiseSingle
	AdvertiseDual
)

// InterfaceSR is an interface's settings for SR-MPLS and fast reroute.
type InterfaceSR struct {
	AdjSIDs    []AdjSID
	Groups     []uint32
	Protection AdvertiseProtection

	FastReroute FastReroute
}

// TieBreaker is a property that TI-LFA seeks in a repair.
type TieBreaker uint8

// The tie-breakers of RFC 9903.
const (
	NodeProtection TieBreaker = iota
	SRLGDisjoint
)

// FastReroute says how the routes through an interface are protected.
type FastReroute struct {
	LFA, RemoteLFA, TILFA bool
	TieBreakers           []TieBreaker // the more important first
	// NoCandidate keeps other interfaces' repairs off this one.
	NoCandidate bool
	SRLGs       []uint32
}

// Enabled reports whether any method is on.
func (f FastReroute) Enabled() bool { return f.LFA || f.RemoteLFA || f.TILFA }
