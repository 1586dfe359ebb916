//go:build interop

package interop

import (
	"fmt"
	"strings"
	"syscall"
	"testing"

	"github.com/yospf/yospf/internal/nctest"
)

// Short hellos make the tests quick, and a long dead interval keeps them
// steady on a loaded machine.
const helloSeconds, deadSeconds, retransmitSeconds = 1, 10, 2

// A node is a router's namespace and what it should run. Node N has the router
// ID 192.0.2.N. Its loopback, in area loopbackArea, has 192.0.2.N/32 and
// 2001:db8::N/128. On link K, its interface eK has 10.0.K.N/24 and 2001:db8:K::N/64.
type node struct {
	*namespace
	number  int
	version int
	ports   []*port

	loopbackArea int
	nssa         map[int]bool // by area
	virtualPeer  *node        // reached through area 1
	external     bool         // redistributes externalPrefix, with the tag 70+N
	graceful     bool
	ipv4Family   bool // RFC 5838
	// extra is added to the OSPF instance's configuration, in the router's own language.
	extra string
}

type port struct {
	link, area int
	broadcast  bool
	priority   int
	algorithm  string // md5 or hmac-sha-256, for authentication
	key        string
}

func (p *port) name() string { return fmt.Sprint("e", p.link) }

// A router is yospf or a peer.
type router interface {
	base() *node
	start()
	kill()
	// awaitFull waits until the router itself reports a full adjacency with a node.
	awaitFull(other *node)
}

func newNode(t testing.TB, kind string, number, version int) *node {
	return &node{namespace: newNamespace(t, fmt.Sprint(kind, number)), number: number, version: version, nssa: map[int]bool{}}
}

func (n *node) base() *node { return n }
func (n *node) id() string  { return fmt.Sprint("192.0.2.", n.number) }
func (n *node) ipv4() bool  { return n.version == 2 || n.ipv4Family }

func (n *node) pick(ipv4, ipv6 string) string {
	if n.ipv4() {
		return ipv4
	}
	return ipv6
}

func (n *node) loopback() string { return n.pick(n.id(), fmt.Sprint("2001:db8::", n.number)) }

func (n *node) loopbackPrefix() string { return n.loopback() + n.pick("/32", "/128") }

func (n *node) externalPrefix() string {
	return fmt.Sprintf(n.pick("172.16.%d.0/24", "2001:db8:e:%d::/64"), n.number)
}

func (n *node) address(p *port) string {
	return fmt.Sprintf(n.pick("10.0.%d.%d/24", "2001:db8:%d::%d/64"), p.link, n.number)
}

// areas lists the node's areas, of the four that tests use.
func (n *node) areas() (list []int) {
	for area := range 4 {
		if area == n.loopbackArea || area == 0 && n.virtualPeer != nil || len(n.portsIn(area)) > 0 {
			list = append(list, area)
		}
	}
	return list
}

func (n *node) portsIn(area int) (list []*port) {
	for _, p := range n.ports {
		if p.area == area {
			list = append(list, p)
		}
	}
	return list
}

// addAddresses does for a peer what yospf does for itself.
func (n *node) addAddresses() {
	n.ip("address replace %s dev lo", n.loopbackPrefix())
	for _, p := range n.ports {
		n.ip("address replace %s dev %s", n.address(p), p.name())
		// BIRD looks only once for an NSSA's forwarding address.
		n.await(func() (string, error) { return n.try("ip", "address", "show", "dev", p.name(), "-tentative") }, "state UP", n.address(p), "fe80::")
	}
}

// cable joins two routers by a point-to-point link, and returns its ends.
func cable(link, area int, a, b router) []*port {
	a.base().ip("link add e%d type veth peer name e%d netns %s", link, link, b.base().path)
	return addPorts(port{link: link, area: area}, a, b)
}

// lan joins routers through a bridge, each with priority 1.
func lan(link, area int, routers ...router) []*port {
	bridge := newNamespace(routers[0].base().t, "bridge")
	bridge.ip("link add lan up type bridge mcast_snooping 0")
	for i, r := range routers {
		bridge.ip("link add p%d up master lan type veth peer name e%d netns %s", i, link, r.base().path)
	}
	return addPorts(port{link: link, area: area, broadcast: true, priority: 1}, routers...)
}

func addPorts(template port, routers ...router) (ports []*port) {
	for _, r := range routers {
		p := new(template)
		r.base().ip("link set %s up", p.name())
		r.base().ports, ports = append(r.base().ports, p), append(ports, p)
	}
	return ports
}

func start(routers ...router) {
	for _, r := range routers {
		r.start()
	}
}

func awaitAdjacent(a, b router) {
	a.base().t.Helper()
	a.awaitFull(b.base())
	b.awaitFull(a.base())
}

func (n *node) kernelRoute(prefix string) (string, error) {
	return n.try("ip", n.pick("-4", "-6"), "route", "show", "exact", prefix)
}

// awaitRoute waits for a route in the kernel, through the interface of a link.
func (n *node) awaitRoute(prefix string, link int) {
	n.t.Helper()
	n.await(func() (string, error) {
		route, err := n.kernelRoute(prefix)
		return route + "(for " + prefix + ")", err
	}, fmt.Sprintf("dev e%d ", link))
}

func (n *node) awaitNoRoute(prefix string) {
	n.t.Helper()
	nctest.Eventually(n.t, func() error {
		route, err := n.kernelRoute(prefix)
		if err == nil && route != "" {
			return fmt.Errorf("%s still has %s", n.name, route)
		}
		return err
	})
}

func (n *node) awaitPing(to *node) {
	n.t.Helper()
	n.await(func() (string, error) { return n.try("ping", "-c1", "-W1", "-I", n.loopback(), to.loopback()) })
}

// watchRoutes returns a function that lists the kernel's deletions since the call.
func (n *node) watchRoutes() (deletions func() []string) {
	n.spawn("monitor.log", 0, "ip", "monitor", "route")
	markers := 0
	synchronise := func() {
		markers++
		n.await(func() (string, error) {
			n.ip("route flush table 200 type blackhole")
			n.ip("route add blackhole 198.18.%d.0/24 table 200", markers)
			return n.read("monitor.log")()
		}, fmt.Sprintf("198.18.%d.0", markers))
	}
	n.ip("route add prohibit 198.19.0.0/24 table 200")
	synchronise()
	return func() (lines []string) {
		synchronise()
		text, _ := n.read("monitor.log")()
		for line := range strings.Lines(text) {
			if strings.HasPrefix(line, "Deleted") && !strings.Contains(line, "table") {
				lines = append(lines, line)
			}
		}
		return lines
	}
}

// capture records the OSPF packets that the node sends. When the test ends,
// tshark must have decoded some, and found fault with none.
func (n *node) capture() {
	_, err := n.try("tcpdump", "--version")
	check(n.t, err)
	tcpdump := n.spawn("tcpdump.log", 0, "tcpdump", "-i", "any", "-Q", "out", "-Z", "root", "--immediate-mode", "-w", n.file("sent.pcap"), "proto 89")
	n.await(n.read("tcpdump.log"), "listening on")
	n.t.Cleanup(func() {
		tcpdump.stop(syscall.SIGINT)
		output, err := n.try("tshark", "-r", n.file("sent.pcap"), "-O", "ospf", "-Y", "ospf")
		check(n.t, err)
		packets := strings.Split(output, "\nFrame ")
		if !strings.Contains(output, "Hello Packet") {
			n.t.Errorf("%s: tshark saw no hello:\n%.1000s", n.name, output)
		}
		for _, packet := range packets {
			if strings.Contains(packet, "Malformed") || strings.Contains(packet, "[incorrect") || strings.Contains(packet, "(Error/") {
				n.t.Fatalf("%s: tshark finds fault with:\n%s", n.name, packet)
			}
		}
	})
}

// peers makes the routers of other projects, by name.
var peers = map[string]func(t *testing.T, number, version int) router{
	"FRR":  func(t *testing.T, number, version int) router { return newFRR(t, number, version) },
	"BIRD": func(t *testing.T, number, version int) router { return newBIRD(t, number, version) },
}

// inBothVersions runs a scenario under OSPFv2 and OSPFv3, at once.
func inBothVersions(t *testing.T, scenario func(t *testing.T, version int)) {
	t.Parallel()
	for _, version := range []int{2, 3} {
		t.Run(fmt.Sprint("v", version), func(t *testing.T) {
			t.Parallel()
			scenario(t, version)
		})
	}
}

// withEachPeer runs a scenario in both versions, with FRR and with BIRD as
// router 1. The other of the two is made on demand.
func withEachPeer(t *testing.T, scenario func(t *testing.T, version int, peer router, other func(number int) router)) {
	t.Parallel()
	for name, otherName := range map[string]string{"FRR": "BIRD", "BIRD": "FRR"} {
		t.Run(name, func(t *testing.T) {
			inBothVersions(t, func(t *testing.T, version int) {
				scenario(t, version, peers[name](t, 1, version), func(number int) router { return peers[otherName](t, number, version) })
			})
		})
	}
}
