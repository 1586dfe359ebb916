package filter

import (
	"regexp"
	"strings"
	"sync"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xpath"
)

// XPath compiles an XPath filter. A name without a prefix matches in any module.
func XPath(s *schema.Schema, text string, prefixes schema.Prefixes) (*Filter, error) {
	compiled, err := xpath.Compile(text, prefixes, nil)
	if err != nil {
		return nil, data.Errorf(data.InvalidValue, "the XPath filter is not valid: %v", err)
	}
	if root := plainPaths(s, text, prefixes); root != nil {
		return &Filter{root: root}, nil
	}
	return &Filter{expression: &expression{s, compiled, xpath.DefaultSteps}}, nil
}

// Within returns the filter with another bound on the steps of an evaluation. Zero keeps the default.
func (f *Filter) Within(steps int) *Filter {
	if steps == 0 || f == nil || f.expression == nil {
		return f
	}
	return &Filter{expression: &expression{f.expression.schema, f.expression.compiled, steps}}
}

const namePattern = `(?:([A-Za-z_][\w.-]*):)?([A-Za-z_][\w.-]*)`

var (
	stepSyntax      = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^/` + namePattern + `\s*`) })
	predicateSyntax = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^\[\s*([\w.:/-]+)\s*=\s*(?:'([^']*)'|"([^"]*)"|([0-9]{1,15}))\s*\]\s*`)
	})
)

// plainPaths returns selectors for an expression of the usual form,
// /a/b[leaf='value'][c/leaf=1]/d | ..., or else nil. Unlike an evaluation, selectors
// stream their result, and know which changes cannot affect it.
func plainPaths(s *schema.Schema, text string, prefixes schema.Prefixes) *selector {
	root := &selector{}
	at, parent := root, s.Root
	for text = schema.TrimSpace(text); ; {
		if step := stepSyntax().FindStringSubmatch(text); step != nil {
			if parent = onlyChild(parent, step[1], step[2], prefixes); parent == nil {
				return nil
			}
			next := &selector{schema: parent}
			at.children = append(at.children, next)
			at, text = next, text[len(step[0]):]
			continue
		}
		if at == root {
			return nil
		}
		if predicate := predicateSyntax().FindStringSubmatch(text); predicate != nil {
			leaf := descendant(parent, predicate[1], prefixes)
			// Other types compare with a number by converting to it, so that "01" equals 1.
			if leaf == nil || !leaf.HasValue() || predicate[4] != "" && leaf.Type.Base > schema.Uint64 {
				return nil
			}
			literal := predicate[2] + predicate[3] + predicate[4]
			value, member, fault := leaf.Type.Parse(literal, prefixes, schema.AnyKind)
			if fault != nil || value != literal && leaf.Type.Members()[member].Base != schema.Identityref {
				return nil
			}
			at.tests, text = append(at.tests, test{leaf, value}), text[len(predicate[0]):]
			continue
		}
		if at.whole = true; text == "" {
			return root
		}
		if !strings.HasPrefix(text, "|") {
			return nil
		}
		at, parent, text = root, s.Root, schema.TrimSpace(text[1:])
	}
}

// descendant follows a relative path of names, or returns nil.
func descendant(n *schema.Node, path string, prefixes schema.Prefixes) *schema.Node {
	for step := range strings.SplitSeq(path, "/") {
		prefix, name := schema.SplitName(step)
		if n = onlyChild(n, prefix, name, prefixes); n == nil {
			return nil
		}
	}
	return n
}

// onlyChild returns the child that a name test matches, or nil if there are none or several.
func onlyChild(parent *schema.Node, prefix, name string, prefixes schema.Prefixes) (only *schema.Node) {
	for _, c := range instanceChildren(parent) {
		if c.Name == name && (prefix == "" || prefixes.Resolve(prefix) == c.Module) {
			if only != nil {
				return nil
			}
			only = c
		}
	}
	return only
}

type expression struct {
	schema   *schema.Schema
	compiled *xpath.Expr
	steps    int
}

func (x *expression) holds(root *data.Node) bool {
	holds, err := xpath.Test(x.schema, x.compiled, root, x.steps)
	return err == nil && holds
}

// CheckSelectsNodes refuses a filter that is good only for Matches. It evaluates
// nothing, so unlike Apply and Matches it may be called under a lock.
func (f *Filter) CheckSelectsNodes() error {
	if f != nil && f.expression != nil && !f.expression.compiled.SelectsNodes() {
		return data.Errorf(data.InvalidValue, "an XPath filter must select nodes, and this one yields a number, string or boolean")
	}
	return nil
}

func (x *expression) apply(root *data.Node, shape Shape) (*data.Node, error) {
	cursors, err := xpath.Select(x.schema, x.compiled, root, x.steps)
	if err != nil {
		return nil, err
	}
	top := &branch{node: root}
	for _, c := range cursors {
		top.find(c).selected = true
	}
	return top.build(shape, data.OriginUnknown), nil
}

// branch is a selected node, or an ancestor of one.
type branch struct {
	node     *data.Node
	selected bool
	children []*branch
	index    map[identity]*branch
}

// identity tells the children of a node apart. Entries without keys have only their address.
type identity struct {
	step    data.Step
	keyless *data.Node
}

func (b *branch) find(c *xpath.Cursor) *branch {
	if c.Parent == nil {
		return b
	}
	parent, id := b.find(c.Parent), identity{step: c.Node.Step()}
	if s := c.Node.Schema; s.Kind == schema.List && len(s.Keys) == 0 {
		id.keyless = c.Node
	}
	found := parent.index[id]
	if found == nil {
		if parent.index == nil {
			parent.index = map[identity]*branch{}
		}
		found = &branch{node: c.Node}
		parent.index[id], parent.children = found, append(parent.children, found)
	}
	return found
}

func (b *branch) build(shape Shape, inherited data.Origin) *data.Node {
	var whole *data.Node
	if b.selected {
		if whole = shape.trim(b.node, inherited); shape.MaxDepth == 0 {
			return whole
		}
	}
	inherited = originOf(b.node, inherited)
	var children []*data.Node
	for _, c := range b.children {
		// An entry may have its origin from its collection.
		origin := originOf(b.node.Child(c.node.Schema), inherited)
		if built := c.build(shape, origin); !built.IsEmpty() {
			children = append(children, built.WithOrigin(originOf(built, origin)))
		}
	}
	if children == nil {
		return whole
	}
	for _, key := range b.node.Schema.Keys {
		children = append(children, b.node.Child(key))
	}
	return data.Overlay(b.node.WithChildren(children...), whole)
}
