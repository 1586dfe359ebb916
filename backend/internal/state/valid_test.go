package state_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/testenv"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

// walk visits every container, entry and leaf that holds data.
func walk(n *data.Node, visit func(*data.Node)) {
	if n.IsEmpty() {
		return
	}
	if !n.IsCollection() {
		visit(n)
	}
	for e := range n.Entries() {
		walk(e, visit)
	}
	for _, c := range n.Children() {
		walk(c, visit)
	}
}

func walkScenarios(played []*scenario, visit func(*data.Node)) {
	for _, s := range played {
		for _, n := range append(s.trees, s.notifications...) {
			walk(n, visit)
		}
	}
}

// checkValues makes sure that values are canonical, which the writers take on trust.
func checkValues(t *testing.T, played []*scenario) {
	t.Helper()
	walkScenarios(played, func(n *data.Node) {
		if n.Schema.HasValue() {
			if parsed, err := data.ParseLeaf(n.Schema, n.Value()); err != nil || parsed.Value() != n.Value() {
				t.Fatalf("%s is %q: %v", n.Schema.Path(), n.Value(), err)
			}
		}
	})
}

// document returns an operational datastore that has each tree as an instance,
// the first by the name that notifications use, and the interfaces that they name.
func document(played []*scenario) string {
	var instances, interfaces []string
	for _, s := range played {
		protocol := "ietf-ospf:ospfv3"
		if s.format == packet.V2 {
			protocol = "ietf-ospf:ospfv2"
		}
		for _, n := range s.trees {
			name := fmt.Sprint("instance", len(instances))
			if len(instances) == 0 {
				name = "main"
			}
			instances = append(instances, fmt.Sprintf(`{"type": %q, "name": %q, "ietf-ospf:ospf": %s}`,
				protocol, name, codec.String(n, codec.Style{Format: codec.JSON})))
		}
	}
	for i, name := range strings.Fields("absent lo1 eth1 eth2 eth3 eth4 eth5") {
		interfaces = append(interfaces, fmt.Sprintf(`{"name": %q, "type": "iana-if-type:other", "if-index": %d, "admin-status": "up",
			"oper-status": "up", "statistics": {"discontinuity-time": "2030-01-01T00:00:00Z"}}`, name, i+1))
	}
	return fmt.Sprintf(`{"ietf-interfaces:interfaces": {"interface": [%s]},
		"ietf-routing:routing": {"control-plane-protocols": {"control-plane-protocol": [%s]}}}`,
		strings.Join(interfaces, ","), strings.Join(instances, ",\n"))
}

// yanglint validates files against the published modules, with our features,
// additions and deviations.
func yanglint(t *testing.T, options []string, files ...string) {
	t.Helper()
	published, own := testenv.Shared(t, "yang"), testenv.Repo(t, "yang", "modules")
	args := append([]string{"-p", published, "-p", own}, options...)
	var modules []string
	for _, m := range compiled.Served().Modules {
		relevant := false
		for _, word := range []string{"ospf", "routing", "interfaces", "iana-if-type", "key-chain"} {
			relevant = relevant || m.Implemented && strings.Contains(strings.TrimPrefix(m.Name, "yospf-"), word)
		}
		switch {
		case m.Name == "yospf-deviations", relevant && strings.HasPrefix(m.Name, "yospf"):
			modules = append(modules, filepath.Join(own, m.Name+".yang"))
		case relevant:
			args = append(args, "-F", m.Name+":"+strings.Join(m.Features, ","))
			modules = append(modules, mended(t, filepath.Join(published, m.Name+"@"+m.Revision+".yang")))
		}
	}
	args = append(append(args, modules...), files...)
	if out, err := exec.CommandContext(t.Context(), testenv.Tool(t, "yanglint"), args...).CombinedOutput(); err != nil {
		t.Fatalf("yanglint: %v\n%s", err, out)
	}
}

// mended works round a fault of RFC 9903's module. Its LSDB augmentations ask for
// a protocol type that is derived from ospfv2 or ospfv3, which those two are not,
// so that no router's SR LSAs could be valid.
func mended(t *testing.T, module string) string {
	if !strings.Contains(module, "ietf-ospf-sr-mpls@") {
		return module
	}
	text, err := os.ReadFile(module)
	if err != nil {
		t.Fatal(err)
	}
	return tempFile(t, filepath.Base(module), strings.ReplaceAll(string(text), "derived-from(", "derived-from-or-self("))
}

func tempFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// checkWithYanglint validates state in full: when, must, mandatory and leafrefs too.
func checkWithYanglint(t *testing.T, played []*scenario) {
	t.Helper()
	yanglint(t, []string{"-t", "data", "-e"}, tempFile(t, "state.json", document(played)))
}

// checkNotificationsWithYanglint validates the notifications of scenarios of one format.
func checkNotificationsWithYanglint(t *testing.T, played []*scenario) {
	t.Helper()
	var files []string
	seen := map[string]bool{}
	for _, s := range played {
		for _, n := range s.notifications {
			var shape strings.Builder
			walk(n, func(n *data.Node) { shape.WriteString(n.Schema.Name + " ") })
			if !seen[shape.String()] {
				seen[shape.String()] = true
				files = append(files, tempFile(t, "event.json", codec.String(data.New(compiled.Served().Root, n), codec.Style{Format: codec.JSON})))
			}
		}
	}
	yanglint(t, []string{"-t", "notif", "-O", tempFile(t, "state.json", document(played[:1]))}, files...)
}
