package remote

import (
	"cmp"
	"regexp"
	"strings"
	"sync"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
)

// rpcError reads an <rpc-error> (RFC 6241 4.3).
func rpcError(s *schema.Schema, e *xmltext.Element) *data.Error {
	fault := &data.Error{}
	for _, field := range e.Children {
		switch text := strings.TrimSpace(field.Text); field.Name {
		case "error-tag":
			fault.Tag = data.Tag(text)
		case "error-severity":
			fault.Warning = text == "warning"
		case "error-message":
			fault.Message = text
		case "error-path":
			fault.Path = errorPath(s, text, field.Scope)
		}
	}
	// yospf's messages begin with the place and end with the path and rule, for
	// clients that show nothing else. An Error adds them by itself.
	if message, tail, found := strings.Cut(fault.Message, " (path: "+fault.Path.String()); found && len(fault.Path) > 0 {
		fault.Message, fault.Rule = message, strings.TrimPrefix(strings.TrimSuffix(tail, ")"), "; rule: ")
	}
	place := (&data.Error{Path: fault.Path}).Summary()
	fault.Message = cmp.Or(strings.TrimPrefix(fault.Message, place), string(fault.Tag))
	return fault
}

// xmlPrefix matches the prefix of a name, or of an identity in a predicate.
var xmlPrefix = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`([/\['"])([A-Za-z_][\w.-]*):`) })

// errorPath returns nil for a path that does not lead into the data.
func errorPath(s *schema.Schema, text string, scope *xmltext.Scope) data.Path {
	text = xmlPrefix().ReplaceAllStringFunc(text, func(match string) string {
		namespace, _ := scope.Lookup(match[1 : len(match)-1])
		if m := s.ModuleByNamespace(namespace); m != nil {
			return match[:1] + m.Name + ":"
		}
		return match
	})
	path, _ := data.ParsePath(s.Root, text)
	return path
}
