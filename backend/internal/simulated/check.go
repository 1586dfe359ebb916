package simulated

import (
	"fmt"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/lsdb"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
)

// Status returns the state of the port's OSPF interface.
func (p *Port) Status() ospf.InterfaceStatus {
	status, _ := p.Router.InterfaceStatus(ospf.InterfaceRef{Name: p.Name})
	return status
}

// Database returns a snapshot of an area's LSAs, which is empty if there is no such area.
func (r *Router) Database(area packet.AreaID) *lsdb.Snapshot {
	if status, ok := r.AreaStatus(area); ok {
		return status.Database
	}
	return &lsdb.Snapshot{}
}

// Synchronized returns nil if every adjacency is full and at rest, and its two ends
// hold the same LSAs in each scope that they share. Otherwise it names a difference.
func (n *Network) Synchronized() error {
	for _, l := range n.Links {
		for _, p := range l.Ports {
			if p.Router.Instance == nil {
				continue
			}
			if err := p.synchronized(); err != nil {
				return fmt.Errorf("router %s, %s: %w", p.Router.ID(), p.Name, err)
			}
		}
	}
	return nil
}

func (p *Port) synchronized() error {
	status, r := p.Status(), p.Router
	for _, neighbor := range status.Neighbors {
		if neighbor.State == ospf.TwoWay && status.State == ospf.InterfaceDROther {
			continue
		}
		if neighbor.State != ospf.Full || neighbor.Retransmissions > 0 {
			return fmt.Errorf("neighbor %s is %s, with %d LSAs to acknowledge", neighbor.RouterID, neighbor.State, neighbor.Retransmissions)
		}
		for _, other := range p.Link.Ports {
			if other.Router.ID() != neighbor.RouterID || other.Router.Instance == nil {
				continue
			}
			pairs := [][2]*lsdb.Snapshot{{r.Database(status.Area), other.Router.Database(status.Area)}}
			// Link-scoped LSAs do not reach the routers that cannot hear each other.
			if status.Type != config.PointToMultipoint {
				pairs = append(pairs, [2]*lsdb.Snapshot{status.Database, other.Status().Database})
			}
			if r.areas[status.Area].Type == config.NormalArea {
				pairs = append(pairs, [2]*lsdb.Snapshot{r.Status().Database, other.Router.Status().Database})
			}
			for _, pair := range pairs {
				if err := contained(pair[0], pair[1]); err != nil {
					return fmt.Errorf("neighbor %s: %w", neighbor.RouterID, err)
				}
			}
		}
	}
	return nil
}

func contained(ours, theirs *lsdb.Snapshot) error {
	for e := range ours.All() {
		other, found := theirs.Get(e.LSA.Key)
		switch {
		case !e.Live():
			return fmt.Errorf("%s is still being flushed", e.LSA.Key)
		case !found:
			return fmt.Errorf("it lacks %s", e.LSA.Key)
		case !sameInstance(e.Header(ours.Now), other.Header(theirs.Now)):
			return fmt.Errorf("it has instance %#x of %s, not %#x", uint32(other.LSA.Sequence), e.LSA.Key, uint32(e.LSA.Sequence))
		}
	}
	return nil
}

// sameInstance allows for the age that a copy gains on its way. Two that lie just over MaxAgeDiff
// apart looked the same when they were compared (RFC 2328 13.1), and stay so until the refresh.
func sameInstance(a, b packet.Header) bool {
	const transit = 30 // seconds
	if a.Age < b.Age {
		a, b = b, a
	}
	if a.Age < packet.MaxAge {
		a.Age -= min(a.Age-b.Age, transit)
	}
	return packet.CompareInstances(a, b) == 0
}
