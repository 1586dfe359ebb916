package settings

import (
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/internal/model"
)

var networkTypes = map[model.E_OspfAreaInterfaceInterfaceType]config.NetworkType{
	model.OspfAreaInterfaceInterfaceType_broadcast:           config.Broadcast,
	model.OspfAreaInterfaceInterfaceType_non_broadcast:       config.NonBroadcast,
	model.OspfAreaInterfaceInterfaceType_point_to_multipoint: config.PointToMultipoint,
	model.OspfAreaInterfaceInterfaceType_point_to_point:      config.PointToPoint,
	model.OspfAreaInterfaceInterfaceType_hybrid:              config.Hybrid,
}

// The instance IDs of OSPFv3's IPv4 unicast family (RFC 5838 2.1).
const firstIPv4Instance, lastIPv4Instance = 64, 95

func (u *instanceUpdate) readInterfaces(area *place, id packet.AreaID) {
	// An instance that comes to life may find its links taken by another.
	enabled := u.after.config.Enabled && !u.before.config.Enabled
	list := area.child("interfaces/interface")
	u.delta.Interfaces = slices.Grow(u.delta.Interfaces, list.growth())
	for p := range list.changes(enabled || u.changedChains != nil) {
		switch {
		case p.node == nil:
			u.delta.RemovedInterfaces = append(u.delta.RemovedInterfaces, InterfaceKey{id, p.key})
		case p.changed() || u.usesChangedChain(p):
			u.delta.Interfaces = append(u.delta.Interfaces, AreaInterface{id, u.ospfInterface(p)})
			u.checkLinkIsFree(p, area)
		case enabled:
			u.checkLinkIsFree(p, area)
		}
	}
}

func (u *instanceUpdate) ospfInterface(p *place) config.Interface {
	in := read[model.OspfAreaInterface](u.update, p)
	c := config.NewInterface(p.key)
	u.readCommon(p, in, &c.Common)
	c.InstanceID = u.instanceID(p, value(in.InstanceId))
	c.Type = networkTypes[in.InterfaceType]
	c.Passive = value(in.Passive)
	c.Priority = valueOr(in.Priority, c.Priority)
	c.Cost, c.HasCost = value(in.Cost), in.Cost != nil
	c.MTUIgnore = value(in.MtuIgnore)
	c.PrefixSuppression = value(in.PrefixSuppression)
	c.NodeFlag = value(in.NodeFlag)
	c.SR = u.interfaceSR(p, in)
	if c.HasCost && c.Cost == 0 && !c.Passive && !isLoopback(u.root.child("interfaces/interface").entry(p.key)) {
		u.warn(p.child("cost"), "cost 0 on a link that carries traffic can cause loops: RFC 2328 C.3 asks for at least 1")
	}
	if in.StaticNeighbors != nil {
		u.readNeighbors(p.child("static-neighbors"), in.StaticNeighbors, &c)
	}
	if tags := in.LocalPrefixAdminTags; tags != nil {
		c.Tags, c.PrefixTags = tags.DefaultAdminTag, map[netip.Prefix][]uint32{}
		for at := range p.child("local-prefix-admin-tags/specific-prefix-admin-tag").entries() {
			c.PrefixTags[u.routedPrefix(at)] = orZero(tags.SpecificPrefixAdminTag[at.key]).AdminTag
		}
	}
	return c
}

// readCommon reads what interfaces and virtual links share.
func (u *instanceUpdate) readCommon(p *place, in *model.OspfAreaInterface, c *config.Common) {
	c.Enabled = valueOr(in.Enabled, c.Enabled)
	c.HelloInterval = durationOr(in.HelloInterval, time.Second, c.HelloInterval)
	c.DeadInterval = durationOr(in.DeadInterval, time.Second, c.DeadInterval)
	c.RetransmitInterval = durationOr(in.RetransmitInterval, time.Second, c.RetransmitInterval)
	c.TransmitDelay = durationOr(in.TransmitDelay, time.Second, c.TransmitDelay)
	if ttl := orZero(in.TtlSecurity); value(ttl.Enabled) {
		c.TTLHops = valueOr(ttl.Hops, 1)
	}
	if in.Authentication != nil {
		c.Authentication = u.authentication(p.child("authentication"), in.Authentication, u.format)
	}
	switch {
	case c.HelloInterval == 0:
		u.refuse(p.child("hello-interval"), "hello-interval must be at least 1 second")
	case c.DeadInterval == 0 && 4*c.HelloInterval > math.MaxUint16*time.Second:
		u.refuse(p.child("hello-interval"), "four times this hello-interval is too long for a dead-interval: set dead-interval")
	}
	if c.TransmitDelay == 0 || c.TransmitDelay >= time.Hour {
		u.refuse(p.child("transmit-delay"), "transmit-delay must be at least 1 second (RFC 2328 C.3), and less than the 3600 that an LSA lives")
	}
}

// effectiveInstanceID maps the model's default of 0, which the IPv4 family
// cannot use, to that family's first ID.
func effectiveInstanceID(format packet.Format, id uint8) uint8 {
	if format == packet.V3IPv4 && id == 0 {
		return firstIPv4Instance
	}
	return id
}

func (u *instanceUpdate) instanceID(p *place, configured uint8) uint8 {
	id := effectiveInstanceID(u.format, configured)
	switch isIPv4 := id >= firstIPv4Instance && id <= lastIPv4Instance; {
	case u.format == packet.V3IPv4 && !isIPv4:
		u.refuse(p.child("instance-id"), "instance-id must be from 64 to 95 for address-family ipv4 (RFC 5838 2.1)")
	case u.format == packet.V3 && isIPv4:
		u.refuse(p.child("instance-id"), "instance-id %d belongs to address-family ipv4 (RFC 5838 2.1): choose one from 0 to 31", id)
	}
	return id
}

func (u *instanceUpdate) readNeighbors(p *place, in *model.OspfAreaInterfaceStaticNeighbors, c *config.Interface) {
	for at := range p.child("neighbor").entries() {
		if !u.checkNeighborLeaves(at, c.Type) {
			return
		}
		address, zone := parseAddress(at.key)
		switch {
		case zone != "":
			u.refuse(at, "the identifier has a zone: remove it, since the interface is known")
		case u.format == packet.V2 && !address.Is4():
			u.refuse(at, "the identifier of an OSPFv2 neighbor is its IPv4 address or its router ID")
		case u.format != packet.V2 && address.Is6() && !address.IsLinkLocalUnicast():
			u.refuse(at, "an OSPFv3 neighbor is known by its link-local address, which %s is not (RFC 5340 2.5)", address)
		case u.format != packet.V2 && address.Is4() && (c.Type == config.NonBroadcast || at.child("poll-interval").node != nil):
			u.refuse(at, "Hellos cannot be sent to the router ID %s: use the neighbor's link-local address", address)
		}
		entry, neighbor := orZero(in.Neighbor[at.key]), config.NewStaticNeighbor(address)
		neighbor.Cost = value(entry.Cost)
		neighbor.Priority = valueOr(entry.Priority, neighbor.Priority)
		if neighbor.PollInterval = durationOr(entry.PollInterval, time.Second, neighbor.PollInterval); neighbor.PollInterval == 0 {
			u.refuse(at.child("poll-interval"), "poll-interval must be at least 1 second")
		}
		if entry.Cost != nil && neighbor.Cost == 0 {
			u.refuse(at.child("cost"), "the cost to a neighbor must be at least 1 (RFC 2328 C.3)")
		}
		c.Neighbors = append(c.Neighbors, neighbor)
	}
}

// unusedNeighborLeaves has the network types that have static neighbors, and what means nothing
// on each (RFC 2328 C.5, C.6; RFC 6845 4.2).
var unusedNeighborLeaves = map[config.NetworkType][]struct{ name, reason string }{
	config.NonBroadcast:      {{"cost", "a non-broadcast network has one cost, the interface's"}},
	config.PointToMultipoint: {{"priority", "a point-to-multipoint network elects no DR"}},
	config.Hybrid: {
		{"priority", "on a hybrid network, it comes from the neighbor's Hellos"},
		{"poll-interval", "on a hybrid network, Hellos are multicast"},
	},
}

// checkNeighborLeaves reports whether the network type has static neighbors at all.
func (u *instanceUpdate) checkNeighborLeaves(neighbor *place, kind config.NetworkType) bool {
	unused, allowed := unusedNeighborLeaves[kind]
	if !allowed {
		u.refuse(neighbor, "static-neighbors need the interface-type non-broadcast, point-to-multipoint or hybrid")
	}
	for _, leaf := range unused {
		if at := neighbor.child(leaf.name); at.node != nil {
			u.refuse(at, "a neighbor's %s would have no effect: %s", leaf.name, leaf.reason)
		}
	}
	return allowed
}
