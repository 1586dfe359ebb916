package rib

import (
	"cmp"
	"iter"
	"net/netip"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/backend/internal/prefixmap"
	"github.com/yospf/yospf/backend/internal/routing"
)

// The preferences of the routes that have no setting for it. The lower wins.
const (
	ConnectedPreference = 0
	StaticPreference    = 1
	// DiscardPreference lets any real route to a range's prefix win over discarding.
	DiscardPreference = 256
)

// Instance names an OSPF instance.
type Instance struct {
	Protocol policy.Protocol // OSPFv2 or OSPFv3
	Name     string
}

func compareInstances(a, b Instance) int {
	return cmp.Or(cmp.Compare(a.Protocol, b.Protocol), cmp.Compare(a.Name, b.Name))
}

// NextHop is a path of a route.
type NextHop = routing.NextHop

// Route is one source's route to a prefix.
type Route struct {
	Prefix     netip.Prefix
	Protocol   policy.Protocol
	Preference uint32
	Action     network.Action
	NextHops   []NextHop
	OSPF       *routing.Route // nil for other protocols
	Active     bool           // the one that forwards

	origin any // a *local or a *routing.Route
}

// Snapshot is the RIB at one moment. Any goroutine may read it.
type Snapshot struct {
	locals  prefixmap.Map[[]*local] // connected before static, then by name
	sources []source                // by protocol, then by name
}

type source struct {
	id         Instance
	preference config.Preference
	table      routing.Table
	discards   prefixmap.Map[*routing.Route]
}

func (s *source) all(yield func(*routing.Route) bool) {
	for route := range s.table.All() {
		if !yield(route) {
			return
		}
	}
	for _, route := range s.discards.All() {
		if !yield(route) {
			return
		}
	}
}

func (s *source) route(r *routing.Route) Route {
	route := Route{Prefix: r.Prefix, Protocol: s.id.Protocol, Action: network.Forward, NextHops: r.NextHops, OSPF: r, origin: r}
	switch r.Type {
	case routing.IntraArea:
		route.Preference = uint32(s.preference.IntraArea)
	case routing.InterArea:
		route.Preference = uint32(s.preference.InterArea)
	case routing.Discard:
		route.Preference, route.Action = DiscardPreference, network.Blackhole
	default:
		route.Preference = uint32(s.preference.External)
	}
	return route
}

func (l *local) route(prefix netip.Prefix) Route {
	route := Route{Prefix: prefix, Protocol: l.protocol, Preference: ConnectedPreference, Action: l.action, NextHops: l.hops, origin: l}
	if l.protocol == policy.Static {
		route.Preference = StaticPreference
	}
	if !l.usable() {
		for _, hop := range l.configured {
			route.NextHops = append(route.NextHops, NextHop{Interface: hop.Interface, Address: hop.Address})
		}
	}
	return route
}

// InLabel returns the label by which the route's traffic arrives, or 0.
func (r *Route) InLabel() uint32 {
	if r.OSPF == nil {
		return 0
	}
	return r.OSPF.InLabel()
}

// LabelsVia returns the labels to push for one of the route's next hops, top first.
func (r *Route) LabelsVia(hop NextHop) []uint32 {
	if r.OSPF == nil {
		return nil
	}
	return r.OSPF.LabelsVia(hop)
}

// beats ranks by preference. Between OSPF instances, the type of path and then
// the metric break a tie.
func (r *Route) beats(other *Route) bool {
	switch {
	case r.Preference != other.Preference:
		return r.Preference < other.Preference
	case r.OSPF == nil || other.OSPF == nil:
		return false
	case r.OSPF.Type != other.OSPF.Type:
		return r.OSPF.Type < other.OSPF.Type
	}
	return r.OSPF.Metric() < other.OSPF.Metric()
}

// Active returns the route that forwards for exactly this prefix.
func (s Snapshot) Active(prefix netip.Prefix) (best Route, found bool) {
	locals, _ := s.locals.Get(prefix)
	for _, l := range locals {
		if l.usable() {
			best, found = l.route(prefix), true
			break
		}
	}
	for i := range s.sources {
		source := &s.sources[i]
		r := source.table.Lookup(prefix)
		if r == nil {
			r, _ = source.discards.Get(prefix)
		}
		if r == nil {
			continue
		}
		if route := source.route(r); !found || route.beats(&best) {
			best, found = route, true
		}
	}
	best.Active = found
	return best, found
}

// Match returns the active route with the longest prefix that contains an address.
func (s Snapshot) Match(address netip.Addr) (Route, bool) {
	for bits := address.BitLen(); bits >= 0; bits-- {
		prefix, _ := address.Prefix(bits)
		if route, found := s.Active(prefix); found {
			return route, true
		}
	}
	return Route{}, false
}

// All yields the routes of one IP version: the connected and static ones, and
// then each instance's.
func (s Snapshot) All(family network.Family) iter.Seq[Route] {
	return func(yield func(Route) bool) {
		more := func(route Route) bool {
			if network.FamilyOf(route.Prefix.Addr()) != family {
				return true
			}
			best, _ := s.Active(route.Prefix)
			route.Active = best.origin == route.origin
			return yield(route)
		}
		for prefix, routes := range s.locals.All() {
			for _, l := range routes {
				if !more(l.route(prefix)) {
					return
				}
			}
		}
		for i := range s.sources {
			for r := range s.sources[i].all {
				if !more(s.sources[i].route(r)) {
					return
				}
			}
		}
	}
}
