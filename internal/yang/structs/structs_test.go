package structs

import (
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/openconfig/ygot/ygot"

	"github.com/yospf/yospf/generated"
	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/testenv"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

func decode(t *testing.T, text string) *data.Node {
	t.Helper()
	file := codec.DecodeFile(compiled.Published(), "test", text, codec.Options{State: true})
	if len(file.Errors) > 0 {
		t.Fatal(file.Errors)
	}
	return file.Root
}

// unusual has unions, an ordered list, a list without keys, empty, binary and uint64.
const unusual = `{
	"ietf-key-chain:key-chains": {"key-chain": [{"name": "c", "key": [{"key-id": "18446744073709551615", "crypto-algorithm": "ietf-key-chain:md5",
		"lifetime": {"send-accept-lifetime": {"always": [null]}}}]}]},
	"ietf-system:system": {"clock": {"timezone-utc-offset": -60}, "authentication": {"user": [{"name": "u", "authorized-key": [{"name": "k", "algorithm": "a", "key-data": "AAEC"}]}]}},
	"ietf-routing-policy:routing-policy": {
		"defined-sets": {"tag-sets": {"tag-set": [{"name": "t", "tag-value": [7, "00:01", 3]}]}},
		"policy-definitions": {"policy-definition": [{"name": "p", "statements": {"statement": [
			{"name": "z", "conditions": {"match-tag-set": {"tag-set": "t", "match-set-options": "all"}}}, {"name": "a"}]}}]}},
	"ietf-routing:routing": {
		"ribs": {"rib": [{"name": "ipv4", "routes": {"route": [{"ietf-ipv4-unicast-routing:destination-prefix": "10.0.0.0/8"}]}}]},
		"control-plane-protocols": {"control-plane-protocol": [{"type": "ietf-ospf:ospfv2", "name": "m", "ietf-ospf:ospf": {"areas": {"area": [
			{"area-id": "0.0.0.0", "interfaces": {"interface": [{"name": "e", "hello-timer": "infinity", "wait-timer": 4}]}}]}}}]}}}`

func TestConversionsAgreeWithYgot(t *testing.T) {
	trees := []*data.Node{decode(t, unusual)}
	for _, name := range []string{"reference", "mapping-server", "ospfv3-extended-lsa", "ti-lfa", "virtual-link"} {
		file, err := codec.ReadFile(compiled.Published(), filepath.Join(testenv.Repo(t, "internal/check/testdata/cases"), name+".json"), codec.Options{})
		if err != nil {
			t.Fatal(err)
		}
		trees = append(trees, file.Root)
	}
	for _, tree := range trees {
		text := codec.String(tree, codec.Style{Format: codec.JSON})
		var ours, theirs generated.Device
		if err := (Reader{}).Read(tree, &ours); err != nil {
			t.Fatal(err)
		}
		if err := generated.Unmarshal([]byte(text), &theirs); err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(ours, theirs) {
			difference, err := ygot.Diff(&ours, &theirs)
			t.Errorf("ygot reads it differently: %v %v", difference, err)
		}
		back, err := Tree(tree.Schema, &theirs)
		if err != nil || !data.Equal(tree, back) {
			t.Errorf("%s\ncame back as %v, %v", text, data.Diff(tree, back), err)
		}
	}
}

func TestNamesakesShareAField(t *testing.T) {
	tree := decode(t, `{"ietf-routing:routing": {"ribs": {"rib": [{"name": "ipv6", "routes": {"route": [{"ietf-ipv6-unicast-routing:destination-prefix": "2001:db8::/32"}]}}]}}}`)
	var device generated.Device
	if err := (Reader{}).Read(tree, &device); err != nil {
		t.Fatal(err)
	}
	if got := *device.Routing.Ribs.Rib["ipv6"].Routes.Route[0].DestinationPrefix; got != "2001:db8::/32" {
		t.Error(got)
	}
	if back, err := Tree(tree.Schema, &device); err != nil || !data.Equal(tree, back) {
		t.Errorf("did not come back: %v", err)
	}
}

func TestDefaultsAndSkip(t *testing.T) {
	ospf := decode(t, unusual).Get("routing/control-plane-protocols/control-plane-protocol").Entry(data.JoinKey("ietf-ospf:ospfv2", "m")).Get("ospf")
	var got generated.Ospf
	if err := (Reader{Defaults: true, Skip: []*schema.Node{ospf.Schema.MustFind("areas")}}).Read(ospf, &got); err != nil {
		t.Fatal(err)
	}
	if got.Areas != nil || !*got.Enabled || *got.GracefulRestart.RestartInterval != 120 || got.GracefulRestart.Enabled != nil {
		t.Errorf("%+v", got)
	}
}

func TestTreeRefusesWhatTheSchemaDoesNot(t *testing.T) {
	link := compiled.Served().Root.MustFind("interfaces/interface")
	for want, from := range map[string]*generated.Interface{
		"lacks its key":          {},
		"outside the range":      {Name: new("e"), Ipv4: &generated.InterfaceIpv4{Mtu: new(uint16(1))}},
		"has no node forwarding": {Name: new("e"), Ipv4: &generated.InterfaceIpv4{Forwarding: new(true)}},
	} {
		if _, err := Tree(link, from); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// goyang drops some nodes without a word, adj-sids/neighbor-id among them.
func TestEveryNodeOfARouterHasAField(t *testing.T) {
	count := 0
	var walk func(goType reflect.Type, s *schema.Node)
	walk = func(goType reflect.Type, s *schema.Node) {
		for i, child := range s.DataChildren {
			if s.Kind == schema.Root && !strings.Contains(" interfaces routing routing-policy key-chains nacm system ", " "+child.Name+" ") {
				continue
			}
			count++
			field := layoutOf(goType, s).fields[i]
			if field < 0 {
				t.Errorf("%s has no field", child.Path())
			} else if !child.HasValue() {
				walk(entryType(goType.Field(field).Type), child)
			}
		}
	}
	walk(reflect.TypeFor[generated.Device](), compiled.Served().Root)
	if count < 2000 {
		t.Errorf("only %d nodes", count)
	}
}

func entryType(field reflect.Type) reflect.Type {
	if field.Implements(orderedList) {
		values, _ := field.MethodByName("Values")
		field = values.Type.Out(0)
	}
	for field.Kind() != reflect.Struct {
		field = field.Elem()
	}
	return field
}
