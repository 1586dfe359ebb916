package ospf

import (
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/lsdb"
	"github.com/yospf/yospf/backend/internal/packet"
)

// requests is the link state request list (RFC 2328 10.9), and what was last served.
type requests struct {
	wanted       map[packet.Key]request
	requestOrder []packet.Key // may hold keys that are no longer wanted
	outstanding  int          // asked for and not yet received
	requestTimer timer
	// freshUntil is when the neighbor's MinLSArrival ends for what it last requested.
	freshUntil time.Duration
}

type request struct {
	header packet.Header
	asked  bool
}

func (n *neighbor) want(h packet.Header) {
	in := n.iface.in
	old, known := n.wanted[h.Key]
	if !known {
		if len(n.wanted) >= in.lsaLimit() {
			in.refuse(n)
			return
		}
		if n.wanted == nil {
			n.wanted = map[packet.Key]request{}
		}
		n.requestOrder = append(n.requestOrder, h.Key)
	}
	n.wanted[h.Key] = request{h, old.asked}
	if n.outstanding == 0 {
		in.timers.setBy(&n.requestTimer, in.now)
	}
}

// satisfy takes an LSA off the request list.
func (n *neighbor) satisfy(key packet.Key) {
	r, known := n.wanted[key]
	if !known {
		return
	}
	in := n.iface.in
	delete(n.wanted, key)
	n.outstanding -= count(r.asked)
	switch {
	case len(n.wanted) == 0:
		n.wanted, n.requestOrder = nil, nil
		in.timers.stop(&n.requestTimer)
		if n.state == Loading { // LoadingDone
			n.setState(Full)
		}
	case n.outstanding == 0:
		in.timers.setBy(&n.requestTimer, in.now)
	}
}

// sendRequest asks for the beginning of the list.
func (n *neighbor) sendRequest() {
	i := n.iface
	room := i.room(packet.TypeLinkStateRequest) / packet.RequestLen
	var keys []packet.Key
	seen := 0
	for ; seen < len(n.requestOrder) && len(keys) < room; seen++ {
		key := n.requestOrder[seen]
		if r, known := n.wanted[key]; known {
			n.outstanding += count(!r.asked)
			n.wanted[key] = request{r.header, true}
			keys = append(keys, key)
		}
	}
	// Keep those asked for at the front, and drop those that were skipped.
	n.requestOrder = n.requestOrder[seen-len(keys):]
	copy(n.requestOrder, keys)
	i.send(&packet.LinkStateRequest{Keys: keys}, n.destination())
	i.in.timers.set(&n.requestTimer, i.in.now+i.config.RetransmitInterval)
}

// receiveRequest is RFC 2328 10.7.
func (n *neighbor) receiveRequest(r *packet.LinkStateRequest) {
	i := n.iface
	// Each LSA is sent once, however often one packet names it.
	slices.SortFunc(r.Keys, packet.Key.Compare)
	entries := make([]lsdb.Entry, 0, len(r.Keys))
	for _, key := range slices.Compact(r.Keys) {
		e, exists := i.domainOf(key.Scope).db.Get(key)
		if !exists || !i.carries(key) {
			n.restartExchange("the neighbor requests an LSA that does not exist")
			return
		}
		entries = append(entries, e)
	}
	n.freshUntil = i.in.now + minLSArrival
	n.sendUpdates(entries)
}
