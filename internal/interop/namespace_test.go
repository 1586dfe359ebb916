//go:build interop

package interop

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/internal/netns"
	"github.com/yospf/yospf/internal/testenv"
)

var scratch string

func TestMain(m *testing.M) {
	// The tests mostly wait for protocol timers, so more run at once than there are cores.
	_ = flag.Set("test.parallel", "10")
	var err error
	if scratch, err = os.MkdirTemp("", "interop"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	// FRR drops root, and must still reach its folder.
	if err := os.Chmod(scratch, 0o755); err != nil {
		panic(err)
	}
	m.Run()
}

var buildYospf = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "build", "-o", filepath.Join(scratch, "yospf"), "github.com/yospf/yospf/cmd/yospf").CombinedOutput()
})

// A namespace is a router's network and folder, which end with the test.
type namespace struct {
	t      testing.TB
	name   string
	dir    string
	path   string
	inside func(job func())
}

func newNamespace(t testing.TB, name string) *namespace {
	t.Helper()
	testenv.Root(t)
	dir, err := os.MkdirTemp(scratch, name)
	check(t, err)
	check(t, os.Chmod(dir, 0o777))
	network, err := netns.New()
	check(t, err)
	t.Cleanup(network.Close)
	n := &namespace{t: t, name: name, dir: dir, path: network.Path, inside: network.Inside}
	for _, setting := range []string{"ipv4/ip_forward=1", "ipv6/conf/all/forwarding=1", "ipv6/conf/default/accept_dad=0"} {
		file, value, _ := strings.Cut(setting, "=")
		n.inside(func() { err = os.WriteFile("/proc/sys/net/"+file, []byte(value), 0) })
		check(t, err)
	}
	n.ip("link set lo up")
	return n
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (n *namespace) file(name string) string { return filepath.Join(n.dir, name) }

func (n *namespace) write(name, content string) string {
	check(n.t, os.WriteFile(n.file(name), []byte(content), 0o644))
	return n.file(name)
}

func (n *namespace) try(tool string, arguments ...string) (output string, err error) {
	command := exec.Command(testenv.Tool(n.t, tool), arguments...)
	var text []byte
	n.inside(func() { text, err = command.CombinedOutput() })
	if err != nil {
		err = fmt.Errorf("%s: %s %s: %w\n%s", n.name, tool, strings.Join(arguments, " "), err, text)
	}
	return string(text), err
}

func (n *namespace) ip(format string, args ...any) string {
	n.t.Helper()
	output, err := n.try("ip", strings.Fields(fmt.Sprintf(format, args...))...)
	check(n.t, err)
	return output
}

// await waits until a command's output has each of the texts.
func (n *namespace) await(run func() (string, error), texts ...string) {
	n.t.Helper()
	nctest.Eventually(n.t, func() error {
		output, err := run()
		for _, text := range texts {
			if err == nil && !strings.Contains(strings.Join(strings.Fields(output), " "), text) {
				err = fmt.Errorf("%s: no %q in:\n%s", n.name, text, output)
			}
		}
		return err
	})
}

type process struct {
	command *exec.Cmd
	ended   chan struct{}
}

// spawn runs a program until the test ends, and shows its log if the test fails.
func (n *namespace) spawn(log string, cloneFlags uintptr, arguments ...string) *process {
	n.t.Helper()
	output, err := os.Create(n.file(log))
	check(n.t, err)
	defer output.Close()
	p := &process{exec.Command(arguments[0], arguments[1:]...), make(chan struct{})}
	p.command.Stdout, p.command.Stderr = output, output
	p.command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Cloneflags: cloneFlags}
	n.inside(func() { err = p.command.Start() })
	check(n.t, err)
	go func() { _ = p.command.Wait(); close(p.ended) }()
	n.t.Cleanup(func() {
		p.stop(syscall.SIGKILL)
		if text, _ := n.read(log)(); n.t.Failed() {
			n.t.Logf("%s, %s:\n%s", n.name, log, text[max(0, len(text)-3000):])
		}
	})
	return p
}

// onFailure adds a peer's own view to the log of a test that fails.
func (n *namespace) onFailure(ask func(string) (string, error), commands ...string) {
	n.t.Cleanup(func() {
		for _, command := range commands {
			if n.t.Failed() {
				answer, err := ask(command)
				n.t.Logf("%s, %s: %v\n%.4000s", n.name, command, err, answer)
			}
		}
	})
}

func (n *namespace) read(name string) func() (string, error) {
	return func() (string, error) {
		text, err := os.ReadFile(n.file(name))
		return string(text), err
	}
}

// stop sends a signal, and returns the exit code: -1 if the process was killed.
func (p *process) stop(signal syscall.Signal) int {
	_ = p.command.Process.Signal(signal)
	select {
	case <-p.ended:
	case <-time.After(nctest.Patience):
		_ = p.command.Process.Kill()
		<-p.ended
	}
	return p.command.ProcessState.ExitCode()
}
