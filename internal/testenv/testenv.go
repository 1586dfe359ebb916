// Package testenv finds what some tests need beyond the repository: shared
// material, other programs, and root.
//
// A test that lacks one of these is skipped. When YOSPF_STRICT is set, as in
// CI, it fails instead, so that a missing peer cannot pass for a green run.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Missing skips the test for the given reason, or fails it in a strict run.
func Missing(t testing.TB, format string, args ...any) {
	t.Helper()
	if os.Getenv("YOSPF_STRICT") != "" {
		t.Fatalf(format, args...)
	}
	t.Skipf(format, args...)
}

// Shared returns a path inside the folder that YOSPF_SHARED names. It holds
// the published modules and other projects' test files.
func Shared(t testing.TB, elem ...string) string {
	t.Helper()
	dir := os.Getenv("YOSPF_SHARED")
	if dir == "" {
		Missing(t, "YOSPF_SHARED is not set")
	}
	return filepath.Join(append([]string{dir}, elem...)...)
}

// Tool returns the path of an installed program.
func Tool(t testing.TB, name string) string {
	t.Helper()
	for _, candidate := range []string{name, "/usr/sbin/" + name, "/usr/lib/frr/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Missing(t, "%s is not installed", name)
	return ""
}

// Python returns an interpreter that can import the module. Debian's packages
// are visible only to Debian's own Python, which may not be first on PATH.
func Python(t testing.TB, module string) string {
	t.Helper()
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.CommandContext(t.Context(), python, "-c", "import "+module).Run() == nil {
			return python
		}
	}
	Missing(t, "no python3 can import %s", module)
	return ""
}

// Root requires the test to run as root.
func Root(t testing.TB) {
	t.Helper()
	if os.Geteuid() != 0 {
		Missing(t, "needs root")
	}
}

// Repo returns a path inside the repository.
func Repo(t testing.TB, elem ...string) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return filepath.Join(append([]string{dir}, elem...)...)
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			t.Fatal("no go.mod above the working directory")
		}
		dir = parent
	}
}
