// Package codec converts between data trees and their XML (RFC 7950) and JSON
// (RFC 7951) encodings.
//
// Decoding checks what can be seen in a node alone: names, values, keys and
// duplicates. It carries on after a fault and reports them all. Constraints
// between nodes are package validate's.
package codec

import (
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
)

// MaxKeyLength bounds the value of a list's key, which every path below its entry repeats.
const MaxKeyLength = 4096

// MaxSiblings bounds the nodes that lie side by side, such as the entries of a
// list. A node takes many times the memory of the shortest text for it.
const MaxSiblings = 3_000_000

// Options say what a text may hold.
type Options struct {
	// Parent is the node whose children the text holds: a schema's Root for a
	// datastore, or a container, list, input, output or notification. The result
	// is an instance of it, whose own keys need not be present.
	Parent *schema.Node
	// Path leads to that instance, for errors.
	Path data.Path
	// State allows nodes that are not configuration. A Parent that is not
	// configuration implies it.
	State bool
	// Edit allows the attributes of <edit-config>.
	Edit bool
	// DefaultOp is the edit's default-operation.
	DefaultOp data.Op
	// Lenient forgives what NETCONF clients send: elements and attributes in no
	// namespace, and a module's name or prefix used unbound in a value.
	Lenient bool
	// Positions keeps each node's own source offset. Without it, equal leaves of
	// a large text are shared to save memory.
	Positions bool
}

// decoder is the part of decoding that does not depend on the encoding.
type decoder struct {
	Options
	schema   *schema.Schema
	path     data.Path
	pending  []*data.Node // children of all the open nodes
	recent   []*data.Node // the last leaf of each schema node, by ID
	errors   data.Errors
	detacher xmltext.Detacher
	crowded  bool // MaxSiblings has been reported
}

func newDecoder(s *schema.Schema, options Options, textSize int) decoder {
	const worthSharing = 64 << 10
	if options.Parent == nil {
		options.Parent = s.Root
	}
	options.State = options.State || !options.Parent.Config
	d := decoder{Options: options, schema: s, path: append(make(data.Path, 0, 16), options.Path...)}
	if !options.Positions && textSize > worthSharing {
		d.recent = make([]*data.Node, s.NodeCount())
	}
	return d
}

func (d *decoder) gaveUp() bool { return len(d.errors) > data.MaxErrors || d.crowded }

// report records a fault of the open node, or of the child that the steps select.
func (d *decoder) report(offset int, err *data.Error, steps ...data.Step) {
	switch {
	case d.gaveUp():
	case len(d.errors) == data.MaxErrors:
		d.errors = append(d.errors, data.Errorf(data.TooBig, "more than %d faults; the rest is not checked", data.MaxErrors).AtOffset(offset))
	default:
		err.Path = d.path.Append(steps...)
		d.errors = append(d.errors, err.AtOffset(offset))
	}
}

// hasRoom reports whether one more node may be read.
func (d *decoder) hasRoom(offset int) bool {
	if len(d.pending) >= MaxSiblings && !d.crowded {
		d.report(offset, data.Errorf(data.TooBig, "more than %d nodes side by side; the rest is not checked", MaxSiblings))
		d.crowded = true
	}
	return !d.crowded
}

// anydata returns the node for content as it was received. That of configuration is kept.
func (d *decoder) anydata(s *schema.Node, content data.Any, src *data.Source) *data.Node {
	if s.Config {
		var fits bool
		if content, fits = content.Keep(&d.detacher); !fits {
			d.report(src.Offset, data.Errorf(data.TooBig, "%s is larger than %d KiB", s.Name, data.MaxKeptAny>>10), data.Step{Schema: s})
			src.Invalid = true
		}
	}
	return src.Any(s, content)
}

// admit reports whether a child that the text names may be there.
func (d *decoder) admit(s *schema.Node, offset int) bool {
	if !d.hasRoom(offset) {
		return false
	}
	if !s.Config && !d.State {
		err := data.Errorf(data.UnknownElement, "%s is state, not configuration; remove it", s.Name)
		err.BadElement = s.Name
		d.report(offset, err, data.Step{Schema: s})
		return false
	}
	return true
}

// unknown reports a name that is no child of parent. howToQualify says how the
// encoding would name a child from another module.
func (d *decoder) unknown(parent *schema.Node, name string, offset int, howToQualify func(*schema.Node) string) *data.Error {
	where := "a top-level node"
	if parent.Kind != schema.Root {
		where = "a child of " + parent.DataName()
	}
	var names []string
	for _, c := range parent.DataChildren {
		if c.Config || d.State {
			names = append(names, c.Name)
		}
	}
	err := data.Errorf(data.UnknownElement, "%s is not %s%s", data.Quote(name), where, data.DidYouMean(name, names))
	if namesake := parent.Child(nil, name); namesake != nil {
		err.Message = name + " belongs to the module " + namesake.Module.Name + ": " + howToQualify(namesake)
	} else if slices.Contains(parent.Omitted, name) {
		err.Message = name + " is in the model, but is not supported here (a feature is off, or a deviation removes it): leave it out"
	} else if i := slices.IndexFunc(parent.DataChildren, func(c *schema.Node) bool { return c.Child(nil, name) != nil }); i >= 0 &&
		!strings.HasSuffix(err.Message, "?") {
		err.Message += "; it belongs inside " + parent.DataChildren[i].Name
	}
	err.BadElement = strings.Clone(name)
	d.report(offset, err)
	return err
}

// leaf returns the node for a leaf's or leaf-list entry's text.
func (d *decoder) leaf(s *schema.Node, text string, prefixes schema.Prefixes, kind schema.JSONKind, src *data.Source) *data.Node {
	value, member, fault := s.Type.Parse(text, prefixes, kind)
	if tooLong := s.IsKey && len(text) > MaxKeyLength; tooLong || fault != nil {
		err := data.Errorf(data.TooBig, "%s is a key, and is longer than %d bytes", s.Name, MaxKeyLength)
		if !tooLong {
			err = data.InvalidValueError(s, text, fault)
		}
		d.report(src.Offset, err, data.Step{Schema: s})
		src.Invalid = true
		return src.Leaf(s, strings.Clone(text), 0)
	}
	concrete := &s.Type.Members()[member]
	shareable := d.recent != nil && *src == data.Source{Offset: src.Offset}
	if shareable {
		if last := d.recent[s.ID]; last != nil && last.Value() == value && last.Member() == concrete {
			return last
		}
	}
	if base := concrete.Base; base != schema.Boolean && base != schema.Enumeration && base != schema.Identityref {
		value = strings.Clone(value) // or the tree would keep the whole text alive
	}
	n := src.Leaf(s, value, member)
	if shareable {
		d.recent[s.ID] = n
	}
	return n
}

// frame marks where the children and faults of an open node begin.
type frame struct{ pending, errors int }

func (d *decoder) open(s *schema.Node) frame {
	d.path = append(d.path, data.Step{Schema: s})
	return frame{len(d.pending), len(d.errors)}
}

// closeRoot builds the instance of Options.Parent from all that is pending.
func (d *decoder) closeRoot(offset int) *data.Node {
	return (&data.Source{Offset: offset}).Inner(d.Parent, d.pending, d.duplicate)
}

// close builds the open node from its pending children.
func (d *decoder) close(f frame, src *data.Source) {
	depth := len(d.path) - 1
	s, children := d.path[depth].Schema, d.pending[f.pending:]
	for _, key := range s.Keys {
		i := slices.IndexFunc(children, func(c *data.Node) bool { return c.Schema == key })
		switch {
		case i < 0:
			err := data.Errorf(data.MissingElement, "an entry of %s lacks its key, %s", s.Name, key.Name)
			err.BadElement = key.Name
			d.report(src.Offset, err)
			src.Invalid = true
		case children[i].IsInvalid():
			src.Invalid = true
		case children[i].Op().Deletes() && !src.Op.Deletes():
			err := data.Errorf(data.BadAttribute, "the key %s cannot be deleted; put the operation on %s itself", key.Name, s.Name)
			err.BadAttribute, err.BadElement = "operation", key.Name
			d.report(src.Offset, err)
		}
	}
	n := src.Inner(s, children, d.duplicate)
	// Keys may come last, so faults inside an entry learn its key only now.
	if !src.Invalid {
		for _, err := range d.errors[f.errors:] {
			if len(err.Path) > depth {
				err.Path[depth] = n.Step()
			}
		}
	}
	d.pending = append(d.pending[:f.pending], n)
	d.path = d.path[:depth]
}

func (d *decoder) duplicate(n *data.Node) {
	if d.gaveUp() {
		return
	}
	err := data.Errorf(data.BadElement, "%s appears more than once; keep one", n.Step().Describe())
	err.BadElement = n.Schema.Name
	d.report(n.Offset(), err, n.Step())
}

func parseOrigin(text string, prefixes schema.Prefixes) data.Origin {
	if id := schema.ResolveIdentity(text, prefixes); id != nil {
		for origin := data.OriginIntended; origin < data.OriginUnknown; origin++ {
			if id.Name == origin.String() {
				return origin
			}
		}
	}
	return data.OriginUnknown
}
