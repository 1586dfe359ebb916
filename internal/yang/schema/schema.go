// Package schema is the compiled form of a set of YANG modules: groupings
// expanded, augments and deviations applied, disabled features removed.
//
// A producer fills in the declared fields and calls New, which derives the
// rest. After that a Schema is read-only and safe for concurrent use.
package schema

import (
	"slices"
	"strconv"
	"sync"
)

// Schema is a linked set of modules.
type Schema struct {
	// Modules holds implemented and import-only modules, sorted by name.
	Modules []*Module
	// Root is the parent of every top-level node.
	Root *Node
	// Text returns the YANG text of a module or submodule, or "" for an unknown name.
	Text func(name string) string

	byName      map[string]*Module
	byNamespace map[string]*Module
	nodeCount   int
	memos       sync.Map
}

// Module is one YANG module, with its submodules folded in.
type Module struct {
	Name, Revision, Namespace, Prefix string
	// Version is the yang-version: "1" or "1.1".
	Version string
	// Implemented is false for a module that is only imported.
	Implemented bool
	// Features lists the enabled features.
	Features []string
	// Deviations lists the modules that deviate this one.
	Deviations []*Module
	Submodules []Submodule
	// Imports maps the prefixes used in the module's text, its own included.
	Imports    map[string]*Module
	Identities []*Identity

	// XMLPrefix is Prefix, made unique within the schema. Derived.
	XMLPrefix string
	// Schema is the set that the module belongs to. Derived.
	Schema *Schema

	identities map[string]*Identity
}

// Submodule names a submodule for the YANG library.
type Submodule struct{ Name, Revision string }

// Identity is a YANG identity (RFC 7950 7.18).
type Identity struct {
	Name   string
	Module *Module
	Bases  []*Identity

	// Qualified is "module:name", the canonical value of an identityref. Derived.
	Qualified string
}

// DerivedFrom reports whether base is a proper ancestor of the identity.
func (id *Identity) DerivedFrom(base *Identity) bool {
	for _, b := range id.Bases {
		if b == base || b.DerivedFrom(base) {
			return true
		}
	}
	return false
}

// Identity returns the module's identity of that name, or nil.
func (m *Module) Identity(name string) *Identity { return m.identities[name] }

// HasFeature reports whether the feature is enabled.
func (m *Module) HasFeature(name string) bool { return slices.Contains(m.Features, name) }

// New links the modules and their top-level nodes into a Schema.
func New(modules []*Module, topLevel []*Node) *Schema {
	s := &Schema{
		Modules:     modules,
		Root:        &Node{Kind: Root, Config: true, Children: topLevel, Details: &Details{}},
		byName:      make(map[string]*Module, len(modules)),
		byNamespace: make(map[string]*Module, len(modules)),
	}
	prefixes := make(map[string]bool, len(modules))
	for _, m := range modules {
		m.Schema = s
		s.byName[m.Name] = m
		s.byNamespace[m.Namespace] = m
		m.XMLPrefix = m.Prefix
		for i := 2; prefixes[m.XMLPrefix]; i++ {
			m.XMLPrefix = m.Prefix + strconv.Itoa(i)
		}
		prefixes[m.XMLPrefix] = true
		m.identities = make(map[string]*Identity, len(m.Identities))
		for _, id := range m.Identities {
			id.Module = m
			id.Qualified = m.Name + ":" + id.Name
			m.identities[id.Name] = id
		}
	}
	s.link(s.Root, nil)
	return s
}

// operationIndex sorts a notification or input after the data beside it.
const operationIndex = 1 << 24

// link derives the fields of n's subtree. dataParent is the nearest ancestor
// that appears in instance data.
func (s *Schema) link(n, dataParent *Node) {
	n.ID = s.nodeCount
	s.nodeCount++
	n.DataParent = dataParent
	holder := n
	switch n.Kind {
	case Choice, Case, RPC, Action:
		holder = dataParent
	default:
		if len(n.Children) > 0 {
			n.DataChildren = make([]*Node, 0, len(n.Children))
		}
		// RFC 7950 7.8.5: keys are encoded first, in the order of the key statement.
		for i, key := range n.Keys {
			key.Index = i
			key.IsKey = true
			n.DataChildren = append(n.DataChildren, key)
		}
	}
	for _, c := range n.Children {
		c.Parent = n
		switch c.Kind {
		case Container, List, Leaf, LeafList, AnyData, AnyXML:
			if !c.IsKey {
				c.Index = len(holder.DataChildren)
				holder.DataChildren = append(holder.DataChildren, c)
			}
		case Notification, Input, Output:
			c.Index = operationIndex + s.nodeCount
		}
		s.link(c, holder)
	}
}

// Module returns the module of that name, or nil.
func (s *Schema) Module(name string) *Module { return s.byName[name] }

// ModuleByNamespace returns the module with that XML namespace, or nil.
func (s *Schema) ModuleByNamespace(uri string) *Module { return s.byNamespace[uri] }

// ModuleByNameOrPrefix resolves a prefix that a client left unbound.
func (s *Schema) ModuleByNameOrPrefix(prefix string) *Module {
	if m := s.byName[prefix]; m != nil {
		return m
	}
	for _, m := range s.Modules {
		if m.XMLPrefix == prefix {
			return m
		}
	}
	return nil
}

// NodeCount is one more than the largest Node.ID, for tables indexed by it.
func (s *Schema) NodeCount() int { return s.nodeCount }

// Memo returns the schema's one T, which build makes on first use. It lets other
// packages keep tables that live exactly as long as the schema.
func Memo[T any](s *Schema, build func(*Schema) *T) *T {
	key := (*T)(nil)
	memo, ok := s.memos.Load(key)
	if !ok {
		memo, _ = s.memos.LoadOrStore(key, build(s))
	}
	return memo.(*T)
}
