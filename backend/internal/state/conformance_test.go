package state_test

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/testenv"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

var update = flag.Bool("update", false, "rewrite the coverage table in docs/conformance.md")

// floors are the least coverage, in percent, that each module must keep.
var floors = []struct {
	module  string
	percent float64
}{{"ietf-ospf", 95}, {"ietf-ospfv3-extended-lsa", 100}, {"ietf-ospf-admin-tags", 100}, {"ietf-ospf-sr-mpls", 100}}

// TestConformance plays every scenario, validates the state and notifications that
// the engine produced, and measures how much of each module they cover.
func TestConformance(t *testing.T) {
	var played []*scenario
	for _, f := range formats {
		for _, name := range slices.Sorted(maps.Keys(scenarios)) {
			s := newScenario(t, f)
			played = append(played, s)
			scenarios[name](s.named(fmt.Sprintf("%s, %s", name, f)))
		}
	}
	checkValues(t, played)
	t.Run("yanglint", func(t *testing.T) {
		checkWithYanglint(t, played)
		for ofOneFormat := range slices.Chunk(played, len(scenarios)) {
			checkNotificationsWithYanglint(t, ofOneFormat)
		}
	})
	produced := map[*schema.Node]bool{}
	walkScenarios(played, func(n *data.Node) { produced[n.Schema] = true })
	walk(ribWithExternalRoute(t), func(n *data.Node) { produced[n.Schema] = true })
	t.Run("coverage", func(t *testing.T) { checkCoverage(t, produced) })
	t.Run("own modules", func(t *testing.T) {
		eachNode(ospfSchema(), configuration, func(n *schema.Node, _ category) {
			own := n.Module.Name == "yospf-ospf-status" || n.Module.Name == "yospf-ospf-srv6"
			if own && !produced[n] && !strings.Contains(n.Path(), "virtual-link") {
				t.Errorf("no scenario produces %s", n.Path())
			}
		})
	})
}

func checkCoverage(t *testing.T, produced map[*schema.Node]bool) {
	modules := measure(t, produced)
	table := "| Module | Configuration | State | RPCs | Notifications | Total | Every scope | Every feature | Every node | Declared |\n|---|---|---|---|---|---|---|---|---|---|\n"
	for _, floor := range floors {
		m := modules[floor.module]
		table += fmt.Sprintf("| %s | %s | %s | %s | %s | **%s** | %s | %s | %s | %s |\n", floor.module,
			m.by[configuration], m.by[operationalState], m.by[rpcs], m.by[notifications], m.total, m.everyScope, m.everyFeature, m.everyNode, m.declared)
		for _, path := range m.missing {
			t.Logf("not covered: %s", strings.TrimPrefix(path, ospfSchema().Path()))
		}
		if m.total.percent() < floor.percent {
			t.Errorf("%s has fallen to %s", floor.module, m.total)
		}
	}
	t.Logf("\n%s", table)

	path := testenv.Repo(t, "docs", "conformance.md")
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	current := regexp.MustCompile(`(?m)^\| Module \| Configuration \|.*\n(\|.*\n)*`).ReplaceAllLiteralString(string(text), table)
	if *update {
		if err := os.WriteFile(path, []byte(current), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if !strings.Contains(string(text), table) {
		t.Error("docs/conformance.md is out of date: run go test ./backend/internal/state -run Conformance -update")
	}
	for _, floor := range floors {
		for _, feature := range compiled.Served().Module(floor.module).Features {
			if !strings.Contains(current, "`"+feature+"`") {
				t.Errorf("docs/conformance.md does not list the feature %s", feature)
			}
		}
	}
}

// named makes failures say which scenario they are from.
func (s *scenario) named(name string) *scenario {
	s.TB = namedTB{s.TB, name}
	return s
}

type namedTB struct {
	testing.TB
	name string
}

func (n namedTB) Errorf(format string, args ...any) {
	n.Helper()
	n.TB.Errorf("%s: %s", n.name, fmt.Sprintf(format, args...))
}

func (n namedTB) Fatalf(format string, args ...any) {
	n.Helper()
	n.Errorf(format, args...)
	n.FailNow()
}
