package backend_test

import (
	"flag"
	"fmt"
	"log/slog"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/yospf/yospf/backend"
	"github.com/yospf/yospf/internal/nctest"
)

var manyLSAs = flag.Int("lsas", 5000, "the size of the larger database in TestOnePushedLSACostsTheSameInAnyDatabase")

// redistributing returns a router that originates an LSA and holds a static route for each of n prefixes.
func redistributing(t *testing.T, n int) *router {
	routes := make([]string, n)
	for i := range routes {
		routes[i] = fmt.Sprintf(`{"destination-prefix": "10.%d.%d.%d/32", "next-hop": {"special-next-hop": "blackhole"}}`, i>>16, byte(i>>8), byte(i))
	}
	config := `{"ietf-interfaces:interfaces": {"interface": [{"name": "lo", "type": "iana-if-type:softwareLoopback",
		"ietf-ip:ipv4": {"address": [{"ip": "192.0.2.1", "prefix-length": 32}]}}]},
		"ietf-routing:routing": {"router-id": "192.0.2.1", "control-plane-protocols": {"control-plane-protocol": [
		{"type": "static", "name": "own", "static-routes": {"ietf-ipv4-unicast-routing:ipv4": {"route": [` + strings.Join(routes, ",") + `]}}},
		{"type": "ietf-ospf:ospfv2", "name": "main", "ietf-ospf:ospf": {"yospf-ospf:redistribution": {"source": [{"protocol": "static"}]},
		"areas": {"area": [{"area-id": "0.0.0.0", "interfaces": {"interface": [{"name": "lo"}]}}]}}}]}}}`
	r := open(t, backend.Options{StateDir: t.TempDir(), Config: []byte(config), Host: backend.NewSimulation().Host("1"), Logger: slog.New(slog.DiscardHandler)})
	r.Await(nctest.OSPF+"/statistics/as-scope-lsa-count", strconv.Itoa(n))
	return r
}

// The allocations are those of the whole process, from the request to the last
// update, so this test is not parallel.
func TestOnePushedLSACostsTheSameInAnyDatabase(t *testing.T) {
	allocations := func(n int) uint64 {
		r := redistributing(t, n)
		subscribe := func(xpath string) *nctest.Client {
			c := nctest.Dial(t, r.server.NETCONFAddr(), r.server.ClientKeyFile())
			c.Do(`<establish-subscription ` + ietf + `subscribed-notifications" xmlns:p="urn:ietf:params:xml:ns:yang:ietf-yang-push">
				<p:datastore xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores">ds:operational</p:datastore>
				<p:datastore-xpath-filter>` + xpath + `</p:datastore-xpath-filter>
				<p:on-change><p:sync-on-start>false</p:sync-on-start></p:on-change></establish-subscription>`)
			return c
		}
		await := func(c *nctest.Client, text string) {
			for !strings.Contains(c.Receive(), text) {
				t.Log("another change came first")
			}
		}
		all := subscribe(nctest.OSPF)
		few := subscribe(nctest.OSPF + "/database/as-scope-lsa-type/as-scope-lsas/as-scope-lsa[ospfv2/body/external/network-mask = '255.255.255.0']")
		var counts []uint64
		for i := range 5 {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			r.Edit(nctest.InOSPF(2, fmt.Sprintf(`<graceful-restart><restart-interval>%d</restart-interval></graceful-restart>`, i+1)))
			await(all, "restart-interval")
			id := fmt.Sprintf("172.16.%d.0", i)
			r.Edit(protocol("static", "own", "", `<static-routes><ipv4 `+ietf+`ipv4-unicast-routing"><route><destination-prefix>`+id+`/24</destination-prefix>
				<next-hop><special-next-hop>blackhole</special-next-hop></next-hop></route></ipv4></static-routes>`))
			await(all, id)
			await(few, id)
			runtime.ReadMemStats(&after)
			counts = append(counts, after.Mallocs-before.Mallocs)
		}
		t.Logf("allocations among %d LSAs: %d", n, counts)
		slices.Sort(counts)
		return counts[len(counts)/2]
	}
	if small, large := allocations(100), allocations(*manyLSAs); large > 2*small {
		t.Errorf("%d allocations among 100 LSAs, %d among %d", small, large, *manyLSAs)
	}
}
