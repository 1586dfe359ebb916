//go:build linux

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

// peerModules are the fewest that a peer must load for the workloads.
var peerModules = []string{"ietf-interfaces", "iana-if-type", "ietf-routing", "ietf-ospf", "ietf-ospf-admin-tags", "ietf-ospf-sr-mpls"}

func (b *bench) validation() error {
	usual := map[string]figure{}
	for _, w := range []workload{
		taggedRanges(b.few), taggedRanges(b.someRanges), taggedRanges(b.ranges), srInterfaces(b.few), srInterfaces(b.interfaces),
	} {
		for _, format := range []string{"XML", "JSON"} {
			ours, theirs, peak, err := b.validate(w, format, true)
			if err != nil {
				return err
			}
			b.compare(fmt.Sprintf("%s, %s", w, format), ours, "yanglint", theirs, target{timesFaster: 2})
			usual[w.kind+format], usual[w.kind+format+"peak"] = ours, peak
		}
	}
	if !b.tenfold {
		return nil
	}
	for _, w := range []workload{taggedRanges(10 * b.ranges), srInterfaces(10 * b.interfaces)} {
		for _, format := range []string{"XML", "JSON"} {
			ours, _, peak, err := b.validate(w, format, false)
			if err != nil {
				return err
			}
			b.compare(fmt.Sprintf("%s, %s", w, format), ours, "a tenth", usual[w.kind+format], tenfold)
			b.compare(fmt.Sprintf("%s, %s: peak RSS", w, format), peak, "a tenth", usual[w.kind+format+"peak"], tenfold)
		}
	}
	return nil
}

// file writes a workload, unless it has already.
func (b *bench) file(w workload, format string) (string, error) {
	name := filepath.Join(b.dir, fmt.Sprint(w.kind, w.entries)+map[string]string{"XML": ".xml", "JSON": ".json"}[format])
	if _, err := os.Stat(name); err == nil {
		return name, nil
	}
	if format == "XML" {
		return name, os.WriteFile(name, []byte(w.config()), 0o644)
	}
	source, err := b.file(w, "XML")
	if err != nil {
		return "", err
	}
	text, err := output(exec.CommandContext(b.ctx, b.yospf, "convert", source))
	if err != nil {
		return "", err
	}
	return name, os.WriteFile(name, text, 0o644)
}

// validate includes the checks that a router makes beyond the schema, which yanglint does not make.
func (b *bench) validate(w workload, format string, withPeer bool) (ours, theirs, peak figure, err error) {
	file, err := b.file(w, format)
	if err != nil {
		return ours, theirs, peak, err
	}
	jobs := []func() (time.Duration, error){func() (time.Duration, error) { return b.timeCommand(b.yospf, "validate", file) }}
	if withPeer {
		jobs = append(jobs, func() (time.Duration, error) { return b.timeYanglint(file) })
	}
	took, err := b.medians(b.quickSamples, jobs...)
	if err != nil {
		return ours, theirs, peak, err
	}
	bytes, err := peakOf(exec.CommandContext(b.ctx, b.yospf, "validate", file))
	return elapsed(took[0]), elapsed(took[len(took)-1]), memory(bytes), err
}

// peakOf watches a command's RSS. Its rusage would count the memory that it shared with us before exec.
func peakOf(command *exec.Cmd) (peak int64, err error) {
	if err := command.Start(); err != nil {
		return 0, err
	}
	for ; ; time.Sleep(time.Millisecond) {
		used, ended := usageOf(command.Process.Pid)
		if ended != nil {
			return peak, command.Wait()
		}
		peak = used.peak
	}
}

func (b *bench) yanglint(w workload) (figure, error) {
	file, err := b.file(w, "XML")
	if err != nil {
		return figure{}, err
	}
	took, err := b.median(b.slowSamples, func() (time.Duration, error) { return b.timeYanglint(file) })
	return elapsed(took), err
}

func (b *bench) timeYanglint(file string) (time.Duration, error) {
	arguments := []string{"-t", "config", "-p", b.modules}
	for _, module := range peerModules {
		found, _ := filepath.Glob(filepath.Join(b.modules, module+"@*.yang"))
		if len(found) == 0 {
			return 0, fmt.Errorf("%s has no %s@REVISION.yang: give the published modules with -modules", b.modules, module)
		}
		arguments = append(arguments, found[0])
	}
	return b.timeCommand("yanglint", append(arguments, file)...)
}

// timeCommand is from the start of a process, which must succeed, to its end.
func (b *bench) timeCommand(name string, arguments ...string) (time.Duration, error) {
	began := time.Now()
	_, err := output(exec.CommandContext(b.ctx, name, arguments...))
	return time.Since(began), err
}
