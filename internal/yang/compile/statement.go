package compile

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode/utf8"
)

// Statement is a YANG statement (RFC 7950 6.3).
type Statement struct {
	Keyword, Argument string
	HasArgument       bool
	Children          []*Statement
	Parent            *Statement
	// Location is "file:line:column".
	Location string
	// Text is the file as written, on a module or submodule.
	Text string
}

// Parse reads the one module or submodule in text, and rewrites it: prose is
// dropped, every case is explicit, and known errors in published modules are
// corrected. Errors and locations carry the file name.
func Parse(file, text string) (*Statement, error) {
	text = strings.TrimPrefix(text, "\uFEFF")
	if !utf8.ValidString(text) {
		return nil, fmt.Errorf("%s: a YANG file must be UTF-8 (RFC 7950 6)", file)
	}
	parsed, err := parseSyntax(file, strings.ReplaceAll(text, "\r\n", "\n"))
	if err != nil {
		return nil, err
	}
	if len(parsed) != 1 || parsed[0].Keyword != "module" && parsed[0].Keyword != "submodule" {
		return nil, fmt.Errorf("%s: a YANG file holds exactly one module or submodule", file)
	}
	module := rewrite(parsed[0], nil)
	if err := checkGrammar(module); err != nil {
		return nil, err
	}
	correct(module)
	module.Text = text
	return module, nil
}

func rewrite(from, parent *Statement) *Statement {
	s := &Statement{Keyword: from.Keyword, Argument: from.Argument, HasArgument: from.HasArgument, Parent: parent, Location: from.Location}
	for _, child := range from.Children {
		switch {
		case slices.Contains([]string{"description", "reference", "contact", "organization"}, child.Keyword):
		case s.Keyword == "choice" && isShorthand(child.Keyword):
			explicit := &Statement{Keyword: "case", Argument: child.Argument, HasArgument: true, Parent: s, Location: child.Location}
			explicit.Children = []*Statement{rewrite(child, explicit)}
			s.Children = append(s.Children, explicit)
		default:
			s.Children = append(s.Children, rewrite(child, s))
		}
	}
	return s
}

// isShorthand reports whether the statement stands for a case when it is
// written directly in a choice (RFC 7950 7.9.2).
func isShorthand(keyword string) bool {
	return slices.Contains([]string{"anydata", "anyxml", "choice", "container", "leaf", "leaf-list", "list"}, keyword)
}

// correct mends RFC 9587's area-level must, which names an identity of
// ietf-ospf without its prefix and so could never be evaluated.
func correct(module *Statement) {
	if module.Argument != "ietf-ospfv3-extended-lsa" {
		return
	}
	module.walk(func(s *Statement) {
		if s.Keyword == "must" {
			s.Argument = strings.ReplaceAll(s.Argument, "'stub-nssa-area'", "'ospf:stub-nssa-area'")
		}
	})
}

func (s *Statement) walk(visit func(*Statement)) {
	visit(s)
	for _, child := range s.Children {
		child.walk(visit)
	}
}

func (s *Statement) top() *Statement {
	for s.Parent != nil {
		s = s.Parent
	}
	return s
}

// Revision returns the newest revision of a module or submodule, if it has any.
func (s *Statement) Revision() string {
	newest := ""
	for revision := range s.all("revision") {
		newest = max(newest, revision.Argument)
	}
	return newest
}

func (s *Statement) all(keyword string) iter.Seq[*Statement] {
	return statements(s.Children).all(keyword)
}
func (s *Statement) first(keyword string) *Statement { return statements(s.Children).first(keyword) }
func (s *Statement) value(keyword string) string     { return statements(s.Children).value(keyword) }

type statements []*Statement

func (list statements) all(keyword string) iter.Seq[*Statement] {
	return func(yield func(*Statement) bool) {
		for _, s := range list {
			if s.Keyword == keyword && !yield(s) {
				return
			}
		}
	}
}

func (list statements) first(keyword string) *Statement {
	for s := range list.all(keyword) {
		return s
	}
	return nil
}

func (list statements) value(keyword string) string {
	if s := list.first(keyword); s != nil {
		return s.Argument
	}
	return ""
}

func (list statements) without(keyword string) statements {
	return slices.DeleteFunc(slices.Clone(list), func(s *Statement) bool { return s.Keyword == keyword })
}

// String prints the statement as YANG text.
func (s *Statement) String() string {
	var out strings.Builder
	s.print(&out, "")
	return out.String()
}

func (s *Statement) print(out *strings.Builder, indent string) {
	out.WriteString(indent + s.Keyword)
	if s.HasArgument {
		out.WriteString(" " + quote(s.Argument))
	}
	if len(s.Children) == 0 {
		out.WriteString(";\n")
		return
	}
	out.WriteString(" {\n")
	for _, child := range s.Children {
		child.print(out, indent+"  ")
	}
	out.WriteString(indent + "}\n")
}

var escapeDoubleQuoted = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\t", `\t`)

// quote writes an argument in the plainest form that keeps it (RFC 7950 6.1.3).
func quote(argument string) string {
	switch {
	case argument != "" && !strings.ContainsAny(argument, " \t\r\n'\";{}/*+\\"):
		return argument
	case strings.ContainsAny(argument, "\\\"\n") && !strings.Contains(argument, "'"):
		return "'" + argument + "'"
	}
	return `"` + escapeDoubleQuoted.Replace(argument) + `"`
}
