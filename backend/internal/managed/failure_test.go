package managed

import (
	"fmt"
	"log/slog"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/yospf/yospf/backend/internal/driver"
	"github.com/yospf/yospf/backend/internal/fabric"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/settings"
	"github.com/yospf/yospf/datastore"
	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/server"
)

const seed = `{
"ietf-interfaces:interfaces": {"interface": [
  {"name": "lo", "type": "iana-if-type:softwareLoopback", "ietf-ip:ipv4": {"address": [{"ip": "192.0.2.#", "prefix-length": 32}]}},
  {"name": "e1", "type": "iana-if-type:ethernetCsmacd", "ietf-ip:ipv4": {"address": [{"ip": "10.0.1.#", "prefix-length": 24}]}}]},
"ietf-routing:routing": {"router-id": "192.0.2.#", "control-plane-protocols": {"control-plane-protocol": [
  {"type": "ietf-ospf:ospfv2", "name": "main", "ietf-ospf:ospf": {"spf-control": {"ietf-spf-delay": {"long-delay": 200}},
   "areas": {"area": [{"area-id": "0.0.0.0", "interfaces": {"interface": [{"name": "lo"},
    {"name": "e1", "interface-type": "point-to-point", "hello-interval": 1, "dead-interval": 20, "retransmit-interval": 1}]}}]}}}]}}}`

const (
	faults    = "/ietf-routing:routing/yospf-status:fault"
	brokenMTU = 666
)

var mainInstance = settings.InstanceKey{Type: settings.OSPFv2, Name: "main"}

// trap is a network that panics on the engine's goroutine: at brokenMTU, and at the next packet once it is armed.
type trap struct {
	network.Network
	armed  atomic.Bool
	sweeps atomic.Int32
}

func (n *trap) Configure(link network.LinkConfig) {
	if link.MTU == brokenMTU {
		panic("capsized")
	}
	n.Network.Configure(link)
}

func (n *trap) Send(p network.Packet) error {
	if n.armed.Swap(false) {
		panic("capsized")
	}
	return n.Network.Send(p)
}

func (n *trap) Sweep() {
	n.sweeps.Add(1)
	n.Network.Sweep()
}

type fixture struct {
	*nctest.Client
	router  *Router
	trap    *trap
	address string
	key     string
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expect(t *testing.T, got string, want ...string) {
	t.Helper()
	for _, part := range want {
		if !strings.Contains(got, part) {
			t.Errorf("%q is missing from: %s", part, got)
		}
	}
}

func open(t *testing.T, links *fabric.Fabric, number string) *fixture {
	s, log := compiled.Served(), slog.New(slog.NewTextHandler(t.Output(), nil)).With("router", number)
	memory, err := driver.LoadMemory("", log)
	check(t, err)
	f := &fixture{trap: &trap{Network: links.Node(number)}}
	f.router = Start(s, f.trap, memory, log)
	t.Cleanup(func() { check(t, f.router.Close(false)) })
	file := codec.DecodeFile(s, "seed", strings.ReplaceAll(seed, "#", number), codec.Options{})
	st, err := store.Open(store.Options{Schema: s, Backend: f.router, Seed: file.Root, Logger: log})
	check(t, err)
	t.Cleanup(func() { check(t, st.Close()) })
	listener, err := server.Listen((*datastore.Store)(st), server.Config{KeyDir: t.TempDir(), NETCONF: "127.0.0.1:0", Logger: log})
	check(t, err)
	t.Cleanup(func() { check(t, listener.Close()) })
	f.address, f.key = listener.NETCONFAddr(), listener.ClientKeyFile()
	f.Client = nctest.Dial(t, f.address, f.key)
	return f
}

// pair returns routers 1 and 2, once 1 has a route to 2.
func pair(t *testing.T) (r1, r2 *fixture) {
	t.Parallel()
	links := fabric.New()
	check(t, links.Join(false, fabric.Endpoint{Host: "1", Interface: "e1"}, fabric.Endpoint{Host: "2", Interface: "e1"}))
	r1, r2 = open(t, links, "1"), open(t, links, "2")
	t.Cleanup(links.Unplug)
	r1.awaitRoute("192.0.2.2/32")
	return r1, r2
}

func (f *fixture) awaitRoute(prefix string) {
	f.Await(nctest.OSPF+"/local-rib/route[prefix='"+prefix+"']/next-hops/next-hop/outgoing-interface", "e1")
}

func ipv4Of(name, content string) string {
	return `<interface><name>` + name + `</name><ipv4 xmlns="urn:ietf:params:xml:ns:yang:ietf-ip">` + content + `</ipv4></interface>`
}

func inInterfaces(content string) string {
	return `<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces">` + content + `</interfaces>`
}

func TestAPanicInApplyingACommitIsReportedAndCanBeMended(t *testing.T) {
	r1, r2 := pair(t)
	broken := nctest.EditConfig(inInterfaces(ipv4Of("e1", fmt.Sprint("<mtu>", brokenMTU, "</mtu>")) +
		ipv4Of("lo", "<address><ip>198.51.100.1</ip><prefix-length>32</prefix-length></address>")))
	for range 2 {
		expect(t, r1.Try(broken), "operation-failed", "change-stored", "stored in running, but is not in effect")
	}
	expect(t, r1.Do("<get/>"), ">666<", "the routing engine stopped")
	expect(t, r1.Try(`<clear-database xmlns="urn:ietf:params:xml:ns:yang:ietf-ospf"><routing-protocol-name>main</routing-protocol-name></clear-database>`),
		"the routing engine stopped")
	if sweeps := r1.trap.sweeps.Load(); sweeps != 1 {
		t.Errorf("%d sweeps: the routes must stay while the engine is stopped", sweeps)
	}

	// The engine catches up with the part of the broken commit that it never saw.
	r1.Edit(inInterfaces(ipv4Of("e1", "<mtu>1500</mtu>")))
	r2.awaitRoute("198.51.100.1/32")
	expect(t, r1.State(faults), "has restarted")
}

func TestAPanicOnATimerRestartsOnlyThatEngine(t *testing.T) {
	r1, r2 := pair(t)
	subscriber := nctest.Dial(t, r1.address, r1.key)
	const yangPush = ` xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-push"`
	subscriber.Do(`<establish-subscription xmlns="urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications">
		<datastore` + yangPush + ` xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores">ds:operational</datastore>
		<datastore-xpath-filter` + yangPush + `>` + nctest.OSPF + `/local-rib</datastore-xpath-filter><on-change` + yangPush + `/></establish-subscription>`)
	expect(t, subscriber.Receive(), "192.0.2.2/32")

	r1.trap.armed.Store(true)
	for !strings.Contains(subscriber.Receive(), "<operation>delete</operation>") {
	}
	nctest.Eventually(t, func() error {
		if got := r1.State(faults); !strings.Contains(got, "(1 so far)") {
			return fmt.Errorf("no restart in: %s", got)
		}
		return nil
	})
	r1.awaitRoute("192.0.2.2/32")
	r2.awaitRoute("192.0.2.1/32")
	if sweeps, others := r1.trap.sweeps.Load(), r2.Values(faults); sweeps != 2 || len(others) > 0 {
		t.Errorf("%d sweeps, and the other router has the faults %q", sweeps, others)
	}
}

func TestAPanicInAReadSparesTheEngineAndOneInAnActionRestartsIt(t *testing.T) {
	r1, _ := pair(t)
	capsize := func(*ospf.Instance) { panic("capsized") }
	func() {
		defer func() { expect(t, fmt.Sprint(recover()), "capsized", "failure_test.go") }()
		r1.router.driver.Use(mainInstance, capsize)
	}()
	if got := r1.Values(faults); len(got) > 0 {
		t.Errorf("a read has caused the faults %q", got)
	}

	_, err := r1.router.driver.Act(mainInstance, capsize)
	expect(t, fmt.Sprint(err), "the routing engine stopped")
	r1.awaitRoute("192.0.2.2/32")
	expect(t, r1.State(faults), "has restarted")
}
