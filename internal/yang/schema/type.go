package schema

import "sync"

// Base is a built-in type (RFC 7950 4.2.4).
type Base uint8

// The built-in types.
const (
	Int8 Base = iota
	Int16
	Int32
	Int64
	Uint8
	Uint16
	Uint32
	Uint64
	Decimal64
	String
	Boolean
	Enumeration
	Bits
	Binary
	Leafref
	Identityref
	Empty
	Union
	InstanceIdentifier
)

// String returns the YANG name.
func (b Base) String() string {
	return [...]string{"int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64", "decimal64",
		"string", "boolean", "enumeration", "bits", "binary", "leafref", "identityref", "empty", "union",
		"instance-identifier"}[b]
}

// Signed reports whether the bounds of an Interval hold int64 values.
func (b Base) Signed() bool { return b <= Int64 || b == Decimal64 }

// Type is a type with every restriction of its typedef chain folded in. Nodes
// may share a Type, unless a leafref in it resolves differently for them.
type Type struct {
	Base Base
	// Typedefs names the chain as "module:typedef", nearest first.
	Typedefs []string

	// Range restricts a number, or the length of a string or binary. Nil is no restriction.
	Range          *Range
	FractionDigits uint8
	Patterns       []*Pattern
	// Names are the enums, or the bits in order of position.
	Names []Name
	// Bases are the identities that an identityref must derive from.
	Bases []*Identity

	// Path and Target are a leafref's expression, and the node it names.
	Path            Expr
	Target          *Node
	RequireInstance bool

	// Union holds the member types.
	Union []*Type

	once    sync.Once
	members []Member
}

// Range is a range or length statement.
type Range struct {
	Intervals []Interval
	Violation
}

// Interval is inclusive. For a signed type the bounds are uint64(int64 value),
// and for decimal64 they are scaled by its fraction digits.
type Interval struct{ Min, Max uint64 }

// Name is an enum with its value, or a bit with its position.
type Name struct {
	Name  string
	Value int64
}

// Member is one concrete type that a value can have, with unions flattened
// and leafrefs followed.
type Member struct {
	*Type
	// Via is the leafref through which the type was reached, or nil.
	Via *Type

	form form
}

// IsPath reports whether values are XPath expressions, whose prefixes depend on the encoding.
func (m *Member) IsPath() bool { return m.form == formXPath || m.Base == InstanceIdentifier }

// Members returns the concrete types, in the order in which a value tries them.
func (t *Type) Members() []Member {
	t.once.Do(func() {
		switch t.Base {
		case Union:
			for _, alternative := range t.Union {
				t.members = append(t.members, alternative.Members()...)
			}
		case Leafref:
			for _, m := range t.Target.Type.Members() {
				m.Via = t
				t.members = append(t.members, m)
			}
		default:
			t.members = []Member{{Type: t, form: formOf(t)}}
		}
	})
	return t.members
}

// JSONKind is the kind of JSON value that encodes a YANG value (RFC 7951 6).
type JSONKind uint8

// The kinds of JSON value. AnyKind stands for text from elsewhere.
const (
	AnyKind JSONKind = iota
	JSONString
	JSONNumber
	JSONBool
	JSONEmpty
)

// JSONKind returns how the type is written in JSON.
func (b Base) JSONKind() JSONKind {
	switch b {
	case Int8, Int16, Int32, Uint8, Uint16, Uint32:
		return JSONNumber
	case Boolean:
		return JSONBool
	case Empty:
		return JSONEmpty
	}
	return JSONString
}

func (k JSONKind) String() string {
	return [...]string{"value", "string", "number", "boolean", "[null]"}[k]
}
