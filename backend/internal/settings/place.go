package settings

import (
	"encoding/binary"
	"iter"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/structs"
)

// place is one position in the previous tree and in the new one. Either node is
// nil where its tree has no data; so is schema, where a deviation has removed it.
type place struct {
	parent    *place
	schema    *schema.Node
	old, node *data.Node
	// key is set for an entry of a list.
	key     string
	isEntry bool
}

// child follows a path of names through containers. It may end at a whole list.
func (p *place) child(path string) *place {
	for name := range strings.SplitSeq(path, "/") {
		next := &place{parent: p}
		if p.schema != nil {
			next.schema = p.schema.Child(nil, name)
			next.old, next.node = p.old.Child(next.schema), p.node.Child(next.schema)
		}
		p = next
	}
	return p
}

// entry returns the entry of a list that has these canonical keys.
func (p *place) entry(keys ...string) *place {
	key := data.JoinKey(keys...)
	return p.pair(key, p.old.Entry(key), p.node.Entry(key))
}

func (p *place) pair(key string, old, node *data.Node) *place {
	return &place{parent: p.parent, schema: p.schema, old: old, node: node, key: key, isEntry: true}
}

// entries yields the entries that a list has now, in order.
func (p *place) entries() iter.Seq[*place] {
	return func(yield func(*place) bool) {
		for node := range p.node.Entries() {
			if !yield(p.pair(node.Key(), p.old.Entry(node.Key()), node)) {
				return
			}
		}
	}
}

// changes yields the entries of a list that were added, changed or removed. With
// all set, it yields the unchanged ones too.
func (p *place) changes(all bool) iter.Seq[*place] {
	return func(yield func(*place) bool) {
		for old, node := range data.ChangedEntries(p.old, p.node) {
			switch {
			case node == nil && !yield(p.pair(old.Key(), old, nil)):
				return
			case node != nil && !all && (old == nil || !data.Equal(old, node)) && !yield(p.pair(node.Key(), old, node)):
				return
			}
		}
		if all {
			p.entries()(yield)
		}
	}
}

// growth is how many more entries a list has than before.
func (p *place) growth() int { return max(0, p.node.Len()-p.old.Len()) }

// changed reports whether the data differs, apart from the children named.
func (p *place) changed(except ...string) bool {
	if len(except) == 0 || p.old == nil || p.node == nil {
		return !data.Equal(p.old, p.node)
	}
	for old, node := range data.ChangedChildren(p.old, p.node) {
		either := node
		if either == nil {
			either = old
		}
		if !slices.Contains(except, either.Schema.Name) && !data.Equal(old, node) {
			return true
		}
	}
	return false
}

// anew returns the place as if the previous tree had had nothing there.
func (p *place) anew() *place {
	fresh := *p
	fresh.old = nil
	return &fresh
}

func (p *place) path() data.Path {
	if p.parent == nil {
		return nil
	}
	if p.schema == nil {
		return p.parent.path()
	}
	return append(p.parent.path(), data.Step{Schema: p.schema, Key: p.key, Entry: p.isEntry})
}

// read returns the new data at a place as its generated struct, with defaults,
// except for those inside a choice. It leaves out the paths in skip. The struct
// is read-only.
func read[T any](u *update, p *place, skip ...string) *T {
	into := new(T)
	if p.schema == nil {
		return into
	}
	reader := structs.Reader{Defaults: true}
	for _, path := range skip {
		reader.Skip = append(reader.Skip, p.schema.Find(path))
	}
	node := p.node
	if node == nil {
		node = data.New(p.schema)
	}
	if err := reader.Read(node, into); err != nil {
		u.refuse(p, "yospf does not implement this value: %v", err)
	}
	return into
}

// refuse reports a contradiction.
func (u *update) refuse(at *place, format string, args ...any) { u.report(false, at, format, args) }

// warn reports what is incomplete, or has no effect as things stand.
func (u *update) warn(at *place, format string, args ...any) { u.report(true, at, format, args) }

// report limits errors and warnings separately, so that no number of warnings hides an error.
func (u *update) report(warning bool, at *place, format string, args []any) {
	count := &u.errorCount
	if warning {
		count = &u.warningCount
	}
	if *count++; *count > data.MaxErrors {
		return
	}
	fault := data.Errorf(data.InvalidValue, format, args...).At(at.path(), nil)
	fault.Warning = warning
	u.faults = append(u.faults, fault)
}

// valueOr returns a leaf's value, or the fallback if it is not set.
func valueOr[T any](leaf *T, fallback T) T {
	if leaf == nil {
		return fallback
	}
	return *leaf
}

// value returns a leaf's value, or the zero value if it is not set.
func value[T any](leaf *T) (zero T) { return valueOr(leaf, zero) }

// orZero returns a container, or an empty one if it is absent.
func orZero[T any](container *T) *T {
	if container == nil {
		return new(T)
	}
	return container
}

func durationOr[T uint16 | uint32](leaf *T, unit, fallback time.Duration) time.Duration {
	if leaf == nil {
		return fallback
	}
	return time.Duration(*leaf) * unit
}

// dottedQuad reads a router or area ID that has passed its type's pattern.
func dottedQuad(text string) uint32 {
	address, _ := parseAddress(text)
	if !address.Is4() {
		return 0
	}
	return binary.BigEndian.Uint32(address.AsSlice())
}

// parseAddress reads an address that has passed its type's pattern, and its zone.
func parseAddress(text string) (address netip.Addr, zone string) {
	text, zone, _ = strings.Cut(text, "%")
	address, _ = netip.ParseAddr(text)
	return address, zone
}

// parsePrefix reads a canonical prefix.
func parsePrefix(text string) netip.Prefix {
	prefix, _ := netip.ParsePrefix(text)
	return prefix
}
