package ospf_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/simulated"
)

// virtualChain builds backbone - near - area 1 - area 1 - far - area 2, with a virtual
// link between near and far.
func (s *scenario) virtualChain(edit func(*config.VirtualLink)) (inside, near, far *simulated.Router) {
	a, b := s.pair()
	inside, near = a.Router, b.Router
	far = s.extend(1, s.extend(1, near).Router).Router
	s.extend(2, far)
	for _, ends := range [][2]*simulated.Router{{near, far}, {far, near}} {
		link := config.NewVirtualLink(1, ends[1].ID())
		edit(&link)
		ends[0].SetVirtualLink(link)
	}
	s.converge()
	return inside, near, far
}

func virtualStatus(r, peer *simulated.Router) ospf.InterfaceStatus {
	status, _ := r.InterfaceStatus(ospf.InterfaceRef{TransitArea: 1, Peer: peer.ID()})
	return status
}

func TestRFC2328_15_VirtualLink(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		inside, near, far := s.virtualChain(func(*config.VirtualLink) {})
		endsVirtualLink := func() bool {
			return bodies[*packet.RouterLSA](far.Database(1), s.routerKey(near).Type, near)[0].Flags&packet.RouterV != 0
		}
		expect(s, "state", virtualStatus(near, far).Neighbors[0].State, ospf.Full)
		link := s.links(inside, far)[0]
		expect(s, "link", fmt.Sprint(link.Type, link.Metric), fmt.Sprint(packet.LinkVirtual, 20))
		expect(s, "V-bit", endsVirtualLink(), true)

		s.undisturbed(func() { setCost(far.Ports[0], 35) })
		expect(s, "the cost follows the path", s.links(inside, far)[0].Metric, 45)

		external := s.external(stranger, 0, 1)
		s.tap(func(c capture) bool {
			expect(s, "an external crosses the virtual link", c.Link == 0 && c.carried(external.Key) != nil, false)
			return true
		})
		s.seed(inside.Ports[0], near.Ports[0], external)
		s.converge()

		far.Ports[0].Link.SetUp(false)
		s.pass(10 * time.Second)
		expect(s, "reason", virtualStatus(near, far).DownReason, "the transit area has no path to the peer")
		far.Ports[0].Link.SetUp(true)
		s.converge()
		expect(s, "state with the path back", virtualStatus(near, far).Neighbors[0].State, ospf.Full)

		near.RemoveVirtualLink(1, far.ID())
		s.converge()
		expect(s, "V-bit once removed", endsVirtualLink(), false)
	})
}

func TestVirtualLinkWithAuthenticationAndTTLSecurity(t *testing.T) {
	for hops, want := range map[uint8]int{1: 0, 2: 1} {
		inBothVersions(t, func(s *scenario) {
			_, near, far := s.virtualChain(func(c *config.VirtualLink) {
				c.TTLHops = hops
				c.Authentication = config.Authentication{Type: packet.AuthTrailer, Keys: []config.Key{{ID: 1, Algorithm: packet.HMACSHA256, Secret: []byte("secret")}}}
				if s.v2() {
					c.Authentication.Type = packet.AuthExtended
				}
			})
			expect(s, "neighbors", len(virtualStatus(near, far).Neighbors), want)
		})
	}
}

func TestRFC3623_2_BorderRouterRestartsWithItsSummariesAndRoutes(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		inside, near, far := s.virtualChain(func(*config.VirtualLink) {})
		enableRestart(far)
		s.converge()
		logged, routes := inside.Status().LSALog, far.Routes().Len()

		far.StopGracefully()
		s.pass(5 * time.Second)
		far.Start()
		installed := 0
		far.OnOutput = func(out ospf.Output) {
			expect(s, "routes while restarting", far.Restarting() && len(out.Routes) > 0, false)
			installed += len(out.Routes)
		}
		s.converge()
		expect(s, "outcome", lastRestartOutcome(far), ospf.RestartCompleted)
		expectAll(s, "helper", helperOutcomes(near), ospf.RestartInProgress, ospf.RestartCompleted)
		expect(s, "route changes", installed, routes)
		s.expectOnlyRefreshes(inside, logged)
	})
}
