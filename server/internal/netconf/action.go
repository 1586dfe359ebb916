package netconf

import (
	"slices"

	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
	"github.com/yospf/yospf/server/internal/message"
)

// parseAction reads <action> (RFC 7950 7.15.2): a chain of containers and list
// entries that ends in the action and its input.
func (r *request) parseAction(s *schema.Schema, in *xmltext.Scanner) error {
	for parent, inside := s.Root, in; ; {
		key, next, err := readLevel(s, inside, parent)
		if err != nil {
			return err
		}
		if parent != s.Root {
			r.path = append(r.path, data.Step{Schema: parent, Key: key, Entry: parent.Kind == schema.List})
		}
		inside = next.Open()
		if action := operationOf(s, parent, inside); action != nil && action.Kind == schema.Action {
			return r.decodeInput(s, inside, action)
		}
		child := childOf(s, parent, inside)
		if child == nil || child.Kind != schema.Container && len(child.Keys) == 0 {
			err := message.ElementErrorf(data.UnknownElement, inside.Name, "%s is neither an action nor on the way to one", data.Quote(inside.Name))
			return err.At(r.path, nil)
		}
		parent = child
	}
}

func childOf(s *schema.Schema, parent *schema.Node, in *xmltext.Scanner) *schema.Node {
	if isBase(in.Namespace) {
		return parent.Child(nil, in.Name)
	}
	if module := s.ModuleByNamespace(in.Namespace); module != nil {
		return parent.Child(module, in.Name)
	}
	return nil
}

// readLevel reads the content of one link of the chain: its keys, and the next link.
func readLevel(s *schema.Schema, in *xmltext.Scanner, parent *schema.Node) (key string, next *xmltext.Fragment, err error) {
	name := in.Name
	values, found := make([]string, len(parent.Keys)), make([]bool, len(parent.Keys))
	for token := in.NextTag(); token != xmltext.End; token = in.NextTag() {
		if token != xmltext.Start {
			return "", nil, message.ElementErrorf(data.BadElement, name, "%s holds text, but takes only elements", name)
		}
		leaf := childOf(s, parent, in)
		switch i := slices.Index(parent.Keys, leaf); {
		case i >= 0 && !found[i]:
			prefixes := &codec.XMLPrefixes{Schema: s, Scope: in.Scope, Lenient: true, Fallback: leaf.Module}
			text, _ := in.ReadText()
			value, _, fault := leaf.Type.Parse(text, prefixes, schema.AnyKind)
			if fault != nil {
				return "", nil, data.InvalidValueError(leaf, text, fault)
			}
			values[i], found[i] = value, true
		case next != nil:
			return "", nil, message.ElementErrorf(data.BadElement, in.Name, "an <rpc> invokes one action, so %s holds only its keys and one more element", name)
		default:
			next = in.Capture()
		}
	}
	if i := slices.Index(found, false); i >= 0 {
		return "", nil, message.ElementErrorf(data.MissingElement, parent.Keys[i].Name, "an entry of %s lacks its key, %s", name, parent.Keys[i].Name)
	}
	if next == nil {
		return "", nil, message.ElementErrorf(data.MissingElement, name, "%s holds no action", name)
	}
	return data.JoinKey(values...), next, nil
}
