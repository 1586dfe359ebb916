package restconf

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// parsePath reads a resource identifier (RFC 8040 3.5.3), still percent-encoded
// and without a leading slash. Only its last step may be a whole list. If it
// ends in an action, the path leads to the node that the action is invoked on.
func parsePath(s *schema.Schema, text string) (path data.Path, action *schema.Node, err error) {
	if text == "" {
		return nil, nil, nil
	}
	parent := s.Root
	for segment := range strings.SplitSeq(text, "/") {
		if action != nil {
			return nil, nil, badRequest("nothing may follow the action %s", action.Name)
		}
		if parent.IsCollection() && !path.Last().Entry {
			return nil, nil, wrongKeys(parent)
		}
		escapedName, keys, hasKeys := strings.Cut(segment, "=")
		name, err := unescape(escapedName)
		if err != nil {
			return nil, nil, err
		}
		if action = operationNamed(s, parent, name); action != nil && action.Kind == schema.Action && !hasKeys {
			continue
		}
		action = nil
		var step data.Step
		if step.Schema, err = childNamed(s, parent, name); err != nil {
			return nil, nil, err
		}
		if step.Entry = hasKeys; hasKeys {
			if step.Key, err = parseKeys(step.Schema, keys); err != nil {
				return nil, nil, err
			}
		}
		path, parent = append(path, step), step.Schema
	}
	return path, action, nil
}

func unescape(text string) (string, error) {
	plain, err := url.PathUnescape(text)
	if err != nil {
		return "", badRequest("%s is not properly percent-encoded", data.Quote(text))
	}
	return plain, nil
}

func operationNamed(s *schema.Schema, parent *schema.Node, identifier string) *schema.Node {
	if module, name := resolve(s, parent, identifier); module != nil {
		return parent.Operation(module, name)
	}
	return nil
}

// resolve returns the module of an identifier below parent, or nil.
func resolve(s *schema.Schema, parent *schema.Node, identifier string) (*schema.Module, string) {
	moduleName, name := schema.SplitName(identifier)
	if moduleName == "" {
		return parent.Module, name
	}
	return s.Module(moduleName), name
}

func childNamed(s *schema.Schema, parent *schema.Node, identifier string) (*schema.Node, error) {
	module, name := resolve(s, parent, identifier)
	child := parent.Child(module, name)
	if module != nil && child != nil {
		return child, nil
	}
	var names []string
	for _, c := range parent.DataChildren {
		names = append(names, c.Name)
	}
	hint := data.DidYouMean(name, names)
	if namesake := parent.Child(nil, name); namesake != nil {
		hint = "; write " + namesake.QualifiedName()
	} else if isDigits(name) && len(parent.Keys) > 0 {
		hint = "; a slash in a key is written %2F"
	}
	return nil, refusal(http.StatusBadRequest, data.UnknownElement, "there is no node %s in %s%s", data.Quote(identifier), parent.Path(), hint)
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

func keyLeaves(s *schema.Node) []*schema.Node {
	if s.Kind == schema.LeafList {
		return []*schema.Node{s}
	}
	return s.Keys
}

func wrongKeys(s *schema.Node) error {
	var names []string
	for _, leaf := range keyLeaves(s) {
		names = append(names, strings.ToUpper(leaf.Name))
	}
	if names == nil {
		return badRequest("%s has no keys, so no entry of it can be named", s.Name)
	}
	return badRequest("an entry of %s is written %[1]s=%s, with any comma in a value as %%2C", s.Name, strings.Join(names, ","))
}

func parseKeys(s *schema.Node, text string) (string, error) {
	leaves, values := keyLeaves(s), strings.Split(text, ",")
	if len(values) != len(leaves) {
		return "", wrongKeys(s)
	}
	for i, leaf := range leaves {
		plain, err := unescape(values[i])
		if err != nil {
			return "", err
		}
		n, fault := data.ParseLeaf(leaf, plain)
		if fault != nil {
			if strings.HasSuffix(leaf.Name, "prefix") && !strings.Contains(plain, "/") {
				fault.Message += "; a slash in a key is written %2F"
			}
			return "", fault
		}
		values[i] = n.Value()
	}
	return data.JoinKey(values...), nil
}
