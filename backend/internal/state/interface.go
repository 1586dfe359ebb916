package state

import (
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

func interfaceKey(ref ospf.InterfaceRef) string {
	if ref.Virtual() {
		return data.JoinKey(ref.TransitArea.String(), ref.Peer.String())
	}
	return ref.Name
}

func parseInterfaceKey(key string) ospf.InterfaceRef {
	parts := data.SplitKey(key)
	if len(parts) != 2 {
		return ospf.InterfaceRef{Name: key}
	}
	// Keys are canonical values of their types, so they parse.
	area, _ := packet.ParseID(parts[0])
	peer, _ := packet.ParseID(parts[1])
	return ospf.InterfaceRef{TransitArea: packet.AreaID(area), Peer: packet.RouterID(peer)}
}

// interfaces returns an area's list of interfaces or of virtual links. Reading
// one by its key does not list the others.
func (src source) interfaces(s *schema.Node, area packet.AreaID, configured *data.Node) *data.Node {
	virtual := s.Name == "virtual-link"
	entry := func(key string) *data.Node {
		var status ospf.InterfaceStatus
		found := false
		src.inspect(func(in *ospf.Instance) { status, found = in.InterfaceStatus(parseInterfaceKey(key)) })
		if !found || status.Area != area {
			return nil
		}
		return lazyEntry(s, key, func(w *writer) { src.iface(w, &status, configured.Entry(key)) })
	}
	refs := sync.OnceValue(func() (refs []ospf.InterfaceRef) {
		src.inspect(func(in *ospf.Instance) { refs = in.Interfaces(area) })
		return refs
	})
	return data.LazyCollection(s, func(yield func(*data.Node) bool) {
		for _, ref := range refs() {
			if ref.Virtual() == virtual && !yield(entry(interfaceKey(ref))) {
				return
			}
		}
	}, entry)
}

func (src source) iface(w *writer, status *ospf.InterfaceStatus, configured *data.Node) {
	if status.Virtual() {
		quad(w, "transit-area-id", status.TransitArea)
		quad(w, "router-id", status.Peer)
		number(w, "cost", status.Cost)
	} else {
		w.leaf("name", status.Name)
		w.chosen(configured, "interface-type", nameAt(status.Type, "", "broadcast", "non-broadcast", "point-to-multipoint", "point-to-point", "hybrid"))
		w.chosen(configured, "cost", decimal(status.Cost))
	}
	w.chosen(configured, "hello-interval", decimal(uint16(status.HelloInterval/time.Second)))
	w.chosen(configured, "dead-interval", decimal(uint16(status.DeadInterval/time.Second)))
	w.leaf("state", status.State.String())
	w.seconds("hello-timer", status.HelloTimer)
	w.seconds("wait-timer", status.WaitTimer)
	w.designated(status.DR, status.BDR)
	w.later("statistics", func(w *writer) { w.interfaceStatistics(status) })
	eachIn(w, "neighbors", "neighbor", status.Neighbors, w.neighbor)
	w.database(src.format, packet.ScopeLink, status.Database)
	if src.format != packet.V2 && status.InterfaceID != 0 {
		number(w, "interface-id", status.InterfaceID)
	}
	w.leaf("down-reason", status.DownReason)
}

func (w *writer) designated(dr, bdr ospf.Designated) {
	if dr.RouterID != 0 {
		quad(w, "dr-router-id", dr.RouterID)
	}
	w.address("dr-ip-addr", dr.Address)
	if bdr.RouterID != 0 {
		quad(w, "bdr-router-id", bdr.RouterID)
	}
	w.address("bdr-ip-addr", bdr.Address)
}

func (w *writer) interfaceStatistics(status *ospf.InterfaceStatus) {
	w.time("discontinuity-time", status.Since)
	number(w, "if-event-count", status.Events)
	w.databaseStatistics(packet.ScopeLink, status.Database)
	for t := packet.TypeHello; t <= packet.TypeLinkStateAck; t++ {
		w.in("packets", func() {
			w.leaf("type", t.String())
			number(w, "received", status.Received[t])
			number(w, "sent", status.Sent[t])
		})
	}
	each(w, "dropped", slices.Sorted(maps.Keys(status.Dropped)), func(fault ospf.Fault) {
		w.leaf("reason", string(fault))
		number(w, "count", status.Dropped[fault])
	})
}

func (w *writer) neighbor(n ospf.NeighborStatus) {
	quad(w, "neighbor-router-id", n.RouterID)
	w.address("address", n.Address)
	w.designated(n.DR, n.BDR)
	w.leaf("state", n.State.String())
	if n.Cost != 0 {
		number(w, "cost", n.Cost)
	}
	w.seconds("dead-timer", n.DeadTimer)
	w.in("statistics", func() {
		w.time("discontinuity-time", n.Since)
		number(w, "nbr-event-count", n.Events)
		number(w, "nbr-retrans-qlen", n.Retransmissions)
	})
	w.adjacencySIDs(n.AdjSIDs)
	number(w, "priority", n.Priority)
	w.boolean("restart-helped", n.Helped)
}
