package ospf

import (
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/routing"
	"github.com/yospf/yospf/backend/internal/sr"
)

// This file joins the core to segment routing.

// segmentState is segment routing's part of an Instance.
type segmentState struct {
	allocator *sr.Allocator
	rivals    sr.Rivals
	// assigned says that no interface has been touched since Adj-SIDs were last assigned.
	assigned bool
	// recalled says that the labels from before a graceful restart have been claimed.
	recalled bool
	// holders are the neighbors that have Adj-SIDs.
	holders []*neighbor
}

// SIDFaultEvent is one of the notifications of ietf-segment-routing-mpls.
type SIDFaultEvent struct{ sr.Fault }

func (SIDFaultEvent) event() {}

// Segments returns a snapshot of the SIDs and labels, which any goroutine may read.
func (in *Instance) Segments() routing.SegmentState {
	if in.calculator == nil {
		return routing.SegmentState{}
	}
	return in.calculator.Segments()
}

func (in *Instance) reportSIDFault(f sr.Fault) {
	in.log.Warn("unusable segment routing advertisement", "cause", f.String())
	in.notify(SIDFaultEvent{f})
}

// ReviewLabel follows a change in who holds a label among the router's instances. It reports
// whether this one must yield the label or may have it back, which takes another Run.
func (in *Instance) ReviewLabel(label uint32) bool {
	if in.calculator == nil || !in.calculator.ReviewLabel(label) {
		return false
	}
	in.calculateIfPending()
	return true
}

func (in *Instance) runsSR(a *area) bool { return in.config.SR.Enabled && a.config.SR }

// assignAdjSIDs brings the Adj-SIDs of all neighbors up to date. It takes all at once, since
// groups span interfaces.
func (in *Instance) assignAdjSIDs() {
	s := &in.segments
	// A restarting router waits for its old LSAs, which tell the labels that are in use.
	if s.assigned || in.Restarting() && !s.recalled || !in.config.SR.Enabled && s.holders == nil {
		return
	}
	var adjacencies []sr.Adjacency
	var holders []*neighbor
	for _, a := range in.areas {
		for _, i := range a.up {
			for _, n := range i.neighbors {
				if in.runsSR(a) && !i.ref.Virtual() && (n.state >= TwoWay || n.helping) {
					adjacencies = append(adjacencies, sr.Adjacency{Link: i.ref.Name, Settings: &i.config.SR, Neighbor: n.id, Addresses: n.addresses()})
					holders = append(holders, n)
				}
			}
		}
	}
	assigned := make(map[*neighbor][]packet.AdjSID, len(holders))
	for k, sids := range s.allocator.Assign(&in.config.SR, adjacencies) {
		assigned[holders[k]] = sids
	}
	for _, n := range slices.Concat(s.holders, holders) {
		if !slices.Equal(n.adjSIDs, assigned[n]) {
			n.adjSIDs = assigned[n]
			in.touch(n.iface)
		}
	}
	s.holders, s.assigned = holders, true
}

// resumeAdjSIDs gives each neighbor the labels that it had before a graceful restart. The
// forwarding plane has kept them, and other routers' repairs use them.
func (in *Instance) resumeAdjSIDs() {
	in.segments.recalled = true
	if !in.config.SR.Enabled {
		return
	}
	for _, a := range in.areas {
		for _, link := range in.linksWithSIDs(a) {
			for _, i := range a.up {
				if i.describedBy(link) {
					in.recallAdjSIDs(i, link)
				}
			}
		}
	}
	in.touchAll()
	in.settle()
}

// linksWithSIDs returns the router's links as the LSAs that carry Adj-SIDs have them.
func (in *Instance) linksWithSIDs(a *area) (links []packet.RouterLink) {
	for _, e := range in.ownEntries(&a.domain) {
		switch body, _ := e.LSA.Body(); body := body.(type) {
		case *packet.ExtendedLinkLSA:
			links = append(links, packet.RouterLink{Type: body.Type, ID: body.ID, Data: body.Data, AdjSIDs: body.AdjSIDs})
		case *packet.RouterLSA:
			links = append(links, body.Links...)
		}
	}
	return slices.DeleteFunc(links, func(l packet.RouterLink) bool { return len(l.AdjSIDs) == 0 })
}

func (i *iface) describedBy(link packet.RouterLink) bool {
	switch {
	case i.ref.Virtual() || !i.speaks():
		return false
	case !i.in.v2():
		return link.InterfaceID == i.id
	case i.unnumbered:
		return link.Data == i.id
	}
	return link.Data == packet.Uint32(i.source())
}

func (in *Instance) recallAdjSIDs(i *iface, link packet.RouterLink) {
	far := in.farEnd(link)
	if dr := i.neighborByIdentity(link.ID); in.v2() && link.Type == packet.LinkTransit && dr != nil {
		far = dr.id
	}
	sids := map[packet.RouterID][]packet.AdjSID{}
	for _, sid := range link.AdjSIDs {
		id := far
		if sid.LAN {
			id = sid.Neighbor
		}
		sids[id] = append(sids[id], sid)
	}
	for id, former := range sids {
		in.segments.allocator.Recall(sr.Adjacency{Link: i.ref.Name, Settings: &i.config.SR, Neighbor: id}, former)
	}
}

// addresses lists those by which a configured Adj-SID can name the neighbor.
func (n *neighbor) addresses() []netip.Addr {
	i := n.iface
	if len(i.config.SR.AdjSIDs) == 0 {
		return nil
	}
	addresses := []netip.Addr{n.address.WithZone("")}
	if i.in.v2() {
		return addresses
	}
	if link := n.linkLSA(); link != nil {
		addresses = append(addresses, link.Address)
		for _, p := range link.Prefixes {
			switch {
			case p.Prefix.IsSingleIP():
				addresses = append(addresses, p.Prefix.Addr())
			case p.Prefix.Addr().Is6() && p.Prefix.Bits() <= 64:
				addresses = append(addresses, withInterfaceIdentifier(p.Prefix.Addr(), n.address))
			}
		}
	}
	for e := range i.area.db.OfRouter(i.in.typeIn(i.area, packet.KindIntraAreaPrefix), n.id) {
		if body, ok := packet.BodyAs[*packet.IntraAreaPrefixLSA](e.LSA); ok && e.Live() {
			for _, p := range body.Prefixes {
				if p.Options&packet.PrefixLA != 0 && p.Prefix.IsSingleIP() {
					addresses = append(addresses, p.Prefix.Addr())
				}
			}
		}
	}
	return addresses
}

// withInterfaceIdentifier forms a global address as RFC 4862 5.5.3 does. No LSA holds a router's
// address within a link's prefix, so this is the only one that can be told.
func withInterfaceIdentifier(prefix, linkLocal netip.Addr) netip.Addr {
	address, identifier := prefix.As16(), linkLocal.As16()
	copy(address[8:], identifier[8:])
	return netip.AddrFrom16(address)
}

// prefixSIDs returns the SIDs of one of an interface's prefixes.
func (in *Instance) prefixSIDs(i *iface, prefix netip.Prefix) []packet.PrefixSID {
	if !in.runsSR(i.area) {
		return nil
	}
	return sr.OwnSIDs(&in.config.SR, prefix, true)
}

// adjacencySIDs returns a neighbor's SIDs as they are advertised. On a transit network, those of
// any neighbor but the DR are LAN Adj-SIDs (RFC 8665 7.4.2).
func (in *Instance) adjacencySIDs(i *iface, n *neighbor) []packet.AdjSID {
	if !i.transit() || n.identity() == i.dr {
		return n.adjSIDs
	}
	sids := slices.Clone(n.adjSIDs)
	for k := range sids {
		sids[k].LAN, sids[k].Neighbor = true, n.id
	}
	return sids
}

// describeSR adds to an area's Router Information LSA.
func (in *Instance) describeSR(a *area, info *packet.RouterInfoLSA) {
	if in.runsSR(a) {
		sr.Describe(&in.config.SR, info)
	}
}
