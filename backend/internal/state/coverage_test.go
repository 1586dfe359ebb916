package state_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/testenv"
	"github.com/yospf/yospf/internal/yang/schema"
)

// The method is described in docs/conformance.md.

type category int

const (
	configuration category = iota
	operationalState
	rpcs
	notifications
	categories
)

type ratio struct{ covered, total int }

func (r *ratio) count(covered bool) {
	if r.total++; covered {
		r.covered++
	}
}

func (r ratio) percent() float64 { return 100 * float64(r.covered) / float64(r.total) }

func (r ratio) String() string {
	if r.total == 0 {
		return "–"
	}
	return fmt.Sprintf("%d%% (%d/%d)", int(r.percent()), r.covered, r.total)
}

type moduleCoverage struct {
	by           [categories]ratio
	total        ratio
	everyScope   ratio
	declared     ratio
	everyFeature ratio
	everyNode    ratio
	missing      []string // the topmost nodes that total lacks
}

// eachNode visits the data nodes, operations and notifications below n.
func eachNode(n *schema.Node, c category, visit func(*schema.Node, category)) {
	for _, child := range n.Children {
		c := c
		switch {
		case child.Kind == schema.RPC || child.Kind == schema.Action:
			c = rpcs
		case child.Kind == schema.Notification:
			c = notifications
		case c == configuration && !child.Config:
			c = operationalState
		}
		if !slices.Contains([]schema.Kind{schema.Choice, schema.Case, schema.Input, schema.Output}, child.Kind) {
			visit(child, c)
		}
		eachNode(child, c, visit)
	}
}

// scopesOfBodies lists the scopes that the LS type of a fixed-format body allows.
var scopesOfBodies = map[string]string{
	"router": "area", "network": "area", "summary": "area", "external": "area as",
	"inter-area-prefix": "area", "inter-area-router": "area", "intra-area-prefix": "area",
	"as-external": "as", "nssa": "area", "link": "link",
}

var bodyPattern = regexp.MustCompile(`/(\w+)-scope-lsa/ospfv[23]/body/([\w-]+)(/|$)`)

// impossible reports whether a node belongs to a body in a scope that its LSA
// cannot have. The model repeats every body in every scope.
func impossible(path string) bool {
	m := bodyPattern.FindStringSubmatch(path)
	return m != nil && scopesOfBodies[m[2]] != "" && !slices.Contains(strings.Fields(scopesOfBodies[m[2]]), m[1])
}

var (
	notSupported = regexp.MustCompile(`deviation\s+("[^{]+")\s*\{[^{}]*deviate not-supported`)
	punctuation  = regexp.MustCompile(`["+\s]+`)
	prefixes     = regexp.MustCompile(`/[\w-]+:`)
)

// deviatedAway returns a function that tells a node which our deviations remove
// from one which a feature does.
func deviatedAway(t *testing.T) func(*schema.Node) bool {
	files, err := filepath.Glob(testenv.Repo(t, "yang", "modules", "*.yang"))
	if err != nil {
		t.Fatal(err)
	}
	var targets []string
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range notSupported.FindAllStringSubmatch(string(text), -1) {
			targets = append(targets, prefixes.ReplaceAllString(punctuation.ReplaceAllString(m[1], ""), "/")+"/")
		}
	}
	return func(n *schema.Node) bool {
		path := "/"
		for ; n.Kind != schema.Root; n = n.Parent {
			path = "/" + n.Name + path
		}
		return slices.ContainsFunc(targets, func(target string) bool { return strings.HasPrefix(path, target) })
	}
}

// measure computes each module's coverage from the nodes that the engine produced.
func measure(t *testing.T, produced map[*schema.Node]bool) map[string]*moduleCoverage {
	covered := map[string]bool{} // has a key for each node that is served
	eachNode(compiled.Served().Root, configuration, func(n *schema.Node, c category) {
		covered[n.Path()] = c == configuration || c == rpcs || produced[n]
	})
	deviated, modules := deviatedAway(t), map[string]*moduleCoverage{}
	eachNode(compiled.Published().Root, configuration, func(n *schema.Node, c category) {
		path := n.Path()
		if modules[n.Module.Name] == nil {
			modules[n.Module.Name] = &moduleCoverage{}
		}
		m := modules[n.Module.Name]
		isCovered, served := covered[path]
		if served || deviated(n) {
			m.everyScope.count(isCovered)
			m.declared.count(served)
		}
		if m.everyNode.count(isCovered); impossible(path) {
			if isCovered {
				t.Errorf("%s is counted as impossible, but was produced", path)
			}
			return
		}
		if m.everyFeature.count(isCovered); !served && !deviated(n) {
			return
		}
		m.by[c].count(isCovered)
		m.total.count(isCovered)
		if last := len(m.missing) - 1; !isCovered && (last < 0 || !strings.HasPrefix(path, m.missing[last]+"/")) {
			m.missing = append(m.missing, path)
		}
	})
	return modules
}
