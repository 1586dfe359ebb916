package state_test

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/backend/internal/routing"
	"github.com/yospf/yospf/backend/internal/simulated"
)

// scenarios run in every format, as part of TestConformance.
var scenarios = map[string]func(*scenario){
	"SID faults":       sidFaults,
	"LAN":              lan,
	"point to many":    pointToMultipoint,
	"tagged routes":    taggedRoutes,
	"SPF delay":        spfDelay,
	"idle":             idle,
	"refused packets":  refusedPackets,
	"graceful restart": gracefulRestart,
	"overflow":         overflow,
	"virtual link":     virtualLink,
	"repairs":          repairs,
	"every LSA":        everyLSA,
}

// addressOf returns the address that a port sends from.
func (s *scenario) addressOf(p *simulated.Port) string {
	if s.format == packet.V2 {
		return p.State().Addresses[0].Addr().String()
	}
	return p.State().Addresses[2].Addr().String()
}

func lan(s *scenario) {
	a := s.router(0)
	ports := s.Connect(0, config.Automatic, a, s.router(0), s.router(0)).Ports
	s.pass(5 * time.Second)
	s.look(a).port(ports[0]).has("state", "waiting").has("wait-timer", "35").has("dr-router-id")

	s.pass(2 * time.Minute)
	v := s.look(a).has("router-id", "192.0.2.1")
	if s.format != packet.V2 {
		v.has("address-family", s.either("ipv4", "ipv6"))
	}
	port := v.port(ports[0]).has("state", "dr-other").has("wait-timer", "not-set").
		has("interface-type", "broadcast").has("cost", "10").has("dead-interval", "40").
		has("neighbors/neighbor/state", "full", "full")
	neighbor := port.at("neighbors/neighbor[neighbor-router-id='192.0.2.2']").
		has("address", s.addressOf(ports[1])).has("priority", "1").has("statistics/nbr-retrans-qlen", "0")
	for _, v := range []view{port, neighbor} {
		v.has("dr-router-id", "192.0.2.3").has("dr-ip-addr", s.addressOf(ports[2])).
			has("bdr-router-id", "192.0.2.2").has("bdr-ip-addr", s.addressOf(ports[1]))
	}
	lsas := v.area(0).find("database/area-scope-lsa-type/area-scope-lsas/area-scope-lsa")
	v.area(0).has("statistics/area-scope-lsa-count", fmt.Sprint(len(lsas)))
	s.notified("if-state-change", "interface/interface", ports[0].Name, "state", "dr-other")
	s.notified("nbr-state-change", "neighbor-router-id", "192.0.2.3", "neighbor-ip-addr", s.addressOf(ports[2]), "state", "full")
}

func pointToMultipoint(s *scenario) {
	a := s.router(0)
	port := s.Connect(0, config.PointToMultipoint, a, s.router(0)).Ports[0]
	port.Edit(func(c *config.Interface) { c.Cost, c.HasCost = 33, true })
	s.pass(time.Minute)
	s.look(a).port(port).has("state", "point-to-point").has("neighbors/neighbor/cost", "33")
}

// taggedRoutes gives a router two border routers that advertise one range with
// different tags, and an external route from an NSSA.
func taggedRoutes(s *scenario) {
	a, left, right, inside := s.router(0), s.router(0), s.router(0), s.router(1)
	block := netip.MustParsePrefix(s.either("192.0.2.4/30", "2001:db8:ffff::4/126"))
	external := netip.MustParsePrefix(s.either("203.0.113.0/24", "2001:db8:e::/48"))
	for i, border := range []*simulated.Router{left, right} {
		s.Connect(0, config.PointToPoint, a, border)
		s.Connect(1, config.PointToPoint, border, inside)
		border.EditArea(1, func(c *config.Area) {
			c.Type, c.Ranges = config.NSSAArea, c.Ranges.Set(block, config.Range{Tags: []uint32{300, uint32(i)}})
		})
	}
	inside.EditArea(1, func(c *config.Area) { c.Type = config.NSSAArea })
	inside.Edit(func(c *config.Instance) {
		c.Redistribute = map[policy.Protocol]config.Redistribution{policy.Static: {Metric: 20, Tags: []uint32{77, 78}}}
	})
	inside.Offer(external, routing.Source{Protocol: policy.Static})
	s.pass(3 * time.Minute)

	v := s.look(a)
	v.at("local-rib/route[prefix='%s']", block).has("route-type", "inter-area").has("metric", "20").has("route-tag").
		has("next-hops/next-hop/outgoing-interface", "eth2", "eth3").has("next-hops/next-hop/admin-tag", "300", "0", "300", "1")
	v.at("local-rib/route[prefix='%s']", external).has("route-type", "external-2").has("route-tag", "77")
	v.area(0).has("statistics/abr-count", "2")
	s.look(right)
	s.notified("nssa-translator-status-change", "area-id", "0.0.0.1", "status", "elected")
}

func spfDelay(s *scenario) {
	port, _ := s.pair()
	port.Edit(func(c *config.Interface) { c.Cost, c.HasCost = 33, true })
	now := s.Now().Sub(simulated.Start) / (10 * time.Millisecond)
	s.pass(10 * time.Millisecond)
	s.look(port.Router).at("spf-control/ietf-spf-delay").has("current-state", "short-wait").
		has("last-event-received", fmt.Sprint(int(now))).has("next-spf-time", fmt.Sprint(int(now)+5)).
		has("remaining-time-to-learn", "490").has("remaining-hold-down", "9990")

	s.pass(time.Minute)
	v := s.look(port.Router)
	v.at("spf-control/ietf-spf-delay").has("current-state", "quiet").has("remaining-hold-down", "not-set").has("next-spf-time")
	last := func(path string) view {
		events := v.find("%s", path)
		return view{s, events[len(events)-1]}
	}
	if run := last("spf-log/event").has("start-timestamp", fmt.Sprint(int(now)+5)); !slices.Contains(run.values("trigger-lsa/adv-router"), "192.0.2.1") {
		s.Error("our own LSA is not among the triggers")
	}
	last("lsa-log/event").has("lsa/adv-router", "192.0.2.1").has("reason", "ietf-ospf:lsa-content-change")
}

func idle(s *scenario) {
	a := s.router(0)
	a.SetInterface(0, config.NewInterface("absent"))
	s.pass(time.Second)
	s.look(a).has("idle-reason").area(0).at("interfaces/interface[name='absent']").has("state", "down").at("down-reason")
	a.Edit(func(c *config.Instance) { c.RouterID = 0 })
	s.pass(time.Minute)
	s.look(a).has("router-id").has("local-rib/route/prefix").at("idle-reason")
}

// refuse sends a Hello with other timers and a truncated one.
func (i impostor) refuse() {
	hello := i.encode(&packet.Hello{NetworkMask: packet.Mask(24), HelloInterval: 3})
	i.to.Receive(hello)
	hello.Data = hello.Data[:len(hello.Data)-1]
	i.to.Receive(hello)
	i.s.pass(time.Second)
}

func refusedPackets(s *scenario) {
	port, peer := s.pair()
	peer.refuse()
	s.look(port.Router).port(port).has("neighbors/neighbor/state", "full").
		has("statistics/dropped/reason", "hello-interval-mismatch", "malformed-packet").has("statistics/dropped/count", "1", "1")
	source := peer.envelope.Source.String()
	s.notified("if-config-error", "packet-source", source, "packet-type", "hello", "error", "hello-interval-mismatch")
	s.notified("if-rx-bad-packet", "packet-source", source, "interface/interface", port.Name)
}

// restart takes a router through a graceful restart, and calls away while it is off.
func (s *scenario) restart(r *simulated.Router, away func()) {
	r.Edit(func(c *config.Instance) { c.GracefulRestart.Enabled = true })
	s.pass(time.Minute)
	r.StopGracefully()
	away()
	r.Start()
	s.look(r).has("restarting", "true")
	s.pass(time.Minute)
	s.look(r).has("restarting", "false")
}

func gracefulRestart(s *scenario) {
	port, _ := s.pair()
	s.restart(s.Routers[1], func() {
		s.look(port.Router).port(port).has("neighbors/neighbor/restart-helped", "true")
	})
	s.look(port.Router)
	s.notified("restart-status-change", "status", "planned-restart", "restart-interval", "120")
	s.notified("restart-status-change", "status", "not-restarting", "exit-reason", "completed")
	s.notified("nbr-restart-helper-status-change", "neighbor-router-id", "192.0.2.2", "status", "helping")
	s.notified("nbr-restart-helper-status-change", "status", "not-helping", "exit-reason", "completed")
}

func overflow(s *scenario) {
	port, peer := s.pair()
	port.Router.Edit(func(c *config.Instance) { c.MaxLSAs = 30 })
	peer.flood(s.externals(31)...)
	s.look(port.Router)
	s.notified("lsdb-approaching-overflow", "ext-lsdb-limit", "30")
	s.notified("lsdb-overflow", "ext-lsdb-limit", "30")
}

// repairs gives a router two ways round its first link, and a neighbor without any.
func repairs(s *scenario) {
	a, b, c, d, leaf := s.router(0), s.router(0), s.router(0), s.router(0), s.router(0)
	first := s.Connect(0, config.PointToPoint, a, b).Ports[0]
	near := s.Connect(0, config.PointToPoint, a, c).Ports[1]
	far := s.Connect(0, config.PointToPoint, a, d).Ports
	far[0].Edit(func(c *config.Interface) { c.Cost, c.HasCost = 15, true })
	for _, ends := range [][]*simulated.Router{{c, b}, {d, b}, {a, leaf}} {
		s.Connect(0, config.PointToPoint, ends...)
	}
	for i, r := range s.Routers {
		r.Edit(func(c *config.Instance) {
			c.SR = config.SegmentRouting{
				Enabled: true, SRGB: []config.LabelBlock{{Lower: 16000, Upper: 16999}}, SRLB: []config.LabelBlock{{Lower: 15000, Upper: 15999}},
				PrefixSIDs: []config.PrefixSID{{Prefix: s.loopback(i + 1), Count: 1, Start: config.SID{Value: uint32(i + 1)}}},
			}
		})
		r.EditArea(0, func(c *config.Area) { c.SR = true })
	}
	first.Edit(func(c *config.Interface) {
		c.SR.FastReroute.LFA = true
		c.SR.AdjSIDs = []config.AdjSID{{SID: config.SID{Value: 15500, IsLabel: true}, Weight: 7, Protected: true}}
	})
	s.pass(2 * time.Minute)

	v := s.look(a)
	v.port(first).at("neighbors/neighbor/adjacency-sid").has("value", "15500").has("weight", "7").has("protection-requested", "true")
	family := s.either("ipv4", "ipv6")
	via := func(p *simulated.Port) view {
		address := s.addressOf(p)
		if s.format.IPv4() {
			address = p.State().Addresses[0].Addr().String()
		}
		return v.at("statistics/protected-routes/address-family-stats[address-family='%s'][prefix='%s'][alternate='%s']", family, s.loopback(2), address)
	}
	via(near).has("alternate-type", "lfa").has("best", "true").has("alternate-metric-1", "20")
	via(far[1]).has("best", "false").has("alternate-metric-1", "25").at("non-best-reason")
	v.at("statistics/unprotected-routes/address-family-stats[address-family='%s'][prefix='%s']", family, s.loopback(5))
	v.at("statistics/protection-statistics[frr-protection-method='ti-lfa']/address-family-stats").has("protected-routes", "0")
}

// virtualPair joins two routers through area 1, and returns their ports there.
func (s *scenario) virtualPair() []*simulated.Port {
	a, b := s.router(0), s.router(0)
	ports := s.Connect(1, config.PointToPoint, a, b).Ports
	for i, p := range ports {
		link := config.NewVirtualLink(1, ports[1-i].Router.ID())
		if s.format == packet.V3IPv4 {
			link.InstanceID = 64
		}
		p.Router.SetVirtualLink(link)
	}
	s.pass(2 * time.Minute)
	return ports
}

const virtualLinkPath = "virtual-links/virtual-link[transit-area-id='0.0.0.1'][router-id='192.0.2.2']"

func virtualLink(s *scenario) {
	if s.format == packet.V3IPv4 {
		return // RFC 5838 2.8 has no virtual links for IPv4.
	}
	ports := s.virtualPair()
	a := ports[0].Router
	s.impersonate(ports[1], ports[0], true).refuse()
	s.look(a).area(0).at(virtualLinkPath).has("state", "point-to-point").has("cost", "10").has("neighbors/neighbor/state", "full")
	s.restart(ports[1].Router, func() {})
	s.look(a)
	for _, name := range []string{"if-state-change", "nbr-state-change", "if-config-error", "if-rx-bad-packet", "nbr-restart-helper-status-change"} {
		s.notified(name, "virtual-link/transit-area-id", "0.0.0.1", "virtual-link/neighbor-router-id", "192.0.2.2")
	}
}
