package policy

import (
	"math"
	"net/netip"
	"slices"
	"testing"
)

func chain(statements ...Statement) *Chain {
	return &Chain{Policies: []*Definition{{Statements: statements}}}
}

func TestConditions(t *testing.T) {
	// The ranges of the examples in ietf-routing-policy's "prefix" grouping.
	set := PrefixSet{}.Set(netip.MustParsePrefix("192.0.2.0/24"), []LengthRange{{24, 26}}).
		Set(netip.MustParsePrefix("2001:db8::/32"), []LengthRange{{48, 48}, {60, 64}})
	for _, c := range []struct {
		name   string
		when   Conditions
		prefix string
		want   bool
	}{
		{"nothing", Conditions{}, "10.0.0.0/8", true},
		{"lower bound", Conditions{Prefixes: &PrefixMatch{Set: set}}, "192.0.2.0/24", true},
		{"upper bound", Conditions{Prefixes: &PrefixMatch{Set: set}}, "192.0.2.64/26", true},
		{"too long", Conditions{Prefixes: &PrefixMatch{Set: set}}, "192.0.2.64/27", false},
		{"too short", Conditions{Prefixes: &PrefixMatch{Set: set}}, "192.0.2.0/23", false},
		{"second range", Conditions{Prefixes: &PrefixMatch{Set: set}}, "2001:db8:1:2::/64", true},
		{"between ranges", Conditions{Prefixes: &PrefixMatch{Set: set}}, "2001:db8:1::/56", false},
		{"inverted, inside", Conditions{Prefixes: &PrefixMatch{Set: set, Invert: true}}, "192.0.2.0/24", false},
		{"inverted, outside", Conditions{Prefixes: &PrefixMatch{Set: set, Invert: true}}, "10.0.0.0/24", true},
		{"any tag", Conditions{Tags: &TagMatch{[]uint32{2, 9}, Any}}, "10.0.0.0/8", true},
		{"any tag, absent", Conditions{Tags: &TagMatch{[]uint32{9}, Any}}, "10.0.0.0/8", false},
		{"all tags", Conditions{Tags: &TagMatch{[]uint32{1, 2}, All}}, "10.0.0.0/8", true},
		{"all tags, one absent", Conditions{Tags: &TagMatch{[]uint32{2, 9}, All}}, "10.0.0.0/8", false},
		{"no tag", Conditions{Tags: &TagMatch{[]uint32{9}, None}}, "10.0.0.0/8", true},
		{"no tag, one present", Conditions{Tags: &TagMatch{[]uint32{1, 9}, None}}, "10.0.0.0/8", false},
		{"protocol", Conditions{Protocol: OSPFv2}, "10.0.0.0/8", true},
		{"either version", Conditions{Protocol: OSPF}, "10.0.0.0/8", true},
		{"other protocol", Conditions{Protocol: Static}, "10.0.0.0/8", false},
		{"type", Conditions{Types: NSSA1 | NSSA2}, "10.0.0.0/8", true},
		{"other type", Conditions{Types: Internal}, "10.0.0.0/8", false},
		{"interface", Conditions{Interface: "eth1"}, "10.0.0.0/8", true},
		{"one of two fails", Conditions{Protocol: OSPFv2, Interface: "eth2"}, "10.0.0.0/8", false},
	} {
		route := Route{Prefix: netip.MustParsePrefix(c.prefix), Protocol: OSPFv2, Type: NSSA2, Interfaces: []string{"eth0", "eth1"}, Tags: []uint32{1, 2, 3}}
		if _, got := chain(Statement{c.when, Actions{Result: Accept}}).Apply(route); got != c.want {
			t.Errorf("%s: accepted is %v, want %v", c.name, got, c.want)
		}
	}
}

func TestTagEditsLeaveTheInputAlone(t *testing.T) {
	for _, c := range []struct {
		edit TagEdit
		want []uint32
	}{
		{TagEdit{}, []uint32{3, 1, 2}},
		{TagEdit{Add: []uint32{9, 1, 8}}, []uint32{3, 1, 2, 9, 8}},
		{TagEdit{Strip: []uint32{3, 7}}, []uint32{1, 2}},
		{TagEdit{Strip: []uint32{3}, Add: []uint32{3}}, []uint32{1, 2, 3}},
		{TagEdit{Clear: true, Add: []uint32{5}}, []uint32{5}},
	} {
		backing := []uint32{3, 1, 2, 77}
		got, _ := chain(Statement{Actions: Actions{EditTags: c.edit}}).Apply(Route{Tags: backing[:3]})
		if !slices.Equal(got.Tags, c.want) || !slices.Equal(backing, []uint32{3, 1, 2, 77}) {
			t.Errorf("%+v gives %v and leaves %v, want %v", c.edit, got.Tags, backing, c.want)
		}
	}
}

func TestMetricsSaturate(t *testing.T) {
	for _, c := range []struct {
		operation     MetricOperation
		operand, want uint32
	}{{KeepMetric, 5, 10}, {SetMetric, 5, 5}, {AddMetric, 5, 15}, {AddMetric, math.MaxUint32, math.MaxUint32}, {SubtractMetric, 4, 6}, {SubtractMetric, 11, 0}} {
		if got, _ := chain(Statement{Actions: Actions{MetricOperation: c.operation, Metric: c.operand}}).Apply(Route{Metric: 10}); got.Metric != c.want {
			t.Errorf("operation %d with %d gives %d, want %d", c.operation, c.operand, got.Metric, c.want)
		}
	}
}

func TestRFC9067Section5ChainStopsAtTheFirstResult(t *testing.T) {
	add := func(tag uint32, result Result) *Definition {
		return &Definition{Statements: []Statement{{Actions: Actions{Result: result, EditTags: TagEdit{Add: []uint32{tag}}}}}}
	}
	route, accepted := (&Chain{Policies: []*Definition{add(1, Continue), add(2, Accept), add(3, Reject)}}).Apply(Route{})
	if !accepted || !slices.Equal(route.Tags, []uint32{1, 2}) {
		t.Errorf("accepted %v with tags %v", accepted, route.Tags)
	}
	for _, fallback := range []bool{false, true} {
		if _, accepted := (&Chain{Policies: []*Definition{add(1, Continue)}, DefaultAccept: fallback}).Apply(Route{}); accepted != fallback {
			t.Errorf("accepted is %v with default %v", accepted, fallback)
		}
	}
}

func TestRFC9067Section4_4SubroutineIsACondition(t *testing.T) {
	for result, want := range map[Result]uint32{Accept: 1, Reject: 2, Continue: 2} {
		called := &Definition{Statements: []Statement{{Actions: Actions{Result: result, EditTags: TagEdit{Add: []uint32{7}}}}}}
		route, accepted := chain(
			Statement{Conditions{Call: called}, Actions{Result: Accept, MetricOperation: SetMetric, Metric: 1}},
			Statement{Conditions{Tags: &TagMatch{Set: []uint32{7}}}, Actions{Result: Accept, MetricOperation: SetMetric, Metric: 2}},
		).Apply(Route{})
		if !accepted || route.Metric != want {
			t.Errorf("subroutine result %d: accepted %v by statement %d, want statement %d", result, accepted, route.Metric, want)
		}
	}
}
