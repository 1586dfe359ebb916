// Package managed is the router as the store sees it: configuration goes in,
// and state, operations and notifications come out.
package managed

import (
	"log/slog"
	"maps"
	"sync/atomic"
	"time"

	"github.com/yospf/yospf/backend/internal/driver"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/settings"
	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/store/build"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

const (
	interfaceList = "ietf-interfaces:interfaces/interface"
	keyChainList  = "ietf-key-chain:key-chains/key-chain"
	protocolList  = "ietf-routing:routing/control-plane-protocols/control-plane-protocol"
)

// Router implements store.Backend.
type Router struct {
	schema  *schema.Schema
	network network.Network
	driver  *driver.Driver
	started time.Time
	applied atomic.Pointer[applied]
	changes *reporter
}

var _ store.Backend = (*Router)(nil)

// applied is what the last commit left. It is immutable.
type applied struct {
	settings      *settings.Settings
	chainModified map[string]time.Time
}

// Start runs a router on a network, which it closes when it is closed itself.
func Start(s *schema.Schema, n network.Network, memory *driver.Memory, log *slog.Logger) *Router {
	r := &Router{schema: s, network: n, started: time.Now(), changes: &reporter{schema: s}}
	r.applied.Store(&applied{})
	r.driver = driver.Start(n, memory, r.changes, log)
	return r
}

// Close is driver.Close.
func (r *Router) Close(restart bool) error { return r.driver.Close(restart) }

// Summaries is driver.Summaries.
func (r *Router) Summaries() map[settings.InstanceKey]ospf.Summary { return r.driver.Summaries() }

// Attach implements store.Backend.
func (r *Router) Attach(events store.Events) { r.changes.events.Store(&events) }

// Prepare implements store.Backend.
func (r *Router) Prepare(before, after *data.Node, _ []data.Change) (commit func() error, err error) {
	next := *r.applied.Load()
	isFirst := next.settings == nil
	var change settings.Change
	var faults data.Errors
	if next.settings, change, faults = next.settings.Next(after); faults.Err() != nil {
		return nil, faults.Err()
	}
	next.chainModified = stampChains(next.chainModified, before.Get(keyChainList), after.Get(keyChainList))
	whole := func() *settings.Change {
		_, all, _ := new(settings.Settings).Next(after)
		return &all
	}
	return func() error {
		// This comes first, so that no panic can keep the change from the engine.
		wait := r.driver.Apply(&change, whole)
		r.applied.Store(&next)
		r.changes.committed(&change)
		if isFirst {
			return nil // no client awaits the outcome, and the server can start meanwhile
		}
		return wait()
	}, nil
}

func stampChains(stamps map[string]time.Time, before, after *data.Node) map[string]time.Time {
	if before == after {
		return stamps
	}
	next := map[string]time.Time{}
	maps.Copy(next, stamps)
	for old, chain := range data.ChangedEntries(before, after) {
		if chain == nil {
			delete(next, old.Key())
		} else if !data.Equal(old, chain) {
			next[chain.Key()] = time.Now()
		}
	}
	return next
}

// State implements store.Backend.
func (r *Router) State(config *data.Node) *data.Node {
	applied := r.applied.Load()
	return build.Node(r.schema.Root,
		build.Lazy("ietf-interfaces:interfaces", func() []build.Field { return []build.Field{r.interfaces(config.Get(interfaceList))} }),
		build.If(config.Get(keyChainList) != nil, build.Lazy("ietf-key-chain:key-chains", applied.keyChains)),
		build.Lazy("ietf-routing:routing", func() []build.Field { return r.routing(config) }),
	)
}
