package schema

import (
	"regexp"
	"strings"
	"sync"
)

// requalify rewrites the prefixes of an XPath expression. The callback gets
// the module of each name test and the one that it would inherit in JSON
// (RFC 7951 6.11), and returns the prefix to write. A literal that names an
// identity is rewritten too, with nothing to inherit.
func requalify(text string, prefixes Prefixes, prefixFor func(module, inherited *Module) string) (string, *ValueError) {
	var out strings.Builder
	var inherited *Module
	var enclosing []*Module // of the steps whose predicates are open
	afterOperand := false
	restart := func() {
		inherited = nil
		if len(enclosing) > 0 {
			inherited = enclosing[len(enclosing)-1]
		}
	}
	for text != "" {
		size := 1
		token := text[:1]
		switch c := text[0]; {
		case c == '\'' || c == '"':
			if size = strings.IndexByte(text[1:], c) + 2; size < 2 {
				return "", invalid("has a quote that is never closed")
			}
			token = text[:size]
			if literal := token[1 : size-1]; strings.Contains(literal, ":") {
				if id := ResolveIdentity(literal, prefixes); id != nil {
					token = token[:1] + prefixFor(id.Module, nil) + ":" + id.Name + token[:1]
				}
			}
			afterOperand = true
		case c == '$': // a variable, such as NACM's $USER
			size += qualifiedNameLength(text[1:])
			token, afterOperand = text[:size], true
		case isNameStart(c):
			size = qualifiedNameLength(text)
			token = text[:size]
			rest := TrimSpace(text[size:])
			if afterOperand || strings.HasPrefix(rest, "(") || strings.HasPrefix(rest, "::") {
				if afterOperand {
					restart() // and, or, div or mod
				}
				afterOperand = false
				break
			}
			prefix, name := SplitName(token)
			module := inherited
			if prefix != "" {
				if module = prefixes.Resolve(prefix); module == nil {
					return "", invalid("uses the prefix %q, which names no known module", prefix)
				}
			}
			token = name
			if module != nil {
				if prefix = prefixFor(module, inherited); prefix != "" {
					token = prefix + ":" + name
				}
			}
			inherited, afterOperand = module, true
		case c == '[':
			enclosing, afterOperand = append(enclosing, inherited), false
		case c == ']' && len(enclosing) > 0:
			restart()
			enclosing, afterOperand = enclosing[:len(enclosing)-1], true
		case c == '/':
			if !afterOperand {
				inherited = nil
			}
			afterOperand = false
		case c == '*':
			inherited, afterOperand = nil, !afterOperand
		case c == ')' || c == '.' || c >= '0' && c <= '9':
			afterOperand = true
		case !isSpace(c):
			restart()
			afterOperand = false
		}
		out.WriteString(token)
		text = text[size:]
	}
	return out.String(), nil
}

func isNameStart(c byte) bool { return c == '_' || c|0x20 >= 'a' && c|0x20 <= 'z' }

func identifierLength(text string) int {
	n := 0
	for n < len(text) && (isNameStart(text[n]) || n > 0 && strings.IndexByte("0123456789.-", text[n]) >= 0) {
		n++
	}
	return n
}

func qualifiedNameLength(text string) int {
	n := identifierLength(text)
	if strings.HasPrefix(text[n:], ":*") {
		return n + 2
	}
	if strings.HasPrefix(text[n:], ":") {
		if local := identifierLength(text[n+1:]); local > 0 {
			return n + 1 + local
		}
	}
	return n
}

// canonicalXPath writes module names as prefixes, and only where the module changes.
func canonicalXPath(text string, prefixes Prefixes) (string, *ValueError) {
	return requalify(text, prefixes, func(module, inherited *Module) string {
		if module == inherited {
			return ""
		}
		return module.Name
	})
}

// instanceSyntax is RFC 7950's instance-identifier rule, with prefixes as RFC 7951 has them.
var instanceSyntax = sync.OnceValue(func() *regexp.Regexp {
	const (
		identifier = `[A-Za-z_][\w.-]*`
		name       = `(` + identifier + `:)?` + identifier
		predicate  = `\[\s*((` + name + `|\.)\s*=\s*('[^']*'|"[^"]*")|[1-9]\d*)\s*\]`
	)
	return regexp.MustCompile(`^/` + identifier + `:` + identifier + `(` + predicate + `)*(/` + name + `(` + predicate + `)*)*$`)
})

func canonicalInstance(text string, prefixes Prefixes) (string, *ValueError) {
	if !instanceSyntax().MatchString(text) {
		return "", invalid("is not an instance-identifier (like /module:list[key='value']/leaf)")
	}
	return canonicalXPath(text, prefixes)
}

// XMLPath converts a canonical path or expression to its XML form, and returns
// the modules whose XMLPrefix must be declared around it.
func (s *Schema) XMLPath(canonical string) (string, []*Module) {
	var used []*Module
	seen := map[*Module]bool{}
	text, err := requalify(canonical, moduleNames{s}, func(module, _ *Module) string {
		if !seen[module] {
			seen[module] = true
			used = append(used, module)
		}
		return module.XMLPrefix
	})
	if err != nil {
		return canonical, nil
	}
	return text, used
}

type moduleNames struct{ *Schema }

func (m moduleNames) Resolve(prefix string) *Module { return m.Module(prefix) }

// ModuleNames returns Prefixes in which each module's name is its prefix.
func (s *Schema) ModuleNames() Prefixes { return moduleNames{s} }
