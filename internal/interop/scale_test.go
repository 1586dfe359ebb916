//go:build interop

package interop

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/yospf/yospf/internal/nctest"
)

const externalRoutes = 100_000

// BenchmarkLearningExternals has each router learn BIRD's routes into its
// kernel. Protocol timers decide the wall time, so it reports CPU and memory.
func BenchmarkLearningExternals(b *testing.B) {
	for b.Loop() {
		y, f, peer := newYospf(b, 2, 2), newFRR(b, 2, 2), newBIRD(b, 2, 2)
		y.silent = true
		ourCPU, ourMemory := learn(b, y, func() []*process { return []*process{y.process} })
		frrCPU, frrMemory := learn(b, f, func() []*process { return []*process{f.zebra, f.ospf} })
		birdCPU, birdMemory := learn(b, peer, func() []*process { return []*process{peer.process} })
		b.ReportMetric(ourCPU, "CPU-s")
		b.ReportMetric(ourMemory, "peak-MiB")
		b.ReportMetric(ourCPU/frrCPU, "CPU/FRR's")
		b.ReportMetric(ourMemory/frrMemory, "memory/FRR's")
		b.ReportMetric(ourCPU/birdCPU, "CPU/BIRD's")
		b.ReportMetric(ourMemory/birdMemory, "memory/BIRD's")
	}
	b.ReportMetric(0, "ns/op")
}

func learn(b *testing.B, receiver router, processes func() []*process) (cpuSeconds, mebibytes float64) {
	sender := newBIRD(b, 1, 2)
	sender.manyRoutes = externalRoutes
	cable(1, 0, sender, receiver)
	sender.start()
	sender.shows("show route protocol many count", fmt.Sprint(externalRoutes, " of"))
	receiver.start()
	nctest.Eventually(b, func() error {
		time.Sleep(time.Second) // counting is costly
		if n := strings.Count(receiver.base().ip("route show root 100.64.0.0/10"), "\n"); n < externalRoutes {
			return fmt.Errorf("%s has %d routes", receiver.base().name, n)
		}
		return nil
	})
	for _, p := range processes() {
		cpu, memory := usage(b, strconv.Itoa(p.command.Process.Pid))
		cpuSeconds, mebibytes = cpuSeconds+cpu, mebibytes+memory
	}
	receiver.kill()
	sender.kill()
	return cpuSeconds, mebibytes
}

// usage reads a process's CPU time and peak memory, or its child's if it is FRR's shell.
func usage(b *testing.B, id string) (cpuSeconds, mebibytes float64) {
	read := func(name string) string {
		text, err := os.ReadFile("/proc/" + id + "/" + name)
		check(b, err)
		return string(text)
	}
	if child := strings.TrimSpace(read("task/" + id + "/children")); child != "" {
		return usage(b, child)
	}
	var user, system, peak float64
	_, err := fmt.Sscan(strings.Join(strings.Fields(read("stat"))[13:], " "), &user, &system)
	check(b, err)
	_, memory, _ := strings.Cut(read("status"), "VmHWM:")
	_, err = fmt.Sscan(memory, &peak)
	check(b, err)
	return (user + system) / 100, peak / 1024
}
