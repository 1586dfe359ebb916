package scenario

import (
	"bytes"
	"encoding/hex"
	"log/slog"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/policy"
)

// tagTLV lays out the figure of section 2: type, length and the tags, given in hex.
func tagTLV(d dialect, length string, tags ...string) []byte {
	kind := "0027"
	if d.format == packet.V2 {
		kind = "000d"
	}
	b, _ := hex.DecodeString(kind + length + strings.Join(tags, ""))
	return b
}

// expectTLV checks which of the LSAs for a prefix ends with a sub-TLV.
func (w *world) expectTLV(id int, area packet.AreaID, prefix string, tlv []byte, v2, v3 packet.LSType) {
	w.t.Helper()
	want := []packet.LSType{v3}
	if w.format == packet.V2 {
		want[0] = v2
	}
	var got []packet.LSType
	for _, ad := range w.adverts(id, area, prefix) {
		if bytes.HasSuffix(ad.Bytes(), tlv) {
			got = append(got, ad.Type)
		}
	}
	if !slices.Equal(got, want) {
		w.t.Errorf("the sub-TLV %x of %s is in LSAs of types %#x, want %#x", tlv, prefix, got, want)
	}
}

func sequence(first uint32, n int) (tags []uint32) {
	for i := range uint32(n) {
		tags = append(tags, first+i)
	}
	return tags
}

func TestRFC9825Section2NoSubTLVWithoutATag(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, stub := chain()
		stub.tagged(1)
		p.r(1).static(ext1, 1, 2)
		w := run(t, d, p)
		stub.tagged()
		p.r(1).static(ext1, 1)
		w.settle()
		for _, prefix := range []string{net1, ext1} {
			if ads := w.adverts(3, 0, prefix); len(ads) != 1 || bytes.HasSuffix(ads[0].Bytes(), tagTLV(d, "0000")) {
				t.Errorf("%s has the LSAs %v, want one, without the sub-TLV", prefix, ads)
			}
		}
	})
}

// forge has router 2 send router 3 a newer instance of the LSA with its summary's tags,
// holding these sub-TLVs in their place.
func (w *world) forge(attributes packet.PrefixAttributes) {
	w.t.Helper()
	ads := w.adverts(3, 0, net1)
	ad := ads[len(ads)-1]
	if body, ok := ad.body.(*packet.ExtendedPrefixLSA); ok {
		body.Prefixes[0].PrefixAttributes = attributes
	} else {
		ad.body.(*packet.InterAreaPrefixLSA).PrefixAttributes = attributes
	}
	header := ad.Header
	header.Sequence++
	lsa, err := packet.NewLSA(w.format, header, ad.body)
	if err != nil {
		w.t.Fatal(err)
	}
	w.inject(w.r(2).ports[1], w.r(3).ports[0], lsa)
	w.net.Run(1500 * time.Millisecond)
}

func TestRFC9825Section2BadLengthIsIgnoredAndLogged(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, stub := chain()
		stub.tagged(1)
		w := start(t, d, p, 1)
		var log strings.Builder
		w.nodes[2].Log = slog.New(slog.NewTextHandler(&log, nil))
		w.nodes[2].Crash()
		w.settle()
		kind := uint16(tagTLV(d, "")[1])
		for _, length := range []int{0, 3, 6} {
			bad := []packet.TLV{{Type: kind, Value: bytes.Repeat([]byte{9}, length)}}
			w.forge(packet.PrefixAttributes{Tags: []uint32{uint32(100 + length)}, UnknownSubTLVs: bad})
		}
		w.net.Run(6 * time.Second)
		w.expect(3, net1, "inter-area 30 via 2 tags 106")
		if lines := strings.Count(log.String(), "ignored"); lines == 0 || lines == 3 {
			t.Errorf("three faults gave %d lines, want fewer but some:\n%s", lines, &log)
		}
	})
}

func TestRFC9825Section3Applicability(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, stub := chain()
		stub.tagged(0xffffffff, 100)
		p.types[2] = config.NSSAArea
		p.r(4).static(ext1, 7, 0x01020304)
		w := run(t, d, p)
		internal, external := tagTLV(d, "0008", "ffffffff", "00000064"), tagTLV(d, "0004", "01020304")
		w.expectTLV(3, 0, net1, internal, packet.V2OpaqueArea, packet.V3EInterAreaPrefix)
		w.expectTLV(4, 2, ext1, external, packet.V2OpaqueArea, packet.V3ENSSA)
		w.expectTLV(2, 0, ext1, external, packet.V2OpaqueAS, packet.V3EExternal)
		found := false
		for e := range w.nodes[1].Database(1).All() {
			intra := e.LSA.Type == packet.V2OpaqueArea || e.LSA.Type == packet.V3EIntraAreaPrefix
			found = found || intra && e.LSA.AdvRouter == 1 && bytes.Contains(e.LSA.Bytes(), internal)
		}
		if !found {
			t.Error("no intra-area LSA holds the sub-TLV")
		}
	})
}

func TestRFC9825Section4TagsOnAllTypesOfPrefixes(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, stub := chain()
		stub.tagged(4294967295)
		p.add(loopback, 1, "10.255.0.1/32", 1).tagged(2)
		p.segments[1].tagged(3)
		p.add(lan, 1, net2, 1, 2).tagged(4) // router 1 is not the DR
		p.types[2] = config.NSSAArea
		p.r(1).static(ext1, 5)
		p.add(loopback, 2, "10.255.0.4/32", 4)
		p.r(4).static(ext2, 6)
		w := run(t, d, p)
		w.expectAll(2, map[string]string{
			net1: "intra-area 20 via 1 1 tags 4294967295", "10.255.0.1/32": "intra-area 10 via 1 1 tags 2",
			net2: "intra-area 10 via * tags 4", ext1: "external-2 20 via 1 1 tags 5",
		})
		w.expect(1, "100.64.1.0/24", "intra-area 10 via * tags 3")
		w.expectAll(3, map[string]string{net1: "inter-area 30 via 2 tags 4294967295", ext2: "nssa-2 20 via 4 tags 6"})
	})
}

func TestRFC9825Section4FirstTagIsInTheExistingField(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, _ := nssa()
		w := start(t, d, p, 1)
		for _, tags := range [][]uint32{{9}, {9, 3, 5}, {0, 3}} {
			p.r(1).static(ext1, tags...)
			w.settle()
			kinds := map[packet.Kind]bool{}
			for _, ad := range w.adverts(2, 1, ext1) {
				var more []uint32
				switch body := ad.body.(type) {
				case *packet.ExternalLSA:
					if kinds[ad.Kind], more = true, body.Tags; body.Tag != tags[0] {
						t.Errorf("%v has tag %d, want %d", ad.Key, body.Tag, tags[0])
					}
					if !ad.Type.Extended() {
						continue
					}
				case *packet.ExtendedPrefixLSA:
					more = body.Prefixes[0].Tags
				}
				if !slices.Equal(more, tags[1:]) {
					t.Errorf("%v has the further tags %v, want %v", ad.Key, more, tags[1:])
				}
			}
			if !kinds[packet.KindNSSA] || !kinds[packet.KindExternal] || !slices.Equal(w.route(4, ext1).Tags, tags) {
				t.Errorf("tags %v: LSAs %v, and the route has %v", tags, kinds, w.route(4, ext1).Tags)
			}
		}
	})
}

func TestRFC9825Section4ABRPropagatesTagsInOrder(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, stub := chain()
		stub.tagged(30, 10, 20)
		w := run(t, d, p)
		w.expect(4, net1, "inter-area 40 via 3 tags 30 10 20")
		// A change of tags alone, even of their order, is originated.
		stub.tagged(20, 30, 10)
		w.apply()
		w.net.Run(time.Second)
		w.expect(4, net1, "inter-area 40 via 3 tags 20 30 10")
		stub.tagged()
		w.settle()
		w.expect(4, net1, "inter-area 40 via 3")
	})
}

func TestRFC9825Section4TagsCrossBetweenSparseAndFullAreas(t *testing.T) {
	p, stub := chain()
	stub.tagged(3, 1)
	p.r(1).static(ext1, 6, 5)
	w := start(t, dialects[1], p, 1)
	for _, n := range w.nodes[1:3] {
		n.EditArea(0, func(c *config.Area) { c.ExtendedLSAs = true })
	}
	w.net.Run(2 * time.Minute)
	w.expectAll(4, map[string]string{net1: "inter-area 40 via 3 tags 3 1", ext1: "external-2 20 via 3 tags 6 5"})
	if ads := w.adverts(3, 0, net1); len(ads) != 1 || !ads[0].Type.Extended() {
		t.Errorf("the backbone holds %v, want one Extended LSA", ads)
	}
}

func TestRFC9825Section4TranslatorPropagatesTagsInOrder(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, _ := nssa()
		p.r(1).static(ext1, 30, 10, 20)
		w := run(t, d, p)
		w.expect(4, ext1, "external-2 20 via 2 3 tags 30 10 20")
		p.r(1).static(ext1, 30, 20, 10)
		w.settle()
		w.expect(4, ext1, "external-2 20 via 2 3 tags 30 20 10")
	})
}

func TestRFC9825Section4OrderDoesNotChangeMeaning(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, stub := chain()
		p.r(2).border(1).export = &filter{reject: 9}
		p.add(lan, 1, net2, 1).tagged(1, 2)
		w := start(t, d, p, 1)
		for _, tags := range [][]uint32{{9, 1, 2}, {1, 9, 2}, {1, 2, 9}} {
			stub.tagged(tags...)
			w.settle()
			w.expectAll(3, map[string]string{net1: "none", net2: "inter-area 30 via 2 tags 1 2"})
		}
	})
}

func TestRFC9825Section4RangesHaveOnlyTheirOwnTags(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		const summary = "172.17.0.0/16"
		p, _ := nssa()
		p.add(lan, 1, net1, 1).tagged(1, 2)
		p.r(1).static(ext1, 1, 2)
		p.r(2).static("172.17.1.0/24", 1, 2)
		w := start(t, d, p, 1)
		for suffix, tags := range map[string][]uint32{"": nil, " tags 9 7 8": {9, 7, 8}} {
			p.r(3).border(1).ranges.set(block, config.Range{Tags: tags})
			p.r(3).border(1).nssaRanges.set(exts, config.Range{Tags: tags})
			p.r(2).summaries.set(summary, config.Range{Tags: tags})
			w.settle()
			w.expectAll(4, map[string]string{
				block: "inter-area 30 via 3" + suffix, exts: "external-2 21 via 3" + suffix, summary: "external-2 20 via 2" + suffix,
			})
		}
	})
}

// RFC 3101 3.2 translates such a route one to one, but it is a component all the same.
func TestRFC9825Section4ARangeOfOneRouteDoesNotInheritEither(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, _ := nssa()
		p.r(1).static(ext1, 1, 2)
		p.r(3).border(1).nssaRanges.set(ext1, config.Range{})
		w := start(t, d, p, 1)
		w.settle()
		w.expectAll(4, map[string]string{ext1: "external-2 20 via 2 3"})
	})
}

// anycast has routers 3 and 1 on the same prefix, at the same cost from ABR 4.
func anycast(tagsOf3, tagsOf1 []uint32) *plan {
	p := newPlan(4)
	p.link(1, 4, 3)
	p.link(1, 4, 1)
	p.link(0, 4, 2)
	p.add(lan, 1, net1, 3).tagged(tagsOf3...)
	p.add(lan, 1, net1, 1).tagged(tagsOf1...)
	return p
}

func TestRFC9825Section4_1ECMPMergesInAscendingOrderOfRouterID(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p := anycast([]uint32{5, 7, 6}, []uint32{9, 7})
		w := run(t, d, p)
		w.expect(2, net1, "inter-area 30 via 4 tags 9 7 5 6")
		route := w.route(4, net1)
		for _, hop := range route.NextHops {
			if want := w.r(int(hop.Neighbor)).ports[1].tags; !slices.Equal(route.TagsVia(hop), want) {
				t.Errorf("via %v the tags are %v, want %v", hop.Neighbor, route.TagsVia(hop), want)
			}
		}
		// An LSA that contributes no path contributes no tags.
		p.r(1).ports[1].cost++
		w.settle()
		w.expect(2, net1, "inter-area 30 via 4 tags 5 7 6")
	})
}

func TestRFC9825Section4_1ECMPThroughATranslator(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p := anycast(nil, nil)
		p.types[1] = config.NSSAArea
		p.r(3).static(ext1, 5, 7)
		p.r(1).static(ext1, 9, 7)
		run(t, d, p).expect(2, ext1, "external-2 20 via 4 tags 9 7 5")
	})
}

func TestRFC9825Section6AllTagsPropagateUpToTheLimit(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p := anycast(sequence(1000, 40), sequence(2000, 40))
		p.r(1).static(ext1, sequence(1, policy.MaxTags)...)
		w := run(t, d, p)
		if got, want := w.route(2, net1).Tags, slices.Concat(sequence(2000, 40), sequence(1000, policy.MaxTags-40)); !slices.Equal(got, want) {
			t.Errorf("merged tags are %v, want %v", got, want)
		}
		if got := w.route(2, ext1).Tags; !slices.Equal(got, sequence(1, policy.MaxTags)) {
			t.Errorf("external tags are %v", got)
		}

		p, stub := chain()
		stub.tagged(1)
		w = run(t, d, p)
		w.forge(packet.PrefixAttributes{Tags: sequence(1, 200)})
		if got := w.route(4, net1).Tags; !slices.Equal(got, sequence(1, policy.MaxTags)) {
			t.Errorf("of a peer's 200 tags, %v were propagated", got)
		}
	})
}

func TestRFC9825Section6PolicyAtEachBorder(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, stub := chain()
		stub.tagged(1, 2, 3)
		p.types[2] = config.NSSAArea
		p.add(loopback, 2, "10.255.0.4/32", 4)
		source := p.r(4).static(ext1, 1, 2, 3)
		w := start(t, d, p, 1)
		for _, point := range []struct {
			filter **filter
			router int
			prefix string
			route  string
		}{
			{&p.r(2).border(1).export, 3, net1, "inter-area 30 via 2"},
			{&p.r(3).border(2).imports, 4, net1, "inter-area 40 via 3"},
			{&source.filter, 3, ext1, "nssa-2 20 via 4"},
			{&p.r(3).border(2).translation, 2, ext1, "external-2 20 via 3"},
		} {
			*point.filter = &filter{strip: 1, add: 9}
			w.settle()
			w.expect(point.router, point.prefix, point.route+" tags 2 3 9")
			*point.filter = &filter{reject: 3}
			w.settle()
			w.expect(point.router, point.prefix, "none")
			*point.filter = nil
		}
	})
}

func TestRFC9825Section1TagsOrderInstallation(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p := newPlan(3)
		direct := p.link(0, 1, 2)
		p.link(0, 1, 3)
		p.link(0, 3, 2)
		p.add(lan, 0, "10.0.1.0/24", 2).tagged(5)
		p.add(lan, 0, "10.0.2.0/24", 2).tagged(5, 7)
		p.add(lan, 0, "10.0.3.0/24", 2).tagged(8)
		p.r(1).installFirst = []uint32{8, 7}
		w := run(t, d, p)
		w.nodes[0].changes = nil
		direct.setDown(true)
		w.settle()
		for i, want := range []string{"10.0.3.0/24", "10.0.2.0/24"} {
			if got := w.nodes[0].changes[i].Prefix; got != w.prefix(netip.MustParsePrefix(want)) {
				t.Errorf("change %d is to %v, want %s", i, got, want)
			}
		}
	})
}

func TestRFC9825Section7SpecificPrefixTagsWinEvenWhenEmpty(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, stub := chain()
		stub.tagged(1)
		w := run(t, d, p)
		prefix := func(text string) netip.Prefix { return w.prefix(netip.MustParsePrefix(text)) }
		sim := w.nodes[0].Ports[0]
		sim.Change(func(state *network.Link) {
			state.Addresses = append(state.Addresses, prefix("10.1.2.1/24"), prefix("10.1.3.1/24"))
		})
		sim.Edit(func(c *config.Interface) {
			c.PrefixTags = map[netip.Prefix][]uint32{prefix(net1): nil, prefix(net2): {3, 2}}
		})
		w.net.Run(time.Minute)
		w.expectAll(4, map[string]string{
			net1: "inter-area 40 via 3", net2: "inter-area 40 via 3 tags 3 2", "10.1.3.0/24": "inter-area 40 via 3 tags 1",
		})
	})
}

// The LS checksum cannot tell the bytes 0x00 and 0xff apart, so to a restarted router its
// old LSA with tag 4294967295 looks the same as its new one without a tag.
func TestTheLargestTagDoesNotOutliveARestart(t *testing.T) {
	p, _ := chain()
	p.r(1).static(ext1, 4294967295)
	w := run(t, dialects[0], p)
	w.nodes[0].Crash()
	p.r(1).static(ext1)
	p.segments[1].setDown(true) // so that the new LSA precedes the exchange
	w.settle()
	p.segments[1].setDown(false)
	w.settle()
	w.expect(4, ext1, "external-2 20 via 3")
}

// One prefix is on a LAN of routers 2 and 4, and on a network of router 3 alone.
func TestRFC9825Section4_1ECMPOrderDoesNotDependOnTheDR(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		const anycast = "10.9.0.0/24"
		p := newPlan(4)
		for id := 2; id <= 3; id++ {
			p.link(0, 1, id).costs(1, 1)
		}
		shared, single := p.add(lan, 0, anycast, 2, 4), p.add(lan, 0, anycast, 3)
		shared.costs(1, 1)
		single.costs(1)
		shared.ports[0].tags, single.ports[0].tags = []uint32{2}, []uint32{3}
		run(t, d, p).expect(1, anycast, "intra-area 2 via 2 3 tags 2 3")
	})
}
