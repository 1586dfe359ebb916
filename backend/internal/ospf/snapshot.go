package ospf

import "github.com/yospf/yospf/backend/internal/packet"

// Status returns the state of the instance.
func (in *Instance) Status() InstanceStatus {
	s := InstanceStatus{
		Format:         in.config.Format,
		RouterID:       in.config.RouterID,
		Idle:           in.idleReason(),
		Restarting:     in.Restarting(),
		Since:          in.epoch,
		OriginatedLSAs: in.journal.originated,
		ReceivedLSAs:   in.journal.received,
		Database:       in.db.Snapshot(in.now),
		SPFDelay:       in.scheduleStatus(),
		SPFLog:         in.journal.spf.oldestFirst(),
		LSALog:         in.journal.lsas.oldestFirst(),
	}
	for _, a := range in.areas {
		s.Areas = append(s.Areas, a.id)
	}
	return s
}

// AreaStatus returns the state of an area, if there is one.
func (in *Instance) AreaStatus(id packet.AreaID) (AreaStatus, bool) {
	a := in.areaByID(id)
	if a == nil {
		return AreaStatus{}, false
	}
	return AreaStatus{ID: id, Since: a.since, Database: a.db.Snapshot(in.now), AreaRouteCounts: in.routeCounts(a)}, true
}

// Interfaces lists an area's virtual links, and then its interfaces by name.
func (in *Instance) Interfaces(area packet.AreaID) (refs []InterfaceRef) {
	if a := in.areaByID(area); a != nil {
		for _, i := range a.sortedInterfaces() {
			refs = append(refs, i.ref)
		}
	}
	return refs
}

// InterfaceStatus returns the state of an interface or virtual link, if there is one.
func (in *Instance) InterfaceStatus(ref InterfaceRef) (InterfaceStatus, bool) {
	i := in.interfaces[ref]
	if i == nil {
		return InterfaceStatus{}, false
	}
	s := InterfaceStatus{
		InterfaceRef:  ref,
		Area:          i.area.id,
		State:         i.state,
		DownReason:    i.downReason,
		Type:          i.networkType(),
		Cost:          i.cost(),
		HelloInterval: i.config.HelloInterval,
		DeadInterval:  i.config.DeadInterval,
		InterfaceID:   i.id,
		HelloTimer:    i.helloTimer.remaining(in.now),
		WaitTimer:     i.waitTimer.remaining(in.now),
		DR:            i.resolve(i.dr),
		BDR:           i.resolve(i.bdr),
		Since:         i.counters.since,
		Events:        i.counters.events,
		Received:      i.counters.received,
		Sent:          i.counters.sent,
		Database:      i.db.Snapshot(in.now),
	}
	if len(i.counters.dropped) > 0 {
		s.Dropped = map[Fault]uint64{}
	}
	for fault, c := range i.counters.dropped {
		s.Dropped[fault] = c.count
	}
	for _, n := range i.neighbors {
		s.Neighbors = append(s.Neighbors, n.status())
	}
	return s, true
}

func (n *neighbor) status() NeighborStatus {
	i := n.iface
	s := NeighborStatus{
		RouterID:        n.id,
		Address:         n.address,
		State:           n.state,
		Priority:        n.priority,
		DR:              i.resolve(n.dr),
		BDR:             i.resolve(n.bdr),
		DeadTimer:       n.deadTimer.remaining(i.in.now),
		AdjSIDs:         n.adjSIDs,
		Helped:          n.helping,
		Since:           n.since,
		Events:          n.events,
		Retransmissions: len(n.unacknowledged),
	}
	if i.meshed() {
		s.Cost = n.cost()
	}
	return s
}

// resolve finds the router that a Hello's DR or backup field names.
func (i *iface) resolve(identity uint32) Designated {
	if identity == 0 {
		return Designated{}
	}
	if identity == i.identity() {
		return Designated{i.in.config.RouterID, i.address.Addr()}
	}
	if n := i.neighborByIdentity(identity); n != nil {
		return Designated{n.id, n.address}
	}
	if i.in.v2() {
		return Designated{Address: packet.Addr(identity)}
	}
	return Designated{RouterID: packet.RouterID(identity)}
}
