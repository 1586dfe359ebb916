package xpath

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/yospf/yospf/internal/yang/schema"
)

// Compile parses an expression. A name without a prefix belongs to the given
// module, or, as in a client's filter, to any module if that is nil.
func Compile(text string, prefixes schema.Prefixes, unprefixed *schema.Module) (*Expr, error) {
	if len(text) > MaxLength {
		return nil, fmt.Errorf("the XPath expression is longer than %d bytes", MaxLength)
	}
	p := parser{text: text, prefixes: prefixes, unprefixed: unprefixed}
	root := p.expression()
	if p.rest() != "" {
		p.fail("an operator or the end is expected")
	}
	if p.err != nil {
		return nil, p.err
	}
	x := &Expr{Text: text, root: root, prefixes: prefixes}
	if usesOf(root)&usesCurrent == 0 {
		x.climb = climbOf(root)
	}
	return x, nil
}

// SelectsNodes reports whether the result is a node-set, as that of a filter must be.
func (x *Expr) SelectsNodes() bool { return x.root.kind() == nodeSetKind }

// parser follows the grammar of XPath 1.0 sections 2 and 3. After a fault it
// sees the end of the text, so callers need not check at each step.
type parser struct {
	text       string
	pos        int
	depth      int
	prefixes   schema.Prefixes
	unprefixed *schema.Module
	err        error
}

func (p *parser) fail(format string, args ...any) term {
	if p.err == nil {
		p.err = fmt.Errorf("XPath, at character %d: %s", p.pos+1, fmt.Sprintf(format, args...))
	}
	p.pos = len(p.text)
	return &path{}
}

// rest skips white space and returns the text that is left.
func (p *parser) rest() string {
	rest := strings.TrimLeft(p.text[p.pos:], " \t\r\n")
	p.pos = len(p.text) - len(rest)
	return rest
}

func (p *parser) accept(token string) bool {
	rest := p.rest()
	if !strings.HasPrefix(rest, token) || nameLength(token) > 0 && nameLength(rest) != len(token) {
		return false
	}
	p.pos += len(token)
	return true
}

func (p *parser) expect(token string) {
	if !p.accept(token) {
		p.fail("%q is expected", token)
	}
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func nameLength(text string) int {
	for i := range len(text) {
		c := text[i]
		letter := c == '_' || c|0x20 >= 'a' && c|0x20 <= 'z'
		if !letter && (i == 0 || !isDigit(c) && c != '-' && c != '.') {
			return i
		}
	}
	return len(text)
}

// peekName returns the name that is next, and the text after it.
func (p *parser) peekName() (name, after string) {
	rest := p.rest()
	n := nameLength(rest)
	return rest[:n], strings.TrimLeft(rest[n:], " \t\r\n")
}

var precedence = [][]string{{"or"}, {"and"}, {"=", "!="}, {"<=", ">=", "<", ">"}, {"+", "-"}, {"*", "div", "mod"}}

func (p *parser) expression() term {
	if p.depth++; p.depth > MaxNesting {
		return p.fail("nested more than %d deep", MaxNesting)
	}
	defer func() { p.depth-- }()
	return p.operators(0)
}

func (p *parser) operators(level int) term {
	if level == len(precedence) {
		return p.unary()
	}
	left := p.operators(level + 1)
	for {
		i := slices.IndexFunc(precedence[level], p.accept)
		if i < 0 {
			return left
		}
		left = &binary{precedence[level][i], left, p.operators(level + 1)}
	}
}

func (p *parser) unary() term {
	if p.accept("-") {
		return &negate{p.unary()}
	}
	left := p.pathExpression()
	for p.accept("|") {
		left = &binary{"|", p.nodeSet(left), p.nodeSet(p.pathExpression())}
	}
	return left
}

func (p *parser) nodeSet(t term) term {
	if t.kind() != nodeSetKind {
		return p.fail("a node-set is needed before this point")
	}
	return t
}

func (p *parser) pathExpression() term {
	result := &path{start: p.primary()}
	switch rest := p.rest(); {
	case result.start != nil && !strings.HasPrefix(rest, "[") && !strings.HasPrefix(rest, "/"):
		return result.start
	case result.start != nil:
		result.start = p.nodeSet(result.start)
		result.predicates = p.predicates()
	case strings.HasPrefix(rest, "/"):
		result.absolute = true
		after := strings.TrimLeft(rest[1:], " \t\r\n")
		if after == "" || nameLength(after) == 0 && strings.IndexByte("/.*@", after[0]) < 0 {
			p.pos++
		}
	default:
		result.steps = []step{p.step()}
	}
	for {
		switch {
		case p.accept("//"):
			next := p.step()
			if next.axis == axisChild && !next.positional {
				next.axis = axisDescendant // the same nodes, without listing all the others
			} else {
				result.steps = append(result.steps, step{axis: axisDescendantOrSelf, test: testNode})
			}
			result.steps = append(result.steps, next)
		case p.accept("/"):
			result.steps = append(result.steps, p.step())
		default:
			result.contextFree = result.absolute && usesOf(result) == 0
			return result
		}
	}
}

var nodeTypes = map[string]nodeTest{"node": testNode, "text": testText, "comment": testNever, "processing-instruction": testNever}

// primary returns nil where a location path begins.
func (p *parser) primary() term {
	name, after := p.peekName()
	_, isNodeType := nodeTypes[name]
	switch rest := p.rest(); {
	case rest == "":
		return p.fail("an expression is expected")
	case rest[0] == '\'' || rest[0] == '"':
		text, _, closed := strings.Cut(rest[1:], rest[:1])
		if !closed {
			return p.fail("a quote is never closed")
		}
		p.pos += len(text) + 2
		return literal(text)
	case isDigit(rest[0]) || rest[0] == '.' && len(rest) > 1 && isDigit(rest[1]):
		digits := rest[:numberLength(rest)]
		p.pos += len(digits)
		n, _ := strconv.ParseFloat(digits, 64) // too many digits make infinity, as XPath wants
		return number(n)
	case rest[0] == '$':
		return p.fail("no variables are defined")
	case p.accept("("):
		inner := p.expression()
		p.expect(")")
		return inner
	case name != "" && !isNodeType && strings.HasPrefix(after, "("):
		return p.call(name)
	}
	return nil
}

// numberLength measures "digits", "digits.digits", "digits." or ".digits".
func numberLength(text string) int {
	n, point := 0, false
	for ; n < len(text) && (isDigit(text[n]) || text[n] == '.' && !point); n++ {
		point = point || text[n] == '.'
	}
	return n
}

func (p *parser) call(name string) term {
	c := &call{name: name, fn: functions[name]}
	if c.fn == nil {
		return p.fail("there is no function %s()", name)
	}
	p.pos += len(name)
	p.expect("(")
	for p.err == nil && !p.accept(")") {
		if len(c.args) > 0 {
			p.expect(",")
		}
		c.args = append(c.args, p.expression())
	}
	switch {
	case len(c.args) < c.fn.minArgs || len(c.args) > c.fn.maxArgs:
		return p.fail("%s() does not take %d arguments", name, len(c.args))
	case c.fn.takesNodes && len(c.args) > 0 && c.args[0].kind() != nodeSetKind:
		return p.fail("the first argument of %s() must be a node-set", name)
	}
	return c
}

func (p *parser) step() (s step) {
	switch name, after := p.peekName(); {
	case p.accept(".."):
		return step{axis: axisParent, test: testNode}
	case p.accept("."):
		return step{axis: axisSelf, test: testNode}
	case p.accept("@"):
		s.axis = axisEmpty
	case strings.HasPrefix(after, "::"):
		var known bool
		if s.axis, known = axes[name]; !known {
			p.fail("there is no axis %q", name)
			return s
		}
		p.pos = len(p.text) - len(after) + len("::")
	}
	p.nodeTest(&s)
	s.predicates = p.predicates()
	s.positional = slices.ContainsFunc(s.predicates, func(t term) bool {
		return t.kind() == numberKind || usesOf(t)&usesPosition != 0
	})
	return s
}

func (p *parser) nodeTest(s *step) {
	if p.accept("*") {
		return
	}
	name, after := p.peekName()
	p.pos += len(name)
	test, isNodeType := nodeTypes[name]
	switch rest := p.text[p.pos:]; {
	case name == "":
		p.fail("a node name is expected")
	case isNodeType && strings.HasPrefix(after, "("):
		s.test = test
		p.expect("(")
		if rest := p.rest(); name == "processing-instruction" && strings.IndexAny(rest, `'"`) == 0 {
			p.primary()
		}
		p.expect(")")
	case strings.HasPrefix(rest, ":"):
		s.name = rest[1 : 1+nameLength(rest[1:])]
		p.pos += 1 + len(s.name)
		if s.name == "" {
			p.expect("*")
		}
		if s.module = p.prefixes.Resolve(name); s.module == nil {
			p.fail("the prefix %q names no known module", name)
		}
	default:
		s.name, s.module = name, p.unprefixed
	}
}

func (p *parser) predicates() (list []term) {
	for p.accept("[") {
		list = append(list, p.expression())
		p.expect("]")
	}
	return list
}
