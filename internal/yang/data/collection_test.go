package data_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/yospf/yospf/internal/yang/compile"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/yangtest"
)

func lists(t *testing.T) *schema.Schema {
	s, err := compile.Sources(`module m { namespace "urn:m"; prefix m;
		list sorted { key k; leaf k { type uint32; } leaf v { type uint32; } }
		list kept { key k; ordered-by user; leaf k { type uint32; } leaf v { type uint32; } } }`)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func entry(list *schema.Node, k, v int) *data.Node {
	return data.New(list, data.NewUint(list.MustFind("k"), uint(k)), data.NewUint(list.MustFind("v"), uint(v)))
}

func TestCollectionsAgreeWithAMap(t *testing.T) {
	s, random := lists(t), rand.New(rand.NewPCG(1, 2))
	for _, list := range s.Root.DataChildren {
		root, model, order := data.New(s.Root), map[int]int{}, []int{}
		for range 300 {
			before, old := root, maps.Clone(model)
			for range random.IntN(6) {
				k, v := random.IntN(120), random.IntN(4)
				path := data.Path{{Schema: list, Key: strconv.Itoa(k), Entry: true}}
				if v == 0 {
					root, order = data.Set(root, path, nil), slices.DeleteFunc(order, func(o int) bool { return o == k })
					delete(model, k)
					continue
				}
				if model[k] == 0 {
					order = append(order, k)
				}
				root, model[k] = data.Set(root, path, entry(list, k, v)), v
			}
			if !list.UserOrdered {
				slices.Sort(order)
			}
			var want []*data.Node
			for _, k := range order {
				want = append(want, entry(list, k, model[k]))
			}
			if got := root.Child(list); got.Len() != len(want) || !slices.EqualFunc(slices.Collect(got.Entries()), want, data.Equal) {
				t.Fatalf("%s: got %s, want order %v", list.Name, yangtest.JSON(root), order)
			}
			differing := map[string]bool{}
			for a, b := range data.ChangedEntries(before.Child(list), root.Child(list)) {
				differing[max(a.Key(), b.Key())] = !data.Equal(a, b)
			}
			for k := range 120 {
				if differing[strconv.Itoa(k)] != (old[k] != model[k]) {
					t.Fatalf("%s: entry %d went from %d to %d; ChangedEntries disagrees", list.Name, k, old[k], model[k])
				}
			}
		}
	}
}

func TestAnEditSharesAllButItsOwnPath(t *testing.T) {
	s := lists(t)
	list := s.Root.MustFind("sorted")
	var entries []*data.Node
	for k := range 20_000 {
		entries = append(entries, entry(list, k, 1))
	}
	before, change := data.New(s.Root, entries...), data.New(s.Root, entry(list, 777, 2))
	allocations := testing.AllocsPerRun(5, func() {
		after, _ := data.Apply(before, change, data.OpMerge)
		if changes := data.Diff(before, after); len(changes) != 1 || changes[0].Path.String() != "/m:sorted[k='777']/v" {
			t.Fatalf("changes: %v", changes)
		}
	})
	if allocations > 200 {
		t.Errorf("%v allocations for one leaf", allocations)
	}
}

func TestCompareKeysIsATotalOrderThatReadsNumbers(t *testing.T) {
	ascending := []string{"", "1", "1.2", "1.10", "1a", "2", "01", "10", "10.2.0.0/16", "10.10.0.0/16", "eth", "eth2", "eth2.1", "eth10", "etha"}
	for i, a := range ascending {
		for j, b := range ascending {
			if order := data.CompareKeys(a, b); (order < 0) != (i < j) || (order == 0) != (i == j) {
				t.Errorf("CompareKeys(%q, %q) = %d", a, b, order)
			}
		}
	}
}

func TestViewsPassKeysToTheProvider(t *testing.T) {
	s := lists(t)
	list := s.Root.MustFind("sorted")
	scans := 0
	state := data.LazyCollection(list, func(yield func(*data.Node) bool) {
		scans++
		_ = yield(entry(list, 2, 20)) && yield(entry(list, 3, 30))
	}, func(key string) *data.Node {
		if k, _ := strconv.Atoi(key); k == 2 || k == 3 {
			return entry(list, k, 10*k)
		}
		return nil
	})
	config := data.New(s.Root, entry(list, 1, 1), entry(list, 2, 2))
	view := data.Overlay(config, data.New(s.Root, state)).Map(func(c *data.Node) *data.Node {
		return c.Map(func(e *data.Node) *data.Node { return e })
	})
	if got := view.Child(list).Entry("3").Get("v").Value(); got != "30" || scans != 0 {
		t.Errorf("lookup gave %q after %d scans", got, scans)
	}
	want := `{"m:sorted":[{"k":1,"v":1},{"k":2,"v":20},{"k":3,"v":30}]}`
	if got := fmt.Sprint(yangtest.JSON(view), yangtest.JSON(view.Materialize())); got != want+want || scans != 1 {
		t.Errorf("got %s after %d scans", got, scans)
	}
}
