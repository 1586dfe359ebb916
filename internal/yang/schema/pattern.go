package schema

import (
	"errors"
	"fmt"
	"regexp/syntax"
	"strings"
	"sync"
	"unicode/utf8"
)

// Pattern is a pattern statement: an XML Schema regular expression that must
// match the whole value, or must not when Inverted.
type Pattern struct {
	Text     string
	Inverted bool
	Violation

	once    sync.Once
	matcher *matcher
	err     error
}

// Check compiles the expression, and reports what is wrong with it.
func (p *Pattern) Check() error {
	p.once.Do(func() {
		var program *syntax.Prog
		if program, p.err = compileXSD(p.Text); p.err == nil {
			p.matcher = newMatcher(program)
		}
	})
	return p.err
}

// Match reports whether the expression matches all of text, regardless of Inverted.
func (p *Pattern) Match(text string) bool {
	return p.Check() == nil && p.matcher.match(text)
}

// Size is the number of instructions that the expression compiles to.
func (p *Pattern) Size() int {
	if p.Check() != nil {
		return 0
	}
	return len(p.matcher.program.Inst)
}

func compileXSD(pattern string) (*syntax.Prog, error) {
	var out strings.Builder
	for rest := pattern; rest != ""; {
		r, size := utf8.DecodeRuneInString(rest)
		piece := rest[:size]
		var err error
		switch r {
		case '[':
			piece, size, err = translateClass(rest)
		case '\\':
			piece, size, err = translateEscape(rest)
			piece = "[" + piece + "]"
		case '.':
			piece = `[^\n\r]`
		case '^', '$': // not anchors in XML Schema
			piece = `\` + piece
		}
		if err != nil {
			return nil, fmt.Errorf("pattern '%s': %w", pattern, err)
		}
		out.WriteString(piece)
		rest = rest[size:]
	}
	tree, err := syntax.Parse(out.String(), syntax.ClassNL|syntax.UnicodeGroups|syntax.PerlX)
	if err != nil {
		return nil, fmt.Errorf("pattern '%s': %w", pattern, err)
	}
	return syntax.Compile(tree.Simplify())
}

// multiCharEscapes gives XML Schema's classes (part 2, F.1.1) as the inside of a Go class.
var multiCharEscapes = map[byte]string{
	'd': `\p{Nd}`,
	's': ` \t\n\r`,
	'w': `\p{L}\p{M}\p{N}\p{S}`,
	'i': `\p{L}_:`,
	'c': `\p{L}\p{M}\p{Nd}._:\-`,
}

var unicodeBlocks = map[string]string{
	"BasicLatin": `\x00-\x7F`, "Latin-1Supplement": `\x80-\xFF`, "LatinExtended-A": `\x{100}-\x{17F}`,
	"LatinExtended-B": `\x{180}-\x{24F}`, "Greek": `\x{370}-\x{3FF}`, "Cyrillic": `\x{400}-\x{4FF}`,
}

// translateEscape converts the escape that text starts with into the inside of a class.
func translateEscape(text string) (inside string, size int, err error) {
	if len(text) < 2 {
		return "", 0, errors.New("ends in a backslash")
	}
	letter := text[1]
	inside, size = multiCharEscapes[letter|0x20], 2
	switch {
	case letter == 'p' || letter == 'P':
		if size = strings.IndexByte(text, '}') + 1; size == 0 {
			return "", 0, errors.New(`\p lacks its closing brace`)
		}
		block, isBlock := strings.CutPrefix(text[2:size-1], "{Is")
		if !isBlock {
			return text[:size], size, nil
		}
		if inside = unicodeBlocks[block]; inside == "" {
			return "", 0, fmt.Errorf("the Unicode block %s is not supported", block)
		}
	case inside == "":
		return text[:2], 2, nil
	}
	if letter < 'a' {
		inside, err = complement("[" + inside + "]")
	}
	return inside, size, err
}

// translateClass converts the character class that text starts with.
func translateClass(text string) (class string, size int, err error) {
	class, size = "[", 1
	for size < len(text) {
		rest := text[size:]
		piece, n := rest[:1], 1
		switch {
		case rest[0] == ']':
			return class + "]", size + 1, nil
		case strings.HasPrefix(rest, "-["):
			// Go has no subtraction: A minus B is the complement of (not A, or B).
			removed, n, err := translateClass(rest[1:])
			if err != nil || !strings.HasPrefix(rest[1+n:], "]") {
				return "", 0, errors.New("a subtraction must end its class")
			}
			notKept, err1 := complement(class + "]")
			notRemoved, err2 := complement(removed)
			removed, err3 := complement("[" + notRemoved + "]")
			return "[^" + notKept + removed + "]", size + n + 2, errors.Join(err1, err2, err3)
		case rest[0] == '\\':
			if piece, n, err = translateEscape(rest); err != nil {
				return "", 0, err
			}
		case rest[0] == '[':
			piece = `\[`
		}
		class += piece
		size += n
	}
	return "", 0, errors.New("a class lacks its closing bracket")
}

// complement returns the inside of a class that holds what the given class does not.
func complement(class string) (string, error) {
	negated := "[^" + class[1:]
	if strings.HasPrefix(class, "[^") {
		negated = "[" + class[2:]
	}
	tree, err := syntax.Parse(negated, syntax.ClassNL|syntax.UnicodeGroups|syntax.PerlX)
	if err != nil {
		return "", err
	}
	var out strings.Builder
	switch tree.Op {
	case syntax.OpCharClass:
		for i := 0; i < len(tree.Rune); i += 2 {
			fmt.Fprintf(&out, `\x{%X}-\x{%X}`, tree.Rune[i], tree.Rune[i+1])
		}
	case syntax.OpLiteral:
		// The parser turns [a] and [aA] into literals.
		if tree.Flags&syntax.FoldCase != 0 {
			return strings.ToLower(string(tree.Rune)) + strings.ToUpper(string(tree.Rune)), nil
		}
		fmt.Fprintf(&out, `\x{%X}`, tree.Rune[0])
	case syntax.OpAnyCharNotNL:
		return `\x00-\x09\x0B-\x{10FFFF}`, nil
	case syntax.OpAnyChar:
		return `\x00-\x{10FFFF}`, nil
	}
	return out.String(), nil
}
