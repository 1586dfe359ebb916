package ospf

import (
	"net/netip"

	"github.com/yospf/yospf/backend/internal/packet"
)

// This file joins the core to segment routing.

// srInterfaceChanged is called before an interface is described anew: its settings, link,
// state or neighbors may have changed, or it has been removed.
func (in *Instance) srInterfaceChanged(i *iface) {}

// prefixSIDs returns the SIDs of one of an interface's prefixes.
func (in *Instance) prefixSIDs(i *iface, prefix netip.Prefix) []packet.PrefixSID { return nil }

// adjacencySIDs returns the SIDs of a neighbor that has a link of its own or, if
// i.transit(), of any neighbor in state 2-Way or above.
func (in *Instance) adjacencySIDs(i *iface, n *neighbor) []packet.AdjSID { return nil }

// describeSR adds to an area's Router Information LSA.
func (in *Instance) describeSR(a *area, info *packet.RouterInfoLSA) {}
