package examples_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/lab"
	"github.com/yospf/yospf/internal/lab/labtest"
	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/internal/testenv"
)

func portOf(address string) string { return address[strings.LastIndexByte(address, ':')+1:] }

// expectRun runs a program in a home of its own, and matches what it prints.
func expectRun(t *testing.T, succeeds bool, pattern string, environment []string, program string, args ...string) {
	t.Helper()
	// The home is not t.TempDir, whose path is too long for Ansible's sockets.
	home, err := os.MkdirTemp("", "home")
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(home)
	ctx, cancel := context.WithTimeout(t.Context(), 4*nctest.Patience)
	defer cancel()
	command := exec.CommandContext(ctx, program, args...)
	command.Env = append([]string{"HOME=" + home, "PATH=" + os.Getenv("PATH"), "LANG=C.UTF-8"}, environment...)
	output, err := command.CombinedOutput()
	if (err == nil) != succeeds || !regexp.MustCompile(pattern).Match(output) {
		t.Fatalf("%s: %v; want %s in:\n%s", program, err, pattern, output)
	}
}

func TestNcclientScript(t *testing.T) {
	t.Parallel()
	python := testenv.Python(t, "ncclient")
	l := labtest.Start(t, "two-areas/lab.yaml")
	script := []string{"ncclient/add_range.py", "--key", l.KeyFile(), "--abr-port", portOf(l.Address("abr")), "--r1-port", portOf(l.Address("r1"))}
	expectRun(t, true, `LSA for 10.1.0.0/16 has the tags \[300, 100, 200\]\n.*route for 10.1.0.0/16 has the tags \[300, 100, 200\]\n`, nil, python, script...)

	abr := l.Dial("abr")
	const running = "<get-config><source><running/></source></get-config>"
	before := abr.Do(running)
	expectRun(t, false, `^unknown-element: .*admin-tags.*advertise`, nil, python, append(script, "--hide")...)
	if abr.Do(running) != before {
		t.Error("the refused edit changed something")
	}
}

func TestMetricsOfTheABR(t *testing.T) {
	t.Parallel()
	l := labtest.Start(t, "two-areas/lab.yaml", func(o *lab.Options) { o.MetricsBasePort = new(0) })
	const instance = `name="main",version="2"`
	want := regexp.MustCompile(`(?s)yospf_ospf_lsas\{` + instance + `\} [1-9]\d\n.*` +
		`yospf_ospf_neighbors\{name="main",state="full",version="2"\} 4\n.*` +
		`yospf_ospf_spf_seconds_total\{` + instance + `\} [0.]*[1-9]`)
	nctest.Eventually(t, func() error {
		response, err := http.Get("http://" + l.Router("abr").Server.MetricsAddr() + "/metrics")
		if err != nil {
			return err
		}
		defer response.Body.Close()
		text, err := io.ReadAll(response.Body)
		if err == nil && !want.Match(text) {
			return fmt.Errorf("want %s in:\n%s", want, text)
		}
		return err
	})
}
