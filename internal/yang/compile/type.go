package compile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/yospf/yospf/internal/yang/schema"
)

func builtIn(name string) (schema.Base, bool) {
	for base := schema.Int8; base <= schema.InstanceIdentifier; base++ {
		if base.String() == name {
			return base, true
		}
	}
	return 0, false
}

// resolveType folds a typedef chain into a new Type. After a fault it returns
// a string type, so that other faults can still be found.
func (c *compiler) resolveType(s *Statement) *schema.Type {
	if base, ok := builtIn(s.Argument); ok {
		t := c.builtInType(base, s)
		c.restrict(t, s)
		return t
	}
	typedef := c.definition(s, "typedef", s.Argument)
	if typedef == nil || !c.enter(typedef) {
		return &schema.Type{Base: schema.String}
	}
	defer c.leave(typedef)
	t := c.resolveType(typedef.first("type"))
	t.Typedefs = slices.Insert(t.Typedefs, 0, c.fileOf(typedef).module.Name+":"+typedef.Argument)
	c.restrict(t, s)
	return t
}

// definingStatement is what a built-in type cannot do without.
var definingStatement = map[schema.Base]string{
	schema.Decimal64: "fraction-digits", schema.Enumeration: "enum", schema.Bits: "bit",
	schema.Leafref: "path", schema.Identityref: "base", schema.Union: "type",
}

func (c *compiler) builtInType(base schema.Base, s *Statement) *schema.Type {
	t := &schema.Type{Base: base, RequireInstance: base == schema.Leafref || base == schema.InstanceIdentifier}
	if keyword := definingStatement[base]; keyword != "" && s.first(keyword) == nil {
		c.fail(s, "type %s needs a %s statement", base, keyword)
		return t
	}
	switch base {
	case schema.Decimal64:
		t.FractionDigits = uint8(c.integer(s.first("fraction-digits"), 1, 18))
	case schema.Enumeration:
		t.Names = c.assignNames(s, "enum", "value", math.MinInt32, math.MaxInt32)
	case schema.Bits:
		t.Names = c.assignNames(s, "bit", "position", 0, math.MaxUint32)
		slices.SortFunc(t.Names, func(a, b schema.Name) int { return cmp.Compare(a.Value, b.Value) })
	case schema.Leafref:
		t.Path = c.expression(s.first("path"))
	case schema.Identityref:
		t.Bases = c.bases(s)
	case schema.Union:
		for member := range s.all("type") {
			t.Union = append(t.Union, c.resolveType(member))
		}
	}
	return t
}

func (c *compiler) integer(s *Statement, lowest, highest int64) int64 {
	n, err := strconv.ParseInt(s.Argument, 10, 64)
	if err != nil || n < lowest || n > highest {
		c.fail(s, "%s must be a number from %d to %d", s.Keyword, lowest, highest)
		return lowest
	}
	return n
}

// assignNames numbers enums or bits (RFC 7950 9.6.4.2, 9.7.4.2).
func (c *compiler) assignNames(s *Statement, keyword, numberKeyword string, lowest, highest int64) []schema.Name {
	var names []schema.Name
	var next int64
	for item := range s.all(keyword) {
		name := schema.Name{Name: item.Argument, Value: next}
		if number := item.first(numberKeyword); number != nil {
			name.Value = c.integer(number, lowest, highest)
		}
		if slices.ContainsFunc(names, func(n schema.Name) bool { return n.Name == name.Name || n.Value == name.Value }) {
			c.fail(item, "%s %s repeats an earlier name or %s", keyword, name.Name, numberKeyword)
		}
		if len(names) == 0 || name.Value >= next {
			next = name.Value + 1
		}
		names = append(names, name)
	}
	return names
}

func (c *compiler) restrict(t *schema.Type, s *Statement) {
	for _, r := range s.Children {
		applies := true
		switch r.Keyword {
		case "range":
			if applies = t.Base <= schema.Decimal64; applies {
				c.restrictRange(t, r)
			}
		case "length":
			if applies = t.Base == schema.String || t.Base == schema.Binary; applies {
				c.restrictRange(t, r)
			}
		case "pattern":
			applies = t.Base == schema.String
			t.Patterns = append(t.Patterns, c.pattern(r))
		case "require-instance":
			applies = t.Base == schema.Leafref || t.Base == schema.InstanceIdentifier
			t.RequireInstance = r.Argument == "true"
		case "enum", "bit":
			applies = r.Keyword == definingStatement[t.Base]
		case "base", "path", "type", "fraction-digits":
			applies = r.Keyword == definingStatement[t.Base] && len(t.Typedefs) == 0
		}
		if !applies {
			c.fail(r, "%s does not apply to type %s", r.Keyword, s.Argument)
		}
	}
	if keyword := definingStatement[t.Base]; (t.Base == schema.Enumeration || t.Base == schema.Bits) && s.first(keyword) != nil {
		c.restrictNames(t, s, keyword)
	}
}

// restrictNames keeps the enums or bits that s lists and features allow.
func (c *compiler) restrictNames(t *schema.Type, s *Statement, keyword string) {
	kept := map[string]bool{}
	for item := range s.all(keyword) {
		kept[item.Argument] = c.supported(item.Children)
		if kept[item.Argument] && !slices.ContainsFunc(t.Names, func(n schema.Name) bool { return n.Name == item.Argument }) {
			c.fail(item, "type %s has no %s %s", s.Argument, keyword, item.Argument)
		}
	}
	t.Names = slices.DeleteFunc(t.Names, func(n schema.Name) bool { return !kept[n.Name] })
}

func (c *compiler) pattern(s *Statement) *schema.Pattern {
	p := c.patterns[s]
	if p == nil {
		p = &schema.Pattern{Text: s.Argument, Inverted: s.first("modifier") != nil, Violation: violationOf(s)}
		if err := p.Check(); err != nil {
			c.fail(s, "pattern: %v", err)
		}
		c.patterns[s] = p
	}
	return p
}

// restrictRange follows RFC 7950 9.2.4 and 9.4.4.
func (c *compiler) restrictRange(t *schema.Type, s *Statement) {
	inherited := []schema.Interval{t.Base.Bounds()}
	if t.Range != nil {
		inherited = t.Range.Intervals
	}
	atMost := func(a, b uint64) bool {
		if t.Base.Signed() {
			return int64(a) <= int64(b)
		}
		return a <= b
	}
	valid := true
	bound := func(text string) uint64 {
		switch text = strings.TrimSpace(text); text {
		case "min":
			return inherited[0].Min
		case "max":
			return inherited[len(inherited)-1].Max
		}
		n, err := t.ScanNumber(text)
		valid = valid && err == nil
		return n
	}
	var intervals []schema.Interval
	for part := range strings.SplitSeq(s.Argument, "|") {
		low, high, isInterval := strings.Cut(part, "..")
		if !isInterval {
			high = low
		}
		i := schema.Interval{Min: bound(low), Max: bound(high)}
		ascends := atMost(i.Min, i.Max) && (intervals == nil || !atMost(i.Min, intervals[len(intervals)-1].Max))
		narrows := slices.ContainsFunc(inherited, func(outer schema.Interval) bool { return atMost(outer.Min, i.Min) && atMost(i.Max, outer.Max) })
		valid = valid && ascends && narrows
		intervals = append(intervals, i)
	}
	if !valid {
		c.fail(s, "%s %q must be ascending numbers within the limits of its type", s.Keyword, s.Argument)
	}
	t.Range = &schema.Range{Intervals: intervals, Violation: violationOf(s)}
}
