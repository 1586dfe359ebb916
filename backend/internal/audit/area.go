package audit

import (
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// member is an instance's part in an area.
type member struct {
	instance *instance
	area     packet.AreaID
}

func (m member) at() spot { return m.instance.areaAt(m.area) }

// pieces is a union-find: it tells which things have been joined.
type pieces[T comparable] map[T]T

func (p pieces[T]) of(item T) T {
	parent, joined := p[item]
	if !joined {
		return item
	}
	p[item] = p.of(parent)
	return p[item]
}

func (p pieces[T]) join(a, b T) {
	if a, b = p.of(a), p.of(b); a != b {
		p[a] = b
	}
}

// checkAreas finds each piece of an area that does not touch the backbone, and
// each split in the backbone (RFC 2328 3.1). Routers that no chain of
// adjacencies connects are separate networks, each with a backbone of its own.
func (a *auditor) checkAreas(adjacent [][2]speaker) {
	areas, networks := pieces[member]{}, pieces[*instance]{}
	for _, pair := range adjacent {
		areas.join(member{pair[0].instance, pair[0].Area}, member{pair[1].instance, pair[1].Area})
		networks.join(pair[0].instance, pair[1].instance)
	}
	members := a.members(areas)
	backbones, first := map[*instance]member{}, map[*instance]member{}
	attached := map[member]bool{}
	for _, m := range slices.Backward(members) {
		if first[networks.of(m.instance)] = m; m.area == packet.Backbone {
			backbones[networks.of(m.instance)] = m
			for _, area := range m.instance.Areas {
				if area.ID != packet.Backbone && m.instance.hasInterfaceIn(area.ID) {
					attached[areas.of(member{m.instance, area.ID})] = true
				}
			}
		}
	}
	reported := map[member]bool{}
	for _, m := range members {
		piece, network := areas.of(m), networks.of(m.instance)
		backbone, exists := backbones[network]
		if !exists {
			backbone, exists = anyBackbone(members, m)
		}
		switch other := first[network]; {
		case reported[piece] || attached[piece]:
		case m.area == packet.Backbone && areas.of(backbone) != piece:
			a.conflict(m.at(), backbone.at(), "the backbone is split: within it, %s has no path to %s; add a link or a virtual link", m.instance.router.name, backbone.instance.router.name)
		case m.area != packet.Backbone && exists:
			a.conflict(m.at(), backbone.at(), "area %s of %s is cut off from the backbone: no router in it is also in area 0.0.0.0; add a link or a virtual link", m.area, m.instance.router.name)
		case m.area != packet.Backbone && other.area != m.area:
			a.conflict(m.at(), other.at(), "area %s cannot exchange routes with area %s, since there is no backbone, area 0.0.0.0", m.area, other.area)
		}
		reported[piece] = true
	}
}

// anyBackbone finds a backbone of the same protocol elsewhere in the lab.
func anyBackbone(members []member, like member) (member, bool) {
	for _, m := range members {
		if m.area == packet.Backbone && m.instance.Config.Format == like.instance.Config.Format && m.instance.Key == like.instance.Key {
			return m, true
		}
	}
	return member{}, false
}

func (in *instance) hasInterfaceIn(area packet.AreaID) bool {
	for _, i := range in.Interfaces {
		if i.Area == area && i.Enabled {
			return true
		}
	}
	return false
}

// members lists who takes part in which area. It joins the ends of each virtual
// link that can come up.
func (a *auditor) members(areas pieces[member]) []member {
	var members []member
	instances := a.instances()
	for position, in := range instances {
		virtual := false
		for _, link := range in.VirtualLinks {
			if peer := a.virtualPeer(in, link, instances, position, areas); peer != nil {
				areas.join(member{in, packet.Backbone}, member{peer, packet.Backbone})
				virtual = true
			}
		}
		for _, area := range in.Areas {
			if in.hasInterfaceIn(area.ID) || virtual && area.ID == packet.Backbone {
				members = append(members, member{in, area.ID})
			}
		}
	}
	return members
}

func (in *instance) virtualLinkAt(link config.VirtualLink) spot {
	return in.areaAt(packet.Backbone).child("virtual-links/virtual-link", link.TransitArea.String(), link.Peer.String())
}

// virtualPeer returns the other end of a virtual link, or reports why it has none.
func (a *auditor) virtualPeer(in *instance, link config.VirtualLink, all []*instance, position int, areas pieces[member]) *instance {
	if !link.Enabled {
		return nil
	}
	at := in.virtualLinkAt(link)
	i := slices.IndexFunc(all, func(peer *instance) bool {
		return peer.Config.RouterID == link.Peer && areas.of(member{peer, link.TransitArea}) == areas.of(member{in, link.TransitArea})
	})
	if i < 0 {
		a.conflict(at, in.areaAt(link.TransitArea), "no router with the ID %s can be reached through area %s", link.Peer, link.TransitArea)
		return nil
	}
	peer := all[i]
	for _, back := range peer.VirtualLinks {
		if back.Enabled && back.TransitArea == link.TransitArea && back.Peer == in.Config.RouterID {
			if i < position {
				a.compareCommon(link.Common, back.Common, func(leaf string) spot { return at.child(leaf) },
					func(leaf string) spot { return peer.virtualLinkAt(back).child(leaf) }, "the other end of the virtual link")
			}
			return peer
		}
	}
	a.conflict(at, peer.areaAt(link.TransitArea), "%s has no virtual link back to %s through area %s", peer.router.name, in.Config.RouterID, link.TransitArea)
	return nil
}
