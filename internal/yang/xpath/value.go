package xpath

import (
	"math"
	"strconv"
	"strings"

	"github.com/yospf/yospf/internal/yang/schema"
)

type kind uint8

const (
	nodeSetKind kind = iota
	booleanKind
	numberKind
	stringKind
)

// value is a result. A boolean is held as the number 0 or 1. The nodes may be
// shared, and must not be changed.
type value struct {
	kind   kind
	nodes  []*Cursor
	number float64
	text   string
}

func ofNodes(nodes []*Cursor) value { return value{nodes: nodes} }
func ofNumber(n float64) value      { return value{kind: numberKind, number: n} }
func ofString(text string) value    { return value{kind: stringKind, text: text} }

func ofBool(b bool) value {
	if b {
		return value{kind: booleanKind, number: 1}
	}
	return value{kind: booleanKind}
}

func (v value) bool() bool {
	return len(v.nodes) > 0 || v.text != "" || v.number != 0 && !math.IsNaN(v.number)
}

func (e *Evaluator) string(v value) string {
	switch {
	case len(v.nodes) > 0:
		return e.stringValue(v.nodes[0])
	case v.kind == booleanKind:
		return strconv.FormatBool(v.bool())
	case v.kind != numberKind:
		return v.text
	case math.IsInf(v.number, 1):
		return "Infinity"
	case math.IsInf(v.number, -1):
		return "-Infinity"
	case v.number == 0:
		return "0"
	}
	return strconv.FormatFloat(v.number, 'f', -1, 64)
}

func (e *Evaluator) number(v value) float64 {
	if v.kind == numberKind || v.kind == booleanKind {
		return v.number
	}
	text := schema.TrimSpace(e.string(v))
	digits := strings.TrimPrefix(text, "-")
	if digits == "" || digits == "." || numberLength(digits) != len(digits) {
		return math.NaN()
	}
	n, _ := strconv.ParseFloat(text, 64) // too many digits make infinity
	return n
}

// compare applies a comparison operator as XPath 1.0 section 3.4 says.
func (e *Evaluator) compare(op string, left, right value, prefixes schema.Prefixes) bool {
	switch {
	case left.kind == nodeSetKind && right.kind != booleanKind:
		for _, c := range left.nodes {
			if !e.spend(1 + len(right.text)/bytesPerStep) {
				break
			} else if e.compare(op, ofString(e.stringValue(c)), comparand(c, right, prefixes), nil) {
				return true
			}
		}
		return false
	case right.kind == nodeSetKind && left.kind != booleanKind:
		for _, c := range right.nodes {
			if !e.spend(1 + len(left.text)/bytesPerStep) {
				break
			} else if e.compare(op, comparand(c, left, prefixes), ofString(e.stringValue(c)), nil) {
				return true
			}
		}
		return false
	case left.kind == nodeSetKind || right.kind == nodeSetKind:
		left, right = ofBool(left.bool()), ofBool(right.bool())
	}
	switch op {
	case "<":
		return e.number(left) < e.number(right)
	case "<=":
		return e.number(left) <= e.number(right)
	case ">":
		return e.number(left) > e.number(right)
	case ">=":
		return e.number(left) >= e.number(right)
	}
	equal := left.text == right.text
	if left.kind == booleanKind || right.kind == booleanKind {
		equal = left.bool() == right.bool()
	} else if left.kind == numberKind || right.kind == numberKind {
		equal = e.number(left) == e.number(right)
	}
	return equal == (op == "=")
}

// comparand prepares v for comparison with a node. Modules write type =
// 'ospf:ospfv3' with their own prefixes, and mean the identity.
func comparand(c *Cursor, v value, prefixes schema.Prefixes) value {
	if s := c.Node.Schema; v.kind == stringKind && prefixes != nil && s.HasValue() && c.Node.Member().Base == schema.Identityref {
		if id := findIdentity(v.text, prefixes, s.Module.Schema); id != nil {
			return ofString(id.Qualified)
		}
	}
	return v
}

// findIdentity resolves a name. One that lacks its prefix is still found if only
// one module defines it: RFC 9587 writes 'stub-nssa-area' for ietf-ospf's identity.
func findIdentity(text string, prefixes schema.Prefixes, s *schema.Schema) *schema.Identity {
	if id := schema.ResolveIdentity(text, prefixes); id != nil {
		return id
	}
	if strings.Contains(text, ":") {
		return schema.ResolveIdentity(text, s.ModuleNames())
	}
	var found *schema.Identity
	for _, module := range s.Modules {
		if id := module.Identity(text); id != nil {
			if found != nil {
				return nil
			}
			found = id
		}
	}
	return found
}
