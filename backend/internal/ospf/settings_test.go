package ospf_test

import (
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
)

// The other tests run with these settings at their defaults.

func TestRetransmitIntervalAndTransmitDelayApplyAtOnce(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		s.converge()
		s.undisturbed(func() {
			a.Edit(func(c *config.Interface) { c.RetransmitInterval, c.TransmitDelay = 13*time.Second, 7*time.Second })
		})
		var sent []capture
		s.tap(func(c capture) bool {
			lost := c.from == a.Router && c.carried(s.routerKey(a.Router)) != nil && len(sent) < 2
			if lost {
				sent = append(sent, c)
			}
			return !lost
		})
		setCost(a, 3)
		s.converge()
		expect(s, "wait", sent[1].at.Sub(sent[0].at).Round(time.Second), 13*time.Second)
		expect(s, "age on arrival", s.routerLSA(b.Router, a.Router).LSA.Age, 2*13+7)
	})
}

func TestSPFDelaysAreAsConfigured(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		a.Router.Edit(func(c *config.Instance) {
			c.SPFDelay = config.SPFDelay{Initial: time.Second, Short: 2 * time.Second, Long: 3 * time.Second, TimeToLearn: 7 * time.Second, HoldDown: 20 * time.Second}
		})
		s.converge()
		for k, step := range []struct{ after, delay time.Duration }{{0, 1}, {6, 2}, {3, 3}, {19, 3}, {21, 1}} {
			s.pass(step.after * time.Second)
			s.inject(b, a, s.external(stranger, k, 1))
			expect(s, "delay", a.Router.Status().SPFDelay.NextSPF.Sub(s.Now()), step.delay*time.Second)
		}
	})
}

func TestRestartIntervalIsTheGracePeriod(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		a.Router.Edit(func(c *config.Instance) {
			c.GracefulRestart.Enabled, c.GracefulRestart.Interval = true, 300*time.Second
		})
		s.converge()
		a.Router.StopGracefully()
		s.pass(290 * time.Second)
		expectAll(s, "help", helperOutcomes(b.Router), ospf.RestartInProgress)
		s.pass(20 * time.Second)
		expectAll(s, "help", helperOutcomes(b.Router), ospf.RestartInProgress, ospf.RestartTimedOut)
	})
}

func TestRFC2328_C_5_UnlistedNeighborIsReportedAndAccepted(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		p := s.link(config.NonBroadcast, 2)
		p[0].Edit(func(c *config.Interface) {
			c.Neighbors = []config.StaticNeighbor{config.NewStaticNeighbor(s.address(p[1]))}
		})
		s.converge()
		expect(s, "adjacent", full(p[0], p[1])(), true)
		expectAll(s, "with a list", events[ospf.ConfigErrorEvent](p[0].Router))
		expectAll(s, "without", events[ospf.ConfigErrorEvent](p[1].Router), ospf.ConfigErrorEvent{
			Interface: ospf.InterfaceRef{Name: p[1].Name}, Source: s.address(p[0]), PacketType: packet.TypeHello, Error: ospf.UnknownNBMANeighbor,
		})
	})
}
