package ospf

import (
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
)

// A candidate is a router as the election sees it. Its identity, like the DR and backup
// that it declares, is an interface address in OSPFv2 and a router ID in OSPFv3.
type candidate struct {
	routerID          packet.RouterID
	priority          uint8
	identity, dr, bdr uint32
}

func (i *iface) identity() uint32 {
	if i.in.v2() {
		return packet.Uint32(i.address.Addr())
	}
	return uint32(i.in.config.RouterID)
}

// neighborChange schedules the event of that name (RFC 2328 9.2).
func (i *iface) neighborChange() {
	if i.designated() || i.state == InterfaceDROther {
		i.electionDue = true
		i.in.touch(i)
	}
}

func (i *iface) electIfDue() {
	if i.electionDue {
		i.elect()
	}
}

// elect is RFC 2328 9.4.
func (i *iface) elect() {
	i.electionDue = false
	i.in.timers.stop(&i.waitTimer)
	self := i.identity()
	candidates := []candidate{{i.in.config.RouterID, i.config.Priority, self, i.dr, i.bdr}}
	for _, n := range i.neighbors {
		if n.state >= TwoWay || n.helping {
			candidates = append(candidates, candidate{n.id, n.priority, n.identity(), n.dr, n.bdr})
		}
	}
	dr, bdr := choose(candidates)
	if (dr == self) != (i.dr == self) || (bdr == self) != (i.bdr == self) { // (4)
		candidates[0].dr, candidates[0].bdr = dr, bdr
		dr, bdr = choose(candidates)
	}
	i.adopt(dr, bdr)
}

// adopt is steps (5) to (7).
func (i *iface) adopt(dr, bdr uint32) {
	changed := dr != i.dr || bdr != i.bdr || i.state == InterfaceWaiting
	i.dr, i.bdr = dr, bdr
	switch i.identity() {
	case dr:
		i.setState(InterfaceDR)
	case bdr:
		i.setState(InterfaceBackup)
	default:
		i.setState(InterfaceDROther)
	}
	if changed {
		i.in.touch(i)
		i.helloSoon()
		for _, n := range i.neighbors {
			n.adjacencyOK()
		}
	}
}

// choose is steps (2) and (3).
func choose(candidates []candidate) (dr, bdr uint32) {
	best := func(wanted func(candidate) bool) uint32 {
		var winner candidate
		for _, c := range candidates {
			better := c.priority > winner.priority || c.priority == winner.priority && c.routerID > winner.routerID
			if c.priority > 0 && better && wanted(c) {
				winner = c
			}
		}
		return winner.identity
	}
	if bdr = best(func(c candidate) bool { return c.dr != c.identity && c.bdr == c.identity }); bdr == 0 {
		bdr = best(func(c candidate) bool { return c.dr != c.identity })
	}
	if dr = best(func(c candidate) bool { return c.dr == c.identity }); dr == 0 {
		dr = bdr
	}
	return dr, bdr
}

// neighborByIdentity returns nil if there is no such neighbor.
func (i *iface) neighborByIdentity(identity uint32) *neighbor {
	if at := slices.IndexFunc(i.neighbors, func(n *neighbor) bool { return n.identity() == identity }); at >= 0 {
		return i.neighbors[at]
	}
	return nil
}
