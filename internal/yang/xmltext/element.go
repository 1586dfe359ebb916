package xmltext

import (
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Scope is an immutable set of namespace bindings. Nil binds nothing.
type Scope struct {
	prefix, uri string
	defaultURI  string
	parent      *Scope
	size        int
}

func (s *Scope) bind(prefix, uri string) *Scope {
	inner := &Scope{prefix: prefix, uri: uri, parent: s, size: 1}
	if s != nil {
		inner.defaultURI, inner.size = s.defaultURI, s.size+1
	}
	if prefix == "" {
		inner.defaultURI = uri
	}
	return inner
}

// Lookup returns the namespace of a prefix. The empty prefix is always bound,
// if only to no namespace.
func (s *Scope) Lookup(prefix string) (uri string, bound bool) {
	if prefix == "" {
		if s == nil {
			return "", true
		}
		return s.defaultURI, true
	}
	for ; s != nil; s = s.parent {
		if s.prefix == prefix {
			return s.uri, s.uri != ""
		}
	}
	if prefix == "xml" {
		return "http://www.w3.org/XML/1998/namespace", true
	}
	return "", false
}

// Bindings yields each prefix in scope once, with its namespace.
func (s *Scope) Bindings() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		seen := map[string]bool{}
		for b := s; b != nil; b = b.parent {
			if !seen[b.prefix] && !yield(b.prefix, b.uri) {
				return
			}
			seen[b.prefix] = true
		}
	}
}

// Fragment is a well-formed element that has been set aside to be read later,
// such as the <config> of an edit.
type Fragment struct {
	src   string // the document, up to the element's end
	start int
	outer *Scope
}

// Capture reads past the element just started, and returns it.
func (s *Scanner) Capture() *Fragment {
	f := &Fragment{start: s.Offset, outer: s.enclosingScope(len(s.open) - 1)}
	s.Skip()
	f.src = s.src[:s.pos]
	return f
}

// Open returns a Scanner that has just read the fragment's start tag.
func (f *Fragment) Open() *Scanner {
	s := &Scanner{src: f.src, pos: f.start, outer: f.outer, open: make([]openElement, 0, 16)}
	s.Next()
	return s
}

// Len is the size of the fragment in bytes.
func (f *Fragment) Len() int { return len(f.src) - f.start }

// Detacher copies fragments that are to be kept, or each would keep its whole
// document alive. Those of one document share the copies of their bindings.
type Detacher struct{ scopes map[*Scope]*Scope }

// Detach returns a copy of f.
func (d *Detacher) Detach(f *Fragment) *Fragment {
	return &Fragment{src: strings.Clone(f.src[f.start:]), outer: d.scope(f.outer)}
}

func (d *Detacher) scope(s *Scope) *Scope {
	if s != nil && d.scopes[s] == nil {
		if d.scopes == nil {
			d.scopes = map[*Scope]*Scope{}
		}
		d.scopes[s] = d.scope(s.parent).bind(strings.Clone(s.prefix), strings.Clone(s.uri))
	}
	return d.scopes[s]
}

// Element is an element in memory, for small things without a schema such as filters.
type Element struct {
	Name, Namespace string
	Attrs           []Attr
	Scope           *Scope
	// Text joins the character data directly inside the element.
	Text     string
	Children []*Element
}

// Attr returns the value of the attribute with that local name, in any namespace.
func (e *Element) Attr(name string) (string, bool) {
	for _, a := range e.Attrs {
		if a.Name == name {
			return a.Value, true
		}
	}
	return "", false
}

// ReadElement reads the element just started. Check Err afterwards.
func (s *Scanner) ReadElement() *Element {
	e := &Element{Name: s.Name, Namespace: s.Namespace, Attrs: append([]Attr(nil), s.Attrs...), Scope: s.Scope}
	var text strings.Builder
	for {
		switch s.Next() {
		case Start:
			e.Children = append(e.Children, s.ReadElement())
		case Text:
			text.WriteString(s.Text)
		default:
			e.Text = text.String()
			return e
		}
	}
}

// AppendContent appends the element's children, or else its text, declaring
// the prefixes that their attributes and values use.
func (e *Element) AppendContent(out []byte) []byte { return e.appendContent(out, nil) }

func (e *Element) appendContent(out []byte, declared *Scope) []byte {
	if len(e.Children) == 0 {
		return AppendEscaped(out, e.Text)
	}
	attribute := func(prefix, name, value string) {
		out = append(out, ' ')
		if prefix != "" {
			out = append(append(out, prefix...), ':')
		}
		out = append(AppendEscaped(append(append(out, name...), `="`...), value), '"')
	}
	for _, child := range e.Children {
		out = append(append(out, '<'), child.Name...)
		inside := declared
		if declared == nil || child.Namespace != e.Namespace {
			attribute("", "xmlns", child.Namespace)
			inside = inside.bind("", child.Namespace)
		}
		declare := func(prefix string) {
			uri, bound := child.Scope.Lookup(prefix)
			if outer, _ := inside.Lookup(prefix); bound && prefix != "" && outer != uri {
				attribute("xmlns", prefix, uri)
				inside = inside.bind(prefix, uri)
			}
		}
		eachPrefix(child.Text, declare)
		for _, a := range child.Attrs {
			declare(a.Prefix)
			eachPrefix(a.Value, declare)
			attribute(a.Prefix, a.Name, a.Value)
		}
		out = child.appendContent(append(out, '>'), inside)
		out = append(append(append(out, "</"...), child.Name...), '>')
	}
	return out
}

// eachPrefix visits the name before each colon of a value.
func eachPrefix(value string, visit func(string)) {
	start := 0
	for i, r := range value {
		switch {
		case r == ':':
			visit(value[start:i])
			start = i + 1
		case r >= utf8.RuneSelf || r == '_' || unicode.IsLetter(r):
		case i == start || r != '-' && r != '.' && !unicode.IsDigit(r):
			start = i + 1
		}
	}
}
