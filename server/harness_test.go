package server_test

import (
	"context"
	"log/slog"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"go.uber.org/goleak"
	"golang.org/x/crypto/ssh"

	"github.com/yospf/yospf/datastore"
	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/yang/compile"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/server"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m, goleak.IgnoreCurrent()) }

var fleetSchema = sync.OnceValues(func() (*schema.Schema, error) { return compile.Extend(compiled.Served(), "testdata/modules") })

// fleet is the backend of example-fleet.
type fleet struct {
	schema *schema.Schema
	events store.Events
	// The log has logLength entries, and reading the one numbered brokenEntry panics.
	logLength, brokenEntry, entriesRead atomic.Uint32
}

func (f *fleet) Attach(events store.Events)           { f.events = events }
func (f *fleet) Applied(config *data.Node) *data.Node { return config }

func (f *fleet) Tracking(*schema.Node) store.Tracking { return store.TrackLeaves }

func (f *fleet) Prepare(_, _ *data.Node, _ []data.Change) (func() error, error) {
	return func() error { return nil }, nil
}

func (f *fleet) State(config *data.Node) *data.Node {
	ship, entry := f.schema.Root.MustFind("fleet/ship"), f.schema.Root.MustFind("log/entry")
	var ships []*data.Node
	for s := range config.Descendant(ship).Entries() {
		ships = append(ships, data.New(ship, s.Get("name"), data.NewLeaf(ship.MustFind("position"), "at sea")))
	}
	length, text := f.logLength.Load(), data.NewLeaf(entry.MustFind("text"), strings.Repeat("calm ", 200))
	log := data.LazyCollection(entry, func(yield func(*data.Node) bool) {
		for id := uint32(1); id <= length; id++ {
			if f.entriesRead.Add(1); id == f.brokenEntry.Load() {
				panic("a torn page")
			}
			if !yield(data.New(entry, data.NewUint(entry.Keys[0], id), text)) {
				return
			}
		}
	}, nil)
	return data.New(f.schema.Root, data.New(ship.DataParent, ships...), data.New(entry.DataParent, log))
}

func (f *fleet) Invoke(_ context.Context, path data.Path, input *data.Node) (*data.Node, error) {
	if operation := input.Schema.Parent; operation.Name == "hail" {
		answer := input.Get("greeting").Value() + " from " + path.Last().Key
		return data.New(operation.Output(), data.NewLeaf(operation.Output().MustFind("answer"), answer)), nil
	}
	name := input.Get("name").Value()
	if name == "Vasa" {
		panic("capsized")
	}
	launched := f.schema.Root.MustFind("launched")
	f.events.Notify(nil, data.New(launched, data.NewLeaf(launched.MustFind("name"), name)))
	return nil, nil
}

// transcript is a text that one goroutine writes while another reads it.
type transcript struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *transcript) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *transcript) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

func (l *transcript) await(t testing.TB, wants ...string) {
	t.Helper()
	nctest.Eventually(t, func() error { return match(l.String(), wants) })
}

// device is a server under test.
type device struct {
	*server.Server
	t       testing.TB
	config  server.Config
	store   *datastore.Store
	backend *fleet
	log     transcript
}

func start(t testing.TB, changes ...func(*server.Config)) *device {
	t.Helper()
	s := must(fleetSchema())
	d := &device{t: t, backend: &fleet{schema: s}}
	logger := slog.New(slog.NewTextHandler(&d.log, nil))
	st := must(store.Open(store.Options{Schema: s, Backend: d.backend, Logger: logger}))
	d.store = (*datastore.Store)(st)
	t.Cleanup(func() { _ = st.Close() })
	d.config = server.Config{KeyDir: t.TempDir(), NETCONF: "127.0.0.1:0", Logger: logger}
	for _, change := range changes {
		change(&d.config)
	}
	d.Server = must(server.Listen(d.store, d.config))
	t.Cleanup(func() {
		if d.Close(); t.Failed() {
			t.Logf("the server's log:\n%s", &d.log)
		}
	})
	return d
}

func limited(limits server.Limits) func(*server.Config) {
	return func(c *server.Config) { c.Limits = limits }
}

func withHTTP(c *server.Config) { c.RESTCONF, c.Metrics = "127.0.0.1:0", "127.0.0.1:0" }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func signerIn(file string) ssh.Signer { return must(ssh.ParsePrivateKey(must(os.ReadFile(file)))) }

const (
	inFleet = `<fleet xmlns="urn:example:fleet">`
	ok      = "<ok/>"

	twoShips = inFleet + `<flag>blue</flag>
		<ship><name>Ada</name><hull>ketch</hull><crew>3</crew><engine><power>90</power><fuel>wind</fuel></engine></ship>
		<ship><name>Bea</name><crew>4</crew></ship></fleet>`

	password = "Hello world!"
	userOlga = `<system xmlns="urn:ietf:params:xml:ns:yang:ietf-system"><authentication><user><name>olga</name>
		<password>$0$` + password + `</password></user></authentication></system>`
	mayWrite = `<nacm xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-acm"><write-default>permit</write-default></nacm>`
)
