package routing

import (
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

func TestAPartialRunTakesItsLimitAndUrgentRoutesComeFirst(t *testing.T) {
	const routes, limit, urgentTag = 1000, 100, 7
	for _, kind := range []packet.Kind{packet.KindExternal, packet.KindInterAreaPrefix} {
		b := newBench(t)
		b.Configure(Settings{Areas: b.settings.Areas, Routing: config.Routing{InstallFirst: []uint32{urgentTag}}})
		b.Run(time.Time{})
		before := b.Table().Len()
		prefixes(kind)(b, routes)
		urgent := packet.PrefixInfo{Prefix: nthPrefix(routes), Metric: 1}
		b.Update(0, "", nil, b.lsa(packet.KindExternal, packet.Uint32(urgent.Prefix.Addr()), peer, &packet.ExternalLSA{PrefixInfo: urgent, Tag: urgentTag}))

		result := b.RunPart(time.Time{}, limit)
		if len(result.Routes) != limit+1 || result.Routes[0].Prefix != urgent.Prefix {
			t.Errorf("the first run has %d routes, beginning with %s", len(result.Routes), result.Routes[0].Prefix)
		}
		// A prefix that changes meanwhile does not queue behind the backlog.
		b.Update(0, "", nil, b.prefixLSA(kind, routes+1, 20))
		if result = b.RunPart(time.Time{}, limit); b.Table().Lookup(nthPrefix(routes+1)) == nil {
			t.Error("a new prefix waits for the backlog")
		}
		for result.Unfinished {
			if result = b.RunPart(time.Time{}, limit); len(result.Routes) > limit {
				t.Fatalf("a run has %d routes", len(result.Routes))
			}
		}
		if got := b.Table().Len() - before; got != routes+2 {
			t.Errorf("%d routes in the end, want %d", got, routes+2)
		}
	}
}
