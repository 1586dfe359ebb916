// Package blob stores a compiled schema in a form that loads without parsing
// YANG. A blob is read only by the program that it is built into, so the format
// has no version.
//
// It is a run of unsigned varints: the table of strings, the number of nodes,
// then modules, identities, patterns, types, and the nodes in order of ID.
// Everything refers to everything else by position.
package blob

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/yospf/yospf/internal/yang/schema"
)

// table numbers records, so that equal ones are stored once.
type table struct {
	index   map[string]int
	records []byte
}

func (t *table) add(record []byte) int {
	i, known := t.index[string(record)]
	if !known {
		if t.index == nil {
			t.index = map[string]int{}
		}
		i = len(t.index)
		t.index[string(record)] = i
		t.records = append(t.records, record...)
	}
	return i
}

type tables struct {
	modules                  []*schema.Module
	identities               []*schema.Identity
	strings, patterns, types table
}

type writer struct {
	*tables
	out []byte
}

// Encode returns the blob of a schema. Module texts are not part of it.
func Encode(s *schema.Schema) []byte {
	shared := &tables{modules: s.Modules}
	for _, m := range s.Modules {
		shared.identities = append(shared.identities, m.Identities...)
	}
	modules, nodes, w := writer{tables: shared}, writer{tables: shared}, writer{tables: shared}
	modules.int(len(s.Modules))
	for _, m := range s.Modules {
		modules.module(m)
	}
	for _, id := range shared.identities {
		modules.identityList(id.Bases)
	}
	writeList(&nodes, s.Root.Children, nodes.node)
	writeList(&nodes, s.Root.Omitted, nodes.string)

	w.table(shared.strings)
	w.int(s.NodeCount())
	w.out = append(w.out, modules.out...)
	w.table(shared.patterns)
	w.table(shared.types)
	return append(w.out, nodes.out...)
}

func (w *writer) uint64(n uint64) { w.out = binary.AppendUvarint(w.out, n) }
func (w *writer) int(n int)       { w.uint64(uint64(n)) }

func (w *writer) flags(flags ...bool) {
	bits := 0
	for i, set := range flags {
		if set {
			bits |= 1 << i
		}
	}
	w.int(bits)
}

func (w *writer) string(s string) {
	w.int(w.strings.add(append(binary.AppendUvarint(nil, uint64(len(s))), s...)))
}

func (w *writer) table(t table) {
	w.int(len(t.index))
	w.out = append(w.out, t.records...)
}

func writeList[T any](w *writer, items []T, write func(T)) {
	w.int(len(items))
	for _, item := range items {
		write(item)
	}
}

func (w *writer) moduleRef(m *schema.Module) { w.int(slices.Index(w.modules, m)) }

// nodeRef writes nil as the root, to which nothing refers.
func (w *writer) nodeRef(n *schema.Node) {
	if n == nil {
		w.int(0)
	} else {
		w.int(n.ID)
	}
}

// identityList passes over identities that a feature has removed, to their own bases.
func (w *writer) identityList(list []*schema.Identity) {
	var positions []int
	for pending := slices.Clone(list); len(pending) > 0; pending = pending[1:] {
		if i := slices.Index(w.identities, pending[0]); i >= 0 {
			positions = append(positions, i)
		} else {
			pending = append(pending, pending[0].Bases...)
		}
	}
	writeList(w, positions, w.int)
}

func (w *writer) module(m *schema.Module) {
	for _, s := range []string{m.Name, m.Revision, m.Namespace, m.Prefix, m.Version} {
		w.string(s)
	}
	w.flags(m.Implemented)
	writeList(w, m.Features, w.string)
	writeList(w, m.Deviations, w.moduleRef)
	writeList(w, m.Submodules, func(s schema.Submodule) {
		w.string(s.Name)
		w.string(s.Revision)
	})
	writeList(w, slices.Sorted(maps.Keys(m.Imports)), func(prefix string) {
		w.string(prefix)
		w.moduleRef(m.Imports[prefix])
	})
	writeList(w, m.Identities, func(id *schema.Identity) { w.string(id.Name) })
}

func (w *writer) expr(e schema.Expr) {
	w.string(e.Text)
	w.moduleRef(e.Module)
}

func (w *writer) violation(v schema.Violation) {
	w.string(v.Message)
	w.string(v.AppTag)
}

func (w *writer) patternRef(p *schema.Pattern) {
	record := writer{tables: w.tables}
	record.string(p.Text)
	record.flags(p.Inverted)
	record.violation(p.Violation)
	w.int(w.patterns.add(record.out))
}

func (w *writer) typeRef(t *schema.Type) {
	record := writer{tables: w.tables}
	record.typeBody(t)
	w.int(w.types.add(record.out))
}

func (w *writer) typeBody(t *schema.Type) {
	w.int(int(t.Base))
	w.int(int(t.FractionDigits))
	w.flags(t.RequireInstance, t.Range != nil)
	if t.Range != nil {
		writeList(w, t.Range.Intervals, func(i schema.Interval) {
			w.uint64(i.Min)
			w.uint64(i.Max)
		})
		w.violation(t.Range.Violation)
	}
	writeList(w, t.Typedefs, w.string)
	writeList(w, t.Patterns, w.patternRef)
	writeList(w, t.Names, func(n schema.Name) {
		w.string(n.Name)
		w.uint64(uint64(n.Value))
	})
	w.identityList(t.Bases)
	writeList(w, t.Union, w.typeRef)
	if t.Base == schema.Leafref {
		w.expr(t.Path)
		w.nodeRef(t.Target)
	}
}

func (w *writer) node(n *schema.Node) {
	w.int(int(n.Kind))
	w.flags(n.Config, n.Mandatory, n.Presence, n.UserOrdered, n.DenyAll, n.DenyWrite)
	w.string(n.Name)
	w.moduleRef(n.Module)
	if n.IsCollection() {
		w.int(n.MinElements)
		w.int(n.MaxElements)
	}
	switch n.Kind {
	case schema.List:
		writeList(w, n.Keys, w.nodeRef)
		writeList(w, n.Uniques, func(leaves []*schema.Node) { writeList(w, leaves, w.nodeRef) })
	case schema.Leaf, schema.LeafList:
		w.typeRef(n.Type)
		writeList(w, n.Defaults, w.string)
	case schema.Choice:
		w.nodeRef(n.DefaultCase)
	}
	writeList(w, n.When, func(when schema.When) {
		w.expr(when.Expr)
		w.flags(when.OnParent)
	})
	writeList(w, n.Must, func(must schema.Must) {
		w.expr(must.Expr)
		w.violation(must.Violation)
	})
	writeList(w, n.Omitted, w.string)
	writeList(w, n.Children, w.node)
}
