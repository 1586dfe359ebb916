//go:build interop

package interop

import (
	"fmt"
	"testing"

	"github.com/yospf/yospf/internal/nctest"
)

func TestLAN(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		priorities [3]int // of yospf, FRR and BIRD
		state      string
	}{
		"as DR":     {[3]int{1, 0, 0}, "dr"},
		"under FRR": {[3]int{0, 1, 0}, "dr-other"},
		"as backup": {[3]int{1, 0, 9}, "bdr"},
	} {
		t.Run(name, func(t *testing.T) {
			inBothVersions(t, func(t *testing.T, version int) {
				y, f, b := newYospf(t, 1, version), newFRR(t, 2, version), newBIRD(t, 3, version)
				for i, p := range lan(1, 0, y, f, b) {
					p.priority = c.priorities[i]
				}
				start(b, f, y)
				y.Await(ospfInterfaces+"[name='e1']/state", c.state)
				awaitAdjacent(y, f)
				if c.state == "dr-other" {
					y.Await(neighbor(b.node)+"/state", "2-way")
				} else {
					awaitAdjacent(y, b)
				}
				y.awaitPing(f.node)
				y.awaitPing(b.node)
				f.awaitPing(b.node)
			})
		})
	}
}

func TestAuthentication(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		peer      string
		version   int
		algorithm string
	}{{"FRR", 2, "md5"}, {"BIRD", 2, "md5"}, {"BIRD", 2, "hmac-sha-256"}, {"BIRD", 3, "hmac-sha-256"}} {
		t.Run(fmt.Sprint(c.peer, "/v", c.version, "/", c.algorithm), func(t *testing.T) {
			t.Parallel()
			y, peer, stranger := newYospf(t, 1, c.version), peers[c.peer](t, 2, c.version), newBIRD(t, 3, c.version)
			for _, p := range append(cable(1, 0, y, peer), cable(2, 0, y, stranger)...) {
				p.algorithm, p.key = c.algorithm, "shared-secret"
			}
			stranger.ports[0].key = "another-secret"
			start(stranger, peer, y)
			awaitAdjacent(y, peer)
			y.awaitPing(peer.base())
			y.await(y.read("yospf.log"), "auth-failure")
			y.Await(neighbor(stranger.node) + "/state")

			// The peer still holds our last sequence number, and must not take us for a replay.
			y.kill()
			y.start()
			awaitAdjacent(y, peer)
		})
	}
}

func TestIPv4OverOSPFv3(t *testing.T) {
	t.Parallel()
	y, b := newYospf(t, 1, 3), newBIRD(t, 2, 3)
	y.ipv4Family, b.ipv4Family, y.external, b.external = true, true, true, true
	cable(1, 0, y, b)
	start(b, y)
	awaitAdjacent(y, b)
	y.awaitPing(b.node)
	y.awaitRoute(b.externalPrefix(), 1)
	b.awaitRoute(y.externalPrefix(), 1)
}

func TestLinkAndAddressChangesAreFollowed(t *testing.T) {
	inBothVersions(t, func(t *testing.T, version int) {
		y, b := newYospf(t, 1, version), newBIRD(t, 2, version)
		cable(1, 0, y, b)
		cable(2, 0, y, b)
		start(b, y)
		y.awaitRoute(b.loopbackPrefix(), 1)
		y.awaitRoute(b.loopbackPrefix(), 2)

		b.ip("link set e1 down")
		y.Await("/ietf-interfaces:interfaces/interface[name='e1']/oper-status", "down")
		y.Await(route(b.loopbackPrefix())+"/next-hops/next-hop/outgoing-interface", "e2")
		b.ip("link set e1 up")
		y.awaitRoute(b.loopbackPrefix(), 1)

		added := y.pick("198.51.100.1/32", "2001:db8:a::1/128")
		y.ip("address add %s dev lo", added)
		b.awaitRoute(added, 1)
		y.ip("address delete %s dev lo", added)
		b.awaitNoRoute(added)

		y.Edit(`<interfaces ` + ietf + `interfaces"><interface><name>e2</name><enabled>false</enabled></interface></interfaces>`)
		b.await(func() (string, error) { return b.ip("link show e2"), nil }, "NO-CARRIER")
	})
}

func TestManagementWorksWithoutCapabilitiesOrInterfaces(t *testing.T) {
	t.Parallel()
	y, b := newYospf(t, 1, 2), newBIRD(t, 2, 2)
	cable(1, 0, y, b)
	y.addAddresses()
	y.ports = append(y.ports, &port{link: 9})
	y.silent, y.external, y.wrapper = true, true, []string{"setpriv", "--bounding-set=-net_raw,-net_admin"}
	y.start()
	for xpath, want := range map[string]string{
		ospfInterfaces + "[name='e1']":                     "CAP_NET_RAW",
		"/ietf-routing:routing/yospf-status:fault":         "CAP_NET_ADMIN",
		"/ietf-interfaces:interfaces/interface[name='e9']": "not-present",
	} {
		y.await(func() (string, error) { return y.State(xpath), nil }, want)
	}
	y.Await(nctest.OSPF+"/areas/area/interfaces/interface[name!='lo']/state", "down", "down")
}
