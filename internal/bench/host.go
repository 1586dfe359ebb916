//go:build linux

package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/yospf/yospf/internal/netns"
)

// patience is how long anything may take to start or to converge.
const patience = 3 * time.Minute

// A host is a folder and some processes. Under root it has a network of its
// own, since yospf would otherwise take over the machine's eth0.
type host struct {
	ctx       context.Context
	dir       string
	network   *netns.Namespace
	processes []*process
}

var errNeedsRoot = errors.New("this part needs root, for network namespaces")

func (b *bench) newHost() (*host, error) {
	dir, err := os.MkdirTemp(b.dir, "host")
	if err != nil {
		return nil, err
	}
	h := &host{ctx: b.ctx, dir: dir}
	if os.Geteuid() != 0 {
		return h, nil
	}
	if h.network, err = netns.New(); err != nil {
		return nil, err
	}
	if _, err := h.ip("link set lo up"); err != nil {
		h.close()
		return nil, err
	}
	return h, nil
}

func (h *host) close() {
	for _, p := range h.processes {
		_ = p.command.Process.Kill()
		<-p.ended
	}
	if h.network != nil {
		h.network.Close()
	}
	_ = os.RemoveAll(h.dir)
}

func (h *host) inside(job func()) {
	if h == nil || h.network == nil {
		job()
	} else {
		h.network.Inside(job)
	}
}

func (h *host) file(name string) string { return filepath.Join(h.dir, name) }

func (h *host) write(name, content string) error {
	return os.WriteFile(h.file(name), []byte(content), 0o644)
}

// tool finds a program, also where Debian keeps daemons.
func tool(name string) string {
	for _, candidate := range []string{name, "/usr/sbin/" + name, "/usr/lib/frr/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	return name
}

func output(command *exec.Cmd) ([]byte, error) {
	var complaints bytes.Buffer
	command.Stderr = &complaints
	text, err := command.Output()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%.1000s%.1000s", filepath.Base(command.Path), err, text, &complaints)
	}
	return text, err
}

func (h *host) run(name string, arguments ...string) (text []byte, err error) {
	h.inside(func() { text, err = output(exec.CommandContext(h.ctx, tool(name), arguments...)) })
	return text, err
}

func (h *host) ip(format string, args ...any) ([]byte, error) {
	return h.run("ip", strings.Fields(fmt.Sprintf(format, args...))...)
}

// await polls until check returns nil. It gives up when one of the host's processes ends.
func (h *host) await(interval time.Duration, check func() error) error {
	for deadline := time.Now().Add(patience); ; time.Sleep(interval) {
		err := check()
		if err == nil || time.Now().After(deadline) || h.ctx.Err() != nil {
			return err
		}
		for _, p := range h.processes {
			select {
			case <-p.ended:
				log, _ := os.ReadFile(p.log)
				return fmt.Errorf("%s: the process has ended:\n%s", filepath.Base(p.log), log[max(0, len(log)-2000):])
			default:
			}
		}
	}
}

// awaitLog returns what follows a text in a process's output.
func (h *host) awaitLog(p *process, text string) (rest string, err error) {
	err = h.await(20*time.Millisecond, func() error {
		log, err := os.ReadFile(p.log)
		var found bool
		if _, rest, found = strings.Cut(string(log), text); err == nil && !found {
			err = fmt.Errorf("%s has no %q:\n%s", filepath.Base(p.log), text, log[max(0, len(log)-2000):])
		}
		return err
	})
	return rest, err
}

type process struct {
	command *exec.Cmd
	log     string
	ended   chan struct{}
}

// start runs a program until the host is closed.
func (h *host) start(name string, arguments ...string) (*process, error) {
	return h.spawn(filepath.Base(name), 0, exec.Command(tool(name), arguments...))
}

// startConfined gives a daemon a /run and a /var/tmp of its own. Its shell is the first
// process of a PID namespace, so the daemon dies with it even after dropping root.
// The host's folder is the current one, and is also mounted on runDir.
func (h *host) startConfined(runDir, name string, arguments ...string) (*process, error) {
	const script = `mount --make-rprivate / && mount -t tmpfs none /run && mkdir "$0" && mount --no-canonicalize --bind . "$0" &&
		mount -t tmpfs none /var/tmp && "$@"; exit`
	return h.spawn(name, syscall.CLONE_NEWNS|syscall.CLONE_NEWPID, exec.Command("sh", append([]string{"-c", script, runDir, tool(name)}, arguments...)...))
}

func (h *host) spawn(name string, cloneFlags uintptr, command *exec.Cmd) (*process, error) {
	p := &process{command, h.file(name + ".log"), make(chan struct{})}
	log, err := os.Create(p.log)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	command.Dir, command.Stdout, command.Stderr = h.dir, log, log
	command.Env = append(os.Environ(), "HOME="+h.dir)
	command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Cloneflags: cloneFlags}
	if h.inside(func() { err = command.Start() }); err != nil {
		return nil, err
	}
	go func() { _ = command.Wait(); close(p.ended) }()
	h.processes = append(h.processes, p)
	return p, nil
}

// pid is the program's, not its shell's.
func (p *process) pid() int {
	id := p.command.Process.Pid
	children, _ := os.ReadFile(fmt.Sprintf("/proc/%d/task/%[1]d/children", id))
	if child, err := strconv.Atoi(strings.TrimSpace(string(children))); err == nil {
		return child
	}
	return id
}

// usage is what processes have taken so far. Memory is resident, in bytes.
type usage struct {
	cpu       time.Duration
	rss, peak int64
}

func usageOf(pids ...int) (sum usage, err error) {
	for _, pid := range pids {
		// The clock of clock_getcpuclockid(3), since /proc counts only hundredths of a second.
		var cpu unix.Timespec
		if err := unix.ClockGettime(int32(^pid<<3|2), &cpu); err != nil {
			return sum, fmt.Errorf("process %d: %w", pid, err)
		}
		status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
		if err != nil {
			return sum, err
		}
		var peak, rss int64
		_, fields, _ := strings.Cut(string(status), "VmHWM:")
		if _, err := fmt.Sscanf(fields, "%d kB\nVmRSS: %d", &peak, &rss); err != nil {
			return sum, fmt.Errorf("the memory of process %d: %w", pid, err)
		}
		sum = usage{sum.cpu + time.Duration(cpu.Nano()), sum.rss + rss<<10, sum.peak + peak<<10}
	}
	return sum, nil
}

// extraMemory returns by how much a job raises the processes' RSS, at its worst.
func extraMemory(pids []int, job func() error) (int64, error) {
	for _, pid := range pids {
		const resetPeak = "5" // proc_pid_clear_refs(5)
		if err := os.WriteFile(fmt.Sprintf("/proc/%d/clear_refs", pid), []byte(resetPeak), 0); err != nil {
			return 0, err
		}
	}
	before, err := usageOf(pids...)
	if err == nil {
		err = job()
	}
	if err != nil {
		return 0, err
	}
	after, err := usageOf(pids...)
	return max(0, after.peak-before.rss), err
}
