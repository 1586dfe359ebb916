package config

import (
	"net/netip"
	"time"

	"github.com/yospf/yospf/backend/internal/packet"
)

// NetworkType is how OSPF treats an interface.
type NetworkType uint8

// The network types. Automatic is PointToPoint on a point-to-point device and
// Broadcast on any other.
const (
	Automatic NetworkType = iota
	Broadcast
	NonBroadcast
	PointToMultipoint
	PointToPoint
	Hybrid // RFC 6845
)

// Defaults for what ietf-ospf leaves to the implementation.
const (
	DefaultCost         = 10
	DefaultPriority     = 1
	DefaultPollInterval = 120 * time.Second
)

// Common is the settings that interfaces and virtual links share (RFC 2328 C.3).
// Intervals are whole seconds.
type Common struct {
	Enabled       bool
	HelloInterval time.Duration
	// DeadInterval is four hello intervals when it is 0.
	DeadInterval       time.Duration
	RetransmitInterval time.Duration
	TransmitDelay      time.Duration
	// TTLHops turns TTL security on when it is not 0. With 1, only packets that
	// arrive with a TTL of 255 are accepted.
	TTLHops uint8
	// InstanceID is from 64 to 95 for OSPFv3's IPv4 family (RFC 5838 2.1).
	InstanceID     uint8
	Authentication Authentication
}

func newCommon() Common {
	return Common{
		Enabled:            true,
		HelloInterval:      10 * time.Second,
		RetransmitInterval: 5 * time.Second,
		TransmitDelay:      time.Second,
	}
}

// Interface is the settings of an interface in an area.
type Interface struct {
	Name string
	Common

	Type     NetworkType
	Passive  bool
	Priority uint8
	// Cost applies if HasCost is set. Otherwise a loopback costs nothing, and another
	// interface has its auto-cost or DefaultCost.
	Cost              uint16
	HasCost           bool
	MTUIgnore         bool
	PrefixSuppression bool // RFC 6860
	NodeFlag          bool // RFC 7684 2.1, RFC 8362 3.1.1
	Neighbors         []StaticNeighbor

	// Tags go with each local prefix that is not in PrefixTags, whose keys are masked
	// and whose entries win even when they are empty (RFC 9825).
	Tags       []uint32
	PrefixTags map[netip.Prefix][]uint32

	SR InterfaceSR
}

// NewInterface returns an enabled interface with the default settings.
func NewInterface(name string) Interface {
	return Interface{Name: name, Common: newCommon(), Priority: DefaultPriority}
}

// TagsOf returns the administrative tags of one of the interface's prefixes.
func (i *Interface) TagsOf(prefix netip.Prefix) []uint32 {
	if tags, ok := i.PrefixTags[prefix]; ok {
		return tags
	}
	return i.Tags
}

// StaticNeighbor is a configured neighbor (RFC 2328 C.5, C.6).
type StaticNeighbor struct {
	// Identifier is the neighbor's address. Its router ID serves to set Cost only.
	Identifier   netip.Addr
	Cost         uint16 // 0 is the interface's
	PollInterval time.Duration
	Priority     uint8
}

// NewStaticNeighbor returns a neighbor with the default settings.
func NewStaticNeighbor(identifier netip.Addr) StaticNeighbor {
	return StaticNeighbor{Identifier: identifier, PollInterval: DefaultPollInterval, Priority: DefaultPriority}
}

// VirtualLink is a link of the backbone through another area (RFC 2328 C.4).
type VirtualLink struct {
	TransitArea packet.AreaID
	Peer        packet.RouterID
	Common
}

// NewVirtualLink returns an enabled virtual link with the default settings.
func NewVirtualLink(transit packet.AreaID, peer packet.RouterID) VirtualLink {
	return VirtualLink{TransitArea: transit, Peer: peer, Common: newCommon()}
}
