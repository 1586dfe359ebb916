package managed

import (
	"strings"
	"sync/atomic"

	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/settings"
	"github.com/yospf/yospf/backend/internal/state"
	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// reporter passes on to the store what the driver observes.
type reporter struct {
	schema *schema.Schema
	events atomic.Pointer[store.Events] // nil until the store attaches
}

// Watched implements driver.Observer.
func (r *reporter) Watched() bool {
	events := r.events.Load()
	return events != nil && (*events).Watched()
}

func (r *reporter) changed(paths ...data.Path) {
	if len(paths) > 0 {
		(*r.events.Load()).StateChanged(paths...)
	}
}

// path leads to a node, or with a key to an entry of a list.
func (r *reporter) path(names string, key ...string) (path data.Path) {
	at := r.schema.Root
	for name := range strings.SplitSeq(names, "/") {
		at = at.MustFind(name)
		path = append(path, data.Step{Schema: at})
	}
	if last := &path[len(path)-1]; key != nil {
		last.Key, last.Entry = data.JoinKey(key...), true
	}
	return path
}

// InstanceRan implements driver.Observer.
func (r *reporter) InstanceRan(key settings.InstanceKey, format packet.Format, out *ospf.Output) {
	for _, event := range out.Events {
		if notification := state.Notification(r.schema, key.Name, format, event); notification != nil {
			(*r.events.Load()).Notify(nil, notification)
		}
	}
	if r.Watched() {
		entry := r.path(protocolList, key.Type, key.Name)
		r.changed(state.Changed(entry.Append(data.Step{Schema: entry.Last().Schema.MustFind("ietf-ospf:ospf")}), format, out)...)
	}
}

// InstanceLost implements driver.Observer.
func (r *reporter) InstanceLost(key settings.InstanceKey) {
	if r.Watched() {
		r.changed(r.path(protocolList, key.Type, key.Name))
	}
}

// LinkChanged implements driver.Observer.
func (r *reporter) LinkChanged(name string) {
	if r.Watched() {
		r.changed(r.path(interfaceList, name), r.path("ietf-routing:routing/interfaces"))
	}
}

// committed names the state that follows from configuration alone.
func (r *reporter) committed(change *settings.Change) {
	if !r.Watched() {
		return
	}
	r.changed(r.path(keyChainList))
	for _, link := range change.Links {
		r.changed(r.path(interfaceList, link.Name))
	}
	for _, name := range change.RemovedLinks {
		r.changed(r.path(interfaceList, name))
	}
	for _, key := range change.Removed {
		r.changed(r.path(protocolList, key.Type, key.Name))
	}
}

// Tracking implements store.Backend. A RIB's routes have no key by which an
// update could name them: an instance's local-rib has, and is tracked.
func (r *Router) Tracking(n *schema.Node) store.Tracking {
	switch n.Module.Name + ":" + n.Name {
	case "ietf-segment-routing-mpls:label-blocks", "ietf-segment-routing-mpls:sid-db":
		return store.TrackNever
	case "ietf-routing:routes", "ietf-interfaces:statistics", "ietf-key-chain:send-lifetime-active", "ietf-key-chain:accept-lifetime-active":
		return store.TrackNever
	}
	switch {
	case state.Volatile(n), n.Module.Name == "yospf-status" && n.Kind == schema.LeafList:
		return store.TrackNever
	case state.Whole(n):
		return store.TrackWhole
	}
	return store.TrackLeaves
}
