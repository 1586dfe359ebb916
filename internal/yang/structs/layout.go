// Package structs converts between data trees and the structs that ygot
// generates with simple unions and without path compression.
package structs

import (
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/openconfig/ygot/ygot"

	"github.com/yospf/yospf/internal/yang/schema"
)

// layout pairs the fields of a struct with the children of a schema node. It
// is worked out once, so a conversion looks nothing up by name.
type layout struct {
	// fields is indexed by schema.Node.Index; -1 marks a child without a field.
	fields []int
	// defaulted lists the children that are, or contain, a default.
	defaulted []*schema.Node
	// defaults is a struct that holds them, made when it is first needed.
	defaults func() (reflect.Value, error)
	// children caches the layouts of containers and lists, by schema.Node.Index.
	children []atomic.Pointer[layout]
}

type layoutKey struct {
	goType reflect.Type
	node   *schema.Node
}

var layouts sync.Map

func layoutOf(goType reflect.Type, node *schema.Node) *layout {
	key := layoutKey{goType, node}
	if known, ok := layouts.Load(key); ok {
		return known.(*layout)
	}
	fields := reflect.VisibleFields(goType)
	l := &layout{fields: make([]int, len(node.DataChildren)), children: make([]atomic.Pointer[layout], len(node.DataChildren))}
	l.defaults = sync.OnceValues(func() (reflect.Value, error) { return l.readDefaults(goType) })
	for i, child := range node.DataChildren {
		// ygot cannot tell namesakes from different modules apart, so they share a field.
		l.fields[i] = slices.IndexFunc(fields, func(f reflect.StructField) bool { return f.Tag.Get("path") == child.Name })
		if l.fields[i] >= 0 && hasDefault(child) {
			l.defaulted = append(l.defaulted, child)
		}
	}
	layouts.Store(key, l)
	return l
}

func (l *layout) child(goType reflect.Type, node *schema.Node) *layout {
	child := l.children[node.Index].Load()
	if child == nil {
		child = layoutOf(goType, node)
		l.children[node.Index].Store(child)
	}
	return child
}

// hasDefault leaves out the defaults within a choice, which depend on the case.
func hasDefault(n *schema.Node) bool {
	return n.Parent.Kind != schema.Case && (len(n.Defaults) > 0 || n.IsImplicit() && slices.ContainsFunc(n.DataChildren, hasDefault))
}

// enumeration is the values of one of ygot's enumerated types. An identity is
// named as in a data tree, with its module.
type enumeration struct {
	numbers map[string]int64
	names   map[int64]string
}

var (
	enumerations sync.Map
	goEnum       = reflect.TypeFor[ygot.GoEnum]()
)

func enumerationOf(goType reflect.Type) *enumeration {
	if known, ok := enumerations.Load(goType); ok {
		return known.(*enumeration)
	}
	e := &enumeration{numbers: map[string]int64{}, names: map[int64]string{}}
	for number, definition := range reflect.Zero(goType).Interface().(ygot.GoEnum).ΛMap()[goType.Name()] {
		name := definition.Name
		if definition.DefiningModule != "" {
			name = definition.DefiningModule + ":" + name
		}
		e.numbers[name], e.names[number] = number, name
	}
	enumerations.Store(goType, e)
	return e
}

// Name returns an enum, or an identity with its module, and "" if it is unset.
func Name[E interface {
	~int64
	ygot.GoEnum
}](value E) string {
	return enumerationOf(reflect.TypeFor[E]()).names[int64(value)]
}

// orderedList is what ygot makes of a list that the user orders.
var orderedList = reflect.TypeFor[ygot.GoOrderedMap]()
