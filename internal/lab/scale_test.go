package lab_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/yospf/yospf/internal/lab/labtest"
)

// writeTorus writes a lab of routers in one area, each with four links, SR and TI-LFA.
func writeTorus(b *testing.B, width, height int) string {
	dir := b.TempDir()
	write := func(name, content string) string {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			b.Fatal(err)
		}
		return filepath.Join(dir, name)
	}
	var nodes, links string
	interfaces, inArea := make([]string, width*height), make([]string, width*height)
	for n := range width * height {
		nodes += fmt.Sprintf("    r%d: {startup-config: r%[1]d.json}\n", n)
		for direction, peer := range []int{n/width*width + (n+1)%width, (n + width) % (width * height)} {
			name := fmt.Sprint("e", 2*n+direction)
			links += fmt.Sprintf("    - endpoints: [\"r%d:%s\", \"r%d:%[2]s\"]\n", n, name, peer)
			for end, router := range []int{n, peer} {
				interfaces[router] += fmt.Sprintf(`, {"name": %q, "type": "iana-if-type:ethernetCsmacd",
					"ietf-ip:ipv4": {"address": [{"ip": "10.%d.%d.%d", "prefix-length": 31}]}}`, name, n/256, n%256, 2*direction+end)
				inArea[router] += fmt.Sprintf(`, {"name": %q, "interface-type": "point-to-point",
					"fast-reroute": {"lfa": {"enabled": true, "ietf-ospf-sr-mpls:ti-lfa": {"enabled": true}}}}`, name)
			}
		}
	}
	for n := range width * height {
		write(fmt.Sprintf("r%d.json", n), fmt.Sprintf(`{
		"ietf-interfaces:interfaces": {"interface": [{"name": "lo", "type": "iana-if-type:softwareLoopback",
			"ietf-ip:ipv4": {"address": [{"ip": "%[1]s", "prefix-length": 32}]}}%[2]s]},
		"ietf-routing:routing": {"router-id": "%[1]s",
			"control-plane-protocols": {"control-plane-protocol": [{"type": "ietf-ospf:ospfv2", "name": "main", "ietf-ospf:ospf": {
				"ietf-ospf-sr-mpls:segment-routing": {"enabled": true}, "areas": {"area": [{"area-id": "0.0.0.0",
				"ietf-ospf-sr-mpls:segment-routing": {}, "interfaces": {"interface": [{"name": "lo", "node-flag": true}%[3]s]}}]}}}]},
			"ietf-segment-routing:segment-routing": {"ietf-segment-routing-mpls:sr-mpls": {
				"srgb": {"srgb": [{"lower-bound": 16000, "upper-bound": 23999}]}, "srlb": {"srlb": [{"lower-bound": 15000, "upper-bound": 15999}]},
				"bindings": {"connected-prefix-sid-map": {"connected-prefix-sid": [{"prefix": "%[1]s/32", "start-sid": %[4]d,
				"algorithm": "ietf-segment-routing-common:prefix-sid-algorithm-shortest-path"}]}}}}}}`,
			fmt.Sprintf("172.16.%d.%d", n/256, n%256), interfaces[n], inArea[n], n))
	}
	return write("lab.yaml", "name: torus\ntopology:\n  nodes:\n"+nodes+"  links:\n"+links)
}

// BenchmarkLargeLab converges 250 routers, and asks each over NETCONF for the
// label of the first. Run it alone: it reports the process's peak memory.
func BenchmarkLargeLab(b *testing.B) {
	const width, height, routers = 25, 10, 250
	path := writeTorus(b, width, height)
	for b.Loop() {
		began := time.Now()
		l := labtest.Start(b, path)
		b.ReportMetric(time.Since(began).Seconds(), "s-to-start")
		p, err := l.Converge(b.Context(), nil)
		if err != nil || p.Adjacencies != 2*routers || p.Routes != 3*routers*routers {
			b.Fatalf("converged with %s: %v", p, err)
		}
		b.ReportMetric(time.Since(began).Seconds(), "s-to-converge")
		for _, r := range l.Routers {
			l.Dial(r.Name).Await("/ietf-routing:routing/ribs/rib[name='mpls']/routes/route[ietf-mpls:route-context='172.16.0.0/32']/ietf-mpls:mpls-local-label", "16000")
		}
	}
	var peak float64
	status, _ := os.ReadFile("/proc/self/status")
	if _, rest, found := strings.Cut(string(status), "VmHWM:"); found {
		_, _ = fmt.Sscan(rest, &peak)
		b.ReportMetric(peak/1024, "peak-MiB")
	}
}
