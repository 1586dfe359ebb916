package backend_test

import (
	"flag"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/yospf/yospf/backend"
	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/internal/testenv"
	"github.com/yospf/yospf/server"
)

func TestMain(m *testing.M) {
	// The tests mostly wait for protocol timers, so more run at once than there are cores.
	_ = flag.Set("test.parallel", "8")
	goleak.VerifyTestMain(m, goleak.IgnoreCurrent())
}

// dualStack is router N, with an OSPFv2 and an OSPFv3 instance side by side.
// Each redistributes a static route, and OSPFv2 has segment routing.
const dualStack = `{
"ietf-interfaces:interfaces": {"interface": [
  {"name": "lo", "type": "iana-if-type:softwareLoopback",
   "ietf-ip:ipv4": {"address": [{"ip": "192.0.2.#", "prefix-length": 32}]}, "ietf-ip:ipv6": {"address": [{"ip": "2001:db8::#", "prefix-length": 128}]}},
  {"name": "e1", "type": "iana-if-type:ethernetCsmacd", "ietf-ip:ipv4": {"address": [{"ip": "10.0.1.#", "prefix-length": 24}]}},
  {"name": "e2", "type": "iana-if-type:ethernetCsmacd", "ietf-ip:ipv4": {"address": [{"ip": "10.0.2.#", "prefix-length": 24}]}}]},
"ietf-key-chain:key-chains": {"key-chain": [{"name": "links", "key": [
  {"key-id": "1", "crypto-algorithm": "hmac-sha-256", "key-string": {"keystring": "now"}},
  {"key-id": "2", "crypto-algorithm": "hmac-sha-256", "key-string": {"keystring": "later"},
   "lifetime": {"send-lifetime": {"start-date-time": "2999-01-01T00:00:00Z"}}}]}]},
"ietf-routing:routing": {"router-id": "192.0.2.#",
 "ietf-segment-routing:segment-routing": {"ietf-segment-routing-mpls:sr-mpls": {
  "srgb": {"srgb": [{"lower-bound": 1#000, "upper-bound": 1#999}]}, "srlb": {"srlb": [{"lower-bound": 15000, "upper-bound": 15999}]},
  "bindings": {"connected-prefix-sid-map": {"connected-prefix-sid": [{"prefix": "192.0.2.#/32", "start-sid": #,
   "algorithm": "ietf-segment-routing-common:prefix-sid-algorithm-shortest-path", "last-hop-behavior": "explicit-null"}]}}}},
 "control-plane-protocols": {"control-plane-protocol": [
  {"type": "static", "name": "own", "static-routes": {
   "ietf-ipv4-unicast-routing:ipv4": {"route": [{"destination-prefix": "172.16.#.0/24", "next-hop": {"special-next-hop": "blackhole"}}]},
   "ietf-ipv6-unicast-routing:ipv6": {"route": [{"destination-prefix": "2001:db8:e:#::/64", "next-hop": {"special-next-hop": "blackhole"}}]}}},
  {"type": "ietf-ospf:ospfv2", "name": "main", "ietf-ospf:ospf": {COMMON, "ietf-ospf-sr-mpls:segment-routing": {"enabled": true},
   "areas": {"area": [{"area-id": "0.0.0.0", "ietf-ospf-sr-mpls:segment-routing": {},
    "interfaces": {"interface": [{"name": "lo"}, {"name": "e1", LINK}, {"name": "e2", LINK}]}}]}}},
  {"type": "ietf-ospf:ospfv3", "name": "main", "ietf-ospf:ospf": {COMMON, "areas": {"area": [{"area-id": "0.0.0.0",
   "interfaces": {"interface": [{"name": "lo"}, {"name": "e1", LINK, "authentication": {"ospfv3-key-chain": "links"}}]}}]}}}]}}}`

const (
	ietf      = `xmlns="urn:ietf:params:xml:ns:yang:ietf-`
	neighbors = nctest.OSPF + "/areas/area/interfaces/interface/neighbors/neighbor"
)

type router struct {
	*backend.Router
	*nctest.Client
	server  *server.Server
	options backend.Options
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, options backend.Options) *router {
	opened, err := backend.Open(options)
	check(t, err)
	t.Cleanup(func() { check(t, opened.Close()) })
	listener, err := server.Listen(opened.Store(), server.Config{KeyDir: options.StateDir, NETCONF: "127.0.0.1:0", Logger: options.Logger})
	check(t, err)
	t.Cleanup(func() { check(t, listener.Close()) })
	return &router{opened, nctest.Dial(t, listener.NETCONFAddr(), listener.ClientKeyFile()), listener, options}
}

// pair returns routers 1 and 2, converged over two cables.
func pair(t *testing.T) (r1, r2 *router) {
	t.Parallel()
	simulation := backend.NewSimulation()
	for _, name := range []string{"e1", "e2"} {
		check(t, simulation.Cable(backend.Endpoint{Host: "1", Interface: name}, backend.Endpoint{Host: "2", Interface: name}))
	}
	start := func(number string) *router {
		config := strings.NewReplacer("#", number,
			"LINK", `"interface-type": "point-to-point", "hello-interval": 1, "dead-interval": 20, "retransmit-interval": 1`,
			"COMMON", `"graceful-restart": {"enabled": true}, "spf-control": {"ietf-spf-delay": {"long-delay": 200}},
				"yospf-ospf:redistribution": {"source": [{"protocol": "static", "admin-tag": [7]}]}`).Replace(dualStack)
		log := slog.New(slog.NewTextHandler(t.Output(), nil)).With("router", number)
		return open(t, backend.Options{StateDir: t.TempDir(), Config: []byte(config), Host: simulation.Host(number), Logger: log})
	}
	r1, r2 = start("1"), start("2")
	t.Cleanup(simulation.Unplug)
	r1.awaitRoutesOf("2")
	r2.awaitRoutesOf("1")
	return r1, r2
}

func (r *router) awaitRoutesOf(number string) {
	r.Await(route("172.16."+number+".0/24")+"/next-hop/next-hop-list/next-hop/outgoing-interface", "e1", "e2")
	r.Await(route("2001:db8:e:"+number+"::/64")+"/ietf-ospf:tag", "7")
}

func route(prefix string) string {
	family := map[bool]string{false: "ipv4", true: "ipv6"}[strings.Contains(prefix, ":")]
	return fmt.Sprintf("/ietf-routing:routing/ribs/rib[name='%s']/routes/route[ietf-%[1]s-unicast-routing:destination-prefix='%s']", family, prefix)
}

func protocol(kind, name, attributes, content string) string {
	return fmt.Sprintf(`<routing `+ietf+`routing"><control-plane-protocols><control-plane-protocol %s>
		<type xmlns:o="urn:ietf:params:xml:ns:yang:ietf-ospf">%s</type><name>%s</name>%s</control-plane-protocol></control-plane-protocols></routing>`,
		attributes, kind, name, content)
}

func contains(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("no %s in %s", want, text)
		}
	}
}

func TestTheRIBChoosesByPreference(t *testing.T) {
	r1, _ := pair(t)
	lookUp := func(rib, input string) string {
		return r1.Do(`<action xmlns="urn:ietf:params:xml:ns:yang:1"><routing ` + ietf + `routing"><ribs><rib><name>` + rib +
			`</name><active-route>` + input + `</active-route></rib></ribs></routing></action>`)
	}
	address := func(a string) string {
		return `<destination-address ` + ietf + `ipv4-unicast-routing">` + a + `</destination-address>`
	}
	contains(t, lookUp("ipv4", address("172.16.2.9")), "ospfv2<", ">172.16.2.0/24<", ">10.0.1.2<", ">10.0.2.2<")
	contains(t, lookUp("ipv4", address("203.0.113.1")), "<ok/>")

	r1.Edit(protocol("static", "own", "", `<static-routes><ipv4 `+ietf+`ipv4-unicast-routing"><route><destination-prefix>172.16.2.0/24</destination-prefix>
		<next-hop><next-hop-address>10.0.2.9</next-hop-address></next-hop></route></ipv4></static-routes>`))
	r1.Await(route("172.16.2.0/24")+"/route-preference", "1", "110")
	contains(t, lookUp("ipv4", address("172.16.2.9")), "static<", ">e2<")
	r1.Edit(`<interfaces ` + ietf + `interfaces"><interface><name>e2</name><enabled>false</enabled></interface></interfaces>`)
	r1.Await(route("172.16.2.0/24")+"[active]/route-preference", "110")

	r1.Await(route("192.0.2.2/32")+"/ietf-mpls:mpls-local-label", "11002")
	r1.Await("/ietf-routing:routing/ribs/rib[name='mpls']/routes/route/ietf-mpls:route-context", "192.0.2.1/32", "192.0.2.2/32", "adjacency of 192.0.2.1")
	contains(t, lookUp("mpls", `<mpls-local-label `+ietf+`mpls">11002</mpls-local-label>`), "ipv4-explicit-null-label", ">e1<")
}

func TestInterfacesAndKeysShowTheirRealState(t *testing.T) {
	r1, r2 := pair(t)
	const list = "/ietf-interfaces:interfaces/interface"
	r2.Edit(`<interfaces ` + ietf + `interfaces"><interface><name>e2</name><enabled>false</enabled></interface></interfaces>`)
	r1.Edit(`<interfaces ` + ietf + `interfaces"><interface><name>e3</name><type xmlns:t="urn:ietf:params:xml:ns:yang:iana-if-type">t:other</type>
		<ipv4 ` + ietf + `ip"><address><ip>10.0.3.1</ip><prefix-length>24</prefix-length></address></ipv4></interface></interfaces>`)
	// RFC 8342 5.3.2: what is not applied is not in <operational>.
	r1.Await(list+"[ietf-ip:ipv4 or enabled]/name", "e1", "e2", "lo")
	r1.Edit(`<interfaces ` + ietf + `interfaces"><interface><name>e2</name><ipv6 ` + ietf + `ip"><enabled>false</enabled>
		<address><ip>2001:db8:2::1</ip><prefix-length>64</prefix-length></address></ipv6></interface></interfaces>`)
	r1.Await(list + "[name='e2']/ietf-ip:ipv6/address[prefix-length=64][not(origin)]/ip")
	r1.Await(list+"/oper-status", "up", "down", "not-present", "up")
	r1.Await(list+"[yospf-status:fault]/name", "e3")
	r1.Await(list+"[statistics/in-octets > 0 and statistics/out-octets > 0]/name", "e1", "e2")
	r1.Await(list+"[name='e1']/ietf-ip:ipv6/address[origin='link-layer']/ip", "fe80::1:1")
	r1.Await("/ietf-key-chain:key-chains/key-chain[last-modified-timestamp]/key/send-lifetime-active", "true", "false")
}

func TestYanglintAcceptsTheState(t *testing.T) {
	yanglint, modules := testenv.Tool(t, "yanglint"), testenv.Shared(t, "yang")
	r1, _ := pair(t)
	reply := r1.State("/ietf-interfaces:interfaces | /ietf-key-chain:key-chains | /ietf-routing:routing")
	_, state, _ := strings.Cut(reply[strings.Index(reply, "<data"):strings.LastIndex(reply, "</data>")], ">")
	file := filepath.Join(t.TempDir(), "state.xml")
	check(t, os.WriteFile(file, []byte(state), 0o600))
	arguments := []string{"-p", modules, "-t", "get"}
	for _, pattern := range []string{"iana-if*", "ietf-ip*[gp]@*", "ietf-key*", "ietf-mpls*", "ietf-routing*", "ietf-ospf*", "ietf-segment*"} {
		files, _ := filepath.Glob(filepath.Join(modules, pattern))
		arguments = append(arguments, files...)
	}
	own, _ := filepath.Glob(testenv.Repo(t, "yang/modules/yospf-[os][st][pa]*.yang"))
	if output, err := exec.Command(yanglint, append(append(arguments, own...), file)...).CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}

func TestClearActsOnEveryInstanceOfAName(t *testing.T) {
	r1, _ := pair(t)
	clear := func(what, name, more string) string {
		return r1.Try(fmt.Sprintf(`<clear-%s `+ietf+`ospf"><routing-protocol-name>%s</routing-protocol-name>%s</clear-%[1]s>`, what, name, more))
	}
	for _, name := range []string{"own", "absent"} {
		contains(t, clear("database", name, ""), ">data-missing<", ">routing-protocol-instance-not-found<")
	}
	contains(t, clear("neighbor", "main", "<interface>e9</interface>"), ">data-missing<", ">ospf-interface-not-found<")

	listener := nctest.Dial(t, r1.server.NETCONFAddr(), r1.server.ClientKeyFile())
	listener.Do(`<create-subscription xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0">
		<filter type="xpath" select="/ietf-ospf:nbr-state-change[state='down']"/></create-subscription>`)
	contains(t, clear("neighbor", "main", "<interface>e1</interface>"), "<ok/>")
	contains(t, listener.Receive(), ">10.0.1.2<", ">e1<", ">192.0.2.2<")
	contains(t, listener.Receive(), ">ipv6<", ">e1<")
	r1.Await(neighbors+"/state", "full", "full", "full")
	contains(t, clear("database", "main", ""), "<ok/>")
	contains(t, listener.Receive(), ">e1<")
	contains(t, listener.Receive(), ">e2<")
	r1.awaitRoutesOf("2")
}

func TestALearnedRouteIsPushed(t *testing.T) {
	r1, r2 := pair(t)
	r1.Do(`<establish-subscription ` + ietf + `subscribed-notifications" xmlns:p="urn:ietf:params:xml:ns:yang:ietf-yang-push">
		<p:datastore xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores">ds:operational</p:datastore>
		<p:datastore-xpath-filter>` + nctest.OSPF + `/local-rib</p:datastore-xpath-filter><p:on-change/></establish-subscription>`)
	contains(t, r1.Receive(), "<push-update", "172.16.2.0/24")
	r2.Edit(protocol("static", "own", "", `<static-routes><ipv4 `+ietf+`ipv4-unicast-routing"><route><destination-prefix>172.17.0.0/16</destination-prefix>
		<next-hop><special-next-hop>prohibit</special-next-hop></next-hop></route></ipv4></static-routes>`))
	for !strings.Contains(r1.Receive(), "172.17.0.0/16") {
		t.Log("another change came first")
	}
}

func TestRemovingAnInstanceLeavesTheOther(t *testing.T) {
	r1, r2 := pair(t)
	r2.Edit(protocol("o:ospfv2", "main", `nc:operation="delete"`, ""))
	r2.Await(route("172.16.1.0/24") + "/route-preference")
	r2.Await("/ietf-routing:routing/ribs/rib[name='mpls']/routes/route/source-protocol")
	r1.Await(route("172.16.2.0/24") + "/route-preference")
	r1.Await(route("2001:db8::2/128")+"/route-preference", "110")
	if s := r2.Summaries(); len(s) != 1 || s[0].Version != 3 || s[0].Neighbors["full"] != 1 {
		t.Errorf("summaries: %+v", s)
	}
}

func TestNeighborsKeepTheirRoutesOnlyThroughAGracefulRestart(t *testing.T) {
	r1, r2 := pair(t)
	check(t, r2.server.Close())
	check(t, r2.CloseForRestart())
	r1.Await(neighbors+"/yospf-ospf-status:restart-helped", "true", "true", "true")
	r1.awaitRoutesOf("2")
	r2 = open(t, r2.options)
	r2.awaitRoutesOf("1")
	r1.Await(neighbors + "[yospf-ospf-status:restart-helped='true']/state")

	check(t, r2.server.Close())
	check(t, r2.Router.Close())
	r1.Await("/ietf-routing:routing/ribs/rib/routes/route[ietf-ospf:tag]/route-preference")
}

func TestAFaultyConfigurationOrABusyStoreOpensNothing(t *testing.T) {
	options := backend.Options{StateDir: filepath.Join(t.TempDir(), "state"), ConfigName: "r1.json", Host: backend.NewSimulation().Host("1")}
	for config, want := range map[string]string{"{\"ietf-routing:routing\": {\n\"router-id\": \"one\"}}": "r1.json:2:", "": "empty"} {
		options.Config = []byte(config)
		_, err := backend.Open(options)
		contains(t, fmt.Sprint(err), want)
	}
	if _, err := os.Stat(options.StateDir); err == nil {
		t.Error("the state directory was made")
	}
	options.Config = nil
	open(t, options)
	options.Host = backend.NewSimulation().Host("2")
	_, err := backend.Open(options)
	contains(t, fmt.Sprint(err), "store.db", "in use")
}
