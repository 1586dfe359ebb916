package sr

import (
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// Adjacency is a neighbor in state 2-Way or higher (RFC 8665 7.4).
type Adjacency struct {
	Link      string
	Settings  *config.InterfaceSR
	Neighbor  packet.RouterID
	Addresses []netip.Addr // the neighbor's, on this link
}

func (a Adjacency) matches(sid config.AdjSID) bool {
	id := sid.Neighbor
	return !id.IsValid() || id == packet.Addr(uint32(a.Neighbor)) || slices.Contains(a.Addresses, id)
}

// purposes lists the dynamic labels that an adjacency needs beside its configured SIDs
// (RFC 9020 5.1.1).
func (a Adjacency) purposes(configured []packet.AdjSID) []purpose {
	var purposes []purpose
	need := func(protected bool) {
		if !slices.ContainsFunc(configured, func(s packet.AdjSID) bool { return IsProtected(s) == protected }) {
			purposes = append(purposes, purpose{link: a.Link, neighbor: a.Neighbor, protected: protected})
		}
	}
	protected := a.Settings.FastReroute.Enabled() && a.Settings.Protection != config.AdvertiseUnprotected
	switch {
	case protected && a.Settings.Protection == config.AdvertiseDual:
		need(false)
		need(true)
	case len(configured) == 0:
		need(protected)
	}
	for _, group := range a.Settings.Groups {
		purposes = append(purposes, purpose{group: group, neighbor: a.Neighbor})
	}
	return purposes
}

// IsProtected reports whether an Adj-SID has the B-flag.
func IsProtected(sid packet.AdjSID) bool { return sid.Flags&packet.AdjSIDBackup != 0 }

func adjSID(sid config.SID, protected bool, flags packet.AdjSIDFlags) packet.AdjSID {
	if sid.IsLabel {
		flags |= packet.AdjSIDValue | packet.AdjSIDLocal
	}
	if protected {
		flags |= packet.AdjSIDBackup
	}
	return packet.AdjSID{Flags: flags, SID: sid.Value}
}

// Recall takes the Adj-SIDs that an adjacency had before a graceful restart, in the order in
// which they were advertised, so that Assign gives it the same labels.
func (a *Allocator) Recall(adjacency Adjacency, sids []packet.AdjSID) {
	groups := adjacency.Settings.Groups
	for _, sid := range sids {
		switch {
		case !sid.IsLabel() || sid.Flags&packet.AdjSIDPersistent != 0:
		case sid.Flags&packet.AdjSIDGroup == 0:
			a.claim(purpose{link: adjacency.Link, neighbor: adjacency.Neighbor, protected: IsProtected(sid)}, sid.SID)
		case len(groups) > 0:
			a.claim(purpose{group: groups[0], neighbor: adjacency.Neighbor}, sid.SID)
			groups = groups[1:]
		}
	}
}

// Assign returns the Adj-SIDs of each of an instance's adjacencies, in the same order.
func (a *Allocator) Assign(c *config.SegmentRouting, adjacencies []Adjacency) [][]packet.AdjSID {
	uses := map[config.SID]int{}
	for _, adjacency := range adjacencies {
		for _, sid := range adjacency.Settings.AdjSIDs {
			if adjacency.matches(sid) {
				uses[sid.SID]++
			}
		}
	}
	sids := make([][]packet.AdjSID, len(adjacencies))
	needs := make([][]purpose, len(adjacencies))
	for i, adjacency := range adjacencies {
		for _, configured := range adjacency.Settings.AdjSIDs {
			if !adjacency.matches(configured) {
				continue
			}
			value := configured.SID
			// RFC 8660 2.3: the SRGB is for global SIDs alone, and those are indexes.
			if index, global := Blocks(c.SRGB).Index(value.Value); global && value.IsLabel {
				value = config.SID{Value: index}
			}
			sid := adjSID(value, configured.Protected, packet.AdjSIDPersistent)
			sid.Weight = configured.Weight
			if uses[configured.SID] > 1 {
				sid.Flags |= packet.AdjSIDGroup
			}
			sids[i] = append(sids[i], sid)
		}
		needs[i] = adjacency.purposes(sids[i])
	}
	labels := a.allocate(c.SRLB, c.Reserved, slices.Concat(needs...))
	for i, purposes := range needs {
		for _, p := range purposes {
			var flags packet.AdjSIDFlags
			if p.link == "" {
				flags = packet.AdjSIDGroup
			}
			if label, found := labels[p]; found {
				sids[i] = append(sids[i], adjSID(config.SID{Value: label, IsLabel: true}, p.protected, flags))
			}
		}
	}
	return sids
}
