//go:build interop

package interop

import (
	"fmt"
	"net"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/yospf/yospf/internal/nctest"
)

const (
	ietf       = `xmlns="urn:ietf:params:xml:ns:yang:ietf-`
	management = "127.0.0.1:830" // inside the router's namespace
)

// yospf is `yospf serve`. Its Client is a session with the current process.
type yospf struct {
	*node
	*nctest.Client
	process *process
	// routing is added inside /routing, inArea inside each area, and onLoopback
	// inside the loopback's OSPF interface.
	routing, inArea, onLoopback string
	// wrapper is a command that runs the server.
	wrapper []string
	silent  bool // sends no packets, so there is nothing to capture
}

func newYospf(t testing.TB, number, version int) *yospf {
	return &yospf{node: newNode(t, "yospf", number, version)}
}

func (y *yospf) interfaceConfig(name, kind, prefix string) string {
	address, length, _ := strings.Cut(prefix, "/")
	return fmt.Sprintf(`<interface><name>%s</name><type xmlns:t="urn:ietf:params:xml:ns:yang:iana-if-type">t:%s</type>
		<%[3]s `+ietf+`ip"><address><ip>%s</ip><prefix-length>%s</prefix-length></address></%[3]s></interface>`,
		name, kind, y.pick("ipv4", "ipv6"), address, length)
}

func (y *yospf) areaConfig(area int) string {
	timers := fmt.Sprintf("<hello-interval>%d</hello-interval><dead-interval>%d</dead-interval><retransmit-interval>%d</retransmit-interval>",
		helloSeconds, deadSeconds, retransmitSeconds)
	var c strings.Builder
	fmt.Fprintf(&c, "<area><area-id>0.0.0.%d</area-id>%s", area, y.inArea)
	if y.nssa[area] {
		c.WriteString("<area-type>nssa-area</area-type>")
	}
	if area == 0 && y.virtualPeer != nil {
		fmt.Fprintf(&c, `<virtual-links><virtual-link><transit-area-id>0.0.0.1</transit-area-id><router-id>%s</router-id>%s
			</virtual-link></virtual-links>`, y.virtualPeer.id(), timers)
	}
	c.WriteString("<interfaces>")
	if area == y.loopbackArea {
		c.WriteString("<interface><name>lo</name>" + y.onLoopback + "</interface>")
	}
	for _, p := range y.portsIn(area) {
		fmt.Fprintf(&c, "\n<interface><name>%s</name>%s", p.name(), timers)
		if p.broadcast {
			fmt.Fprintf(&c, "<interface-type>broadcast</interface-type><priority>%d</priority>", p.priority)
		} else {
			c.WriteString("<interface-type>point-to-point</interface-type>")
		}
		if p.key != "" {
			fmt.Fprintf(&c, `<authentication><%[1]s>1</%[1]s><ospfv%[2]d-key>%[3]s</ospfv%[2]d-key>
				<ospfv%[2]d-crypto-algorithm xmlns:k="urn:ietf:params:xml:ns:yang:ietf-key-chain">k:%[4]s</ospfv%[2]d-crypto-algorithm></authentication>`,
				map[int]string{2: "ospfv2-key-id", 3: "ospfv3-sa-id"}[y.version], y.version, p.key, p.algorithm)
		}
		c.WriteString("</interface>")
	}
	return c.String() + "</interfaces></area>\n"
}

func (y *yospf) config() string {
	interfaces := y.interfaceConfig("lo", "softwareLoopback", y.loopbackPrefix())
	for _, p := range y.ports {
		interfaces += y.interfaceConfig(p.name(), "ethernetCsmacd", y.address(p))
	}
	instance, static := "<areas>", ""
	for _, area := range y.areas() {
		instance += y.areaConfig(area)
	}
	instance += "</areas>" + y.extra
	if y.ipv4Family {
		instance += "<address-family>ipv4</address-family>"
	}
	if y.graceful {
		instance += "<graceful-restart><enabled>true</enabled></graceful-restart>"
	}
	if y.external {
		instance += fmt.Sprintf(`<redistribution xmlns="urn:yospf:yang:yospf-ospf"><source><protocol>static</protocol>
			<admin-tag>%d</admin-tag><admin-tag>4294967295</admin-tag><admin-tag>5</admin-tag></source></redistribution>`, 70+y.number)
		static = fmt.Sprintf(`<control-plane-protocol><type>static</type><name>main</name><static-routes><%[1]s `+ietf+`%[1]s-unicast-routing">
			<route><destination-prefix>%[2]s</destination-prefix><next-hop><special-next-hop>blackhole</special-next-hop></next-hop></route>
			</%[1]s></static-routes></control-plane-protocol>`, y.pick("ipv4", "ipv6"), y.externalPrefix())
	}
	return `<interfaces ` + ietf + `interfaces">` + interfaces + "</interfaces>\n" +
		strings.Replace(nctest.InOSPF(y.version, instance), "<control-plane-protocols>",
			"<router-id>"+y.id()+"</router-id>"+y.routing+"<control-plane-protocols>"+static, 1)
}

func (y *yospf) start() {
	y.t.Helper()
	if output, err := buildYospf(); err != nil {
		y.t.Fatalf("%v\n%s", err, output)
	}
	if y.process == nil && !y.silent {
		y.capture()
	}
	y.process = y.spawn("yospf.log", 0, append(y.wrapper, filepath.Join(scratch, "yospf"), "serve",
		"--state-dir", y.file("state"), "--listen", management, "--config", y.write("config.xml", y.config()))...)
	var conn net.Conn
	nctest.Eventually(y.t, func() (err error) {
		select {
		case <-y.process.ended:
			y.t.Fatal("yospf has ended")
		default:
		}
		y.inside(func() { conn, err = net.Dial("tcp", management) })
		return err
	})
	y.await(y.read("yospf.log"), "client_key")
	y.Client = nctest.Over(y.t, conn, y.file("state/client_key"))
}

func (y *yospf) kill() { y.process.stop(syscall.SIGKILL) }

func (y *yospf) stop(signal syscall.Signal) {
	y.t.Helper()
	if code := y.process.stop(signal); code != 0 {
		y.t.Fatalf("exit code %d after %v", code, signal)
	}
}

const ospfInterfaces = nctest.OSPF + "/areas/area/interfaces/interface"

func neighbor(n *node) string {
	return ospfInterfaces + "/neighbors/neighbor[neighbor-router-id='" + n.id() + "']"
}

func route(prefix string) string { return nctest.OSPF + "/local-rib/route[prefix='" + prefix + "']" }

func tags(prefix string) string {
	return route(prefix) + "/next-hops/next-hop/ietf-ospf-admin-tags:admin-tag"
}

func (y *yospf) awaitFull(other *node) {
	y.t.Helper()
	y.Await(neighbor(other)+"/state", "full")
}
