// Package network is what a router needs of the machine below it: links,
// OSPF packets and a forwarding table. Package linux implements it with raw
// sockets and netlink, and package fabric with links inside the process.
package network

import (
	"net"
	"net/netip"
	"time"
)

// A Network belongs to one router. Its methods are safe for concurrent use,
// and none but Close waits for the kernel's routing table or for a peer.
type Network interface {
	// Configure applies a link's configuration, now or when the link appears.
	Configure(LinkConfig)
	// Release takes back what Configure added to the link.
	Release(name string)

	// Changed is signalled when TakeChanges has something to report.
	Changed() <-chan struct{}
	// TakeChanges returns the links that changed since the last call; the
	// first call returns all. A link that has gone has Index 0.
	TakeChanges() []Link
	// Counters reads a link's traffic counters.
	Counters(name string) (Counters, bool)

	// Listen replaces what is received on a link for one IP version.
	Listen(link int, family Family, to Groups) error
	// Packets delivers the OSPF packets received. Their Data is the receiver's.
	Packets() <-chan *Packet
	// Send transmits a packet, and does not keep its Data.
	Send(Packet) error

	// Install queues changes to the forwarding table, and takes over the slice.
	// They are made in the order given.
	Install([]Route)
	// InstallLabels does the same for the label table.
	InstallLabels([]LabelRoute)
	// Sweep removes the routes that an earlier run left and that this one has
	// not installed again.
	Sweep()
	// Disown makes all that is installed count as left by an earlier run.
	Disown()
	// Faults describes what is not working, such as a missing capability.
	Faults() []string

	// Close stops the network. It removes the installed routes unless
	// keepRoutes is set, as it is for a graceful restart.
	Close(keepRoutes bool) error
}

// Family is an IP version.
type Family uint8

// The IP versions.
const (
	IPv4 Family = iota
	IPv6
)

// FamilyOf returns the IP version of an address.
func FamilyOf(a netip.Addr) Family {
	if a.Is4() {
		return IPv4
	}
	return IPv6
}

// LinkConfig is an entry of ietf-interfaces, with its ietf-ip nodes.
type LinkConfig struct {
	Name     string
	Enabled  bool
	Loopback bool // of type softwareLoopback
	MTU      int  // 0 leaves the link's own
	// Addresses keep their host bits. They are added to those that the link has.
	Addresses []netip.Prefix
	// NoIPv4 and NoIPv6 say that ipv4/enabled or ipv6/enabled is false: the
	// router neither adds nor uses addresses of that version on the link.
	NoIPv4, NoIPv6 bool
}

// Uses reports whether the address's IP version is enabled on the link.
func (c *LinkConfig) Uses(a netip.Addr) bool {
	if a.Is4() {
		return !c.NoIPv4
	}
	return !c.NoIPv6
}

// Link is the state of an interface. It is not changed once handed out.
type Link struct {
	Name         string
	Index        int  // 0 when there is no such link
	Enabled      bool // administratively up
	Up           bool // enabled, and has a carrier
	Loopback     bool
	PointToPoint bool
	MTU          int
	Speed        uint64 // bits a second; 0 when unknown
	Hardware     net.HardwareAddr
	// Addresses are those that are usable, with their host bits; the primary
	// address of a version comes before the others.
	Addresses  []netip.Prefix
	LastChange time.Time // when Up last changed
	Fault      string    // why the configuration could not be applied
}

// Counters count a link's traffic.
type Counters struct {
	InOctets, InPackets, InMulticast, InDiscards, InErrors uint64
	OutOctets, OutPackets, OutDiscards, OutErrors          uint64
}

// Groups selects the packets to receive on a link.
type Groups uint8

// The destinations of OSPF packets (RFC 2328 A.1, RFC 5340 A.1).
const (
	Unicast Groups = 1 << iota
	AllSPFRouters
	AllDRouters
)

var groupAddresses = [...][2]netip.Addr{
	IPv4: {netip.MustParseAddr("224.0.0.5"), netip.MustParseAddr("224.0.0.6")},
	IPv6: {netip.MustParseAddr("ff02::5"), netip.MustParseAddr("ff02::6")},
}

// Address returns the multicast address of AllSPFRouters or AllDRouters.
func (g Groups) Address(f Family) netip.Addr {
	if g == AllDRouters {
		return groupAddresses[f][1]
	}
	return groupAddresses[f][0]
}

// GroupOf classifies a destination. It returns 0 for another multicast group.
func GroupOf(destination netip.Addr) Groups {
	switch groups := &groupAddresses[FamilyOf(destination)]; {
	case destination == groups[0]:
		return AllSPFRouters
	case destination == groups[1]:
		return AllDRouters
	case destination.IsMulticast():
		return 0
	}
	return Unicast
}

// Packet is an OSPF packet, with what matters of its IP header.
type Packet struct {
	// Link is the interface's index. A packet sent with Link 0 follows the
	// forwarding table, as those of a virtual link do.
	Link                int
	Source, Destination netip.Addr
	TTL                 uint8
	Data                []byte
}

// Action is what a route does with a packet.
type Action uint8

// The actions: forwarding, and the special next hops of RFC 8349.
const (
	Withdraw Action = iota // there is no route
	Forward
	Blackhole
	Unreachable
	Prohibit
	Receive
)

// NextHop is one path of a route.
type NextHop struct {
	Link    int
	Gateway netip.Addr // invalid when the destination is on the link
	OnLink  bool       // Gateway is on the link, though in none of its subnets
	Labels  []uint32   // to push, outermost first
}

// Route is an entry of the forwarding table. NextHops is shared and read-only.
type Route struct {
	Prefix   netip.Prefix
	Action   Action
	NextHops []NextHop
}

// LabelRoute is an entry of the label table. A next hop's Labels replace the
// incoming label. A next hop with Link 0 is the host itself. Without next
// hops, the entry is withdrawn.
type LabelRoute struct {
	Label    uint32
	NextHops []NextHop
}
