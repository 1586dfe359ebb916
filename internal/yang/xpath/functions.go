package xpath

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/yospf/yospf/internal/yang/schema"
)

// function is one of XPath 1.0 section 4, or of RFC 7950 section 10.
type function struct {
	result           kind
	minArgs, maxArgs int
	// takesNodes is set when the first argument must be a node-set.
	takesNodes bool
	// bare is what a call without arguments uses. With usesNode, the context
	// node is passed as the argument.
	bare uses
	call func(e *Evaluator, f focus, args []value) value
}

func onStrings(result kind, count int, call func(s []string) value) *function {
	return &function{result: result, minArgs: count, maxArgs: count, call: func(e *Evaluator, _ focus, args []value) value {
		texts := make([]string, len(args))
		for i, arg := range args {
			if texts[i] = e.string(arg); !e.spend(len(texts[i]) / 4) {
				return value{kind: result}
			}
		}
		return call(texts)
	}}
}

func onNumber(call func(float64) float64) *function {
	return &function{result: numberKind, minArgs: 1, maxArgs: 1, call: func(e *Evaluator, _ focus, args []value) value {
		return ofNumber(call(e.number(args[0])))
	}}
}

func onValue(result kind, call func(e *Evaluator, v value) value) *function {
	return &function{result: result, minArgs: 1, maxArgs: 1, call: func(e *Evaluator, _ focus, args []value) value {
		return call(e, args[0])
	}}
}

func onFocus(result kind, bare uses, call func(f focus) value) *function {
	return &function{result: result, bare: bare, call: func(_ *Evaluator, f focus, _ []value) value { return call(f) }}
}

func onName(call func(*schema.Node) string) *function {
	return onValue(stringKind, func(_ *Evaluator, v value) value {
		if len(v.nodes) == 0 || v.nodes[0].Parent == nil || v.nodes[0].text {
			return ofString("")
		}
		return ofString(call(v.nodes[0].Node.Schema))
	}).ofNodes().orContext()
}

func (fn *function) ofNodes() *function   { fn.takesNodes = true; return fn }
func (fn *function) orContext() *function { fn.minArgs, fn.bare = 0, usesNode; return fn }
func (fn *function) orMore() *function    { fn.maxArgs = math.MaxInt; return fn }

// functions is filled in init, because deref() compiles expressions that name functions.
var functions map[string]*function

func init() {
	functions = map[string]*function{
		"last":          onFocus(numberKind, usesPosition, func(f focus) value { return ofNumber(float64(f.size)) }),
		"position":      onFocus(numberKind, usesPosition, func(f focus) value { return ofNumber(float64(f.position)) }),
		"count":         onValue(numberKind, func(_ *Evaluator, v value) value { return ofNumber(float64(len(v.nodes))) }).ofNodes(),
		"id":            onValue(nodeSetKind, func(*Evaluator, value) value { return value{} }), // YANG data has no IDs
		"local-name":    onName((*schema.Node).DataName),
		"namespace-uri": onName(func(s *schema.Node) string { return s.Module.Namespace }),
		"name":          onName(func(s *schema.Node) string { return s.Module.Name + ":" + s.DataName() }),

		"string":           onStrings(stringKind, 1, func(s []string) value { return ofString(s[0]) }).orContext(),
		"concat":           onStrings(stringKind, 2, func(s []string) value { return ofString(strings.Join(s, "")) }).orMore(),
		"starts-with":      onStrings(booleanKind, 2, func(s []string) value { return ofBool(strings.HasPrefix(s[0], s[1])) }),
		"contains":         onStrings(booleanKind, 2, func(s []string) value { return ofBool(strings.Contains(s[0], s[1])) }),
		"substring-before": onStrings(stringKind, 2, func(s []string) value { return ofString(s[0][:max(0, strings.Index(s[0], s[1]))]) }),
		"substring-after":  onStrings(stringKind, 2, substringAfter),
		"substring":        {result: stringKind, minArgs: 2, maxArgs: 3, call: substring},
		"string-length":    onStrings(numberKind, 1, stringLength).orContext(),
		"normalize-space":  onStrings(stringKind, 1, normalizeSpace).orContext(),
		"translate":        onStrings(stringKind, 3, translate),

		"boolean": onValue(booleanKind, func(_ *Evaluator, v value) value { return ofBool(v.bool()) }),
		"not":     onValue(booleanKind, func(_ *Evaluator, v value) value { return ofBool(!v.bool()) }),
		"true":    onFocus(booleanKind, 0, func(focus) value { return ofBool(true) }),
		"false":   onFocus(booleanKind, 0, func(focus) value { return ofBool(false) }),
		"lang":    onValue(booleanKind, func(*Evaluator, value) value { return ofBool(false) }), // nor xml:lang

		"number":  onNumber(func(n float64) float64 { return n }).orContext(),
		"sum":     onValue(numberKind, sum).ofNodes(),
		"floor":   onNumber(math.Floor),
		"ceiling": onNumber(math.Ceil),
		"round":   onNumber(round),

		"current":              onFocus(nodeSetKind, usesCurrent, func(f focus) value { return ofNodes([]*Cursor{f.current}) }),
		"re-match":             {result: booleanKind, minArgs: 2, maxArgs: 2, call: reMatch},
		"deref":                onValue(nodeSetKind, deref).ofNodes(),
		"derived-from":         derivedFrom(false),
		"derived-from-or-self": derivedFrom(true),
		"enum-value":           onValue(numberKind, enumValue).ofNodes(),
		"bit-is-set":           {result: booleanKind, minArgs: 2, maxArgs: 2, takesNodes: true, call: bitIsSet},
	}
}

func substringAfter(s []string) value {
	_, after, _ := strings.Cut(s[0], s[1])
	return ofString(after)
}

func substring(e *Evaluator, _ focus, args []value) value {
	first, end := round(e.number(args[1])), math.Inf(1)
	if len(args) == 3 {
		end = first + round(e.number(args[2]))
	}
	position, text := 0.0, e.string(args[0])
	if !e.spend(len(text) / 4) {
		return ofString("")
	}
	return ofString(strings.Map(func(r rune) rune {
		if position++; position >= first && position < end {
			return r
		}
		return -1
	}, text))
}

func stringLength(s []string) value { return ofNumber(float64(utf8.RuneCountInString(s[0]))) }

func normalizeSpace(s []string) value {
	return ofString(strings.Join(strings.FieldsFunc(s[0], func(r rune) bool { return strings.ContainsRune(" \t\r\n", r) }), " "))
}

func translate(s []string) value {
	to := []rune(s[2])
	replacements := map[rune]rune{}
	for i, r := range slices.Backward([]rune(s[1])) {
		if replacements[r] = -1; i < len(to) {
			replacements[r] = to[i]
		}
	}
	return ofString(strings.Map(func(r rune) rune {
		if replacement, listed := replacements[r]; listed {
			return replacement
		}
		return r
	}, s[0]))
}

func sum(e *Evaluator, v value) value {
	total := 0.0
	for _, c := range v.nodes {
		total += e.number(ofString(e.stringValue(c)))
	}
	e.spend(len(v.nodes))
	return ofNumber(total)
}

// round takes halves toward positive infinity.
func round(n float64) float64 { return math.Copysign(math.Floor(n+0.5), n) }

func reMatch(e *Evaluator, _ focus, args []value) value {
	// A client's pattern may be large, and its matcher keeps states.
	const maxPatterns = 16
	subject, text := e.string(args[0]), e.string(args[1])
	pattern := e.patterns[text]
	if pattern == nil {
		if e.forClient() && len(text) > maxPatternLength {
			return e.refusePattern()
		}
		// An escape such as \w stands for hundreds of ranges.
		if !e.spend(2000*(1+strings.Count(text, `\`)) + 100*len(text)) {
			return ofBool(false)
		}
		if len(e.patterns) == maxPatterns {
			clear(e.patterns)
		}
		pattern = &schema.Pattern{Text: text}
		remember(&e.patterns, text, pattern)
		if e.forClient() && pattern.Size() > maxPatternSize {
			return e.refusePattern()
		}
	}
	// At worst, each character makes a new state, of all the instructions.
	return ofBool(e.spend(1+len(subject)*pattern.Size()/16) && pattern.Match(subject))
}

// typed returns the first node if its value has the given type.
func typed(v value, base schema.Base) *Cursor {
	if len(v.nodes) > 0 && v.nodes[0].Node.Schema.HasValue() && v.nodes[0].Node.Member().Base == base {
		return v.nodes[0]
	}
	return nil
}

func deref(e *Evaluator, v value) value {
	if len(v.nodes) == 0 || !v.nodes[0].Node.Schema.HasValue() {
		return value{}
	}
	return ofNodes(e.Referents(v.nodes[0], v.nodes[0].Node.Member()))
}

func derivedFrom(orSelf bool) *function {
	call := func(e *Evaluator, f focus, args []value) value {
		base := findIdentity(e.string(args[1]), f.expr.prefixes, e.schema)
		for i := 0; base != nil && i < len(args[0].nodes) && e.spend(1); i++ {
			if c := typed(ofNodes(args[0].nodes[i:]), schema.Identityref); c != nil {
				id := schema.ResolveIdentity(c.Node.Value(), c.Node.Schema)
				if id != nil && (orSelf && id == base || id.DerivedFrom(base)) {
					return ofBool(true)
				}
			}
		}
		return ofBool(false)
	}
	return &function{result: booleanKind, minArgs: 2, maxArgs: 2, takesNodes: true, call: call}
}

func enumValue(_ *Evaluator, v value) value {
	if c := typed(v, schema.Enumeration); c != nil {
		for _, enum := range c.Node.Member().Names {
			if enum.Name == c.Node.Value() {
				return ofNumber(float64(enum.Value))
			}
		}
	}
	return ofNumber(math.NaN())
}

func bitIsSet(e *Evaluator, _ focus, args []value) value {
	c := typed(args[0], schema.Bits)
	return ofBool(c != nil && slices.Contains(strings.Fields(c.Node.Value()), e.string(args[1])))
}
