package data

import (
	"fmt"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/schema"
)

// Path leads from the root to a node.
type Path []Step

// Step selects a child. For a list or leaf-list it selects the entry with Key
// if Entry is set, and otherwise the whole collection.
type Step struct {
	Schema *schema.Node
	Key    string
	Entry  bool
}

// Step returns the step from n's parent to n.
func (n *Node) Step() Step {
	if n.IsEntry() {
		return Step{Schema: n.Schema, Key: n.value, Entry: true}
	}
	return Step{Schema: n.Schema}
}

// Append returns a longer path that shares no memory with p.
func (p Path) Append(steps ...Step) Path { return slices.Concat(p, steps) }

// Last returns the final step of a path that is not empty.
func (p Path) Last() Step { return p[len(p)-1] }

// HasPrefix reports whether p leads to the node that prefix leads to, or into it.
func (p Path) HasPrefix(prefix Path) bool {
	return len(p) >= len(prefix) && slices.EqualFunc(p[:len(prefix)], prefix, func(a, b Step) bool {
		return a == b || a.Schema == b.Schema && !b.Entry
	})
}

// String returns the path as RFC 7951 writes an instance-identifier. XPath has
// no way to write a key with both kinds of quote, so such a path cannot be parsed.
func (p Path) String() string {
	if len(p) == 0 {
		return "/"
	}
	var b strings.Builder
	for _, step := range p {
		b.WriteString("/" + step.Schema.QualifiedName())
		if !step.Entry {
			continue
		}
		if step.Schema.Kind == schema.LeafList {
			b.WriteString("[.=" + quote(step.Key) + "]")
		}
		for i, value := range SplitKey(step.Key) {
			if i < len(step.Schema.Keys) {
				b.WriteString("[" + step.Schema.Keys[i].Name + "=" + quote(value) + "]")
			}
		}
	}
	return b.String()
}

func quote(text string) string {
	if strings.Contains(text, "'") {
		return `"` + text + `"`
	}
	return "'" + text + "'"
}

// XML returns the path for an error-path, and the modules whose XMLPrefix it uses.
func (p Path) XML() (string, []*schema.Module) {
	if len(p) == 0 {
		return "/", nil
	}
	return p[0].Schema.Module.Schema.XMLPath(p.String())
}

// ParsePath is the inverse of Path.String, from the given root. A list without
// predicates stands for the collection, at any step.
func ParsePath(root *schema.Node, text string) (Path, error) {
	var path Path
	for parent, rest := root, text; rest != "" && rest != "/"; {
		if rest[0] != '/' {
			return nil, fmt.Errorf("path %q: a slash is expected before %q", text, rest)
		}
		end := 1 + strings.IndexAny(rest[1:]+"/", "/[")
		step := Step{Schema: parent.Find(rest[1:end])}
		if step.Schema == nil {
			return nil, fmt.Errorf("path %q: there is no node %q in %s", text, rest[1:end], parent.Path())
		}
		if rest = rest[end:]; strings.HasPrefix(rest, "[") {
			var err error
			if step.Key, rest, err = ParsePredicates(step.Schema, rest, nil); err != nil {
				return nil, fmt.Errorf("path %q: %w", text, err)
			}
			step.Entry = true
		}
		path, parent = append(path, step), step.Schema
	}
	return path, nil
}

// ParsePredicates reads "[key='value']..." for every key of a list, or
// "[.='value']" for a leaf-list, and returns the Key and the text that follows.
// With nil prefixes, those in the values are module names.
func ParsePredicates(s *schema.Node, text string, prefixes schema.Prefixes) (key, rest string, err error) {
	leaves := s.Keys
	if s.Kind == schema.LeafList {
		leaves = []*schema.Node{s}
	}
	values := make([]string, len(leaves))
	found := 0
	for seen := make([]bool, len(leaves)); strings.HasPrefix(text, "["); found++ {
		name, literal, _ := strings.Cut(text[1:], "=")
		_, name = schema.SplitName(schema.TrimSpace(name))
		i := slices.IndexFunc(leaves, func(k *schema.Node) bool { return k != s && k.Name == name || k == s && name == "." })
		literal = schema.TrimSpace(literal)
		if i < 0 || seen[i] || literal == "" || literal[0] != '\'' && literal[0] != '"' {
			return "", "", fmt.Errorf("%s takes each of its keys once, as [key='value']", s.Name)
		}
		value, after, _ := strings.Cut(literal[1:], literal[:1])
		var closed bool
		if text, closed = strings.CutPrefix(schema.TrimSpace(after), "]"); !closed {
			return "", "", fmt.Errorf("a predicate of %s is not closed", s.Name)
		}
		resolver := prefixes
		if resolver == nil {
			resolver = leaves[i]
		}
		canonical, _, fault := leaves[i].Type.Parse(value, resolver, schema.AnyKind)
		if fault != nil {
			return "", "", InvalidValueError(leaves[i], value, fault)
		}
		values[i], seen[i] = canonical, true
	}
	if found < len(leaves) || found == 0 {
		return "", "", fmt.Errorf("an entry of %s needs all its keys", s.Name)
	}
	return JoinKey(values...), text, nil
}

// At returns the node that the path leads to from n, or nil.
func (n *Node) At(path Path) *Node {
	for _, step := range path {
		if n = n.Child(step.Schema); step.Entry {
			n = n.Entry(step.Key)
		}
	}
	return n
}

// Empty returns the container, or the entry with only its keys, that the step selects.
func (s Step) Empty() *Node {
	if s.Schema.Kind == schema.LeafList {
		return NewLeaf(s.Schema, s.Key)
	}
	var keys []*Node
	for i, value := range SplitKey(s.Key) {
		if i < len(s.Schema.Keys) {
			keys = append(keys, NewLeaf(s.Schema.Keys[i], value))
		}
	}
	return New(s.Schema, keys...)
}

// Set returns root with the node at path replaced, or removed if node is nil.
// It creates missing ancestors, and knows nothing of choices or constraints.
func Set(root *Node, path Path, node *Node) *Node {
	if len(path) == 0 {
		return node
	}
	step, old := path[0], root.At(path[:1])
	if old == nil && node == nil {
		return root
	}
	if len(path) > 1 {
		if old == nil {
			old = step.Empty()
		}
		node = Set(old, path[1:], node)
	}
	if step.Entry {
		entries := editCollection(step.Schema, root.Child(step.Schema))
		entries.set(step.Key, node)
		node = entries.result()
	}
	return root.WithChild(step.Schema, node)
}

// Wrap returns a tree that holds only node, which lies at path, and its
// ancestors with their keys.
func Wrap(root *schema.Node, path Path, node *Node) *Node {
	if len(path) == 0 {
		return node
	}
	for _, step := range slices.Backward(path[:len(path)-1]) {
		// The node comes first so that, if it is a key, it stands for that key.
		node = New(step.Schema, append([]*Node{node}, step.Empty().children...)...)
	}
	return New(root, node)
}
