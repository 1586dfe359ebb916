package codec

import (
	"encoding/json"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/xmltext"
)

// jsonScanner reads JSON (RFC 8259) with positions, which encoding/json's
// tokenizer gives only at several times the cost. After a fault it reads nothing.
type jsonScanner struct {
	src   string
	pos   int
	depth int
	err   *data.Error
}

// A list takes two levels in JSON for one in XML.
const maxJSONDepth = 2 * xmltext.MaxDepth

func (s *jsonScanner) fail(message string) {
	if s.err == nil {
		if s.pos == len(s.src) {
			message = "the text ends too soon: " + message
		}
		s.err = data.Errorf(data.MalformedMessage, "malformed JSON: %s", message).AtOffset(s.pos)
		s.err.Type = "rpc"
	}
	s.pos = len(s.src)
}

// peek skips white space and returns the next byte, or 0 at the end.
func (s *jsonScanner) peek() byte {
	const indentation = "        " // half of a printed file
	for i := s.pos; i < len(s.src); i++ {
		switch c := s.src[i]; c {
		case '\n':
			for strings.HasPrefix(s.src[i+1:], indentation) {
				i += len(indentation)
			}
		case ' ', '\t', '\r':
		default:
			s.pos = i
			return c
		}
	}
	s.pos = len(s.src)
	return 0
}

func (s *jsonScanner) unexpected(want string) {
	switch s.peek() {
	case '/', '#':
		s.fail("JSON has no comments")
	case '\'':
		s.fail("strings are written in double quotes")
	default:
		s.fail(want + " is expected here")
	}
}

// more moves to the next item of an object or array, whose opening bracket is
// next when first is set. At the closing bracket it returns false.
func (s *jsonScanner) more(first bool, closing byte) bool {
	if first {
		if s.depth++; s.depth > maxJSONDepth {
			s.fail("values are nested more than " + strconv.Itoa(maxJSONDepth) + " levels deep")
			s.err.Tag = data.TooBig
			return false
		}
		s.pos++
	}
	switch c := s.peek(); {
	case c == closing:
		s.pos++
		s.depth--
		return false
	case first:
	case c != ',':
		s.unexpected(`"," or "` + string(closing) + `"`)
	default:
		if s.pos++; s.peek() == closing {
			s.fail(`remove the comma before "` + string(closing) + `"`)
		}
	}
	return s.err == nil
}

// memberName reads a name and its colon.
func (s *jsonScanner) memberName() string {
	if s.peek() != '"' {
		s.unexpected("a name in double quotes")
		return ""
	}
	name := s.readString()
	if s.peek() != ':' {
		s.unexpected(`":"`)
		return ""
	}
	s.pos++
	return name
}

func (s *jsonScanner) readString() string {
	escaped, ascii := false, true
	for i := s.pos + 1; i < len(s.src); i++ {
		switch c := s.src[i]; {
		case c == '"':
			quoted := s.src[s.pos : i+1]
			text := quoted[1 : len(quoted)-1]
			if !ascii && !utf8.ValidString(text) {
				s.fail("a string is not valid UTF-8")
				return ""
			}
			if escaped {
				text = s.unescape(quoted)
			}
			s.pos = max(s.pos, i+1)
			return text
		case c == '\\':
			escaped = true
			i++
		case c < ' ':
			s.fail("a string is not closed on its line, or holds a control character")
			return ""
		case c >= utf8.RuneSelf:
			ascii = false
		}
	}
	s.fail("a string is never closed")
	return ""
}

func (s *jsonScanner) unescape(quoted string) (text string) {
	if json.Unmarshal([]byte(quoted), &text) != nil {
		s.fail(`a string has an unknown escape; a literal "\" is written "\\"`)
	}
	// encoding/json replaces half a surrogate pair without a word.
	if strings.Count(text, "\uFFFD") > strings.Count(quoted, "\uFFFD")+strings.Count(strings.ToLower(quoted), `\ufffd`) {
		s.fail("a string has half of a surrogate pair")
	}
	return text
}

// readWord reads a number, true, false or null.
func (s *jsonScanner) readWord() string {
	rest := s.src[s.pos:]
	n, digitsOnly := 0, true
	for ; n < len(rest); n++ {
		if c := rest[n]; c < '0' || c > '9' {
			if (c|0x20 < 'a' || c|0x20 > 'z') && c != '-' && c != '+' && c != '.' {
				break
			}
			digitsOnly = false
		}
	}
	word := rest[:n]
	common := digitsOnly && n > 0 && word[0] != '0' || word == "true" || word == "false"
	if !common && !json.Valid([]byte(word)) {
		s.unexpected("a value")
		return ""
	}
	s.pos += n
	return word
}

// skipValue reads any value and returns its text.
func (s *jsonScanner) skipValue() string {
	c := s.peek()
	start := s.pos
	switch c {
	case '{':
		for first := true; s.more(first, '}'); first = false {
			s.memberName()
			s.skipValue()
		}
	case '[':
		for first := true; s.more(first, ']'); first = false {
			s.skipValue()
		}
	case '"':
		s.readString()
	default:
		s.readWord()
	}
	return s.src[start:s.pos]
}

func (s *jsonScanner) expectEnd() {
	if s.peek(); s.pos < len(s.src) {
		s.unexpected("the end of the text")
	}
}
