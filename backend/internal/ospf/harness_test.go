package ospf_test

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/lsdb"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/simulated"
)

// A scenario is a simulated network whose routers all speak one format.
type scenario struct {
	testing.TB
	*simulated.Network
	format packet.Format
}

func inFormats(t *testing.T, formats []packet.Format, play func(*scenario)) {
	for _, format := range formats {
		t.Run(format.String(), func(t *testing.T) { play(&scenario{t, simulated.New(1), format}) })
	}
}

func inBothVersions(t *testing.T, play func(*scenario)) {
	inFormats(t, []packet.Format{packet.V2, packet.V3}, play)
}

func inAllFormats(t *testing.T, play func(*scenario)) {
	inFormats(t, []packet.Format{packet.V2, packet.V3, packet.V3IPv4}, play)
}

func (s *scenario) v2() bool { return s.format == packet.V2 }

// router adds the next router: 1.1.1.1, 2.2.2.2 and so on.
func (s *scenario) router() *simulated.Router {
	return s.AddRouter(config.NewInstance(s.format, packet.RouterID(0x01010101*(len(s.Routers)+1))))
}

// link returns the ports of a new backbone link between some new routers.
func (s *scenario) link(t config.NetworkType, routers int) []*simulated.Port {
	var all []*simulated.Router
	for range routers {
		all = append(all, s.router())
	}
	return s.Connect(0, t, all...).Ports
}

// pair returns the ends of a new point-to-point link.
func (s *scenario) pair() (a, b *simulated.Port) {
	ports := s.link(config.PointToPoint, 2)
	return ports[0], ports[1]
}

// extend hangs a new router off an old one, and returns the new one's port.
func (s *scenario) extend(area packet.AreaID, from *simulated.Router) *simulated.Port {
	return s.Connect(area, config.PointToPoint, from, s.router()).Ports[1]
}

func (s *scenario) pass(d time.Duration) { s.Run(d) }

// converge outlasts a wait timer, and demands that the databases agree.
func (s *scenario) converge() {
	s.Helper()
	s.pass(70 * time.Second)
	if err := s.Synchronized(); err != nil {
		s.Fatal(err)
	}
}

func (s *scenario) await(limit time.Duration, what string, done func() bool) {
	s.Helper()
	if !s.RunUntil(limit, done) {
		s.Fatalf("not within %s: %s", limit, what)
	}
}

func expect[T comparable](s *scenario, what string, got, want T) {
	s.Helper()
	if got != want {
		s.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func expectAll[T comparable](s *scenario, what string, got []T, want ...T) {
	s.Helper()
	if !slices.Equal(got, want) {
		s.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// neighbor returns what a port knows of the router of another, in state Down if nothing.
func neighbor(p, of *simulated.Port) ospf.NeighborStatus {
	for _, n := range p.Status().Neighbors {
		if n.RouterID == of.Router.ID() {
			return n
		}
	}
	return ospf.NeighborStatus{State: ospf.Down}
}

func full(a, b *simulated.Port) func() bool {
	return func() bool { return neighbor(a, b).State == ospf.Full && neighbor(b, a).State == ospf.Full }
}

func events[T ospf.Event](r *simulated.Router) (all []T) {
	for _, e := range r.Events {
		if typed, ok := e.(T); ok {
			all = append(all, typed)
		}
	}
	return all
}

// undisturbed demands that no neighbor changes state while change runs and settles.
func (s *scenario) undisturbed(change func()) {
	s.Helper()
	for _, r := range s.Routers {
		r.Events = nil
	}
	change()
	s.converge()
	for _, r := range s.Routers {
		if changes := events[ospf.NeighborEvent](r); len(changes) > 0 {
			s.Errorf("router %s saw %+v", r.ID(), changes)
		}
	}
}

// bodies returns the live LSAs of a type by one router.
func bodies[T packet.Body](db *lsdb.Snapshot, t packet.LSType, by *simulated.Router) (all []T) {
	for e := range db.OfRouter(t, by.ID()) {
		if body, ok := packet.BodyAs[T](e.LSA); ok && e.Live() {
			all = append(all, body)
		}
	}
	return all
}

func (s *scenario) routerKey(r *simulated.Router) packet.Key {
	if s.v2() {
		return s.format.Key(packet.V2Router, uint32(r.ID()), r.ID())
	}
	return s.format.Key(packet.V3Router, 0, r.ID())
}

// routerLSA returns one router's copy of another's backbone router-LSA.
func (s *scenario) routerLSA(at, of *simulated.Router) lsdb.Entry {
	e, _ := at.Database(0).Get(s.routerKey(of))
	return e
}

// links returns the links to routers and networks that one router sees another advertise.
func (s *scenario) links(at, of *simulated.Router) (links []packet.RouterLink) {
	for _, body := range bodies[*packet.RouterLSA](at.Database(0), s.format.TypeOf(packet.KindRouter, of.Config.ExtendedLSAs), of) {
		links = append(links, body.Links...)
	}
	return slices.DeleteFunc(links, func(l packet.RouterLink) bool { return l.Type == packet.LinkStub })
}

// prefixes returns the prefixes, with their metrics, that one router sees another advertise.
func (s *scenario) prefixes(at, of *simulated.Router) map[netip.Prefix]uint32 {
	all, db := map[netip.Prefix]uint32{}, at.Database(0)
	if !s.v2() {
		for _, body := range bodies[*packet.IntraAreaPrefixLSA](db, s.format.TypeOf(packet.KindIntraAreaPrefix, of.Config.ExtendedLSAs), of) {
			for _, p := range body.Prefixes {
				all[p.Prefix] = p.Metric
			}
		}
		return all
	}
	masked := func(addr, mask uint32) netip.Prefix {
		bits := 0
		for packet.Mask(bits) != mask {
			bits++
		}
		return netip.PrefixFrom(packet.Addr(addr&mask), bits)
	}
	for _, body := range bodies[*packet.RouterLSA](db, packet.V2Router, of) {
		for _, l := range body.Links {
			if l.Type == packet.LinkStub {
				all[masked(l.ID, l.Data)] = uint32(l.Metric)
			}
		}
	}
	for e := range db.OfRouter(packet.V2Network, of.ID()) {
		if body, _ := packet.BodyAs[*packet.NetworkLSA](e.LSA); e.Live() && body.Mask != packet.Mask(32) {
			all[masked(e.LSA.ID, body.Mask)] = 0
		}
	}
	return all
}

// either picks the prefix of the scenario's family.
func (s *scenario) either(v4, v6 string) netip.Prefix {
	if s.format.IPv4() {
		return netip.MustParsePrefix(v4)
	}
	return netip.MustParsePrefix(v6)
}

func (s *scenario) subnet(p *simulated.Port) netip.Prefix {
	return s.either(p.Link.Subnet4.String(), p.Link.Subnet6.String())
}

// address returns the source of a port's packets.
func (s *scenario) address(p *simulated.Port) netip.Addr {
	if s.v2() {
		return p.State().Addresses[0].Addr()
	}
	return p.State().Addresses[2].Addr()
}

// forge returns a packet that arrives at one port as if from another.
func (s *scenario) forge(from, to *simulated.Port, message packet.Message) network.Packet {
	s.Helper()
	p := network.Packet{Link: to.State().Index, Source: s.address(from), Destination: s.format.AllSPFRouters(), TTL: 1}
	var err error
	p.Data, err = packet.Encode(s.format, &packet.Packet{RouterID: from.Router.ID(), AreaID: to.Status().Area, Body: message},
		p.Source, p.Destination, packet.Auth{})
	if err != nil {
		s.Fatal(err)
	}
	return p
}

// inject hands LSAs to a port as if its neighbor had flooded them.
func (s *scenario) inject(from, to *simulated.Port, lsas ...*packet.LSA) {
	s.Helper()
	for part := range slices.Chunk(lsas, 30) {
		update := &packet.LinkStateUpdate{}
		for _, lsa := range part {
			update.LSAs = append(update.LSAs, packet.AgedLSA{LSA: lsa, Age: lsa.Age})
		}
		to.Router.Receive(s.forge(from, to, update))
	}
}

// seed puts LSAs into both ends of a link.
func (s *scenario) seed(a, b *simulated.Port, lsas ...*packet.LSA) {
	s.inject(a, b, lsas...)
	s.inject(b, a, lsas...)
}

const stranger packet.RouterID = 0x63636363

func (s *scenario) lsa(key packet.Key, sequence int32, body packet.Body) *packet.LSA {
	s.Helper()
	lsa, err := packet.NewLSA(s.format, packet.Header{Key: key, Sequence: sequence}, body)
	if err != nil {
		s.Fatal(err)
	}
	return lsa
}

// external returns the kth AS-external LSA of a router.
func (s *scenario) external(by packet.RouterID, k int, sequence int32) *packet.LSA {
	id := 0xc6120000 + uint32(k)
	prefix := netip.PrefixFrom(packet.Addr(id), 32)
	if !s.format.IPv4() {
		prefix = netip.PrefixFrom(netip.AddrFrom16([16]byte{0x20, 1, 0xd, 0xb8, 0xff, byte(k >> 16), byte(k >> 8), byte(k)}), 64)
	}
	key := s.format.Key(s.format.TypeOf(packet.KindExternal, false), id, by)
	return s.lsa(key, sequence, &packet.ExternalLSA{PrefixInfo: packet.PrefixInfo{Prefix: prefix, Metric: 20}})
}

func (s *scenario) externals(by packet.RouterID, n int) (all []*packet.LSA) {
	for k := range n {
		all = append(all, s.external(by, k, 1))
	}
	return all
}

// A capture is a packet that a router sent.
type capture struct {
	network.Packet
	from    *simulated.Router
	at      time.Time
	message packet.Message
}

// tap shows each packet to keep, and drops those that it returns false for.
func (s *scenario) tap(keep func(capture) bool) {
	s.Tap = func(from *simulated.Router, p network.Packet) bool {
		decoded, err := packet.Decode(s.format, p.Data, p.Source, p.Destination)
		if err != nil {
			s.Fatalf("router %s sent a bad packet: %v", from.ID(), err)
		}
		return keep(capture{p, from, s.Now(), decoded.Body})
	}
}

// carried returns the instance of an LSA that a captured update holds, if any.
func (c capture) carried(key packet.Key) *packet.LSA {
	if update, ok := c.message.(*packet.LinkStateUpdate); ok {
		for _, l := range update.LSAs {
			if l.LSA.Key == key {
				return l.LSA
			}
		}
	}
	return nil
}

func setCost(p *simulated.Port, cost uint16) {
	p.Edit(func(c *config.Interface) { c.Cost, c.HasCost = cost, true })
}
