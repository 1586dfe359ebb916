// Package fabric joins the routers of a lab by links inside the process. The
// links carry the real packet bytes in real time, and need no privilege and no
// goroutine: a sender puts its packet straight into the receiver's queue.
package fabric

import (
	"encoding/binary"
	"fmt"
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
	mu        sync.RWMutex // guards every node, port and segment
	nodes     map[string]*Node
	unplugged bool
}

// Endpoint names an interface of a node.
type Endpoint struct{ Host, Interface string }

// New returns an empty fabric.
func New() *Fabric { return &Fabric{nodes: map[string]*Node{}} }

// Node returns a router's network, which is made when first named. After
// Close, a restarted router may use it again.
func (f *Fabric) Node(name string) *Node {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.node(name)
}

func (f *Fabric) node(name string) *Node {
	if f.nodes[name] == nil {
		f.nodes[name] = newNode(f, uint16(len(f.nodes)+1))
	}
	return f.nodes[name]
}

// Join makes a segment of new interfaces. On a bridged one, an interface keeps
// its carrier when another goes down.
func (f *Fabric) Join(bridged bool, ends ...Endpoint) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	for i, end := range ends {
		if f.node(end.Host).byName[end.Interface] != nil || slices.Contains(ends[:i], end) {
			return fmt.Errorf("%s already has an interface %q", end.Host, end.Interface)
		}
	}
	joined := &segment{bridged: bridged}
	for _, end := range ends {
		p := f.nodes[end.Host].addPort(end.Interface)
		p.segment, joined.ports = joined, append(joined.ports, p)
	}
	joined.refresh()
	return nil
}

// Unplug takes the carrier from every segment.
func (f *Fabric) Unplug() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.unplugged = true
	for _, n := range f.nodes {
		for _, p := range n.byName {
			p.refresh()
		}
	}
}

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
	if p.segment == nil || p.node.fabric.unplugged {
		return p.segment == nil
	}
	return p.segment.bridged || !slices.ContainsFunc(p.segment.ports, func(end *port) bool { return !end.config.Enabled })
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
