// Package settings turns a validated configuration tree into the settings of the
// engine, the links and the static routes, and makes the checks that the YANG
// modules cannot express.
//
// It compares the tree with the one before, and reads only the pieces that
// differ, each as a generated struct. What is contradictory is refused. What is
// only incomplete earns a warning.
package settings

import (
	"maps"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/internal/model"
	"github.com/yospf/yospf/internal/yang/data"
)

// Settings is what has been made of one configuration. It is immutable, and
// nil stands for the empty configuration.
type Settings struct {
	root      *data.Node
	routerID  packet.RouterID
	keyChains map[string][]config.Key
	policies  policies
	instances map[InstanceKey]*instance
	segments  map[InstanceKey]config.SegmentRouting
}

// InstanceKey is the key of a control-plane-protocol.
type InstanceKey struct {
	// Type is the identity with its module: OSPFv2 or OSPFv3.
	Type, Name string
}

// The types of OSPF instance.
const (
	OSPFv2 = "ietf-ospf:ospfv2"
	OSPFv3 = "ietf-ospf:ospfv3"
)

// instance keeps no interfaces: the tree holds them, and copying thousands of
// them would make every edit slow.
type instance struct {
	config config.Instance
	areas  map[packet.AreaID]config.Area
}

// update is the work of one call of Next.
type update struct {
	root *place
	// next starts as a shallow copy of previous, so its maps are cloned before they change.
	previous, next *Settings
	change         Change
	faults         data.Errors

	errorCount, warningCount int

	policiesChanged bool
	changedChains   map[string]bool
	// These serve checkLinkIsFree, and are filled in as it needs them.
	allAreas     []linkUser
	areasByLink  map[string][]linkUser
	linksChecked int
	// segmentsRead says that next.segments has been made anew.
	segmentsRead bool
}

// Next returns the settings for a tree that is valid by its schema, and how they
// differ from s. The faults concern only what has changed. Unless all of them are
// warnings, the other results must be dropped.
func (s *Settings) Next(root *data.Node) (*Settings, Change, data.Errors) {
	if s == nil {
		s = &Settings{}
	}
	next := *s
	next.root = root
	u := &update{root: &place{schema: root.Schema, old: s.root, node: root}, previous: s, next: &next}
	u.readLinks()
	u.readKeyChains()
	u.readRouterID()
	u.checkRIBs()
	u.readPolicies()
	u.readSegmentRouting()
	u.readProtocols()
	return u.next, u.change, u.faults
}

func (u *update) readRouterID() {
	routing := u.root.child("routing")
	global := read[model.Routing](u, routing, "control-plane-protocols", "ribs", "segment-routing")
	u.next.routerID = u.routerID(routing.child("router-id"), global.RouterId)
}

func (u *update) routerID(at *place, text *string) packet.RouterID {
	if text == nil {
		return 0
	}
	id := packet.RouterID(dottedQuad(*text))
	if id == 0 {
		u.refuse(at, "0.0.0.0 cannot be a router ID, since OSPF uses it for \"none\"")
	}
	return id
}

// RouterID returns /routing/router-id, or 0.
func (s *Settings) RouterID() packet.RouterID {
	if s == nil {
		return 0
	}
	return s.routerID
}

// KeyChains returns the keys of each chain, in order of ID. The caller must not change them.
func (s *Settings) KeyChains() map[string][]config.Key {
	if s == nil {
		return nil
	}
	return s.keyChains
}

// Instances returns the settings of each OSPF instance.
func (s *Settings) Instances() map[InstanceKey]config.Instance {
	all := map[InstanceKey]config.Instance{}
	if s != nil {
		for key, in := range s.instances {
			all[key] = in.config
		}
	}
	return all
}

// cloned returns a copy of a map that can be written to, even if m is nil.
func cloned[K comparable, V any](m map[K]V) map[K]V {
	if m == nil {
		return map[K]V{}
	}
	return maps.Clone(m)
}
