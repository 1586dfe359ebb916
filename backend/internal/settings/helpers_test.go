package settings

import (
	"fmt"
	"testing"

	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

// decode returns the tree of a JSON or XML configuration.
func decode(t testing.TB, text string) *data.Node {
	t.Helper()
	file := codec.DecodeFile(compiled.Served(), "test", text, codec.Options{})
	if err := file.Errors.Err(); err != nil {
		t.Fatal(err)
	}
	return file.Root
}

// ospfJSON is a configuration with one instance, whose ospf container has these members.
func ospfJSON(version int, members string) string {
	return fmt.Sprintf(`{"ietf-routing:routing": {"router-id": "192.0.2.1", "control-plane-protocols": {"control-plane-protocol": [
		{"type": "ietf-ospf:ospfv%d", "name": "main", "ietf-ospf:ospf": {%s}}]}}}`, version, members)
}

// areaJSON is ospfJSON for the members of area 0.0.0.0.
func areaJSON(version int, members string) string {
	return ospfJSON(version, `"areas": {"area": [{"area-id": "0.0.0.0", `+members+`}]}`)
}

// interfaceJSON is ospfJSON for the members of interface eth0.
func interfaceJSON(version int, members string) string {
	return areaJSON(version, `"interfaces": {"interface": [{"name": "eth0", `+members+`}]}`)
}

// advance is Next for a tree that must not be refused.
func advance(t testing.TB, from *Settings, root *data.Node) (*Settings, Change) {
	t.Helper()
	next, change, faults := from.Next(root)
	if err := faults.Err(); err != nil {
		t.Fatal(err)
	}
	return next, change
}
