package ospf

import (
	"hash/crc32"
	"net/netip"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// virtualPath is what the route calculation finds for a virtual link (RFC 2328 15,
// RFC 5340 4.7). It is zero while the peer cannot be reached.
type virtualPath struct {
	cost          uint32
	local, remote netip.Addr
}

// SetVirtualLink adds a virtual link to the backbone, or replaces its settings.
func (in *Instance) SetVirtualLink(c config.VirtualLink) {
	ref := InterfaceRef{TransitArea: c.TransitArea, Peer: c.Peer}
	in.setInterface(packet.Backbone, ref, config.Interface{Common: c.Common, Type: config.PointToPoint})
	in.scheduleCalculation()
}

// RemoveVirtualLink removes a virtual link.
func (in *Instance) RemoveVirtualLink(transit packet.AreaID, peer packet.RouterID) {
	if i := in.interfaces[InterfaceRef{TransitArea: transit, Peer: peer}]; i != nil {
		in.remove(i)
	}
}

func (i *iface) bindVirtual() binding {
	transit := i.in.areaByID(i.ref.TransitArea)
	switch {
	case i.in.config.Format == packet.V3IPv4:
		return binding{downReason: "OSPFv3 has no virtual links for IPv4 (RFC 5838 2.8)"}
	case transit == nil || transit.id == packet.Backbone || !transit.carriesASScope():
		return binding{downReason: "the transit area must be a normal area other than the backbone"}
	case !i.path.local.IsValid() || !i.path.remote.IsValid():
		return binding{downReason: "the transit area has no path to the peer"}
	}
	// The Interface ID lies above every ifIndex in use, and survives a restart (RFC 5187 3.2).
	const base = 1 << 30
	id := base + crc32.ChecksumIEEE([]byte(i.ref.String()))%base
	return binding{id: id, kind: config.PointToPoint, instanceID: i.config.InstanceID}
}

// source returns the source address of packets. That of a virtual link may change
// without harm to its adjacency.
func (i *iface) source() netip.Addr {
	if i.ref.Virtual() {
		return i.path.local
	}
	return i.address.Addr()
}

// followVirtualPaths applies the result of a route calculation.
func (in *Instance) followVirtualPaths() {
	for _, i := range in.virtuals {
		path := in.virtualPath(i.ref.TransitArea, i.ref.Peer)
		if path != i.path {
			i.path = path
			in.touch(i)
		}
		i.rebind()
	}
}
