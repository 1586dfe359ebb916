package packet

import "net/netip"

// Body is the decoded content of an LSA; [Kind] lists the types. One type serves
// an OSPFv2 LSA, its OSPFv3 counterpart and RFC 8362's extended form. The key
// selects the encoding, and a field that the encoding lacks is left out.
//
// A TLV that is unknown, misplaced or to be ignored is kept in UnknownTLVs or
// UnknownSubTLVs, and is encoded after the known ones.
type Body interface {
	encode(e *encoder)
}

// TLV is a TLV or sub-TLV that is not interpreted.
type TLV struct {
	Type  uint16
	Value []byte
}

// UnknownLSA is the body of an LSA of KindUnknown. It encodes under any key.
type UnknownLSA struct {
	Data []byte
}

// RouterFlags are the bits of a router-LSA.
type RouterFlags uint8

// The flags.
const (
	RouterB  RouterFlags = 0x01 // area border router
	RouterE  RouterFlags = 0x02 // AS boundary router
	RouterV  RouterFlags = 0x04 // end of a full virtual link
	RouterNt RouterFlags = 0x10 // unconditional NSSA translator
	RouterH  RouterFlags = 0x80 // host router (RFC 8770)
)

// LinkType is the type of a router-LSA's link.
type LinkType uint8

// The link types.
const (
	LinkPointToPoint LinkType = iota + 1
	LinkTransit
	LinkStub // OSPFv2
	LinkVirtual
)

// RouterLSA is RFC 2328 A.4.2, RFC 5340 A.4.3 and RFC 8362 4.1.
type RouterLSA struct {
	Flags       RouterFlags
	Options     Options // OSPFv3
	Links       []RouterLink
	UnknownTLVs []TLV
}

// RouterLink is one link of a router-LSA.
type RouterLink struct {
	Type   LinkType
	Metric uint16

	ID, Data uint32 // OSPFv2

	InterfaceID         uint32   // OSPFv3
	NeighborInterfaceID uint32   // OSPFv3
	NeighborRouterID    RouterID // OSPFv3

	Topologies     []TopologyMetric // OSPFv2
	AdjSIDs        []AdjSID         // E-Router-LSA
	UnknownSubTLVs []TLV
}

// TopologyMetric is an OSPFv2 metric for a TOS or topology (RFC 4915) other
// than the default one.
type TopologyMetric struct {
	ID     uint8
	Metric uint32

	Type2      bool       // external and NSSA LSAs
	Forwarding netip.Addr // external and NSSA LSAs
	Tag        uint32     // external and NSSA LSAs
}

// NetworkLSA is RFC 2328 A.4.3, RFC 5340 A.4.4 and RFC 8362 4.2.
type NetworkLSA struct {
	Mask        uint32  // OSPFv2
	Options     Options // OSPFv3
	Routers     []RouterID
	UnknownTLVs []TLV
}

// PrefixOptions is RFC 5340 A.4.1.1 and RFC 8362 3.1.
type PrefixOptions uint8

// The prefix options.
const (
	PrefixNU PrefixOptions = 0x01 // not for unicast routing
	PrefixLA PrefixOptions = 0x02 // an address of the advertising router
	PrefixP  PrefixOptions = 0x08 // propagate out of the NSSA
	PrefixDN PrefixOptions = 0x10
	PrefixN  PrefixOptions = 0x20 // identifies the advertising router
)

// PrefixInfo is an advertised prefix. Decoding clears its host bits.
type PrefixInfo struct {
	Prefix  netip.Prefix
	Metric  uint32
	Options PrefixOptions // OSPFv3
	PrefixAttributes
}

// PrefixAttributes are the sub-TLVs of a prefix in an OSPFv3 Extended LSA or an
// OSPFv2 Extended Prefix LSA.
type PrefixAttributes struct {
	Tags           []uint32 // RFC 9825, in order
	SIDs           []PrefixSID
	UnknownSubTLVs []TLV
}

// InterAreaPrefixLSA is RFC 2328 A.4.4 (type 3), RFC 5340 A.4.5 and RFC 8362 4.3.
// In OSPFv2 the address is in the key, and only the length is encoded.
type InterAreaPrefixLSA struct {
	PrefixInfo                   // Prefix is not valid if the LSA has only Ranges
	Topologies  []TopologyMetric // OSPFv2
	Ranges      []PrefixRange    // extended
	UnknownTLVs []TLV
}

// InterAreaRouterLSA is RFC 2328 A.4.4 (type 4), RFC 5340 A.4.6 and RFC 8362 4.4.
type InterAreaRouterLSA struct {
	Router         RouterID // in OSPFv2, the key's ID
	Metric         uint32
	Options        Options          // OSPFv3
	Mask           uint32           // OSPFv2; should be 0
	Topologies     []TopologyMetric // OSPFv2
	UnknownSubTLVs []TLV
	UnknownTLVs    []TLV
}

// ExternalLSA is an AS-external or NSSA LSA: RFC 2328 A.4.5, RFC 3101 C,
// RFC 5340 A.4.7 and RFC 8362 4.5. In OSPFv2 the address is in the key, and the
// P-bit in the header.
type ExternalLSA struct {
	PrefixInfo // Prefix is not valid if the LSA has only Ranges
	Type2      bool
	Forwarding netip.Addr // not valid if absent, or 0.0.0.0 in OSPFv2

	// Tag is the first tag, and Tags holds the others (RFC 9825 4). HasTag tells
	// a tag of 0 from none, which OSPFv2 cannot. Any other Tag is always encoded.
	Tag    uint32
	HasTag bool

	ReferencedType LSType           // RFC 5340 only
	ReferencedID   uint32           // RFC 5340 only
	Topologies     []TopologyMetric // OSPFv2
	Ranges         []PrefixRange    // extended
	UnknownTLVs    []TLV
}

// LinkLSA is RFC 5340 A.4.9 and RFC 8362 4.7.
type LinkLSA struct {
	Priority       uint8
	Options        Options
	Address        netip.Addr // link-local; IPv4 in V3IPv4 (RFC 5838 2.5)
	Prefixes       []PrefixInfo
	UnknownSubTLVs []TLV // of the address

	// OtherAddress is an E-Link-LSA's address of the other family, which plays no
	// part in routing.
	OtherAddress        netip.Addr
	OtherUnknownSubTLVs []TLV
	UnknownTLVs         []TLV
}

// IntraAreaPrefixLSA is RFC 5340 A.4.10 and RFC 8362 4.8.
type IntraAreaPrefixLSA struct {
	ReferencedType   LSType
	ReferencedID     uint32
	ReferencedRouter RouterID
	Prefixes         []PrefixInfo
	Ranges           []PrefixRange // extended
	UnknownTLVs      []TLV
}
