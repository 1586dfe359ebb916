package compile

import (
	"fmt"
	"slices"
)

// ForGoyang prints a module in a form that goyang's own resolver takes without
// loss: each augment inside a uses becomes a top-level one. Deviations are left
// out, as is whatever omit selects. So are restrictions of an enumeration, which
// ygot would apply to every user of the typedef.
func ForGoyang(module *Statement, omit func(*Statement) bool) (string, error) {
	var hoisted []*Statement
	var fault error
	var clone func(s *Statement) *Statement
	clone = func(s *Statement) *Statement {
		out := &Statement{Keyword: s.Keyword, Argument: s.Argument, HasArgument: s.HasArgument}
		for _, child := range s.Children {
			switch {
			case child.Keyword == "deviation" || omit(child):
			case child.Keyword == "enum" && s.Argument != "enumeration":
			case child.Keyword == "augment" && s.Keyword == "uses":
				augment := clone(child)
				var absolute bool
				if augment.Argument, absolute = absolutePath(child); !absolute {
					fault = fmt.Errorf("%s: goyang would drop this augment, since it lies in a grouping", child.Location)
				}
				hoisted = append(hoisted, augment)
			default:
				out.Children = append(out.Children, clone(child))
			}
		}
		return out
	}
	out := clone(module)
	out.Children = slices.Concat(out.Children, hoisted)
	return out.String(), fault
}

// absolutePath returns the schema node identifier of a statement's place, which
// one inside a grouping does not have.
func absolutePath(s *Statement) (path string, ok bool) {
	switch {
	case s.Keyword == "grouping":
		return "", false
	case s.Parent == nil:
		return "", true
	case s.Keyword == "augment" && s.Parent.Parent == nil:
		return s.Argument, true
	}
	path, ok = absolutePath(s.Parent)
	switch s.Keyword {
	case "uses":
		return path, ok
	case "input", "output":
		return path + "/" + s.Keyword, ok
	}
	return path + "/" + s.Argument, ok
}

// Imports reports whether the module imports one of the named ones.
func (s *Statement) Imports(names ...string) bool {
	return slices.ContainsFunc(s.Children, func(c *Statement) bool { return c.Keyword == "import" && slices.Contains(names, c.Argument) })
}
