package compile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/yospf/yospf/internal/yang/schema"
)

// buildChildren makes the schema nodes that features and deviations leave.
func (c *compiler) buildChildren(parent *node, config, inOperation bool) []*schema.Node {
	var built []*schema.Node
	for _, n := range parent.children {
		if n.removed && (n.kind == schema.Input || n.kind == schema.Output) {
			n.removed, n.children, n.properties = false, nil, nil
		}
		if !c.supported(n.properties) || n.removed {
			continue
		}
		c.build(n, config, inOperation)
		// A case without nodes can never be chosen, though it may be the default.
		if n.kind != schema.Case || len(n.built.Children) > 0 || n.name == localName(parent.properties.value("default")) {
			built = append(built, n.built)
		}
	}
	return built
}

func localName(reference string) string {
	_, name := schema.SplitName(reference)
	return name
}

func (c *compiler) build(n *node, config, inOperation bool) {
	b := &schema.Node{
		Kind: n.kind, Name: n.name, Module: n.module.Module,
		Mandatory:   n.properties.value("mandatory") == "true",
		Presence:    n.properties.first("presence") != nil,
		UserOrdered: n.properties.value("ordered-by") == "user",
		Details: &schema.Details{
			MinElements: c.count(n.properties.first("min-elements")),
			MaxElements: c.count(n.properties.first("max-elements")),
		},
	}
	n.built = b
	inOperation = inOperation || b.IsOperation()
	stated := n.properties.first("config")
	if stated != nil && stated.Argument == "true" && !config && !inOperation {
		c.fail(stated, "%s cannot be configuration inside state", n.name)
	}
	b.Config = config && !inOperation && (stated == nil || stated.Argument == "true")
	c.buildConstraints(n)
	b.Children = c.buildChildren(n, b.Config, inOperation)
	if n.kind != schema.Choice && n.kind != schema.Case {
		b.Omitted = n.omitted()
	}
	switch n.kind {
	case schema.Leaf, schema.LeafList:
		b.Type = c.resolveType(n.properties.first("type"))
		c.leaves = append(c.leaves, n)
	case schema.List:
		c.buildKeys(n)
		c.buildUniques(n)
	case schema.Choice:
		if s := n.properties.first("default"); s != nil {
			if chosen := c.find(n, s, s.Argument, n.module); chosen != nil {
				b.DefaultCase = chosen.built
			} else {
				c.missing(s)
			}
		}
	}
}

// omitted names the data children that were not built.
func (n *node) omitted() []string {
	var names []string
	for _, child := range n.children {
		if child.kind == schema.Choice || child.kind == schema.Case {
			names = append(names, child.omitted()...)
		} else if child.built == nil {
			names = append(names, child.name)
		}
	}
	return names
}

func (c *compiler) buildConstraints(n *node) {
	b := n.built
	for _, s := range n.properties {
		switch s.Keyword {
		case "when":
			onParent := slices.Contains([]string{"augment", "uses", "choice", "case"}, s.Parent.Keyword)
			b.When = append(b.When, schema.When{Expr: c.expression(s), OnParent: onParent})
		case "must":
			b.Must = append(b.Must, schema.Must{Expr: c.expression(s), Violation: violationOf(s)})
		}
		switch c.nacmExtension(s) {
		case "default-deny-all":
			b.DenyAll = true
		case "default-deny-write":
			b.DenyWrite = true
		}
	}
}

func violationOf(s *Statement) schema.Violation {
	return schema.Violation{Message: strings.Join(strings.Fields(s.value("error-message")), " "), AppTag: s.value("error-app-tag")}
}

// nacmExtension returns the name of a statement that ietf-netconf-acm defines, or "".
func (c *compiler) nacmExtension(s *Statement) string {
	if !strings.Contains(s.Keyword, ":") {
		return ""
	}
	if m, name := c.qualify(s, s.Keyword); m != nil && m.Name == "ietf-netconf-acm" {
		return name
	}
	return ""
}

func (c *compiler) count(s *Statement) int {
	if s == nil || s.Keyword == "max-elements" && s.Argument == "unbounded" {
		return 0
	}
	count, err := strconv.Atoi(s.Argument)
	if err != nil || count < 0 || count == 0 && s.Keyword == "max-elements" {
		c.fail(s, "%q is not a valid %s", s.Argument, s.Keyword)
	}
	return count
}

func (c *compiler) buildKeys(list *node) {
	key := list.properties.first("key")
	if key == nil {
		if list.built.Config {
			c.fail(list.source, "list %s is configuration, so it needs a key", list.name)
		}
		return
	}
	for name := range strings.FieldsSeq(key.Argument) {
		leaf := c.find(list, key, name, list.module)
		if leaf == nil || leaf.kind != schema.Leaf || !slices.Contains(list.built.Children, leaf.built) || slices.Contains(list.built.Keys, leaf.built) {
			c.fail(key, "key %s must name a leaf of list %s, once", name, list.name)
			continue
		}
		// RFC 7950 7.8.2: mandatory has no effect on a key.
		leaf.built.Mandatory = false
		list.built.Keys = append(list.built.Keys, leaf.built)
	}
}

func (c *compiler) buildUniques(list *node) {
	for unique := range list.properties.all("unique") {
		var leaves []*schema.Node
		for path := range strings.FieldsSeq(unique.Argument) {
			leaf := c.find(list, unique, path, list.module)
			if leaf == nil || leaf.kind != schema.Leaf {
				c.fail(unique, "unique %s must name a leaf of list %s", path, list.name)
				return
			}
			leaves = append(leaves, leaf.built)
		}
		// RFC 7950 7.8.3: only entries that have all of the leaves are compared.
		if !slices.Contains(leaves, nil) {
			list.built.Uniques = append(list.built.Uniques, leaves)
		}
	}
}

// checkNames finds siblings that instance data could not tell apart.
func (c *compiler) checkNames(n *node, built *schema.Node) {
	for _, child := range n.children {
		b := child.built
		if b == nil || b.Parent == nil {
			continue
		}
		switch {
		case b.Kind == schema.Choice || b.Kind == schema.Case || b.Kind == schema.Input || b.Kind == schema.Output:
		case b.IsOperation() && built.Operation(b.Module, b.Name) != b, !b.IsOperation() && b.DataParent.Child(b.Module, b.Name) != b:
			c.fail(child.source, "%s is defined twice in %s", b.Name, b.DataParent.Path())
		}
		c.checkNames(child, b)
	}
}
