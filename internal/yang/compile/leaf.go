package compile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/yospf/yospf/internal/yang/schema"
)

// leafrefs returns the leafrefs in a type, without following them.
func leafrefs(t *schema.Type) []*schema.Type {
	if t.Base == schema.Leafref {
		return []*schema.Type{t}
	}
	var found []*schema.Type
	for _, member := range t.Union {
		found = append(found, leafrefs(member)...)
	}
	return found
}

func (c *compiler) resolveLeafrefs() {
	for _, leaf := range c.leaves {
		for _, t := range leafrefs(leaf.built.Type) {
			t.Target = c.follow(leaf.built, t.Path)
			switch {
			case t.Target == nil || !t.Target.HasValue():
				c.fail(leaf.source, "the path %q of %s leads to no leaf", t.Path.Text, leaf.name)
			case leaf.built.Config && t.RequireInstance && !t.Target.Config:
				c.fail(leaf.source, "%s is configuration, but its path leads to state", leaf.name)
			}
		}
	}
}

// follow finds the schema node that a leafref's path names (RFC 7950 9.9.2).
func (c *compiler) follow(leaf *schema.Node, path schema.Expr) *schema.Node {
	steps, absolute := strings.CutPrefix(withoutPredicates(path.Text), "/")
	at := leaf
	if absolute {
		at = leaf.Module.Schema.Root
	}
	for step := range strings.SplitSeq(steps, "/") {
		if step == ".." {
			at = at.DataParent
		} else {
			prefix, name := schema.SplitName(step)
			m := leaf.Module
			if prefix != "" {
				m = path.Module.Imports[prefix]
			}
			if m == nil {
				return nil
			}
			c.require(c.modules[m.Name])
			at = accessibleChild(at, m, name, leaf)
		}
		if at == nil {
			return nil
		}
	}
	return at
}

// accessibleChild also finds the operation that leaf lies in (RFC 7950 6.4.1).
func accessibleChild(parent *schema.Node, m *schema.Module, name string, leaf *schema.Node) *schema.Node {
	for n := leaf; n != nil; n = n.DataParent {
		if n.DataParent == parent && n.Module == m && n.DataName() == name {
			return n
		}
	}
	return parent.Child(m, name)
}

func withoutPredicates(path string) string {
	inside := false
	return strings.Map(func(r rune) rune {
		if r == '[' || r == ']' {
			inside = r == '['
			return -1
		}
		if inside || r <= ' ' {
			return -1
		}
		return r
	}, path)
}

func (c *compiler) checkLeafrefCycles() {
	for _, leaf := range c.leaves {
		if refersBack(leaf.built, nil) {
			c.fail(leaf.source, "the leafrefs from %s form a circle", leaf.name)
		}
	}
}

func refersBack(leaf *schema.Node, chain []*schema.Node) bool {
	return slices.Contains(chain, leaf) || slices.ContainsFunc(leafrefs(leaf.Type), func(t *schema.Type) bool {
		return refersBack(t.Target, append(chain, leaf))
	})
}

// resolveDefaults follows RFC 7950 7.6.1 and 7.7.2.
func (c *compiler) resolveDefaults() {
	for _, leaf := range c.leaves {
		b := leaf.built
		defaults := slices.Collect(leaf.properties.all("default"))
		if b.IsKey || b.Mandatory || b.MinElements > 0 {
			if !b.IsKey && defaults != nil {
				c.fail(defaults[0], "%s is mandatory, so it cannot have a default", leaf.name)
			}
			continue
		}
		if defaults == nil {
			defaults = c.typeDefault(leaf.properties.first("type"))
		}
		for _, s := range defaults {
			value, _, err := b.Type.Parse(decimalDefault(b.Type, s.Argument), c.fileOf(s), schema.AnyKind)
			if err != nil {
				c.fail(s, "the default %q of %s %v", s.Argument, leaf.name, err)
			}
			b.Defaults = append(b.Defaults, value)
		}
	}
}

func (c *compiler) typeDefault(s *Statement) statements {
	if _, ok := builtIn(s.Argument); ok {
		return nil
	}
	typedef := c.definition(s, "typedef", s.Argument)
	if value := typedef.first("default"); value != nil {
		return statements{value}
	}
	return c.typeDefault(typedef.first("type"))
}

// decimalDefault converts the hexadecimal and octal notations that only a
// module may use for an integer (RFC 7950 9.2.1).
func decimalDefault(t *schema.Type, text string) string {
	if t.Members()[0].Base > schema.Uint64 {
		return text
	}
	sign, digits := "", strings.TrimPrefix(text, "+")
	if rest, negative := strings.CutPrefix(text, "-"); negative {
		sign, digits = "-", rest
	}
	if n, err := strconv.ParseUint(digits, 0, 64); err == nil {
		return sign + strconv.FormatUint(n, 10)
	}
	return text
}
