package blob

import "github.com/yospf/yospf/internal/yang/schema"

type reader struct {
	rest string

	strings    []string
	modules    []schema.Module
	identities []*schema.Identity
	patterns   []*schema.Pattern
	types      []schema.Type
	nodes      []schema.Node
	lastNode   int
	noDetails  schema.Details
}

// Decode loads what Encode made. The schema's strings share memory with blob.
func Decode(blob string) *schema.Schema {
	r := &reader{rest: blob}
	r.strings = readList(r, func() string {
		size := r.int()
		s := r.rest[:size]
		r.rest = r.rest[size:]
		return s
	})
	r.nodes = make([]schema.Node, r.int())
	r.modules = make([]schema.Module, r.int())
	modules := make([]*schema.Module, len(r.modules))
	for i := range modules {
		modules[i] = &r.modules[i]
		r.module(modules[i])
	}
	for _, id := range r.identities {
		id.Bases = readList(r, r.identityRef)
	}
	r.patterns = readList(r, func() *schema.Pattern {
		return &schema.Pattern{Text: r.string(), Inverted: r.int() != 0, Violation: r.violation()}
	})
	r.types = make([]schema.Type, r.int())
	for i := range r.types {
		r.typeBody(&r.types[i])
	}
	s := schema.New(modules, readList(r, r.node))
	s.Root.Omitted = readList(r, r.string)
	return s
}

func (r *reader) uint64() (n uint64) {
	for shift := 0; ; shift += 7 {
		b := r.rest[0]
		r.rest = r.rest[1:]
		n |= uint64(b&0x7f) << shift
		if b < 0x80 {
			return n
		}
	}
}

func (r *reader) int() int       { return int(r.uint64()) }
func (r *reader) string() string { return r.strings[r.int()] }

func (r *reader) flags(flags ...*bool) {
	bits := r.int()
	for i, flag := range flags {
		*flag = bits&(1<<i) != 0
	}
}

func readList[T any](r *reader, read func() T) []T {
	count := r.int()
	if count == 0 {
		return nil
	}
	items := make([]T, count)
	for i := range items {
		items[i] = read()
	}
	return items
}

func (r *reader) moduleRef() *schema.Module     { return &r.modules[r.int()] }
func (r *reader) identityRef() *schema.Identity { return r.identities[r.int()] }
func (r *reader) patternRef() *schema.Pattern   { return r.patterns[r.int()] }
func (r *reader) typeRef() *schema.Type         { return &r.types[r.int()] }

func (r *reader) nodeRef() *schema.Node {
	if id := r.int(); id != 0 {
		return &r.nodes[id]
	}
	return nil
}

func (r *reader) module(m *schema.Module) {
	m.Name, m.Revision, m.Namespace, m.Prefix, m.Version = r.string(), r.string(), r.string(), r.string(), r.string()
	r.flags(&m.Implemented)
	m.Features = readList(r, r.string)
	m.Deviations = readList(r, r.moduleRef)
	m.Submodules = readList(r, func() schema.Submodule { return schema.Submodule{Name: r.string(), Revision: r.string()} })
	m.Imports = map[string]*schema.Module{}
	for range r.int() {
		prefix := r.string()
		m.Imports[prefix] = r.moduleRef()
	}
	m.Identities = readList(r, func() *schema.Identity { return &schema.Identity{Name: r.string()} })
	r.identities = append(r.identities, m.Identities...)
}

func (r *reader) expr() schema.Expr { return schema.Expr{Text: r.string(), Module: r.moduleRef()} }

func (r *reader) violation() schema.Violation {
	return schema.Violation{Message: r.string(), AppTag: r.string()}
}

func (r *reader) typeBody(t *schema.Type) {
	t.Base, t.FractionDigits = schema.Base(r.int()), uint8(r.int())
	var restricted bool
	r.flags(&t.RequireInstance, &restricted)
	if restricted {
		intervals := readList(r, func() schema.Interval { return schema.Interval{Min: r.uint64(), Max: r.uint64()} })
		t.Range = &schema.Range{Intervals: intervals, Violation: r.violation()}
	}
	t.Typedefs = readList(r, r.string)
	t.Patterns = readList(r, r.patternRef)
	t.Names = readList(r, func() schema.Name { return schema.Name{Name: r.string(), Value: int64(r.uint64())} })
	t.Bases = readList(r, r.identityRef)
	t.Union = readList(r, r.typeRef)
	if t.Base == schema.Leafref {
		t.Path, t.Target = r.expr(), r.nodeRef()
	}
}

func (r *reader) node() *schema.Node {
	r.lastNode++
	n := &r.nodes[r.lastNode]
	n.Kind = schema.Kind(r.int())
	r.flags(&n.Config, &n.Mandatory, &n.Presence, &n.UserOrdered, &n.DenyAll, &n.DenyWrite)
	n.Name, n.Module = r.string(), r.moduleRef()
	var d schema.Details
	if n.IsCollection() {
		d.MinElements, d.MaxElements = r.int(), r.int()
	}
	switch n.Kind {
	case schema.List:
		n.Keys = readList(r, r.nodeRef)
		d.Uniques = readList(r, func() []*schema.Node { return readList(r, r.nodeRef) })
	case schema.Leaf, schema.LeafList:
		n.Type, d.Defaults = r.typeRef(), readList(r, r.string)
	case schema.Choice:
		d.DefaultCase = r.nodeRef()
	}
	d.When = readList(r, func() schema.When { return schema.When{Expr: r.expr(), OnParent: r.int() != 0} })
	d.Must = readList(r, func() schema.Must { return schema.Must{Expr: r.expr(), Violation: r.violation()} })
	d.Omitted = readList(r, r.string)
	n.Details = &r.noDetails
	if d.MinElements|d.MaxElements != 0 || d.DefaultCase != nil || len(d.Uniques)+len(d.Defaults)+len(d.When)+len(d.Must)+len(d.Omitted) > 0 {
		n.Details = new(d)
	}
	n.Children = readList(r, r.node)
	return n
}
