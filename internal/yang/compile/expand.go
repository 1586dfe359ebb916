package compile

import (
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/schema"
)

// maxNodes stops groupings that multiply each other from filling the memory.
const maxNodes = 2_000_000

// node is a schema node while refines, augments and deviations may still
// change it. Its properties stay statements, which know their file and scope.
type node struct {
	kind       schema.Kind
	name       string
	module     *module
	source     *Statement
	properties statements
	children   []*node
	// removed is set by "deviate not-supported".
	removed bool

	built *schema.Node
}

var kinds = map[string]schema.Kind{
	"container": schema.Container, "list": schema.List, "leaf": schema.Leaf, "leaf-list": schema.LeafList,
	"anydata": schema.AnyData, "anyxml": schema.AnyXML, "choice": schema.Choice, "case": schema.Case,
	"rpc": schema.RPC, "action": schema.Action, "notification": schema.Notification,
}

func (c *compiler) expandModules() {
	c.root = &node{kind: schema.Root}
	for _, m := range c.order {
		if m.Implemented {
			for _, text := range m.texts {
				c.root.children = append(c.root.children, c.expand(text, m)...)
			}
		}
	}
}

// expand instantiates the nodes that a statement contains, in the namespace of m.
func (c *compiler) expand(parent *Statement, m *module) []*node {
	var nodes []*node
	for _, s := range parent.Children {
		if kind, defines := kinds[s.Keyword]; defines {
			nodes = append(nodes, c.instantiate(kind, s, m))
		} else if s.Keyword == "uses" {
			nodes = append(nodes, c.expandUses(s, m)...)
		}
	}
	return nodes
}

func (c *compiler) instantiate(kind schema.Kind, s *Statement, m *module) *node {
	c.nodeCount++
	n := &node{kind: kind, name: s.Argument, module: m, source: s, properties: slices.Clip(s.Children)}
	if kind != schema.RPC && kind != schema.Action {
		n.children = c.expand(s, m)
		return n
	}
	for _, direction := range []schema.Kind{schema.Input, schema.Output} {
		body := s.first(direction.String())
		if body == nil {
			body = &Statement{Keyword: direction.String(), Parent: s, Location: s.Location}
		}
		child := c.instantiate(direction, body, m)
		child.name = body.Keyword
		n.children = append(n.children, child)
	}
	return n
}

// expandUses follows RFC 7950 7.13.
func (c *compiler) expandUses(uses *Statement, m *module) []*node {
	if c.nodeCount > maxNodes {
		c.fail(nil, "the modules define more than %d nodes", maxNodes)
		return nil
	}
	grouping := c.definition(uses, "grouping", uses.Argument)
	if grouping == nil || !c.enter(grouping) {
		return nil
	}
	holder := &node{children: c.expand(grouping, m)}
	c.leave(grouping)
	for _, augment := range c.augmentAll(holder, slices.Collect(uses.all("augment")), m) {
		c.missing(augment)
	}
	for refine := range uses.all("refine") {
		if target := c.find(holder, refine, refine.Argument, m); target != nil {
			c.checkApplicable(target, refine)
			target.refine(refine)
		} else {
			c.missing(refine)
		}
	}
	c.inherit(holder.children, uses)
	return holder.children
}

func (c *compiler) missing(s *Statement) {
	c.fail(s, "the target of %s %q does not exist", s.Keyword, s.Argument)
}

// inherit hands the conditions and NACM marks of a uses or augment to the nodes that it adds.
func (c *compiler) inherit(nodes []*node, from *Statement) {
	for _, s := range from.Children {
		if s.Keyword == "when" || s.Keyword == "if-feature" || c.nacmExtension(s) != "" {
			for _, n := range nodes {
				n.properties = append(n.properties, s)
			}
		}
	}
}

// refine follows RFC 7950 7.13.2.
func (n *node) refine(refine *Statement) {
	for _, s := range refine.Children {
		if s.Keyword != "must" && s.Keyword != "if-feature" {
			n.properties = n.properties.without(s.Keyword)
		}
	}
	n.properties = append(n.properties, refine.Children...)
}

// find follows a schema node identifier (RFC 7950 6.5), or returns nil. In a
// grouping, the writer's own names denote nodes of local, the module that uses it.
func (c *compiler) find(from *node, at *Statement, path string, local *module) *node {
	for step := range strings.SplitSeq(strings.TrimPrefix(strings.TrimSpace(path), "/"), "/") {
		m, name := c.qualify(at, strings.TrimSpace(step))
		if m == nil {
			return nil
		}
		if local != nil && m == c.fileOf(at).module {
			m = local
		}
		i := slices.IndexFunc(from.children, func(n *node) bool { return n.name == name && n.module == m })
		if i < 0 {
			c.require(m)
			return nil
		}
		from = from.children[i]
	}
	return from
}

func (c *compiler) applyAugments() {
	var augments statements
	for _, m := range c.order {
		if m.Implemented {
			augments = slices.AppendSeq(augments, m.all("augment"))
		}
	}
	for _, augment := range c.augmentAll(c.root, augments, nil) {
		c.missing(augment)
	}
}

// augmentAll applies augments, of which some may target what others add. It
// returns those whose target never appeared.
func (c *compiler) augmentAll(root *node, pending statements, local *module) statements {
	for {
		var waiting statements
		for _, augment := range pending {
			if target := c.find(root, augment, augment.Argument, local); target != nil {
				c.augment(target, augment, local)
			} else {
				waiting = append(waiting, augment)
			}
		}
		if len(waiting) == len(pending) {
			return waiting
		}
		pending = waiting
	}
}

// augment follows RFC 7950 7.17.
func (c *compiler) augment(target *node, augment *Statement, m *module) {
	if m == nil {
		m = c.fileOf(augment).module
	}
	switch target.kind {
	case schema.Leaf, schema.LeafList, schema.AnyData, schema.AnyXML, schema.RPC, schema.Action:
		c.fail(augment, "%s %s cannot be augmented", target.kind, target.name)
		return
	}
	added := c.expand(augment, m)
	for i, n := range added {
		switch {
		case target.kind == schema.Choice && n.kind != schema.Case:
			added[i] = &node{kind: schema.Case, name: n.name, module: m, source: n.source, children: []*node{n}}
		case target.kind != schema.Choice && n.kind == schema.Case:
			c.fail(n.source, "case %s can be added only to a choice", n.name)
		}
	}
	c.inherit(added, augment)
	target.children = append(target.children, added...)
}
