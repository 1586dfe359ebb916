//go:build linux

package main

import (
	"fmt"
	"os/exec"
	"regexp"
	"strconv"
)

// shortestPaths runs the package's own benchmarks, since only backend may import it.
func (b *bench) shortestPaths() error {
	text, err := output(exec.CommandContext(b.ctx, "go", "test", "-run", "^$", "-bench", "^Benchmark(SPF|TILFA)$", "-benchmem",
		"-benchtime", (b.budget / 4).String(), "github.com/yospf/yospf/backend/internal/spf"))
	if err != nil {
		return err
	}
	for _, work := range []struct{ benchmark, name string }{{"SPF", "SPF"}, {"TILFA", "TI-LFA for every destination"}} {
		var took, allocated [2]figure
		for i, routers := range []string{"100", "1000"} {
			match := regexp.MustCompile(work.benchmark + "/routers=" + routers + `\b.*?([\d.]+) ns/op\s+(\d+) B/op`).FindStringSubmatch(string(text))
			if match == nil {
				return fmt.Errorf("no %s at %s routers in:\n%s", work.benchmark, routers, text)
			}
			nanoseconds, _ := strconv.ParseFloat(match[1], 64)
			bytes, _ := strconv.ParseFloat(match[2], 64)
			took[i], allocated[i] = figure{nanoseconds / 1e3, "µs"}, figure{bytes / 1024, "KiB"}
		}
		b.compare("1,000 routers: "+work.name, took[1], "at 100", took[0], target{})
		b.compare("1,000 routers: "+work.name+", allocated", allocated[1], "at 100", allocated[0], target{})
	}
	return nil
}
