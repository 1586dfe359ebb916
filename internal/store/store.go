// Package store holds the NMDA datastores (RFC 8342) and all about them that
// does not depend on a protocol: transactions, locks, access control, users,
// history and subscriptions.
//
// Everything that a reader needs is in one immutable snapshot, so readers take
// no lock. Writers take turns, and each publishes a new snapshot. A store has
// no goroutine: updates for a subscriber are computed by whoever asks for them.
package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/yospf/yospf/internal/store/disk"
	"github.com/yospf/yospf/internal/store/nacm"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Backend is what the configuration drives.
type Backend interface {
	// Attach is called once, before any other method.
	Attach(Events)
	// Prepare may refuse a valid configuration, and changes nothing. The store
	// calls commit once the change is on disk, or never. The trees hold no
	// defaults. At the start, old is empty. If commit fails or panics, new is
	// running all the same: the client is told, and the backend must catch up.
	Prepare(old, new *data.Node, changes []data.Change) (commit func() error, err error)
	// State returns a lazy root to lay over the configuration. It is called
	// concurrently, and must be cheap until the tree is read.
	State(config *data.Node) *data.Node
	// Applied returns a lazy view of a configuration without what is not in use,
	// for lack of the resource that it configures (RFC 8342 5.3.2).
	Applied(config *data.Node) *data.Node
	// Invoke performs an RPC, or an action of the node at path. The input is
	// valid, and its Schema.Parent is the operation. The output may be nil.
	Invoke(ctx context.Context, path data.Path, input *data.Node) (output *data.Node, err error)
	// Tracking says how on-change subscriptions treat a node of state.
	Tracking(*schema.Node) Tracking
}

// Events is how a Backend reports. No method blocks, or calls the Backend.
type Events interface {
	// Notify publishes a notification of the node at parent, or a top-level one.
	Notify(parent data.Path, notification *data.Node)
	// StateChanged says that State may now show something else at or under each
	// path. Each is read again whole, so it should be as long as possible.
	StateChanged(paths ...data.Path)
	// Watched reports whether anybody needs StateChanged.
	Watched() bool
}

// Tracking is a node's part in on-change subscriptions.
type Tracking uint8

// The kinds of tracking.
const (
	// TrackLeaves reports each leaf that changes.
	TrackLeaves Tracking = iota
	// TrackNever leaves the node out, as befits ages and timers. Counters and timeticks always are.
	TrackNever
	// TrackWhole is for a long list: a changed entry is sent whole, so only its digest is remembered.
	// The backend names every entry that changes, even as the result of a commit.
	TrackWhole
)

// Options configure a Store. Only Schema is required.
type Options struct {
	Schema *schema.Schema
	// Dir is the state directory. Without one, nothing outlasts the Store.
	Dir     string
	Backend Backend
	// Seed is the first configuration of a store that has never held one.
	Seed   *data.Node
	Logger *slog.Logger
	Limits Limits
}

// Limits bound what a store keeps. Zero stands for the default.
type Limits struct {
	// History is the number of commits that can be rolled back to.
	History int
	// QueuedNotifications is how far a subscriber may fall behind.
	QueuedNotifications int
	// Subscriptions is the number of subscriptions of all sessions together.
	Subscriptions int
	// XPathSteps is the work that one evaluation of a client's filter may take.
	XPathSteps int
}

// queuedBytes bounds the memory of a session's queue, and of the changes that one
// subscription has yet to send. It grows with a QueuedNotifications that is raised.
func (l *Limits) queuedBytes() int {
	return max(16<<20, min(l.QueuedNotifications, math.MaxInt>>10)<<10)
}

// The default limits.
const (
	DefaultHistory             = 100
	DefaultQueuedNotifications = 10_000
	DefaultSubscriptions       = 1024
)

// The reasons for which Open refuses a state directory.
var (
	ErrCorrupt = disk.ErrCorrupt
	ErrNewer   = disk.ErrNewer
	ErrInUse   = disk.ErrInUse
)

// Store is the datastores of one server. It is safe for concurrent use.
type Store struct {
	schema  *schema.Schema
	backend Backend
	log     *slog.Logger
	limits  Limits
	started time.Time
	db      *disk.DB

	// writing is held from reading the snapshot to publishing its successor.
	// Other locks may be taken under it, but never the reverse.
	writing sync.Mutex
	closed  bool
	// hashes belong to the writer whose turn it is.
	hashes *passwordHashes
	// aftermath is what went wrong in this turn after a commit was stored. It is kept apart
	// from the turn's outcome, since all that follows from a commit must still be done.
	aftermath error
	// unapplied is set while the backend's last commit has failed.
	unapplied bool
	current   atomic.Pointer[snapshot]

	sessions sessionTable
	hub      hub
	logins   logins
	counters counters
	extras   atomic.Pointer[[]func() *data.Node]
	// volatility remembers Store.volatile by schema node.
	volatility sync.Map
}

// snapshot is the datastores at one moment.
type snapshot struct {
	running *data.Node
	// candidate and startup are nil while they follow running.
	candidate, startup *data.Node
	version            Version
	policy             *nacm.Policy
	locks              [Startup + 1]lock
	pending            *confirmation
}

// Version identifies a state of the running configuration.
type Version struct {
	// ID is the number of the last commit.
	ID   uint64
	Time time.Time
}

// Open loads the stored configuration and applies it to the backend.
func Open(options Options) (*Store, error) {
	st := &Store{
		schema: options.Schema, backend: options.Backend, started: time.Now(),
		log: cmp.Or(options.Logger, slog.New(slog.DiscardHandler)),
		limits: Limits{
			History:             cmp.Or(options.Limits.History, DefaultHistory),
			QueuedNotifications: cmp.Or(options.Limits.QueuedNotifications, DefaultQueuedNotifications),
			Subscriptions:       cmp.Or(options.Limits.Subscriptions, DefaultSubscriptions),
			XPathSteps:          options.Limits.XPathSteps,
		},
	}
	if min(st.limits.History, st.limits.QueuedNotifications, st.limits.Subscriptions, st.limits.XPathSteps) < 0 {
		return nil, errors.New("a limit of the store is negative")
	}
	if st.backend == nil {
		st.backend = noBackend{}
	}
	db, stored, err := disk.Open(options.Dir, st.schema, st.limits.History)
	if err != nil {
		return nil, err
	}
	st.db = db
	if err := st.start(stored, options.Seed); err != nil {
		_ = db.Close() // the error that matters is the first
		return nil, err
	}
	return st, nil
}

func (st *Store) start(stored disk.Contents, seed *data.Node) (err error) {
	empty := data.New(st.schema.Root)
	next := snapshot{}
	next.version.ID, next.version.Time = st.db.Last()
	st.current.Store(&snapshot{running: empty, version: next.version})
	st.backend.Attach(st)

	switch {
	case stored.Startup != nil:
		next.running = stored.Startup
		err = st.commit(next, transaction{operation: "startup"})
	case stored.Confirmed != nil: // RFC 6241 8.4.1
		next.running = stored.Confirmed
		err = st.commit(next, transaction{operation: "revert"})
	case seed != nil && next.version.ID == 0:
		if next.running, err = st.asRunning(empty, proposal{tree: hashPasswords(empty, seed)}); err != nil {
			return err
		}
		return st.commit(next, transaction{operation: "seed"})
	default:
		next.running = stored.Running
		err = st.commit(next, transaction{isStored: true})
	}
	if err != nil {
		// Not wrapped: callers take faults in data to be the seed's.
		return fmt.Errorf("the configuration in %s cannot be applied: %s", st.db.Path(), err.Error())
	}
	return nil
}

// Close ends all sessions and releases the state directory. A confirmed commit
// that is still pending is undone by the next Open.
func (st *Store) Close() error {
	st.writing.Lock()
	wasClosed := st.closed
	st.closed = true
	st.current.Load().pending.stop()
	st.writing.Unlock()
	if wasClosed {
		return nil
	}
	for _, s := range st.sessions.list() {
		s.Close(Other)
	}
	return st.db.Close()
}

// Schema returns the modules that the store serves.
func (st *Store) Schema() *schema.Schema { return st.schema }

// AddState lays one more lazy root over <operational>.
func (st *Store) AddState(state func() *data.Node) {
	st.writing.Lock()
	defer st.writing.Unlock()
	extras := []func() *data.Node{state}
	if old := st.extras.Load(); old != nil {
		extras = append(extras, *old...)
	}
	st.extras.Store(&extras)
}

// noBackend accepts every configuration, and does nothing with it.
type noBackend struct{}

func (noBackend) Attach(Events)                        {}
func (noBackend) State(*data.Node) *data.Node          { return nil }
func (noBackend) Applied(config *data.Node) *data.Node { return config }
func (noBackend) Tracking(*schema.Node) Tracking       { return TrackLeaves }

func (noBackend) Prepare(_, _ *data.Node, _ []data.Change) (func() error, error) {
	return func() error { return nil }, nil
}

func (noBackend) Invoke(_ context.Context, _ data.Path, input *data.Node) (*data.Node, error) {
	return nil, data.Errorf(data.OperationNotSupported, "this server does not implement %s", input.Schema.DataName())
}
