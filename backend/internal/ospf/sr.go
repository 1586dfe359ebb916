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
	// assigned says that no interface has been touched since Adj-SIDs were last assigned.
	assigned bool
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

func (in *Instance) runsSR(a *area) bool { return in.config.SR.Enabled && a.config.SR }

// assignAdjSIDs brings the Adj-SIDs of all neighbors up to date. It takes all at once, since
// groups span interfaces.
func (in *Instance) assignAdjSIDs() {
	s := &in.segments
	if s.assigned || !in.config.SR.Enabled && s.holders == nil {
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

// addresses lists those by which a configured Adj-SID can name the neighbor.
func (n *neighbor) addresses() []netip.Addr {
	if len(n.iface.config.SR.AdjSIDs) == 0 {
		return nil
	}
	addresses := []netip.Addr{n.address.WithZone("")}
	if n.iface.in.v2() {
		return addresses
	}
	if link := n.linkLSA(); link != nil {
		addresses = append(addresses, link.Address)
		for _, p := range link.Prefixes {
			if p.Prefix.IsSingleIP() {
				addresses = append(addresses, p.Prefix.Addr())
			}
		}
	}
	return addresses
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
