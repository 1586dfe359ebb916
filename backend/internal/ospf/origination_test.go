package ospf_test

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/simulated"
)

// attributes returns the prefixes that one router sees another describe in Extended
// Prefix or E-Intra-Area-Prefix LSAs, each with its tags and node flag.
func (s *scenario) attributes(at, of *simulated.Router) map[netip.Prefix]string {
	all := map[netip.Prefix]string{}
	for _, body := range bodies[*packet.ExtendedPrefixLSA](at.Database(0), packet.V2OpaqueArea, of) {
		for _, p := range body.Prefixes {
			all[p.Prefix] = fmt.Sprint(p.Tags, p.Flags&packet.ExtendedPrefixNode != 0)
		}
	}
	for _, body := range bodies[*packet.IntraAreaPrefixLSA](at.Database(0), packet.V3EIntraAreaPrefix, of) {
		for _, p := range body.Prefixes {
			if len(p.Tags) > 0 {
				all[p.Prefix] = fmt.Sprint(p.Tags, p.Options&packet.PrefixN != 0)
			}
		}
	}
	return all
}

func (s *scenario) useExtendedLSAs(on bool) {
	for _, r := range s.Routers {
		r.Edit(func(c *config.Instance) { c.ExtendedLSAs = on })
		r.EditArea(0, func(c *config.Area) { c.ExtendedLSAs = on })
	}
}

func TestRFC9825_InterfaceTags(t *testing.T) {
	for _, extended := range []bool{false, true} {
		inAllFormats(t, func(s *scenario) {
			p := s.link(config.Broadcast, 2)
			a, b := p[0].Router, p[1].Router
			s.useExtendedLSAs(extended)
			plain, named, bare := s.either("192.0.2.1/32", "2001:db8::1/128"), s.either("192.0.2.2/32", "2001:db8::2/128"), s.either("192.0.2.3/32", "2001:db8::3/128")
			loopback := a.AddLoopback(0, plain, named, bare)
			s.converge()
			s.undisturbed(func() {
				p[0].Edit(func(c *config.Interface) { c.Tags = []uint32{7} })
				loopback.Edit(func(c *config.Interface) {
					c.Tags, c.PrefixTags = []uint32{30, 10, 20}, map[netip.Prefix][]uint32{named: {5}, bare: nil}
				})
			})
			got := s.attributes(b, a)
			expect(s, "default tags, in order", got[plain], "[30 10 20] false")
			expect(s, "specific tags", got[named], "[5] false")
			expect(s, "an empty specific entry wins", got[bare], "")
			expect(s, "a LAN whose DR is another router", got[s.subnet(p[0])], "[7] false")

			s.undisturbed(func() {
				loopback.Edit(func(c *config.Interface) { c.Tags, c.NodeFlag = []uint32{4294967295}, true })
			})
			expect(s, "a change of tags alone", s.attributes(b, a)[plain], "[4294967295] true")

			s.undisturbed(func() { a.RemoveInterface(0, loopback.Name) })
			expect(s, "prefixes left", len(s.attributes(b, a)), 1)
		})
	}
}

func TestRFC8362_6_1_FullModeReplacesLegacyLSAs(t *testing.T) {
	inFormats(t, []packet.Format{packet.V3, packet.V3IPv4}, func(s *scenario) {
		p := s.link(config.Broadcast, 2)
		p[0].Router.AddLoopback(0, s.either("192.0.2.1/32", "2001:db8::1/128"))
		types := func() (all []packet.LSType) {
			for _, total := range append(p[1].Status().Database.Totals(), p[1].Router.Database(0).Totals()...) {
				all = append(all, total.Type)
			}
			return all
		}
		s.converge()
		s.undisturbed(func() { s.useExtendedLSAs(true) })
		expectAll(s, "extended", types(), 0x8028, 0xa00c, 0xa021, 0xa022, 0xa029)
		_, copied := s.prefixes(p[0].Router, p[1].Router)[s.subnet(p[0])]
		expect(s, "the DR copies the link's prefix", copied, true)
		s.undisturbed(func() { s.useExtendedLSAs(false) })
		expectAll(s, "legacy", types(), 0x0008, 0x2001, 0x2002, 0x2009, 0xa00c)
	})
}

func TestRFC5340_4_4_3_9_DRMergesTheLinksPrefixes(t *testing.T) {
	inFormats(t, []packet.Format{packet.V3}, func(s *scenario) {
		p := s.link(config.Broadcast, 3)
		s.converge()
		s.undisturbed(func() {
			p[0].Change(func(l *network.Link) { l.Addresses = append(l.Addresses, netip.MustParsePrefix("2001:db8:99::1/64")) })
		})
		expect(s, "prefixes", fmt.Sprint(s.prefixes(p[1].Router, p[2].Router)), "map[2001:db8:1::/64:0 2001:db8:99::/64:0]")
	})
}

func TestRFC5838_2_5_LinkLSAHasTheIPv4Address(t *testing.T) {
	inFormats(t, []packet.Format{packet.V3IPv4}, func(s *scenario) {
		a, b := s.pair()
		s.converge()
		link := bodies[*packet.LinkLSA](b.Status().Database, packet.V3Link, a.Router)[0]
		expect(s, "address", link.Address, netip.MustParseAddr("10.0.1.1"))
		expect(s, "options", link.Options, packet.OptionAF|packet.OptionR|packet.OptionE)
	})
}

func TestManyPrefixesAreAllAdvertised(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		for k := range 200 {
			a.Router.AddLoopback(0, s.either(fmt.Sprintf("192.0.2.%d/32", k), fmt.Sprintf("2001:db8::%d/128", k))).
				Edit(func(c *config.Interface) { c.Tags = []uint32{1} })
		}
		s.converge()
		expect(s, "prefixes", len(s.prefixes(b.Router, a.Router)), 201)
		expect(s, "tagged prefixes", len(s.attributes(b.Router, a.Router)), 200)

		before := a.Router.Status().OriginatedLSAs
		a.Router.Ports[100].Edit(func(c *config.Interface) { c.Tags = []uint32{2} })
		s.converge()
		expect(s, "LSAs for one change of tags", a.Router.Status().OriginatedLSAs-before, 1)
	})
}

func TestRFC6860_PrefixSuppression(t *testing.T) {
	for _, kind := range []config.NetworkType{config.PointToPoint, config.Broadcast, config.PointToMultipoint} {
		inBothVersions(t, func(s *scenario) {
			p := s.link(kind, 2)
			advertised := func() int {
				return len(s.prefixes(p[0].Router, p[0].Router)) + len(s.prefixes(p[0].Router, p[1].Router))
			}
			s.converge()
			expect(s, "prefixes before", advertised() > 0, true)
			s.undisturbed(func() {
				for _, port := range p {
					port.Edit(func(c *config.Interface) { c.PrefixSuppression = true })
				}
			})
			expect(s, "prefixes", advertised(), 0)
			expect(s, "links", len(s.links(p[0].Router, p[1].Router)), 1)
		})
	}
}

func TestRFC6987_StubRouter(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		s.converge()
		s.undisturbed(func() { a.Router.Edit(func(c *config.Instance) { c.StubRouter = true }) })
		expect(s, "link metric", s.links(b.Router, a.Router)[0].Metric, 0xffff)
		expect(s, "stub metric", s.prefixes(b.Router, a.Router)[s.subnet(a)], 10)
	})
}

func TestRFC7777_NodeTags(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		a.Router.Edit(func(c *config.Instance) { c.NodeTags = []uint32{9, 4294967295} })
		s.converge()
		info := bodies[*packet.RouterInfoLSA](b.Router.Database(0), s.format.RouterInfoKey(packet.ScopeArea, 0, 0).Type, a.Router)[0]
		expectAll(s, "tags", info.NodeTags[0], 9, 4294967295)
		expect(s, "restart capabilities", info.Capabilities&(packet.CapGracefulRestart|packet.CapGracefulRestartHelper), packet.CapGracefulRestartHelper)
	})
}

func TestAutoCost(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		a.Router.Edit(func(c *config.Instance) { c.ReferenceBandwidth = 100_000 })
		for speed, want := range map[uint64]uint16{0: 10, 1e9: 100, 400e9: 1, 9600: 0xffff} {
			a.Change(func(l *network.Link) { l.Speed = speed })
			s.converge()
			expect(s, fmt.Sprint("metric at ", speed), s.links(b.Router, a.Router)[0].Metric, want)
		}
		s.undisturbed(func() { setCost(a, 7) })
		expect(s, "a configured cost wins", s.links(b.Router, a.Router)[0].Metric, 7)
	})
}

func TestLeavingFlushesOwnLSAs(t *testing.T) {
	ways := map[string]func(r *simulated.Router){
		"shutdown":      (*simulated.Router).Shutdown,
		"disabled":      func(r *simulated.Router) { r.Edit(func(c *config.Instance) { c.Enabled = false }) },
		"new router ID": func(r *simulated.Router) { r.Edit(func(c *config.Instance) { c.RouterID = stranger }) },
		"area removed":  func(r *simulated.Router) { r.RemoveArea(0) },
	}
	for name, leave := range ways {
		t.Run(name, func(t *testing.T) {
			inBothVersions(t, func(s *scenario) {
				a, b := s.pair()
				s.converge()
				id := a.Router.ID()
				leave(a.Router)
				s.pass(time.Second)
				for e := range b.Router.Database(0).All() {
					expect(s, "an LSA stays", e.Live() && e.LSA.AdvRouter == id, false)
				}
				for _, n := range b.Status().Neighbors {
					expect(s, "the adjacency stays", n.RouterID == id && n.State > ospf.Init, false)
				}
			})
		})
	}
}

func TestStateSaysWhyItIsIdle(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		a.Router.Edit(func(c *config.Instance) { c.RouterID = 0 })
		a.Router.SetInterface(0, config.NewInterface("absent"))
		s.converge()
		expect(s, "idle", strings.Contains(a.Router.Status().Idle, "no router ID"), true)
		expect(s, "packets", a.Status().Sent[packet.TypeHello], 0)
		a.Router.Edit(func(c *config.Instance) { c.RouterID = stranger })
		s.await(time.Second, "full", full(a, b))
		absent, _ := a.Router.InterfaceStatus(ospf.InterfaceRef{Name: "absent"})
		expect(s, "absent", absent.DownReason, "the interface does not exist")
		a.SetUp(false)
		expect(s, "down", a.Status().DownReason, "the link is down")
	})
}

func TestClearNeighborAndDatabase(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		c := s.extend(0, a.Router)
		s.converge()
		expect(s, "an unknown interface", a.Router.ClearNeighbors("absent"), false)
		a.Router.ClearNeighbors(a.Name)
		expect(s, "cleared", neighbor(a, b).State, ospf.Down)
		expect(s, "the other interface", neighbor(c.Link.Ports[0], c).State, ospf.Full)
		s.await(time.Second, "full again", full(a, b))
		s.converge()

		a.Router.ClearDatabase()
		for e := range a.Router.Database(0).All() {
			expect(s, "originator", e.LSA.AdvRouter, a.Router.ID())
		}
		s.converge()
		expect(s, "links", len(s.links(b.Router, a.Router)), 2)
	})
}

func TestWatchReportsChanges(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		s.converge()
		var lsas []ospf.LSAChange
		var interfaces []ospf.InterfaceChange
		a.Router.OnOutput = func(out ospf.Output) {
			lsas, interfaces = append(lsas, out.LSAChanges...), append(interfaces, out.Interfaces...)
		}
		a.Router.WatchLSAs(true)
		lsa := s.external(stranger, 0, 1)
		s.seed(a, b, lsa)
		s.converge()
		s.seed(a, b, lsa.WithAge(packet.MaxAge))
		s.converge()
		setPriority(b, 9)
		s.converge()
		lsas = lsas[:3]
		expectAll(s, "LSAs", lsas, ospf.LSAChange{Key: lsa.Key}, ospf.LSAChange{Key: lsa.Key}, ospf.LSAChange{Key: lsa.Key, Removed: true})
		expectAll(s, "interfaces", interfaces, ospf.InterfaceChange{Interface: ospf.InterfaceRef{Name: a.Name}})
	})
}
