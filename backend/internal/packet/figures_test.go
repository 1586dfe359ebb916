package packet_test

import (
	"bytes"
	"net/netip"
	"testing"

	. "github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/packet/packettest"
)

const router RouterID = 0x01010101

var (
	prefix         = netip.MustParsePrefix
	addr           = netip.MustParseAddr
	extendedPrefix = OpaqueKey(ScopeArea, OpaqueExtendedPrefix, 1, router)
	extendedLink   = OpaqueKey(ScopeArea, OpaqueExtendedLink, 1, router)
)

func v3Key(t LSType) Key { return V3.Key(t, 1, router) }

func tagged(tags ...uint32) PrefixAttributes { return PrefixAttributes{Tags: tags} }

// The bytes are laid out by hand from the RFCs' figures, a row for each word.
var figures = []struct {
	name   string
	format Format
	key    Key
	body   Body
	bytes  string
}{
	{"RFC 9825 2, in an Extended Prefix TLV", V2, extendedPrefix,
		&ExtendedPrefixLSA{Prefixes: []ExtendedPrefix{{RouteType: RouteInterArea, Prefix: prefix("10.1.0.0/16"), PrefixAttributes: tagged(200, 0xffffffff, 100)}}}, `
		0001 0018
		03 10 00 00  # route type, length, AF, flags
		0a010000
		000d 000c
		000000c8 ffffffff 00000064`},
	{"RFC 9825 2, in an Inter-Area-Prefix TLV", V3, v3Key(V3EInterAreaPrefix),
		&InterAreaPrefixLSA{PrefixInfo: PrefixInfo{Prefix: prefix("2001:db8:1::/48"), Metric: 20, PrefixAttributes: tagged(2, 1)}}, `
		0003 001c
		00 000014
		30 00 0000
		20010db8 00010000
		0027 0008
		00000002 00000001`},
	{"RFC 9825 2, in an Intra-Area-Prefix TLV of IPv4", V3IPv4, v3Key(V3EIntraAreaPrefix),
		&IntraAreaPrefixLSA{ReferencedType: V3ERouter, ReferencedRouter: router, Prefixes: []PrefixInfo{
			{Prefix: prefix("192.0.2.1/32"), Options: PrefixN | PrefixLA, Metric: 1, PrefixAttributes: tagged(7)}}}, `
		0000 a021
		00000000
		01010101
		0006 0014
		00 000001
		20 22 0000
		c0000201
		0027 0004
		00000007`},
	{"RFC 9825 4, after the Route-Tag of an External-Prefix TLV", V3, v3Key(V3EExternal),
		&ExternalLSA{Type2: true, Tag: 5, HasTag: true, PrefixInfo: PrefixInfo{Prefix: prefix("::/0"), Metric: 1, PrefixAttributes: tagged(6)}}, `
		0005 0018
		04 000001
		00 00 0000
		0003 0004
		00000005
		0027 0004
		00000006`},
	{"RFC 9825 2, in RFC 9513's Locator TLV", V3, v3Key(V3SRv6LocatorArea),
		&SRv6LocatorLSA{Locators: []SRv6Locator{{RouteType: 1, Algorithm: 128, Metric: 10, Prefix: prefix("2001:db8:6::/48"), Tags: []uint32{9}}}}, `
		0001 0018
		01 80 30 00  # route type, algorithm, length, options
		0000000a
		20010db8 00060000
		0006 0004
		00000009`},
	{"RFC 8665 3", V2, V2.RouterInfoKey(ScopeArea, 0, router),
		&RouterInfoLSA{Algorithms: []uint8{0, 1}, SRGB: []LabelRange{{First: 1000, Size: 100}, {First: 500, Size: 100}},
			SRLB: []LabelRange{{First: 15000, Size: 1000}}, SRMSPreference: 200, HasSRMSPreference: true}, `
		0008 0002 00 01 0000
		0009 000c 000064 00  0001 0003 0003e8 00
		0009 000c 000064 00  0001 0003 0001f4 00
		000e 000c 0003e8 00  0001 0003 003a98 00
		000f 0004 c8 000000`},
	{"RFC 8665 4 and 5", V2, extendedPrefix,
		&ExtendedPrefixLSA{Ranges: []PrefixRange{{Prefix: prefix("192.0.2.0/30"), Size: 7, Flags: RangeInterArea,
			SIDs: []PrefixSID{{Flags: PrefixSIDMapping, MTID: 2, Algorithm: 1, SID: 51}}}}}, `
		0002 0018
		1e 00 0007   # length, AF, size
		80 000000
		c0000200
		0002 0008
		20 00 02 01  # flags, reserved, MT-ID, algorithm
		00000033`},
	{"RFC 8665 6", V2, extendedLink,
		&ExtendedLinkLSA{Type: LinkTransit, ID: 0x0a000001, Data: 0x0a000002, AdjSIDs: []AdjSID{
			{Flags: AdjSIDBackup | AdjSIDValue | AdjSIDLocal, Weight: 9, SID: 15000},
			{Flags: AdjSIDGroup | AdjSIDPersistent, MTID: 2, LAN: true, Neighbor: 0x03030303, SID: 4}}}, `
		0001 0028
		02 000000
		0a000001
		0a000002
		0002 0007
		e0 00 00 09  # flags, reserved, MT-ID, weight
		003a98 00
		0003 000c
		18 00 02 00
		03030303
		00000004`},
	{"RFC 8666 5 and 6", V3, v3Key(V3EInterAreaPrefix),
		&InterAreaPrefixLSA{Ranges: []PrefixRange{{Prefix: prefix("2001:db8:1::/120"), Size: 7,
			SIDs: []PrefixSID{{Flags: PrefixSIDNoPHP | PrefixSIDExplicitNull | PrefixSIDValue | PrefixSIDLocal, Algorithm: 1, SID: 16051}}}}}, `
		0009 0024
		78 01 0007
		00 000000
		20010db8 00010000 00000000 00000000
		0004 0007
		5c 01 0000   # flags, algorithm, reserved
		003eb3 00`},
	{"RFC 8666 7", V3, v3Key(V3ERouter),
		&RouterLSA{Options: 0x13, Links: []RouterLink{{Type: LinkTransit, Metric: 10, InterfaceID: 1, NeighborInterfaceID: 2, NeighborRouterID: 0x02020202,
			AdjSIDs: []AdjSID{{Weight: 9, SID: 4}, {Flags: AdjSIDValue | AdjSIDLocal, LAN: true, Neighbor: 0x03030303, SID: 15000}}}}}, `
		00 000013
		0001 002c
		02 00 000a
		00000001 00000002 02020202
		0005 0008
		00 09 0000   # flags, weight, reserved
		00000004
		0006 000b
		60 00 0000
		03030303
		003a98 00`},
	{"RFC 5838 2.6", V3IPv4, v3Key(V3NSSA),
		&ExternalLSA{Forwarding: addr("192.0.2.1"), PrefixInfo: PrefixInfo{Prefix: prefix("10.0.0.0/8"), Options: PrefixP, Metric: 3}}, `
		02 000003
		08 08 0000
		0a000000
		c0000201 00000000 00000000 00000000`},
	{"RFC 3630 2.4.2", V2, OpaqueKey(ScopeArea, OpaqueTE, 1, router),
		&TELSA{Link: &TELink{Type: 1, ID: 0x02020202, Local: []netip.Addr{addr("10.0.0.1")}, Metric: new(uint32(7)), AdminGroup: new(uint32(1))}}, `
		0002 0028
		0001 0001 01 000000
		0002 0004 02020202
		0003 0004 0a000001
		0005 0004 00000007
		0009 0004 00000001`},
}

func TestFigures(t *testing.T) {
	for _, f := range figures {
		t.Run(f.name, func(t *testing.T) {
			want := packettest.Hex(t, f.bytes)
			if got := must(f.format.EncodeBody(f.key, f.body)); !bytes.Equal(got, want) {
				t.Errorf("\n got %x\nwant %x", got, want)
			}
			if d := diff(f.body, must(must(AssembleLSA(f.format, Header{Key: f.key}, want)).Body())); d != "" {
				t.Error(d)
			}
		})
	}
}
