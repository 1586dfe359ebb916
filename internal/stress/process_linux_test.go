package stress

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/yospf/yospf/internal/lab/running"
	"github.com/yospf/yospf/internal/nctest"
)

// The caps of each process. The kernel counts processor time, so a busy machine does not matter.
const (
	memoryCapMiB = 768
	cpuCap       = 60 // seconds
)

// buildYospf leaves out the race detector, whose shadow memory fits under no cap.
var buildYospf = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "build", "-o", filepath.Join(scratch, "yospf"), "github.com/yospf/yospf/cmd/yospf").CombinedOutput()
})

// capped returns the command `yospf args...` under the caps.
func capped(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	if output, err := buildYospf(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	script := fmt.Sprintf(`ulimit -d %d && ulimit -t %d && exec "$0" "$@"`, memoryCapMiB<<10, cpuCap)
	command := exec.Command("sh", append([]string{"-c", script, filepath.Join(scratch, "yospf")}, args...)...)
	// Threads count against the cap, and the collector keeps each core busy.
	command.Env = append(os.Environ(), "GOMAXPROCS=2")
	command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return command
}

// process is `yospf lab` with the demo, as seen through one router.
type process struct {
	t            *testing.T
	address, key string
	// dir is the state directory, and has the standard output as the file "output".
	dir string
}

// startLab is startAt for the border router.
func startLab(t *testing.T, flags ...string) *process {
	t.Helper()
	return startAt(t, "abr", flags...)
}

// startAt also checks, when the test ends, that the lab stayed under its caps and stops in good order.
func startAt(t *testing.T, name string, flags ...string) *process {
	t.Helper()
	dir := t.TempDir()
	command := capped(t, append([]string{"lab", "--base-port", "0", "--state-dir", dir}, flags...)...)
	var log bytes.Buffer
	output, err := os.Create(filepath.Join(dir, "output"))
	if err != nil {
		t.Fatal(err)
	}
	defer output.Close()
	command.Stdout, command.Stderr = output, &log
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		peak := peakMiB(command.Process.Pid)
		if t.Failed() {
			_ = command.Process.Kill()
		}
		_ = command.Process.Signal(syscall.SIGTERM)
		err := command.Wait()
		t.Logf("%d MiB, %v of processor time", peak, command.ProcessState.UserTime()+command.ProcessState.SystemTime())
		if err != nil || peak > memoryCapMiB || strings.Contains(log.String(), "panic") {
			t.Errorf("the lab ended with %v after taking %d MiB:\n%.1000s", err, peak, log.String())
		}
	})
	return (&process{t: t, dir: dir}).at(name)
}

// at returns the same lab as seen through another router.
func (p process) at(name string) *process {
	p.t.Helper()
	nctest.Eventually(p.t, func() error {
		lab, router, err := running.Find(p.dir, name)
		p.address, p.key = router.Address, lab.ClientKey
		return err
	})
	return &p
}

// peakMiB backs up the cap, which Linux does not apply to addresses that Go has reserved before.
func peakMiB(pid int) int {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	match := regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)
	if match == nil {
		return 0 // it has died, which Wait reports
	}
	kib, _ := strconv.Atoi(string(match[1]))
	return kib >> 10
}

func (p *process) dial() *nctest.Client {
	p.t.Helper()
	return nctest.Dial(p.t, p.address, p.key)
}

// ask sends an operation and expects each text in its reply. Before it reads
// that, another client commits.
func (p *process) ask(operation string, want ...string) string {
	p.t.Helper()
	c := p.dial()
	defer c.Close()
	c.Send(operation)
	p.servesOthers()
	reply := c.Receive()
	expect(p.t, reply, want...)
	return reply
}

func (p *process) servesOthers() {
	p.t.Helper()
	other := p.dial()
	defer other.Close()
	commitAndReadBack(p.t, other)
}

var notes atomic.Int64

func commitAndReadBack(t *testing.T, c *nctest.Client) {
	t.Helper()
	note := strconv.FormatInt(notes.Add(1), 10)
	c.Edit(inInterface("lo", "<description>"+note+"</description>"))
	expect(t, c.State("/ietf-interfaces:interfaces/interface[name='lo']/description"), ">"+note+"<")
}
