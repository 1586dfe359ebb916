package codec

import (
	"io"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Format is an encoding of data.
type Format uint8

// The encodings.
const (
	XML Format = iota
	JSON
)

// Style says how data is written. The zero Style is compact XML without annotations.
type Style struct {
	Format Format
	// Indent puts each node on a line of its own.
	Indent bool
	// Origin annotates configuration wherever its origin differs from its parent's.
	Origin bool
	// TagDefaults marks the values that come from the schema (RFC 6243 3.4).
	TagDefaults bool
	// Inside is the module of the element or member that the text goes inside,
	// if any. Its nodes are then written without a namespace or module name.
	Inside *schema.Module
}

// WriteChildren streams the children of parent: a sequence of elements, or one
// JSON object. It stops reading the tree at the writer's first error.
func WriteChildren(w io.Writer, parent *data.Node, style Style) error {
	return write(w, parent.Children(), parent, style)
}

// WriteNode is WriteChildren for n as an only child.
func WriteNode(w io.Writer, n *data.Node, style Style) error {
	return write(w, []*data.Node{n}, nil, style)
}

// String returns what WriteChildren writes.
func String(parent *data.Node, style Style) string {
	e := encoder{Style: style}
	e.document(parent.Children(), parent)
	return string(e.buffer)
}

func write(w io.Writer, nodes []*data.Node, parent *data.Node, style Style) error {
	e := encoder{Style: style, out: w, buffer: make([]byte, 0, 1024)}
	e.document(nodes, parent)
	e.flush()
	return e.err
}

type encoder struct {
	Style
	out    io.Writer
	buffer []byte
	depth  int
	err    error
}

// lineage is the origin that a node inherits, and the one that a reader of the
// text would infer for it. They differ only at the top of the text.
type lineage struct{ inherited, written data.Origin }

func (e *encoder) document(nodes []*data.Node, parent *data.Node) {
	var from lineage
	if parent != nil {
		from.inherited = parent.Origin()
	}
	if e.Format == JSON {
		e.jsonObject(nodes, e.Inside, from, data.OriginInherited)
		e.newline()
		return
	}
	for _, n := range nodes {
		e.xmlNode(n, e.Inside, from)
	}
}

// descend returns the lineage for n's children, and the origin to write on n, if any.
func (e *encoder) descend(n *data.Node, from lineage) (lineage, data.Origin) {
	if !e.Origin || !n.Schema.Config {
		return from, data.OriginInherited
	}
	if own := n.Origin(); own != data.OriginInherited {
		from.inherited = own
	}
	if from.inherited == from.written || n.IsCollection() {
		return from, data.OriginInherited
	}
	from.written = from.inherited
	return from, from.written
}

func (e *encoder) put(pieces ...string) {
	for _, piece := range pieces {
		e.buffer = append(e.buffer, piece...)
	}
}

func (e *encoder) newline() {
	if e.Indent {
		e.buffer = append(e.buffer, '\n')
	}
}

func (e *encoder) indent() {
	if e.Indent {
		for range e.depth {
			e.buffer = append(e.buffer, "  "...)
		}
	}
}

// spill writes the buffer out once it is full, and reports whether to go on.
func (e *encoder) spill() bool {
	const full = 32 << 10
	if len(e.buffer) >= full && e.out != nil {
		e.flush()
	}
	return e.err == nil
}

func (e *encoder) flush() {
	if e.err == nil && len(e.buffer) > 0 {
		_, e.err = e.out.Write(e.buffer)
	}
	e.buffer = e.buffer[:0]
}
