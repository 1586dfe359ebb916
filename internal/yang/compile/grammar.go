package compile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

const (
	dataDefinitions = "anydata anyxml choice container leaf leaf-list list uses "
	scoped          = dataDefinitions + "grouping typedef "
	conditional     = "if-feature status when "
	moduleBody      = scoped + "augment deviation extension feature identity import include notification revision rpc yang-version "
	violation       = "error-app-tag error-message"
)

// substatements lists what each statement may contain (RFC 7950 14), less the
// prose. A name that ends in "!" is required.
var substatements = map[string]string{
	"module":       moduleBody + "namespace! prefix!",
	"submodule":    moduleBody + "belongs-to!",
	"belongs-to":   "prefix!",
	"import":       "prefix! revision-date",
	"include":      "revision-date",
	"extension":    "argument status",
	"argument":     "yin-element",
	"feature":      "if-feature status",
	"identity":     "base if-feature status",
	"typedef":      "type! default status units",
	"type":         "base bit enum fraction-digits length path pattern range require-instance type",
	"bit":          "if-feature position status",
	"enum":         "if-feature status value",
	"length":       violation,
	"range":        violation,
	"must":         violation,
	"pattern":      violation + " modifier",
	"grouping":     scoped + "action notification status",
	"container":    scoped + conditional + "action config must notification presence",
	"list":         scoped + conditional + "action config key max-elements min-elements must notification ordered-by unique",
	"leaf":         conditional + "type! config default mandatory must units",
	"leaf-list":    conditional + "type! config default max-elements min-elements must ordered-by units",
	"anydata":      conditional + "config mandatory must",
	"anyxml":       conditional + "config mandatory must",
	"choice":       conditional + "case config default mandatory",
	"case":         dataDefinitions + conditional,
	"uses":         conditional + "augment refine",
	"refine":       "config default if-feature mandatory max-elements min-elements must presence",
	"augment":      dataDefinitions + conditional + "action case notification",
	"rpc":          "grouping if-feature input output status typedef",
	"action":       "grouping if-feature input output status typedef",
	"input":        scoped + "must",
	"output":       scoped + "must",
	"notification": scoped + "if-feature must status",
	"deviation":    "deviate!",
	"deviate":      "config default mandatory max-elements min-elements must type unique units",
}

// keywordArguments lists the arguments of the statements that take one of a few words.
var keywordArguments = map[string]string{
	"config": "true false", "mandatory": "true false", "require-instance": "true false",
	"ordered-by": "system user", "modifier": "invert-match", "yang-version": "1 1.1",
	"status": "current deprecated obsolete", "deviate": "not-supported add replace delete",
}

func checkGrammar(s *Statement) error {
	var faults []error
	fail := func(at *Statement, format string, args ...any) {
		faults = append(faults, fmt.Errorf("%s: %s", at.Location, fmt.Sprintf(format, args...)))
	}
	if !s.HasArgument && s.Keyword != "input" && s.Keyword != "output" {
		fail(s, "%s needs an argument", s.Keyword)
	}
	if words, limited := keywordArguments[s.Keyword]; limited && !slices.Contains(strings.Fields(words), s.Argument) {
		fail(s, "%s is %q, but must be one of: %s", s.Keyword, s.Argument, words)
	}
	allowed := strings.Fields(substatements[s.Keyword])
	for i, name := range allowed {
		name, required := strings.CutSuffix(name, "!")
		allowed[i] = name
		if required && s.first(name) == nil {
			fail(s, "%s %s lacks its %s statement", s.Keyword, s.Argument, name)
		}
	}
	for _, child := range s.Children {
		switch {
		case strings.Contains(child.Keyword, ":"): // an extension has a grammar of its own
		case !slices.Contains(allowed, child.Keyword):
			fail(child, "%q is not a statement of %s", child.Keyword, s.Keyword)
		default:
			faults = append(faults, checkGrammar(child))
		}
	}
	return errors.Join(faults...)
}
