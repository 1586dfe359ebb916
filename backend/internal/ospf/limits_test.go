package ospf_test

import (
	"bytes"
	"log/slog"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
)

func TestAFullRouterLSAKeepsItsAdjacencies(t *testing.T) {
	inFormats(t, []packet.Format{packet.V2}, func(s *scenario) {
		var log bytes.Buffer
		crowded := s.router()
		crowded.Log = slog.New(slog.NewTextHandler(&log, nil))
		crowded.Start()
		var addresses []netip.Prefix
		for k := range uint32(5500) {
			addresses = append(addresses, netip.PrefixFrom(packet.Addr(0xc6120000+k), 32))
		}
		first := s.AddLink(crowded).Ports[0]
		first.Change(func(l *network.Link) { l.Addresses = addresses })
		first.Enable(0, config.Broadcast)
		s.pass(time.Second)
		observer := s.extend(0, crowded).Router
		s.converge()
		expect(s, "links to routers", len(s.links(observer, crowded)), 1)
		expect(s, "stub links", len(s.prefixes(observer, crowded)), 5399)
		expect(s, "a route to the first", observer.Routes().Lookup(addresses[0]) != nil, true)
		expect(s, "a warning", strings.Contains(log.String(), "the router-LSA is full"), true)
	})
}

func TestNeighborsPastTheLimitAreTurnedAway(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		p := s.link(config.Broadcast, 2)
		for _, port := range p {
			port.Change(func(l *network.Link) { l.Addresses[0] = netip.PrefixFrom(l.Addresses[0].Addr(), 8) })
		}
		s.converge()
		hello := &packet.Hello{Options: packet.OptionE, HelloInterval: 10, DeadInterval: 40}
		for k := range uint32(1005) {
			raw := s.forge(p[1], p[0], hello)
			if raw.Source = netip.AddrFrom16([16]byte{0xfe, 0x80, 8: 1, 14: byte(k >> 8), 15: byte(k)}); s.v2() {
				raw.Source, hello.NetworkMask = packet.Addr(0x0a800000+k), packet.Mask(8)
			}
			var err error
			raw.Data, err = packet.Encode(s.format, &packet.Packet{RouterID: stranger + packet.RouterID(k), Body: hello}, raw.Source, raw.Destination, packet.Auth{})
			if err != nil {
				s.Fatal(err)
			}
			p[0].Router.Receive(raw)
		}
		s.pass(time.Second)
		expect(s, "neighbors", len(p[0].Status().Neighbors), 1000)
		expect(s, "dropped", p[0].Status().Dropped[ospf.TooManyNeighbors], 6)
		s.pass(time.Minute)
		expect(s, "neighbors later", len(p[0].Status().Neighbors), 1)
		expect(s, "the adjacency has stayed up", slices.ContainsFunc(events[ospf.NeighborEvent](p[1].Router), func(e ospf.NeighborEvent) bool {
			return e.State == ospf.Down
		}) || !full(p[0], p[1])(), false)
	})
}
