package packet

import (
	"cmp"
	"fmt"
)

// LSType is an LSA's type as on the wire: 8 bits in OSPFv2, 16 in OSPFv3.
type LSType uint16

// OSPFv2's types.
const (
	V2Router      LSType = 1
	V2Network     LSType = 2
	V2Summary     LSType = 3
	V2ASBRSummary LSType = 4
	V2External    LSType = 5
	V2NSSA        LSType = 7
	V2OpaqueLink  LSType = 9
	V2OpaqueArea  LSType = 10
	V2OpaqueAS    LSType = 11
)

// OSPFv3's types (RFC 5340, 5187, 7770, 8362, 9513).
const (
	V3Router          LSType = 0x2001
	V3Network         LSType = 0x2002
	V3InterAreaPrefix LSType = 0x2003
	V3InterAreaRouter LSType = 0x2004
	V3External        LSType = 0x4005
	V3NSSA            LSType = 0x2007
	V3Link            LSType = 0x0008
	V3IntraAreaPrefix LSType = 0x2009
	V3Grace           LSType = 0x000b
	V3RouterInfoLink  LSType = 0x800c
	V3RouterInfoArea  LSType = 0xa00c
	V3RouterInfoAS    LSType = 0xc00c

	V3ERouter          LSType = 0xa021
	V3ENetwork         LSType = 0xa022
	V3EInterAreaPrefix LSType = 0xa023
	V3EInterAreaRouter LSType = 0xa024
	V3EExternal        LSType = 0xc025
	V3ENSSA            LSType = 0xa027
	V3ELink            LSType = 0x8028
	V3EIntraAreaPrefix LSType = 0xa029

	V3SRv6LocatorArea LSType = 0xa02a
	V3SRv6LocatorAS   LSType = 0xc02a
)

const (
	uBit         LSType = 0x8000
	extendedBits LSType = uBit | 0x20 // RFC 8362 2
)

// FunctionCode returns an OSPFv3 type without its U and scope bits.
func (t LSType) FunctionCode() uint16 { return uint16(t & 0x1fff) }

// Extended reports whether t is one of RFC 8362's types.
func (t LSType) Extended() bool {
	return t&extendedBits == extendedBits && fixedKindV3(t&^extendedBits) != KindUnknown
}

// The opaque types of OSPFv2: the first byte of the link state ID.
const (
	OpaqueTE             = 1
	OpaqueGrace          = 3
	OpaqueRouterInfo     = 4
	OpaqueExtendedPrefix = 7
	OpaqueExtendedLink   = 8
)

// OpaqueID returns the link state ID of an opaque LSA (RFC 5250 3).
func OpaqueID(opaqueType uint8, instance uint32) uint32 {
	return uint32(opaqueType)<<24 | instance&0xffffff
}

// Scope is how far an LSA is flooded.
type Scope uint8

// The scopes.
const (
	ScopeInvalid Scope = iota // an unknown OSPFv2 type, or OSPFv3's reserved scope
	ScopeLink
	ScopeArea
	ScopeAS
)

func (s Scope) String() string { return nameOf([]string{"invalid", "link", "area", "AS"}, int(s)) }

// Kind is what an LSA describes, whatever its version and encoding.
type Kind uint8

// The kinds, each with the type of its body.
const (
	KindUnknown         Kind = iota // *UnknownLSA
	KindRouter                      // *RouterLSA
	KindNetwork                     // *NetworkLSA
	KindInterAreaPrefix             // *InterAreaPrefixLSA; OSPFv2's type 3
	KindInterAreaRouter             // *InterAreaRouterLSA; OSPFv2's type 4
	KindExternal                    // *ExternalLSA
	KindNSSA                        // *ExternalLSA
	KindLink                        // *LinkLSA
	KindIntraAreaPrefix             // *IntraAreaPrefixLSA
	KindRouterInfo                  // *RouterInfoLSA
	KindExtendedPrefix              // *ExtendedPrefixLSA
	KindExtendedLink                // *ExtendedLinkLSA
	KindTE                          // *TELSA
	KindGrace                       // *GraceLSA
	KindSRv6Locator                 // *SRv6LocatorLSA
)

var kindNames = [...]string{
	"unknown", "router", "network", "inter-area-prefix", "inter-area-router", "external", "nssa", "link",
	"intra-area-prefix", "router-information", "extended-prefix", "extended-link", "te", "grace", "srv6-locator",
}

func (k Kind) String() string { return nameOf(kindNames[:], int(k)) }

// Key identifies an LSA within its link, area or AS. Scope and Kind follow from
// the other fields: make keys with [Format.Key].
type Key struct {
	Type      LSType
	Scope     Scope
	Kind      Kind
	ID        uint32
	AdvRouter RouterID
}

func (k Key) String() string {
	return fmt.Sprintf("%s LSA (type %#x) %s from %s", k.Kind, uint16(k.Type), Addr(k.ID), k.AdvRouter)
}

// Compare orders keys by type, link state ID and advertising router.
func (k Key) Compare(o Key) int {
	if k.Type != o.Type {
		return cmp.Compare(k.Type, o.Type)
	}
	return cmp.Compare(uint64(k.ID)<<32|uint64(k.AdvRouter), uint64(o.ID)<<32|uint64(o.AdvRouter))
}

// Key returns the key of an LSA.
func (f Format) Key(t LSType, id uint32, adv RouterID) Key {
	k := Key{Type: t, ID: id, AdvRouter: adv}
	if f == V2 {
		k.Scope, k.Kind = classifyV2(t, uint8(id>>24))
	} else {
		k.Scope, k.Kind = classifyV3(t)
	}
	return k
}

// Opaque reports whether t is one of OSPFv2's three opaque types.
func (f Format) Opaque(t LSType) bool { return f == V2 && t >= V2OpaqueLink && t <= V2OpaqueAS }

// TypeOf returns the LS type of a kind from KindRouter to KindIntraAreaPrefix,
// and 0 if the format has none. Extended selects RFC 8362's type in OSPFv3.
func (f Format) TypeOf(k Kind, extended bool) LSType {
	if k > KindIntraAreaPrefix || k == KindUnknown {
		return 0
	}
	if f == V2 {
		return fixedTypesV2[k]
	}
	if extended {
		return fixedTypesV3[k] | extendedBits
	}
	return fixedTypesV3[k]
}

// RouterInfoKey returns the key of a Router Information LSA (RFC 7770 2).
func (f Format) RouterInfoKey(scope Scope, instance uint32, adv RouterID) Key {
	if f == V2 {
		return OpaqueKey(scope, OpaqueRouterInfo, instance, adv)
	}
	return f.Key(V3RouterInfoLink|LSType(scope-ScopeLink)<<13, instance, adv)
}

// OpaqueKey returns the key of an OSPFv2 opaque LSA.
func OpaqueKey(scope Scope, opaqueType uint8, instance uint32, adv RouterID) Key {
	return V2.Key(V2OpaqueLink+LSType(scope-ScopeLink), OpaqueID(opaqueType, instance), adv)
}

var (
	fixedTypesV2 = [KindIntraAreaPrefix + 1]LSType{0, V2Router, V2Network, V2Summary, V2ASBRSummary, V2External, V2NSSA}
	fixedTypesV3 = [KindIntraAreaPrefix + 1]LSType{0, V3Router, V3Network, V3InterAreaPrefix, V3InterAreaRouter, V3External, V3NSSA, V3Link, V3IntraAreaPrefix}
	opaqueKinds  = [256]Kind{
		OpaqueTE: KindTE, OpaqueGrace: KindGrace, OpaqueRouterInfo: KindRouterInfo,
		OpaqueExtendedPrefix: KindExtendedPrefix, OpaqueExtendedLink: KindExtendedLink,
	}
)

func classifyV2(t LSType, opaqueType uint8) (Scope, Kind) {
	switch t {
	case V2Router, V2Network, V2Summary, V2ASBRSummary:
		return ScopeArea, Kind(t)
	case V2External:
		return ScopeAS, KindExternal
	case V2NSSA:
		return ScopeArea, KindNSSA
	case V2OpaqueLink, V2OpaqueArea, V2OpaqueAS:
		return ScopeLink + Scope(t-V2OpaqueLink), opaqueKinds[opaqueType]
	}
	return ScopeInvalid, KindUnknown
}

func fixedKindV3(t LSType) Kind {
	for k, fixed := range fixedTypesV3 {
		if t == fixed {
			return Kind(k)
		}
	}
	return KindUnknown
}

func classifyV3(t LSType) (Scope, Kind) {
	scope := [...]Scope{ScopeLink, ScopeArea, ScopeAS, ScopeInvalid}[t>>13&3]
	kind := fixedKindV3(t)
	switch {
	case t.Extended():
		kind = fixedKindV3(t &^ extendedBits)
	case t == V3Grace:
		kind = KindGrace
	case t.FunctionCode() == V3RouterInfoArea.FunctionCode():
		kind = KindRouterInfo
	case t.FunctionCode() == V3SRv6LocatorArea.FunctionCode():
		kind = KindSRv6Locator
	}
	// RFC 5340 A.4.2.1: an unknown type without the U-bit stays on its link.
	if kind == KindUnknown && t&uBit == 0 && scope != ScopeInvalid {
		scope = ScopeLink
	}
	return scope, kind
}
