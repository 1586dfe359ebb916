package filter

import (
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/compile"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
	"github.com/yospf/yospf/internal/yang/xpath"
)

// The model and data follow the examples of RFC 6241 6.4.
func users(t testing.TB) (*schema.Schema, *data.Node) {
	s, err := compile.Sources(`module c { namespace "urn:c"; prefix c; container top { container users {
		list user { key name; leaf name { type string; } leaf type { type string; } leaf full-name { type string; }
			container company-info { leaf dept { type uint8; } leaf id { type uint8; } } } } } }`)
	if err != nil {
		t.Fatal(err)
	}
	root, faults := codec.DecodeJSON(s, `{"c:top":{"users":{"user":[
		{"name":"root","type":"superuser","full-name":"Charlie Root","company-info":{"dept":1,"id":1}},
		{"name":"fred","type":"admin","full-name":"Fred Flintstone","company-info":{"dept":2,"id":2}},
		{"name":"barney","type":"admin","full-name":"Barney Rubble","company-info":{"dept":2,"id":3}}]}}}`, codec.Options{})
	if faults.Err() != nil {
		t.Fatal(faults)
	}
	return s, root
}

func result(f *Filter, root *data.Node) string {
	selected, err := f.Apply(root, Shape{})
	if err != nil {
		return err.Error()
	}
	return codec.String(selected, codec.Style{Format: codec.JSON})
}

const multipleSubtrees = `<filter><top xmlns="urn:c"><users>
	<user><name>root</name><company-info/></user>
	<user><name>fred</name><company-info><id/></company-info></user>
	<user><name>barney</name><type>superuser</type><company-info><dept/></company-info></user></users></top></filter>`

// RFC 6241 6.4.7, in both encodings.
func TestMultipleSubtrees(t *testing.T) {
	s, root := users(t)
	scanner := xmltext.NewScanner(multipleSubtrees)
	scanner.Next()
	for _, content := range []data.Any{{XML: scanner.Capture()}, {JSON: `{"c:top":{"users":{"user":[{"name":"root","company-info":{}},
		{"name":"fred","company-info":{"id":[null]}},{"name":"barney","type":"superuser","company-info":{"dept":""}}]}}}`}} {
		f, err := SubtreeFromAny(s, &content)
		if err != nil {
			t.Fatal(err)
		}
		const want = `{"c:top":{"users":{"user":[{"name":"fred","company-info":{"id":2}},{"name":"root","company-info":{"dept":1,"id":1}}]}}}`
		if got := result(f, root); got != want {
			t.Errorf("got %s", got)
		}
	}
}

func TestOnlySearchesAreLimited(t *testing.T) {
	s, root := users(t)
	for entry, want := range map[string]string{"<user><name>fred</name><type/></user>": "admin", "<user><type>admin</type></user>": "name entries by their keys"} {
		scanner := xmltext.NewScanner("<filter><top><users>" + strings.Repeat(entry, 2*MaxComparisons) + "</users></top></filter>")
		scanner.Next()
		if got := result(Subtree(s, scanner.ReadElement()), root); !strings.Contains(got, want) {
			t.Errorf("%s: got %s", entry, got)
		}
	}
}

// Whatever the shortcut for plain paths accepts, it must answer as the evaluator does.
func FuzzPlainPaths(f *testing.F) {
	s, root := users(f)
	for _, seed := range []string{"/top", "/c:top/users/user[name='fred']", `/top/users/user[type="admin"]/company-info/id | /top/users/user[name='root']/type`,
		"/top/users/user/company-info[dept='2'][id='3']", "/top/users/user/company-info[dept='02']", "/top/users/user[name='']", "/top |",
		"/top/users/user[company-info/c:dept = 2]/type", "/top[users/user/company-info/id=3]", "/top[users/user/type='none']", "/top/users/user[company-info/id=03]", "/top/x:users"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		quick, err := XPath(s, text, s.ModuleNames())
		if err != nil || quick.root == nil {
			return
		}
		compiled, _ := xpath.Compile(text, s.ModuleNames(), nil)
		if got, want := result(quick, root), result(&Filter{expression: &expression{s, compiled, xpath.DefaultSteps}}, root); got != want {
			t.Errorf("%s selects %s, want %s", text, got, want)
		}
	})
}

// Selecting from a selection changes nothing.
func FuzzSubtree(f *testing.F) {
	s, root := users(f)
	f.Add(multipleSubtrees)
	f.Fuzz(func(t *testing.T, text string) {
		scanner := xmltext.NewScanner(text)
		if scanner.NextTag() != xmltext.Start {
			return
		}
		filter := Subtree(s, scanner.ReadElement())
		once, err := filter.Apply(root, Shape{})
		if err != nil {
			return
		}
		if got, want := result(filter, once), result(filter, root); got != want {
			t.Errorf("%s selects %s, and then %s", text, want, got)
		}
	})
}
