package codec

import (
	"encoding/json"
	"strings"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

type jsonDecoder struct {
	decoder
	in jsonScanner
	// unwrap accepts RESTCONF's "ietf-restconf:data" around the top-level nodes.
	unwrap bool
}

// DecodeJSON reads one object, whose members are children of Options.Parent.
// After a syntax error the tree is nil.
func DecodeJSON(s *schema.Schema, text string, options Options) (*data.Node, data.Errors) {
	return decodeJSON(s, text, options, false)
}

func decodeJSON(s *schema.Schema, text string, options Options, unwrap bool) (*data.Node, data.Errors) {
	d := &jsonDecoder{decoder: newDecoder(s, options, len(text)), in: jsonScanner{src: text}, unwrap: unwrap}
	if d.in.peek() == '{' {
		d.members(d.Parent, &data.Source{})
	} else {
		d.in.unexpected("an object")
	}
	if d.in.expectEnd(); d.in.err != nil {
		return nil, data.Errors{d.in.err}
	}
	root := d.closeRoot(0)
	return root, d.errors
}

// members reads the object that is next as the children of parent.
func (d *jsonDecoder) members(parent *schema.Node, src *data.Source) {
	start := len(d.pending)
	var origins map[*schema.Node]data.Origin
	for first := true; d.in.more(first, '}'); first = false {
		offset := d.in.pos
		name := d.in.memberName()
		annotated, isAnnotation := strings.CutPrefix(name, "@")
		switch {
		case d.gaveUp():
			d.in.skipValue()
		case name == "@":
			src.Origin = d.annotations(offset)
		case isAnnotation:
			if origins == nil {
				origins = map[*schema.Node]data.Origin{}
			}
			origins[d.lookup(parent, annotated, offset)] = d.annotations(offset)
		case d.unwrap && name == "ietf-restconf:data" && d.in.depth == 1 && d.in.peek() == '{':
			d.members(parent, src)
		default:
			if s := d.lookup(parent, name, offset); s != nil && d.admit(s, offset) {
				d.member(s, offset)
			} else {
				d.in.skipValue()
			}
		}
	}
	if origins != nil {
		for i := start; i < len(d.pending); i++ {
			if origin, ok := origins[d.pending[i].Schema]; ok {
				d.pending[i] = d.pending[i].WithOrigin(origin)
			}
		}
	}
}

// annotations reads a metadata object, or an array of them (RFC 7952 5.2), and returns the origin in it.
func (d *jsonDecoder) annotations(offset int) (origin data.Origin) {
	text := d.in.skipValue()
	if !strings.HasPrefix(text, "[") {
		text = "[" + text + "]"
	}
	var objects []map[string]any
	if json.Unmarshal([]byte(text), &objects) != nil {
		d.report(offset, data.Errorf(data.BadAttribute, "annotations are written as an object (RFC 7952 5.2)"))
	}
	for _, object := range objects {
		if identity, ok := object["ietf-origin:origin"].(string); ok && d.State {
			origin = parseOrigin(identity, d.schema.ModuleNames())
		}
		delete(object, "ietf-origin:origin")
		delete(object, "ietf-netconf-with-defaults:default")
		if len(object) > 0 {
			d.report(offset, data.Errorf(data.UnknownAttribute,
				"unknown annotation: only ietf-origin:origin and ietf-netconf-with-defaults:default are allowed"))
		}
	}
	return origin
}

func (d *jsonDecoder) lookup(parent *schema.Node, member string, offset int) *schema.Node {
	moduleName, name := schema.SplitName(member)
	module := parent.Module
	if moduleName != "" {
		module = d.schema.Module(moduleName)
	}
	if module != nil {
		if c := parent.Child(module, name); c != nil {
			return c
		}
	}
	err := d.unknown(parent, name, offset, func(c *schema.Node) string { return `write "` + c.QualifiedName() + `"` })
	if module == nil && moduleName != "" {
		err.Tag, err.BadNamespace = data.UnknownNamespace, strings.Clone(moduleName)
		err.Message = "there is no module " + data.Quote(moduleName) + "; " + err.Message
	}
	return nil
}

func (d *jsonDecoder) member(s *schema.Node, offset int) {
	if !s.IsCollection() {
		d.instance(s, offset)
		return
	}
	if d.in.peek() != '[' {
		d.wrongShape(s, offset, "an array, even with one entry")
		return
	}
	for first := true; d.in.more(first, ']'); first = false {
		d.instance(s, d.in.pos)
	}
}

// instance reads the value of a node, or of one entry.
func (d *jsonDecoder) instance(s *schema.Node, offset int) {
	src := data.Source{Offset: offset}
	switch next := d.in.peek(); {
	case d.gaveUp() || !d.hasRoom(offset):
		d.in.skipValue()
	case s.HasValue():
		d.value(s, &src)
	case s.Kind == schema.AnyXML || s.Kind == schema.AnyData && next == '{':
		d.pending = append(d.pending, d.anydata(s, data.Any{JSON: d.in.skipValue()}, &src))
	case next != '{' && s.Kind == schema.List:
		d.wrongShape(s, offset, "an array of objects")
	case next != '{':
		d.wrongShape(s, offset, "an object")
	default:
		f := d.open(s)
		d.members(s, &src)
		d.close(f, &src)
	}
}

func (d *jsonDecoder) value(s *schema.Node, src *data.Source) {
	var text string
	var kind schema.JSONKind
	switch next := d.in.peek(); next {
	case '"':
		text, kind = d.in.readString(), schema.JSONString
	case 't', 'f':
		text, kind = d.in.readWord(), schema.JSONBool
	case '{', '[', 'n':
		if kind = schema.JSONEmpty; strings.Join(strings.Fields(d.in.skipValue()), "") != "[null]" {
			d.misshapen(s, src.Offset, "a JSON "+s.Type.Members()[0].Base.JSONKind().String())
			src.Invalid = true
			d.pending = append(d.pending, src.Leaf(s, "", 0))
			return
		}
	default:
		text, kind = d.in.readWord(), schema.JSONNumber
	}
	d.pending = append(d.pending, d.leaf(s, text, s, kind, src))
}

func (d *jsonDecoder) wrongShape(s *schema.Node, offset int, want string) {
	d.in.skipValue()
	d.misshapen(s, offset, want)
}

func (d *jsonDecoder) misshapen(s *schema.Node, offset int, want string) {
	err := data.Errorf(data.InvalidValue, "%s is a %s, and is written as %s (RFC 7951 5)", s.Name, s.Kind, want)
	err.BadElement = s.Name
	d.report(offset, err, data.Step{Schema: s})
}

// DecodeAny reads the content of an anydata node, in whichever form it arrived, as data.
func DecodeAny(s *schema.Schema, content *data.Any, options Options) (*data.Node, data.Errors) {
	switch {
	case content.Tree != nil:
		return content.Tree, nil
	case content.XML != nil:
		return DecodeXML(s, content.XML.Open(), options)
	}
	return DecodeJSON(s, content.JSON, options)
}
