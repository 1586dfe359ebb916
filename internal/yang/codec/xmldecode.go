package codec

import (
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
)

// The namespaces of the attributes that data may carry.
const (
	NetconfNamespace  = "urn:ietf:params:xml:ns:netconf:base:1.0"
	YANGNamespace     = "urn:ietf:params:xml:ns:yang:1"
	DefaultsNamespace = "urn:ietf:params:xml:ns:netconf:default:1.0"
	OriginNamespace   = "urn:ietf:params:xml:ns:yang:ietf-origin"
)

// XMLPrefixes resolves the prefixes in a value by the bindings around it.
type XMLPrefixes struct {
	Schema *schema.Schema
	Scope  *xmltext.Scope
	// Lenient reads an unbound prefix as a module's name or its own prefix.
	Lenient bool
	// Fallback is the default module when no namespace is in scope.
	Fallback *schema.Module
}

// Resolve implements schema.Prefixes.
func (p *XMLPrefixes) Resolve(prefix string) *schema.Module {
	uri, bound := p.Scope.Lookup(prefix)
	switch {
	case bound && uri == "":
		return p.Fallback
	case bound:
		return p.Schema.ModuleByNamespace(uri)
	case p.Lenient:
		return p.Schema.ModuleByNameOrPrefix(prefix)
	}
	return nil
}

type xmlDecoder struct {
	decoder
	in       *xmltext.Scanner
	prefixes XMLPrefixes
}

// DecodeXML reads elements up to the end of the innermost open element, or of
// the input. After a syntax error the tree is nil.
func DecodeXML(s *schema.Schema, in *xmltext.Scanner, options Options) (*data.Node, data.Errors) {
	d := newXMLDecoder(s, in, options)
	offset := in.Offset
	d.children(d.Parent, d.DefaultOp)
	return d.finish(offset)
}

func newXMLDecoder(s *schema.Schema, in *xmltext.Scanner, options Options) *xmlDecoder {
	return &xmlDecoder{
		decoder:  newDecoder(s, options, in.Remaining()),
		in:       in,
		prefixes: XMLPrefixes{Schema: s, Lenient: options.Lenient},
	}
}

func (d *xmlDecoder) finish(offset int) (*data.Node, data.Errors) {
	if fault := d.in.Err(); fault != nil {
		// The faults found so far may be mere consequences of this one.
		return nil, data.Errors{SyntaxError(fault)}
	}
	root := d.closeRoot(offset)
	return root, d.errors
}

// SyntaxError converts a scanner's fault.
func SyntaxError(fault *xmltext.SyntaxError) *data.Error {
	err := data.Errorf(data.MalformedMessage, "malformed XML: %s", fault.Message)
	if fault.TooBig {
		err = data.Errorf(data.TooBig, "the XML has %s", fault.Message)
	}
	err.Type = "rpc"
	return err.AtOffset(fault.Offset)
}

func (d *xmlDecoder) children(parent *schema.Node, op data.Op) {
	for {
		switch d.in.NextTag() {
		case xmltext.Start:
			d.element(parent, op)
		case xmltext.Text:
			d.strayText(parent)
		default:
			return
		}
	}
}

func (d *xmlDecoder) strayText(parent *schema.Node) {
	// The text is not quoted: it may be a secret that has slipped out of its element.
	err := data.Errorf(data.BadElement, "there is text outside any leaf")
	if parent.Kind != schema.Root {
		err = data.Errorf(data.BadElement, "%s holds text, but takes only elements", parent.DataName())
	}
	err.BadElement = parent.DataName()
	d.report(d.in.Offset, err)
}

func (d *xmlDecoder) lookup(parent *schema.Node) *schema.Node {
	name, namespace := d.in.Name, d.in.Namespace
	for _, c := range parent.DataChildren {
		if c.Name == name && c.Module.Namespace == namespace {
			return c
		}
	}
	if d.Lenient && (namespace == "" || namespace == NetconfNamespace) {
		if c := parent.Child(nil, name); c != nil {
			return c
		}
	}
	err := d.unknown(parent, name, d.in.Offset, func(c *schema.Node) string {
		return `write <` + name + ` xmlns="` + c.Module.Namespace + `">`
	})
	if namespace != "" && namespace != NetconfNamespace && d.schema.ModuleByNamespace(namespace) == nil {
		err.Tag, err.BadNamespace = data.UnknownNamespace, strings.Clone(namespace)
		err.Message = "no module has the namespace " + data.Quote(namespace) + "; " + err.Message
	}
	return nil
}

// element reads the element just started as a child of parent.
func (d *xmlDecoder) element(parent *schema.Node, op data.Op) {
	var s *schema.Node
	if !d.gaveUp() {
		s = d.lookup(parent)
	}
	if s == nil || !d.admit(s, d.in.Offset) {
		d.in.Skip()
		return
	}
	d.prefixes.Scope, d.prefixes.Fallback = d.in.Scope, s.Module
	src := data.Source{Offset: d.in.Offset}
	// The attributes of anyxml are its own, as those of NETCONF's <filter> are.
	ownAttributes := s.Kind == schema.AnyXML && !d.Edit
	taggedDefault := len(d.in.Attrs) > 0 && !ownAttributes && d.attributes(s, &src)
	op = src.Op.Or(op)
	switch s.Kind {
	case schema.Leaf, schema.LeafList:
		d.pending = append(d.pending, d.value(s, op, taggedDefault, &src))
	case schema.AnyData, schema.AnyXML:
		d.pending = append(d.pending, d.anydata(s, data.Any{XML: d.in.Capture()}, &src))
	default:
		f := d.open(s)
		d.children(s, op)
		d.close(f, &src)
	}
}

func (d *xmlDecoder) value(s *schema.Node, op data.Op, taggedDefault bool, src *data.Source) *data.Node {
	text, simple := d.in.ReadText()
	if !simple {
		err := data.Errorf(data.InvalidValue, "%s holds elements, but takes only a value", s.Name)
		err.BadElement = s.Name
		d.report(src.Offset, err, data.Step{Schema: s})
		src.Invalid = true
		return src.Leaf(s, "", 0)
	}
	if taggedDefault && (op.Deletes() || op == data.OpNone) { // RFC 6243 4.5.2
		err := data.Errorf(data.InvalidValue, "%s is tagged as a default, which takes the operation create, merge or replace, not %s", s.Name, op)
		err.BadElement = s.Name
		d.report(src.Offset, err, data.Step{Schema: s})
	}
	if op.Deletes() && s.Kind == schema.Leaf && !s.IsKey {
		return src.Leaf(s, "", 0) // its name is enough to find it
	}
	n := d.leaf(s, text, &d.prefixes, schema.AnyKind, src)
	if !taggedDefault || n.IsInvalid() {
		return n
	}
	// RFC 6243 4.5.2: the client returns the node to its default.
	if !slices.Contains(s.Defaults, n.Value()) {
		err := data.Errorf(data.InvalidValue, "%s is tagged as a default, but that is not its default value", s.Name)
		err.BadElement = s.Name
		d.report(src.Offset, err, n.Step())
	}
	if op == data.OpCreate {
		return n.AsDefault().WithOp(op, nil)
	}
	return n.WithOp(data.OpRemove, nil)
}

// attributes reads the attributes into src, and reports whether they ask for the default.
func (d *xmlDecoder) attributes(s *schema.Node, src *data.Source) (taggedDefault bool) {
	var insert, anchor *xmltext.Attr
	for i := range d.in.Attrs {
		a := &d.in.Attrs[i]
		in := func(namespace string) bool { return a.Namespace == namespace || d.Lenient && a.Namespace == "" }
		switch {
		case d.Edit && a.Name == "operation" && in(NetconfNamespace):
			var known bool
			if src.Op, known = data.ParseOp(a.Value); !known || src.Op == data.OpNone {
				d.badAttribute(s, data.BadAttribute, a.Name, "operation "+data.Quote(a.Value)+" is not merge, replace, create, delete or remove")
			}
		case d.Edit && a.Name == "insert" && in(YANGNamespace):
			insert = a
		case d.Edit && (a.Name == "key" || a.Name == "value") && in(YANGNamespace):
			anchor = a
		case a.Name == "default" && a.Namespace == DefaultsNamespace:
			taggedDefault = d.Edit && (a.Value == "true" || a.Value == "1")
		case a.Name == "origin" && a.Namespace == OriginNamespace && !d.Edit:
			if d.State {
				src.Origin = parseOrigin(a.Value, &d.prefixes)
			}
		case a.Name == "operation" && !d.Edit:
			d.badAttribute(s, data.UnknownAttribute, a.Name, "the operation attribute belongs in an edit, not in a whole configuration")
		default:
			d.badAttribute(s, data.UnknownAttribute, a.Name, s.Name+" has the unknown attribute "+data.Quote(a.Name))
		}
	}
	if insert != nil || anchor != nil {
		src.Insert = d.placement(s, insert, anchor)
	}
	return taggedDefault
}

func (d *xmlDecoder) badAttribute(s *schema.Node, tag data.Tag, name, message string) {
	err := &data.Error{Tag: tag, Message: message, BadAttribute: strings.Clone(name), BadElement: s.Name}
	d.report(d.in.Offset, err, data.Step{Schema: s})
}

// placement reads the attributes of RFC 7950 7.7.9 and 7.8.6.
func (d *xmlDecoder) placement(s *schema.Node, insert, anchor *xmltext.Attr) *data.Insert {
	if !s.IsCollection() || !s.KeepsOrder() {
		d.badAttribute(s, data.UnknownAttribute, "insert", s.Name+" is not ordered by the user, so it takes no insert attribute")
		return nil
	}
	if insert == nil {
		d.badAttribute(s, data.MissingAttribute, "insert", "the "+anchor.Name+" attribute needs insert before or after")
		return nil
	}
	where, known := data.Places[insert.Value]
	if !known {
		d.badAttribute(s, data.BadAttribute, "insert", "insert "+data.Quote(insert.Value)+" is not first, last, before or after")
		return nil
	}
	if where < data.InsertBefore {
		return &data.Insert{Where: where}
	}
	anchorName := "key"
	if s.Kind == schema.LeafList {
		anchorName = "value"
	}
	if anchor == nil || anchor.Name != anchorName {
		d.badAttribute(s, data.MissingAttribute, anchorName, "insert "+insert.Value+" needs the "+anchorName+" attribute")
		return nil
	}
	if s.Kind == schema.LeafList {
		value, _, fault := s.Type.Parse(anchor.Value, &d.prefixes, schema.AnyKind)
		if fault != nil {
			d.badAttribute(s, data.BadAttribute, anchorName, data.InvalidValueError(s, anchor.Value, fault).Message)
		}
		return &data.Insert{Where: where, Anchor: value}
	}
	key, rest, err := data.ParsePredicates(s, schema.TrimSpace(anchor.Value), &d.prefixes)
	if err != nil || rest != "" {
		d.badAttribute(s, data.BadAttribute, anchorName, "the key attribute must give each key of "+s.Name+" once, as [key='value']")
	}
	return &data.Insert{Where: where, Anchor: key}
}
