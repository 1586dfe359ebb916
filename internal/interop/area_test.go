//go:build interop

package interop

import (
	"fmt"
	"testing"

	"github.com/yospf/yospf/internal/nctest"
)

// peer --area 0-- yospf --area 1-- other
func TestBorderRouter(t *testing.T) {
	withEachPeer(t, func(t *testing.T, version int, peer router, other func(int) router) {
		y, inner := newYospf(t, 2, version), other(3)
		outside, inside := peer.base(), inner.base()
		inside.loopbackArea, inside.external = 1, true
		cable(1, 0, peer, y)
		cable(2, 1, y, inner)
		start(peer, inner, y)
		outside.awaitPing(inside)
		outside.awaitRoute(inside.externalPrefix(), 1)
		y.Await(tags(inside.externalPrefix()), "73")

		events := y.Values(neighbor(outside) + "/statistics/nbr-event-count")
		component, summary := y.pick("10.0.2.0/24", "2001:db8:2::/64"), y.pick("10.0.2.0/23", "2001:db8:2::/48")
		outside.awaitRoute(component, 1)
		y.Edit(nctest.InOSPF(version, `<areas><area><area-id>0.0.0.1</area-id><ranges><range><prefix>`+summary+`</prefix><advertise>true</advertise>
			<admin-tags `+ietf+`ospf-admin-tags"><admin-tag>200</admin-tag><admin-tag>100</admin-tag></admin-tags></range></ranges></area></areas>`))
		outside.awaitRoute(summary, 1)
		outside.awaitNoRoute(component)
		y.await(func() (string, error) { return y.kernelRoute(summary) }, "blackhole") // RFC 2328 11.1
		y.Await(neighbor(outside)+"/statistics/nbr-event-count", events[0])
	})
}

// inner yospf --NSSA 1-- peer --area 0-- yospf --NSSA 2-- other
func TestNSSA(t *testing.T) {
	withEachPeer(t, func(t *testing.T, version int, peer router, other func(int) router) {
		inner, y, far := newYospf(t, 2, version), newYospf(t, 3, version), other(4)
		inner.loopbackArea, inner.nssa[1], inner.external = 1, true, true
		peer.base().nssa[1], y.nssa[2] = true, true
		far.base().loopbackArea, far.base().nssa[2], far.base().external = 2, true, true
		cable(1, 1, inner, peer)
		cable(2, 0, peer, y)
		cable(3, 2, y, far)
		start(peer, far, inner, y)

		y.Await(route(far.base().externalPrefix())+"/route-type", "nssa-2")
		peer.base().awaitRoute(far.base().externalPrefix(), 2)             // translated by us
		y.Await(route(inner.externalPrefix())+"/route-type", "external-2") // translated by the peer
		// In OSPFv3, FRR 8.4 swaps the bytes of a tag that it translates.
		if _, isFRR := peer.(*frr); !isFRR || version == 2 {
			y.Await(route(inner.externalPrefix())+"/route-tag", "72")
		}
		far.base().awaitRoute(y.pick("0.0.0.0/0", "::/0"), 3)
		inner.awaitPing(far.base())
	})
}

// first yospf --area 0-- yospf --area 1-- middle yospf --area 1-- peer, whose loopback is in area 2
func TestVirtualLink(t *testing.T) {
	t.Parallel()
	for name, versions := range map[string][]int{"FRR": {2}, "BIRD": {2, 3}} { // FRR has none in OSPFv3
		for _, version := range versions {
			t.Run(fmt.Sprint(name, "/v", version), func(t *testing.T) {
				t.Parallel()
				first, y, middle, peer := newYospf(t, 1, version), newYospf(t, 2, version), newYospf(t, 3, version), peers[name](t, 4, version)
				middle.loopbackArea, peer.base().loopbackArea = 1, 2
				y.virtualPeer, peer.base().virtualPeer = peer.base(), y.node
				cable(1, 0, first, y)
				lan(2, 1, y, middle) // in OSPFv2, BIRD 2.0 finds the far end's address only on a LAN
				cable(3, 1, middle, peer)
				start(peer, middle, y, first)
				y.Await(nctest.OSPF+"/areas/area/virtual-links/virtual-link/neighbors/neighbor/state", "full")
				peer.awaitFull(y.node)
				first.awaitPing(peer.base())
			})
		}
	}
}
