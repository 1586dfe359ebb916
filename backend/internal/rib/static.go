package rib

import (
	"net/netip"

	"github.com/yospf/yospf/backend/internal/network"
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
