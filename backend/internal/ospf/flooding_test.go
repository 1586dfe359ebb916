package ospf_test

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/simulated"
)

func holds(r *simulated.Router, key packet.Key) bool {
	_, inArea := r.Database(0).Get(key)
	_, inAS := r.Status().Database.Get(key)
	return inArea || inAS
}

func externalAt(r *simulated.Router, key packet.Key) packet.Header {
	db := r.Status().Database
	if e, found := db.Get(key); found {
		return e.Header(db.Now)
	}
	return packet.Header{}
}

func TestRFC2328_13_3_OnlyTheDRRefloods(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		p := s.link(config.Broadcast, 4)
		s.converge()
		var senders []packet.RouterID
		var destinations []netip.Addr
		s.tap(func(c capture) bool {
			if c.carried(s.routerKey(p[0].Router)) != nil {
				senders, destinations = append(senders, c.from.ID()), append(destinations, c.Destination)
			}
			return true
		})
		setCost(p[0], 3)
		s.converge()
		expectAll(s, "senders", senders, p[0].Router.ID(), p[3].Router.ID())
		expectAll(s, "destinations", destinations, s.format.AllDRouters(), s.format.AllSPFRouters())
	})
}

func TestRFC2328_13_6_RetransmitsUntilAcknowledged(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		s.converge()
		var sent []time.Duration
		start := s.Now()
		s.tap(func(c capture) bool {
			if c.carried(s.routerKey(a.Router)) != nil {
				sent = append(sent, c.at.Sub(start))
			}
			return c.message.Type() != packet.TypeLinkStateAck || len(sent) > 2
		})
		setCost(a, 3)
		s.pass(time.Second)
		expect(s, "queued", neighbor(a, b).Retransmissions > 0, true)
		s.converge()
		expectAll(s, "times", sent, 0, 5*time.Second, 10*time.Second)
	})
}

func TestRFC2328_13_5a_MinLSArrival(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		s.converge()
		key := s.external(stranger, 0, 1).Key
		s.inject(b, a, s.external(stranger, 0, 1))
		s.pass(900 * time.Millisecond)
		s.inject(b, a, s.external(stranger, 0, 2))
		expect(s, "too soon", externalAt(a.Router, key).Sequence, 1)
		s.pass(100 * time.Millisecond)
		s.inject(b, a, s.external(stranger, 0, 2))
		expect(s, "a second later", externalAt(a.Router, key).Sequence, 2)
	})
}

func TestRFC2328_13_8_OlderInstanceIsAnsweredOnceASecond(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		s.converge()
		old := s.external(stranger, 0, 1)
		s.inject(b, a, s.external(stranger, 0, 9))
		answers := 0
		s.tap(func(c capture) bool {
			if c.carried(old.Key) != nil {
				answers++
			}
			return true
		})
		s.inject(b, a, old, old, old)
		s.converge()
		expect(s, "answers", answers, 1)
		expect(s, "the sender has the newer one", externalAt(b.Router, old.Key).Sequence, 9)
	})
}

func TestRFC2328_13_4_SelfOriginated(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		s.converge()
		unwanted := s.external(a.Router.ID(), 0, 5)
		s.seed(a, b, s.lsa(s.routerKey(a.Router), 100, &packet.RouterLSA{}), unwanted)
		s.converge()
		expect(s, "sequence", s.routerLSA(b.Router, a.Router).LSA.Sequence, 101)
		expect(s, "links", len(s.links(b.Router, a.Router)), 1)
		expect(s, "the unwanted LSA stays", holds(b.Router, unwanted.Key), false)
	})
}

func TestRFC2328_13_4_NetworkLSAOfAnEarlierRouterID(t *testing.T) {
	inFormats(t, []packet.Format{packet.V2}, func(s *scenario) {
		p := s.link(config.Broadcast, 2)
		s.converge()
		key := s.format.Key(packet.V2Network, packet.Uint32(s.address(p[1])), p[1].Router.ID())
		expect(s, "present before", holds(p[0].Router, key), true)
		p[1].Router.Crash()
		p[1].Router.Edit(func(c *config.Instance) { c.RouterID = stranger })
		p[1].Router.Start()
		s.converge()
		expect(s, "present after", holds(p[0].Router, key), false)
	})
}

func TestRFC2328_12_1_6_SequenceNumberWraps(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		c := s.extend(0, b.Router)
		s.converge()
		s.seed(a, b, s.lsa(s.routerKey(a.Router), packet.MaxSequence-1, &packet.RouterLSA{}))
		s.converge()
		expect(s, "sequence", s.routerLSA(c.Router, a.Router).LSA.Sequence, packet.MaxSequence)

		var flooded []packet.Header
		s.tap(func(c capture) bool {
			if lsa := c.carried(s.routerKey(a.Router)); lsa != nil && c.from == a.Router {
				flooded = append(flooded, lsa.Header)
			}
			return true
		})
		setCost(a, 3)
		s.converge()
		expect(s, "first a flush", flooded[0].Age == packet.MaxAge && flooded[0].Sequence == packet.MaxSequence, true)
		expect(s, "then the first number", s.routerLSA(c.Router, a.Router).LSA.Sequence, packet.InitialSequence)
		expect(s, "metric", s.links(c.Router, a.Router)[0].Metric, 3)
	})
}

func TestRFC2328_12_4_Refresh(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		s.converge()
		first := s.routerLSA(a.Router, a.Router)
		calculations := len(b.Router.Status().SPFLog)
		s.pass(first.Reaches(1799) - a.Router.Database(0).Now)
		expect(s, "sequence before", s.routerLSA(b.Router, a.Router).LSA.Sequence, first.LSA.Sequence)
		s.pass(2 * time.Second)
		expect(s, "sequence after", s.routerLSA(b.Router, a.Router).LSA.Sequence, first.LSA.Sequence+1)
		s.undisturbed(func() { s.pass(2 * time.Hour) })
		expect(s, "sequence two hours on", s.routerLSA(b.Router, a.Router).LSA.Sequence, first.LSA.Sequence+5)
		status := b.Router.Status()
		expect(s, "route calculations", len(status.SPFLog), calculations)
		expect(s, "logged as", status.LSALog[len(status.LSALog)-1].Reason, ospf.LSARefresh)
	})
}

func TestRFC2328_14_MaxAge(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		c := s.extend(0, b.Router)
		s.converge()
		a.Router.Crash()
		key := s.routerKey(a.Router)
		s.pass(s.routerLSA(c.Router, a.Router).Reaches(3599) - c.Router.Database(0).Now)
		expect(s, "age", s.routerLSA(c.Router, a.Router).Age(c.Router.Database(0).Now), 3599)
		s.pass(4 * time.Second)
		expect(s, "kept", holds(b.Router, key) || holds(c.Router, key), false)
		log := b.Router.Status().LSALog
		expect(s, "purge logged", slices.ContainsFunc(log, func(e ospf.LSALogEntry) bool { return e.LSA.Key == key && e.Reason == ospf.LSAPurge }), true)
	})
}

func TestRFC2328_14_FlushWaitsForAcknowledgment(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		c := s.extend(0, b.Router)
		s.converge()
		lsa := s.external(stranger, 0, 1)
		s.seed(a, b, lsa)
		s.converge()
		s.tap(func(p capture) bool { return p.from != c.Router || p.message.Type() == packet.TypeHello })
		s.seed(a, b, lsa.WithAge(packet.MaxAge))
		s.pass(time.Minute)
		expect(s, "age while unacknowledged", externalAt(b.Router, lsa.Key).Age, packet.MaxAge)
		s.Tap = nil
		s.converge()
		expect(s, "kept", holds(b.Router, lsa.Key), false)
	})
}

func TestRFC2328_12_4_ChangesAreSpacedAndMerged(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		s.converge()
		before := s.routerLSA(b.Router, a.Router).LSA.Sequence
		for cost := range uint16(10) {
			setCost(a, 100+cost)
			s.pass(100 * time.Millisecond)
		}
		s.pass(1100 * time.Millisecond)
		expect(s, "new instances", s.routerLSA(b.Router, a.Router).LSA.Sequence-before, 2)
		expect(s, "metric", s.links(b.Router, a.Router)[0].Metric, 109)
	})
}

func TestRFC2328_3_6_StubAreasGetNoExternals(t *testing.T) {
	for _, areaType := range []config.AreaType{config.StubArea, config.NSSAArea} {
		inBothVersions(t, func(s *scenario) {
			a, b := s.pair()
			c := s.extend(1, b.Router)
			s.converge()
			s.seed(a, b, s.external(stranger, 0, 1))
			s.converge()
			expect(s, "externals in a normal area", c.Router.Status().Database.Len(), 1)
			for _, r := range s.Routers[1:] {
				r.EditArea(1, func(c *config.Area) { c.Type = areaType })
			}
			s.converge()
			s.seed(a, b, s.external(stranger, 1, 1))
			s.inject(c.Link.Ports[0], c, s.external(stranger, 2, 1))
			s.converge()
			expect(s, "full", full(c, c.Link.Ports[0])(), true)
			expect(s, "externals", c.Router.Status().Database.Len(), 0)
		})
	}
}

// RFC 5250 3.1 and RFC 5340 4.5.2.
func TestUnknownLSAsAreFloodedUntouchedWithinTheirScope(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		sameArea, otherArea := s.extend(0, b.Router), s.extend(1, b.Router)
		s.converge()
		types := []packet.LSType{0x2123, 0xa123, 0xc123} // the first lacks the U-bit
		if s.v2() {
			types = []packet.LSType{9, 10, 11}
		}
		var lsas []*packet.LSA
		for _, t := range types {
			lsas = append(lsas, s.lsa(s.format.Key(t, 200<<24, stranger), 1, &packet.UnknownLSA{Data: []byte{1, 2, 3, 4}}))
		}
		s.seed(a, b, lsas...)
		s.converge()
		reach := func(p *simulated.Port) (held []bool) {
			status := p.Status()
			_, onLink := status.Database.Get(lsas[0].Key)
			_, inArea := p.Router.Database(status.Area).Get(lsas[1].Key)
			e, inAS := p.Router.Status().Database.Get(lsas[2].Key)
			return []bool{onLink, inArea, inAS && slices.Equal(e.LSA.Bytes()[2:], lsas[2].Bytes()[2:])}
		}
		expectAll(s, "on the link", reach(b), true, true, true)
		expectAll(s, "in the area", reach(sameArea), false, true, true)
		expectAll(s, "in another area", reach(otherArea), false, false, true)
	})
}

func TestLargeFloodIsPaced(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		c := s.extend(0, b.Router)
		s.converge()
		perInstant := map[time.Time]int{}
		s.tap(func(p capture) bool {
			if p.message.Type() == packet.TypeLinkStateUpdate {
				perInstant[p.at]++
			}
			return true
		})
		s.seed(a, b, s.externals(stranger, 2000)...)
		s.pass(time.Second)
		expect(s, "externals", c.Router.Status().Database.Len(), 2000)
		for _, packets := range perInstant {
			expect(s, "a burst is small", packets <= 16, true)
		}
	})
}

func TestMaxLSA(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		c := s.extend(0, b.Router)
		c.Router.Edit(func(c *config.Instance) { c.MaxLSAs = 50 })
		s.converge()
		s.seed(a, b, s.externals(stranger, 100)...)
		s.pass(time.Minute)
		held := c.Router.Status().Database.Len()
		expect(s, "some externals, within the limit", held > 40 && held < 50, true)
		expect(s, "counted", c.Status().Dropped[ospf.DatabaseFull], uint64(100-held))
		expectAll(s, "notifications", events[ospf.OverflowEvent](c.Router), ospf.OverflowEvent{Limit: 50, Approaching: true}, ospf.OverflowEvent{Limit: 50})

		setCost(a, 3)
		s.pass(time.Minute)
		expect(s, "known LSAs stay up to date", s.links(c.Router, a.Router)[0].Metric, 3)
		c.Router.ClearDatabase()
		s.await(10*time.Second, "full in spite of the limit", full(c, c.Link.Ports[0]))

		c.Router.Edit(func(c *config.Instance) { c.MaxLSAs = 500 })
		s.converge()
		expect(s, "externals once there is room", c.Router.Status().Database.Len(), 100)
	})
}

func TestRFC8405_5_4_BackOff(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		s.converge()
		sequence := int32(0)
		delay := func() time.Duration {
			sequence++
			key := s.routerKey(b.Router)
			if key.AdvRouter = stranger + packet.RouterID(sequence); s.v2() {
				key.ID = uint32(key.AdvRouter)
			}
			s.inject(b, a, s.lsa(key, sequence, &packet.RouterLSA{}))
			return a.Router.Status().SPFDelay.NextSPF.Sub(s.Now())
		}
		state := func() ospf.SPFDelayState { return a.Router.Status().SPFDelay.State }
		expect(s, "state", state(), ospf.Quiet)
		expect(s, "initial delay", delay(), 50*time.Millisecond)
		s.pass(100 * time.Millisecond)
		expect(s, "state", state(), ospf.ShortWait)
		expect(s, "short delay", delay(), 200*time.Millisecond)
		s.pass(400 * time.Millisecond)
		expect(s, "state", state(), ospf.LongWait)
		expect(s, "long delay", delay(), 5*time.Second)
		s.pass(time.Second)
		expect(s, "a running timer stays", delay(), 4*time.Second)
		s.pass(10*time.Second - time.Millisecond)
		expect(s, "state", state(), ospf.LongWait)
		s.pass(time.Millisecond)
		expect(s, "state", state(), ospf.Quiet)

		log := a.Router.Status().SPFLog
		last := log[len(log)-1]
		expect(s, "logged wait", last.Started.Sub(last.Scheduled), 5*time.Second)
		expect(s, "logged triggers", len(last.Triggers), 2)
	})
}

func TestRFC2328_13_4_SuccessorOfAFlushedInstanceIsNewer(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		s.converge()
		setCost(a, 3)
		s.pass(100 * time.Millisecond)
		s.inject(b, a, s.lsa(s.routerKey(a.Router), 100, &packet.RouterLSA{}).WithAge(packet.MaxAge))
		s.converge()
		expect(s, "sequence", s.routerLSA(b.Router, a.Router).LSA.Sequence, 101)
	})
}

func TestDelayedCopyDoesNotReviveAFlushedLSA(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		s.converge()
		lsa := s.external(stranger, 0, 1)
		s.seed(a, b, lsa)
		s.converge()
		s.seed(a, b, lsa.WithAge(packet.MaxAge))
		s.pass(time.Second)
		s.inject(a, b, lsa)
		s.converge()
		expect(s, "revived", holds(b.Router, lsa.Key), false)

		s.inject(a, b, lsa.WithAge(packet.MaxAge), lsa)
		s.converge()
		expect(s, "installed behind its own flush", holds(b.Router, lsa.Key), false)
	})
}
