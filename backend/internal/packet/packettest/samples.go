package packettest

import (
	"math"
	"net/netip"
	"testing"

	"github.com/yospf/yospf/backend/internal/packet"
)

// Sample is an LSA together with the body that it was encoded from.
type Sample struct {
	LSA  *packet.LSA
	Body packet.Body
}

// sampler collects the samples of one router.
type sampler struct {
	t      testing.TB
	format packet.Format
	router packet.RouterID
	list   []Sample
}

// Samples returns LSAs from one router, of every type and in every scope, that
// between them use every field that the format can carry.
func Samples(t testing.TB, f packet.Format, router packet.RouterID) []Sample {
	t.Helper()
	s := &sampler{t: t, format: f, router: router}
	for _, scope := range []packet.Scope{packet.ScopeLink, packet.ScopeArea, packet.ScopeAS} {
		s.addKey(f.RouterInfoKey(scope, 0, router), routerInfo())
		if f == packet.V2 {
			s.opaque(scope)
		}
	}
	if f == packet.V2 {
		s.fixedV2()
	} else {
		s.fixedV3()
		s.extendedV3()
		s.otherV3()
	}
	return s.list
}

func (s *sampler) add(t packet.LSType, id uint32, body packet.Body) {
	s.addKey(s.format.Key(t, id, s.router), body)
}

func (s *sampler) addKey(key packet.Key, body packet.Body) {
	h := packet.Header{Key: key, Sequence: packet.InitialSequence, Age: 1}
	if s.format == packet.V2 {
		h.Options = uint8(packet.OptionE | packet.OptionO)
	}
	l, err := packet.NewLSA(s.format, h, body)
	if err != nil {
		s.t.Fatal(err)
	}
	s.list = append(s.list, Sample{l, body})
}

func unknown() []packet.TLV { return []packet.TLV{{Type: 32770, Value: []byte{0xca, 0xfe, 1}}} }

// topology is an MT-ID where the format has a place for one.
func (s *sampler) topology() uint8 {
	if s.format == packet.V2 {
		return 2
	}
	return 0
}

func (s *sampler) prefixSIDs() []packet.PrefixSID {
	return []packet.PrefixSID{
		{Flags: packet.PrefixSIDNoPHP | packet.PrefixSIDExplicitNull, SID: 7},
		{Flags: packet.PrefixSIDMapping | packet.PrefixSIDValue | packet.PrefixSIDLocal, MTID: s.topology(), Algorithm: 1, SID: 17007},
	}
}

func (s *sampler) adjSIDs() []packet.AdjSID {
	const label = packet.AdjSIDValue | packet.AdjSIDLocal
	return []packet.AdjSID{
		{Flags: label | packet.AdjSIDBackup, Weight: 3, SID: 15000},
		{Flags: packet.AdjSIDGroup, MTID: s.topology(), SID: 4},
		{Flags: label | packet.AdjSIDPersistent, Weight: 5, LAN: true, Neighbor: 0x0a000009, SID: 15001},
		{LAN: true, Neighbor: 0x0a000009, SID: 5},
	}
}

func (s *sampler) attributes() packet.PrefixAttributes {
	return packet.PrefixAttributes{Tags: []uint32{300, math.MaxUint32, 100}, SIDs: s.prefixSIDs(), UnknownSubTLVs: unknown()}
}

func (s *sampler) prefix() netip.Prefix {
	if s.format.IPv4() {
		return netip.MustParsePrefix("198.51.100.0/24")
	}
	return netip.MustParsePrefix("2001:db8:5a::/48")
}

func (s *sampler) address() netip.Addr { return s.prefix().Addr().Next() }

func (s *sampler) ranges() []packet.PrefixRange {
	r := packet.PrefixRange{Prefix: s.prefix(), Size: 8, SIDs: s.prefixSIDs(), UnknownSubTLVs: unknown()}
	if s.format == packet.V2 {
		r.Flags = packet.RangeInterArea
	}
	return []packet.PrefixRange{r}
}

func routerInfo() *packet.RouterInfoLSA {
	return &packet.RouterInfoLSA{
		Capabilities: packet.CapGracefulRestartHelper | packet.CapStubRouter, HasCapabilities: true,
		MoreCapabilities: []uint32{1}, Functional: []uint32{0x80000000},
		Hostname: "r<9>&", NodeTags: [][]uint32{{1, 2}, {3}}, Discriminators: []uint32{77},
		MSDs: []packet.MSD{{Type: 1, Value: 10}}, Algorithms: []uint8{0, 1},
		SRGB:           []packet.LabelRange{{First: 16000, Size: 8000}, {First: 1 << 21, Size: 10, Index: true, UnknownSubTLVs: unknown()}},
		SRLB:           []packet.LabelRange{{First: 15000, Size: 1000}, {First: 5, Size: 10, Index: true}},
		SRMSPreference: 128, HasSRMSPreference: true, UnknownTLVs: unknown(),
	}
}

func (s *sampler) opaque(scope packet.Scope) {
	add := func(opaqueType uint8, body packet.Body) {
		s.addKey(packet.OpaqueKey(scope, opaqueType, 1, s.router), body)
	}
	add(packet.OpaqueExtendedPrefix, &packet.ExtendedPrefixLSA{
		Prefixes: []packet.ExtendedPrefix{
			{RouteType: packet.RouteInterArea, Flags: packet.ExtendedPrefixAttach, Prefix: s.prefix(), PrefixAttributes: s.attributes()},
			{RouteType: packet.RouteExternal, Prefix: netip.MustParsePrefix("0.0.0.0/0")},
		},
		Ranges: s.ranges(), UnknownTLVs: unknown(),
	})
	add(200, &packet.UnknownLSA{Data: []byte{1, 2, 3, 4}})
	if scope == packet.ScopeLink {
		add(packet.OpaqueGrace, &packet.GraceLSA{Period: 120, Reason: packet.GraceSoftwareUpgrade, Address: s.address(), UnknownTLVs: unknown()})
	}
	// These two belong in an area, but RFC 5250 lets any opaque type have any scope.
	add(packet.OpaqueExtendedLink, &packet.ExtendedLinkLSA{
		Type: packet.LinkTransit, ID: 0xc6336401, Data: 0xc6336402, AdjSIDs: s.adjSIDs(),
		MSDs: []packet.MSD{{Type: 1, Value: 4}}, UnknownSubTLVs: unknown(), UnknownTLVs: unknown(),
	})
	bandwidth := math.Float32bits(1.25e8)
	add(packet.OpaqueTE, &packet.TELSA{RouterAddress: s.address(), UnknownTLVs: unknown(), Link: &packet.TELink{
		Type: 1, ID: 0x0a000009, Local: []netip.Addr{s.address()}, Remote: []netip.Addr{s.address().Next()},
		Metric: new(uint32(20)), MaxBandwidth: &bandwidth, MaxReservableBandwidth: &bandwidth, AdminGroup: new(uint32(6)),
		UnreservedBandwidth: []uint32{bandwidth, bandwidth, math.Float32bits(1), 0, 0, 0, 0, 0}, UnknownSubTLVs: unknown(),
	}})
}

func (s *sampler) fixedV2() {
	others := []packet.TopologyMetric{{ID: 2, Metric: 30}}
	info := packet.PrefixInfo{Prefix: s.prefix(), Metric: 70000}
	id := packet.Uint32(s.prefix().Addr())
	s.add(packet.V2Router, uint32(s.router), &packet.RouterLSA{Flags: packet.RouterB | packet.RouterE, Links: []packet.RouterLink{
		{Type: packet.LinkStub, ID: id, Data: packet.Mask(24), Metric: 10, Topologies: others},
		{Type: packet.LinkVirtual, ID: 0x0a000009, Data: id + 1, Metric: 65535},
	}})
	s.add(packet.V2Network, id+1, &packet.NetworkLSA{Mask: packet.Mask(24), Routers: []packet.RouterID{s.router, 0x0a000009}})
	s.add(packet.V2Summary, id, &packet.InterAreaPrefixLSA{PrefixInfo: info, Topologies: others})
	s.add(packet.V2ASBRSummary, 0x0a000009, &packet.InterAreaRouterLSA{Router: 0x0a000009, Metric: 5, Topologies: others})
	for _, t := range []packet.LSType{packet.V2External, packet.V2NSSA} {
		s.add(t, id, &packet.ExternalLSA{
			PrefixInfo: info, Type2: true, Forwarding: s.address(), Tag: 77, HasTag: true,
			Topologies: []packet.TopologyMetric{{ID: 2, Metric: 30, Tag: 78}},
		})
	}
}

const optionsV3 = packet.OptionV6 | packet.OptionE | packet.OptionR | packet.OptionAF

func (s *sampler) link() packet.RouterLink {
	return packet.RouterLink{Type: packet.LinkTransit, Metric: 10, InterfaceID: 3, NeighborInterfaceID: 4, NeighborRouterID: 0x0a000009}
}

func (s *sampler) fixedV3() {
	info := packet.PrefixInfo{Prefix: s.prefix(), Metric: 700, Options: packet.PrefixP | packet.PrefixDN}
	s.add(packet.V3Router, 0, &packet.RouterLSA{Flags: packet.RouterV | packet.RouterNt, Options: optionsV3, Links: []packet.RouterLink{s.link()}})
	s.add(packet.V3Network, 3, &packet.NetworkLSA{Options: optionsV3, Routers: []packet.RouterID{s.router, 0x0a000009}})
	s.add(packet.V3InterAreaPrefix, 1, &packet.InterAreaPrefixLSA{PrefixInfo: info})
	s.add(packet.V3InterAreaRouter, 1, &packet.InterAreaRouterLSA{Router: 0x0a000009, Metric: 5, Options: optionsV3})
	for i, referenced := range []packet.LSType{packet.V3Router, 0xa0ff} {
		for _, t := range []packet.LSType{packet.V3External, packet.V3NSSA} {
			s.add(t, uint32(i), &packet.ExternalLSA{
				PrefixInfo: info, Type2: true, Forwarding: s.address(), HasTag: true, ReferencedType: referenced, ReferencedID: 9,
			})
		}
		s.add(packet.V3IntraAreaPrefix, uint32(i), &packet.IntraAreaPrefixLSA{
			ReferencedType: referenced, ReferencedID: 3, ReferencedRouter: s.router, Prefixes: []packet.PrefixInfo{info},
		})
	}
	s.add(packet.V3Link, 3, &packet.LinkLSA{
		Priority: 1, Options: optionsV3, Address: s.address(), Prefixes: []packet.PrefixInfo{{Prefix: s.prefix(), Options: packet.PrefixNU}},
	})
}

func (s *sampler) extendedV3() {
	info := packet.PrefixInfo{Prefix: s.prefix(), Metric: 700, Options: packet.PrefixLA | packet.PrefixN, PrefixAttributes: s.attributes()}
	link := s.link()
	link.AdjSIDs, link.UnknownSubTLVs = s.adjSIDs(), unknown()
	s.add(packet.V3ERouter, 0, &packet.RouterLSA{Flags: packet.RouterB, Options: optionsV3, Links: []packet.RouterLink{link}, UnknownTLVs: unknown()})
	s.add(packet.V3ENetwork, 3, &packet.NetworkLSA{Options: optionsV3, Routers: []packet.RouterID{s.router, 0x0a000009}, UnknownTLVs: unknown()})
	s.add(packet.V3EInterAreaPrefix, 1, &packet.InterAreaPrefixLSA{PrefixInfo: info, Ranges: s.ranges(), UnknownTLVs: unknown()})
	s.add(packet.V3EInterAreaPrefix, 2, &packet.InterAreaPrefixLSA{Ranges: s.ranges()})
	s.add(packet.V3EInterAreaRouter, 1, &packet.InterAreaRouterLSA{
		Router: 0x0a000009, Metric: 5, Options: optionsV3, UnknownSubTLVs: unknown(), UnknownTLVs: unknown(),
	})
	for _, t := range []packet.LSType{packet.V3EExternal, packet.V3ENSSA} {
		s.add(t, 1, &packet.ExternalLSA{
			PrefixInfo: info, Type2: true, Forwarding: s.address(), Tag: 77, HasTag: true, Ranges: s.ranges(), UnknownTLVs: unknown(),
		})
	}
	other := netip.MustParseAddr("192.0.2.9")
	if s.format.IPv4() {
		other = netip.MustParseAddr("fe80::9")
	}
	s.add(packet.V3ELink, 3, &packet.LinkLSA{
		Priority: 1, Options: optionsV3, Address: s.address(), UnknownSubTLVs: unknown(),
		OtherAddress: other, OtherUnknownSubTLVs: unknown(), Prefixes: []packet.PrefixInfo{info}, UnknownTLVs: unknown(),
	})
	s.add(packet.V3EIntraAreaPrefix, 1, &packet.IntraAreaPrefixLSA{
		ReferencedType: packet.V3ERouter, ReferencedRouter: s.router, Prefixes: []packet.PrefixInfo{info}, Ranges: s.ranges(), UnknownTLVs: unknown(),
	})
}

func (s *sampler) otherV3() {
	s.add(packet.V3Grace, 3, &packet.GraceLSA{Period: 120, Reason: packet.GraceSwitchover, UnknownTLVs: unknown()})
	for _, t := range []packet.LSType{0x802a, packet.V3SRv6LocatorArea, packet.V3SRv6LocatorAS} {
		s.add(t, 1, &packet.SRv6LocatorLSA{UnknownTLVs: unknown(), Locators: []packet.SRv6Locator{{
			RouteType: 2, Algorithm: 128, Options: packet.PrefixN, Metric: math.MaxUint32 - 1,
			Prefix: netip.MustParsePrefix("2001:db8:6::/48"), Tags: []uint32{300, 100}, UnknownSubTLVs: unknown(),
		}}})
	}
	for _, t := range []packet.LSType{0x20ff, 0xa0ff, 0xc0ff} {
		s.add(t, 1, &packet.UnknownLSA{Data: []byte{1, 2, 3, 4}})
	}
}
