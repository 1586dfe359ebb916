// Package datastore holds the NMDA datastores that a server serves: running,
// candidate, startup, intended and operational, with their locks, access
// control, history and subscriptions.
//
// A router from package backend comes with its Store. Open makes one that
// drives nothing, to serve and keep configuration for any set of modules.
package datastore

import (
	"log/slog"

	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/yang/compile"
)

// Store is the datastores of one server. It is safe for concurrent use.
type Store store.Store

// The reasons for which a state directory is refused, to test with errors.Is.
// The directory is then left as it is.
var (
	ErrCorrupt = store.ErrCorrupt
	ErrNewer   = store.ErrNewer
	ErrInUse   = store.ErrInUse
)

// Options configure Open. The zero Options are valid.
type Options struct {
	// Dir is the state directory, which is created if need be. Without one,
	// nothing outlasts the Store.
	Dir string
	// YANGDirs hold modules to serve beside those built into yospf.
	YANGDirs []string
	// Logger receives a line for each commit. Nil discards them.
	Logger *slog.Logger
}

// Open returns a Store with no router behind it. It must be closed.
func Open(options Options) (*Store, error) {
	modules, err := compile.Extend(compiled.Served(), options.YANGDirs...)
	if err != nil {
		return nil, err
	}
	st, err := store.Open(store.Options{Schema: modules, Dir: options.Dir, Logger: options.Logger})
	return (*Store)(st), err
}

// Close ends all sessions and releases the state directory.
func (s *Store) Close() error { return (*store.Store)(s).Close() }
