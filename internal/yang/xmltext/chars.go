package xmltext

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	space     = 1 << iota
	nameStart // in ASCII
	nameChar  // in ASCII
	plain     // stands for itself, in text and in attribute values
)

var class = func() (table [256]uint8) {
	for c := byte(' '); c < utf8.RuneSelf; c++ {
		switch {
		case c == '_' || unicode.IsLetter(rune(c)):
			table[c] = nameStart | nameChar | plain
		case c == '-' || c == '.' || unicode.IsDigit(rune(c)):
			table[c] = nameChar | plain
		case !strings.ContainsRune(`<>&"`, rune(c)):
			table[c] = plain
		}
	}
	for _, c := range " \t\r\n" {
		table[c] |= space
	}
	return table
}()

// isChar is production 2 of XML 1.0.
func isChar(r rune) bool {
	return r == '\t' || r == '\n' || r == '\r' || r >= ' ' && r <= 0xD7FF ||
		r >= 0xE000 && r <= 0xFFFD || r >= 0x10000 && r <= unicode.MaxRune
}

// scanName reads a qualified name. Beyond ASCII it takes only Latin-1's
// letters: YANG's names are ASCII, so the rest could only be a client's prefix.
func (s *Scanner) scanName() (whole, prefix, local string) {
	start, localStart, i := s.pos, s.pos, s.pos
	for {
		for i < len(s.src) && class[s.src[i]]&nameChar != 0 {
			i++
		}
		if i == len(s.src) {
			break
		}
		if c := s.src[i]; c == ':' && localStart == start && i > start {
			i++
			localStart = i
		} else if c == 0xC3 && i+1 < len(s.src) && s.src[i+1]&^0x20 != 0x97 {
			i += 2
		} else {
			break
		}
	}
	s.pos = i
	startsName := func(c byte) bool { return class[c]&nameStart != 0 || c == 0xC3 }
	if i == localStart || !startsName(s.src[start]) || !startsName(s.src[localStart]) {
		s.fail(start, `a name is expected here; a literal "<" is written &lt;`)
	}
	return s.src[start:i], s.src[start:max(start, localStart-1)], s.src[localStart:i]
}

type textKind uint8

const (
	inContent textKind = iota
	inAttribute
	inCDATA
)

func (s *Scanner) scanText() Token {
	raw := s.src[s.pos:]
	if end := strings.IndexByte(raw, '<'); end >= 0 {
		raw = raw[:end]
	}
	return s.finishText(s.unescape(s.pos, raw, inContent), len(raw))
}

func (s *Scanner) scanCDATA() Token {
	const opening, closing = "<![CDATA[", "]]>"
	raw, _, closed := strings.Cut(s.src[s.pos+len(opening):], closing)
	if !closed {
		return s.fail(s.pos, "a CDATA section is never closed")
	}
	return s.finishText(s.unescape(s.pos+len(opening), raw, inCDATA), len(opening)+len(raw)+len(closing))
}

func (s *Scanner) finishText(text string, consumed int) Token {
	if s.err != nil {
		return Done
	}
	s.Text = text
	s.pos += consumed
	return Text
}

// unescape resolves references and line ends in raw, which lies at offset.
func (s *Scanner) unescape(offset int, raw string, kind textKind) string {
	i := 0
	for i < len(raw) && class[raw[i]]&plain != 0 {
		i++
	}
	if i == len(raw) {
		return raw
	}
	out := append(make([]byte, 0, len(raw)), raw[:i]...)
	for i < len(raw) && s.err == nil {
		r, size := utf8.DecodeRuneInString(raw[i:])
		switch {
		case r == '&' && kind != inCDATA:
			r, size = s.reference(offset+i, raw[i:])
		case !isChar(r):
			s.fail(offset+i, "the character %U is not allowed in XML", r)
		case r == '<' && kind == inAttribute:
			s.fail(offset+i, `"<" in an attribute's value must be written &lt;`)
		case r == '>' && kind == inContent && strings.HasSuffix(raw[:i], "]]"):
			s.fail(offset+i-2, `"]]>" is not allowed in text`)
		case r < ' ':
			// XML 1.0 2.11 and 3.3.3.
			if strings.HasPrefix(raw[i:], "\r\n") {
				size = 2
			}
			if kind == inAttribute {
				r = ' '
			} else if r == '\r' {
				r = '\n'
			}
		}
		out = utf8.AppendRune(out, r)
		i += size
	}
	return string(out)
}

var predefinedEntities = map[string]rune{"lt": '<', "gt": '>', "amp": '&', "quot": '"', "apos": '\''}

func (s *Scanner) reference(offset int, text string) (r rune, size int) {
	const longest = 32
	name, _, closed := strings.Cut(text[1:min(len(text), longest)], ";")
	if !closed {
		s.fail(offset, `a literal "&" must be written &amp;`)
		return 0, 1
	}
	r, known := predefinedEntities[name]
	if digits, numeric := strings.CutPrefix(name, "#"); numeric {
		base := 10
		if hex, isHex := strings.CutPrefix(digits, "x"); isHex {
			digits, base = hex, 16
		}
		code, err := strconv.ParseUint(digits, base, 31)
		if r = rune(code); err != nil || !isChar(r) {
			s.fail(offset, "a character reference names no character that XML allows")
		}
	} else if !known {
		s.fail(offset, "unknown entity: only &lt; &gt; &amp; &quot; &apos; and character references are allowed")
	}
	return r, len(name) + 2
}

// AppendEscaped appends text in a form that is safe in content and between
// double quotes. The result is ASCII, because some clients break when a read
// splits a UTF-8 character. What XML cannot hold becomes U+FFFD.
func AppendEscaped(out []byte, text string) []byte {
	done := 0
	for i := 0; i < len(text); {
		if class[text[i]]&plain != 0 {
			i++
			continue
		}
		out = append(out, text[done:i]...)
		r, size := utf8.DecodeRuneInString(text[i:])
		switch r {
		case '<':
			out = append(out, "&lt;"...)
		case '>':
			out = append(out, "&gt;"...)
		case '&':
			out = append(out, "&amp;"...)
		case '"':
			out = append(out, "&quot;"...)
		default:
			if !isChar(r) {
				r = utf8.RuneError
			}
			out = append(strconv.AppendInt(append(out, "&#"...), int64(r), 10), ';')
		}
		i += size
		done = i
	}
	return append(out, text[done:]...)
}

// Escape returns text as AppendEscaped writes it.
func Escape(text string) string { return string(AppendEscaped(nil, text)) }
