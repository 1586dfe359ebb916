package xpath_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/testenv"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/compile"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xpath"
	"github.com/yospf/yospf/internal/yang/yangtest"
)

func sample(t testing.TB) (*schema.Schema, *data.Node) {
	s, err := compile.Sources(`module m { yang-version 1.1; namespace "urn:m"; prefix p;
		identity animal; identity cat { base animal; }
		container top {
			list item { key id; leaf id { type uint8; } leaf name { type string; } leaf-list tag { type uint8; }
				container detail { leaf name { type string; } leaf size { type uint8; default 9; } } }
			leaf best { type leafref { path "../item/id"; } }
		}
		container typed {
			leaf kind { type identityref { base animal; } }
			leaf color { type enumeration { enum red { value 7; } } }
			leaf flags { type bits { bit a; bit b; } }
		}
		notification alarm { leaf level { type uint8; } } }`)
	if err != nil {
		t.Fatal(err)
	}
	return s, yangtest.Tree(t, s, `{"m:top":{"best":2,"item":[
		{"id":1,"name":"a b","tag":[3,1],"detail":{"name":"x","size":2}},{"id":2,"name":"2","tag":[2]},{"id":10,"detail":{"name":"a b"}}]},
		"m:typed":{"kind":"cat","color":"red","flags":"b"}}`)
}

func holds(t *testing.T, s *schema.Schema, root *data.Node, text string) bool {
	t.Helper()
	x, err := xpath.Compile(text, s.Module("m"), nil)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	truth, err := xpath.Test(s, x, root, xpath.DefaultSteps)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return truth
}

var truths = []string{
	// Examples of XPath 1.0 sections 3.5 and 4.2.
	`5 mod 2 = 1 and 5 mod -2 = 1 and -5 mod 2 = -1`,
	`substring("12345", 1.5, 2.6) = "234" and substring("12345", 0, 3) = "12" and substring("12345", 0 div 0, 3) = ""`,
	`substring("12345", -42, 1 div 0) = "12345" and substring("12345", -1 div 0, 1 div 0) = ""`,
	`substring-before("1999/04/01","/") = "1999" and substring-after("1999/04/01","19") = "99/04/01"`,
	`translate("--aaa--","abc-","ABC") = "AAA" and normalize-space("  a   b ") = "a b"`,
	`string(1 div 0) = "Infinity" and string(0 div 0) = "NaN" and string(-0) = "0" and string(1.50) = "1.5"`,
	`round(2.5) = 3 and round(-2.5) = -2 and string(number("1e3")) = "NaN"`,
	// RFC 7950 section 10.
	`derived-from(/typed/kind, 'p:animal') and not(derived-from(/typed/kind, 'cat')) and derived-from-or-self(/typed/kind, 'cat')`,
	`/typed/kind = 'p:cat' and /typed/kind != 'p:animal'`,
	`deref(/top/best)/../name = '2' and /top/item[id = current()/top/best]/tag = 2`,
	`enum-value(/typed/color) = 7 and bit-is-set(/typed/flags, 'b') and not(bit-is-set(/typed/flags, 'a'))`,
	`re-match("1.22.333", "\d{1,3}\.\d{1,3}\.\d{1,3}") and not(re-match("ab", "a"))`,
	`count(//size) = 1 and count(/p:top/p:*) = 4 and local-name(/*[2]) = 'typed' and namespace-uri(/top) = 'urn:m'`,
}

func TestExamplesOfTheSpecifications(t *testing.T) {
	s, root := sample(t)
	for _, text := range truths {
		if !holds(t, s, root, text) {
			t.Errorf("false: %s", text)
		}
	}
	if !holds(t, s, xpath.WithDefaults(s, root), `sum(//size) = 20`) {
		t.Error("defaults are missing from the view")
	}
	alarm := s.Root.MustFind("alarm")
	if !holds(t, s, data.New(s.Root, data.New(alarm, data.NewLeaf(alarm.MustFind("level"), "3"))), `/p:alarm[level > 2]`) {
		t.Error("a filter does not see a notification")
	}
}

type expressions struct{ *rand.Rand }

func (g expressions) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g expressions) path(depth int) string {
	text := g.pick("/top/item/", "/top/item/", "//", "/top//", "", "")
	for i := range 1 + g.IntN(2) {
		if i > 0 {
			text += g.pick("/", "/", "//")
		}
		text += g.pick("", "", "", "", "parent::", "ancestor::", "ancestor-or-self::", "descendant::", "descendant-or-self::",
			"self::", "following::", "preceding::", "following-sibling::", "preceding-sibling::")
		text += g.pick("item", "item", "id", "name", "tag", "detail", "*", "*", "node()", "text()")
		for depth > 0 && g.IntN(3) == 0 {
			text += "[" + g.pick("1", "2", "last()", "position() > 1", "id = 2", "id = '10'", g.expression(depth-1)) + "]"
		}
	}
	if depth > 0 && g.IntN(6) == 0 {
		return "(" + text + " | " + g.path(depth-1) + ")" + g.pick("", "[2]", "/..")
	}
	return text
}

func (g expressions) expression(depth int) string {
	switch n := g.IntN(5); {
	case depth == 0 || n == 0:
		return g.pick("2", "'2'", "'a b'", "true()", g.path(0), g.path(0))
	case n == 1:
		return g.pick("count", "sum", "not", "string", "local-name", "string-length") + "(" + g.path(depth-1) + ")"
	}
	return "(" + g.expression(depth-1) + g.pick(" = ", " != ", " < ", " >= ", " and ", " or ", " + ", " * ") + g.expression(depth-1) + ")"
}

func TestRandomExpressionsAgreeWithLibxml2(t *testing.T) {
	python := testenv.Python(t, "lxml")
	s, root := sample(t)
	root = data.New(s.Root, root.Get("top"))
	g := expressions{rand.New(rand.NewPCG(1, 1))}
	var texts []string
	for range 1500 {
		path := g.path(2)
		// lxml starts at the top element, and has no way to start above it.
		texts = append(texts, fmt.Sprintf("count(/top[%s])", g.expression(3)))
		if strings.HasPrefix(path, "/") {
			texts = append(texts, fmt.Sprintf("concat(count(%s), ' ', string((%[1]s)[1]), ' ', local-name((%[1]s)[last()]))", path))
		}
	}
	request, _ := json.Marshal(texts)
	oracle := exec.Command(python, "-c", `import json, sys
from lxml import etree
doc = etree.ElementTree(etree.fromstring(sys.argv[1]))
json.dump([doc.xpath("string(%s)" % x) for x in json.load(sys.stdin)], sys.stdout)`,
		strings.Replace(codec.String(root, codec.Style{}), ` xmlns="urn:m"`, "", 1))
	oracle.Stdin = strings.NewReader(string(request))
	reply, err := oracle.Output()
	var answers []string
	if err != nil || json.Unmarshal(reply, &answers) != nil || len(answers) != len(texts) {
		t.Fatalf("lxml: %v: %.200s", err, reply)
	}
	for i, text := range texts {
		if !holds(t, s, root, fmt.Sprintf("string(%s) = '%s'", text, answers[i])) {
			t.Errorf("%s: libxml2 says %q", text, answers[i])
		}
	}
}

func TestKeyPredicatesBecomeLookups(t *testing.T) {
	s, root := sample(t)
	items := root.Get("top/item")
	lazy := data.LazyCollection(items.Schema, func(func(*data.Node) bool) { t.Error("the list was scanned") }, items.Entry)
	root = data.New(s.Root, data.New(items.Schema.DataParent, lazy))
	if !holds(t, s, root, `/top/item[id = 10] and /top/item[name = '2' and '2' = id] and not(/top/item[id = '3'])`) {
		t.Error("an entry was not found")
	}
}

func TestLimitsAndFaults(t *testing.T) {
	s, root := sample(t)
	for text, want := range map[string]string{
		"/top[": "expected", "/q:top": "prefix", "nope()": "no function", "count(1)": "node-set", "1 | /top": "node-set",
		"'a": "quote", "$x": "variables", "/top top": "operator", strings.Repeat("(", 100): "nested",
		strings.Repeat("/top", xpath.MaxLength): "longer than",
	} {
		if _, err := xpath.Compile(text, s.Module("m"), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: %v", text, err)
		}
	}
	endless, _ := xpath.Compile("//*"+strings.Repeat("[ancestor::*//*", 12)+strings.Repeat("]", 12), nil, nil)
	if _, err := xpath.Select(s, endless, root, xpath.DefaultSteps); err == nil || data.AsErrors(err)[0].Tag != data.ResourceDenied {
		t.Errorf("got %v", err)
	}
}

func FuzzXPath(f *testing.F) {
	s, root := sample(f)
	for _, text := range truths {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		x, err := xpath.Compile(text, s.Module("m"), nil)
		if err != nil {
			return
		}
		x.Reach(s.Root.MustFind("top/best"))
		truth, testErr := xpath.Test(s, x, root, xpath.DefaultSteps)
		if nodes, err := xpath.Select(s, x, root, xpath.DefaultSteps); err == nil && testErr == nil && truth != (len(nodes) > 0) {
			t.Errorf("%d nodes, but the truth is %v", len(nodes), truth)
		}
	})
}
