package check

import (
	"encoding/json"
	"fmt"
	"html"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// element is instance data that, unlike a data.Node, can be wrong in any way.
type element struct {
	schema   *schema.Node
	value    string
	children []*element
}

func elementOf(n *data.Node) *element {
	e := &element{schema: n.Schema}
	if n.Schema.HasValue() {
		e.value = n.Value()
	}
	for _, child := range n.Children() {
		if !child.IsCollection() {
			e.children = append(e.children, elementOf(child))
			continue
		}
		for entry := range child.Entries() {
			e.children = append(e.children, elementOf(entry))
		}
	}
	return e
}

func (e *element) inner() []*element {
	if e.schema.HasValue() {
		return nil
	}
	all := []*element{e}
	for _, child := range e.children {
		all = append(all, child.inner()...)
	}
	return all
}

var sampleValues = strings.Fields(`0 1 2 4 16 255 256 3600 15001 16000 65535 65536 16777216 4294967295 4294967296 -1 true false
	0.0.0.0 0.0.0.1 192.0.2.2 192.0.2.256 10.1.0.0/16 10.1.2.3/16 10.0.0.0/33 2001:db8::1 2001:DB8:0::/32 fe80::1%eth1
	eth1 eth2 lo main nope 00:11:22:aa:BB:cc 2030-01-01T00:00:00Z`)

type mutator struct{ *rand.Rand }

func pick[T any](m mutator, from []T) T { return from[m.IntN(len(from))] }

// value is mostly one that fits the type, so that the constraints get their turn.
func (m mutator) value(s *schema.Node) string {
	candidates := slices.Clone(sampleValues)
	for _, member := range s.Type.Members() {
		for _, name := range member.Names {
			candidates = append(candidates, name.Name)
		}
		for _, module := range s.Module.Schema.Modules {
			for _, id := range module.Identities {
				if len(member.Bases) > 0 && (id == member.Bases[0] || id.DerivedFrom(member.Bases[0])) {
					candidates = append(candidates, id.Qualified)
				}
			}
		}
	}
	fitting := slices.DeleteFunc(slices.Clone(candidates), func(text string) bool {
		_, _, err := s.Type.Parse(text, s, schema.AnyKind)
		return err != nil
	})
	switch {
	case s.Type.Base == schema.Empty:
		return ""
	case len(fitting) == 0 || m.IntN(8) == 0:
		return pick(m, candidates)
	}
	return pick(m, fitting)
}

func (m mutator) invent(s *schema.Node) *element {
	e := &element{schema: s}
	if s.HasValue() {
		e.value = m.value(s)
	}
	for _, child := range s.DataChildren {
		if child.IsKey || child.Config && m.IntN(len(s.DataChildren)) < 1 {
			e.children = append(e.children, m.invent(child))
		}
	}
	return e
}

// mutate makes one change, and describes it.
func (m mutator) mutate(root *element) string {
	for {
		parent := pick(m, root.inner())
		if kind := m.IntN(10); kind < 5 {
			choices := slices.DeleteFunc(slices.Clone(parent.schema.DataChildren), func(s *schema.Node) bool {
				return !s.Config || !s.IsCollection() && slices.ContainsFunc(parent.children, func(e *element) bool { return e.schema == s })
			})
			if len(choices) > 0 {
				added := m.invent(pick(m, choices))
				parent.children = append(parent.children, added)
				return "add to " + parent.schema.Name + ": " + added.xml()
			}
		} else if len(parent.children) > 0 {
			i := m.IntN(len(parent.children))
			switch child := parent.children[i]; {
			case kind < 7 && parent != root:
				parent.children = slices.Delete(parent.children, i, i+1)
				return "delete " + child.schema.Path()
			case kind == 7 && child.schema.IsCollection():
				parent.children = append(parent.children, child)
				return "repeat " + child.schema.Path()
			case child.schema.HasValue():
				child.value = m.value(child.schema)
				return "set " + child.schema.Path() + " to " + child.value
			}
		}
	}
}

func (e *element) xml() string {
	content := html.EscapeString(e.value)
	for _, child := range e.children {
		content += child.xml()
	}
	if e.schema.Kind == schema.Root {
		return content
	}
	binding := ""
	if prefix, _ := schema.SplitName(e.value); e.schema.Module.Schema.Module(prefix) != nil {
		binding = fmt.Sprintf(" xmlns:%s=%q", prefix, e.schema.Module.Schema.Module(prefix).Namespace)
	}
	return fmt.Sprintf("<%s xmlns=%q%s>%s</%[1]s>\n", e.schema.Name, e.schema.Module.Namespace, binding, content)
}

func (e *element) json() string {
	if e.schema.HasValue() {
		return e.jsonValue()
	}
	var order []*schema.Node
	values := map[*schema.Node][]string{}
	for _, child := range e.children {
		if values[child.schema] == nil {
			order = append(order, child.schema)
		}
		values[child.schema] = append(values[child.schema], child.json())
	}
	var members []string
	for _, s := range order {
		value := strings.Join(values[s], ",")
		if s.IsCollection() {
			value = "[" + value + "]"
		}
		members = append(members, strconv.Quote(s.QualifiedName())+":"+value)
	}
	return "{" + strings.Join(members, ",\n") + "}"
}

func (e *element) jsonValue() string {
	_, member, _ := e.schema.Type.Parse(e.value, e.schema, schema.AnyKind)
	switch kind := e.schema.Type.Members()[member].Base.JSONKind(); {
	case kind == schema.JSONEmpty:
		return "[null]"
	case kind != schema.JSONString && json.Valid([]byte(e.value)):
		return e.value
	}
	return strconv.Quote(e.value)
}
