package ospf

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// area is RFC 2328 section 6.
type area struct {
	domain
	id     packet.AreaID
	config config.Area
	since  time.Time

	interfaces map[InterfaceRef]*iface
	// The lists spare most work a visit to each of thousands of interfaces.
	up       []*iface // by name
	flooding []*iface // those with a neighbor in state Exchange or above

	touched, removed bool
	flags            packet.RouterFlags // as last described
	own              ownLSAs
}

func newArea(c config.Area, now time.Time) *area {
	a := &area{id: c.ID, config: c, since: now, interfaces: map[InterfaceRef]*iface{}}
	a.domain = domain{scope: packet.ScopeArea, area: a}
	return a
}

func (a *area) carriesASScope() bool { return a.config.Type == config.NormalArea }

func (a *area) sortedInterfaces() []*iface {
	return slices.SortedFunc(maps.Values(a.interfaces), compareInterfaces)
}

func compareInterfaces(a, b *iface) int {
	return cmp.Or(
		cmp.Compare(a.ref.Name, b.ref.Name),
		cmp.Compare(a.ref.TransitArea, b.ref.TransitArea),
		cmp.Compare(a.ref.Peer, b.ref.Peer))
}

// options returns the Options of the area's Hellos.
func (in *Instance) options(a *area) packet.Options {
	var o packet.Options
	switch a.config.Type {
	case config.NormalArea:
		o = packet.OptionE
	case config.NSSAArea:
		o = packet.OptionN
	}
	switch in.config.Format {
	case packet.V3:
		o |= packet.OptionV6 | packet.OptionR | packet.OptionAF
	case packet.V3IPv4:
		o |= packet.OptionR | packet.OptionAF
	}
	return o
}

// headerOptions returns the Options in the headers of the area's LSAs (RFC 2328 12.1.2).
func (in *Instance) headerOptions(a *area) uint8 {
	if in.v2() {
		return uint8(in.options(a) & packet.OptionE)
	}
	return 0
}

// typeIn returns the LS type by which the area's routing describes a kind.
func (in *Instance) typeIn(a *area, kind packet.Kind) packet.LSType {
	return in.config.Format.TypeOf(kind, a.config.ExtendedLSAs)
}
