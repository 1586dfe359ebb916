package settings

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strconv"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/sr"
	"github.com/yospf/yospf/internal/model"
)

var advertisedProtections = map[model.E_OspfAreaInterfaceSegmentRoutingAdjacencySidAdvertiseProtection]config.AdvertiseProtection{
	model.OspfAreaInterfaceSegmentRoutingAdjacencySidAdvertiseProtection_single: config.AdvertiseSingle,
	model.OspfAreaInterfaceSegmentRoutingAdjacencySidAdvertiseProtection_dual:   config.AdvertiseDual,
}

// interfaceSR reads an interface's Adj-SIDs and fast reroute.
func (u *instanceUpdate) interfaceSR(p *place, in *model.OspfAreaInterface) config.InterfaceSR {
	adjacency := orZero(in.GetSegmentRouting().GetAdjacencySid())
	c := config.InterfaceSR{
		Groups:      slices.Sorted(maps.Keys(adjacency.AdvertiseAdjGroupSid)),
		Protection:  advertisedProtections[adjacency.AdvertiseProtection],
		FastReroute: u.fastReroute(p, orZero(in.FastReroute)),
	}
	for _, number := range slices.Sorted(maps.Keys(adjacency.AdjSids)) {
		entry := adjacency.AdjSids[number]
		neighbor, zone := parseAddress(value(entry.NeighborId))
		if zone != "" || neighbor.Is6() {
			u.checkIPv6NeighborID(p.child("segment-routing/adjacency-sid/adj-sids").entry(fmt.Sprint(number)).child("neighbor-id"), neighbor, zone)
		}
		c.AdjSIDs = append(c.AdjSIDs, config.AdjSID{
			SID:       config.SID{Value: number, IsLabel: entry.ValueType == absoluteSID},
			Protected: value(entry.Protected), Weight: value(entry.Weight), Neighbor: neighbor,
		})
	}
	return c
}

func (u *instanceUpdate) checkIPv6NeighborID(at *place, id netip.Addr, zone string) {
	switch {
	case zone != "" || u.format == packet.V2:
		u.refuse(at, "neighbor-id must be a router ID, an IPv4 address or, in OSPFv3, an IPv6 address, and have no zone")
	case id.IsLinkLocalUnicast():
	case u.format == packet.V3IPv4:
		u.refuse(at, "with address-family ipv4, the only IPv6 address by which a neighbor is known is its link-local one")
	default:
		u.warn(at, "OSPFv3 tells whose address %s is only if the neighbor advertises it as a host, or it ends like the neighbor's link-local one: "+
			"the router ID always matches", id)
	}
}

func (u *instanceUpdate) fastReroute(p *place, in *model.OspfAreaInterfaceFastReroute) config.FastReroute {
	lfa := orZero(in.Lfa)
	remote, ti := orZero(lfa.RemoteLfa), orZero(lfa.TiLfa)
	c := config.FastReroute{
		LFA:         value(lfa.Enabled),
		RemoteLFA:   value(remote.Enabled), // without LDP, every tunnel is as use-segment-routing-path asks
		TILFA:       value(ti.Enabled),
		NoCandidate: !valueOr(lfa.CandidateEnabled, true),
		SRLGs:       in.Srlg,
	}
	if (c.RemoteLFA || c.TILFA) && p.parent.parent.child("segment-routing").node == nil {
		u.warn(p.child("fast-reroute/lfa"), "without segment-routing in the area, only repairs that need no label are found")
	}
	// The node is asked, not the struct, since false as a default asks for nothing.
	if choice := p.child("fast-reroute/lfa/remote-lfa/use-segment-routing-path"); c.RemoteLFA && choice.node.Value() == "false" {
		u.warn(choice, "use-segment-routing-path false allows an LDP path, but yospf has no LDP: remote LFA always takes a segment routing path")
	}
	tieBreakers := orZero(ti.SelectionTieBreakers)
	node, srlg := tieBreakers.NodeProtection, tieBreakers.SrlgDisjoint
	if node != nil {
		c.TieBreakers = append(c.TieBreakers, config.NodeProtection)
	}
	if srlg != nil {
		c.TieBreakers = append(c.TieBreakers, config.SRLGDisjoint)
	}
	if node != nil && srlg != nil && value(srlg.Priority) < value(node.Priority) {
		slices.Reverse(c.TieBreakers)
	}
	return c
}

// adjacencyCheck checks the Adj-SIDs of one instance against its SRGB, and notes what they claim.
type adjacencyCheck struct {
	*segmentsUpdate
	owner   *place
	srgb    sr.Blocks
	indexes *[]sidClaim
	warned  bool
}

// check reads the tree itself: it visits every interface, where structs would cost too much.
func (a *adjacencyCheck) check(list *place) {
	for p := range list.entries() {
		parsed, _ := strconv.ParseUint(p.key, 10, 32)
		number := uint32(parsed)
		claim := sidClaim{first: number, count: 1, at: p, owner: a.owner}
		index, global := a.srgb.Index(number)
		switch absolute := p.node.Get("value-type").Value() == "absolute"; {
		case absolute && (number < sr.MinLabel || number > sr.MaxLabel):
			a.refuse(p.child("value"), "value is the label %d, but labels go from %d to %d", number, sr.MinLabel, sr.MaxLabel)
		case absolute && global:
			claim.first = index
			*a.indexes = append(*a.indexes, claim)
		case absolute:
			a.labels = append(a.labels, claim)
		case number < a.srgb.Size():
			*a.indexes = append(*a.indexes, claim)
		case len(a.srgb) > 0 && !a.warned:
			a.warned = true
			a.warn(p.child("value"), "value %d is an index, and the SRGB has only the indexes 0 to %d, so it has no label: for a label, set value-type to absolute",
				number, a.srgb.Size()-1)
		}
	}
}
