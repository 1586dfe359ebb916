package routing

import (
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
)

// area is the calculator's view of one configured area.
type area struct {
	AreaSettings
	links []*Link

	routerLSAs     map[packet.Key]*packet.RouterLSA
	networkLSAs    map[packet.Key]*packet.NetworkLSA
	localAddresses map[packet.Key]netip.Addr // the first with the LA-bit in each intra-area-prefix-LSA

	stale bool
	tree  *tree // never nil

	translator translator
	// forwarder is the router's own address for the Type-7 LSAs of this area.
	forwarder netip.Addr
}

func newArea() *area {
	return &area{
		routerLSAs:     map[packet.Key]*packet.RouterLSA{},
		networkLSAs:    map[packet.Key]*packet.NetworkLSA{},
		localAddresses: map[packet.Key]netip.Addr{},
		tree:           &tree{},
	}
}

// reach is the way to a vertex or a prefix.
type reach struct {
	cost uint32
	hops []NextHop
}

func (r reach) equal(o reach) bool { return r.cost == o.cost && slices.Equal(r.hops, o.hops) }

// growTrees recalculates the trees of the areas that changed. The backbone comes last,
// since its virtual links run over the others.
func (c *Calculator) growTrees(result *Result) movement {
	moved := movement{routers: map[packet.RouterID]bool{}, boundaries: map[packet.RouterID]bool{}}
	virtual := false
	for _, a := range slices.Backward(c.areas) {
		if !a.stale && !c.invalid && (a.ID != packet.Backbone || !virtual) {
			continue
		}
		old := a.tree
		a.tree, a.stale = c.growTree(a), false
		virtual = virtual || a.HasVirtualLinks
		moved.trees = true
		moved.compare(old, a.tree)
		moved.compare(a.tree, old)
		if old.transit != a.tree.transit || old.active != a.tree.active {
			c.Invalidate()
		}
		result.Trees = append(result.Trees, a.ID)
	}
	return moved
}

// compare notes the routers of one tree that another lacks, or reaches differently.
func (m *movement) compare(one, other *tree) {
	for id := range one.routers {
		v, w := one.router(id), other.router(id)
		if v != nil && (w == nil || v.flags != w.flags || v.options != w.options || !v.equal(w.reach)) {
			m.routers[id] = true
			if v.flags&packet.RouterE != 0 {
				m.boundaries[id] = true
			}
		}
	}
}

// Reachable reports whether the last Run found a path to a router within an area.
func (c *Calculator) Reachable(area packet.AreaID, router packet.RouterID) bool {
	a := c.areaByID[area]
	return a != nil && a.tree.router(router) != nil
}

// BorderCounts returns how many area border and AS boundary routers an area reaches,
// this router included.
func (c *Calculator) BorderCounts(area packet.AreaID) (abrs, asbrs int) {
	a := c.areaByID[area]
	if a == nil {
		return 0, 0
	}
	for id := range a.tree.routers {
		if a.tree.flagged(id, packet.RouterB) != nil {
			abrs++
		}
		if a.tree.flagged(id, packet.RouterE) != nil {
			asbrs++
		}
	}
	return abrs, asbrs
}

// VirtualPath is the way to the far end of a virtual link.
type VirtualPath struct {
	Cost          uint32
	NextHop       NextHop
	Local, Remote netip.Addr
}

// VirtualLink returns the path of a virtual link, if it is up (RFC 2328 15 and 16.1 (4);
// RFC 5340 4.8.1).
func (c *Calculator) VirtualLink(transit packet.AreaID, peer packet.RouterID) (VirtualPath, bool) {
	a := c.areaByID[transit]
	if a == nil || peer == c.self {
		return VirtualPath{}, false
	}
	far := a.tree.flagged(peer, packet.RouterB)
	if far == nil || far.cost > 0xffff {
		return VirtualPath{}, false
	}
	path := VirtualPath{Cost: far.cost, NextHop: far.hops[0]}
	if c.format != packet.V2 {
		path.Local, path.Remote = a.localAddress(c.self), a.localAddress(peer)
	} else if link := c.linkByName[path.NextHop.Interface]; link != nil {
		path.Local, path.Remote = link.Borrowed, a.tree.addressTowardsRoot(peer)
		if len(link.Addresses) > 0 {
			path.Local = link.Addresses[0].Addr()
		}
	}
	return path, path.Local.IsValid() && path.Remote.IsValid()
}

func (a *area) localAddress(router packet.RouterID) netip.Addr {
	var first packet.Key
	var address netip.Addr
	for key, candidate := range a.localAddresses {
		if key.AdvRouter == router && key.Type.Extended() == a.Extended && (!address.IsValid() || key.ID < first.ID) {
			first, address = key, candidate
		}
	}
	return address
}
