package compile

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// maxNesting keeps a module from exhausting the stack. Published ones stay below 30.
const maxNesting = 1000

// scanner reads the statements of a YANG file (RFC 7950 6.1, 6.3). goyang could,
// but importing it costs every command a tenth of its start-up. A fuzz test holds the two equal.
type scanner struct {
	file, text string
	at         int
	// line and column are those of the offset counted, which only moves forward.
	counted, line, column int
}

// parseSyntax returns the statements as they are written.
func parseSyntax(file, text string) ([]*Statement, error) {
	s := &scanner{file: file, text: text, line: 1, column: 1}
	return s.block(nil, 0)
}

func (s *scanner) location() string {
	for _, c := range s.text[s.counted:s.at] {
		if s.column++; c == '\n' {
			s.line, s.column = s.line+1, 1
		}
	}
	s.counted = s.at
	return fmt.Sprintf("%s:%d:%d", s.file, s.line, s.column)
}

func (s *scanner) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %s", s.location(), fmt.Sprintf(format, args...))
}

// peek skips white space and comments. At the end of the text it returns -1.
func (s *scanner) peek() (rune, error) {
	for {
		rest := strings.TrimLeft(s.text[s.at:], " \t\r\n")
		s.at = len(s.text) - len(rest)
		switch {
		case rest == "":
			return -1, nil
		case strings.HasPrefix(rest, "//"):
			_, rest, _ = strings.Cut(rest, "\n")
		case strings.HasPrefix(rest, "/*"):
			var closed bool
			if _, rest, closed = strings.Cut(rest[2:], "*/"); !closed {
				return 0, s.errorf("this comment lacks its closing */")
			}
		default:
			return rune(rest[0]), nil
		}
		s.at = len(s.text) - len(rest)
	}
}

// block reads up to and including the parent's closing brace.
func (s *scanner) block(parent *Statement, depth int) (children []*Statement, _ error) {
	if depth > maxNesting {
		return nil, s.errorf("statements are nested more than %d deep", maxNesting)
	}
	for {
		switch next, err := s.peek(); {
		case err != nil:
			return nil, err
		case next < 0 && parent == nil:
			return children, nil
		case next < 0:
			return nil, fmt.Errorf("%s: %.60q lacks its closing }", parent.Location, parent.Keyword)
		case next == '}' && parent != nil:
			s.at++
			return children, nil
		}
		child, err := s.statement(parent, depth)
		if err != nil {
			return nil, err
		}
		children = append(children, child)
	}
}

func (s *scanner) statement(parent *Statement, depth int) (*Statement, error) {
	statement := &Statement{Parent: parent, Location: s.location()}
	if statement.Keyword = s.unquoted(); statement.Keyword == "" {
		return nil, s.errorf("a statement must begin with a keyword, not with %c", s.text[s.at])
	}
	if err := s.argument(statement); err != nil {
		return nil, err
	}
	next, err := s.peek()
	switch {
	case err != nil:
	case next == ';':
		s.at++
	case next == '{':
		s.at++
		statement.Children, err = s.block(statement, depth+1)
	default:
		err = s.errorf("%.60q must end with ; or {", statement.Keyword)
	}
	return statement, err
}

// unquoted keeps a "//" within the word, since modules write URIs so.
func (s *scanner) unquoted() string {
	start := s.at
	for s.at < len(s.text) && strings.IndexByte(" \t\r\n;{}'\"", s.text[s.at]) < 0 {
		s.at++
	}
	return s.text[start:s.at]
}

func (s *scanner) argument(of *Statement) error {
	next, err := s.peek()
	if next != '"' && next != '\'' {
		of.Argument = s.unquoted()
		of.HasArgument = of.Argument != ""
		return err
	}
	var joined strings.Builder
	for {
		if err := s.quoted(&joined, of.Keyword == "pattern"); err != nil {
			return err
		}
		if next, err = s.peek(); next != '+' {
			of.Argument, of.HasArgument = joined.String(), true
			return err
		}
		s.at++
		if next, err = s.peek(); err != nil {
			return err
		} else if next != '"' && next != '\'' {
			return s.errorf("a quoted string must follow the +")
		}
	}
}

var escapes = map[byte]byte{'n': '\n', 't': '\t', '"': '"', '\\': '\\'}

// quoted follows RFC 7950 6.1.3. In a pattern it keeps an unknown escape, as
// modules in YANG 1.0 expect.
func (s *scanner) quoted(out *strings.Builder, isPattern bool) error {
	quote, end := s.text[s.at], s.at+1
	for ; end < len(s.text) && s.text[end] != quote; end++ {
		if quote != '"' || s.text[end] != '\\' || end+1 == len(s.text) {
			continue
		}
		if end++; escapes[s.text[end]] == 0 && !isPattern {
			s.at = end - 1
			return s.errorf(`a backslash may precede only n, t, " or \: use single quotes`)
		}
	}
	if end == len(s.text) {
		return s.errorf("this string lacks its closing %c", quote)
	}
	content := s.text[s.at+1 : end]
	if quote == '"' && strings.Contains(content, "\n") {
		content = withoutLayout(content, width(s.text[strings.LastIndexByte(s.text[:s.at], '\n')+1:s.at+1]))
	}
	for i := 0; i < len(content); i++ {
		c := content[i]
		if quote == '"' && c == '\\' && i+1 < len(content) && escapes[content[i+1]] != 0 {
			i++
			c = escapes[content[i]]
		}
		out.WriteByte(c)
	}
	s.at = end + 1
	return nil
}

const tabWidth = 8

func width(text string) int {
	return utf8.RuneCountInString(text) + (tabWidth-1)*strings.Count(text, "\t")
}

// withoutLayout strips the white space before each line break, and up to indent columns after it.
func withoutLayout(text string, indent int) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		if i < len(lines)-1 {
			line = strings.TrimRight(line, " \t")
		}
		if i > 0 {
			words := strings.TrimLeft(line, " \t")
			line = strings.Repeat(" ", max(0, width(line[:len(line)-len(words)])-indent)) + words
		}
		lines[i] = line
	}
	return strings.Join(lines, "\n")
}
