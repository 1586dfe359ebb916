package routing

import (
	"maps"
	"math"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/spf"
)

// tree is an area's graph with the shortest paths from this router (RFC 2328 16.1,
// RFC 5340 4.8.1). It does not change once grown.
type tree struct {
	graph    spf.Graph
	paths    *spf.Tree // nil without a router-LSA of our own
	vertices []vertex  // by spf.Vertex
	edges    []edge    // by spf.EdgeID
	routers  map[packet.RouterID]spf.Vertex
	networks map[networkID]spf.Vertex
	// attached holds the direct next hops of the router's own prefixes.
	attached map[netip.Prefix][]NextHop

	active  bool // the area has an interface that is up
	transit bool // TransitCapability
}

// networkID names a transit network. In OSPFv2 the DR's address alone does.
type networkID struct {
	router packet.RouterID
	id     uint32
}

// vertex is a router, with its router-LSAs taken together, or a transit network.
type vertex struct {
	router  packet.RouterID // for a network, its DR
	network uint32          // the link state ID of a network
	flags   packet.RouterFlags
	options packet.Options
	links   []packet.RouterLink // of a router
	members []packet.RouterID   // of a network, ascending

	reached bool
	reach
}

// edge is what a graph's edge stands for.
type edge struct {
	// link is from the router-LSA at the edge's start, and is nil for a network.
	link *packet.RouterLink
	// back is from the router-LSA at the edge's end, and is nil for a network.
	back *packet.RouterLink
	// Edges that leave the root have their interface and next hops.
	via  *Link
	hops []NextHop
}

// router returns a reachable router, or nil.
func (t *tree) router(id packet.RouterID) *vertex {
	if v, ok := t.routers[id]; ok && t.vertices[v].reached {
		return &t.vertices[v]
	}
	return nil
}

// flagged returns a reachable router that has one of the flags, or nil.
func (t *tree) flagged(id packet.RouterID, flags packet.RouterFlags) *vertex {
	if v := t.router(id); v != nil && v.flags&flags != 0 {
		return v
	}
	return nil
}

func (c *Calculator) networkID(router packet.RouterID, id uint32) networkID {
	if c.format == packet.V2 {
		router = 0
	}
	return networkID{router, id}
}

// farRouter returns the router at the end of a point-to-point or virtual link.
func (c *Calculator) farRouter(l *packet.RouterLink) packet.RouterID {
	if c.format == packet.V2 {
		return packet.RouterID(l.ID)
	}
	return l.NeighborRouterID
}

// farNetwork returns the network at the end of a transit link.
func (c *Calculator) farNetwork(l *packet.RouterLink) networkID {
	if c.format == packet.V2 {
		return networkID{id: l.ID}
	}
	return networkID{l.NeighborRouterID, l.NeighborInterfaceID}
}

func (c *Calculator) growTree(a *area) *tree {
	t := &tree{routers: map[packet.RouterID]spf.Vertex{}, networks: map[networkID]spf.Vertex{}, active: len(a.links) > 0}
	if !t.active {
		return t
	}
	t.attached = attachedPrefixes(a.links)
	c.addRouters(t, a)
	c.addNetworks(t, a)
	root, ok := t.routers[c.self]
	if !ok {
		return t
	}
	own := c.indexOwnLinks(a)
	for v := range len(t.routers) {
		c.addEdges(t, spf.Vertex(v), own)
	}
	t.paths = t.graph.ShortestPaths(root)

	var lastFirst []spf.Hop
	var lastHops []NextHop
	for _, id := range t.paths.Reached() {
		if first := t.paths.FirstHops(id); !slices.Equal(first, lastFirst) {
			lastFirst, lastHops = first, nil
			for _, hop := range first {
				lastHops = mergeHops(lastHops, c.nextHops(t, hop))
			}
		}
		v := &t.vertices[id]
		v.reach = reach{uint32(min(t.paths.Distance(id), math.MaxUint32)), lastHops}
		v.reached = id == root || len(lastHops) > 0
		t.transit = t.transit || v.flags&packet.RouterV != 0 && a.ID != packet.Backbone
	}
	return t
}

// addRouters takes the flags and options from the LSA with the smallest link state ID.
func (c *Calculator) addRouters(t *tree, a *area) {
	for _, key := range slices.SortedFunc(maps.Keys(a.routerLSAs), packet.Key.Compare) {
		if key.Type.Extended() != a.Extended || c.format == packet.V2 && key.ID != uint32(key.AdvRouter) {
			continue
		}
		body := a.routerLSAs[key]
		if v, ok := t.routers[key.AdvRouter]; ok {
			t.vertices[v].links = slices.Concat(t.vertices[v].links, body.Links)
			continue
		}
		v := t.graph.AddRouter()
		t.routers[key.AdvRouter] = v
		t.vertices = append(t.vertices, vertex{router: key.AdvRouter, flags: body.Flags, options: body.Options, links: body.Links})
		// RFC 5340 4.8.1, erratum 2078: without the R-bit a router is reached but not crossed.
		if c.format != packet.V2 && body.Options&packet.OptionR == 0 {
			t.graph.ForbidTransit(v)
		}
	}
}

func (c *Calculator) addNetworks(t *tree, a *area) {
	for _, key := range slices.SortedFunc(maps.Keys(a.networkLSAs), packet.Key.Compare) {
		if key.Type.Extended() != a.Extended {
			continue
		}
		id := c.networkID(key.AdvRouter, key.ID)
		network := vertex{router: key.AdvRouter, network: key.ID, members: slices.Sorted(slices.Values(a.networkLSAs[key].Routers))}
		v, taken := t.networks[id]
		if !taken {
			t.networks[id] = t.graph.AddNetwork()
			t.vertices = append(t.vertices, network)
			continue
		}
		// An OSPFv2 address has passed to another router ID, and the old LSA lingers.
		claims := func(l packet.RouterLink) bool {
			return l.Type == packet.LinkTransit && l.ID == key.ID && l.Data == key.ID
		}
		if dr, ok := t.routers[key.AdvRouter]; ok && slices.ContainsFunc(t.vertices[dr].links, claims) {
			t.vertices[v] = network
		}
	}
}

// addEdges adds the links of a router that pass the two-way check (RFC 2328 16.1 (2b)).
func (c *Calculator) addEdges(t *tree, from spf.Vertex, own *ownLinks) {
	v := &t.vertices[from]
	// RFC 5340 4.8.1: a router without the V6-bit takes no part in IPv6 routing.
	if c.format == packet.V3 && v.options&packet.OptionV6 == 0 {
		return
	}
	for i := range v.links {
		e := edge{link: &v.links[i]}
		var to spf.Vertex
		var ok bool
		switch e.link.Type {
		case packet.LinkTransit:
			if to, ok = t.networks[c.farNetwork(e.link)]; ok {
				_, ok = slices.BinarySearch(t.vertices[to].members, v.router)
			}
		case packet.LinkPointToPoint, packet.LinkVirtual:
			if to, ok = t.routers[c.farRouter(e.link)]; ok && to != from {
				e.back = c.linkBack(&t.vertices[to], v.router, e.link)
			}
			ok = e.back != nil && (c.format != packet.V3 || t.vertices[to].options&packet.OptionV6 != 0)
		}
		if !ok || v.router == c.self && !c.resolveOwnEdge(&e, own) {
			continue
		}
		t.graph.AddEdge(from, to, uint32(e.link.Metric))
		t.edges = append(t.edges, e)
		if e.link.Type == packet.LinkTransit {
			t.graph.AddEdge(to, from, 0)
			t.edges = append(t.edges, edge{back: e.link})
		}
	}
}

// linkBack returns w's link to a router. Of parallel links it picks the other
// direction of link: by interface ID, or in OSPFv2 by the nearest address.
func (c *Calculator) linkBack(w *vertex, to packet.RouterID, link *packet.RouterLink) *packet.RouterLink {
	var best *packet.RouterLink
	for i := range w.links {
		back := &w.links[i]
		if back.Type != link.Type || c.farRouter(back) != to {
			continue
		}
		if best == nil || c.format == packet.V2 && back.Data^link.Data < best.Data^link.Data ||
			c.format != packet.V2 && back.InterfaceID == link.NeighborInterfaceID {
			best = back
		}
	}
	return best
}

// addressTowardsRoot returns the OSPFv2 address at which a path from the root arrives
// at a router, or another of its addresses if that link is unnumbered.
func (t *tree) addressTowardsRoot(router packet.RouterID) netip.Addr {
	v := t.routers[router]
	if back := t.edges[t.paths.Parents(v)[0]].back; numbered(back) {
		return packet.Addr(back.Data)
	}
	for _, l := range t.vertices[v].links {
		switch {
		case l.Type == packet.LinkStub && l.Data == packet.Mask(32):
			return packet.Addr(l.ID)
		case l.Type != packet.LinkStub && numbered(&l):
			return packet.Addr(l.Data)
		}
	}
	return netip.Addr{}
}

// numbered reports whether an OSPFv2 link's data is an address, not an interface index.
func numbered(l *packet.RouterLink) bool { return l.Data>>24 != 0 }
