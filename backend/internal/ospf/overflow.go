package ospf

import (
	"math"
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/lsdb"
)

// overflowPause lets a withdrawal finish before the room that it makes is used.
const overflowPause = 5 * time.Second

// overflow enforces max-lsa. An LSA past the limit is acknowledged and dropped, so that
// adjacencies still become full and the LSAs that fit stay up to date. When there is
// room again, the database is exchanged anew with the neighbors that sent such LSAs.
type overflow struct {
	learned               int // live LSAs that were received
	approaching, exceeded bool
	refused               []*neighbor
	timer                 timer
}

func (in *Instance) lsaLimit() int {
	if in.config.MaxLSAs == 0 {
		return math.MaxInt32
	}
	return int(min(in.config.MaxLSAs, math.MaxInt32))
}

func (in *Instance) full() bool { return in.overflow.learned >= in.lsaLimit() }

func (in *Instance) countLearned(before, after lsdb.Entry) {
	learned := func(e lsdb.Entry) int { return count(e.Live() && e.Origin != lsdb.Originated) }
	if change := learned(after) - learned(before); change != 0 {
		in.overflow.learned += change
		in.checkLimit()
	}
}

func (in *Instance) checkLimit() {
	o, limit := &in.overflow, in.lsaLimit()
	approaching := int64(o.learned)*10 > int64(limit)*9
	if approaching && !o.approaching {
		in.notify(OverflowEvent{Limit: uint32(limit), Approaching: true})
	}
	o.approaching = approaching
	if o.exceeded && !approaching && !o.timer.running() {
		o.timer.fire = in.recoverFromOverflow
		in.timers.set(&o.timer, in.now+overflowPause)
	}
}

// refuse notes that an LSA of a neighbor has no room.
func (in *Instance) refuse(n *neighbor) {
	o := &in.overflow
	n.iface.countDrop(DatabaseFull)
	if !o.exceeded {
		o.exceeded = true
		in.notify(OverflowEvent{Limit: uint32(in.lsaLimit())})
		in.log.Warn("the database is full, and further LSAs are dropped: raise max-lsa", "limit", in.lsaLimit())
	}
	if !slices.Contains(o.refused, n) {
		o.refused = slices.DeleteFunc(append(o.refused, n), func(n *neighbor) bool { return n.state < Exchange })
	}
}

func (in *Instance) recoverFromOverflow() {
	o := &in.overflow
	if o.approaching {
		return
	}
	refused := o.refused
	o.exceeded, o.refused = false, nil
	for _, n := range refused {
		if n.state >= Exchange {
			n.restartExchange("the database has room again")
		}
	}
}
