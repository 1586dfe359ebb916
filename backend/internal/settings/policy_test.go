package settings

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/policy"
)

// withPolicy adds /routing-policy, with these members, to a configuration.
func withPolicy(configuration, members string) string {
	return `{"ietf-routing-policy:routing-policy": {` + members + `},` + configuration[1:]
}

func policyJSON(name string, statements ...string) string {
	for i, statement := range statements {
		statements[i] = fmt.Sprintf(`{"name": "%d", %s}`, len(statements)-i, statement)
	}
	return fmt.Sprintf(`{"name": %q, "statements": {"statement": [%s]}}`, name, strings.Join(statements, ","))
}

func definitionsJSON(policies ...string) string {
	return `"policy-definitions": {"policy-definition": [` + strings.Join(policies, ",") + `]}`
}

func borderJSON(secondTag string) string {
	return withPolicy(ospfJSON(2, `
		"yospf-ospf:install-first": {"admin-tag": [9, 3]},
		"yospf-ospf:redistribution": {
			"source": [{"protocol": "static", "metric-type": "type-1", "admin-tag": [4294967295, 1], "import-policy": {"policy": ["p"]}}, {"protocol": "connected"}],
			"summary": [{"prefix": "10.0.0.0/8", "cost": 7, "admin-tag": [8, 2]}, {"prefix": "11.0.0.0/8", "advertise": false}]},
		"areas": {"area": [{"area-id": "0.0.0.1", "area-type": "ietf-ospf:nssa-area",
			"yospf-ospf:export-policy": {"policy": ["p"], "default-result": "accept-route"},
			"yospf-ospf:import-policy": {"default-result": "reject-route"},
			"yospf-ospf:nssa": {"translator-role": "always", "translator-stability-interval": 5, "default-metric-type": "type-1",
				"range": [{"prefix": "12.0.0.0/8", "admin-tag": [6]}], "translation-policy": {"policy": ["p"]}}}]}`),
		`"defined-sets": {
			"prefix-sets": {"prefix-set": [
				{"name": "lab", "mode": "ipv4", "prefixes": {"prefix-list": [{"ip-prefix": "10.0.0.0/8", "mask-length-lower": 16, "mask-length-upper": 24}]}},
				{"name": "lab", "mode": "ipv6", "prefixes": {"prefix-list": [{"ip-prefix": "2001:db8::/32", "mask-length-lower": 32, "mask-length-upper": 32}]}}]},
			"tag-sets": {"tag-set": [{"name": "both", "tag-value": [1, `+secondTag+`]}]}},`+
			definitionsJSON(policyJSON("p",
				`"conditions": {"match-tag-set": {"tag-set": "both", "match-set-options": "all"}}, "actions": {"policy-result": "reject-route"}`,
				`"conditions": {"match-prefix-set": {"prefix-set": "lab"}, "source-protocol": "ietf-routing:static"},
				 "actions": {"policy-result": "accept-route", "set-tag": 5, "yospf-ospf:admin-tags": {"add": [7, 6]},
					"set-metric": {"metric-modification": "add-metric", "metric": 3}, "set-metric-type": {"metric-type": "ospf-type-2-metric"}}`,
				`"conditions": {"match-route-type": {"route-type": ["ospf-nssa-type"]}}, "actions": {"policy-result": "accept-route", "yospf-ospf:admin-tags": {"strip": [1]}}`)))
}

func TestRedistributionAndBordersAreRead(t *testing.T) {
	_, change := advance(t, nil, decode(t, borderJSON(`"01:00"`)))
	instance, area := change.Instances[0].Config, change.Instances[0].Areas[0]
	static, connected := instance.Redistribute[policy.Static], instance.Redistribute[policy.Connected]
	if !static.Type1 || !slices.Equal(static.Tags, []uint32{4294967295, 1}) || connected.Type1 || connected.Metric != 20 || connected.Policy != nil {
		t.Errorf("sources: %+v", instance.Redistribute)
	}
	rangeOf := func(ranges config.Ranges, prefix string) string {
		r, ok := ranges.Get(netip.MustParsePrefix(prefix))
		return fmt.Sprint(r, ok)
	}
	for got, want := range map[string]string{
		fmt.Sprint(instance.InstallFirst):         "[9 3]",
		rangeOf(instance.Summaries, "10.0.0.0/8"): "{false true 7 [8 2]} true",
		rangeOf(instance.Summaries, "11.0.0.0/8"): "{true false 0 []} true",
		rangeOf(area.NSSA.Ranges, "12.0.0.0/8"):   "{false false 0 [6]} true",
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if !area.NSSA.AlwaysTranslate || !area.NSSA.DefaultType1 || area.NSSA.TranslatorStability != 5*time.Second {
		t.Errorf("NSSA: %+v", area.NSSA)
	}

	inLab, outside := netip.MustParsePrefix("10.1.0.0/16"), netip.MustParsePrefix("10.0.0.0/8")
	for _, c := range []struct {
		chain *policy.Chain
		route policy.Route
		want  string
	}{
		{static.Policy, policy.Route{Prefix: inLab, Protocol: policy.Static, Tags: []uint32{256, 1}}, "rejected"},
		{static.Policy, policy.Route{Prefix: inLab, Protocol: policy.Static, Metric: 1, Tags: []uint32{1}}, "4 true [5 7 6]"},
		{static.Policy, policy.Route{Prefix: netip.MustParsePrefix("2001:db8::/32"), Protocol: policy.Static}, "3 true [5 7 6]"},
		{static.Policy, policy.Route{Prefix: outside, Protocol: policy.Static}, "rejected"},
		{area.Export, policy.Route{Prefix: inLab, Protocol: policy.OSPFv2, Tags: []uint32{1}}, "0 false [1]"},
		{area.Import, policy.Route{Prefix: inLab}, "rejected"},
		{area.NSSA.Translation, policy.Route{Prefix: inLab, Type: policy.NSSA1, Tags: []uint32{2, 1}}, "0 false [2]"},
	} {
		got := "rejected"
		if route, accepted := c.chain.Apply(c.route); accepted {
			got = fmt.Sprint(route.Metric, route.Type2, route.Tags)
		}
		if got != c.want {
			t.Errorf("%+v: got %s, want %s", c.route, got, c.want)
		}
	}
}

func TestAChangedSetReachesItsUsers(t *testing.T) {
	first, _ := advance(t, nil, decode(t, borderJSON("2")))
	_, change := advance(t, first, decode(t, borderJSON("3")))
	if len(change.Instances) != 1 || len(change.Instances[0].Areas) != 1 {
		t.Fatalf("change: %+v", change)
	}
	if _, accepted := change.Instances[0].Areas[0].Export.Apply(policy.Route{Tags: []uint32{1, 3}}); accepted {
		t.Error("the area still has the old tag set")
	}
}

func TestFaultyPoliciesAreRefused(t *testing.T) {
	prefixSet := func(prefix string, lower, upper int) string {
		return fmt.Sprintf(`"defined-sets": {"prefix-sets": {"prefix-set": [{"name": "s", "mode": "ipv4", "prefixes": {"prefix-list": [
			{"ip-prefix": %q, "mask-length-lower": %d, "mask-length-upper": %d}]}}]}}`, prefix, lower, upper)
	}
	one := func(statement string) string { return definitionsJSON(policyJSON("p", statement)) }
	call := func(name string) string { return fmt.Sprintf(`"conditions": {"call-policy": %q}`, name) }
	doubling := []string{policyJSON("0", `"actions": {"set-tag": 1}`)}
	for i := range 40 {
		doubling = append(doubling, policyJSON(fmt.Sprint(i+1), call(fmt.Sprint(i)), call(fmt.Sprint(i))))
	}
	for want, members := range map[string]string{
		"does not belong in a prefix-set of mode ipv4": prefixSet("2001:db8::/32", 32, 32),
		"at least the length of 10.0.0.0/8":            prefixSet("10.0.0.0/8", 7, 32),
		"at most 32 bits":                              prefixSet("10.0.0.0/8", 8, 33),
		"not a 32-bit number":                          one(`"actions": {"set-tag": "01:00:00:00:00"}`),
		"add metric":                                   one(`"actions": {"set-metric": {"metric-modification": "add-metric"}}`),
		"metric-type isis-internal-metric":             one(`"actions": {"set-metric-type": {"metric-type": "isis-internal-metric"}}`),
		"route-type bgp-internal":                      one(`"conditions": {"match-route-type": {"route-type": ["bgp-internal"]}}`),
		"add tag-set":                                  one(`"conditions": {"match-tag-set": {"match-set-options": "invert"}}`),
		"a calls b calls a":                            definitionsJSON(policyJSON("a", call("b")), policyJSON("b", call("a"))),
		"more than 10000 statements":                   definitionsJSON(doubling...),
	} {
		_, _, faults := (*Settings)(nil).Next(decode(t, withPolicy(ospfJSON(2, `"enabled": true`), members)))
		if err := faults.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
