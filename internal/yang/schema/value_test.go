package schema_test

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/yang/compile"
	"github.com/yospf/yospf/internal/yang/schema"
)

func leaves(t testing.TB) *schema.Node {
	published := compiled.Published()
	s, err := compile.Sources(published.Text("ietf-inet-types"), published.Text("ietf-yang-types"),
		`module m { yang-version 1.1; namespace "urn:m"; prefix p;
		import ietf-inet-types { prefix inet; } import ietf-yang-types { prefix yang; }
		identity top; identity sub { base top; }
		leaf i8 { type int8; } leaf i64 { type int64; } leaf u64 { type uint64; }
		leaf ranged { type uint16 { range "1..5 | 10" { error-app-tag own; } } }
		leaf decimal { type decimal64 { fraction-digits 2; } }
		leaf text { type string { length 1..3; pattern "x.*" { modifier invert-match; } } }
		leaf flag { type boolean; } leaf nothing { type empty; }
		leaf choice { type enumeration { enum one; enum two; } }
		leaf bits { type bits { bit high { position 7; } bit low { position 0; } } }
		leaf blob { type binary { length 2; } }
		leaf id { type identityref { base top; } }
		leaf either { type union { type uint8; type string; } }
		leaf where { type instance-identifier; } leaf xpath { type yang:xpath1.0; }
		leaf address { type inet:ip-address; } leaf prefix { type inet:ip-prefix; }
		leaf mac { type yang:mac-address; } leaf time { type yang:date-and-time; } }`)
	if err != nil {
		t.Fatal(err)
	}
	return s.Root
}

const refused = "(refused)"

var canonicalValues = [][3]string{
	{"i8", "-128", "-128"}, {"i8", "128", refused}, {"i8", " +007\n", "7"}, {"i8", "-0", "0"},
	{"i8", "0x10", refused}, {"i8", "1_0", refused}, {"i8", "", refused}, {"i8", "--1", refused},
	{"i64", "-9223372036854775808", "-9223372036854775808"}, {"i64", "9223372036854775808", refused},
	{"u64", "18446744073709551615", "18446744073709551615"}, {"u64", "18446744073709551616", refused}, {"u64", "-1", refused},
	{"ranged", "10", "10"}, {"ranged", "6", refused},
	{"decimal", "1", "1.0"}, {"decimal", "-0.050", "-0.05"}, {"decimal", "+01.10", "1.1"}, {"decimal", "0.001", refused},
	{"decimal", "1.", refused}, {"decimal", "-92233720368547758.08", "-92233720368547758.08"}, {"decimal", "92233720368547758.08", refused},
	{"text", "ééé", "ééé"}, {"text", "abcd", refused}, {"text", "xy", refused}, {"text", " a", " a"}, {"text", "\x00", refused},
	{"flag", "true", "true"}, {"flag", "1", refused}, {"nothing", "", ""}, {"nothing", "x", refused},
	{"choice", "two", "two"}, {"choice", "Two", refused},
	{"bits", " high  low", "low high"}, {"bits", "", ""}, {"bits", "low low", refused},
	{"blob", "AAE=", "AAE="}, {"blob", "AA==", refused}, {"blob", "!!", refused},
	{"id", "p:sub", "m:sub"}, {"id", "sub", "m:sub"}, {"id", "top", refused}, {"id", "q:sub", refused},
	{"either", "007", "7"}, {"either", "300", "300"},
	{"where", "/p:a/p:b[p:k='p:sub']", "/m:a/b[k='m:sub']"}, {"where", "p:a", refused}, {"where", "/q:a", refused},
	{"xpath", "/p:a[p:b or count(/p:c) > 1]/inet:d/p:*", "/m:a[b or count(/m:c) > 1]/ietf-inet-types:d/m:*"},
	{"address", "2001:DB8:0:0::0001", "2001:db8::1"}, {"address", "192.0.2.1%eth0", "192.0.2.1%eth0"}, {"address", "192.0.2.256", refused},
	{"prefix", "10.1.2.3/16", "10.1.0.0/16"}, {"prefix", "2001:DB8::1/32", "2001:db8::/32"}, {"prefix", "10.0.0.0/33", refused},
	{"mac", "AA:bb:00:11:22:33", "aa:bb:00:11:22:33"},
	{"time", "2026-01-01T00:30:00.25+01:00", "2025-12-31T23:30:00.25+00:00"}, {"time", "2016-12-31T23:59:60Z", "2016-12-31T23:59:60+00:00"},
	{"time", "2026-02-30T00:00:00Z", refused},
}

func TestCanonicalValues(t *testing.T) {
	root := leaves(t)
	for _, c := range canonicalValues {
		leaf := root.MustFind(c[0])
		got, _, err := leaf.Type.Parse(c[1], leaf.Module, schema.AnyKind)
		if err != nil {
			got = refused
		}
		if got != c[2] {
			t.Errorf("%s %q: got %q (%v), want %q", c[0], c[1], got, err, c[2])
		}
	}
	if _, _, err := root.MustFind("ranged").Type.Parse("6", nil, schema.AnyKind); err.AppTag != "own" || !strings.Contains(err.Reason, "1..5 | 10") {
		t.Errorf("got %+v", err)
	}
}

func TestJSONKindSelectsTheMemberOfAUnion(t *testing.T) {
	root := leaves(t)
	if value, member, _ := root.MustFind("either").Type.Parse("007", nil, schema.JSONString); value != "007" || member != 1 {
		t.Errorf("got %q of member %d", value, member)
	}
	if _, _, err := root.MustFind("u64").Type.Parse("1", nil, schema.JSONNumber); err == nil {
		t.Error("RFC 7951 6.1 writes uint64 as a string")
	}
}

func TestXMLPathQualifiesEveryName(t *testing.T) {
	got, used := leaves(t).MustFind("id").Module.Schema.XMLPath("/m:a/b[k='m:sub'][j='x']/ietf-inet-types:c/d")
	if want := "/p:a/p:b[p:k='p:sub'][p:j='x']/inet:c/inet:d"; got != want || len(used) != 2 {
		t.Errorf("got %s with %d modules", got, len(used))
	}
}

func FuzzValue(f *testing.F) {
	root := leaves(f)
	for _, c := range canonicalValues {
		f.Add(uint8(root.MustFind(c[0]).Index), c[1])
	}
	f.Fuzz(func(t *testing.T, index uint8, text string) {
		leaf := root.DataChildren[int(index)%len(root.DataChildren)]
		value, _, err := leaf.Type.Parse(text, leaf, schema.AnyKind)
		if err != nil {
			return
		}
		if again, _, err := leaf.Type.Parse(value, leaf, schema.AnyKind); err != nil || again != value {
			t.Errorf("%s: %q gives %q, which gives %q, %v", leaf.Name, text, value, again, err)
		}
	})
}

func TestPatternsFollowXMLSchema(t *testing.T) {
	for _, c := range []struct{ pattern, matches, refuses string }{
		{`a|b`, "b", "ab"}, {`$0$.*`, "$0$x", "0"}, {`^a`, "^a", "a"}, {`.`, "é", "\r"},
		{`\d+`, "4٢", "x"}, {`\w`, "é", "_"}, {`[\S]`, "x", " "}, {`\i\c*`, "a-1", "1a"},
		{`[a-z-[aeiou]]+`, "xyz", "xez"}, {`[a-c-[b]]`, "c", "b"}, {`[^\*].*`, "a*", "*a"},
		{`\p{IsBasicLatin}+`, "abc", "é"}, {`[\p{N}\p{L}]{2}`, "é1", "é"},
	} {
		p := &schema.Pattern{Text: c.pattern}
		if err := p.Check(); err != nil || !p.Match(c.matches) || p.Match(c.refuses) {
			t.Errorf("%s: %v, %q: %v, %q: %v", c.pattern, err, c.matches, p.Match(c.matches), c.refuses, p.Match(c.refuses))
		}
	}
}

// The second pattern has more states than a matcher keeps.
func TestMatcherAgreesWithPackageRegexp(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, text := range []string{`(a|ab)*(b{2,3}|a?)+b`, `[ab]*a[ab]{11}`} {
		pattern, oracle := &schema.Pattern{Text: text}, regexp.MustCompile("^(?:"+text+")$")
		for range 2000 {
			value := make([]byte, random.IntN(24))
			for i := range value {
				value[i] = "ab"[random.IntN(2)]
			}
			if pattern.Match(string(value)) != oracle.Match(value) {
				t.Fatalf("%s on %s", text, value)
			}
		}
	}
}

func FuzzPattern(f *testing.F) {
	f.Add(`[a-z-[aeiou]]+\P{IsGreek}(\d|\W){2}`, "xy1.")
	f.Fuzz(func(t *testing.T, text, value string) {
		p := &schema.Pattern{Text: text}
		if first := p.Match(value); first != p.Match(value) || first && p.Check() != nil {
			t.Errorf("%q on %q is inconsistent", text, value)
		}
	})
}
