package compile

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/yang/schema"
)

func text(name, body string) string {
	return fmt.Sprintf("module %s { yang-version 1.1; namespace urn:%[1]s; prefix %[1]s;\n%s\n}", name, body)
}

func mustCompile(t *testing.T, options Options, texts ...string) *schema.Schema {
	t.Helper()
	var sources []*Statement
	for _, text := range texts {
		source, err := Parse("test.yang", text)
		if err != nil {
			t.Fatal(err)
		}
		sources = append(sources, source)
	}
	s, err := Modules(sources, options)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func equal(t *testing.T, what string, got, want any) {
	t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestUsesTakesTheUsersNamespaceAndTheWritersScope(t *testing.T) {
	s := mustCompile(t, Options{},
		text("a", `typedef small { type uint8 { range 1..20; } default 0x10; }
			grouping g { container c { leaf x { type small; } leaf y { type string; default one; } choice h { leaf p { type empty; } } } }`),
		text("b", `import a { prefix lib; } typedef small { type string; }
			container top { uses lib:g {
				when "1 = 1";
				refine c/y { default two; must ". != 'three'"; }
				augment c { leaf z { type small; } }
				augment c/h { leaf q { type empty; } }
			} }`))
	c := s.Root.MustFind("top/c")
	equal(t, "module", c.Module.Name, "b")
	equal(t, "when", c.When[0].OnParent, true)
	equal(t, "typedef and its default", fmt.Sprint(c.MustFind("x").Type.Typedefs, c.MustFind("x").Defaults), "[a:small] [16]")
	equal(t, "refined", fmt.Sprint(c.MustFind("y").Defaults, len(c.MustFind("y").Must)), "[two] 1")
	equal(t, "augmented", c.MustFind("z").Type.Base, schema.String)
	equal(t, "shorthand cases", c.MustFind("p").Excludes(c.MustFind("q")), true)
}

func TestNamesakesFromDifferentModulesStayApart(t *testing.T) {
	s := mustCompile(t, Options{}, text("a", `container c { leaf x { type uint8; } }`),
		text("b", `import a { prefix a; } augment /a:c { leaf x { type string; } leaf r { type leafref { path "../x"; } } }`))
	equal(t, "a:x", s.Root.MustFind("c/a:x").Type.Base, schema.Uint8)
	equal(t, "target", s.Root.MustFind("c/r").Type.Target.Module.Name, "b")
}

func TestFeatures(t *testing.T) {
	module := text("a", `feature f; feature g; feature h { if-feature g; }
		identity base; identity only-g { base base; if-feature g; }
		container c {
			leaf x { if-feature "f and not (g or h)"; type enumeration { enum one { if-feature g; } enum two; } }
			leaf y { if-feature h; type string; }
		}`)
	s := mustCompile(t, Options{Features: map[string][]string{"a": {"f"}}}, module)
	equal(t, "enums keep their values", s.Root.MustFind("c/x").Type.Names, "[{two 1}]")
	equal(t, "omitted", s.Root.MustFind("c").Omitted, "[y]")
	equal(t, "identity", s.Module("a").Identity("only-g") == nil, true)
	equal(t, "with all features", mustCompile(t, Options{}, module).Root.MustFind("c").Omitted, "[x]")
}

func TestDeviations(t *testing.T) {
	s := mustCompile(t, Options{},
		text("ietf-netconf-acm", `extension default-deny-all;`),
		text("a", `container c { leaf gone { type string; } leaf x { type string; default a; must "1"; } leaf-list l { type string; } }`),
		text("d", `import a { prefix a; } import ietf-netconf-acm { prefix nacm; }
			deviation /a:c/a:gone { deviate not-supported; }
			deviation /a:c/a:x { deviate replace { type uint8; default 7; } deviate delete { must "1"; } deviate add { must "2"; nacm:default-deny-all; } }
			deviation /a:c/a:l { deviate add { max-elements 3; config false; } }`))
	x, l := s.Root.MustFind("c/x"), s.Root.MustFind("c/l")
	equal(t, "removed", s.Root.Find("c/gone") == nil, true)
	equal(t, "x", []any{x.Type.Base, x.Defaults, len(x.Must), x.Must[0].Text, x.DenyAll}, "[uint8 [7] 1 2 true]")
	equal(t, "l", []any{l.MaxElements, l.Config}, "[3 false]")
	equal(t, "library", s.Module("a").Deviations[0].Name, "d")
}

func TestASubmodulesPrefixesAreItsOwn(t *testing.T) {
	s := mustCompile(t, Options{}, text("x", `leaf v { type uint8; }`), text("y", `leaf v { type string; }`),
		text("a", `import x { prefix p; } include sub; leaf first { type t; }`),
		`submodule sub { yang-version 1.1; belongs-to a { prefix own; } import y { prefix p; } typedef t { type leafref { path /p:v; } } }`)
	equal(t, "target", s.Root.MustFind("first").Type.Target.Module.Name, "y")
	equal(t, "submodules", s.Module("a").Submodules, "[{sub }]")
}

func TestWhatIsReferredToBecomesImplemented(t *testing.T) {
	s := mustCompile(t, Options{Implement: []string{"a"}},
		text("augmented", `container c;`), text("referred", `leaf v { type uint8; }`), text("types", `typedef t { type string; } container hidden;`), text("unused", ""),
		text("a", `import augmented { prefix g; } import referred { prefix r; } import types { prefix t; }
			augment /g:c { leaf x { type leafref { path /r:v; } } leaf y { type t:t; } }`))
	var got []string
	for _, m := range s.Modules {
		got = append(got, fmt.Sprint(m.Name, "=", m.Implemented))
	}
	equal(t, "modules", got, "[a=true augmented=true referred=true types=false]")
	equal(t, "nodes of an import", s.Root.Find("hidden") == nil, true)
}

var faultyBodies = []struct{ body, want string }{
	{`leef x;`, `"leef" is not a statement of module`},
	{`leaf x;`, `leaf x lacks its type`},
	{`leaf x { type string; config maybe; }`, `must be one of: true false`},
	{`import b { prefix b; }`, `module b is not among`},
	{`import a { prefix b; }`, `module a depends on itself`},
	{`leaf x { type b:t; }`, `prefix b is not declared`},
	{`leaf x { type t; }`, `has no typedef t`},
	{`typedef t { type t; } leaf x { type t; }`, `typedef t depends on itself`},
	{`grouping g { container c { uses g; } } uses g;`, `grouping g depends on itself`},
	{`identity i { base i; }`, `identity i depends on itself`},
	{`feature f { if-feature f; }`, `feature f depends on itself`},
	{`feature f; leaf x { if-feature "f or"; type string; }`, `not an if-feature expression`},
	{`augment /nothing { leaf x { type string; } }`, `the target of augment "/nothing" does not exist`},
	{`grouping g; uses g { refine x; }`, `the target of refine`},
	{`leaf x { type uint8 { range 1..300; } }`, `within the limits of its type`},
	{`leaf x { type uint8 { length 1; } }`, `length does not apply`},
	{`leaf x { type string { pattern "("; } }`, `pattern`},
	{`leaf x { type enumeration { enum a; enum b { value 0; } } }`, `repeats an earlier`},
	{`leaf x { type union; }`, `needs a type statement`},
	{`leaf x { type uint8; default 256; }`, `the default "256" of x is outside`},
	{`leaf x { type uint8; default 1; mandatory true; }`, `cannot have a default`},
	{`leaf x { type leafref { path ../../y; } }`, `leads to no leaf`},
	{`leaf x { type leafref { path ../y; } } leaf y { type leafref { path ../x; } }`, `form a circle`},
	{`leaf x { type leafref { path ../y; } } leaf y { type string; config false; }`, `leads to state`},
	{`list l { leaf x { type string; } }`, `needs a key`},
	{`list l { key y; leaf x { type string; } }`, `key y must name a leaf`},
	{`container c { config false; leaf x { type string; config true; } }`, `configuration inside state`},
	{`leaf x { type string; } choice c { leaf x { type string; } }`, `x is defined twice`},
	{`leaf x { type string; } deviation /x { deviate add { type uint8; } }`, `already has a type`},
	{`leaf x { type string; } deviation /x { deviate delete { type string; } }`, `deviate delete cannot`},
	{`container c; deviation /c { deviate add { default 1; } }`, `container c cannot have a default`},
}

func TestFaultsNameFileAndLine(t *testing.T) {
	for _, c := range faultyBodies {
		_, err := Sources(text("a", c.body))
		if err == nil || !strings.Contains(err.Error(), c.want) || !strings.HasPrefix(err.Error(), "source-1.yang:") {
			t.Errorf("%s\n got %v\nwant %s", c.body, err, c.want)
		}
	}
}

func TestExtendAndReplace(t *testing.T) {
	base := mustCompile(t, Options{Features: map[string][]string{"a": nil}}, text("a", `feature f; container c { leaf x { if-feature f; type string; } } container d;`))
	dir := t.TempDir()
	write := func(name, content string) {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := Extend(base, dir); err == nil {
		t.Error("a folder without modules was accepted")
	}
	newer := "\ufeff" + strings.ReplaceAll(text("b", `import a { prefix a; } revision 2021-01-01; augment /a:c { leaf new { type string; } }`), "\n", "\r\n")
	write("b@2020-01-01.yang", text("b", `revision 2020-01-01;`))
	write("b@2021-01-01.yang", newer)
	s, err := Extend(base, dir)
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "children", []any{s.Root.Find("c/new") != nil, s.Root.Find("c/x") != nil}, "[true false]")
	equal(t, "text", s.Text("b"), strings.TrimPrefix(newer, "\ufeff"))

	write("b@2021-01-01.yang", text("b", `revision 2021-01-01; leaf alone { type string; }`))
	if s, err = Replace(base, dir); err != nil || len(s.Modules) != 1 {
		t.Errorf("Replace: %v", err)
	}
	write("c.yang", text("c", `leaf y { type string; must "1 +"; }`))
	if _, err := Extend(base, dir); err == nil {
		t.Error("a malformed must was accepted")
	}
}

func outline(s *Statement) []string {
	lines := []string{s.Keyword + " " + s.Argument}
	for _, child := range s.Children {
		lines = append(lines, outline(child)...)
	}
	return append(lines, "}")
}

// FuzzSources holds that nothing panics, and that a module's printed form reads back the same.
func FuzzSources(f *testing.F) {
	for _, c := range faultyBodies {
		f.Add(c.body)
	}
	f.Add(`leaf x { type string { pattern '\d"'; } must "a = 'b'\n  and \"c\\\""; default ""; }`)
	f.Add(`rpc r { input { leaf a { type bits { bit b; } } leaf c { type leafref { path /r/a; } } } } list l { key k; unique "v"; leaf k { type decimal64 { fraction-digits 2; range 1.5..max; } } leaf v { type int8; } }`)
	f.Fuzz(func(t *testing.T, body string) {
		source, err := Parse("fuzz.yang", text("a", body))
		if err != nil {
			return
		}
		if _, err := Modules([]*Statement{source}, Options{}); err != nil || strings.Contains(body, "\r") {
			return
		}
		again, err := Parse("printed.yang", source.String())
		if err != nil || !slices.Equal(outline(source), outline(again)) {
			t.Errorf("%s\nreads back as %v, %v", source, again, err)
		}
	})
}
