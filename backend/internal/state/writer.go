package state

import (
	"math"
	"net/netip"
	"strconv"
	"time"

	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// writer builds the children of a schema node by their names.
//
// It skips a name that the schema lacks at that place. That lets one function
// write an LSA in every scope, although the modules augment only some of them.
// A misspelt name shows as a gap in the conformance test.
type writer struct {
	at *schema.Node
	// stack holds the finished children of every node that is still open.
	stack []*data.Node
	// novelties counts the leaves that could not be shared.
	novelties int
}

// children returns what fill writes below s.
func children(s *schema.Node, fill func(*writer)) []*data.Node {
	w := writer{at: s, stack: make([]*data.Node, 0, 16)}
	fill(&w)
	return w.stack
}

// build returns the container or list entry that fill writes.
func build(s *schema.Node, fill func(*writer)) *data.Node { return data.New(s, children(s, fill)...) }

// lazyEntry returns a list entry or container that fill writes when it is read.
func lazyEntry(s *schema.Node, key string, fill func(*writer)) *data.Node {
	return data.LazyEntry(s, key, func() []*data.Node { return children(s, fill) })
}

func (w *writer) child(name string) *schema.Node { return w.at.Child(nil, name) }

func (w *writer) add(n *data.Node) { w.stack = append(w.stack, n) }

// in writes a container or one entry of a list, and reports whether the schema has it.
func (w *writer) in(name string, fill func()) bool {
	s := w.child(name)
	if s == nil {
		return false
	}
	parent, mark, novelties := w.at, len(w.stack), w.novelties
	w.at = s
	fill()
	n := sharedInner(s, w.stack[mark:], w.novelties > novelties)
	w.at, w.stack = parent, append(w.stack[:mark], n)
	return true
}

// later writes a container whose content is computed only if it is read.
func (w *writer) later(name string, fill func(*writer)) {
	if s := w.child(name); s != nil {
		w.add(lazyEntry(s, "", fill))
	}
}

// each writes a list entry for each item.
func each[T any](w *writer, list string, items []T, fill func(T)) {
	for _, item := range items {
		w.in(list, func() { fill(item) })
	}
}

// eachIn is each for a list inside a container.
func eachIn[T any](w *writer, container, list string, items []T, fill func(T)) {
	if len(items) > 0 {
		w.in(container, func() { each(w, list, items, fill) })
	}
}

// leaf writes a leaf or one entry of a leaf-list, unless the value is empty. The
// value must be canonical.
func (w *writer) leaf(name, value string) {
	if s := w.child(name); s != nil && value != "" {
		w.add(w.sharedLeaf(s, value))
	}
}

// checked writes a value that may lie outside the leaf's type, if it does not.
func (w *writer) checked(name, value string) {
	if s := w.child(name); s != nil {
		w.add(checkedLeaf(s, value))
	}
}

type unsigned interface {
	~uint8 | ~uint16 | ~uint32 | ~uint64 | ~int
}

func decimal[T unsigned](v T) string { return strconv.FormatUint(uint64(v), 10) }

// number writes a leaf, or entries of a leaf-list. It leaves out a value that
// the model's range excludes, as a field of a neighbor's LSA may be.
func number[T unsigned](w *writer, name string, values ...T) {
	s := w.child(name)
	if s == nil {
		return
	}
	for _, v := range values {
		w.add(w.sharedNumber(s, uint64(v)))
	}
}

func dotted[T ~uint32](v T) string { return packet.Addr(uint32(v)).String() }

// quad writes dotted quads as a leaf, or as entries of a leaf-list.
func quad[T ~uint32](w *writer, name string, values ...T) {
	for _, v := range values {
		w.leaf(name, dotted(v))
	}
}

func (w *writer) boolean(name string, v bool) { w.leaf(name, strconv.FormatBool(v)) }

// address writes those of the addresses that are valid.
func (w *writer) address(name string, addresses ...netip.Addr) {
	for _, a := range addresses {
		if a.IsValid() {
			w.leaf(name, a.WithZone("").String())
		}
	}
}

func (w *writer) prefix(name string, p netip.Prefix) {
	if p.IsValid() {
		w.leaf(name, p.String())
	}
}

func (w *writer) time(name string, t time.Time) {
	if !t.IsZero() {
		w.leaf(name, schema.FormatTime(t))
	}
}

// timestamp writes hundredths of a second since the epoch, modulo 2^32 (RFC 6991).
func (w *writer) timestamp(name string, t, epoch time.Time) {
	if !t.IsZero() {
		number(w, name, uint32(max(t.Sub(epoch), 0)/(10*time.Millisecond)))
	}
}

// timer writes one of RFC 8294's timer values, which have no 0.
func (w *writer) timer(name string, remaining, unit time.Duration, limit uint32) {
	if remaining < 0 {
		w.leaf(name, "not-set")
		return
	}
	number(w, name, min(max(uint64((remaining+unit-1)/unit), 1), uint64(limit)))
}

func (w *writer) seconds(name string, remaining time.Duration) {
	w.timer(name, remaining, time.Second, math.MaxUint16)
}

func (w *writer) milliseconds(name string, remaining time.Duration) {
	w.timer(name, remaining, time.Millisecond, math.MaxUint32)
}

// hex writes a hex-string, which may be empty.
func (w *writer) hex(name string, b []byte) {
	const digits = "0123456789abcdef"
	text := make([]byte, 0, 256)
	for _, c := range b {
		text = append(text, ':', digits[c>>4], digits[c&15])
	}
	if s := w.child(name); s != nil {
		w.add(data.NewLeaf(s, string(text[min(1, len(text)):])))
	}
}

// flagSet names the bits of a field, as a container that holds a leaf-list of identities.
type flagSet[T unsigned] struct {
	container, leafList string
	flags               []flag[T]
}

type flag[T unsigned] struct {
	bit      T
	identity string
}

func (set *flagSet[T]) write(w *writer, bits T) { set.writeAs(w, set.container, bits) }

func (set *flagSet[T]) writeAs(w *writer, container string, bits T) {
	if bits == 0 {
		return
	}
	w.in(container, func() {
		for _, f := range set.flags {
			if bits&f.bit != 0 {
				w.leaf(set.leafList, f.identity)
			}
		}
	})
}
