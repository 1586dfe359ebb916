package schema

import "strings"

// Kind is the statement that defines a schema node.
type Kind uint8

// The kinds of schema node.
const (
	Root Kind = iota
	Container
	List
	Leaf
	LeafList
	AnyData
	AnyXML
	Choice
	Case
	RPC
	Action
	Input
	Output
	Notification
)

// String returns the YANG keyword.
func (k Kind) String() string {
	return [...]string{"root", "container", "list", "leaf", "leaf-list", "anydata", "anyxml",
		"choice", "case", "rpc", "action", "input", "output", "notification"}[k]
}

// Node is a schema node. Every child of a choice is a Case, and every RPC and
// action has both an Input and an Output child, in that order.
type Node struct {
	Kind Kind
	// Config is false for state, and inside operations and notifications.
	Config      bool
	Mandatory   bool
	Presence    bool
	UserOrdered bool
	// DenyAll and DenyWrite are NACM's default-deny-all and default-deny-write,
	// set only on the node that carries the extension.
	DenyAll, DenyWrite bool
	// IsKey is set on the keys of a list. Derived.
	IsKey bool

	Name string
	// Module gives the node its namespace.
	Module *Module
	// Children are the schema children, in the order of the modules.
	Children []*Node

	Keys []*Node
	Type *Type
	// Details is never nil. Nodes that have none may share it.
	*Details

	// The remaining fields are derived.

	// Parent is the schema parent, which may be a choice, case or operation.
	Parent *Node
	// DataParent is the parent in instance data. For an Input or Output, it is
	// the node on which the operation is defined.
	DataParent *Node
	// DataChildren are the children in instance data: keys first, choices flattened.
	DataChildren []*Node
	// Index is the node's position in DataParent.DataChildren.
	Index int
	// ID numbers the nodes of a schema from 0.
	ID int
}

// Details is what few nodes have. Keeping it apart halves the memory that a
// schema takes, and so the time to load it.
type Details struct {
	// Omitted names the data children that a feature or a deviation has removed.
	Omitted []string

	Uniques [][]*Node
	// MaxElements is 0 when unbounded.
	MinElements, MaxElements int

	// Defaults are canonical values, the type's default included. A key, a
	// mandatory leaf and a leaf-list with min-elements have none.
	Defaults    []string
	DefaultCase *Node

	When []When
	Must []Must
}

// Expr is an XPath expression as a module wrote it. A name without a prefix
// belongs to the module of the node that carries the expression.
type Expr struct {
	Text string
	// Module is where the text was written, which binds its prefixes.
	Module *Module
}

// When is a condition on a node's existence (RFC 7950 7.21.5).
type When struct {
	Expr
	// OnParent is set when the context is the node's DataParent: the statement
	// belongs to an augment, a uses, a choice or a case.
	OnParent bool
}

// Must is a constraint on valid data (RFC 7950 7.5.3).
type Must struct {
	Expr
	Violation
}

// Violation holds a constraint's own error-message and error-app-tag, if any.
type Violation struct{ Message, AppTag string }

// Child returns the data child with that name, or nil. A nil module matches
// any, preferring n's own.
func (n *Node) Child(module *Module, name string) *Node {
	var foreign *Node
	for _, c := range n.DataChildren {
		if c.Name != name {
			continue
		}
		if c.Module == module || module == nil && c.Module == n.Module {
			return c
		}
		if module == nil && foreign == nil {
			foreign = c
		}
	}
	return foreign
}

// Operation returns the RPC, action or notification defined directly on n, or
// nil. A nil module matches any.
func (n *Node) Operation(module *Module, name string) *Node {
	for _, c := range n.Children {
		if c.IsOperation() && c.Name == name && (module == nil || c.Module == module) {
			return c
		}
	}
	return nil
}

// IsOperation reports whether n is an RPC, an action or a notification.
func (n *Node) IsOperation() bool {
	return n.Kind == RPC || n.Kind == Action || n.Kind == Notification
}

// Input returns the input of an RPC or action.
func (n *Node) Input() *Node { return n.Children[0] }

// Output returns the output of an RPC or action.
func (n *Node) Output() *Node { return n.Children[1] }

// IsCollection reports whether n is a list or a leaf-list.
func (n *Node) IsCollection() bool { return n.Kind == List || n.Kind == LeafList }

// HasValue reports whether n is a leaf or a leaf-list.
func (n *Node) HasValue() bool { return n.Kind == Leaf || n.Kind == LeafList }

// IsImplicit reports whether n is a container without presence, which exists
// whenever its parent does and means nothing by itself.
func (n *Node) IsImplicit() bool { return n.Kind == Container && !n.Presence }

// KeepsOrder reports whether the entries of a collection stay in the order
// entered. Leaf-lists always do, since some models give meaning to an order
// that YANG leaves to the system (RFC 9825's admin-tag).
func (n *Node) KeepsOrder() bool {
	return n.Kind == LeafList || n.UserOrdered || len(n.Keys) == 0
}

// Secret reports whether n's values must stay out of messages and logs.
func (n *Node) Secret() bool {
	for ; n != nil; n = n.Parent {
		if n.DenyAll && !n.IsOperation() && n.DataParent.Kind != Root {
			return true
		}
	}
	return false
}

// Excludes reports whether n and its sibling lie in different cases of one choice.
func (n *Node) Excludes(sibling *Node) bool {
	for a := n.Parent; a.Kind == Case; a = a.Parent.Parent {
		for b := sibling.Parent; b.Kind == Case; b = b.Parent.Parent {
			if a.Parent == b.Parent {
				return a != b
			}
		}
	}
	return false
}

// Find follows a path such as "ietf-routing:routing/ribs/rib" through data
// nodes, operations, "input" and "output". A module name is needed only to
// tell namesakes apart. Find returns nil when there is no such node.
func (n *Node) Find(path string) *Node {
	for step := range strings.SplitSeq(strings.TrimPrefix(path, "/"), "/") {
		moduleName, name, qualified := strings.Cut(step, ":")
		if !qualified {
			name = step
		}
		var module *Module
		if qualified {
			if len(n.Children) == 0 {
				return nil
			}
			if module = n.Children[0].Module.Schema.Module(moduleName); module == nil {
				return nil
			}
		}
		next := n.Child(module, name)
		switch {
		case next != nil:
		case (n.Kind == RPC || n.Kind == Action) && name == "input":
			next = n.Input()
		case (n.Kind == RPC || n.Kind == Action) && name == "output":
			next = n.Output()
		default:
			if next = n.Operation(module, name); next == nil {
				return nil
			}
		}
		n = next
	}
	return n
}

// MustFind is Find for paths fixed in the program. It panics on a miss.
func (n *Node) MustFind(path string) *Node {
	found := n.Find(path)
	if found == nil {
		panic("schema: no node " + path + " under " + n.Path())
	}
	return found
}

// DataName is the node's name in instance data. An Input or Output appears
// under the name of its operation.
func (n *Node) DataName() string {
	if n.Kind == Input || n.Kind == Output {
		return n.Parent.Name
	}
	return n.Name
}

// QualifiedName is the node's member name in JSON (RFC 7951 4).
func (n *Node) QualifiedName() string {
	if n.DataParent != nil && n.DataParent.Module == n.Module {
		return n.DataName()
	}
	return n.Module.Name + ":" + n.DataName()
}

// Path returns the node's data path, without keys.
func (n *Node) Path() string {
	switch {
	case n.DataParent == nil:
		return "/"
	case n.DataParent.Kind == Root:
		return "/" + n.QualifiedName()
	}
	return n.DataParent.Path() + "/" + n.QualifiedName()
}
