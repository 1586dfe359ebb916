package routing

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// These tests feed the calculator LSAs that yospf itself never originates.

func build(t testing.TB, f packet.Format, key packet.Key, body packet.Body) *packet.LSA {
	t.Helper()
	lsa, err := packet.NewLSA(f, packet.Header{Key: key}, body)
	if err != nil {
		t.Fatal(err)
	}
	return lsa
}

func TestRFC7684Section2_1WhichExtendedPrefixTLVCounts(t *testing.T) {
	b := newBench(t)
	b.Update(0, "", nil, b.prefixLSA(packet.KindInterAreaPrefix, 0, 20))
	tlv := func(routeType packet.RouteType, tag uint32) packet.ExtendedPrefix {
		return packet.ExtendedPrefix{RouteType: routeType, Prefix: nthPrefix(0), PrefixAttributes: packet.PrefixAttributes{Tags: []uint32{tag}}}
	}
	for _, step := range []struct {
		name  string
		scope packet.Scope
		id    uint32
		from  packet.RouterID
		tlvs  []packet.ExtendedPrefix
		want  []uint32
	}{
		{"another router's", packet.ScopeArea, 1, 9, []packet.ExtendedPrefix{tlv(packet.RouteInterArea, 1)}, nil},
		{"another route type", packet.ScopeArea, 1, peer, []packet.ExtendedPrefix{tlv(packet.RouteExternal, 2)}, nil},
		{"unspecified route type", packet.ScopeArea, 8, peer, []packet.ExtendedPrefix{tlv(packet.RouteUnspecified, 3)}, []uint32{3}},
		{"a larger opaque ID", packet.ScopeArea, 9, peer, []packet.ExtendedPrefix{tlv(packet.RouteInterArea, 4)}, []uint32{3}},
		{"the first TLV", packet.ScopeArea, 7, peer, []packet.ExtendedPrefix{tlv(packet.RouteInterArea, 5), tlv(packet.RouteInterArea, 6)}, []uint32{5}},
		{"link scope", packet.ScopeLink, 6, peer, []packet.ExtendedPrefix{tlv(packet.RouteInterArea, 7)}, []uint32{7}},
		{"AS scope", packet.ScopeAS, 5, peer, []packet.ExtendedPrefix{tlv(packet.RouteInterArea, 8)}, []uint32{8}},
	} {
		key := packet.OpaqueKey(step.scope, packet.OpaqueExtendedPrefix, step.id, step.from)
		b.Update(0, "eth0", nil, build(t, packet.V2, key, &packet.ExtendedPrefixLSA{Prefixes: step.tlvs}))
		b.Run(time.Time{})
		if got := b.Table().Lookup(nthPrefix(0)).Tags; !slices.Equal(got, step.want) {
			t.Errorf("%s: tags %v, want %v", step.name, got, step.want)
		}
	}
}

func TestLSInfinityMakesNoRoute(t *testing.T) {
	b := newBench(t)
	for n, kind := range []packet.Kind{packet.KindInterAreaPrefix, packet.KindExternal} {
		b.Update(0, "", nil, b.prefixLSA(kind, n, packet.LSInfinity))
		b.Update(0, "", nil, b.prefixLSA(kind, n+2, packet.LSInfinity-1))
	}
	result := b.Run(time.Time{})
	if len(result.Routes) != 2 || b.Table().Lookup(nthPrefix(2)) == nil || b.Table().Lookup(nthPrefix(3)) == nil {
		t.Errorf("routes: %+v", result.Routes)
	}
	if len(result.LSAs) > 0 {
		t.Errorf("a cost past LSInfinity is summarized: %+v", result.LSAs)
	}
}

// Routers 1, 2 and 3 are in a row, and 2 and 3 each have a prefix.
func TestRFC5340Section4_8_1Bits(t *testing.T) {
	const usual = packet.OptionV6 | packet.OptionR
	for _, c := range []struct {
		name    string
		options packet.Options // of router 2
		prefix  packet.PrefixOptions
		want    int
	}{{"usual", usual, 0, 2}, {"R clear", packet.OptionV6, 0, 1}, {"V6 clear", packet.OptionR, 0, 0}, {"NU set", usual, packet.PrefixNU, 0}} {
		calculator := New(packet.V3, me)
		calculator.Configure(Settings{Areas: []AreaSettings{{}}})
		calculator.SetLinks([]Link{{Name: "eth0", InterfaceID: 2, Neighbors: []Neighbor{{ID: 2, Address: netip.MustParseAddr("fe80::2")}}}})
		for id, neighbors := range map[packet.RouterID][]packet.RouterID{1: {2}, 2: {1, 3}, 3: {2}} {
			// Each link is in a router-LSA of its own, and only the first has valid options.
			for i, neighbor := range neighbors {
				body := &packet.RouterLSA{Links: []packet.RouterLink{{
					Type: packet.LinkPointToPoint, Metric: 1, InterfaceID: uint32(neighbor), NeighborInterfaceID: uint32(id), NeighborRouterID: neighbor,
				}}}
				if i == 0 {
					body.Options = map[bool]packet.Options{true: c.options, false: usual}[id == 2]
				}
				calculator.Update(0, "", nil, build(t, packet.V3, packet.V3.Key(packet.V3Router, uint32(i), id), body))
			}
			calculator.Update(0, "", nil, build(t, packet.V3, packet.V3.Key(packet.V3IntraAreaPrefix, 0, id), &packet.IntraAreaPrefixLSA{
				ReferencedType: packet.V3Router, ReferencedRouter: id, Prefixes: []packet.PrefixInfo{
					{Prefix: netip.MustParsePrefix(fmt.Sprintf("2001:db8:%d::/48", id)), Options: c.prefix},
					{Prefix: netip.MustParsePrefix("fe80::/64")},
				},
			}))
		}
		if calculator.Run(time.Time{}); calculator.Table().Len() != c.want {
			t.Errorf("%s: %d routes, want %d", c.name, calculator.Table().Len(), c.want)
		}
	}
}

// jumble makes LSAs at random from a few routers and addresses, so that they refer to
// each other in every way, sensible or not.
type jumble struct {
	*rand.Rand
	format packet.Format
}

func (j jumble) router() packet.RouterID { return packet.RouterID(1 + j.IntN(3)) }
func (j jumble) host() uint32            { return 0x0a000000 + j.Uint32N(4) }
func (j jumble) prefix() netip.Prefix {
	return netip.PrefixFrom(packet.Addr(j.host()), []int{0, 8, 30, 31, 32}[j.IntN(5)]).Masked()
}

func (j jumble) info() packet.PrefixInfo {
	return packet.PrefixInfo{
		Prefix: j.prefix(), Metric: j.Uint32N(3), Options: packet.PrefixOptions(j.Uint32()) &^ packet.PrefixNU,
		PrefixAttributes: packet.PrefixAttributes{Tags: []uint32{j.Uint32N(3), 3}[j.IntN(3):]},
	}
}

func (j jumble) lsa() (packet.Key, packet.Body) {
	from, info, v2 := j.router(), j.info(), j.format == packet.V2
	key := func(kind packet.Kind, idV2 uint32) packet.Key {
		if !v2 {
			idV2 = j.Uint32N(2)
		}
		return j.format.Key(j.format.TypeOf(kind, j.IntN(3) == 0), idV2, from)
	}
	switch j.IntN(9) {
	case 0, 1, 2:
		body := &packet.RouterLSA{Flags: packet.RouterFlags(j.Uint32() | j.Uint32()), Options: packet.Options(j.Uint32N(32) | j.Uint32N(32))}
		for range j.IntN(12) {
			link := packet.RouterLink{
				Type: packet.LinkType(1 + j.IntN(4)), Metric: uint16(j.IntN(3)), ID: j.host(), Data: j.host(),
				InterfaceID: j.Uint32N(2), NeighborInterfaceID: j.Uint32N(2), NeighborRouterID: j.router(),
			}
			if link.Type == packet.LinkStub {
				link.Data = packet.Mask(info.Prefix.Bits())
			} else if link.Type != packet.LinkTransit {
				link.ID = uint32(j.router())
			}
			body.Links = append(body.Links, link)
		}
		return key(packet.KindRouter, uint32(from)), body
	case 3:
		return key(packet.KindNetwork, j.host()), &packet.NetworkLSA{Mask: packet.Mask(info.Prefix.Bits()), Routers: []packet.RouterID{j.router(), j.router(), j.router()}}
	case 4:
		return key(packet.KindInterAreaPrefix, j.host()), &packet.InterAreaPrefixLSA{PrefixInfo: info}
	case 5:
		asbr := j.router()
		return key(packet.KindInterAreaRouter, uint32(asbr)), &packet.InterAreaRouterLSA{Router: asbr, Metric: info.Metric}
	case 6, 7:
		body := &packet.ExternalLSA{PrefixInfo: info, Type2: j.IntN(2) == 0, Tag: j.Uint32N(2)}
		if j.IntN(2) == 0 {
			body.Forwarding = packet.Addr(j.host())
		}
		return key([]packet.Kind{packet.KindExternal, packet.KindNSSA}[j.IntN(2)], j.host()), body
	}
	if v2 {
		return packet.OpaqueKey(packet.ScopeArea, packet.OpaqueExtendedPrefix, j.Uint32N(3), from), &packet.ExtendedPrefixLSA{
			Prefixes: []packet.ExtendedPrefix{{RouteType: packet.RouteType(j.IntN(8)), Prefix: info.Prefix, PrefixAttributes: info.PrefixAttributes}},
		}
	}
	return key(packet.KindIntraAreaPrefix, 0), &packet.IntraAreaPrefixLSA{
		ReferencedType: packet.V3Router + packet.LSType(j.IntN(2)), ReferencedID: j.Uint32N(2), ReferencedRouter: from, Prefixes: []packet.PrefixInfo{info, j.info()},
	}
}

func (j jumble) calculator() *Calculator {
	c := New(j.format, me)
	ranges := config.Ranges{}.Set(netip.MustParsePrefix("10.0.0.0/30"), config.Range{})
	c.Configure(Settings{MaxPaths: 2, Areas: []AreaSettings{
		{ID: 0, HasInterfaces: true}, {ID: 1, HasVirtualLinks: true, AreaRouting: config.AreaRouting{Ranges: ranges}},
		{ID: 2, NotSoStubby: true, AreaRouting: config.AreaRouting{NSSA: config.NSSA{Ranges: ranges}}},
	}})
	links := []Link{{Virtual: true, Transit: 1, Neighbors: []Neighbor{{ID: 2, Full: true}}}}
	for i := range 3 {
		links = append(links, Link{
			Name: fmt.Sprint("eth", i), Area: packet.AreaID(i), InterfaceID: 1, Addresses: []netip.Prefix{netip.MustParsePrefix("10.0.0.1/30")},
			Neighbors: []Neighbor{{ID: 2, Address: packet.Addr(0x0a000002), Full: true}, {ID: 3, Address: packet.Addr(0x0a000003)}},
		})
	}
	c.SetLinks(links)
	for _, link := range links[1:] {
		for n := range uint32(4) {
			c.linkAddresses[linkLSAKey{link.Name, packet.RouterID(2 + n/2), n % 2, false}] = packet.Addr(0x0a000002 + n/2)
		}
	}
	return c
}

func outcome(c *Calculator) (lines []string) {
	for route := range c.Table().All() {
		lines = append(lines, fmt.Sprint(route.Prefix, route.Type, route.Area, route.Cost, route.Type2Cost, *route.Paths))
	}
	for s, ad := range c.identifiers.owners {
		lines = append(lines, fmt.Sprint(s.kind, s.area, ad.prefix, ad.router, ad.metric, ad.type2, ad.forwarding, ad.tags))
	}
	for peer := range packet.RouterID(4) {
		lines = append(lines, fmt.Sprint(c.VirtualLink(1, peer)))
	}
	slices.Sort(lines)
	return lines
}

// run leaves a backlog for half of the seeds, which later changes then find.
func (j jumble) run(c *Calculator, seed uint64) {
	if seed/2%2 == 0 {
		c.Run(time.Time{})
	} else {
		c.RunPart(time.Time{}, j.IntN(2))
	}
}

func checkJumble(t *testing.T, seed uint64) (routes int) {
	type place struct {
		area packet.AreaID
		packet.Key
	}
	j := jumble{rand.New(rand.NewPCG(seed, 0)), []packet.Format{packet.V2, packet.V3IPv4}[seed%2]}
	c, database := j.calculator(), map[place]*packet.LSA{}
	for step := range 300 {
		key, body := j.lsa()
		at := place{Key: key}
		if key.Scope != packet.ScopeAS {
			at.area = packet.AreaID(j.IntN(3))
		}
		lsa, err := packet.NewLSA(j.format, packet.Header{Key: key, Options: uint8(j.Uint32())}, body)
		if err != nil || j.IntN(8) == 0 {
			lsa = nil
		}
		if lsa == nil && database[at] == nil {
			continue
		}
		c.Update(at.area, "", database[at], lsa)
		keep(database, at, lsa, lsa != nil)
		if j.run(c, seed); step%20 != 19 {
			continue
		}
		for c.RunPart(time.Time{}, 1).Unfinished {
		}
		fresh := j.calculator()
		for _, at := range slices.SortedFunc(maps.Keys(database), func(a, b place) int { return cmp.Or(a.Compare(b.Key), cmp.Compare(a.area, b.area)) }) {
			fresh.Update(at.area, "", nil, database[at])
		}
		fresh.Run(time.Time{})
		if got, want := outcome(c), outcome(fresh); !slices.Equal(got, want) {
			only := func(a, b []string) []string {
				return slices.DeleteFunc(slices.Clone(a), func(line string) bool { return slices.Contains(b, line) })
			}
			t.Fatalf("seed %d, step %d: incremental has\n%q\nwhere a fresh calculation has\n%q", seed, step, only(got, want), only(want, got))
		}
		routes += c.Table().Len()
	}
	return routes
}

func TestArbitraryLSAsGiveTheSameResultInAnyOrder(t *testing.T) {
	routes := 0
	for seed := range uint64(40) {
		routes += checkJumble(t, seed)
	}
	if routes < 500 {
		t.Errorf("only %d routes were compared", routes)
	}
}

func FuzzArbitraryLSAs(f *testing.F) {
	f.Add(uint64(40))
	f.Fuzz(func(t *testing.T, seed uint64) { checkJumble(t, seed) })
}
