package disk

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"sync"

	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
)

// A patch record is a count of changes, each a path and the node to put there.
// Numbers are unsigned varints, and a text is its length and bytes.
//
//	change = count {name key} node     key  = 0 | 1 text
//	name   = 0 text | number           node = tag content
//
// A name is spelt "module:name" at its first use, and then numbered from 1, so
// a record depends on names alone and outlives any change of the compiled schema.
const (
	tagAbsent     = '-'
	tagInner      = '{' // count {name node}
	tagCollection = '[' // count {node}
	tagXML        = 'x' // text: the content of anydata
	tagJSON       = 'j' // text: likewise
	// A value is text after one of these, which tells the members of a union apart.
	tagString, tagNumber, tagBoolean, tagEmpty = 's', 'n', 'b', 'e'
)

var tagByKind = map[schema.JSONKind]byte{
	schema.JSONString: tagString, schema.JSONNumber: tagNumber, schema.JSONBool: tagBoolean, schema.JSONEmpty: tagEmpty,
}

var (
	castagnoli   = sync.OnceValue(func() *crc32.Table { return crc32.MakeTable(crc32.Castagnoli) })
	errMalformed = errors.New("a record is malformed")
)

// seal appends a checksum, which bbolt has only for its own header.
func seal(record []byte) []byte {
	return binary.BigEndian.AppendUint32(record, crc32.Checksum(record, castagnoli()))
}

func unseal(sealed []byte) ([]byte, error) {
	end := len(sealed) - crc32.Size
	if end < 0 {
		return nil, errors.New("a record is missing")
	}
	if binary.BigEndian.Uint32(sealed[end:]) != crc32.Checksum(sealed[:end], castagnoli()) {
		return nil, errors.New("a record fails its checksum")
	}
	return sealed[:end], nil
}

type writer struct {
	out   []byte
	names map[*schema.Node]int
}

func encodePatch(changes []data.Change) []byte {
	w := writer{names: map[*schema.Node]int{}}
	w.number(len(changes))
	for _, change := range changes {
		w.number(len(change.Path))
		for _, step := range change.Path {
			w.name(step.Schema)
			if step.Entry {
				w.number(1)
				w.text(step.Key)
			} else {
				w.number(0)
			}
		}
		w.node(change.New)
	}
	return seal(w.out)
}

// encodeTree returns the patch that replaces the root.
func encodeTree(root *data.Node) []byte { return encodePatch([]data.Change{{New: root}}) }

func (w *writer) number(n int) { w.out = binary.AppendUvarint(w.out, uint64(n)) }

func (w *writer) text(text string) {
	// append grows a large slice by a quarter at a time, which would leave four records' worth of garbage.
	if room := len(text) + 64; cap(w.out)-len(w.out) < room {
		w.out = slices.Grow(w.out, max(room, len(w.out)))
	}
	w.number(len(text))
	w.out = append(w.out, text...)
}

func (w *writer) name(s *schema.Node) {
	number := w.names[s]
	w.number(number)
	if number == 0 {
		w.names[s] = len(w.names) + 1
		w.text(s.Module.Name + ":" + s.Name)
	}
}

func (w *writer) node(n *data.Node) {
	switch content := n.Any(); {
	case n == nil:
		w.out = append(w.out, tagAbsent)
	case n.IsCollection():
		w.out = append(w.out, tagCollection)
		w.number(n.Len())
		for _, e := range n.EntrySlice() {
			w.node(e)
		}
	case n.Schema.HasValue():
		w.out = append(w.out, tagByKind[n.Member().Base.JSONKind()])
		w.text(n.Value())
	case content != nil && content.JSON != "":
		w.out = append(w.out, tagJSON)
		w.text(content.JSON)
	case content != nil:
		w.out = append(w.out, tagXML)
		w.text(anyXML(content))
	default:
		w.out = append(w.out, tagInner)
		w.number(len(n.Children()))
		for _, c := range n.Children() {
			w.name(c.Schema)
			w.node(c)
		}
	}
}

func anyXML(content *data.Any) string {
	switch {
	case content.XML != nil:
		return string(content.XML.Open().ReadElement().AppendContent(nil))
	case content.Tree != nil:
		return codec.String(content.Tree, codec.Style{})
	}
	return xmltext.Escape(content.Text)
}

// SchemaError reports stored data that the loaded modules do not allow.
type SchemaError struct{ Problem string }

func (e *SchemaError) Error() string { return e.Problem }

type reader struct {
	in    []byte
	names []*schema.Node
	// recent is the last leaf of each schema node: long lists repeat their values.
	recent map[*schema.Node]*data.Node
	err    error
}

// applyPatch returns what a sealed patch record makes of root. Nothing in the
// result refers to the record's memory.
func applyPatch(root *data.Node, sealed []byte) (*data.Node, error) {
	record, err := unseal(sealed)
	if err != nil {
		return nil, err
	}
	r := reader{in: record, recent: map[*schema.Node]*data.Node{}}
	var changes []data.Change
	for count := r.count(); count > 0 && r.err == nil; count-- {
		var path data.Path
		s := root.Schema
		for steps := r.count(); steps > 0 && r.err == nil; steps-- {
			s = r.name(s)
			step := data.Step{Schema: s, Entry: r.number() == 1}
			if step.Entry {
				step.Key = string(r.text())
			}
			if r.err == nil && step.Entry != s.IsCollection() && (step.Entry || steps > 1) {
				r.misfit(s)
			}
			path = append(path, step)
		}
		node := r.node(s, s.IsCollection() && len(path) > 0 && !path.Last().Entry)
		if len(path) == 0 && node == nil {
			r.fail(errMalformed)
		}
		// An entry goes where its own key says, or an ordered list would name one that it lacks.
		if r.err == nil && node.IsEntry() {
			path[len(path)-1].Key = node.Key()
		}
		if r.err == nil {
			changes = append(changes, data.Change{Path: path, New: node})
		}
	}
	if len(r.in) > 0 {
		r.fail(errMalformed)
	}
	return data.SetAll(root, changes), r.err
}

func (r *reader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
	r.in = nil
}

func (r *reader) misfit(s *schema.Node) {
	r.fail(&SchemaError{s.Path() + " was stored as another kind of node"})
}

func (r *reader) number() uint64 {
	n, size := binary.Uvarint(r.in)
	if size <= 0 {
		r.fail(errMalformed)
		return 0
	}
	r.in = r.in[size:]
	return n
}

// count reads how many items follow, each of at least a byte.
func (r *reader) count() int {
	n := r.number()
	if n > uint64(len(r.in)) {
		r.fail(errMalformed)
		return 0
	}
	return int(n)
}

func (r *reader) text() []byte {
	size := r.count()
	text := r.in[:size]
	r.in = r.in[size:]
	return text
}

// name returns a child of parent, or parent itself after a failure.
func (r *reader) name(parent *schema.Node) *schema.Node {
	number := r.number()
	if number == 0 {
		name := string(r.text())
		s := parent.Find(name)
		if s == nil || !s.Config || s.IsOperation() {
			r.fail(&SchemaError{fmt.Sprintf("%s in %s is not configuration in any loaded module", data.Quote(name), parent.Path())})
			return parent
		}
		r.names = append(r.names, s)
		number = uint64(len(r.names))
	}
	if number > uint64(len(r.names)) || r.names[number-1].DataParent != parent {
		r.fail(errMalformed)
		return parent
	}
	return r.names[number-1]
}

func (r *reader) node(s *schema.Node, isCollection bool) *data.Node {
	if len(r.in) == 0 {
		r.fail(errMalformed)
		return nil
	}
	tag := r.in[0]
	r.in = r.in[1:]
	isAny := s.Kind == schema.AnyData || s.Kind == schema.AnyXML
	switch {
	case tag == tagAbsent:
		return nil
	case tag == tagCollection && isCollection:
		entries := make([]*data.Node, r.count())
		for i := range entries {
			entries[i] = r.node(s, false)
		}
		return data.NewCollection(s, entries...)
	case isCollection:
	case s.HasValue():
		return r.leaf(s, tag)
	case tag == tagJSON && isAny:
		return data.NewAny(s, data.Any{JSON: string(r.text())})
	case tag == tagXML && isAny:
		scanner := xmltext.NewScanner("<any>" + string(r.text()) + "</any>")
		if scanner.Next() != xmltext.Start {
			r.fail(errMalformed)
			return nil
		}
		return data.NewAny(s, data.Any{XML: scanner.Capture()})
	case tag == tagInner && !isAny:
		var buffer [16]*data.Node
		children := buffer[:0]
		for count := r.count(); count > 0 && r.err == nil; count-- {
			child := r.name(s)
			children = append(children, r.node(child, child.IsCollection()))
		}
		return data.New(s, children...)
	}
	r.misfit(s)
	return nil
}

func (r *reader) leaf(s *schema.Node, tag byte) *data.Node {
	text := r.text()
	if last := r.recent[s]; last != nil && last.Value() == string(text) && tagByKind[last.Member().Base.JSONKind()] == tag {
		return last
	}
	kind := schema.JSONString
	for kind < schema.JSONEmpty && tagByKind[kind] != tag {
		kind++
	}
	value, member, fault := s.Type.Parse(string(text), s, kind)
	if fault != nil { // a later revision may have widened the type, as from uint32 to uint64
		value, member, fault = s.Type.Parse(string(text), s, schema.AnyKind)
	}
	if fault != nil {
		r.fail(&SchemaError{fmt.Sprintf("%s %s %s", s.Path(), data.QuoteValue(s, string(text)), fault.Reason)})
		return nil
	}
	leaf := (&data.Source{Offset: -1}).Leaf(s, value, member)
	r.recent[s] = leaf
	return leaf
}
