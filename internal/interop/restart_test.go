//go:build interop

package interop

import (
	"syscall"
	"testing"
)

// noBackOff lets no passing state of the database go unseen.
const noBackOff = "<spf-control><ietf-spf-delay><short-delay>50</short-delay><long-delay>50</long-delay></ietf-spf-delay></spf-control>"

func TestRestarts(t *testing.T) {
	withEachPeer(t, func(t *testing.T, version int, peer router, _ func(int) router) {
		y, p := newYospf(t, 2, version), peer.base()
		y.external, p.external = true, true
		cable(1, 0, y, peer)
		start(peer, y)
		y.awaitRoute(p.externalPrefix(), 1)
		p.awaitRoute(y.externalPrefix(), 1)

		// While we are dead, the peer restarts without its external route.
		y.kill()
		y.awaitRoute(p.externalPrefix(), 1)
		peer.kill()
		p.external = false
		start(peer, y)
		y.awaitNoRoute(p.externalPrefix())
		awaitAdjacent(y, peer)
		y.awaitPing(p)

		peer.kill()
		p.external = true
		peer.start()
		awaitAdjacent(y, peer)
		y.awaitRoute(p.externalPrefix(), 1)
		p.awaitRoute(y.externalPrefix(), 1)

		y.stop(syscall.SIGTERM)
		if left := y.ip("route show table all proto 89"); left != "" {
			t.Errorf("routes left after a stop:\n%s", left)
		}
		p.awaitNoRoute(y.externalPrefix())
	})
}

// peer -- yospf -- far yospf: no kernel loses a route while the middle restarts.
func TestOurGracefulRestart(t *testing.T) {
	withEachPeer(t, func(t *testing.T, version int, peer router, _ func(int) router) {
		y, far, p := newYospf(t, 2, version), newYospf(t, 3, version), peer.base()
		y.graceful, y.external, p.graceful = true, true, true
		y.extra, far.extra = noBackOff, noBackOff
		cable(1, 0, peer, y)
		cable(2, 0, y, far)
		start(peer, far, y)
		p.awaitPing(far.node)
		p.awaitRoute(y.externalPrefix(), 1)
		far.awaitRoute(y.externalPrefix(), 2)
		y.awaitQuiet()
		watched := []func() []string{p.watchRoutes(), y.watchRoutes(), far.watchRoutes()}

		y.stop(syscall.SIGUSR1)
		p.awaitPing(far.node)
		// BIRD 2.0 finds no next hop through a neighbor that is not Full, even one that it
		// helps. A calculation may fall into the new exchange, so only the outage is judged.
		if _, isBIRD := peer.(*bird); isBIRD {
			lost := watched[0]()
			watched[0] = func() []string { return lost }
		}
		y.start()
		y.await(y.read("yospf.log"), "outcome=completed")
		awaitAdjacent(y, peer)
		y.awaitQuiet()
		p.awaitPing(far.node)
		for i, deletions := range watched {
			if lost := deletions(); lost != nil {
				t.Errorf("router %d lost routes: %q", i+1, lost)
			}
		}
	})
}

func TestHelpingAPeerRestart(t *testing.T) {
	withEachPeer(t, func(t *testing.T, version int, peer router, _ func(int) router) {
		y, p := newYospf(t, 2, version), peer.base()
		p.graceful, y.extra = true, noBackOff
		cable(1, 0, peer, y)
		start(peer, y)
		y.awaitPing(p)
		y.awaitQuiet()
		deletions := y.watchRoutes()

		var err error
		switch peer := peer.(type) {
		case *frr:
			_, err = peer.vtysh("graceful-restart prepare " + peer.pick("ip ospf", "ipv6 ospf"))
		case *bird:
			_, err = peer.birdc("graceful restart")
			peer.flags = []string{"-R"}
		}
		check(t, err)
		y.await(y.read("yospf.log"), "helping a neighbor restart")
		peer.kill()
		y.Await(neighbor(p)+"/state", "down")
		y.awaitQuiet()
		// BIRD 2.0 flushes its own router-LSA when its restart ends, so only the outage is judged.
		if lost := deletions(); lost != nil {
			t.Errorf("lost routes: %q", lost)
		}
		peer.start()
		y.await(y.read("yospf.log"), "outcome=completed")
		awaitAdjacent(y, peer)
		y.awaitPing(p)
	})
}

// awaitQuiet waits until every LSA that we flooded is acknowledged.
func (y *yospf) awaitQuiet() {
	y.t.Helper()
	y.Await(ospfInterfaces + "/neighbors/neighbor/statistics[nbr-retrans-qlen>0]/nbr-retrans-qlen")
}
