package state_test

import (
	"io"
	"slices"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/simulated"
	"github.com/yospf/yospf/backend/internal/state"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

// holding returns a router that has learnt n external LSAs, and the key of one.
func holding(t testing.TB, n int) (*scenario, *simulated.Router, packet.Key) {
	s := newScenario(t, packet.V2)
	port, peer := s.pair()
	lsas := s.externals(n)
	peer.flood(lsas...)
	return s, port.Router, lsas[n/2].Key
}

func TestOneLSAByKeyCostsTheSameInAnyDatabase(t *testing.T) {
	allocations := func(n int) float64 {
		s, r, key := holding(t, n)
		return testing.AllocsPerRun(3, func() {
			view{s, tree(r, nil)}.body(key).has("external/topologies/topology/metric", "20")
		})
	}
	if small, large := allocations(100), allocations(3000); large > 1.5*small {
		t.Errorf("%v allocations among 100 LSAs, %v among 3,000", small, large)
	}
}

func TestKeysThatNameNothing(t *testing.T) {
	s, r, _ := holding(t, 1)
	const externals = "database/as-scope-lsa-type[lsa-type='5']/as-scope-lsas/as-scope-lsa"
	for _, path := range []string{
		externals + "[lsa-id='100.0.0.1'][adv-router='9.9.9.9']",
		externals + "[lsa-id='1677721600'][adv-router='9.9.9.9']",
		"local-rib/route[prefix='::/0']",
		"areas/area/interfaces/interface[name='other']",
		"areas/area/" + virtualLinkPath,
	} {
		if found := (view{s, tree(r, nil)}).find("%s", path); len(found) > 0 {
			t.Errorf("found %s", path)
		}
	}
}

func TestAnInstanceThatHasGoneHasNoState(t *testing.T) {
	if !state.Tree(ospfSchema(), nil, func(func(*ospf.Instance)) {}).IsEmpty() {
		t.Error("there is state")
	}
}

func TestOnlySettingsThatAreNotConfiguredAreSupplied(t *testing.T) {
	s, r, _ := holding(t, 1)
	path, err := data.ParsePath(ospfSchema(), "/areas/area[area-id='0.0.0.0']/interfaces/interface[name='eth2']/cost")
	if err != nil {
		t.Fatal(err)
	}
	configured := data.Wrap(ospfSchema(), path, data.NewLeaf(path.Last().Schema, "10"))
	port := view{s, tree(r, configured)}.port(r.Ports[1]).has("cost").has("hello-interval", "10")
	if origin := port.at("hello-interval").Origin(); origin != data.OriginSystem {
		t.Errorf("the origin is %s", origin)
	}
}

// steady returns what an on-change subscriber sees of a tree.
func steady(n *data.Node) *data.Node {
	if state.Volatile(n.Schema) {
		return nil
	}
	return n.Map(steady)
}

// A subscriber that reads only the paths that Changed names must stay up to date.
func TestChangedNamesAllThatChanges(t *testing.T) {
	for _, f := range formats {
		s := newScenario(t, f)
		a := s.router(0)
		read := func() *data.Node { return steady(tree(a, nil)).Materialize() }
		s.pass(0)
		known, changes := read(), 0
		a.WatchLSAs(true)
		a.OnOutput = func(out ospf.Output) {
			current := read()
			for _, path := range state.Changed(data.Path{{Schema: ospfSchema()}}, f, &out) {
				known = data.Set(known, path[1:], current.At(path[1:]))
				changes++
			}
			if got, want := lines(known), lines(current); !slices.Equal(got, want) {
				t.Fatalf("%s at %s: missed %q, stale %q", f, s.Now().Sub(simulated.Start), without(want, got), without(got, want))
			}
		}
		link := s.Connect(0, config.Broadcast, a, s.router(0), s.router(0))
		s.pass(time.Minute)
		link.Ports[1].Edit(func(c *config.Interface) { c.Priority, c.Tags = 0, []uint32{5} })
		s.pass(20 * time.Second)
		link.Ports[2].Router.Shutdown()
		s.pass(20 * time.Second)
		link.SetUp(false)
		s.pass(20 * time.Second)
		a.Edit(func(c *config.Instance) { c.Enabled = false })
		s.pass(20 * time.Second)
		if changes == 0 {
			t.Error("nothing changed")
		}
	}
}

// lines lists the leaves of a tree but for keys, which may outlast an entry's content.
func lines(root *data.Node) (list []string) {
	var visit func(n *data.Node, path string)
	visit = func(n *data.Node, path string) {
		for e := range n.Entries() {
			visit(e, path+"["+e.Key()+"]")
		}
		for _, c := range n.Children() {
			visit(c, path+"/"+c.Schema.Name)
		}
		if n.Schema.HasValue() && !n.IsCollection() && !n.Schema.IsKey {
			list = append(list, path+"="+n.Value())
		}
	}
	visit(root, "")
	slices.Sort(list)
	return list
}

func without(all, others []string) []string {
	return slices.DeleteFunc(slices.Clone(all), func(line string) bool { return slices.Contains(others, line) })
}

func BenchmarkReadDatabase(b *testing.B) {
	const n = 10_000
	_, r, _ := holding(b, n)
	b.ReportAllocs()
	for b.Loop() {
		if err := codec.WriteNode(io.Discard, tree(r, nil).Get("database"), codec.Style{Format: codec.XML}); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/LSA")
}
