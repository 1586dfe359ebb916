package store

import (
	"slices"
	"time"

	"github.com/yospf/yospf/internal/store/build"
	"github.com/yospf/yospf/internal/store/nacm"
	"github.com/yospf/yospf/internal/store/patch"
	"github.com/yospf/yospf/internal/yang/data"
)

// This file raises the base notifications of RFC 6470.

const baseNotifications = "ietf-netconf-notifications:"

func (s *Session) describe(more ...build.Field) []build.Field {
	if s == nil {
		return more
	}
	return append(more, build.Leaf("username", s.identity.User), build.Uint("session-id", s.id), build.Optional("source-host", s.identity.Host))
}

func (st *Store) announceStart(s *Session) {
	st.Notify(nil, notification(st.schema, baseNotifications+"netconf-session-start", s.describe()...))
	st.ownStateChanged(monitoringPath)
}

func (st *Store) announceEnd(s *Session, reason EndReason, killedBy uint32) {
	st.Notify(nil, notification(st.schema, baseNotifications+"netconf-session-end", s.describe(
		build.Leaf("termination-reason", reason.String()), build.If(killedBy != 0, build.Uint("killed-by", killedBy)))...))
	st.ownStateChanged(monitoringPath)
}

func (st *Store) announceConfirmation(event string, by *Session, timeout time.Duration) {
	st.Notify(nil, notification(st.schema, baseNotifications+"netconf-confirmed-commit", by.describe(
		build.Leaf("confirm-event", event), build.If(timeout > 0, build.Uint("timeout", uint32(timeout/time.Second))))...))
}

// announcedEdit holds none of the data, so that a queued event keeps no old configuration alive.
type announcedEdit struct {
	target data.Path
	op     data.Op
}

// announceChanges raises netconf-config-change. Each receiver is told only of
// the edits that it may read, and of nothing if there are none.
func (st *Store) announceChanges(d Datastore, changes []data.Change, by *Session) {
	s := st.schema.Root.Find(baseNotifications + "netconf-config-change")
	if s == nil || len(changes) == 0 || st.hub.total.Load() == 0 {
		return
	}
	edits, weight := summarize(changes), 0
	for _, e := range edits {
		weight += patch.WeighPath(e.target)
	}
	author := build.Inner("changed-by", by.describe(build.If(by == nil, build.Leaf("server", "")))...)
	st.broadcast(&event{time: time.Now(), weight: weight, content: func(rights *nacm.Rights) *data.Node {
		visible := slices.DeleteFunc(slices.Clone(edits), func(e announcedEdit) bool { return !rights.MayRead(e.target) })
		if len(visible) == 0 {
			return nil
		}
		return build.Node(s, author, build.Leaf("datastore", d.String()), build.List("edit", visible, func(e announcedEdit) []build.Field {
			return []build.Field{build.Leaf("target", e.target.String()), build.Leaf("operation", e.op.String())}
		}))
	}})
}

// summarize lists the changes; or, if they are many, merges into their common ancestors.
func summarize(changes []data.Change) []announcedEdit {
	const most = 1000
	edits, depth := make([]announcedEdit, len(changes)), 0
	for i, change := range changes {
		edits[i] = announcedEdit{deepest(change), operationOf(change)}
		// An instance-identifier can name an entry, but not a whole list.
		if last := edits[i].target.Last(); last.Schema.IsCollection() && !last.Entry && len(edits[i].target) > 1 {
			edits[i] = announcedEdit{edits[i].target[:len(edits[i].target)-1], data.OpMerge}
		}
		depth = max(depth, len(edits[i].target))
	}
	for depth--; len(edits) > most && depth > 0; depth-- {
		for i, e := range edits {
			if len(e.target) > depth {
				edits[i] = announcedEdit{e.target[:depth], data.OpMerge}
			}
		}
		edits = slices.CompactFunc(edits, func(a, b announcedEdit) bool { return slices.Equal(a.target, b.target) })
	}
	return slices.Clone(edits)
}
