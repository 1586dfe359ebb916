// Package policy evaluates routing policy as RFC 9067 defines it.
//
// Policies are immutable, and their references are resolved: a statement points at
// its sets and at the policy that it calls.
package policy

import (
	"math"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/prefixmap"
)

// Protocol is the source of a route.
type Protocol uint8

// The sources of routes. OSPF stands for either version, in a condition.
const (
	Connected Protocol = iota + 1
	Static
	OSPFv2
	OSPFv3
	OSPF
)

// RouteTypes is a set of OSPF route types.
type RouteTypes uint8

// The route types.
const (
	Internal RouteTypes = 1 << iota
	External1
	External2
	NSSA1
	NSSA2
)

// Route is what a policy sees and changes.
type Route struct {
	Prefix     netip.Prefix
	Protocol   Protocol
	Type       RouteTypes // zero for a route that is not OSPF's
	Interfaces []string   // of the next hops
	Metric     uint32
	Type2      bool // an external metric of type 2
	Tags       []uint32
}

// Chain is a sequence of policies at an attachment point.
type Chain struct {
	Policies []*Definition
	// DefaultAccept decides on a route that no statement accepts or rejects.
	DefaultAccept bool
}

// Definition is one named policy.
type Definition struct {
	Name       string
	Statements []Statement
	// Size counts its statements, and those of a policy that it calls once for each call.
	Size int
}

// Statement takes its actions when all its conditions hold.
type Statement struct {
	Conditions
	Actions
}

// Conditions are the tests of a statement. One left at its zero value always holds.
type Conditions struct {
	Protocol  Protocol
	Types     RouteTypes
	Interface string
	Prefixes  *PrefixMatch
	Tags      *TagMatch
	// Call holds when the policy accepts the route. Calls must not form a cycle.
	Call *Definition
}

// LengthRange bounds the lengths that an entry of a prefix set matches.
type LengthRange struct{ Lower, Upper int }

// PrefixSet matches the prefixes within an entry whose length is in one of its ranges.
type PrefixSet = prefixmap.Map[[]LengthRange]

// PrefixMatch tests the route's prefix.
type PrefixMatch struct {
	Set    PrefixSet
	Invert bool
}

// Quantifier says how many members of a set must match.
type Quantifier uint8

// The options of match-set-options.
const (
	Any Quantifier = iota
	All
	None
)

// TagMatch tests which members of a set are among the route's tags, in any position.
type TagMatch struct {
	Set        []uint32 // ascending, and distinct
	Quantifier Quantifier
}

// Result is the disposition of a route.
type Result uint8

// The dispositions. Continue goes on to the next statement.
const (
	Continue Result = iota
	Accept
	Reject
)

// MetricOperation is a way to change a metric.
type MetricOperation uint8

// The changes of a metric. Sums and differences saturate.
const (
	KeepMetric MetricOperation = iota
	SetMetric
	AddMetric
	SubtractMetric
)

// Actions are the effects of a statement.
type Actions struct {
	Result          Result
	MetricOperation MetricOperation
	Metric          uint32
	MetricType      uint8 // 1 or 2; 0 keeps it
	EditTags        TagEdit
}

// Apply returns the route as the chain leaves it, and whether the chain accepts it
// (RFC 9067 section 5). Conditions see the changes of earlier statements. A nil
// chain accepts every route unchanged.
func (c *Chain) Apply(route Route) (Route, bool) {
	if c == nil {
		return route, true
	}
	for _, definition := range c.Policies {
		if result := definition.evaluate(&route); result != Continue {
			return route, result == Accept
		}
	}
	return route, c.DefaultAccept
}

func (d *Definition) evaluate(route *Route) Result {
	for i := range d.Statements {
		if statement := &d.Statements[i]; statement.hold(route) {
			statement.take(route)
			if statement.Result != Continue {
				return statement.Result
			}
		}
	}
	return Continue
}

// hold makes the call last, since the called policy may change the route (RFC 9067 section 4.4).
func (c *Conditions) hold(route *Route) bool {
	return (c.Protocol == 0 || c.Protocol == route.Protocol || c.Protocol == OSPF && route.Type != 0) &&
		(c.Types == 0 || c.Types&route.Type != 0) &&
		(c.Interface == "" || slices.Contains(route.Interfaces, c.Interface)) &&
		(c.Prefixes == nil || c.Prefixes.matches(route.Prefix)) &&
		(c.Tags == nil || c.Tags.Matches(route.Tags)) &&
		(c.Call == nil || c.Call.evaluate(route) == Accept)
}

func (m *PrefixMatch) matches(prefix netip.Prefix) bool {
	for _, ranges := range m.Set.Covering(prefix) {
		for _, lengths := range ranges {
			if lengths.Lower <= prefix.Bits() && prefix.Bits() <= lengths.Upper {
				return !m.Invert
			}
		}
	}
	return m.Invert
}

// Matches reports whether a route with these tags meets the condition.
func (m *TagMatch) Matches(tags []uint32) bool {
	if m.Quantifier == All {
		return !slices.ContainsFunc(m.Set, func(member uint32) bool { return !slices.Contains(tags, member) })
	}
	carried := slices.ContainsFunc(tags, func(tag uint32) bool {
		_, isMember := slices.BinarySearch(m.Set, tag)
		return isMember
	})
	return carried == (m.Quantifier == Any)
}

func (a *Actions) take(route *Route) {
	switch a.MetricOperation {
	case SetMetric:
		route.Metric = a.Metric
	case AddMetric:
		route.Metric += min(a.Metric, math.MaxUint32-route.Metric)
	case SubtractMetric:
		route.Metric -= min(a.Metric, route.Metric)
	}
	if a.MetricType != 0 {
		route.Type2 = a.MetricType == 2
	}
	route.Tags = a.EditTags.apply(route.Tags)
}
