package simulated

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/packet"
)

// Link joins any number of ports.
type Link struct {
	Ports []*Port
	// Subnet4 and Subnet6 are 10.h.l.0/24 and 2001:db8:N::/64 for the Nth link. The
	// Kth port has host number K in each, counting from 1.
	Subnet4, Subnet6 netip.Prefix
}

// Port is a router's interface.
type Port struct {
	Router *Router
	Link   *Link // nil for a loopback
	Name   string

	state  network.Link
	groups network.Groups
}

// AddLink joins routers by a link that is up, without configuring OSPF on it.
func (n *Network) AddLink(routers ...*Router) *Link {
	number := len(n.Links) + 1
	l := &Link{
		Subnet4: netip.MustParsePrefix(fmt.Sprintf("10.%d.%d.0/24", number>>8, number&0xff)),
		Subnet6: netip.MustParsePrefix(fmt.Sprintf("2001:db8:%x::/64", number)),
	}
	n.Links = append(n.Links, l)
	for _, r := range routers {
		l.Attach(r)
	}
	return l
}

// Connect adds a link, and runs OSPF on it in an area with the default settings.
func (n *Network) Connect(area packet.AreaID, t config.NetworkType, routers ...*Router) *Link {
	l := n.AddLink(routers...)
	for _, p := range l.Ports {
		p.Enable(area, t)
	}
	return l
}

// Attach gives a router a new port on the link.
func (l *Link) Attach(r *Router) *Port {
	host := func(subnet netip.Prefix) netip.Prefix {
		addr := subnet.Addr()
		for range len(l.Ports) + 1 {
			addr = addr.Next()
		}
		return netip.PrefixFrom(addr, subnet.Bits())
	}
	linkLocal := netip.MustParsePrefix(fmt.Sprintf("fe80::%x:%x/64", r.number, len(r.Ports)+1))
	p := r.addPort(fmt.Sprintf("eth%d", len(r.Ports)+1), l, host(l.Subnet4), host(l.Subnet6), linkLocal)
	l.Ports = append(l.Ports, p)
	return p
}

// AddLoopback gives a router a loopback with the given addresses, and runs OSPF on it.
func (r *Router) AddLoopback(area packet.AreaID, addresses ...netip.Prefix) *Port {
	p := r.addPort(fmt.Sprintf("lo%d", len(r.Ports)+1), nil, addresses...)
	p.Enable(area, config.Automatic)
	return p
}

func (r *Router) addPort(name string, l *Link, addresses ...netip.Prefix) *Port {
	p := &Port{Router: r, Link: l, Name: name}
	r.Ports = append(r.Ports, p)
	p.Change(func(state *network.Link) {
		*state = network.Link{Name: name, Index: len(r.Ports), Enabled: true, Up: true, Loopback: l == nil, MTU: 1500, Addresses: addresses}
	})
	return p
}

// SetUp takes every port of the link up or down.
func (l *Link) SetUp(up bool) {
	for _, p := range l.Ports {
		p.SetUp(up)
	}
}

// SetUp takes one port up or down. The other ends are not told.
func (p *Port) SetUp(up bool) { p.Change(func(state *network.Link) { state.Up = up }) }

// State returns what the router knows of the port.
func (p *Port) State() network.Link { return p.state }

// Change edits the port's addresses, MTU or speed, and tells the router.
func (p *Port) Change(edit func(*network.Link)) {
	p.state.Addresses = slices.Clone(p.state.Addresses)
	edit(&p.state)
	if p.Router.Instance != nil {
		p.Router.SetLink(p.state)
	}
}

// Enable runs OSPF on the port with the default settings.
func (p *Port) Enable(area packet.AreaID, t config.NetworkType) {
	c := config.NewInterface(p.Name)
	if c.Type = t; p.Router.Config.Format == packet.V3IPv4 {
		c.InstanceID = 64
	}
	p.Router.SetInterface(area, c)
}

// Edit changes the port's OSPF settings.
func (p *Port) Edit(edit func(*config.Interface)) {
	c := p.Router.interfaces[p.Name]
	edit(&c.Interface)
	p.Router.SetInterface(c.area, c.Interface)
}

func (p *Port) owns(addr netip.Addr) bool {
	return slices.ContainsFunc(p.state.Addresses, func(a netip.Prefix) bool { return a.Addr() == addr })
}

func (p *Port) wants(destination netip.Addr) bool {
	group := network.GroupOf(destination)
	return p.groups&group != 0 && (group != network.Unicast || p.owns(destination))
}

// route finds where a packet of a virtual link arrives. It stands in for IP forwarding
// by taking the fewest links that are up within a transit area, and prefers the area that
// the destination belongs to.
func (n *Network) route(from *Router, destination netip.Addr) (arrival *Port, hops int) {
	for _, v := range from.virtuals {
		to, distance := routeWithin(v.TransitArea, from, destination)
		if to == nil || to.Router.ID() != v.Peer {
			continue
		}
		belongs := func(p *Port) bool { return p.owns(destination) && p.Router.interfaces[p.Name].area == v.TransitArea }
		if arrival == nil || slices.ContainsFunc(to.Router.Ports, belongs) {
			arrival, hops = to, distance
		}
	}
	return arrival, hops
}

func routeWithin(area packet.AreaID, from *Router, destination netip.Addr) (arrival *Port, hops int) {
	seen := map[*Router]bool{from: true}
	for frontier := []*Router{from}; len(frontier) > 0; {
		hops++
		var next []*Router
		for _, r := range frontier {
			for _, p := range r.Ports {
				if p.Link == nil || !p.state.Up || r.interfaces[p.Name].area != area {
					continue
				}
				for _, to := range p.Link.Ports {
					if !to.state.Up || seen[to.Router] {
						continue
					}
					if slices.ContainsFunc(to.Router.Ports, func(p *Port) bool { return p.owns(destination) }) {
						return to, hops
					}
					seen[to.Router], next = true, append(next, to.Router)
				}
			}
		}
		frontier = next
	}
	return nil, 0
}
