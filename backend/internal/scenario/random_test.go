package scenario

import (
	"flag"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/lsdb"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/routing"
	"github.com/yospf/yospf/backend/internal/simulated"
)

var seeds = flag.Uint64("networks", 12, "how many random networks to simulate")

func TestRandomNetworks(t *testing.T) {
	for seed := range *seeds {
		d := dialects[seed%uint64(len(dialects))]
		t.Run(fmt.Sprintf("%d-%s", seed, d.name), func(t *testing.T) {
			g := generate(seed, d)
			w := start(t, d, g.plan, seed)
			for range 3 {
				w.storm(g)
				w.settle()
				w.checkAgainstModel()
			}
			// Single changes, so that no later one makes up for what a calculation missed.
			for range 8 {
				g.disturb()
				w.settle()
				w.checkAgainstModel()
			}
			if seed%3 == 0 {
				// Past MaxAge, what is refreshed remains and the rest is gone.
				w.net.Run(65 * time.Minute)
				w.settle()
				w.checkAgainstModel()
			}
			cold := run(t, w.dialect, g.plan)
			cold.checkAgainstModel()
			if diff := difference(cold.originated(), w.originated()); diff != "" {
				t.Errorf("advertisements differ from a cold start's (-cold +disturbed):\n%s", diff)
			}
		})
	}
}

// storm makes changes in quick succession over links that mistreat packets.
func (w *world) storm(g *generator) {
	w.net.Faults = simulated.Faults{Loss: 0.1, Duplication: 0.1, Jitter: 300 * time.Millisecond}
	for range 10 {
		if r := pick(g, w.routers...); g.chance(15) && !r.off {
			n := w.node(r)
			pick(g, n.Crash, n.Shutdown, n.StopGracefully)()
			w.net.Run(time.Second) // a restart outlasts the packets in flight
		}
		if g.chance(3) && w.format != packet.V2 {
			w.full = !w.full
		}
		g.disturb()
		w.apply()
		if ports := pick(g, w.segments...).live(); len(ports) > 1 {
			w.exhaustSequence(g, ports[0], ports[1])
		}
		w.net.Run(pick(g, 0, time.Second, 3*time.Second, 15*time.Second, 50*time.Second))
	}
	w.net.Faults = simulated.Faults{}
}

// exhaustSequence shows a router one of its own LSAs with the last sequence number, so
// that it must wrap (RFC 2328 12.1.6).
func (w *world) exhaustSequence(g *generator, from, to *port) {
	own := slices.DeleteFunc(slices.Collect(w.node(to.router).Database(to.segment.area).All()), func(e lsdb.Entry) bool {
		return e.LSA.AdvRouter != to.router.id
	})
	if len(own) > 0 {
		w.inject(from, to, pick(g, own...).LSA.Renew(packet.MaxSequence))
	}
}

func (w *world) checkAgainstModel() {
	w.t.Helper()
	m, err := solve(w.dialect, w.plan)
	if err != nil {
		w.t.Fatal(err)
	}
	for _, r := range w.routers {
		if r.off {
			continue
		}
		n := w.node(r)
		var want, got []string
		for prefix, e := range m.tables[r] {
			want = append(want, fmt.Sprintf("%v %v", w.prefix(prefix), e))
		}
		listed := 0
		for prefix, route := range n.installed {
			got = append(got, fmt.Sprintf("%v %v", prefix, describe(route)))
			if route.Type == routing.Discard {
				continue
			}
			if listed++; n.Routes().Lookup(prefix) != route {
				w.t.Fatalf("router %d: the table's route to %v is not the one that was put out", r.id, prefix)
			}
		}
		if n.Routes().Len() != listed {
			w.t.Fatalf("router %d: the table has %d routes, but %d were put out", r.id, n.Routes().Len(), listed)
		}
		if diff := difference(want, got); diff != "" {
			w.t.Fatalf("router %d at %v (-model +engine):\n%s", r.id, w.net.Now().Sub(simulated.Start), diff)
		}
	}
}

// difference lists the lines that one side has more often than the other.
func difference(want, got []string) (text string) {
	surplus := map[string]int{}
	for _, line := range want {
		surplus[line]--
	}
	for _, line := range got {
		surplus[line]++
	}
	for _, line := range slices.Sorted(maps.Keys(surplus)) {
		if n := surplus[line]; n != 0 {
			text += fmt.Sprintf("%+d %s\n", n, line)
		}
	}
	return text
}

const routeFormat, hopFormat = "%s %d/%d tags %v", "; %s %v %v"

func describe(route *routing.Route) string {
	text := fmt.Sprintf(routeFormat, route.Type, route.Cost, route.Type2Cost, route.Tags)
	for _, h := range route.NextHops {
		text += fmt.Sprintf(hopFormat, h.Interface, h.Address, route.TagsVia(h))
	}
	return text
}

func (e *entry) String() string {
	text := fmt.Sprintf(routeFormat, e.kind, e.cost, e.type2Cost, e.tags)
	for _, h := range e.hops {
		var tags []uint32
		for _, w := range e.ways {
			if slices.Contains(w.hops, h) {
				tags = mergeTags(tags, w.tags)
			}
		}
		text += fmt.Sprintf(hopFormat, h.port.name, h.address, tags)
	}
	return text
}

// originated lists what the routers advertise of prefixes and ASBRs. Link state IDs, like
// the choice of DR, may depend on history and are left out.
func (w *world) originated() (lines []string) {
	for _, r := range w.routers {
		if r.off {
			continue
		}
		list := func(scope string, db *lsdb.Snapshot) {
			for e := range db.All() {
				body, _ := e.LSA.Body()
				named := e.LSA.Kind == packet.KindInterAreaRouter || advertisedPrefix(body) != netip.Prefix{}
				if e.LSA.AdvRouter == r.id && e.Live() && named {
					lines = append(lines, fmt.Sprintf("router %d, %s, type %#x, options %#x: %+v", r.id, scope, uint16(e.LSA.Type), e.LSA.Options, body))
				}
			}
		}
		list("AS", w.node(r).Status().Database)
		for area := range r.borders {
			list(area.String(), w.node(r).Database(area))
		}
	}
	return lines
}
