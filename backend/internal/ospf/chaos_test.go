package ospf_test

import (
	"encoding/binary"
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/simulated"
)

var chaosSeeds = flag.Uint64("chaos-seeds", 12, "how many random networks to try")

// Whatever happens to a network, it ends up synchronized, and every router describes
// exactly the adjacencies that its links allow.
func TestDatabasesAgreeAfterChaos(t *testing.T) {
	formats := []packet.Format{packet.V2, packet.V3, packet.V3IPv4}
	for seed := range *chaosSeeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			s := &scenario{t, simulated.New(seed), formats[seed%3]}
			random := rand.New(rand.NewPCG(seed, 1))
			s.buildRandomly(random)
			s.Faults = simulated.Faults{Loss: 0.15, Duplication: 0.1, Jitter: 300 * time.Millisecond}
			for range 40 {
				s.disturb(random)
				s.pass(time.Duration(random.Int64N(int64(time.Second << random.IntN(6)))))
			}
			s.Faults = simulated.Faults{}
			for _, r := range s.Routers {
				if r.Instance == nil {
					r.Start()
				}
				for _, p := range r.Ports {
					p.SetUp(true)
				}
			}
			s.pass(3 * time.Minute)
			s.converge()
			s.checkDescriptions()
		})
	}
}

func (s *scenario) buildRandomly(random *rand.Rand) {
	kinds := []config.NetworkType{config.Broadcast, config.PointToMultipoint, config.Hybrid}
	enableRestart(s.router())
	for range 5 {
		other := s.Routers[random.IntN(len(s.Routers))]
		enableRestart(s.extend(0, other).Router)
	}
	for range 3 {
		var members []*simulated.Router
		for _, k := range random.Perm(len(s.Routers))[:2+random.IntN(3)] {
			members = append(members, s.Routers[k])
		}
		s.Connect(0, kinds[random.IntN(len(kinds))], members...)
	}
}

func (s *scenario) disturb(random *rand.Rand) {
	r := s.Routers[random.IntN(len(s.Routers))]
	p := r.Ports[random.IntN(len(r.Ports))]
	if r.Instance == nil {
		r.Start()
		return
	}
	switch random.IntN(12) {
	case 0:
		r.Crash()
	case 1:
		r.Shutdown()
	case 2:
		r.StopGracefully()
	case 3:
		r.ClearDatabase()
	case 4:
		r.ClearNeighbors(p.Name)
	case 5:
		setPriority(p, uint8(1+random.IntN(3)))
	case 6:
		p.Edit(func(c *config.Interface) { c.Tags = make([]uint32, random.IntN(3)) })
	case 7:
		setCost(p, uint16(1+random.IntN(50)))
	case 8:
		if other := p.Link.Ports[0]; other != p && s.format != packet.V3IPv4 {
			s.inject(other, p, s.lsa(s.routerKey(other.Router), packet.MaxSequence-random.Int32N(2), &packet.RouterLSA{}))
		}
	case 9:
		r.Start()
	default:
		p.SetUp(!p.State().Up)
	}
}

func (s *scenario) checkDescriptions() {
	s.Helper()
	for _, r := range s.Routers {
		var want, got []uint16
		for _, p := range r.Ports {
			status := p.Status()
			expect(s, "neighbors", len(status.Neighbors), len(p.Link.Ports)-1)
			expect(s, "DR", status.DR, p.Link.Ports[0].Status().DR)
			links := len(p.Link.Ports) - 1
			if status.Type == config.Broadcast {
				links = 1
			}
			for range links {
				want = append(want, status.Cost)
			}
			networks := 0
			for e := range r.Database(0).OfRouter(s.format.TypeOf(packet.KindNetwork, false), r.ID()) {
				if e.LSA.ID == status.InterfaceID || e.LSA.ID == packet.Uint32(s.address(p)) {
					networks++
				}
			}
			expect(s, "has a network-LSA", networks == 1, status.State == ospf.InterfaceDR && status.Type == config.Broadcast)
		}
		for _, link := range s.links(s.Routers[0], r) {
			got = append(got, link.Metric)
		}
		expectAll(s, fmt.Sprint("links of ", r.ID()), got, want...)
	}
}

// FuzzReceive hands a full adjacency any packet, and any LSA with a good checksum.
func FuzzReceive(f *testing.F) {
	for k, format := range []packet.Format{packet.V2, packet.V3} {
		n := simulated.New(1)
		s := &scenario{nil, n, format}
		s.link(config.Broadcast, 2)
		seen := map[packet.Type]int{}
		s.Tap = func(_ *simulated.Router, p network.Packet) bool {
			if seen[packet.Type(p.Data[1])]++; seen[packet.Type(p.Data[1])] < 3 {
				f.Add(k == 0, false, p.Data)
			}
			return true
		}
		s.pass(time.Minute)
		for e := range s.Routers[0].Database(0).All() {
			f.Add(k == 0, true, e.LSA.Bytes())
		}
	}
	f.Fuzz(func(t *testing.T, v2, asLSA bool, data []byte) {
		s := &scenario{t, simulated.New(1), packet.V3}
		if v2 {
			s.format = packet.V2
		}
		p := s.link(config.Broadcast, 2)
		s.converge()
		raw := s.forge(p[0], p[1], &packet.LinkStateAck{})
		raw.Data = data
		p[1].Router.Receive(raw)
		if asLSA && len(data) >= packet.LSAHeaderLen && len(data) < 1400 {
			be := binary.BigEndian
			lsType := packet.LSType(be.Uint16(data[2:]))
			if v2 {
				lsType &= 0xff
			}
			key := s.format.Key(lsType, be.Uint32(data[4:]), packet.RouterID(be.Uint32(data[8:])))
			if lsa, err := packet.AssembleLSA(s.format, packet.Header{Key: key, Sequence: int32(be.Uint32(data[12:])), Age: be.Uint16(data)}, data[packet.LSAHeaderLen:]); err == nil {
				s.seed(p[0], p[1], lsa)
			}
		}
		s.pass(2 * time.Minute)
		expect(s, "the adjacency is full", full(p[0], p[1])(), true)
	})
}
