// Package rib chooses among a router's connected, static and OSPF routes, and
// derives the changes to its forwarding table.
//
// It holds no copy of OSPF's routes. It looks a prefix up in each instance's
// own table, so 100,000 routes cost it no memory, and a snapshot costs nothing.
package rib

import (
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/backend/internal/routing"
)

// RIB belongs to one goroutine. Changes accumulate until they are taken.
type RIB struct {
	current Snapshot
	links   map[string]*network.Link
	// linksChanged says that the static routes must be resolved again.
	linksChanged bool
	ownAddresses map[netip.Addr]int // counts the links that have each

	labels map[uint32][]Label // the winner first

	changed       []netip.Prefix
	changedLabels []uint32
	offers        []Offer
}

// Offer makes a route available for redistribution, or takes it back.
type Offer struct {
	Prefix netip.Prefix
	routing.Source
	Retract bool
}

// New returns an empty RIB.
func New() *RIB {
	return &RIB{links: map[string]*network.Link{}, ownAddresses: map[netip.Addr]int{}, labels: map[uint32][]Label{}}
}

// Snapshot returns the routes as they are now.
func (r *RIB) Snapshot() Snapshot { return r.current }

// SetLink follows a link's state with its connected routes.
func (r *RIB) SetLink(link *network.Link) {
	if old := r.links[link.Name]; old != nil {
		r.connect(old, -1)
	}
	delete(r.links, link.Name)
	if link.Up {
		r.links[link.Name] = link
		r.connect(link, +1)
	}
	r.linksChanged = true
}

// connect adds a link's routes, or with a negative change removes them.
func (r *RIB) connect(link *network.Link, change int) {
	for _, a := range link.Addresses {
		if r.ownAddresses[a.Addr()] += change; r.ownAddresses[a.Addr()] == 0 {
			delete(r.ownAddresses, a.Addr())
		}
		if a.Addr().IsLoopback() || a.Addr().IsLinkLocalUnicast() {
			continue
		}
		route := &local{protocol: policy.Connected, name: link.Name}
		if change > 0 {
			route.action, route.hops = network.Forward, []NextHop{{Interface: link.Name, Index: link.Index}}
		}
		r.setLocal(a.Masked(), route)
	}
}

// SetStatic adds, replaces or deletes a static route.
func (r *RIB) SetStatic(s StaticRoute) {
	route := &local{protocol: policy.Static, name: s.Protocol, action: s.Action, configured: s.NextHops}
	route.hops = r.resolve(s.NextHops)
	r.setLocal(s.Prefix.Masked(), route)
}

func (r *RIB) setLocal(prefix netip.Prefix, route *local) {
	before, _ := r.current.locals.Get(prefix)
	after := slices.Clone(before)
	i, found := slices.BinarySearchFunc(after, route, compareLocals)
	if found {
		after = slices.Delete(after, i, i+1)
	}
	if route.action != network.Withdraw {
		after = slices.Insert(after, i, route)
	}
	if len(after) == 0 {
		r.current.locals = r.current.locals.Delete(prefix)
	} else {
		r.current.locals = r.current.locals.Set(prefix, after)
	}
	r.changed = append(r.changed, prefix)
	r.offers = append(r.offers, offerOf(prefix, route.protocol, after))
}

// Offers lists all that a new instance may redistribute.
func (r *RIB) Offers() (all []Offer) {
	for prefix, routes := range r.current.locals.All() {
		for _, protocol := range []policy.Protocol{policy.Connected, policy.Static} {
			if offer := offerOf(prefix, protocol, routes); !offer.Retract {
				all = append(all, offer)
			}
		}
	}
	return all
}

// TakeOffers returns what has changed for redistribution, in order.
func (r *RIB) TakeOffers() []Offer {
	if r.linksChanged {
		r.linksChanged = false
		r.resolveAll()
	}
	offers := r.offers
	r.offers = nil
	return offers
}

// SetPreference introduces an instance, or changes the rank of its routes.
func (r *RIB) SetPreference(id Instance, preference config.Preference) {
	if s := r.edit(id); s.preference != preference {
		s.preference = preference
		r.touchAll(s)
	}
}

// Update takes an instance's new table, and the changes that led to it.
func (r *RIB) Update(id Instance, table routing.Table, changes []routing.Change) {
	s := r.edit(id)
	s.table = table
	r.changed = slices.Grow(r.changed, len(changes))
	for _, change := range changes {
		if change.Route != nil && change.Route.Type == routing.Discard {
			s.discards = s.discards.Set(change.Prefix, change.Route)
		} else {
			s.discards = s.discards.Delete(change.Prefix)
		}
		r.changed = append(r.changed, change.Prefix)
	}
}

// Remove withdraws all of an instance's routes.
func (r *RIB) Remove(id Instance) {
	r.touchAll(r.edit(id))
	r.removeLabels(id)
	r.current.sources = slices.DeleteFunc(r.current.sources, func(s source) bool { return s.id == id })
}

// edit returns an instance's entry in a slice that no snapshot shares.
func (r *RIB) edit(id Instance) *source {
	sources := slices.Clone(r.current.sources)
	i, found := slices.BinarySearchFunc(sources, id, func(s source, id Instance) int { return compareInstances(s.id, id) })
	if !found {
		sources = slices.Insert(sources, i, source{id: id})
	}
	r.current.sources = sources
	return &sources[i]
}

func (r *RIB) touchAll(s *source) {
	for route := range s.all {
		r.changed = append(r.changed, route.Prefix)
	}
}
