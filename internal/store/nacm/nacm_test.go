package nacm

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/compile"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

func nested(t testing.TB) (*schema.Schema, *data.Node) {
	s, err := compile.Sources(`module m { namespace "urn:m"; prefix m;
		list a { key k; leaf k { type string; } leaf x { type string; }
			list b { key k; leaf k { type string; } leaf y { type string; } leaf-list z { type string; } } } }`)
	if err != nil {
		t.Fatal(err)
	}
	const inner = `"x":"v","b":[{"k":"1","y":"v","z":["1","2"]},{"k":"2","y":"v"}]`
	root, faults := codec.DecodeJSON(s, `{"m:a":[{"k":"1",`+inner+`},{"k":"2",`+inner+`}]}`, codec.Options{})
	if faults.Err() != nil {
		t.Fatal(faults)
	}
	return s, root
}

func instances(n *data.Node, path data.Path) (all []data.Path) {
	for _, c := range n.Children() {
		entries := []*data.Node{c}
		if c.IsCollection() {
			entries = slices.Collect(c.Entries())
		}
		for _, e := range entries {
			all = append(append(all, path.Append(e.Step())), instances(e, path.Append(e.Step()))...)
		}
	}
	return all
}

// The shortcuts over whole subtrees must agree with RFC 8341 3.4.5 applied to each node.
func TestAgreesWithNodeByNodeDecisions(t *testing.T) {
	s, root := nested(t)
	everything := instances(root, nil)
	var paths []string
	for _, a := range []string{"/a", "/a[k='1']"} {
		for _, rest := range []string{"", "/x", "/k", "/b", "/b[k='1']", "/b/y", "/b[k='2']/y", "/b/z[.='2']"} {
			paths = append(paths, a+rest)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		rights := &Rights{defaults: rapid.SampledFrom([]Access{0, Read, all}).Draw(t, "defaults")}
		texts := rapid.SliceOfN(rapid.SampledFrom(paths), 0, 5).Draw(t, "paths")
		for _, text := range texts {
			r := &rule{module: "*", hasPath: true, permit: rapid.Bool().Draw(t, "permit"), access: rapid.SampledFrom([]Access{Read, Delete, all}).Draw(t, "access")}
			if err := r.parsePath(s.Root, text); err != nil {
				t.Fatal(err)
			}
			rights.rules = append(rights.rules, r)
		}
		permits := func(path data.Path, access Access) bool {
			for i, r := range rights.rules {
				if prefix, _ := data.ParsePath(s.Root, texts[i]); r.access&access != 0 && path.HasPrefix(prefix) {
					return r.permit
				}
			}
			return rights.defaults&access != 0
		}
		view := rights.Readable(root)
		for _, path := range everything {
			readable := true
			for i, step := range path {
				readable = readable && permits(path[:i+1], Read) && (step.Schema.Keys == nil || permits(path[:i+1].Append(data.Step{Schema: step.Schema.Keys[0]}), Read))
			}
			if (view.At(path) != nil) != readable || rights.MayRead(path) != readable {
				t.Fatalf("%s: readable should be %v", path, readable)
			}
			deletable := !slices.ContainsFunc(everything, func(p data.Path) bool { return p.HasPrefix(path) && !permits(p, Delete) })
			if denial := rights.CheckChange(root, data.Set(root, path, nil)); (denial == nil) != deletable {
				t.Fatalf("%s: deletable should be %v: %v", path, deletable, denial)
			}
		}
	})
}

func FuzzRulePath(f *testing.F) {
	s, root := nested(f)
	for _, seed := range []string{"/", "/m:a[k=$USER]/b[ k = \"1\" ]/z[.='1']", "/a[k='1", "/a[", "a", "/a//b"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		r := &rule{module: "*", hasPath: true, access: all}
		if r.parsePath(s.Root, text) != nil {
			return
		}
		// A rule that denies without naming a key hides something.
		rights := &Rights{rules: []*rule{r}, defaults: all}
		if !strings.Contains(text, "[") && !rights.HidesOrdinary(root) {
			t.Errorf("%q hides nothing", text)
		}
	})
}
