package filter

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
)

// MaxSize bounds a subtree filter, whose elements take much more memory than their text.
const MaxSize = 4 << 20

// Subtree compiles the children of a <filter> element (RFC 6241 6). What names
// no node of the schema selects nothing, and so does an empty filter.
func Subtree(s *schema.Schema, filter *xmltext.Element) *Filter {
	c := subtreeCompiler{schema: s, envelope: filter.Namespace}
	root := c.siblings(s.Root, filter.Children)
	if root == nil {
		root = &selector{}
	}
	return &Filter{root: root, tooBig: root.comparisons(false) > MaxComparisons}
}

// SubtreeFromAny is Subtree for the content of an anydata node, in XML or JSON.
func SubtreeFromAny(s *schema.Schema, content *data.Any) (*Filter, error) {
	if len(content.JSON) > MaxSize || content.XML != nil && content.XML.Len() > MaxSize {
		return nil, data.Errorf(data.TooBig, "the filter is larger than %d MiB", MaxSize>>20)
	}
	if content.XML != nil {
		return Subtree(s, content.XML.Open().ReadElement()), nil
	}
	decoder := json.NewDecoder(strings.NewReader(content.JSON))
	decoder.UseNumber()
	var members map[string]any
	if err := decoder.Decode(&members); err != nil {
		return nil, data.Errorf(data.InvalidValue, "the subtree filter is not a JSON object")
	}
	filter := &xmltext.Element{}
	addJSON(s, filter, members)
	return Subtree(s, filter), nil
}

// addJSON gives an element the content that a JSON value stands for.
func addJSON(s *schema.Schema, e *xmltext.Element, value any) {
	members, isObject := value.(map[string]any)
	if !isObject && value != nil {
		e.Text = fmt.Sprint(value)
	}
	for member, content := range members {
		namespace, name := schema.SplitName(member)
		if module := s.Module(namespace); module != nil {
			namespace = module.Namespace
		}
		entries, _ := content.([]any)
		if len(entries) == 0 {
			entries = []any{content}
		}
		for _, entry := range entries {
			child := &xmltext.Element{Name: name, Namespace: namespace}
			if _, isArray := entry.([]any); !isArray {
				addJSON(s, child, entry)
			}
			e.Children = append(e.Children, child)
		}
	}
}

type subtreeCompiler struct {
	schema *schema.Schema
	// envelope is the namespace of the filter element. A child that merely
	// inherits it was written without one, which is a wildcard (RFC 6241 6.2.1).
	envelope string
}

// siblings returns the selector for an element with these children, or nil if it can match nothing.
func (c *subtreeCompiler) siblings(parent *schema.Node, elements []*xmltext.Element) *selector {
	s := &selector{schema: parent}
	for _, e := range elements {
		nodes := c.named(parent, e)
		if text := schema.TrimSpace(e.Text); text != "" && len(e.Children) == 0 {
			if len(nodes) == 0 || !nodes[0].HasValue() {
				return nil
			}
			value, _, fault := nodes[0].Type.Parse(text, valuePrefixes{nodes[0], e.Scope}, schema.AnyKind)
			if fault != nil {
				return nil
			}
			match := test{nodes[0], value}
			s.tests = append(s.tests, match)
			s.children = append(s.children, &selector{schema: match.leaf, tests: []test{match}, whole: true})
			continue
		}
		for _, node := range nodes {
			if len(e.Children) == 0 || node.Kind == schema.AnyData || node.Kind == schema.AnyXML {
				s.children = append(s.children, &selector{schema: node, whole: true})
			} else if inner := c.siblings(node, e.Children); inner != nil {
				s.children = append(s.children, inner)
			}
		}
	}
	// RFC 6241 6.2.5: content match nodes alone select all their siblings.
	s.whole = len(s.tests) > 0 && len(s.tests) == len(elements)
	return s
}

// named returns the children of parent that an element stands for.
func (c *subtreeCompiler) named(parent *schema.Node, e *xmltext.Element) []*schema.Node {
	if len(e.Attrs) > 0 {
		return nil // RFC 6241 6.2.2: YANG data has no attribute that could match.
	}
	var nodes []*schema.Node
	for _, n := range instanceChildren(parent) {
		if n.Name == e.Name && (e.Namespace == n.Module.Namespace || e.Namespace == "" || e.Namespace == c.envelope) {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// instanceChildren returns what an instance of parent can hold, in a datastore or in an event.
func instanceChildren(parent *schema.Node) []*schema.Node {
	children := slices.Clip(parent.DataChildren)
	for _, n := range parent.Children {
		if n.Kind == schema.Notification {
			children = append(children, n)
		}
	}
	return children
}

// valuePrefixes resolves the prefixes of a content match, forgiving unbound ones.
type valuePrefixes struct {
	leaf  *schema.Node
	scope *xmltext.Scope
}

func (p valuePrefixes) Resolve(prefix string) *schema.Module {
	s := p.leaf.Module.Schema
	uri, bound := p.scope.Lookup(prefix)
	switch module := s.ModuleByNamespace(uri); {
	case prefix == "" && (module == nil || len(module.Identities) == 0):
		return p.leaf.Module
	case bound:
		return module
	}
	return s.ModuleByNameOrPrefix(prefix)
}
