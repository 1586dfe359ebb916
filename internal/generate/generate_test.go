package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/testenv"
)

func TestTheCommittedOutputIsWhatTheGeneratorMakes(t *testing.T) {
	root := testenv.Repo(t)
	files, err := generate(root, testenv.Shared(t, "yang"), true)
	if err != nil {
		t.Fatal(err)
	}
	for name, content := range files {
		if committed, err := os.ReadFile(filepath.Join(root, "generated", name)); err != nil || !sameContent(name, committed, content) {
			t.Errorf("generated/%s is out of date: run go generate ./...", name)
		}
	}
}

func TestOwnModulesAreServedAsWrittenAndPublishedOnesWithoutProse(t *testing.T) {
	for _, m := range compiled.Served().Modules {
		text := compiled.Served().Text(m.Name)
		own, _ := filepath.Glob(testenv.Repo(t, "yang", "modules", m.Name+".yang"))
		if len(own) == 0 {
			if strings.Contains(text, `description "`) || !strings.HasPrefix(text, "module "+m.Name) {
				t.Errorf("%s:\n%s", m.Name, text)
			}
		} else if written, _ := os.ReadFile(own[0]); string(written) != text {
			t.Errorf("%s differs from its file: run go generate ./...", m.Name)
		}
	}
}

func TestAModuleThatDiffersFromTheLockIsRefused(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "a@2020-01-01.yang"), []byte("module a { namespace urn:a; prefix a; }"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := readLocked([][]string{{"a", "2020-01-01", strings.Repeat("0", 64)}}, dir); err == nil || !strings.Contains(err.Error(), "SHA-256") {
		t.Errorf("got %v", err)
	}
}
