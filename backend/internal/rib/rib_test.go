package rib

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/backend/internal/routing"
	"github.com/yospf/yospf/backend/internal/sr"
)

// mirror is what a kernel and an OSPF instance know from the RIB's changes alone.
type mirror struct {
	*RIB
	kernel  map[netip.Prefix]string
	offered map[string]routing.Source
}

func newMirror() *mirror {
	return &mirror{New(), map[netip.Prefix]string{}, map[string]routing.Source{}}
}

func (m *mirror) settle() *mirror {
	for _, o := range m.TakeOffers() {
		if m.offered[fmt.Sprint(o.Prefix, o.Protocol)] = o.Source; o.Retract {
			delete(m.offered, fmt.Sprint(o.Prefix, o.Protocol))
		}
	}
	for _, r := range m.TakeForwarding() {
		if m.kernel[r.Prefix] = fmt.Sprint(r.Action, r.NextHops); r.Action == network.Withdraw {
			delete(m.kernel, r.Prefix)
		}
	}
	return m
}

var prefix, address = netip.MustParsePrefix, netip.MustParseAddr

func TestAStaticRouteFollowsItsLink(t *testing.T) {
	m, destination := newMirror(), prefix("10.9.0.0/16")
	m.SetStatic(StaticRoute{Prefix: destination, Action: network.Forward, NextHops: []StaticNextHop{
		{Address: address("10.0.0.2")}, {Interface: "e1", Address: address("192.0.2.2")},
	}})
	if m.settle(); len(m.kernel)+len(m.offered) != 0 {
		t.Errorf("without links: %v, %v", m.kernel, m.offered)
	}
	if all := slices.Collect(m.Snapshot().All(network.IPv4)); len(all) != 1 || all[0].Active {
		t.Errorf("want one inactive route, got %+v", all)
	}
	before := m.Snapshot()
	m.SetLink(&network.Link{Name: "e1", Index: 4, Up: true, Addresses: []netip.Prefix{prefix("10.0.0.1/24"), prefix("fe80::1/64")}})
	if got := fmt.Sprint(m.settle().kernel); got != "map[10.9.0.0/16:1 [{4 10.0.0.2 false []} {4 192.0.2.2 true []}]]" || len(m.offered) != 2 {
		t.Errorf("kernel %s, offered %v", got, m.offered)
	}
	if route, _ := m.Snapshot().Match(address("10.9.1.1")); route.Prefix != destination {
		t.Errorf("matched %+v", route)
	}
	if _, found := before.Active(destination); found {
		t.Error("an old snapshot changed")
	}
}

func TestAnyRouteBeatsDiscarding(t *testing.T) {
	m, p := newMirror(), prefix("10.1.0.0/16")
	m.Update(Instance{}, routing.Table{}, []routing.Change{{Prefix: p, Route: &routing.Route{Prefix: p, Type: routing.Discard, Paths: &routing.Paths{}}}})
	for _, action := range []network.Action{network.Prohibit, network.Withdraw} {
		m.SetStatic(StaticRoute{Prefix: p, Action: action})
		if got, want := m.settle().kernel[p], fmt.Sprint(max(action, network.Blackhole), " []"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if m.Remove(Instance{}); len(m.settle().kernel) != 0 {
		t.Errorf("left: %v", m.kernel)
	}
}

func TestInstancesThatWantOneLabel(t *testing.T) {
	r, v2, v3 := New(), Instance{Protocol: policy.OSPFv2}, Instance{Protocol: policy.OSPFv3}
	claim := func(target netip.Prefix, link int) []routing.LabelChange {
		return []routing.LabelChange{{In: 16, Label: &routing.Label{Target: sr.Target{Prefix: target},
			Switching: routing.Switching{In: 16, Hops: []routing.LabelledHop{{NextHop: NextHop{Index: link}}}}}}}
	}
	r.UpdateLabels(v3, claim(prefix("2001:db8::1/128"), 3))
	r.UpdateLabels(v2, claim(netip.Prefix{}, 2))
	if got := r.TakeLabels(); got[1].NextHops[0].Link != 3 {
		t.Errorf("an adjacency beat a prefix: %v", got)
	}
	if r.Remove(v3); r.TakeLabels()[0].NextHops[0].Link != 2 {
		t.Error("the adjacency did not take over")
	}
}

func TestChangesAddUpToAFreshStart(t *testing.T) {
	subnets := []netip.Prefix{prefix("10.0.0.1/16"), prefix("10.0.1.1/24"), prefix("10.0.1.2/24"), prefix("10.2.0.1/24")}
	hops := []StaticNextHop{{Interface: "e1"}, {Address: address("10.0.1.2")}, {Interface: "e2", Address: address("10.2.0.9")}}
	rapid.Check(t, func(t *rapid.T) {
		m, links, statics := newMirror(), map[int]*network.Link{}, map[string]StaticRoute{}
		t.Repeat(map[string]func(*rapid.T){
			"link": func(t *rapid.T) {
				i := rapid.IntRange(1, 2).Draw(t, "index")
				links[i] = &network.Link{Name: fmt.Sprint("e", i), Index: i, Up: rapid.Bool().Draw(t, "up"),
					Addresses: rapid.SliceOfN(rapid.SampledFrom(subnets), 0, 2).Draw(t, "addresses")}
				m.SetLink(links[i])
			},
			"static": func(t *rapid.T) {
				s := StaticRoute{Protocol: rapid.SampledFrom([]string{"a", "b"}).Draw(t, "name"),
					Prefix: rapid.SampledFrom(subnets).Draw(t, "prefix").Masked(), Action: network.Action(rapid.IntRange(0, 2).Draw(t, "action"))}
				if s.Action == network.Forward {
					s.NextHops = rapid.SliceOfN(rapid.SampledFrom(hops), 1, 2).Draw(t, "hops")
				}
				statics[fmt.Sprint(s.Protocol, s.Prefix)] = s
				m.SetStatic(s)
			},
			"settle": func(t *rapid.T) {
				fresh := newMirror()
				for _, link := range links {
					fresh.SetLink(link)
				}
				for _, s := range statics {
					fresh.SetStatic(s)
				}
				if !maps.Equal(m.settle().kernel, fresh.settle().kernel) || !maps.Equal(m.offered, fresh.offered) || len(m.Offers()) != len(m.offered) {
					t.Fatalf("got %v %v\nwant %v %v", m.kernel, m.offered, fresh.kernel, fresh.offered)
				}
			},
		})
	})
}
