package ospf_test

import (
	"net/netip"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/simulated"
)

func states(ports []*simulated.Port) (all []ospf.InterfaceState) {
	for _, p := range ports {
		all = append(all, p.Status().State)
	}
	return all
}

func setPriority(p *simulated.Port, priority uint8) {
	p.Edit(func(c *config.Interface) { c.Priority = priority })
}

func TestRFC2328_10_3_PointToPointBecomesFullWithinASecond(t *testing.T) {
	inAllFormats(t, func(s *scenario) {
		a, b := s.pair()
		s.await(time.Second, "full", full(a, b))
		s.converge()
		var seen []ospf.NeighborState
		for _, e := range events[ospf.NeighborEvent](a.Router) {
			seen = append(seen, e.State)
		}
		expectAll(s, "first states", seen[:4], ospf.Init, ospf.TwoWay, ospf.ExStart, ospf.Exchange)
		expect(s, "links", len(s.links(b.Router, a.Router)), 1)
		expect(s, "metric of the subnet", s.prefixes(b.Router, a.Router)[s.subnet(a)], 10)
	})
}

func TestRFC2328_9_4_Election(t *testing.T) {
	inAllFormats(t, func(s *scenario) {
		p := s.link(config.Broadcast, 5)
		setPriority(p[0], 9)
		setPriority(p[4], 0)
		s.pass(39 * time.Second)
		expect(s, "state before the wait timer", p[0].Status().State, ospf.InterfaceWaiting)
		s.converge()
		expectAll(s, "states", states(p), ospf.InterfaceDR, ospf.InterfaceDROther, ospf.InterfaceDROther, ospf.InterfaceBackup, ospf.InterfaceDROther)
		expect(s, "two others", neighbor(p[1], p[2]).State, ospf.TwoWay)
		expect(s, "DR", p[2].Status().DR, ospf.Designated{RouterID: p[0].Router.ID(), Address: s.address(p[0])})
		networkType := s.format.TypeOf(packet.KindNetwork, false)
		expect(s, "attached routers", len(bodies[*packet.NetworkLSA](p[1].Router.Database(0), networkType, p[0].Router)[0].Routers), 5)
		_, advertised := s.prefixes(p[1].Router, p[0].Router)[s.subnet(p[0])]
		expect(s, "the DR advertises the subnet", advertised, true)
		expect(s, "prefixes of another router", len(s.prefixes(p[0].Router, p[1].Router)), 0)

		p[0].Router.Crash()
		s.converge()
		expectAll(s, "states without the DR", states(p[1:]), ospf.InterfaceDROther, ospf.InterfaceBackup, ospf.InterfaceDR, ospf.InterfaceDROther)

		p[0].Router.Start()
		s.await(2*time.Second, "BackupSeen ends the wait", full(p[0], p[3]))
		s.converge()
		expect(s, "a better router does not take over", p[0].Status().State, ospf.InterfaceDROther)
		expect(s, "network-LSAs of the old DR", len(bodies[*packet.NetworkLSA](p[1].Router.Database(0), networkType, p[0].Router)), 0)

		setPriority(p[3], 0)
		s.converge()
		expectAll(s, "states after the DR resigns", states(p[:4]), ospf.InterfaceBackup, ospf.InterfaceDROther, ospf.InterfaceDR, ospf.InterfaceDROther)
	})
}

func TestRFC2328_9_4_TwoDRsMeet(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		p := s.link(config.Broadcast, 3)
		s.Faults.Loss = 1
		s.converge()
		expectAll(s, "states apart", states(p), ospf.InterfaceDR, ospf.InterfaceDR, ospf.InterfaceDR)
		s.Faults.Loss = 0
		s.converge()
		expectAll(s, "states together", states(p), ospf.InterfaceDROther, ospf.InterfaceBackup, ospf.InterfaceDR)
	})
}

func TestWaitTimerFollowsDeadInterval(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		p := s.link(config.Broadcast, 1)[0]
		s.pass(5 * time.Second)
		p.Edit(func(c *config.Interface) { c.DeadInterval = 100 * time.Second })
		expect(s, "longer wait", p.Status().WaitTimer, 95*time.Second)
		p.Edit(func(c *config.Interface) { c.DeadInterval = 12 * time.Second })
		s.pass(7 * time.Second)
		expect(s, "state", p.Status().State, ospf.InterfaceDR)
		expect(s, "wait timer", p.Status().WaitTimer, ospf.NotRunning)
	})
}

func TestRFC2328_10_2_InactivityTimer(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		s.converge()
		b.Router.Crash()
		s.pass(neighbor(a, b).DeadTimer - time.Millisecond)
		expect(s, "state before", neighbor(a, b).State, ospf.Full)
		s.pass(time.Millisecond)
		expect(s, "neighbors after", len(a.Status().Neighbors), 0)
		expect(s, "links after", len(s.links(a.Router, a.Router)), 0)
	})
}

func TestRFC2328_10_5_MismatchedHellos(t *testing.T) {
	changes := map[ospf.Fault]func(p *simulated.Port){
		ospf.HelloIntervalMismatch: func(p *simulated.Port) {
			p.Edit(func(c *config.Interface) { c.HelloInterval, c.DeadInterval = 5*time.Second, 40*time.Second })
		},
		ospf.DeadIntervalMismatch: func(p *simulated.Port) { p.Edit(func(c *config.Interface) { c.DeadInterval = time.Minute }) },
		ospf.OptionMismatch:       func(p *simulated.Port) { p.Router.EditArea(0, func(c *config.Area) { c.Type = config.NSSAArea }) },
		ospf.AreaMismatch:         func(p *simulated.Port) { p.Enable(7, config.Broadcast) },
		ospf.DuplicateRouterID:    func(p *simulated.Port) { p.Router.Edit(func(c *config.Instance) { c.RouterID = 0x01010101 }) },
		ospf.NetMaskMismatch: func(p *simulated.Port) {
			p.Change(func(l *network.Link) { l.Addresses[0] = netip.PrefixFrom(l.Addresses[0].Addr(), 25) })
		},
	}
	for fault, change := range changes {
		t.Run(string(fault), func(t *testing.T) {
			inBothVersions(t, func(s *scenario) {
				p := s.link(config.Broadcast, 2)
				change(p[1])
				s.converge()
				if fault == ospf.NetMaskMismatch && !s.v2() {
					expect(s, "OSPFv3 has no mask", full(p[0], p[1])(), true)
					return
				}
				expect(s, "neighbors", len(p[0].Status().Neighbors), 0)
				expect(s, "counted", p[0].Status().Dropped[fault] > 0, true)
				expect(s, "notification", events[ospf.ConfigErrorEvent](p[0].Router)[0],
					ospf.ConfigErrorEvent{Interface: ospf.InterfaceRef{Name: "eth1"}, Source: s.address(p[1]), PacketType: packet.TypeHello, Error: fault})
			})
		})
	}
}

func TestRFC2328_10_6_MTUMismatch(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		b.Change(func(l *network.Link) { l.MTU = 9000 })
		s.pass(time.Minute)
		expect(s, "state", neighbor(a, b).State, ospf.ExStart)
		expect(s, "error", events[ospf.ConfigErrorEvent](a.Router)[0].Error, ospf.MTUMismatch)
		a.Edit(func(c *config.Interface) { c.MTUIgnore = true })
		s.await(6*time.Second, "full with mtu-ignore", full(a, b))
	})
}

func TestRFC2328_10_6_SequenceMismatchStartsOver(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		s.converge()
		a.Router.Receive(s.forge(b, a, &packet.DatabaseDescription{MTU: 1500, Sequence: 7}))
		expect(s, "state", neighbor(a, b).State, ospf.ExStart)
		s.await(time.Second, "full again", full(a, b))
		s.converge()
	})
}

func TestRFC2328_10_7_BadRequestStartsOver(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		s.converge()
		a.Router.Receive(s.forge(b, a, &packet.LinkStateRequest{Keys: []packet.Key{s.external(stranger, 0, 1).Key}}))
		expect(s, "state", neighbor(a, b).State, ospf.ExStart)
		s.converge()
	})
}

func TestRFC2328_10_8_LargeExchangeOverABadLink(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		s.converge()
		s.seed(a, b, s.externals(stranger, 1500)...)
		s.Faults = simulated.Faults{Loss: 0.1, Duplication: 0.1, Jitter: 5 * time.Millisecond}
		s.tap(func(c capture) bool {
			expect(s, "the packet fits the MTU", len(c.Data)+s.format.IPHeaderLen() <= 1500, true)
			return true
		})
		c := s.extend(0, b.Router)
		s.await(10*time.Minute, "full", full(c, c.Link.Ports[0]))
		expect(s, "externals", c.Router.Status().Database.Len(), 1500)
	})
}

func TestRFC2328_9_5_1_NonBroadcast(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		p := s.link(config.NonBroadcast, 4)
		// Only the two eligible routers need to know the others.
		for k, port := range p {
			port.Edit(func(c *config.Interface) {
				if k >= 2 {
					c.Priority = 0
					return
				}
				for j, other := range p {
					static := config.NewStaticNeighbor(s.address(other))
					if j >= 2 {
						static.Priority = 0
					}
					if j != k {
						c.Neighbors = append(c.Neighbors, static)
					}
				}
			})
		}
		polls := 0
		s.tap(func(c capture) bool {
			expect(s, "multicast", c.Destination.IsMulticast(), false)
			if c.from == p[1].Router && c.Destination == s.address(p[3]) {
				polls++
			}
			return true
		})
		s.converge()
		expectAll(s, "states", states(p), ospf.InterfaceBackup, ospf.InterfaceDR, ospf.InterfaceDROther, ospf.InterfaceDROther)
		expect(s, "an ineligible router is adjacent", full(p[3], p[1])() && full(p[3], p[0])(), true)

		p[3].Router.Crash()
		s.pass(5 * time.Minute)
		polls = 0
		s.pass(10 * time.Minute)
		expect(s, "polls of a dead neighbor in ten minutes", polls, 5)
		p[3].Router.Start()
		s.await(3*time.Minute, "a poll finds the neighbor", full(p[3], p[1]))
	})
}

func TestRFC2328_12_4_1_4_PointToMultipoint(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		p := s.link(config.PointToMultipoint, 3)
		p[0].Edit(func(c *config.Interface) {
			c.Neighbors = []config.StaticNeighbor{{Identifier: s.address(p[2]), Cost: 77, PollInterval: time.Minute}}
		})
		s.converge()
		links := s.links(p[1].Router, p[0].Router)
		expectAll(s, "metrics", []uint16{links[0].Metric, links[1].Metric}, 10, 77)
		expect(s, "cost in the state", neighbor(p[0], p[2]).Cost, 77)
		prefixes := s.prefixes(p[1].Router, p[0].Router)
		metric, advertised := prefixes[s.either("10.0.1.1/32", "2001:db8:1::1/128")]
		expect(s, "only the host route, at no cost", advertised && metric == 0 && len(prefixes) == 1, true)
	})
}

func TestRFC6845_4_6_Hybrid(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		p := s.link(config.Hybrid, 4)
		p[0].Edit(func(c *config.Interface) {
			c.Neighbors = []config.StaticNeighbor{{Identifier: netip.MustParseAddr("2.2.2.2"), Cost: 5}}
		})
		s.converge()
		expect(s, "two others", neighbor(p[0], p[1]).State, ospf.TwoWay)
		for _, port := range p {
			expect(s, "links", len(s.links(p[0].Router, port.Router)), 3)
		}
		expect(s, "cost by router ID", s.links(p[3].Router, p[0].Router)[0].Metric, 5)
		expect(s, "network-LSAs", len(bodies[*packet.NetworkLSA](p[0].Router.Database(0), s.format.TypeOf(packet.KindNetwork, false), p[3].Router)), 0)
		prefixes := s.prefixes(p[1].Router, p[0].Router)
		expect(s, "host and subnet", len(prefixes) == 2 && prefixes[s.subnet(p[0])] == 10, true)
	})
}

func TestRFC2328_12_4_1_1_Unnumbered(t *testing.T) {
	inFormats(t, []packet.Format{packet.V2}, func(s *scenario) {
		a, b := s.pair()
		a.Change(func(l *network.Link) { l.Addresses = nil })
		b.Change(func(l *network.Link) { l.Addresses = []netip.Prefix{netip.MustParsePrefix("2.2.2.2/32")} })
		expect(s, "reason", a.Status().DownReason, "the interface has no IPv4 address")
		a.Router.AddLoopback(0, netip.MustParsePrefix("192.0.2.1/32"))
		s.converge()
		expect(s, "borrowed address", neighbor(b, a).Address, netip.MustParseAddr("192.0.2.1"))
		expect(s, "link data is the ifIndex", s.links(b.Router, a.Router)[0].Data, 1)
		expect(s, "stubs", len(s.prefixes(a.Router, b.Router)), 0)
	})
}

func TestPassiveInterfaceIsAdvertisedAndSilent(t *testing.T) {
	inAllFormats(t, func(s *scenario) {
		p := s.link(config.Broadcast, 2)
		p[0].Edit(func(c *config.Interface) { c.Passive = true })
		s.converge()
		expect(s, "neighbors", len(p[0].Status().Neighbors)+len(p[1].Status().Neighbors), 0)
		expect(s, "Hellos", p[0].Status().Sent[packet.TypeHello], 0)
		expect(s, "metric", s.prefixes(p[0].Router, p[0].Router)[s.subnet(p[0])], 10)
	})
}

func TestRFC5340_2_4_InstanceIDsKeepInstancesApart(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		p := s.link(config.Broadcast, 4)
		for _, port := range p[2:] {
			port.Edit(func(c *config.Interface) { c.InstanceID = 5 })
		}
		s.converge()
		expect(s, "pairs are full", full(p[0], p[1])() && full(p[2], p[3])(), true)
		expect(s, "neighbors", len(p[0].Status().Neighbors), 1)
		expect(s, "errors", len(p[0].Status().Dropped), 0)
	})
}

func TestTTLSecurity(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		a.Edit(func(c *config.Interface) { c.TTLHops = 1 })
		s.pass(time.Minute)
		expect(s, "dropped", a.Status().Dropped[ospf.TTLTooLow] > 0 && len(a.Status().Neighbors) == 0, true)
		b.Edit(func(c *config.Interface) { c.TTLHops = 1 })
		s.converge()
		expect(s, "full", full(a, b)(), true)

		routed := s.forge(b, a, &packet.LinkStateAck{})
		routed.TTL = 254
		before := a.Status().Dropped[ospf.TTLTooLow]
		a.Router.Receive(routed)
		a.Edit(func(c *config.Interface) { c.TTLHops = 2 })
		a.Router.Receive(routed)
		expect(s, "drops of a packet from two hops away", a.Status().Dropped[ospf.TTLTooLow]-before, 1)
	})
}

func TestSlaveDoesNotWaitForEverAfterADelayedOpening(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		slave, master := s.pair()
		s.converge()
		s.Faults.Loss = 1
		slave.Router.Receive(s.forge(master, slave, &packet.DatabaseDescription{Flags: packet.DDInit | packet.DDMore | packet.DDMaster, Sequence: 7}))
		s.pass(time.Millisecond)
		s.Faults.Loss = 0
		expectAll(s, "states", []ospf.NeighborState{neighbor(slave, master).State, neighbor(master, slave).State}, ospf.Exchange, ospf.Full)
		s.converge()
	})
}
