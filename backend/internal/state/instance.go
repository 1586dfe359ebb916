// Package state shows an OSPF instance in the terms of ietf-ospf and the modules
// that augment it: operational state, notifications, and the paths that changed.
//
// State is pulled. A tree asks the engine for a snapshot only when a reader gets
// to the instance, area or interface in question, and decodes LSAs and routes on
// the reader's goroutine, one at a time.
package state

import (
	"time"

	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Inspect runs a function on the goroutine that owns an instance, and waits for
// it. Once the instance has gone, it does nothing.
type Inspect func(func(*ospf.Instance))

// source is the instance behind one tree.
type source struct {
	inspect Inspect
	format  packet.Format
}

// Tree returns an instance's state as a lazy ospf container, of which s is the
// schema node. The configured container, which may be nil, is read only to tell
// which settings the engine chose by itself.
func Tree(s *schema.Node, configured *data.Node, inspect Inspect) *data.Node {
	return lazyEntry(s, "", func(w *writer) {
		var status *ospf.InstanceStatus
		inspect(func(in *ospf.Instance) { status = new(in.Status()) })
		if status != nil {
			source{inspect, status.Format}.instance(w, status, configured)
		}
	})
}

// chosen writes a setting that is in use although it is not configured.
func (w *writer) chosen(configured *data.Node, name, value string) {
	if s := w.child(name); s != nil && value != "" && configured.Child(s) == nil {
		w.add(data.NewLeaf(s, value).WithOrigin(data.OriginSystem))
	}
}

func (src source) instance(w *writer, status *ospf.InstanceStatus, configured *data.Node) {
	w.chosen(configured, "address-family", instanceFamily(src.format))
	w.in("spf-control", func() {
		w.in("ietf-spf-delay", func() { w.spfDelay(status.SPFDelay, status.Since) })
	})
	if status.RouterID != 0 {
		quad(w, "router-id", status.RouterID)
	}
	w.later("local-rib", src.localRIB)
	w.later("statistics", func(w *writer) {
		w.time("discontinuity-time", status.Since)
		number(w, "originate-new-lsa-count", status.OriginatedLSAs)
		number(w, "rx-new-lsas-count", status.ReceivedLSAs)
		w.databaseStatistics(packet.ScopeAS, status.Database)
		src.fastReroute(w)
	})
	w.later("segment-routing", src.labelTable)
	w.database(src.format, packet.ScopeAS, status.Database)
	w.later("spf-log", func(w *writer) { w.spfLog(status.SPFLog, status.Since) })
	w.later("lsa-log", func(w *writer) { w.lsaLog(status.LSALog, status.Since) })
	w.later("areas", func(w *writer) {
		s, areas := w.child("area"), configured.Get("areas/area")
		for _, id := range status.Areas {
			key := id.String()
			w.add(lazyEntry(s, key, func(w *writer) { src.area(w, id, areas.Entry(key)) }))
		}
	})
	w.leaf("idle-reason", status.Idle)
	w.boolean("restarting", status.Restarting)
}

func (w *writer) spfDelay(status ospf.SPFDelayStatus, epoch time.Time) {
	w.leaf("current-state", string(status.State))
	w.milliseconds("remaining-time-to-learn", status.TimeToLearn)
	w.milliseconds("remaining-hold-down", status.HoldDown)
	w.timestamp("last-event-received", status.LastEvent, epoch)
	w.timestamp("next-spf-time", status.NextSPF, epoch)
	w.timestamp("last-spf-time", status.LastSPF, epoch)
}

func (w *writer) spfLog(log []ospf.SPFLogEntry, epoch time.Time) {
	each(w, "event", log, func(e ospf.SPFLogEntry) {
		number(w, "id", e.ID)
		w.leaf("spf-type", string(e.Type))
		w.timestamp("schedule-timestamp", e.Scheduled, epoch)
		w.timestamp("start-timestamp", e.Started, epoch)
		w.timestamp("end-timestamp", e.Ended, epoch)
		each(w, "trigger-lsa", e.Triggers, w.loggedLSA)
	})
}

func (w *writer) lsaLog(log []ospf.LSALogEntry, epoch time.Time) {
	each(w, "event", log, func(e ospf.LSALogEntry) {
		number(w, "id", e.ID)
		w.in("lsa", func() { w.loggedLSA(e.LSA) })
		w.timestamp("received-timestamp", e.Time, epoch)
		w.leaf("reason", base+string(e.Reason))
	})
}

func (w *writer) loggedLSA(l ospf.LoggedLSA) {
	if l.Scope != packet.ScopeAS {
		quad(w, "area-id", l.Area)
	}
	number(w, "type", l.Type)
	quad(w, "lsa-id", l.ID)
	quad(w, "adv-router", l.AdvRouter)
	number(w, "seq-num", uint32(l.Sequence))
}

func (src source) area(w *writer, id packet.AreaID, configured *data.Node) {
	quad(w, "area-id", id)
	var status ospf.AreaStatus
	found := false
	src.inspect(func(in *ospf.Instance) { status, found = in.AreaStatus(id) })
	if !found {
		return
	}
	w.later("statistics", func(w *writer) {
		w.time("discontinuity-time", status.Since)
		number(w, "spf-runs-count", status.SPFRuns)
		number(w, "abr-count", status.ABRs)
		number(w, "asbr-count", status.ASBRs)
		number(w, "ar-nssa-translator-event-count", status.TranslatorEvents)
		w.databaseStatistics(packet.ScopeArea, status.Database)
	})
	w.database(src.format, packet.ScopeArea, status.Database)
	if id == packet.Backbone {
		w.in("virtual-links", func() {
			w.add(src.interfaces(w.child("virtual-link"), id, configured.Get("virtual-links/virtual-link")))
		})
	}
	w.in("interfaces", func() { w.add(src.interfaces(w.child("interface"), id, configured.Get("interfaces/interface"))) })
}
