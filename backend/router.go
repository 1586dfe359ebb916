// Package backend is yospf's OSPF router, behind the datastores that manage it.
// Pass a Router's Store to package server to reach it over NETCONF.
package backend

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"

	"github.com/yospf/yospf/backend/internal/driver"
	"github.com/yospf/yospf/backend/internal/linux"
	"github.com/yospf/yospf/backend/internal/managed"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/datastore"
	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/compile"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/validate"
)

// Options say how to open a router. The zero value is a router on the host's
// interfaces that has no configuration, and keeps nothing.
type Options struct {
	// StateDir holds the configuration and what OSPF carries across a restart.
	StateDir string
	// Config, in XML or JSON, seeds a store that is new. ConfigName names it in errors.
	Config     []byte
	ConfigName string
	// YANGDirs hold further modules to serve.
	YANGDirs []string
	// Host, if set, takes the place of the machine's interfaces and routing table.
	Host   *SimulatedHost
	Logger *slog.Logger
	// QueuedNotifications is how far a subscriber may fall behind. Zero stands for 10,000.
	QueuedNotifications int
	// XPathSteps bounds the work of a client's XPath filter, counted in nodes visited
	// and operations. Zero stands for 20,000,000.
	XPathSteps int
}

// Router is a running router.
type Router struct {
	store   *store.Store
	managed *managed.Router
	closing sync.Once
}

// Open starts a router. If the configuration is faulty, nothing is started or
// stored, and the error has the line of each fault.
func Open(o Options) (*Router, error) {
	log := cmp.Or(o.Logger, slog.Default())
	s, seed, err := o.load()
	if err != nil {
		return nil, err
	}
	memory, err := driver.LoadMemory(o.StateDir, log)
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(filepath.Join(o.StateDir, "store.db")); err == nil && o.StateDir != "" && seed != nil {
		log.Warn("there is a store already, and a configuration file seeds only an empty one", "file", o.ConfigName, "state-dir", o.StateDir)
	}
	var links network.Network
	if o.Host != nil {
		links = o.Host.node
	} else if links, err = linux.Open(log); err != nil {
		return nil, fmt.Errorf("opening the host's network: %w", err)
	}
	r := &Router{managed: managed.Start(s, links, memory, log)}
	r.store, err = store.Open(store.Options{
		Schema: s, Dir: o.StateDir, Backend: r.managed, Seed: seed, Logger: log,
		Limits: store.Limits{QueuedNotifications: o.QueuedNotifications, XPathSteps: o.XPathSteps},
	})
	if err != nil {
		return nil, errors.Join(err, r.managed.Close(false))
	}
	return r, nil
}

// Check returns the error that Open would return for Config or YANGDirs, and starts nothing.
func (o Options) Check() error {
	_, _, err := o.load()
	return err
}

func (o Options) load() (s *schema.Schema, seed *data.Node, err error) {
	if s = compiled.Served(); len(o.YANGDirs) > 0 {
		if s, err = compile.Extend(s, o.YANGDirs...); err != nil {
			return nil, nil, err
		}
	}
	if o.Config == nil {
		return s, nil, nil
	}
	file := codec.DecodeFile(s, o.ConfigName, string(o.Config), codec.Options{})
	if err := file.Errors.Err(); err != nil {
		return nil, nil, err
	}
	faults := validate.Tree(s, file.Root)
	if faults.Err() == nil {
		faults = checkSemantics(file.Root)
	}
	if faults.Err() != nil {
		return nil, nil, file.Locate(faults).Err()
	}
	return s, file.Root, nil
}

// Store returns the router's datastores. The router closes them.
func (r *Router) Store() *datastore.Store { return (*datastore.Store)(r.store) }

// Close stops the router. It flushes its LSAs, waits a few seconds at most for
// the neighbors to acknowledge that, and removes its routes.
func (r *Router) Close() error { return r.close(false) }

// CloseForRestart is Close, except that the instances with graceful restart
// enabled ask their neighbors for help and leave their routes in place. Open the
// router again, with the same StateDir, within their restart-interval.
func (r *Router) CloseForRestart() error { return r.close(true) }

func (r *Router) close(restart bool) (err error) {
	r.closing.Do(func() { err = errors.Join(r.store.Close(), r.managed.Close(restart)) })
	return err
}
