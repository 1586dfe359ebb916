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

func enableRestart(r *simulated.Router) {
	r.Edit(func(c *config.Instance) { c.GracefulRestart.Enabled = true })
}

func helperOutcomes(r *simulated.Router) (all []ospf.RestartOutcome) {
	for _, e := range events[ospf.HelperEvent](r) {
		all = append(all, e.Outcome)
	}
	return all
}

func lastRestartOutcome(r *simulated.Router) ospf.RestartOutcome {
	all := events[ospf.RestartEvent](r)
	return all[len(all)-1].Outcome
}

// expectOnlyRefreshes looks at what a router has logged since an earlier log.
func (s *scenario) expectOnlyRefreshes(observer *simulated.Router, logged []ospf.LSALogEntry) {
	s.Helper()
	for _, e := range observer.Status().LSALog {
		if e.ID > logged[len(logged)-1].ID && e.Reason != ospf.LSARefresh {
			s.Errorf("a distant router saw %s of %s", e.Reason, e.LSA.Key)
		}
	}
}

func TestRFC3623_2_RestartGoesUnnoticed(t *testing.T) {
	for _, c := range []struct {
		kind             config.NetworkType
		routers, restart int
	}{
		{config.PointToPoint, 2, 0},
		{config.Broadcast, 4, 3}, // the DR
		{config.Broadcast, 4, 2}, // the backup
		{config.Broadcast, 4, 0},
		{config.PointToMultipoint, 3, 0},
		{config.Hybrid, 4, 3},
		{config.Hybrid, 4, 0},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			inAllFormats(t, func(s *scenario) {
				p := s.link(c.kind, c.routers)
				restarting, helper := p[c.restart].Router, p[1].Router
				s.extend(0, restarting)
				observer := s.extend(0, helper).Router
				enableRestart(restarting)
				s.converge()
				roles, logged := states(p), observer.Status().LSALog

				restarting.StopGracefully()
				s.pass(time.Minute) // longer than the dead interval
				restarting.Start()
				expect(s, "restarting", restarting.Restarting(), true)
				s.await(15*time.Second, "the restart ends", func() bool { return !restarting.Restarting() })
				s.converge()

				expect(s, "outcome", lastRestartOutcome(restarting), ospf.RestartCompleted)
				if neighbor(p[1], p[c.restart]).State == ospf.Full {
					expectAll(s, "helper", helperOutcomes(helper), ospf.RestartInProgress, ospf.RestartCompleted)
				}
				expectAll(s, "roles", states(p), roles...)
				s.expectOnlyRefreshes(observer, logged)
				for e := range p[1].Status().Database.All() {
					expect(s, "a grace-LSA stays", e.LSA.Kind == packet.KindGrace, false)
				}
			})
		})
	}
}

func TestRFC3623_3_2_HelperGivesUpWhenTheGracePeriodEnds(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		enableRestart(a.Router)
		s.converge()
		a.Router.StopGracefully()
		s.pass(115 * time.Second)
		expect(s, "links while helping", len(s.links(b.Router, b.Router)), 1)
		s.pass(5 * time.Second)
		expect(s, "links after", len(s.links(b.Router, b.Router)), 0)
		expect(s, "neighbors", len(b.Status().Neighbors), 0)
		expectAll(s, "helper", helperOutcomes(b.Router), ospf.RestartInProgress, ospf.RestartTimedOut)
		a.Router.Start()
		expect(s, "a late start is a cold one", a.Router.Restarting(), false)
		s.converge()
	})
}

func TestRFC3623_3_2_TopologyChangeEndsHelp(t *testing.T) {
	for strict, want := range map[bool]ospf.RestartOutcome{true: ospf.RestartTopologyChanged, false: ospf.RestartCompleted} {
		inBothVersions(t, func(s *scenario) {
			a, b := s.pair()
			c := s.extend(0, b.Router)
			enableRestart(a.Router)
			b.Router.Edit(func(c *config.Instance) { c.GracefulRestart.StrictLSAChecking = strict })
			s.converge()
			a.Router.StopGracefully()
			setCost(c, 3)
			s.RunUntil(time.Minute, func() bool { return len(s.links(b.Router, b.Router)) == 1 })
			a.Router.Start()
			s.converge()
			expectAll(s, "helper", helperOutcomes(b.Router), ospf.RestartInProgress, want)
			expect(s, "outcome", lastRestartOutcome(a.Router), want)
			expect(s, "links", len(s.links(c.Router, a.Router)), 1)
		})
	}
}

func TestRFC3623_4_NeighborDoesNotHelp(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		enableRestart(a.Router)
		b.Router.Edit(func(c *config.Instance) { c.GracefulRestart.Helper = false })
		s.converge()
		a.Router.StopGracefully()
		s.await(time.Minute, "the link is withdrawn", func() bool { return len(s.links(b.Router, b.Router)) == 0 })
		a.Router.Start()
		s.converge()
		expectAll(s, "helper", helperOutcomes(b.Router))
		expect(s, "outcome", lastRestartOutcome(a.Router), ospf.RestartTopologyChanged)
	})
}

func TestRFC3623_2_2_RestartTimesOut(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		c := s.extend(0, a.Router)
		enableRestart(a.Router)
		s.converge()
		a.Router.StopGracefully()
		c.Router.Crash()
		a.Router.Start()
		s.pass(110 * time.Second)
		expect(s, "old links are left alone", len(s.links(b.Router, a.Router)), 2)
		s.converge()
		expect(s, "outcome", lastRestartOutcome(a.Router), ospf.RestartTimedOut)
		expect(s, "links", len(s.links(b.Router, a.Router)), 1)
	})
}
