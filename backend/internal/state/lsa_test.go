package state_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/packet/packettest"
	"github.com/yospf/yospf/backend/internal/simulated"
)

// receiver is a router with a neighbor in a normal area and in an NSSA.
type receiver struct {
	s            *scenario
	port         *simulated.Port
	normal, nssa impostor
}

func (s *scenario) receiver(ports []*simulated.Port) receiver {
	others := s.Connect(2, config.PointToPoint, ports[0].Router, ports[1].Router).Ports
	for _, p := range others {
		p.Router.EditArea(2, func(c *config.Area) { c.Type = config.NSSAArea })
	}
	s.pass(time.Minute)
	return receiver{s, ports[0], s.impersonate(ports[1], ports[0], false), s.impersonate(others[1], others[0], false)}
}

// learn floods LSAs to the router, checks that its state has each one's bytes,
// and returns a function that finds an LSA's body there.
func (r receiver) learn(lsas []*packet.LSA) func(packet.Key) view {
	latest := map[packet.Key]*packet.LSA{}
	for _, l := range lsas {
		if old := latest[l.Key]; l.Age < packet.MaxAge && (old == nil || l.Sequence > old.Sequence) {
			latest[l.Key] = l
		}
	}
	for _, l := range lsas {
		if latest[l.Key] == l && l.Kind == packet.KindNSSA {
			r.nssa.flood(l)
		} else if latest[l.Key] == l {
			r.normal.flood(l)
		}
	}
	root := r.s.look(r.port.Router)
	holder := func(key packet.Key) view {
		switch {
		case key.Kind == packet.KindNSSA:
			return root.area(2)
		case key.Scope == packet.ScopeArea:
			return root.area(1)
		case key.Scope == packet.ScopeLink:
			return root.port(r.port)
		}
		return root
	}
	for key, l := range latest {
		v := holder(key).lsa(key).has("decode-completed", fmt.Sprint(key.Kind != packet.KindUnknown))
		if raw, _ := hex.DecodeString(strings.ReplaceAll(v.at("raw-data").Value(), ":", "")); !bytes.Equal(raw, l.Bytes()) {
			r.s.Errorf("%s has the raw data %x", key, raw)
		}
	}
	return func(key packet.Key) view { return holder(key).body(key) }
}

// everyLSA floods an LSA of every type, with every field, in every scope.
func everyLSA(s *scenario) {
	ports := s.virtualPair()
	var all, local []*packet.LSA
	for _, sample := range packettest.Samples(s, s.format, stranger) {
		if all = append(all, sample.LSA); sample.LSA.Scope == packet.ScopeLink {
			local = append(local, sample.LSA)
		}
	}
	if s.format != packet.V3IPv4 {
		s.impersonate(ports[1], ports[0], true).flood(local...)
	}
	if body := s.receiver(ports).learn(all); s.format == packet.V2 {
		checkSamplesV2(body)
	} else {
		checkSamplesV3(s, body)
	}
}

const (
	base      = "ietf-ospf:"
	sr        = "ietf-ospf-sr-mpls:"
	tags      = "prefix-admin-tag-sub-tlv/admin-tag"
	prefixSID = "prefix-sid-sub-tlvs/prefix-sid-sub-tlv/"
)

func checkSamplesV2(body func(packet.Key) view) {
	for _, scope := range []packet.Scope{packet.ScopeLink, packet.ScopeArea, packet.ScopeAS} {
		body(packet.OpaqueKey(scope, packet.OpaqueExtendedPrefix, 1, stranger)).at("opaque/extended-prefix-opaque").
			has("extended-prefix-tlv/prefix", "198.51.100.0/24", "0.0.0.0/0").
			has("extended-prefix-tlv/route-type", "inter-area", "external").
			has("extended-prefix-tlv/"+tags, "300", "4294967295", "100").
			has("extended-prefix-tlv/unknown-tlvs/unknown-tlv/value", "ca:fe:01")
	}
	body(packet.OpaqueKey(packet.ScopeArea, packet.OpaqueTE, 1, stranger)).at("opaque/te-opaque/link-tlv").
		has("max-bandwidth", "0x1.dcd65p+26").has("link-type", "point-to-point-link").has("te-metric", "20")
	body(packet.OpaqueKey(packet.ScopeArea, packet.OpaqueExtendedLink, 1, stranger)).at("opaque/extended-link-opaque/extended-link-tlv").
		has("adj-sid-sub-tlvs/adj-sid-sub-tlv/adj-sid-flags/flag", sr+"b-flag", sr+"vi-flag", sr+"lg-flag", sr+"g-flag").
		has("lan-adj-sid-sub-tlvs/lan-adj-sid-sub-tlv/label-value", "15001").has("lan-adj-sid-sub-tlvs/lan-adj-sid-sub-tlv/index-value", "5")
	body(packet.V2.Key(packet.V2NSSA, 0xc6336400, stranger)).at("external").has("network-mask", "255.255.255.0").
		has("topologies/topology/mt-id", "0", "2").has("topologies/topology/flags", "E").has("topologies/topology/external-route-tag", "77", "78")
}

func checkSamplesV3(s *scenario, body func(packet.Key) view) {
	of := func(t packet.LSType) view { return body(s.format.Key(t, 1, stranger)) }
	for t, path := range map[packet.LSType]string{
		packet.V3EInterAreaPrefix: "e-inter-area-prefix/e-inter-prefix-tlvs/inter-prefix-tlv",
		packet.V3EIntraAreaPrefix: "e-intra-area-prefix/e-intra-prefix-tlvs/intra-prefix-tlv",
		packet.V3EExternal:        "e-as-external/e-external-tlvs/external-prefix-tlv",
		packet.V3ENSSA:            "e-nssa/e-external-tlvs/external-prefix-tlv",
	} {
		of(t).at("%s", path).has("prefix", s.either("198.51.100.0/24", "2001:db8:5a::/48")).has("metric", "700").
			has(tags, "300", "4294967295", "100").
			has("sub-tlvs/"+prefixSID+"index-value", "7").has("sub-tlvs/"+prefixSID+"label-value", "17007")
	}
	of(packet.V3External).at("as-external").has("flags", "E F T").has("external-route-tag", "0").
		has("forwarding-address", s.either("::ffff:198.51.100.1", "2001:db8:5a::1")).has("unknown-referenced-ls-type", "41215")
	of(packet.V3SRv6LocatorArea).at("srv6-locator/locator-tlv").has("locator", "2001:db8:6::/48").has(tags, "300", "100")
}

// learnFromPeers has a router of its own ID range learn other routers' LSAs.
func learnFromPeers(t *testing.T, f packet.Format, lsas []*packet.LSA) (*scenario, func(packet.Key) view) {
	s := newScenario(t, f)
	a, b := s.AddRouter(config.NewInstance(f, 0xc6120001)), s.AddRouter(config.NewInstance(f, 0xc6120002))
	s.AddLink() // The captures use the first subnets.
	return s, s.receiver(s.Connect(1, config.PointToPoint, a, b).Ports).learn(lsas)
}

func TestPeersLSAsAreShownAndYanglintAcceptsThem(t *testing.T) {
	var played []*scenario
	for _, c := range packettest.Captures(t) {
		s, body := learnFromPeers(t, c.Format, c.LSAs(t))
		played = append(played, s)
		if c.Name == "v2-sr-lan" {
			// As FRR shows them, in "show ip ospf database opaque-area".
			body(packet.V2.RouterInfoKey(packet.ScopeArea, 0, 0xc0000202)).at("opaque/ri-opaque").
				has("router-capabilities-tlv/router-informational-capabilities/informational-capabilities", base+"traffic-engineering").
				has("sid-range-tlvs/sid-range-tlv/label-value", "17000").has("sid-range-tlvs/sid-range-tlv/range-size", "1000").
				has("local-block-tlvs/local-block-tlv/label-value", "15000")
		}
	}
	checkValues(t, played)
	checkWithYanglint(t, played)
}

func TestHoloLSAsAreShownAndYanglintAcceptsThem(t *testing.T) {
	byFormat := map[packet.Format][]*packet.LSA{}
	for _, l := range packettest.HoloLSAs(t) {
		byFormat[l.Format()] = append(byFormat[l.Format()], l)
	}
	var played []*scenario
	for f, lsas := range byFormat {
		s, body := learnFromPeers(t, f, lsas)
		played = append(played, s)
		if f == packet.V3 {
			body(f.Key(packet.V3ERouter, 0, 0x06060606)).at("e-router/e-router-tlvs/link-tlv").
				has("neighbor-router-id", "3.3.3.3").has("sub-tlvs/adj-sid-sub-tlvs/adj-sid-sub-tlv/label-value", "4000")
			body(f.Key(packet.V3EExternal, 2, 0x06060606)).at("e-as-external/e-external-tlvs/external-prefix-tlv").
				has("sub-tlvs/ipv6-fwd-addr-sub-tlv/forwarding-address", "3000::1").has("sub-tlvs/route-tag-sub-tlv/route-tag", "100")
		}
	}
	checkValues(t, played)
	checkWithYanglint(t, played)
}

func TestValuesThatTheModelCannotHoldAreLeftOutOrReplaced(t *testing.T) {
	s := newScenario(t, packet.V2)
	port, peer := s.pair()
	info, te := packet.V2.RouterInfoKey(packet.ScopeArea, 0, stranger), packet.OpaqueKey(packet.ScopeArea, packet.OpaqueTE, 0, stranger)
	router, broken := packet.V2.Key(packet.V2Router, uint32(stranger), stranger), packet.V2.RouterInfoKey(packet.ScopeArea, 1, stranger)
	peer.flood(
		s.newLSA(info, &packet.RouterInfoLSA{Hostname: "a\x1b\xff<\x00", Algorithms: []uint8{128, 0}}),
		s.newLSA(te, &packet.TELSA{Link: &packet.TELink{Type: 9, MaxBandwidth: new(uint32(0x7fc00000))}}),
		s.newLSA(router, &packet.RouterLSA{Links: []packet.RouterLink{{Type: 200}}}),
		s.newLSA(broken, &packet.UnknownLSA{Data: []byte{0, 1, 0, 99}}),
	)
	area := s.look(port.Router).area(0)
	area.body(info).at("opaque/ri-opaque").has("dynamic-hostname-tlv/hostname", "a\ufffd\ufffd<").
		has("sr-algorithm-tlv/sr-algorithm", "ietf-segment-routing-common:prefix-sid-algorithm-shortest-path")
	area.body(te).at("opaque/te-opaque/link-tlv").has("link-type").has("max-bandwidth")
	area.body(router).has("router/links/link/type")
	area.lsa(broken).has("decode-completed", "false")
	checkValues(t, []*scenario{s})
}
