// Package structs reads data trees into the structs of package model.
package structs

import (
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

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
	paths := make([]string, goType.NumField())
	for i := range paths {
		paths[i] = goType.Field(i).Tag.Get("path")
	}
	l := &layout{fields: make([]int, len(node.DataChildren)), children: make([]atomic.Pointer[layout], len(node.DataChildren))}
	l.defaults = sync.OnceValues(func() (reflect.Value, error) { return l.readDefaults(goType) })
	for i, child := range node.DataChildren {
		l.fields[i] = slices.Index(paths, child.Name)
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

// enum is an enumeration or an identityref. An identity is named as in a data
// tree, with its module.
type enum interface{ Names() map[int64]string }

var (
	enumType    = reflect.TypeFor[enum]()
	enumNumbers sync.Map
)

func numbersOf(goType reflect.Type) map[string]int64 {
	if known, ok := enumNumbers.Load(goType); ok {
		return known.(map[string]int64)
	}
	numbers := map[string]int64{}
	for number, name := range reflect.Zero(goType).Interface().(enum).Names() {
		numbers[name] = number
	}
	enumNumbers.Store(goType, numbers)
	return numbers
}
