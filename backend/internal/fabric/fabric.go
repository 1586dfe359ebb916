// Package fabric joins the routers of a lab by links inside the process. The
// links carry the real packet bytes in real time, and need no privilege and no
// goroutine: a sender puts its packet straight into the receiver's queue.
package fabric

import (
	"encoding/binary"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/yospf/yospf/backend/internal/network"
)

const (
	ethernetMTU = 1500
	loopbackMTU = 65536
	linkSpeed   = 1_000_000_000
)

// Fabric is a set of nodes and the segments between them.
type Fabric struct {
	mu    sync.RWMutex // guards every node, port and segment
	nodes map[string]*Node
}

// Endpoint names an interface of a node.
type Endpoint struct{ Node, Interface string }

// Segment is a cable between two interfaces, or a bridge between any number.
type Segment struct {
	Endpoints []Endpoint
	// Bridged says that an interface keeps its carrier when another goes down.
	Bridged bool
}

// New builds a fabric. Each endpoint must name one of the nodes, and occur once.
func New(nodes []string, segments []Segment) *Fabric {
	f := &Fabric{nodes: make(map[string]*Node, len(nodes))}
	for i, name := range nodes {
		f.nodes[name] = newNode(f, uint16(i+1))
	}
	for _, s := range segments {
		joined := &segment{bridged: s.Bridged}
		for _, end := range s.Endpoints {
			p := f.nodes[end.Node].addPort(end.Interface)
			p.segment = joined
			joined.ports = append(joined.ports, p)
		}
		joined.refresh()
	}
	return f
}

// Node returns a router's network. After Close, a restarted router may use it
// again.
func (f *Fabric) Node(name string) *Node { return f.nodes[name] }

type segment struct {
	ports   []*port
	bridged bool
}

func (s *segment) refresh() {
	for _, p := range s.ports {
		p.refresh()
	}
}

// A port is an interface. One without a segment is a loopback.
type port struct {
	node    *Node
	index   int
	segment *segment
	config  network.LinkConfig
	state   network.Link
	groups  [2]network.Groups // by family

	inOctets, inPackets, inMulticast, inDiscards atomic.Uint64
	outOctets, outPackets                        atomic.Uint64
}

func (p *port) hasCarrier() bool {
	if p.segment == nil || p.segment.bridged {
		return true
	}
	return !slices.ContainsFunc(p.segment.ports, func(end *port) bool { return !end.config.Enabled })
}

// refresh derives the port's state from its configuration and its segment.
func (p *port) refresh() {
	link := network.Link{
		Name:       p.config.Name,
		Index:      p.index,
		Enabled:    p.config.Enabled,
		Up:         p.config.Enabled && p.hasCarrier(),
		Loopback:   p.segment == nil,
		MTU:        loopbackMTU,
		LastChange: p.state.LastChange,
	}
	for _, a := range p.config.Addresses {
		if p.config.Uses(a.Addr()) {
			link.Addresses = append(link.Addresses, a)
		}
	}
	if !link.Loopback {
		link.MTU, link.Speed, link.Hardware = ethernetMTU, linkSpeed, p.hardware()
		if !p.config.NoIPv6 && !slices.ContainsFunc(link.Addresses, isIPv6LinkLocal) {
			link.Addresses = append(link.Addresses, p.linkLocal())
		}
	}
	if p.config.MTU != 0 {
		link.MTU = p.config.MTU
	}
	if link.Up != p.state.Up {
		link.LastChange = time.Now()
	}
	if !link.Equal(&p.state) {
		p.state = link
		p.node.changes.Note(link)
	}
}

func isIPv6LinkLocal(p netip.Prefix) bool { return p.Addr().Is6() && p.Addr().IsLinkLocalUnicast() }

// hardware is a locally administered address made of the node's and the port's numbers.
func (p *port) hardware() net.HardwareAddr {
	mac := net.HardwareAddr{0: 0x02, 5: 0}
	binary.BigEndian.PutUint16(mac[2:], p.node.number)
	binary.BigEndian.PutUint16(mac[4:], uint16(p.index))
	return mac
}

// linkLocal is fe80::NODE:PORT, which is easy to place when reading routes.
func (p *port) linkLocal() netip.Prefix {
	a := [16]byte{0xfe, 0x80}
	copy(a[12:], p.hardware()[2:])
	return netip.PrefixFrom(netip.AddrFrom16(a), 64)
}

func (p *port) owns(a netip.Addr) bool {
	return p.state.Up && slices.ContainsFunc(p.state.Addresses, func(own netip.Prefix) bool { return own.Addr() == a })
}
