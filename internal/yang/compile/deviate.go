package compile

import (
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/schema"
)

// applyDeviations follows RFC 7950 7.20.3.
func (c *compiler) applyDeviations() {
	for _, m := range c.order {
		if !m.Implemented {
			continue
		}
		for deviation := range m.all("deviation") {
			target := c.find(c.root, deviation, deviation.Argument, nil)
			if target == nil {
				c.missing(deviation)
				continue
			}
			if !slices.Contains(target.module.Deviations, m.Module) {
				target.module.Deviations = append(target.module.Deviations, m.Module)
			}
			for deviate := range deviation.all("deviate") {
				c.deviate(target, deviate)
			}
		}
	}
}

func (c *compiler) deviate(n *node, deviate *Statement) {
	c.checkApplicable(n, deviate)
	switch deviate.Argument {
	case "not-supported":
		n.removed = true
	case "add":
		for _, s := range deviate.Children {
			repeats := s.Keyword == "must" || s.Keyword == "unique" || s.Keyword == "default" && n.kind == schema.LeafList
			if !repeats && c.nacmExtension(s) == "" && n.properties.first(s.Keyword) != nil {
				c.fail(s, "%s already has a %s: use deviate replace", n.name, s.Keyword)
			}
			n.properties = append(n.properties, s)
		}
	case "replace":
		for _, s := range deviate.Children {
			if (s.Keyword == "default" || s.Keyword == "units") && n.properties.first(s.Keyword) == nil {
				c.fail(s, "%s has no %s to replace: use deviate add", n.name, s.Keyword)
			}
			n.properties = n.properties.without(s.Keyword)
		}
		n.properties = append(n.properties, deviate.Children...)
	case "delete":
		for _, s := range deviate.Children {
			i := slices.IndexFunc(n.properties, func(p *Statement) bool { return p.Keyword == s.Keyword && p.Argument == s.Argument })
			if !slices.Contains([]string{"default", "must", "unique", "units"}, s.Keyword) {
				c.fail(s, "deviate delete cannot remove a %s", s.Keyword)
				continue
			}
			if i < 0 {
				c.fail(s, "%s has no %s %q to delete", n.name, s.Keyword, s.Argument)
				continue
			}
			n.properties = slices.Delete(slices.Clone(n.properties), i, i+1)
		}
	}
}

// checkApplicable reports the properties in a deviate or refine that the node's kind does not have.
func (c *compiler) checkApplicable(n *node, change *Statement) {
	allowed := strings.Fields(strings.ReplaceAll(substatements[n.kind.String()], "!", ""))
	for _, s := range change.Children {
		if !strings.Contains(s.Keyword, ":") && !slices.Contains(allowed, s.Keyword) {
			c.fail(s, "%s %s cannot have a %s", n.kind, n.name, s.Keyword)
		}
	}
}
