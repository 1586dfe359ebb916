package state

import (
	"encoding/hex"
	"strconv"
	"sync"

	"github.com/yospf/yospf/backend/internal/lsdb"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// scopeStems begin the names of the nodes that ietf-ospf repeats for each scope.
var scopeStems = [...]string{packet.ScopeLink: "link-scope-lsa", packet.ScopeArea: "area-scope-lsa", packet.ScopeAS: "as-scope-lsa"}

// database writes an LSDB. Its LSAs are decoded one at a time, as they are read.
func (w *writer) database(f packet.Format, scope packet.Scope, db *lsdb.Snapshot) {
	if db == nil {
		return
	}
	stem := scopeStems[scope]
	w.later("database", func(w *writer) {
		each(w, stem+"-type", db.Totals(), func(total lsdb.Total) {
			number(w, "lsa-type", total.Type)
			w.in(stem+"s", func() { w.add(lsaList(w.child(stem), f, total.Type, db)) })
		})
	})
}

func lsaList(s *schema.Node, f packet.Format, t packet.LSType, db *lsdb.Snapshot) *data.Node {
	entry := func(e lsdb.Entry) *data.Node {
		l, age := e.LSA, e.Age(db.Now)
		id, router := lsaID(f, l.ID), l.AdvRouter.String()
		return lazyEntry(s, data.JoinKey(id, router), func(w *writer) { w.lsa(l, age, id, router) })
	}
	all := func(yield func(*data.Node) bool) {
		for e := range db.OfType(t) {
			if !yield(entry(e)) {
				return
			}
		}
	}
	return data.LazyCollection(s, all, func(key string) *data.Node {
		if k, ok := parseLSAKey(f, t, key); ok {
			if e, ok := db.Get(k); ok {
				return entry(e)
			}
		}
		return nil
	})
}

// lsaID is a dotted quad in OSPFv2 and a number in OSPFv3, as in the header.
func lsaID(f packet.Format, id uint32) string {
	if f == packet.V2 {
		return dotted(id)
	}
	return decimal(id)
}

func parseLSAKey(f packet.Format, t packet.LSType, key string) (packet.Key, bool) {
	parts := data.SplitKey(key)
	if len(parts) != 2 {
		return packet.Key{}, false
	}
	id, err := packet.ParseID(parts[0])
	if f != packet.V2 {
		var n uint64
		n, err = strconv.ParseUint(parts[0], 10, 32)
		id = uint32(n)
	}
	router, routerErr := packet.ParseID(parts[1])
	return f.Key(t, id, packet.RouterID(router)), err == nil && routerErr == nil
}

var bodyBuffers = sync.Pool{New: func() any { return new(packet.BodyBuffer) }}

func (w *writer) lsa(l *packet.LSA, age uint16, id, router string) {
	w.leaf("lsa-id", id)
	w.leaf("adv-router", router)
	version, writeBody := "ospfv3", w.bodyV3
	if l.Format() == packet.V2 {
		version, writeBody = "ospfv2", w.bodyV2
	} else if l.Type.Extended() {
		writeBody = w.extendedBody
	}
	// decode-completed is known last, but children in schema order need no sorting.
	completedAt, completed := len(w.stack), false
	w.add(nil)
	w.hex("raw-data", l.Bytes())
	w.in(version, func() {
		w.in("header", func() { w.header(l, age, id, router) })
		buffer := bodyBuffers.Get().(*packet.BodyBuffer)
		defer bodyBuffers.Put(buffer)
		if body, err := l.BodyIn(buffer); err == nil {
			w.in("body", func() { completed = writeBody(l.Kind, body) })
		}
	})
	w.stack[completedAt] = w.sharedLeaf(w.child("decode-completed"), strconv.FormatBool(completed))
}

func (w *writer) header(l *packet.LSA, age uint16, id, router string) {
	identity := typeIdentitiesV2[l.Type]
	if l.Format() != packet.V2 {
		identity = typeIdentityV3(l.Key)
	}
	optionsV2.write(w, packet.Options(l.Options))
	w.leaf("lsa-id", id)
	if l.Format().Opaque(l.Type) {
		number(w, "opaque-type", l.ID>>24)
		number(w, "opaque-id", l.ID&0xffffff)
	}
	number(w, "age", age)
	w.leaf("type", identity)
	w.leaf("adv-router", router)
	number(w, "seq-num", uint32(l.Sequence))
	w.leaf("checksum", "0x"+hex.EncodeToString([]byte{byte(l.Checksum >> 8), byte(l.Checksum)}))
	number(w, "length", l.Length)
}

// databaseStatistics writes an LSDB's share of a statistics container.
func (w *writer) databaseStatistics(scope packet.Scope, db *lsdb.Snapshot) {
	if db == nil {
		return
	}
	stem, sum := scopeStems[scope], db.Sum()
	number(w, stem+"-count", sum.Count)
	if scope == packet.ScopeAS {
		number(w, stem+"-chksum-sum", sum.ChecksumSum)
	} else {
		number(w, stem+"-cksum-sum", sum.ChecksumSum)
	}
	eachIn(w, "database", stem+"-type", db.Totals(), func(total lsdb.Total) {
		number(w, "lsa-type", total.Type)
		number(w, "lsa-count", total.Count)
		number(w, "lsa-cksum-sum", total.ChecksumSum)
	})
}
