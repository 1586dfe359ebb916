package rib

import (
	"cmp"
	"slices"

	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/routing"
	"github.com/yospf/yospf/backend/internal/sr"
)

// Label is an instance's entry in the label table.
type Label struct {
	Instance Instance
	*routing.Label
}

// compareClaims ranks instances that want one label (RFC 8660 2.5.1).
func compareClaims(a, b Label) int {
	return cmp.Or(sr.CompareTargets(a.Target, b.Target), compareInstances(a.Instance, b.Instance))
}

// Rivals shows an instance the claims of the others.
func (r *RIB) Rivals(id Instance) sr.Rivals {
	return func(label uint32) (sr.Target, bool) {
		for _, claim := range r.labels[label] {
			if claim.Instance != id {
				return claim.Target, true
			}
		}
		return sr.Target{}, false
	}
}

// UpdateLabels takes the changes to an instance's label table.
func (r *RIB) UpdateLabels(id Instance, changes []routing.LabelChange) {
	for _, change := range changes {
		claims := slices.DeleteFunc(r.labels[change.In], func(l Label) bool { return l.Instance == id })
		if change.Label != nil {
			claims = append(claims, Label{id, change.Label})
			slices.SortFunc(claims, compareClaims)
		}
		if r.labels[change.In] = claims; len(claims) == 0 {
			delete(r.labels, change.In)
		}
		r.changedLabels = append(r.changedLabels, change.In)
	}
}

func (r *RIB) removeLabels(id Instance) {
	for in, claims := range r.labels {
		if slices.ContainsFunc(claims, func(l Label) bool { return l.Instance == id }) {
			r.UpdateLabels(id, []routing.LabelChange{{In: in}})
		}
	}
}

// Labels returns the label table, in order.
func (r *RIB) Labels() []Label {
	table := make([]Label, 0, len(r.labels))
	for _, claims := range r.labels {
		table = append(table, claims[0])
	}
	slices.SortFunc(table, func(a, b Label) int { return cmp.Compare(a.In, b.In) })
	return table
}

// TakeLabels returns the entry of each label that may have changed.
func (r *RIB) TakeLabels() (entries []network.LabelRoute) {
	for _, in := range r.changedLabels {
		entry := network.LabelRoute{Label: in}
		if claims := r.labels[in]; len(claims) > 0 {
			for _, hop := range claims[0].Hops {
				entry.NextHops = append(entry.NextHops, r.convert(hop.NextHop, hop.Labels))
			}
			if entry.NextHops == nil {
				entry.NextHops = []network.NextHop{{}}
			}
		}
		entries = append(entries, entry)
	}
	r.changedLabels = nil
	return entries
}
