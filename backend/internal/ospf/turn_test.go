package ospf_test

import (
	"slices"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/backend/internal/routing"
	"github.com/yospf/yospf/backend/internal/simulated"
)

func TestManyRoutesChangeInShortTurnsOfOneCalculation(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		const routes = 200
		a, z := s.pair()
		z.Router.Edit(func(c *config.Instance) {
			c.Redistribute = map[policy.Protocol]config.Redistribution{policy.Static: {Metric: 1}}
		})
		for _, lsa := range s.externals(stranger, routes) {
			body, _ := packet.BodyAs[*packet.ExternalLSA](lsa)
			z.Router.Offer(body.Prefix, routing.Source{Protocol: policy.Static})
		}
		s.converge()

		var turns []int
		a.Router.OnOutput = func(out ospf.Output) { turns = append(turns, len(out.Routes)) }
		logged := len(a.Router.Status().SPFLog)
		setCost(a, 77)
		s.converge()
		changed := 0
		for route := range a.Router.Routes().All() {
			if !route.Type.Internal() && route.Cost == 77 {
				changed++
			}
		}
		expect(s, "routes with the new cost", changed, routes)
		expect(s, "a turn is short", slices.Max(turns) < 10, true)
		expect(s, "calculations in the log", len(a.Router.Status().SPFLog)-logged, 1)
	})
}

func TestLSAsThatAgeOutTogetherGoInSeveralTurns(t *testing.T) {
	const lsas = 20_000
	s := &scenario{t, simulated.New(1), packet.V2}
	a, z := s.pair()
	s.converge()
	old := s.externals(stranger, lsas)
	for k := range old {
		old[k] = old[k].WithAge(packet.MaxAge - 30)
	}
	s.inject(z, a, old...)
	s.pass(time.Second)

	var turns []int
	a.Router.WatchLSAs(true)
	a.Router.OnOutput = func(out ospf.Output) {
		turns = append(turns, len(slices.DeleteFunc(out.LSAChanges, func(c ospf.LSAChange) bool { return c.Removed })))
	}
	s.converge()
	expect(s, "externals", a.Router.Status().Database.Len(), 0)
	expect(s, "a turn takes some of them", slices.Max(turns) > 0 && slices.Max(turns) < lsas, true)
}
