package structs

import (
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/yospf/yospf/generated"
	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/model"
	"github.com/yospf/yospf/internal/testenv"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

func decode(t *testing.T, text string) *data.Node {
	t.Helper()
	file := codec.DecodeFile(compiled.Published(), "test", text, codec.Options{})
	if len(file.Errors) > 0 {
		t.Fatal(file.Errors)
	}
	return file.Root
}

// unusual has unions, an ordered list, empty, binary and uint64.
const unusual = `{
	"ietf-key-chain:key-chains": {"key-chain": [{"name": "c", "key": [{"key-id": "18446744073709551615", "crypto-algorithm": "ietf-key-chain:md5",
		"lifetime": {"send-accept-lifetime": {"always": [null]}}}]}]},
	"ietf-system:system": {"clock": {"timezone-utc-offset": -60}, "authentication": {"user": [{"name": "u", "authorized-key": [{"name": "k", "algorithm": "a", "key-data": "AAEC"}]}]}},
	"ietf-routing-policy:routing-policy": {
		"defined-sets": {"tag-sets": {"tag-set": [{"name": "t", "tag-value": [7, "00:01", 3]}]}},
		"policy-definitions": {"policy-definition": [{"name": "p", "statements": {"statement": [
			{"name": "z", "conditions": {"match-tag-set": {"tag-set": "t", "match-set-options": "invert"}}}, {"name": "a"}]}}]}},
	"ietf-routing:routing": {
		"control-plane-protocols": {"control-plane-protocol": [{"type": "ietf-ospf:ospfv2", "name": "m", "ietf-ospf:ospf": {"areas": {"area": [
			{"area-id": "0.0.0.0", "interfaces": {"interface": [{"name": "e", "cost": 4}]}}]}}}]}}}`

// leaves lists the values in a struct of package model or generated, each with its path.
func leaves(path string, v reflect.Value) (found []string) {
	switch {
	case v.IsZero() && !v.CanAddr() || v.Kind() == reflect.Pointer && v.IsNil():
	case v.Kind() == reflect.Pointer && v.MethodByName("IsYANGOrderedList").IsValid():
		return leaves(path, v.MethodByName("Values").Call(nil)[0])
	case v.Kind() == reflect.Pointer && v.Elem().Kind() == reflect.Struct:
		for field, value := range v.Elem().Fields() {
			if !value.IsZero() {
				found = append(found, leaves(path+"/"+field.Name, value)...)
			}
		}
	case v.Kind() == reflect.Map || v.Kind() == reflect.Slice:
		for key, entry := range v.Seq2() {
			found = append(found, leaves(fmt.Sprintf("%s[%v]", path, key), entry)...)
		}
	default:
		return []string{fmt.Sprint(path, "=", reflect.Indirect(v))}
	}
	slices.Sort(found)
	return found
}

func TestReadingAgreesWithYgot(t *testing.T) {
	trees := []*data.Node{decode(t, unusual)}
	for _, name := range []string{"reference", "mapping-server", "ospfv3-extended-lsa", "ti-lfa", "virtual-link"} {
		file, err := codec.ReadFile(compiled.Published(), filepath.Join(testenv.Repo(t, "internal/check/testdata/cases"), name+".json"), codec.Options{})
		if err != nil {
			t.Fatal(err)
		}
		trees = append(trees, file.Root)
	}
	for _, tree := range trees {
		var ours model.Device
		var theirs generated.Device
		if err := (Reader{}).Read(tree, &ours); err != nil {
			t.Fatal(err)
		}
		if err := generated.Unmarshal([]byte(codec.String(tree, codec.Style{Format: codec.JSON})), &theirs); err != nil {
			t.Fatal(err)
		}
		want := leaves("", reflect.ValueOf(&theirs))
		if difference := cmp.Diff(want, leaves("", reflect.ValueOf(&ours))); difference != "" || len(want) < 10 {
			t.Errorf("ygot reads %d leaves (-ygot +ours):\n%s", len(want), difference)
		}
	}
}

func TestDefaultsAndSkip(t *testing.T) {
	ospf := decode(t, unusual).Get("routing/control-plane-protocols/control-plane-protocol").Entry(data.JoinKey("ietf-ospf:ospfv2", "m")).Get("ospf")
	var got model.Ospf
	if err := (Reader{Defaults: true, Skip: []*schema.Node{ospf.Schema.MustFind("areas")}}).Read(ospf, &got); err != nil {
		t.Fatal(err)
	}
	if got.Areas != nil || !*got.Enabled || *got.GracefulRestart.RestartInterval != 120 || got.GracefulRestart.Enabled != nil {
		t.Errorf("%+v", got)
	}
}

// goyang drops some nodes without a word, adj-sids/neighbor-id among them.
func TestEveryNodeOfARouterHasAField(t *testing.T) {
	for top, atLeast := range map[reflect.Type]int{reflect.TypeFor[generated.Device](): 2000, reflect.TypeFor[model.Device](): 300} {
		count := 0
		var walk func(goType reflect.Type, s *schema.Node)
		walk = func(goType reflect.Type, s *schema.Node) {
			for i, child := range s.DataChildren {
				if s.Kind == schema.Root && !strings.Contains(" interfaces routing routing-policy key-chains nacm system ", " "+child.Name+" ") ||
					!child.Config && top == reflect.TypeFor[model.Device]() {
					continue
				}
				count++
				field := layoutOf(goType, s).fields[i]
				if field < 0 {
					t.Errorf("%s has no field in %s", child.Path(), top)
				} else if !child.HasValue() {
					walk(entryType(goType.Field(field).Type), child)
				}
			}
		}
		walk(top, compiled.Served().Root)
		if count < atLeast {
			t.Errorf("only %d nodes in %s", count, top)
		}
	}
}

func entryType(field reflect.Type) reflect.Type {
	if values, isOrderedList := field.MethodByName("Values"); isOrderedList {
		field = values.Type.Out(0)
	}
	for field.Kind() != reflect.Struct {
		field = field.Elem()
	}
	return field
}
