package settings

import (
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/backend/internal/prefixmap"
	"github.com/yospf/yospf/internal/model"
	"github.com/yospf/yospf/internal/yang/data"
)

// maxPolicyStatements limits a policy together with the policies that it calls, each
// counted as often as it is called, since all may be evaluated for every route.
const maxPolicyStatements = 10_000

type statementStruct = model.IETFRoutingPolicy_RoutingPolicy_PolicyDefinitions_PolicyDefinition_Statements_Statement

// policies is /routing-policy with its references resolved.
type policies struct {
	// prefixSets joins the IPv4 and IPv6 sets of each name.
	prefixSets  map[string]policy.PrefixSet
	definitions map[string]*policy.Definition
}

// policyReader resolves the definitions, following calls depth first.
type policyReader struct {
	*update
	list    *place
	tagSets map[string][]uint32
	// calling lists the definitions under way, and depths has their places in it.
	calling []string
	depths  map[string]int
}

func (u *update) readPolicies() {
	root := u.root.child("routing-policy")
	if u.policiesChanged = root.changed(); !u.policiesChanged {
		return
	}
	if sets := root.child("defined-sets/prefix-sets/prefix-set"); sets.changed() {
		u.next.policies.prefixSets = u.prefixSets(sets)
	}
	r := &policyReader{update: u, list: root.child("policy-definitions/policy-definition"), tagSets: map[string][]uint32{}, depths: map[string]int{}}
	for set := range root.child("defined-sets/tag-sets/tag-set").entries() {
		values := set.child("tag-value")
		for _, text := range values.node.Values() {
			r.tagSets[set.key] = append(r.tagSets[set.key], u.tag(values, text))
		}
		slices.Sort(r.tagSets[set.key])
		r.tagSets[set.key] = slices.Compact(r.tagSets[set.key])
	}
	u.next.policies.definitions = map[string]*policy.Definition{}
	for p := range r.list.entries() {
		r.definition(p.key)
	}
}

func (u *update) prefixSets(list *place) map[string]policy.PrefixSet {
	members := map[string]map[netip.Prefix][]policy.LengthRange{}
	for set := range list.entries() {
		keys := data.SplitKey(set.key)
		name, mode := keys[0], keys[1]
		members[name] = cloned(members[name])
		for p := range set.child("prefixes/prefix-list").entries() {
			in := read[model.IETFRoutingPolicy_RoutingPolicy_DefinedSets_PrefixSets_PrefixSet_Prefixes_PrefixList](u, p)
			prefix := parsePrefix(value(in.IpPrefix))
			lengths := policy.LengthRange{Lower: int(value(in.MaskLengthLower)), Upper: int(value(in.MaskLengthUpper))}
			switch {
			case prefix.Addr().Is4() != (mode == "ipv4"):
				u.refuse(p, "ip-prefix %s does not belong in a prefix-set of mode %s", prefix, mode)
			case lengths.Lower < prefix.Bits():
				u.refuse(p, "mask-length-lower is %d, but must be at least the length of %s", lengths.Lower, prefix)
			case lengths.Upper > prefix.Addr().BitLen():
				u.refuse(p, "mask-length-upper is %d, but an IPv4 prefix has at most 32 bits", lengths.Upper)
			}
			members[name][prefix] = append(members[name][prefix], lengths)
		}
	}
	sets := map[string]policy.PrefixSet{}
	for name, prefixes := range members {
		sets[name] = prefixmap.Collect(maps.All(prefixes))
	}
	return sets
}

// tag reads RFC 9067's tag-type: a number, or octets such as 00:00:00:64.
func (u *update) tag(at *place, text string) uint32 {
	number, err := strconv.ParseUint(text, 10, 32)
	if err != nil {
		number, err = strconv.ParseUint(strings.ReplaceAll(text, ":", ""), 16, 32)
	}
	if err != nil {
		u.refuse(at, "%s %s is not a 32-bit number, as an OSPF tag must be", at.schema.Name, data.Quote(text))
	}
	return uint32(number)
}

func (r *policyReader) definition(name string) *policy.Definition {
	if done := r.next.policies.definitions[name]; done != nil {
		return done
	}
	p, definition, size := r.list.entry(name), &policy.Definition{Name: name}, 0
	r.depths[name], r.calling = len(r.calling), append(r.calling, name)
	for statement := range p.child("statements/statement").entries() {
		// The generated enumeration is that of match-prefix-set, which lacks "all".
		in := read[statementStruct](r.update, statement, "conditions/match-tag-set/match-set-options", "actions/set-tag")
		conditions := r.conditions(statement.child("conditions"), in)
		definition.Statements = append(definition.Statements, policy.Statement{Conditions: conditions, Actions: r.actions(statement.child("actions"), in)})
		if size++; conditions.Call != nil {
			size += conditions.Call.Size
		}
	}
	if size > maxPolicyStatements {
		r.refuse(p, "policy %s and the policies that it calls come to more than %d statements", data.Quote(name), maxPolicyStatements)
		size = 0 // its callers need no error of their own
	}
	r.calling = r.calling[:len(r.calling)-1]
	delete(r.depths, name)
	r.next.policies.definitions[name], definition.Size = definition, size
	return definition
}

var sourceProtocols = map[model.E_IETFRouting_ControlPlaneProtocol]policy.Protocol{
	model.IETFRouting_ControlPlaneProtocol_direct:           policy.Connected,
	model.IETFRouting_ControlPlaneProtocol_static:           policy.Static,
	model.IETFRouting_ControlPlaneProtocol_ospfv2:           policy.OSPFv2,
	model.IETFRouting_ControlPlaneProtocol_ospfv3:           policy.OSPFv3,
	model.IETFRouting_ControlPlaneProtocol_ospf:             policy.OSPF,
	model.IETFRouting_ControlPlaneProtocol_routing_protocol: policy.OSPF,
}

var routeTypes = map[model.E_IETFRoutingPolicy_ProtoRouteType]policy.RouteTypes{
	model.IETFRoutingPolicy_ProtoRouteType_ospf_internal_type:    policy.Internal,
	model.IETFRoutingPolicy_ProtoRouteType_ospf_external_type:    policy.External1 | policy.External2,
	model.IETFRoutingPolicy_ProtoRouteType_ospf_external_t1_type: policy.External1,
	model.IETFRoutingPolicy_ProtoRouteType_ospf_external_t2_type: policy.External2,
	model.IETFRoutingPolicy_ProtoRouteType_ospf_nssa_type:        policy.NSSA1 | policy.NSSA2,
	model.IETFRoutingPolicy_ProtoRouteType_ospf_nssa_t1_type:     policy.NSSA1,
	model.IETFRoutingPolicy_ProtoRouteType_ospf_nssa_t2_type:     policy.NSSA2,
}

var quantifiers = map[string]policy.Quantifier{"all": policy.All, "invert": policy.None}

func (r *policyReader) conditions(p *place, statement *statementStruct) policy.Conditions {
	in := orZero(statement.Conditions)
	c := policy.Conditions{Protocol: sourceProtocols[in.SourceProtocol], Interface: value(orZero(in.MatchInterface).Interface)}
	if in.SourceProtocol != 0 && c.Protocol == 0 {
		r.refuse(p.child("source-protocol"), "source-protocol %s makes no routes in yospf: choose direct, static, ospf, ospfv2 or ospfv3", in.SourceProtocol)
	}
	for _, routeType := range orZero(in.MatchRouteType).RouteType {
		if c.Types |= routeTypes[routeType]; routeTypes[routeType] == 0 {
			r.refuse(p.child("match-route-type"), "route-type %s is not one of OSPF's", routeType)
		}
	}
	if match := orZero(in.MatchPrefixSet); match.PrefixSet != nil {
		c.Prefixes = &policy.PrefixMatch{Set: r.next.policies.prefixSets[*match.PrefixSet], Invert: match.MatchSetOptions == model.IETFRoutingPolicy_MatchSetOptionsType_invert}
	} else {
		r.refuseOptionsAlone(p.child("match-prefix-set"), "prefix-set")
	}
	if name := orZero(in.MatchTagSet).TagSet; name != nil {
		c.Tags = &policy.TagMatch{Set: r.tagSets[*name], Quantifier: quantifiers[p.child("match-tag-set/match-set-options").node.Value()]}
	} else {
		r.refuseOptionsAlone(p.child("match-tag-set"), "tag-set")
	}
	if in.CallPolicy != nil {
		if at, loops := r.depths[*in.CallPolicy]; loops {
			shown := r.calling[at:min(at+16, len(r.calling))] // more than Quote keeps
			r.refuse(p.child("call-policy"), "call-policy makes a loop: %s", data.Quote(strings.Join(shown, " calls ")+" calls "+*in.CallPolicy))
		} else {
			c.Call = r.definition(*in.CallPolicy)
		}
	}
	return c
}

// refuseOptionsAlone keeps a match without a set from matching every route.
func (r *policyReader) refuseOptionsAlone(match *place, set string) {
	if options := match.child("match-set-options"); options.node != nil && !options.node.IsDefault() {
		r.refuse(options, "match-set-options has no set to match: add %s", set)
	}
}

var metricOperations = map[model.E_IETFRoutingPolicy_MetricModificationType]policy.MetricOperation{
	0: policy.SetMetric,
	model.IETFRoutingPolicy_MetricModificationType_set_metric:      policy.SetMetric,
	model.IETFRoutingPolicy_MetricModificationType_add_metric:      policy.AddMetric,
	model.IETFRoutingPolicy_MetricModificationType_subtract_metric: policy.SubtractMetric,
}

func (r *policyReader) actions(p *place, statement *statementStruct) policy.Actions {
	in := orZero(statement.Actions)
	var a policy.Actions
	switch in.PolicyResult {
	case model.IETFRoutingPolicy_PolicyResultType_accept_route:
		a.Result = policy.Accept
	case model.IETFRoutingPolicy_PolicyResultType_reject_route:
		a.Result = policy.Reject
	}
	if set := orZero(in.SetMetric); set.Metric != nil {
		a.MetricOperation, a.Metric = metricOperations[set.MetricModification], *set.Metric
	} else if set.MetricModification != 0 {
		r.refuse(p.child("set-metric"), "metric-modification %s has no operand: add metric", set.MetricModification)
	}
	switch metricType := orZero(in.SetMetricType).MetricType; metricType {
	case 0:
	case model.IETFRoutingPolicy_MetricType_ospf_type_1_metric:
		a.MetricType = 1
	case model.IETFRoutingPolicy_MetricType_ospf_type_2_metric:
		a.MetricType = 2
	default:
		r.refuse(p.child("set-metric-type/metric-type"), "metric-type %s is not one of OSPF's: choose ospf-type-1-metric or ospf-type-2-metric", metricType)
	}
	tags := orZero(in.AdminTags)
	a.EditTags = policy.TagEdit{Clear: value(tags.StripAll), Strip: tags.Strip, Add: tags.Add}
	if set := p.child("set-tag"); set.node != nil {
		a.EditTags.Clear, a.EditTags.Add = true, policy.AppendTags([]uint32{r.tag(set, set.node.Value())}, tags.Add)
	}
	return a
}

// chain returns the policies of an attachment point.
func (u *update) chain(at *place, names []string, fallback model.E_IETFRoutingPolicy_DefaultPolicyType) *policy.Chain {
	chain := &policy.Chain{DefaultAccept: fallback == model.IETFRoutingPolicy_DefaultPolicyType_accept_route}
	size := 0
	for _, name := range names {
		definition := u.next.policies.definitions[name]
		if chain.Policies = append(chain.Policies, definition); definition != nil {
			size += definition.Size
		}
	}
	if size > maxPolicyStatements {
		u.refuse(at, "the policies of one list, with those that they call, come to more than %d statements", maxPolicyStatements)
	}
	return chain
}
