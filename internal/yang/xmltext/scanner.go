// Package xmltext reads and escapes the XML that YANG data and NETCONF use.
//
// It replaces encoding/xml's tokenizer, which is several times slower and does
// not expose the namespace bindings that values such as identityrefs depend on.
// Document types, and so entities, are refused. Every string that a Scanner
// returns may share memory with its input.
package xmltext

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// Limits on a document, far above what any model needs.
const (
	MaxDepth      = 256
	MaxAttributes = 256 // on one element, namespace declarations included
	MaxNamespaces = 512 // in scope at once
	// MaxNamespaceLength bounds a name that is declared once and compared at each use.
	MaxNamespaceLength = 1024
)

// Token is the kind of item that a Scanner has read.
type Token uint8

// The kinds of token. An empty-element tag yields a Start and an End.
const (
	// Done is the end of the input, or an error: see Scanner.Err.
	Done Token = iota
	Start
	End
	Text
)

// Attr is an attribute other than a namespace declaration.
type Attr struct{ Prefix, Namespace, Name, Value string }

// SyntaxError reports input that is not well-formed, or is past a limit.
type SyntaxError struct {
	Offset  int
	Message string
	TooBig  bool
}

func (e *SyntaxError) Error() string { return e.Message }

// Scanner reads a sequence of elements token by token, skipping comments and
// processing instructions.
type Scanner struct {
	// Name, Namespace and Attrs describe the last Start token.
	Name, Namespace string
	Attrs           []Attr
	// Scope holds the bindings of the element last started.
	Scope *Scope
	// Text is the content of the last Text token.
	Text string
	// Offset is where the last token begins in the input.
	Offset int

	src        string
	pos        int
	open       []openElement
	outer      *Scope
	recent     [4]*Scope // the scopes last made
	selfClosed bool
	err        *SyntaxError
}

type openElement struct {
	tag   string
	scope *Scope
}

// NewScanner returns a Scanner for a UTF-8 text.
func NewScanner(src string) *Scanner {
	s := &Scanner{src: src, open: make([]openElement, 0, 16)}
	if strings.HasPrefix(src, "\uFEFF") {
		s.pos = len("\uFEFF")
	}
	if !utf8.ValidString(src) {
		for i, r := range src {
			if r == utf8.RuneError && !strings.HasPrefix(src[i:], "\uFFFD") {
				s.fail(i, "byte 0x%02X is not valid UTF-8", src[i])
				break
			}
		}
	}
	return s
}

// Err returns the fault that ended the scan, or nil.
func (s *Scanner) Err() *SyntaxError { return s.err }

// Depth is the number of open elements.
func (s *Scanner) Depth() int { return len(s.open) }

func (s *Scanner) fail(offset int, format string, args ...any) Token {
	if s.err == nil {
		s.err = &SyntaxError{Offset: offset, Message: fmt.Sprintf(format, args...)}
	}
	return Done
}

func (s *Scanner) tooBig(what string, limit int) Token {
	s.fail(s.Offset, "more than %d %s", limit, what)
	s.err.TooBig = true
	return Done
}

// NextTag is Next, but skips text that is only white space.
func (s *Scanner) NextTag() Token {
	for {
		if !s.selfClosed {
			s.skipSpace()
		}
		if token := s.Next(); token != Text || strings.Trim(s.Text, " \t\r\n") != "" {
			return token
		}
	}
}

// Next reads the next token.
func (s *Scanner) Next() Token {
	if s.selfClosed {
		s.selfClosed = false
		s.open = s.open[:len(s.open)-1]
		return End
	}
	for s.err == nil {
		s.Offset = s.pos
		rest := s.src[s.pos:]
		switch {
		case rest == "" && len(s.open) > 0:
			return s.fail(s.pos, "the text ends inside <%s>", s.open[len(s.open)-1].tag)
		case rest == "":
			return Done
		case rest[0] != '<':
			return s.scanText()
		case len(rest) == 1:
			return s.fail(s.pos, "the text ends inside a tag")
		case rest[1] == '/':
			return s.scanEndTag()
		case rest[1] == '?':
			s.skipInstruction()
		case rest[1] != '!':
			return s.scanStartTag()
		case strings.HasPrefix(rest, "<!--"):
			s.skipComment()
		case strings.HasPrefix(rest, "<![CDATA["):
			return s.scanCDATA()
		default:
			return s.fail(s.pos, "document type and entity declarations are not allowed (RFC 6241 3.2)")
		}
	}
	return Done
}

// ReadText reads the rest of the element just started and returns its text.
// It reports false when the element holds other elements, which it skips.
func (s *Scanner) ReadText() (text string, simple bool) {
	var pieces []string
	simple = true
	for {
		switch s.Next() {
		case Text:
			if text == "" {
				text = s.Text
			} else {
				pieces = append(pieces, s.Text)
			}
		case Start:
			simple = false
			s.Skip()
		default:
			if pieces != nil {
				text += strings.Join(pieces, "")
			}
			return text, simple
		}
	}
}

// Skip reads past the end of the innermost open element.
func (s *Scanner) Skip() {
	for depth := len(s.open); len(s.open) >= depth && s.NextTag() != Done; {
	}
}

func (s *Scanner) skipSpace() bool {
	i := s.pos
	for i < len(s.src) && class[s.src[i]]&space != 0 {
		i++
	}
	skipped := i > s.pos
	s.pos = i
	return skipped
}

func (s *Scanner) skipComment() {
	body := s.src[s.pos+len("<!--"):]
	end := strings.Index(body, "--")
	switch {
	case end < 0:
		s.fail(s.pos, "a comment is never closed")
	case !strings.HasPrefix(body[end:], "-->"):
		s.fail(s.pos+len("<!--")+end, `"--" is not allowed inside a comment`)
	default:
		s.pos += len("<!--") + end + len("-->")
	}
}

func (s *Scanner) skipInstruction() {
	s.pos += len("<?")
	end := strings.Index(s.src[s.pos:], "?>")
	if end < 0 {
		s.fail(s.Offset, `"<?" is never closed`)
		return
	}
	end += s.pos + len("?>")
	s.scanName()
	s.pos = end
}

func (s *Scanner) scanEndTag() Token {
	s.pos += len("</")
	if len(s.open) == 0 {
		return s.fail(s.Offset, "an end tag closes nothing")
	}
	want := s.open[len(s.open)-1].tag
	if end := s.pos + len(want); end < len(s.src) && s.src[end] == '>' && s.src[s.pos:end] == want {
		s.pos = end
	} else if tag, _, _ := s.scanName(); tag != want {
		return s.fail(s.Offset, "<%s> is closed by </%s>", want, tag)
	} else if s.skipSpace(); !strings.HasPrefix(s.src[s.pos:], ">") {
		return s.fail(s.pos, `</%s lacks its ">"`, tag)
	}
	s.pos++
	s.open = s.open[:len(s.open)-1]
	return End
}

func (s *Scanner) scanStartTag() Token {
	if len(s.open) >= MaxDepth {
		return s.tooBig("levels of nested elements", MaxDepth)
	}
	s.pos++
	tag, prefix, name := s.scanName()
	s.Scope = s.enclosingScope(len(s.open))
	s.Attrs = s.Attrs[:0]
	if !strings.HasPrefix(s.src[s.pos:], ">") {
		s.scanAttributes(tag)
	}
	namespace, bound := s.Scope.Lookup(prefix)
	if !bound {
		s.fail(s.Offset, "the prefix of <%s> is not declared", tag)
	}
	if s.err != nil {
		s.selfClosed = false
		return Done
	}
	s.pos++
	s.Name, s.Namespace = name, namespace
	s.open = append(s.open, openElement{tag, s.Scope})
	return Start
}

func (s *Scanner) enclosingScope(depth int) *Scope {
	if depth == 0 {
		return s.outer
	}
	return s.open[depth-1].scope
}

// scanAttributes reads up to the ">" of a start tag.
func (s *Scanner) scanAttributes(tag string) {
	enclosing := s.Scope
	for count := 0; s.err == nil; count++ {
		separated := s.skipSpace()
		if strings.HasPrefix(s.src[s.pos:], "/>") {
			s.selfClosed = true
			s.pos++
		}
		switch {
		case strings.HasPrefix(s.src[s.pos:], ">"):
			s.resolveAttributes(tag)
			return
		case !separated || s.pos == len(s.src):
			s.fail(s.pos, `<%s lacks its ">"`, tag)
		case count == MaxAttributes:
			s.tooBig("attributes on one element", MaxAttributes)
		default:
			s.scanAttribute(enclosing)
		}
	}
}

func (s *Scanner) scanAttribute(enclosing *Scope) {
	start := s.pos
	whole, prefix, name := s.scanName()
	s.skipSpace()
	if !strings.HasPrefix(s.src[s.pos:], "=") {
		s.fail(start, "attribute %s has no value", whole)
		return
	}
	s.pos++
	s.skipSpace()
	rest := s.src[s.pos:]
	length := -1
	if rest != "" && (rest[0] == '"' || rest[0] == '\'') {
		length = strings.IndexByte(rest[1:], rest[0])
	}
	if length < 0 {
		s.fail(start, "the value of attribute %s is not in quotes", whole)
		return
	}
	value := s.unescape(s.pos+1, rest[1:1+length], inAttribute)
	s.pos += length + 2
	if whole != "xmlns" && prefix != "xmlns" {
		s.Attrs = append(s.Attrs, Attr{Prefix: prefix, Name: name, Value: value})
		return
	}
	if prefix == "" {
		name = ""
	}
	if len(value) > MaxNamespaceLength {
		s.tooBig("bytes in the name of a namespace", MaxNamespaceLength)
	}
	for b := s.Scope; b != enclosing; b = b.parent {
		if b.prefix == name {
			s.fail(start, "attribute %s appears twice", whole)
		}
	}
	if s.Scope = s.bind(name, value); s.Scope.size > MaxNamespaces {
		s.tooBig("namespace declarations in scope", MaxNamespaces)
	}
}

// bind reuses a scope if it can, since every entry of a list repeats the same declarations.
func (s *Scanner) bind(prefix, uri string) *Scope {
	for _, scope := range s.recent {
		if scope != nil && scope.parent == s.Scope && scope.prefix == prefix && scope.uri == uri {
			return scope
		}
	}
	copy(s.recent[1:], s.recent[:])
	s.recent[0] = s.Scope.bind(prefix, uri)
	return s.recent[0]
}

func (s *Scanner) resolveAttributes(tag string) {
	for i := range s.Attrs {
		a := &s.Attrs[i]
		if a.Prefix != "" {
			var bound bool
			if a.Namespace, bound = s.Scope.Lookup(a.Prefix); !bound {
				s.fail(s.Offset, "the prefix of attribute %s:%s on <%s> is not declared", a.Prefix, a.Name, tag)
			}
		}
		for _, earlier := range s.Attrs[:i] {
			if earlier.Name == a.Name && earlier.Namespace == a.Namespace {
				s.fail(s.Offset, "attribute %s appears twice on <%s>", a.Name, tag)
			}
		}
	}
}

// Remaining is the number of bytes not yet read.
func (s *Scanner) Remaining() int { return len(s.src) - s.pos }
