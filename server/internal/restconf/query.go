package restconf

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// parseQuery reads the parameters of RFC 8040 4.8. url.ParseQuery would refuse
// the semicolons of "fields".
func parseQuery(raw string) (map[string]string, error) {
	query := map[string]string{}
	for pair := range strings.SplitSeq(raw, "&") {
		if pair == "" {
			continue
		}
		name, escaped, _ := strings.Cut(pair, "=")
		if _, repeated := query[name]; repeated {
			return nil, badRequest("the query parameter %s appears twice", data.Quote(name))
		}
		// HTTP libraries write the spaces of an expression as "+". In the other
		// parameters there are none, and "+" belongs to a time zone or a key.
		if name == "filter" {
			escaped = strings.ReplaceAll(escaped, "+", "%20")
		}
		value, err := unescape(escaped)
		if err != nil {
			return nil, err
		}
		query[name] = value
	}
	return query, nil
}

// expectParameters refuses any other query parameter.
func (x *exchange) expectParameters(names ...string) error {
	for _, name := range slices.Sorted(maps.Keys(x.query)) {
		switch {
		case slices.Contains(names, name):
		case len(names) == 0:
			return badRequest("this request takes no query parameter, but has %s", data.Quote(name))
		default:
			return badRequest("this request takes the query parameters %s, not %s", strings.Join(names, ", "), data.Quote(name))
		}
	}
	return nil
}

// choose returns the meaning of a parameter's value, or the zero value if it is not given.
func choose[T any](query map[string]string, name string, meanings map[string]T) (T, error) {
	value, given := query[name]
	meaning, known := meanings[value]
	if given && !known {
		return meaning, badRequest("%s is %s, and must be one of: %s", name, data.Quote(value), strings.Join(slices.Sorted(maps.Keys(meanings)), ", "))
	}
	return meaning, nil
}

// depth returns 0 for unbounded.
func (x *exchange) depth() (int, error) {
	text, given := x.query["depth"]
	if !given || text == "unbounded" {
		return 0, nil
	}
	depth, err := strconv.ParseUint(text, 10, 16)
	if err != nil || depth == 0 {
		return 0, badRequest("depth is %s, and must be 1 to 65535, or unbounded", data.Quote(text))
	}
	return int(depth), nil
}

// parseFields returns the paths that a fields expression (RFC 8040 4.8.3)
// selects below the target. Like other servers, it also takes a semicolon after
// a closing parenthesis, which the RFC's grammar forgets.
func parseFields(s *schema.Schema, target data.Path, text string) (selected []data.Path, err error) {
	malformed := badRequest("fields is %s, and must be like a;b/c;d(e;f)", data.Quote(text))
	open := []data.Path{target}
	for rest := text; ; rest = rest[1:] {
		end := strings.IndexAny(rest+";", ";()")
		path := open[len(open)-1]
		for identifier := range strings.SplitSeq(rest[:end], "/") {
			if identifier == "" {
				return nil, malformed
			}
			child, err := childNamed(s, nodeAt(s, path), identifier)
			if err != nil {
				return nil, err
			}
			path = path.Append(data.Step{Schema: child})
		}
		if rest = rest[end:]; strings.HasPrefix(rest, "(") {
			open = append(open, path)
			continue
		}
		selected = append(selected, path)
		for len(open) > 1 && strings.HasPrefix(rest, ")") {
			open, rest = open[:len(open)-1], rest[1:]
		}
		if rest == "" && len(open) == 1 {
			return selected, nil
		}
		if !strings.HasPrefix(rest, ";") {
			return nil, malformed
		}
	}
}

// nodeAt returns the schema node that a path leads to.
func nodeAt(s *schema.Schema, path data.Path) *schema.Node {
	if len(path) == 0 {
		return s.Root
	}
	return path.Last().Schema
}
