package rib

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/backend/internal/routing"
)

// StaticRoute is a configured route (RFC 8349).
type StaticRoute struct {
	Protocol string // the name of its control-plane-protocol
	Prefix   netip.Prefix
	// Action is Forward with NextHops, or a special next hop. Withdraw deletes
	// the route.
	Action   network.Action
	NextHops []StaticNextHop
}

// StaticNextHop names an interface, a gateway on a connected subnet, or both.
type StaticNextHop struct {
	Interface string
	Address   netip.Addr
}

// local is a connected or a static route.
type local struct {
	protocol   policy.Protocol
	name       string // of the interface, or of the static protocol
	action     network.Action
	configured []StaticNextHop
	hops       []NextHop // those that are usable
}

func compareLocals(a, b *local) int {
	return cmp.Or(cmp.Compare(a.protocol, b.protocol), cmp.Compare(a.name, b.name))
}

func (l *local) usable() bool { return l.action != network.Forward || len(l.hops) > 0 }

func offerOf(prefix netip.Prefix, protocol policy.Protocol, routes []*local) Offer {
	offer := Offer{Prefix: prefix, Source: routing.Source{Protocol: protocol}}
	i := slices.IndexFunc(routes, func(l *local) bool { return l.protocol == protocol && l.usable() })
	if offer.Retract = i < 0; i >= 0 && len(routes[i].hops) > 0 {
		offer.Interface, offer.Gateway = routes[i].hops[0].Interface, routes[i].hops[0].Address
	}
	return offer
}

// resolve keeps the next hops whose link is up. A gateway without an interface
// must be on a connected subnet: routes never resolve through other routes.
func (r *RIB) resolve(configured []StaticNextHop) (hops []NextHop) {
	for _, c := range configured {
		name, gateway := c.Interface, c.Address.WithZone("")
		if name == "" {
			name = c.Address.Zone()
		}
		if name == "" && gateway.IsValid() {
			for _, routes := range r.current.locals.Covering(netip.PrefixFrom(gateway, gateway.BitLen())) {
				if routes[0].protocol == policy.Connected {
					name = routes[0].name
				}
			}
		}
		if link := r.links[name]; link != nil && r.ownAddresses[gateway] == 0 {
			if hop := (NextHop{Interface: name, Index: link.Index, Address: gateway}); !slices.Contains(hops, hop) {
				hops = append(hops, hop)
			}
		}
	}
	return hops
}

func (r *RIB) resolveAll() {
	for prefix, routes := range r.current.locals.All() {
		for _, route := range routes {
			if route.configured == nil {
				continue
			}
			if hops := r.resolve(route.configured); !slices.Equal(hops, route.hops) {
				resolved := *route
				resolved.hops = hops
				r.setLocal(prefix, &resolved)
			} else {
				r.changed = append(r.changed, prefix) // its gateway may have left the link's subnet
			}
		}
	}
}
