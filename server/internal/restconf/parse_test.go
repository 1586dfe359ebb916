package restconf

import (
	"slices"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/store/patch"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

const (
	instance = "ietf-routing:routing/control-plane-protocols/control-plane-protocol=ietf-ospf%3Aospfv2,main"
	aRange   = instance + "/ietf-ospf:ospf/areas/area=0.0.0.1/ranges/range=10.0.0.0%2F16"
)

func TestPathsAreCanonical(t *testing.T) {
	s := compiled.Served()
	path, _, err := parsePath(s, strings.NewReplacer("%3A", ":", "10.0.0.0", "10.0.9.9", "/areas", "/ietf-ospf%3aareas").Replace(aRange))
	if err != nil || patch.Target(path) != "/"+aRange {
		t.Errorf("got %s, %v", patch.Target(path), err)
	}
	if _, _, err := parsePath(s, strings.Replace(aRange, "%2F", "/", 1)); err == nil || !strings.Contains(err.Error(), "%2F") {
		t.Errorf("for an unescaped slash: %v", err)
	}
}

func FuzzPath(f *testing.F) {
	f.Add(aRange + "/ietf-ospf-admin-tags:admin-tags/admin-tag=7")
	f.Add("ietf-interfaces:interfaces/interface=%2C%27\"%3A\"%20%2F+")
	f.Add("ietf-routing:routing/ribs/rib=a/active-route")
	s := compiled.Served()
	f.Fuzz(func(t *testing.T, text string) {
		path, _, err := parsePath(s, text)
		if err != nil {
			return
		}
		written := patch.Target(path)
		if again, _, err := parsePath(s, strings.TrimPrefix(written, "/")); err != nil || !slices.Equal(again, path) {
			t.Fatalf("%q is written %q, which reads as %v, %v", text, written, again, err)
		}
	})
}

func FuzzQuery(f *testing.F) {
	f.Add("depth=1&fields=interface(name;ietf-ip:ipv4/address(ip));interface/type")
	f.Add("fields=interface%28name%29&with-origin&filter=a+b")
	s := compiled.Served()
	target := data.Path{{Schema: s.Root.MustFind("ietf-interfaces:interfaces")}}
	f.Fuzz(func(t *testing.T, raw string) {
		query, _ := parseQuery(raw)
		fields := query["fields"]
		paths, err := parseFields(s, target, fields)
		if err != nil {
			return
		}
		if len(paths) != strings.Count(fields, ";")+1 || strings.Count(fields, "(") != strings.Count(fields, ")") {
			t.Fatalf("%q selects %v", fields, paths)
		}
		for _, path := range paths {
			if len(path) <= len(target) || !path.HasPrefix(target) {
				t.Fatalf("%q selects %v, which is not below the target", fields, path)
			}
		}
	})
}

func FuzzBody(f *testing.F) {
	f.Add(`{"ietf-ospf:range": [{"prefix": "10.0.0.0/16", "ietf-ospf-admin-tags:admin-tags": {"admin-tag": [2, 1]}}]}`, true)
	f.Add(` { "range" : {"cost": 1} } `, true)
	f.Add(`<range xmlns="urn:ietf:params:xml:ns:yang:ietf-ospf"><cost>1</cost></range>`, false)
	s := compiled.Served()
	path, _, _ := parsePath(s, aRange)
	f.Fuzz(func(t *testing.T, text string, isJSON bool) {
		format := codec.XML
		if isJSON {
			format = codec.JSON
		}
		n, err := newDocument(s, format, text).resource(path)
		if err != nil {
			return
		}
		var written strings.Builder
		if err := writeResource(&written, n, codec.Style{Format: format}); err != nil {
			t.Fatal(err)
		}
		again, err := newDocument(s, format, written.String()).resource(path)
		if err != nil || n.Step() != path.Last() || !data.Equal(n, again) {
			t.Fatalf("%q is written %q: %v", text, &written, err)
		}
	})
}
