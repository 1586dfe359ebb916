package settings

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/validate"
)

// engineModel is a router that only remembers what it was told, under a name for each piece.
type engineModel map[string]any

type modelEngine struct {
	engineModel
	prefix string
}

func (e modelEngine) name(parts ...any) string    { return e.prefix + fmt.Sprintln(parts...) }
func (e modelEngine) Configure(c config.Instance) { e.engineModel[e.name()] = c }
func (e modelEngine) SetArea(a config.Area)       { e.engineModel[e.name(a.ID)] = a }
func (e modelEngine) RemoveArea(id packet.AreaID) { delete(e.engineModel, e.name(id)) }
func (e modelEngine) SetVirtualLink(l config.VirtualLink) {
	e.engineModel[e.name("virtual", l.TransitArea, l.Peer)] = l
}

func (e modelEngine) SetInterface(area packet.AreaID, i config.Interface) {
	e.engineModel[e.name(area, i.Name)] = i
}

func (e modelEngine) RemoveInterface(area packet.AreaID, name string) {
	delete(e.engineModel, e.name(area, name))
}

func (e modelEngine) RemoveVirtualLink(transit packet.AreaID, peer packet.RouterID) {
	delete(e.engineModel, e.name("virtual", transit, peer))
}

func (m engineModel) apply(c Change) engineModel {
	for _, name := range c.RemovedLinks {
		delete(m, "link "+name)
	}
	for _, link := range c.Links {
		m["link "+link.Name] = link
	}
	for _, route := range c.Static {
		name := fmt.Sprint("route ", route.Protocol, route.Prefix)
		if m[name] = route; route.Action == network.Withdraw {
			delete(m, name)
		}
	}
	for _, key := range c.Removed {
		maps.DeleteFunc(m, func(name string, _ any) bool { return strings.HasPrefix(name, fmt.Sprint(key)) })
	}
	for _, in := range c.Instances {
		in.ApplyTo(modelEngine{m, fmt.Sprint(in.Key)})
	}
	return m
}

func TestAnyHistoryEndsLikeAColdStart(t *testing.T) {
	full := everything(t)
	edits := editsOf(full, nil)
	random := rand.New(rand.NewPCG(1, 2))
	root := full
	current, change := advance(t, nil, root)
	router, accepted := engineModel{}.apply(change), 0
	for range 1200 {
		e := edits[random.IntN(len(edits))]
		if random.IntN(2) == 0 {
			e.path = e.path[:1+random.IntN(len(e.path))]
			e.node = full.At(e.path)
		}
		edited := data.Set(root, e.path, e.node)
		if len(validate.Change(compiled.Served(), root, edited)) > 0 {
			continue
		}
		next, change, faults := current.Next(edited)
		_, cold, coldFaults := new(Settings).Next(edited)
		if (faults.Err() == nil) != (coldFaults.Err() == nil) {
			t.Fatalf("%s set to %q\nas a change: %v\nfrom cold: %v", e.path, e.node.Value(), faults, coldFaults)
		}
		if faults.Err() != nil {
			continue
		}
		root, current, accepted = edited, next, accepted+1
		router.apply(change)
		want := engineModel{}.apply(cold)
		for _, m := range []engineModel{router, want} {
			for name := range m {
				if !reflect.DeepEqual(router[name], want[name]) {
					t.Fatalf("after %s set to %q, %s is\n%+v\nwant\n%+v", e.path, e.node.Value(), name, router[name], want[name])
				}
			}
		}
	}
	if accepted < 500 {
		t.Errorf("only %d edits were accepted", accepted)
	}
}

// workload is a configuration of n like entries, and an edit of one.
type workload struct {
	entry          func(i int) string
	wrap           func(entries string) string
	editPath, text string
}

const areaPath = "/ietf-routing:routing/control-plane-protocols/control-plane-protocol[type='ietf-ospf:ospfv2'][name='main']/ietf-ospf:ospf/areas/area[area-id='0.0.0.0']"

func srArea(entries string) string {
	return strings.Replace(ospfJSON(2, `"ietf-ospf-sr-mpls:segment-routing": {"enabled": true}, "areas": {"area": [
		{"area-id": "0.0.0.0", "ietf-ospf-sr-mpls:segment-routing": {}, "interfaces": {"interface": [`+entries+`]}}]}`), `"router-id"`,
		`"ietf-segment-routing:segment-routing": {"ietf-segment-routing-mpls:sr-mpls": {"srgb": {"srgb": [{"lower-bound": 16000, "upper-bound": 16999}]},
		"srlb": {"srlb": [{"lower-bound": 100000, "upper-bound": 199999}]}}}, "router-id"`, 1)
}

func srInterface(i int) string {
	return fmt.Sprintf(`{"name": "e%d", "cost": 5, "ietf-ospf-sr-mpls:segment-routing": {"adjacency-sid": {"adj-sids": [{"value": %d, "value-type": "absolute"}]}}}`, i, 100000+i)
}

var workloads = map[string]workload{
	"ranges": {
		entry: func(i int) string {
			return fmt.Sprintf(`{"prefix": "%d.%d.%d.0/24", "advertise": true, "ietf-ospf-admin-tags:admin-tags": {"admin-tag": [%d, 7000000]}}`, 10+i>>16, i>>8&255, i&255, i)
		},
		wrap:     func(entries string) string { return areaJSON(2, `"ranges": {"range": [`+entries+`]}`) },
		editPath: areaPath + "/ranges/range[prefix='10.0.7.0/24']/cost", text: "9",
	},
	"interfaces": {entry: srInterface, wrap: srArea, editPath: areaPath + "/interfaces/interface[name='e7']/cost", text: "9"},
}

func (w workload) trees(t testing.TB, n int) (root, edited *data.Node) {
	entries := make([]string, n)
	for i := range entries {
		entries[i] = w.entry(i)
	}
	root = decode(t, w.wrap(strings.Join(entries, ",")))
	path, err := data.ParsePath(root.Schema, w.editPath)
	if err != nil {
		t.Fatal(err)
	}
	return root, data.Set(root, path, data.NewLeaf(path.Last().Schema, w.text))
}

func TestAnEditCostsWhatItChanges(t *testing.T) {
	for name, w := range workloads {
		allocations := func(n int) float64 {
			root, edited := w.trees(t, n)
			loaded, _ := advance(t, nil, root)
			_, change := advance(t, loaded, edited)
			if in := change.Instances[0]; in.Reconfigured || len(in.Areas)+len(in.Interfaces) != 1 {
				t.Errorf("%s: the change has %d areas and %d interfaces", name, len(in.Areas), len(in.Interfaces))
			}
			return testing.AllocsPerRun(3, func() { advance(t, loaded, edited) })
		}
		if small, large := allocations(20), allocations(2000); large > 1.5*small {
			t.Errorf("%s: %v allocations among 20 entries, but %v among 2000", name, small, large)
		}
	}
}

func BenchmarkNext(b *testing.B) {
	for name, sizes := range map[string][]int{"ranges": {100, 100_000}, "interfaces": {100, 4000}} {
		for _, n := range sizes {
			root, edited := workloads[name].trees(b, n)
			loaded, _ := advance(b, nil, root)
			b.Run(fmt.Sprint(name, "/", n, "/load"), func(b *testing.B) {
				for b.Loop() {
					advance(b, nil, root)
				}
			})
			b.Run(fmt.Sprint(name, "/", n, "/edit"), func(b *testing.B) {
				for b.Loop() {
					advance(b, loaded, edited)
				}
			})
		}
	}
}
