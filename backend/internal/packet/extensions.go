package packet

import "net/netip"

// Capabilities are the first 32 informational capabilities (RFC 7770 2.5).
type Capabilities uint32

// The capabilities.
const (
	CapGracefulRestart Capabilities = 0x80000000 >> iota
	CapGracefulRestartHelper
	CapStubRouter
	CapTrafficEngineering
	CapPointToPointOverLAN
	CapExperimentalTE
)

// RouterInfoLSA is the Router Information LSA of both versions (RFC 7770).
type RouterInfoLSA struct {
	// Capabilities is encoded if it is not 0 or if HasCapabilities is set, as it
	// should be in instance 0.
	Capabilities     Capabilities
	HasCapabilities  bool
	MoreCapabilities []uint32 // the bits past the first 32
	Functional       []uint32 // RFC 7770 2.6

	Hostname       string     // RFC 5642; a peer's may hold any bytes
	NodeTags       [][]uint32 // RFC 7777: the tags of each TLV
	Discriminators []uint32   // S-BFD, RFC 7884
	MSDs           []MSD

	Algorithms        []uint8      // RFC 8665 3.1
	SRGB              []LabelRange // RFC 8665 3.2, in order
	SRLB              []LabelRange // RFC 8665 3.3
	SRMSPreference    uint8        // RFC 8665 3.4
	HasSRMSPreference bool

	UnknownTLVs []TLV
}

// MSD is a maximum SID depth (RFC 8476).
type MSD struct {
	Type, Value uint8
}

// The algorithms of RFC 8665 3.1.
const (
	AlgorithmSPF       = 0
	AlgorithmStrictSPF = 1
)

// LabelRange is a block of an SRGB or SRLB.
type LabelRange struct {
	First, Size    uint32
	Index          bool // First is a 32-bit SID rather than a label
	UnknownSubTLVs []TLV
}

// PrefixSIDFlags is RFC 8665 5 and RFC 8666 6.
type PrefixSIDFlags uint8

// The flags.
const (
	PrefixSIDNoPHP        PrefixSIDFlags = 0x40
	PrefixSIDMapping      PrefixSIDFlags = 0x20
	PrefixSIDExplicitNull PrefixSIDFlags = 0x10
	PrefixSIDValue        PrefixSIDFlags = 0x08
	PrefixSIDLocal        PrefixSIDFlags = 0x04
)

// PrefixSID is a Prefix-SID sub-TLV. One whose V and L flags disagree, with each
// other or with its length, is decoded as unknown, since it must be ignored.
type PrefixSID struct {
	Flags     PrefixSIDFlags
	MTID      uint8 // OSPFv2
	Algorithm uint8
	SID       uint32 // a label if IsLabel, else an index
}

// IsLabel reports whether the V-flag is set.
func (s PrefixSID) IsLabel() bool { return s.Flags&PrefixSIDValue != 0 }

// AdjSIDFlags is RFC 8665 6.1 and RFC 8666 7.1.
type AdjSIDFlags uint8

// The flags.
const (
	AdjSIDBackup     AdjSIDFlags = 0x80
	AdjSIDValue      AdjSIDFlags = 0x40
	AdjSIDLocal      AdjSIDFlags = 0x20
	AdjSIDGroup      AdjSIDFlags = 0x10
	AdjSIDPersistent AdjSIDFlags = 0x08
)

// AdjSID is an Adj-SID or LAN Adj-SID sub-TLV. Its V and L flags are checked as
// those of a [PrefixSID] are.
type AdjSID struct {
	Flags    AdjSIDFlags
	MTID     uint8 // OSPFv2
	Weight   uint8
	LAN      bool
	Neighbor RouterID // if LAN
	SID      uint32   // a label if IsLabel, else an index
}

// IsLabel reports whether the V-flag is set.
func (s AdjSID) IsLabel() bool { return s.Flags&AdjSIDValue != 0 }

// RangeFlags are the flags of an Extended Prefix Range TLV.
type RangeFlags uint8

// RangeInterArea is the IA-flag, which only OSPFv2 has.
const RangeInterArea RangeFlags = 0x80

// PrefixRange is an Extended Prefix Range TLV (RFC 8665 4, RFC 8666 5).
type PrefixRange struct {
	Prefix         netip.Prefix
	Size           uint16
	Flags          RangeFlags
	SIDs           []PrefixSID
	UnknownSubTLVs []TLV
}

// RouteType is the route type of an Extended Prefix TLV (RFC 7684 2.1).
type RouteType uint8

// The route types.
const (
	RouteUnspecified RouteType = 0
	RouteIntraArea   RouteType = 1
	RouteInterArea   RouteType = 3
	RouteExternal    RouteType = 5
	RouteNSSA        RouteType = 7
)

// ExtendedPrefixFlags is RFC 7684 2.1.
type ExtendedPrefixFlags uint8

// The flags.
const (
	ExtendedPrefixAttach ExtendedPrefixFlags = 0x80
	ExtendedPrefixNode   ExtendedPrefixFlags = 0x40
)

// ExtendedPrefixLSA is OSPFv2's Extended Prefix Opaque LSA (RFC 7684 2).
type ExtendedPrefixLSA struct {
	Prefixes    []ExtendedPrefix
	Ranges      []PrefixRange
	UnknownTLVs []TLV
}

// ExtendedPrefix is an Extended Prefix TLV. Decoding clears its host bits.
type ExtendedPrefix struct {
	RouteType RouteType
	Flags     ExtendedPrefixFlags
	Prefix    netip.Prefix
	PrefixAttributes
}

// ExtendedLinkLSA is OSPFv2's Extended Link Opaque LSA (RFC 7684 3), which
// describes one link. Type is 0 if the LSA lacks the Extended Link TLV.
type ExtendedLinkLSA struct {
	Type           LinkType
	ID, Data       uint32
	AdjSIDs        []AdjSID
	MSDs           []MSD
	UnknownSubTLVs []TLV
	UnknownTLVs    []TLV
}

// TELSA is OSPFv2's Traffic Engineering LSA (RFC 3630).
type TELSA struct {
	RouterAddress netip.Addr
	Link          *TELink
	UnknownTLVs   []TLV
}

// TELink is RFC 3630 2.5. Bandwidths are IEEE floats, in bytes a second, held as
// their bits. What is absent is nil.
type TELink struct {
	Type                   uint8 // 1 point-to-point, 2 multi-access
	ID                     uint32
	Local, Remote          []netip.Addr
	Metric                 *uint32
	MaxBandwidth           *uint32
	MaxReservableBandwidth *uint32
	UnreservedBandwidth    []uint32 // for priorities 0 to 7
	AdminGroup             *uint32
	UnknownSubTLVs         []TLV
}

// GraceReason is why a router restarts (RFC 3623 A).
type GraceReason uint8

// The reasons.
const (
	GraceUnknown GraceReason = iota
	GraceSoftwareRestart
	GraceSoftwareUpgrade
	GraceSwitchover
)

// GraceLSA is RFC 3623 A and RFC 5187 2.2.
type GraceLSA struct {
	Period      uint32 // seconds
	Reason      GraceReason
	Address     netip.Addr // OSPFv2, on networks with several neighbors
	UnknownTLVs []TLV
}

// SRv6LocatorLSA is RFC 9513 7.
type SRv6LocatorLSA struct {
	Locators    []SRv6Locator
	UnknownTLVs []TLV
}

// SRv6Locator is an SRv6 Locator TLV (RFC 9513 7.1).
type SRv6Locator struct {
	RouteType      uint8 // 1 intra-area, 2 inter-area, 3 and 4 external, 5 and 6 NSSA
	Algorithm      uint8
	Options        PrefixOptions
	Metric         uint32
	Prefix         netip.Prefix
	Tags           []uint32
	UnknownSubTLVs []TLV
}
