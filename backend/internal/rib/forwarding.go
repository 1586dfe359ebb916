package rib

import (
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/backend/internal/routing"
)

// TakeForwarding returns the forwarding entry of each prefix that may have
// changed, in the order of the changes. Call TakeOffers first.
func (r *RIB) TakeForwarding() []network.Route {
	if len(r.changed) == 0 {
		return nil
	}
	entries := make([]network.Route, len(r.changed))
	// Routes that share their next hops go on sharing them.
	type sharing struct {
		first  *NextHop
		count  int
		labels *routing.Switching
	}
	converted := map[sharing][]network.NextHop{}
	for i, prefix := range r.changed {
		entries[i].Prefix = prefix
		route, found := r.current.Active(prefix)
		if !found || r.kernelHas(&route) {
			continue
		}
		entries[i].Action = route.Action
		if len(route.NextHops) == 0 {
			continue
		}
		key := sharing{first: &route.NextHops[0], count: len(route.NextHops)}
		if route.OSPF != nil {
			key.labels = route.OSPF.Switching
		}
		if converted[key] == nil {
			for _, hop := range route.NextHops {
				converted[key] = append(converted[key], r.convert(hop, route.LabelsVia(hop)))
			}
		}
		entries[i].NextHops = converted[key]
	}
	r.changed = nil
	return entries
}

// kernelHas reports whether a route leads to one of the host's own subnets or
// addresses, which the host routes by itself.
func (r *RIB) kernelHas(route *Route) bool {
	if route.Protocol == policy.Connected {
		return true
	}
	if route.OSPF == nil || route.Action != network.Forward {
		return false
	}
	if len(route.NextHops) == 0 || route.Prefix.IsSingleIP() && r.ownAddresses[route.Prefix.Addr()] > 0 {
		return true
	}
	link := r.links[route.NextHops[0].Interface]
	return route.OSPF.Attached() && (link == nil || link.Loopback)
}

func (r *RIB) convert(hop NextHop, labels []uint32) network.NextHop {
	return network.NextHop{Link: hop.Index, Gateway: hop.Address, OnLink: r.outsideSubnets(hop), Labels: labels}
}

// outsideSubnets is true of the neighbor on an unnumbered link.
func (r *RIB) outsideSubnets(hop NextHop) bool {
	link := r.links[hop.Interface]
	if link == nil || !hop.Address.IsValid() || hop.Address.Is6() && hop.Address.IsLinkLocalUnicast() {
		return false
	}
	return !slices.ContainsFunc(link.Addresses, func(subnet netip.Prefix) bool { return subnet.Contains(hop.Address) })
}
