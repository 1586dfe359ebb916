package store

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/store/filter"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/compile"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// modules are the served ones and testdata/example.yang.
var modules = sync.OnceValue(func() *schema.Schema {
	s, err := compile.Extend(compiled.Served(), "testdata")
	if err != nil {
		panic(err)
	}
	return s
})

// tester is what the helpers need of testing.T and rapid.T.
type tester interface {
	Helper()
	Fatalf(string, ...any)
	Errorf(string, ...any)
	Cleanup(func())
}

// device is a Backend whose state the test sets. It refuses the mode "broken".
type device struct {
	Events
	mu      sync.Mutex
	applied *data.Node
	state   *data.Node
	invoked string
	// onPrepare and onApply, if set, are called under the write lock.
	onPrepare, onApply func()
}

func (d *device) Attach(events Events) { d.Events = events }

func (d *device) Prepare(_, tree *data.Node, _ []data.Change) (func() error, error) {
	if d.onPrepare != nil {
		d.onPrepare()
	}
	if mode := tree.Get("top/mode"); mode.Value() == "broken" {
		return nil, data.Errorf(data.InvalidValue, "broken with limit %s", tree.Get("top/limit").Value()).At(path("/top/mode"), nil)
	}
	return func() error {
		if d.onApply != nil {
			d.onApply()
		}
		d.mu.Lock()
		defer d.mu.Unlock()
		d.applied = tree
		return nil
	}, nil
}

func (d *device) State(*data.Node) *data.Node {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.state
}

func (d *device) Applied(config *data.Node) *data.Node { return config }

func (d *device) setState(root *data.Node, changed ...data.Path) {
	d.mu.Lock()
	d.state = root
	d.mu.Unlock()
	d.StateChanged(changed...)
}

func (d *device) Invoke(_ context.Context, at data.Path, input *data.Node) (*data.Node, error) {
	d.invoked = fmt.Sprint(at, " ", input.Schema.DataName(), " ", text(input))
	return nil, nil
}

func (d *device) Tracking(s *schema.Node) Tracking {
	return map[string]Tracking{"age": TrackNever, "record": TrackWhole}[s.Name]
}

type fixture struct {
	*Store
	t      tester
	device *device
	admin  client
}

// client is a session whose helpers speak XML without namespaces, and JSON without quotes.
type client struct {
	*Session
	t tester
}

func open(t tester, options Options) *fixture {
	t.Helper()
	f := &fixture{t: t, device: &device{}}
	options.Schema, options.Backend = modules(), f.device
	var err error
	if f.Store, err = Open(options); err != nil {
		t.Fatalf("Open: %v", err)
	}
	t.Cleanup(func() { ok(t, f.Close()) })
	f.admin = f.login("admin")
	return f
}

func (f *fixture) login(user string) client {
	return client{f.NewSession(Identity{User: user, Recovery: user == "admin", Host: "192.0.2.7"}), f.t}
}

func decode(xml string, options codec.Options) *data.Node {
	options.Lenient = true
	n, faults := codec.DecodeXML(modules(), xmltext.NewScanner(xml), options)
	if err := faults.Err(); err != nil {
		panic(fmt.Sprintf("%s: %v", xml, err))
	}
	return n
}

func config(xml string) *data.Node { return decode(xml, codec.Options{Edit: true}) }
func top(xml string) string        { return "<top>" + xml + "</top>" }
func topState(xml string) *data.Node {
	return decode(top(xml), codec.Options{State: true})
}

func path(text string) data.Path {
	p, err := data.ParsePath(modules().Root, text)
	if err != nil {
		panic(err)
	}
	return p
}

func styled(n *data.Node, style codec.Style) string {
	style.Format = codec.JSON
	return strings.NewReplacer(`"`, "", "example:", "").Replace(codec.String(n, style))
}

func text(n *data.Node) string { return styled(n, codec.Style{}) }

func subtree(xml string) *filter.Filter {
	scanner := xmltext.NewScanner("<filter>" + xml + "</filter>")
	scanner.Next()
	return filter.Subtree(modules(), scanner.ReadElement())
}

func selecting(expression string) *filter.Filter {
	f, err := filter.XPath(modules(), expression, modules().ModuleNames())
	if err != nil {
		panic(err)
	}
	return f
}

func (c client) edit(d Datastore, xml string) error {
	_, err := c.Edit(EditRequest{Target: d, Config: config(xml)})
	return err
}

// set merges into /top of running, and expects that to work.
func (c client) set(xml string) {
	c.t.Helper()
	ok(c.t, c.edit(Running, top(xml)))
}

func (c client) get(request GetRequest) *data.Node {
	c.t.Helper()
	root, _, err := c.Get(request)
	ok(c.t, err)
	return root
}

// has expects the contents of /top in a datastore.
func (c client) has(d Datastore, want string) {
	c.t.Helper()
	equal(c.t, text(c.get(GetRequest{Datastore: d}).Get("top")), want)
}

func (c client) call(rpc, xml string) (*data.Node, error) {
	return c.Invoke(context.Background(), nil, decode(xml, codec.Options{Parent: modules().Root.MustFind(rpc).Input()}))
}

func (c client) mustCall(rpc, xml string) *data.Node {
	c.t.Helper()
	output, err := c.call(rpc, xml)
	ok(c.t, err)
	return output
}

// next returns the next notification, within its root.
func (c client) next() *data.Node {
	c.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	n, err := c.NextNotification(ctx)
	ok(c.t, err)
	return n.Tree
}

// drain returns the notifications that are ready at a given time, without waiting.
func (c client) drain(now time.Time) (trees []*data.Node) {
	for work, _, _ := c.nextJob(now); work != nil; work, _, _ = c.nextJob(now) {
		if n := work(); n != nil {
			trees = append(trees, n.Tree)
		}
	}
	return trees
}

// received is drain as text, a line to each notification and without its module.
func (c client) received() string {
	var lines []string
	for _, tree := range c.drain(time.Now()) {
		if tree == nil {
			lines = append(lines, "complete")
			continue
		}
		n := tree.Children()[0]
		lines = append(lines, n.Schema.Name+text(n))
	}
	return strings.Join(lines, "\n")
}

func ok(t tester, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("unexpected error: %v", err)
	}
}

func equal[T comparable](t tester, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("\n got: %v\nwant: %v", got, want)
	}
}

func contains(t tester, got string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(got, want) {
			t.Errorf("%q is missing from: %s", want, got)
		}
	}
}

func lacks(t tester, got string, unwanted ...string) {
	t.Helper()
	for _, part := range unwanted {
		if strings.Contains(got, part) {
			t.Errorf("%q should not be in: %s", part, got)
		}
	}
}

// refused expects an error with the tag, and returns it.
func refused(t tester, err error, tag data.Tag) *data.Error {
	t.Helper()
	faults := data.AsErrors(err)
	if len(faults) == 0 || faults[0].Tag != tag {
		t.Fatalf("want %s, got %#v: %v", tag, faults, err)
	}
	return faults[0]
}

func errorOf[T any](_ T, err error) error { return err }
