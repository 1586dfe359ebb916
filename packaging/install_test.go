//go:build interop

package packaging

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/testenv"
)

func write(t *testing.T, name, text string) {
	t.Helper()
	if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// installed runs "go install" on a clone's last commit, or on its URL, and returns the folder of the binary.
func installed(t *testing.T, byURL bool) string {
	const module = "github.com/yospf/yospf"
	dir := t.TempDir()
	clone, bin := filepath.Join(dir, "clone"), filepath.Join(dir, "bin")
	run(t, testenv.Tool(t, "git"), "clone", "-q", testenv.Repo(t), clone)
	t.Setenv("GOBIN", bin)
	t.Setenv("GOFLAGS", "-trimpath -modcacherw")
	if !byURL {
		run(t, "go", "-C", clone, "install", "./cmd/yospf")
		return bin
	}
	// Nothing comes from the network: the module cache in use serves the dependencies to an empty one.
	t.Setenv("GOPROXY", "file://"+filepath.Join(strings.TrimSpace(run(t, "go", "env", "GOMODCACHE")), "cache", "download"))
	for name, value := range map[string]string{
		"GOMODCACHE": filepath.Join(dir, "modules"), "GOPRIVATE": module, "GONOPROXY": module, "GOSUMDB": "off", "GIT_ALLOW_PROTOCOL": "file",
		"GIT_CONFIG_COUNT": "1", "GIT_CONFIG_KEY_0": "url.file://" + clone + ".insteadOf", "GIT_CONFIG_VALUE_0": "https://" + module,
	} {
		t.Setenv(name, value)
	}
	run(t, "go", "-C", dir, "install", module+"/cmd/yospf@HEAD")
	return bin
}

func TestGoInstallFromAGitURL(t *testing.T) {
	binary, example := filepath.Join(installed(t, true), "yospf"), testenv.Repo(t, "examples", "two-areas", "lab.yaml")
	t.Chdir(t.TempDir())
	if version := run(t, binary, "--version"); !regexp.MustCompile(`\d+\.\d+\.\d+`).MatchString(version) {
		t.Errorf("--version: %s", version)
	}
	run(t, binary, "validate", example)
}

// The hook and the command for CI are taken from the manual as they stand.
func TestAnInstalledBinaryServesTheManualsPipelines(t *testing.T) {
	preCommit := testenv.Tool(t, "pre-commit")
	manual, err := os.ReadFile(testenv.Repo(t, "docs", "validation.md"))
	if err != nil {
		t.Fatal(err)
	}
	hook := regexp.MustCompile("(?s)```yaml\n(repos:.*?)```").FindSubmatch(manual)[1]
	step := regexp.MustCompile("- run: (yospf validate .*)").FindSubmatch(manual)[1]
	t.Setenv("PATH", installed(t, false)+":"+os.Getenv("PATH"))
	t.Setenv("PRE_COMMIT_HOME", t.TempDir())
	t.Chdir(t.TempDir())
	run(t, "git", "init", "-q")
	run(t, "mkdir", "configs")
	write(t, ".pre-commit-config.yaml", string(hook))
	write(t, "lab.yaml", "name: one\ntopology:\n  nodes:\n    r1: {startup-config: configs/r1.xml}\n")
	for id, valid := range map[string]bool{"192.0.2.1": true, "192.0.2": false} {
		write(t, "configs/r1.xml", `<routing xmlns="urn:ietf:params:xml:ns:yang:ietf-routing"><router-id>`+id+`</router-id></routing>`)
		run(t, "git", "add", ".")
		output, err := exec.Command(preCommit, "run").CombinedOutput()
		if want := map[bool]string{true: "Passed", false: "configs/r1.xml:1:"}[valid]; (err == nil) != valid || !strings.Contains(string(output), want) {
			t.Errorf("pre-commit with router-id %s: %v\n%s", id, err, output)
		}
		err = exec.Command("sh", "-c", string(step)).Run()
		if report := run(t, "cat", "yospf.sarif"); (err == nil) != valid || strings.Contains(report, `"configs/r1.xml"`) == valid {
			t.Errorf("%s with router-id %s: %v\n%s", step, id, err, report)
		}
	}
}
