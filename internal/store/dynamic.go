package store

import (
	"fmt"
	"slices"
	"time"

	"github.com/yospf/yospf/internal/store/build"
	"github.com/yospf/yospf/internal/store/filter"
	"github.com/yospf/yospf/internal/store/patch"
	"github.com/yospf/yospf/internal/yang/data"
)

// This file has the RPCs and the state of dynamic subscriptions (RFC 8639 2.4, RFC 8641 4.4).

func (s *Session) establish(input *data.Node) (*data.Node, error) {
	if s.identity.Transport != NETCONF {
		return nil, protocolError(data.OperationNotSupported, "dynamic subscriptions are offered over NETCONF only")
	}
	t, err := s.store.readTerms(input, "establish-subscription")
	if err != nil {
		return nil, err
	}
	sub := &subscription{session: s, terms: t, needSync: t.syncOnStart}
	if t.trigger == periodic {
		// RFC 8641 4.2: without an anchor, the first update is the anchor.
		if sub.due = time.Now(); input.Get("periodic/anchor-time") != nil {
			sub.due = t.nextPeriod(sub.due)
		}
	}
	// Changes are collected from before the baseline is read, and wait for it.
	sub.onChange.mu.Lock()
	defer sub.onChange.mu.Unlock()
	if err := s.store.add(sub); err != nil {
		return nil, err
	}
	if t.trigger == onChange && !t.syncOnStart {
		s.takeBaseline(sub, t)
	}
	return build.Node(input.Schema.Parent.Output(), build.Uint("id", sub.id)), nil
}

// withSubscription calls change, under the hub's lock, for the dynamic
// subscription that input names. With an owner, no other session's is found.
func (st *Store) withSubscription(input *data.Node, owner *Session, unknown string, change func(*subscription) error) error {
	st.hub.mu.Lock()
	defer st.hub.mu.Unlock()
	id := uint32In(input.Get("id"))
	switch sub := st.hub.find(id); {
	case sub != nil && !sub.legacy && (owner == nil || sub.session == owner):
		defer sub.session.inbox.signal()
		return change(sub)
	case owner == nil:
		return subscriptionError(data.InvalidValue, unknown, "there is no subscription %d", id)
	}
	return subscriptionError(data.InvalidValue, unknown, "this session has no subscription %d", id)
}

func (s *Session) modify(input *data.Node) error {
	st := s.store
	return st.withSubscription(input, s, subscribed+"no-such-subscription", func(sub *subscription) error {
		t, err := st.readTerms(amend(sub.terms.input, input), "modify-subscription")
		if err != nil {
			return err
		}
		if t.trigger != sub.terms.trigger || t.datastore != sub.terms.datastore {
			return data.Errorf(data.InvalidValue, "a subscription keeps its stream or datastore and its kind of trigger; establish another")
		}
		if t.input.Get("periodic/anchor-time") == nil {
			t.anchor = sub.terms.anchor
		}
		st.changeTerms(sub, t)
		return nil
	})
}

// amend lays the parameters of modify-subscription over those in force.
func amend(current, changes *data.Node) *data.Node {
	for _, change := range changes.Children() {
		replacement := build.Copy(change)(current.Schema)
		if replacement == nil {
			continue // the id
		}
		s := replacement.Schema
		if old := current.Child(s); old != nil && s.Presence {
			replacement = old
			for _, c := range change.Children() {
				leaf := build.Copy(c)(s)
				replacement = replacement.WithChild(leaf.Schema, leaf)
			}
		}
		kept := slices.DeleteFunc(slices.Clone(current.Children()), func(c *data.Node) bool { return c.Schema == s || s.Excludes(c.Schema) })
		current = current.WithChildren(append(kept, replacement)...)
	}
	return current
}

// changeTerms is called with the hub's lock held.
func (st *Store) changeTerms(sub *subscription, t *terms) {
	sub.terms = t
	switch t.trigger {
	case periodic:
		sub.due = t.nextPeriod(time.Now())
	case onChange:
		sub.dirty.add(patch.Dirty{})
	}
	st.subscriptionsChanged()
}

// filtersChanged makes subscriptions follow the entries of /filters that they name (RFC 8639 2.7.2).
func (st *Store) filtersChanged(config *data.Node) {
	st.hub.mu.Lock()
	defer st.hub.mu.Unlock()
	for _, sub := range slices.Clone(st.hub.subscriptions) {
		if named, refers := sub.terms.namedFilter(config); !refers || data.Equal(named, sub.terms.named) {
			continue
		}
		t := *sub.terms
		if st.resolveFilter(&t, config) != nil {
			st.terminate(sub, "filter-unavailable")
			continue
		}
		if !sub.suspended && sub.session.inbox.isFull(&st.limits) {
			st.suspend(sub)
		}
		if st.changeTerms(sub, &t); sub.suspended {
			sub.modified = true
		} else {
			st.tell(sub, "subscription-modified", t.fields()...)
		}
	}
}

// checkFilters refuses new entries of /filters that no subscription could use.
func checkFilters(old, tree *data.Node) (faults data.Errors) {
	for list, leaf := range map[string]string{"stream-filter": "stream-xpath-filter", "selection-filter": "datastore-xpath-filter"} {
		list = filtersPath + "/" + list
		for _, entry := range data.ChangedEntries(old.Get(list), tree.Get(list)) {
			expression := entry.Get(leaf)
			if expression == nil || expression.IsInvalid() {
				continue
			}
			s := expression.Schema.Module.Schema
			if _, err := filter.XPath(s, expression.Value(), s.ModuleNames()); err != nil {
				path := data.Path{{Schema: entry.Schema.DataParent}, entry.Step(), expression.Step()}
				faults = append(faults, data.AsErrors(err)[0].At(path, expression))
			}
		}
	}
	return faults
}

func (st *Store) terminate(sub *subscription, reason string) {
	st.remove(sub)
	st.tell(sub, "subscription-terminated", build.Leaf("reason", subscribed+reason))
}

func (s *Session) deleteSubscription(input *data.Node) error {
	return s.store.withSubscription(input, s, subscribed+"no-such-subscription", func(sub *subscription) error {
		s.store.remove(sub)
		sub.deleted.Store(true)
		s.inbox.withdraw(sub)
		return nil
	})
}

func (st *Store) killSubscription(input *data.Node) error {
	return st.withSubscription(input, nil, subscribed+"no-such-subscription", func(sub *subscription) error {
		st.terminate(sub, "no-such-subscription")
		return nil
	})
}

func (s *Session) resync(input *data.Node) error {
	return s.store.withSubscription(input, s, yangPush+"no-such-subscription-resync", func(sub *subscription) error {
		if sub.terms.trigger != onChange {
			return subscriptionError(data.OperationNotSupported, yangPush+"on-change-sync-unsupported", "only an on-change subscription can be resynchronized")
		}
		sub.needSync = true
		return nil
	})
}

// subscriptionState is /subscriptions.
func (st *Store) subscriptionState() []build.Field {
	st.hub.mu.Lock()
	defer st.hub.mu.Unlock()
	var entries [][]build.Field
	for _, sub := range st.hub.subscriptions {
		if sub.legacy {
			continue
		}
		state := "active"
		if sub.suspended || sub.overdue(time.Now()) {
			state = "suspended"
		}
		entries = append(entries, append(sub.terms.fields(), build.Uint("id", sub.id), build.Inner("receivers", build.Inner("receiver",
			build.Leaf("name", fmt.Sprintf("session %d", sub.session.id)), build.Leaf("state", state),
			build.Uint("sent-event-records", sub.sent.Load()), build.Uint("excluded-event-records", sub.excluded.Load())))))
	}
	return []build.Field{build.List("subscription", entries, func(fields []build.Field) []build.Field { return fields })}
}
