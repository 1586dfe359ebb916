package check

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/testenv"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/schema"
)

var (
	mutantCount = flag.Int("mutants", 600, "how many configurations to compare with yanglint")
	mutantSeed  = flag.Uint64("seed", 1, "the seed of the mutations")
)

type mutant struct {
	path, text, changes string
	root                *element
}

func makeMutants(t *testing.T, count int) []mutant {
	dir := t.TempDir()
	m := mutator{rand.New(rand.NewPCG(*mutantSeed, 0))}
	var originals []*codec.File
	for _, name := range []string{"reference", "nbma-adj-sid-with-neighbor", "stub-area-default-cost", "virtual-link", "ospfv3-extended-lsa", "mapping-server", "ti-lfa"} {
		originals = append(originals, codec.DecodeFile(compiled.Published(), name, readFile(t, "testdata/cases", name+".xml"), codec.Options{}))
	}
	mutants := make([]mutant, count)
	for i := range mutants {
		original := pick(m, originals)
		root, changes := elementOf(original.Root), original.Name
		for range 1 + m.IntN(2) {
			changes += "\n" + m.mutate(root)
		}
		name, text := fmt.Sprint(i, ".xml"), root.xml()
		if i%2 == 1 {
			name, text = fmt.Sprint(i, ".json"), root.json()
		}
		mutants[i] = mutant{writeFile(t, dir, name, text), text, changes, root}
	}
	return mutants
}

// yanglintAccepts runs yanglint once, as a shell, since it takes far longer to
// load the modules than to validate. It prints only the files that it accepts.
func yanglintAccepts(t *testing.T, mutants []mutant) []bool {
	modules := testenv.Shared(t, "yang")
	script := "searchpath " + modules + "\nadd"
	files := ""
	for _, m := range compiled.Published().Modules {
		if m.Implemented {
			script += " -F " + m.Name + ":*"
			files += " " + filepath.Join(modules, m.Name+"@"+m.Revision+".yang")
		}
	}
	script += files + "\n"
	for _, m := range mutants {
		script += "data -t config -f json -o " + m.path + ".out " + m.path + "\n"
	}
	command := exec.CommandContext(t.Context(), testenv.Tool(t, "yanglint"))
	command.Stdin, command.Env = strings.NewReader(script+"quit\n"), append(os.Environ(), "HOME="+t.TempDir())
	if out, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	accepted := make([]bool, len(mutants))
	for i, m := range mutants {
		info, err := os.Stat(m.path + ".out")
		accepted[i] = err == nil && info.Size() > 0
	}
	return accepted
}

func TestSchemaOnlyAgreesWithYanglint(t *testing.T) {
	mutants := makeMutants(t, *mutantCount)
	validCount := 0
	for i, accepted := range yanglintAccepts(t, mutants) {
		m := mutants[i]
		result := checkText(t, true, m.text)
		if result.Valid() {
			validCount++
		}
		if result.Valid() != accepted && (accepted || !differsOnPurpose(m.root)) {
			t.Errorf("%s: yanglint accepts: %v\n%s\n%v", filepath.Base(m.path), accepted, m.changes, result.Findings)
		}
	}
	if validCount < len(mutants)/4 || validCount > len(mutants)*3/4 {
		t.Errorf("%d of %d mutants are valid, so one verdict is hardly tested", validCount, len(mutants))
	}
}

// differsOnPurpose finds what yanglint may refuse and yospf accepts, as docs/validation.md lists it.
func differsOnPurpose(e *element) bool {
	if e.schema.Name == "extended-lsa-support" && e.schema.Parent.Name == "area" {
		return true
	}
	if e.isEmptyContainer() && (e.schema.When != nil || e.schema.Parent.Kind == schema.Case) {
		return true
	}
	return slices.ContainsFunc(e.children, differsOnPurpose)
}

func (e *element) isEmptyContainer() bool {
	return e.schema.IsImplicit() && !slices.ContainsFunc(e.children, func(child *element) bool { return !child.isEmptyContainer() })
}

// Whatever a mutation does, the semantic checks must end, and must place what they find.
func TestEveryFindingHasAPlace(t *testing.T) {
	for _, m := range makeMutants(t, *mutantCount) {
		for _, e := range checkText(t, false, m.text).Findings {
			if e.Line == 0 || e.Message == "" || strings.Contains(e.Message, "%!") {
				t.Errorf("%s\n%v", m.changes, e)
			}
		}
	}
}
