package fabric

import (
	"fmt"
	"maps"
	"net/netip"

	"github.com/yospf/yospf/backend/internal/network"
)

// queueLength stands in for a socket's receive buffer. A packet that finds
// the queue full is lost, and counted.
const queueLength = 4096

// Node is one router's side of the fabric.
type Node struct {
	fabric    *Fabric
	number    uint16
	byName    map[string]*port
	byIndex   map[int]*port
	lastIndex int
	changes   *network.Changes
	packets   chan *network.Packet
	routes    map[netip.Prefix]hop
	stale     map[netip.Prefix]hop // kept by a graceful restart
}

// hop is the first path of a route. The zero value drops packets.
type hop struct {
	link    int
	gateway netip.Addr
}

var _ network.Network = (*Node)(nil)

func newNode(f *Fabric, number uint16) *Node {
	return &Node{
		fabric:  f,
		number:  number,
		byName:  map[string]*port{},
		byIndex: map[int]*port{},
		changes: network.NewChanges(),
		packets: make(chan *network.Packet, queueLength),
		routes:  map[netip.Prefix]hop{},
	}
}

func (n *Node) addPort(name string) *port {
	n.lastIndex++
	p := &port{node: n, index: n.lastIndex, config: network.LinkConfig{Name: name, Enabled: true}}
	n.byName[name], n.byIndex[p.index] = p, p
	return p
}

// Configure creates a loopback. Any other interface exists only if it is cabled.
func (n *Node) Configure(c network.LinkConfig) {
	n.fabric.mu.Lock()
	defer n.fabric.mu.Unlock()
	p := n.byName[c.Name]
	switch {
	case p != nil && p.segment != nil:
		p.config = c
		p.segment.refresh()
	case c.Loopback:
		if p == nil {
			p = n.addPort(c.Name)
		}
		p.config = c
		p.refresh()
	case p != nil:
		n.removePort(p)
	}
}

// Release removes a loopback, and leaves a cabled interface up and bare.
func (n *Node) Release(name string) {
	n.Configure(network.LinkConfig{Name: name, Enabled: true})
}

func (n *Node) removePort(p *port) {
	delete(n.byName, p.config.Name)
	delete(n.byIndex, p.index)
	n.changes.Note(network.Link{Name: p.config.Name})
}

// Changed implements network.Network.
func (n *Node) Changed() <-chan struct{} { return n.changes.Signal() }

// TakeChanges implements network.Network.
func (n *Node) TakeChanges() []network.Link { return n.changes.Take() }

// Counters implements network.Network.
func (n *Node) Counters(name string) (network.Counters, bool) {
	n.fabric.mu.RLock()
	defer n.fabric.mu.RUnlock()
	p := n.byName[name]
	if p == nil {
		return network.Counters{}, false
	}
	return network.Counters{
		InOctets:    p.inOctets.Load(),
		InPackets:   p.inPackets.Load(),
		InMulticast: p.inMulticast.Load(),
		InDiscards:  p.inDiscards.Load(),
		OutOctets:   p.outOctets.Load(),
		OutPackets:  p.outPackets.Load(),
	}, true
}

// Listen implements network.Network.
func (n *Node) Listen(link int, family network.Family, to network.Groups) error {
	n.fabric.mu.Lock()
	defer n.fabric.mu.Unlock()
	if p := n.byIndex[link]; p != nil {
		p.groups[family] = to
	} else if to != 0 {
		return fmt.Errorf("no link has index %d", link)
	}
	return nil
}

// Packets implements network.Network.
func (n *Node) Packets() <-chan *network.Packet { return n.packets }

// Install implements network.Network. The routes carry the packets of virtual links.
func (n *Node) Install(routes []network.Route) {
	n.fabric.mu.Lock()
	defer n.fabric.mu.Unlock()
	for _, r := range routes {
		delete(n.stale, r.Prefix)
		if r.Action == network.Withdraw {
			delete(n.routes, r.Prefix)
		} else if len(r.NextHops) == 0 {
			n.routes[r.Prefix] = hop{}
		} else {
			n.routes[r.Prefix] = hop{r.NextHops[0].Link, r.NextHops[0].Gateway}
		}
	}
}

// InstallLabels keeps nothing: a lab carries only OSPF, which is never labelled.
func (n *Node) InstallLabels([]network.LabelRoute) {}

// Disown implements network.Network.
func (n *Node) Disown() {
	n.fabric.mu.Lock()
	defer n.fabric.mu.Unlock()
	maps.Copy(n.routes, n.stale)
	n.stale, n.routes = n.routes, map[netip.Prefix]hop{}
}

// Sweep implements network.Network.
func (n *Node) Sweep() {
	n.fabric.mu.Lock()
	defer n.fabric.mu.Unlock()
	n.stale = nil
}

// Faults implements network.Network. A fabric has none.
func (n *Node) Faults() []string { return nil }

// Close leaves the links as they are, as a host does when its router stops,
// and readies the node for the router's next run.
func (n *Node) Close(keepRoutes bool) error {
	n.fabric.mu.Lock()
	defer n.fabric.mu.Unlock()
	n.stale = nil
	if keepRoutes {
		n.stale = n.routes
	}
	n.routes = map[netip.Prefix]hop{}
	for _, p := range n.byName {
		p.groups = [2]network.Groups{}
		n.changes.Note(p.state)
	}
	for len(n.packets) > 0 {
		<-n.packets
	}
	return nil
}
