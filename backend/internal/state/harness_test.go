package state_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/simulated"
	"github.com/yospf/yospf/backend/internal/state"
	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

const protocolPath = "ietf-routing:routing/control-plane-protocols/control-plane-protocol"

var formats = []packet.Format{packet.V2, packet.V3, packet.V3IPv4}

func ospfSchema() *schema.Node { return compiled.Served().Root.MustFind(protocolPath + "/ospf") }

// scenario is a network in virtual time whose state is read as YANG.
type scenario struct {
	testing.TB
	*simulated.Network
	format packet.Format
	// trees and notifications are all that the scenario has looked at.
	trees         []*data.Node
	notifications []*data.Node
}

func newScenario(t testing.TB, f packet.Format) *scenario {
	return &scenario{TB: t, Network: simulated.New(1), format: f}
}

// router adds router 192.0.2.N, with a loopback in the area.
func (s *scenario) router(area packet.AreaID) *simulated.Router {
	n := len(s.Routers) + 1
	r := s.AddRouter(config.NewInstance(s.format, packet.RouterID(0xc0000200+n)))
	r.AddLoopback(area, s.loopback(n))
	return r
}

func (s *scenario) either(ipv4, ipv6 string) string {
	if s.format.IPv4() {
		return ipv4
	}
	return ipv6
}

func (s *scenario) loopback(n int) netip.Prefix {
	return netip.MustParsePrefix(fmt.Sprintf(s.either("192.0.2.%d/32", "2001:db8:ffff::%d/128"), n))
}

func (s *scenario) pass(d time.Duration) { s.Run(d) }

func tree(r *simulated.Router, configured *data.Node) *data.Node {
	return state.Tree(ospfSchema(), configured, func(f func(*ospf.Instance)) { f(r.Instance) })
}

// view is a node of a tree that a scenario has looked at.
type view struct {
	s *scenario
	*data.Node
}

// look reads all of a router's state, and the notifications that it has sent since.
func (s *scenario) look(r *simulated.Router) view {
	n := tree(r, nil).Materialize()
	s.trees = append(s.trees, n)
	for _, e := range r.Events {
		s.notifications = append(s.notifications, state.Notification(compiled.Served(), "main", s.format, e))
	}
	r.Events = nil
	return view{s, n}
}

// find returns the nodes at a relative path. A list without keys stands for all its entries.
func (v view) find(path string, args ...any) []*data.Node {
	v.s.Helper()
	steps, err := data.ParsePath(v.Schema, "/"+fmt.Sprintf(path, args...))
	if err != nil {
		v.s.Fatal(err)
	}
	nodes := []*data.Node{v.Node}
	for _, step := range steps {
		var next []*data.Node
		for _, n := range nodes {
			if n = n.At(data.Path{step}); n.IsCollection() {
				next = slices.AppendSeq(next, n.Entries())
			} else if n != nil {
				next = append(next, n)
			}
		}
		nodes = next
	}
	return nodes
}

func (v view) at(path string, args ...any) view {
	v.s.Helper()
	nodes := v.find(path, args...)
	if len(nodes) != 1 {
		v.s.Fatalf("%d nodes at %s", len(nodes), fmt.Sprintf(path, args...))
	}
	return view{v.s, nodes[0]}
}

func (v view) values(path string) (values []string) {
	v.s.Helper()
	for _, n := range v.find("%s", path) {
		values = append(values, n.Value())
	}
	return values
}

// has checks the values at a path, in order.
func (v view) has(path string, want ...string) view {
	v.s.Helper()
	if got := v.values(path); !slices.Equal(got, want) {
		v.s.Errorf("%s/%s is %q, want %q", v.Schema.Name, path, got, want)
	}
	return v
}

func (v view) area(id packet.AreaID) view { return v.at("areas/area[area-id='%s']", id) }

func (v view) port(p *simulated.Port) view {
	return v.at("areas/area/interfaces/interface[name='%s']", p.Name)
}

// lsa returns an LSA of the instance, area or interface.
func (v view) lsa(key packet.Key) view {
	v.s.Helper()
	scope := map[packet.Scope]string{packet.ScopeLink: "link", packet.ScopeArea: "area", packet.ScopeAS: "as"}[key.Scope]
	id := fmt.Sprint(key.ID)
	if v.s.format == packet.V2 {
		id = packet.Addr(key.ID).String()
	}
	return v.at("database/%[1]s-scope-lsa-type[lsa-type='%[2]d']/%[1]s-scope-lsas/%[1]s-scope-lsa[lsa-id='%[3]s'][adv-router='%[4]s']",
		scope, key.Type, id, key.AdvRouter)
}

func (v view) body(key packet.Key) view {
	v.s.Helper()
	return v.lsa(key).at("ospfv%d/body", v.s.format.Version())
}

// notified checks that a notification with these paths and values has been seen.
func (s *scenario) notified(name string, pairs ...string) {
	s.Helper()
	matches := func(n *data.Node) bool {
		for i := 0; i < len(pairs); i += 2 {
			if n.Get(pairs[i]).Value() != pairs[i+1] {
				return false
			}
		}
		return n.Schema.Name == name
	}
	if !slices.ContainsFunc(s.notifications, matches) {
		s.Errorf("no %s with %q", name, pairs)
	}
}

// impostor sends packets in the name of a router, to one of its neighbors.
type impostor struct {
	s        *scenario
	to       *simulated.Router
	envelope network.Packet
	header   packet.Summary
}

// impersonate waits for a Hello from one port to another, or over the virtual
// link between their routers, and copies its addresses.
func (s *scenario) impersonate(from, to *simulated.Port, virtual bool) impostor {
	s.Helper()
	i, link := impostor{s: s, to: to.Router}, from.State().Index
	if virtual {
		link = 0
	}
	s.Tap = func(sender *simulated.Router, p network.Packet) bool {
		if header, _ := packet.Peek(p.Data); sender == from.Router && p.Link == link && header.Type == packet.TypeHello {
			i.envelope, i.header = p, header
		}
		return true
	}
	if !s.RunUntil(time.Minute, func() bool { return i.header.Type != 0 }) {
		s.Fatal("no Hello")
	}
	s.Tap, i.envelope.Link = nil, to.State().Index
	return i
}

func (i impostor) encode(m packet.Message) network.Packet {
	p, h := i.envelope, i.header
	var err error
	p.Data, err = packet.Encode(i.s.format, &packet.Packet{RouterID: h.RouterID, AreaID: h.AreaID, InstanceID: h.InstanceID, Body: m},
		p.Source, p.Destination, packet.Auth{})
	if err != nil {
		i.s.Fatal(err)
	}
	return p
}

func (i impostor) flood(lsas ...*packet.LSA) {
	for _, l := range lsas {
		i.to.Receive(i.encode(&packet.LinkStateUpdate{LSAs: []packet.AgedLSA{{LSA: l, Age: l.Age}}}))
	}
	i.s.pass(time.Second)
}

// pair returns two adjacent routers of the backbone, and a way to flood LSAs to the first.
func (s *scenario) pair() (*simulated.Port, impostor) {
	ports := s.Connect(0, config.PointToPoint, s.router(0), s.router(0)).Ports
	s.pass(time.Minute)
	return ports[0], s.impersonate(ports[1], ports[0], false)
}

func (s *scenario) newLSA(key packet.Key, body packet.Body) *packet.LSA {
	l, err := packet.NewLSA(s.format, packet.Header{Key: key, Sequence: packet.InitialSequence}, body)
	if err != nil {
		s.Fatal(err)
	}
	return l
}

// externals returns n AS-external LSAs of a router that is not there.
func (s *scenario) externals(n int) (list []*packet.LSA) {
	for i := range uint32(n) {
		prefix := netip.PrefixFrom(packet.Addr(0x64000000+i), 32)
		if !s.format.IPv4() {
			prefix = netip.PrefixFrom(netip.AddrFrom16(prefix.Addr().As16()), 128)
		}
		key := s.format.Key(s.format.TypeOf(packet.KindExternal, false), 0x64000000+i, stranger)
		list = append(list, s.newLSA(key, &packet.ExternalLSA{PrefixInfo: packet.PrefixInfo{Prefix: prefix, Metric: 20}, Type2: true}))
	}
	return list
}

const stranger packet.RouterID = 0x09090909
