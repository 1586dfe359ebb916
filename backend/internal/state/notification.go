package state

import (
	"net/netip"
	"time"

	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Notification returns ietf-ospf's notification for an event of the named
// instance, or nil if it has none.
func Notification(s *schema.Schema, instance string, f packet.Format, event ospf.Event) *data.Node {
	if e, ok := event.(ospf.SIDFaultEvent); ok {
		return faultNotification(s, instance, e.Fault)
	}
	name, fill := describe(event)
	if fill == nil {
		return nil
	}
	return build(s.Root.MustFind(base+name), func(w *writer) {
		w.leaf("routing-protocol-name", instance)
		w.leaf("address-family", instanceFamily(f))
		fill(w)
	})
}

func describe(event ospf.Event) (name string, fill func(*writer)) {
	switch e := event.(type) {
	case ospf.InterfaceEvent:
		return "if-state-change", func(w *writer) {
			w.eventInterface(e.Interface)
			w.leaf("state", e.State.String())
		}
	case ospf.ConfigErrorEvent:
		return "if-config-error", func(w *writer) {
			w.eventPacket(e.Interface, e.Source, e.PacketType)
			w.checked("error", string(e.Error))
		}
	case ospf.BadPacketEvent:
		return "if-rx-bad-packet", func(w *writer) { w.eventPacket(e.Interface, e.Source, e.PacketType) }
	case ospf.NeighborEvent:
		return "nbr-state-change", func(w *writer) {
			w.eventNeighbor(e.Interface, e.RouterID, e.Address)
			w.leaf("state", e.State.String())
		}
	case ospf.HelperEvent:
		return "nbr-restart-helper-status-change", func(w *writer) {
			w.eventNeighbor(e.Interface, e.RouterID, e.Address)
			if e.Helping {
				w.leaf("status", "helping")
				w.seconds("age", e.Remaining)
			} else {
				w.leaf("status", "not-helping")
			}
			w.leaf("exit-reason", string(e.Outcome))
		}
	case ospf.OverflowEvent:
		name = "lsdb-overflow"
		if e.Approaching {
			name = "lsdb-approaching-overflow"
		}
		return name, func(w *writer) { number(w, "ext-lsdb-limit", e.Limit) }
	case ospf.TranslatorEvent:
		return "nssa-translator-status-change", func(w *writer) {
			quad(w, "area-id", e.Area)
			w.leaf("status", e.Status)
		}
	case ospf.RestartEvent:
		return "restart-status-change", func(w *writer) {
			if e.Restarting {
				w.leaf("status", "planned-restart")
			} else {
				w.leaf("status", "not-restarting")
			}
			w.checked("restart-interval", decimal(uint64(e.Interval/time.Second)))
			w.leaf("exit-reason", string(e.Outcome))
		}
	}
	return "", nil
}

func (w *writer) eventInterface(ref ospf.InterfaceRef) {
	if !ref.Virtual() {
		w.in("interface", func() { w.leaf("interface", ref.Name) })
		return
	}
	w.in("virtual-link", func() {
		quad(w, "transit-area-id", ref.TransitArea)
		quad(w, "neighbor-router-id", ref.Peer)
	})
}

func (w *writer) eventPacket(ref ospf.InterfaceRef, source netip.Addr, t packet.Type) {
	w.eventInterface(ref)
	w.address("packet-source", source)
	w.checked("packet-type", t.String())
}

func (w *writer) eventNeighbor(ref ospf.InterfaceRef, id packet.RouterID, address netip.Addr) {
	w.eventInterface(ref)
	quad(w, "neighbor-router-id", id)
	w.address("neighbor-ip-addr", address)
}
