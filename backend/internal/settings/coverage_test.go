package settings

import (
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/validate"
)

// everything returns a configuration that uses every node.
func everything(t testing.TB) *data.Node {
	text, err := os.ReadFile("testdata/everything.json")
	if err != nil {
		t.Fatal(err)
	}
	root := decode(t, string(text))
	if faults := validate.Tree(compiled.Served(), root); len(faults) > 0 {
		t.Fatal(faults)
	}
	return root
}

// edit replaces the node at a path, or removes it.
type edit struct {
	path data.Path
	node *data.Node
}

// editsOf lists the removal of each node below n, and other values for each leaf.
func editsOf(n *data.Node, path data.Path) (edits []edit) {
	for _, child := range n.Children() {
		instances := []*data.Node{child}
		if child.IsCollection() {
			instances = slices.Collect(child.Entries())
		}
		for _, instance := range instances {
			if instance.Schema.IsKey {
				continue
			}
			at := path.Append(instance.Step())
			edits = append(edits, edit{at, nil})
			if instance.Schema.Kind == schema.Leaf {
				edits = append(edits, otherValues(instance, at)...)
			}
			edits = append(edits, editsOf(instance, at)...)
		}
	}
	return edits
}

func otherValues(leaf *data.Node, at data.Path) (edits []edit) {
	candidates := strings.Fields("true false 0 3 30101 ipv6 192.0.2.9 2030-06-01T00:00:00Z ietf-key-chain:hmac-sha-512 iana-if-type:softwareLoopback")
	if names := leaf.Member().Names; len(names) < 10 {
		for _, name := range names {
			candidates = append(candidates, name.Name)
		}
	}
	for _, text := range candidates {
		if other, err := data.ParseLeaf(leaf.Schema, text); err == nil && other.Value() != leaf.Value() {
			edits = append(edits, edit{at, other})
		}
	}
	return edits
}

// needsNoEffect says why a node may leave the settings as they are.
func needsNoEffect(n *schema.Node) bool {
	switch path := n.Path(); {
	case n.Name == "description":
		return true // a note for people
	case n.Name == "always" && n.Kind == schema.Leaf, n.Name == "no-end-time":
		return true // names what holds without it
	case n.Name == "use-segment-routing-path":
		return true // rules out LDP, which yospf lacks
	case strings.HasPrefix(path, "/ietf-routing:routing/ribs"):
		return true // may only restate the system's RIBs
	default:
		// The datastore's own configuration.
		return slices.Contains([]string{"/ietf-netconf-acm:nacm", "/ietf-subscribed-notifications:filters", "/ietf-system:system"}, path)
	}
}

// No configuration is accepted and then ignored: for each node, some accepted
// edit of it changes what the engine, the links or the RIB are given.
func TestEveryConfigurationNodeHasAnEffect(t *testing.T) {
	root := everything(t)
	_, original := advance(t, nil, root)
	if _, again := advance(t, nil, root); !reflect.DeepEqual(original, again) {
		t.Fatal("one configuration gives two results, so a difference would prove nothing")
	}
	effective := map[*schema.Node]bool{}
	for _, e := range editsOf(root, nil) {
		s := e.path.Last().Schema
		if effective[s] || s.IsImplicit() {
			continue
		}
		edited := data.Set(root, e.path, e.node)
		if len(validate.Change(compiled.Served(), root, edited)) == 0 {
			_, change, faults := new(Settings).Next(edited)
			effective[s] = faults.Err() == nil && !reflect.DeepEqual(original, change)
		}
	}
	var check func(n *schema.Node)
	check = func(n *schema.Node) {
		for _, child := range n.DataChildren {
			if !child.Config || child.IsKey || needsNoEffect(child) {
				continue
			}
			// A list with more than keys shows its effect through its other children.
			if (child.HasValue() || child.Presence || child.Kind == schema.List && len(child.Keys) == len(child.DataChildren)) && !effective[child] {
				t.Errorf("%s has no effect: implement it and add it to everything.json, or deviate it", child.Path())
			}
			check(child)
		}
	}
	check(compiled.Served().Root)
}
