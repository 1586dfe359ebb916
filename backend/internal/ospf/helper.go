package ospf

import (
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/lsdb"
	"github.com/yospf/yospf/backend/internal/packet"
)

// This file is RFC 3623 section 3: helping a neighbor through its graceful restart.

// maxGracePeriod is LSRefreshTime (RFC 3623 2.1).
const maxGracePeriod = refreshAge

// graceInstalled is section 3.1, and 3.2 (1).
func (i *iface) graceInstalled(e lsdb.Entry) {
	in, n := i.in, i.neighborByID(e.LSA.AdvRouter)
	if n == nil {
		return
	}
	if !e.Live() {
		n.stopHelping(RestartCompleted)
		return
	}
	grace, ok := packet.BodyAs[*packet.GraceLSA](e.LSA)
	if !ok {
		return
	}
	end := e.Reaches(uint16(min(grace.Period, maxGracePeriod)))
	if !n.helping {
		// A hybrid network also has links between routers that are only in 2-Way.
		linked := n.state == Full || n.state == TwoWay && i.kind == config.Hybrid
		if !linked || end <= in.now || !in.config.GracefulRestart.Helper || in.Restarting() || n.missesChanges() {
			return
		}
		n.helping = true
		in.helped = append(in.helped, n)
		in.notify(HelperEvent{i.ref, n.id, n.address, true, end - in.now, RestartInProgress})
		in.log.Info("helping a neighbor restart", "interface", i.ref.String(), "neighbor", n.id.String())
	}
	in.timers.set(&n.graceTimer, end)
}

// missesChanges is section 3.1 (2).
func (n *neighbor) missesChanges() bool {
	for key, pending := range n.unacknowledged {
		if pending.changed && n.iface.in.endsHelp(key) {
			return true
		}
	}
	return false
}

// endsHelp reports whether a change to the LSA is a change of topology.
func (in *Instance) endsHelp(key packet.Key) bool {
	return in.config.GracefulRestart.StrictLSAChecking &&
		(key.Kind >= packet.KindRouter && key.Kind <= packet.KindNSSA || key.Kind == packet.KindIntraAreaPrefix)
}

// endHelpOnChange is section 3.2 (3).
func (in *Instance) endHelpOnChange(d *domain, key packet.Key, from *neighbor) {
	if len(in.helped) == 0 || !in.endsHelp(key) {
		return
	}
	for _, n := range slices.Clone(in.helped) {
		// What the restarting router itself sends, on whichever link, is no news to it.
		if (from == nil || from.id != n.id) && n.iface.domainOf(key.Scope) == d && n.iface.carries(key) {
			n.stopHelping(RestartTopologyChanged)
		}
	}
}

func (n *neighbor) stopHelping(outcome RestartOutcome) {
	if !n.helping {
		return
	}
	i, in := n.iface, n.iface.in
	remaining := max(n.graceTimer.remaining(in.now), 0)
	n.helping = false
	in.timers.stop(&n.graceTimer)
	in.helped = without(in.helped, n)
	in.notify(HelperEvent{i.ref, n.id, n.address, false, remaining, outcome})
	in.log.Info("no longer helping a neighbor restart", "interface", i.ref.String(), "neighbor", n.id.String(), "outcome", string(outcome))
	if n.state == Down {
		n.kill()
	}
	i.neighborChange()
	in.touch(i)
}
