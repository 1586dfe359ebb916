//go:build linux

package main

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/yospf/yospf/internal/lab/running"
)

const smallestTorus = 5

type labCosts struct {
	converging time.Duration
	used       usage
	answering  int
}

func (b *bench) labs() error {
	usual, err := b.runLab(b.routers)
	if err != nil {
		return err
	}
	named := func(work string) string { return fmt.Sprintf("%d routers: %s", b.routers, work) }
	b.report(named("start and converge"), elapsed(usual.converging))
	b.row(named("answer NETCONF with every route, and repairs"), grouped(usual.answering), "", "", "all", usual.answering == b.routers)
	b.limit(named("peak RSS"), memory(usual.used.peak), memory(1<<30))
	if !b.tenfold {
		return nil
	}
	// A lab cannot have ten times as many routers, so this compares with a tenth. Each router holds every other's LSAs.
	small, err := b.runLab(max(b.routers/10, smallestTorus))
	if err != nil {
		return err
	}
	squared := target{atMost: 100}
	b.compare(named("CPU"), elapsed(usual.used.cpu), "a tenth", elapsed(small.used.cpu), squared)
	b.compare(named("peak RSS"), memory(usual.used.peak), "a tenth", memory(small.used.peak), squared)
	return nil
}

func (b *bench) runLab(routers int) (c labCosts, err error) {
	h, err := b.newHost()
	if err != nil {
		return c, err
	}
	defer h.close()
	if err := writeLab(h, routers); err != nil {
		return c, err
	}
	began := time.Now()
	p, err := h.start(b.yospf, "lab", "lab.yaml", "--base-port", "0", "--state-dir", "state", "--authorized-keys", b.identity.publicFile)
	if err != nil {
		return c, err
	}
	if _, err := h.awaitLog(p, "Converged after"); err != nil {
		return c, err
	}
	c.converging = time.Since(began)
	labs := running.All(h.file("state"))
	if len(labs) != 1 {
		return c, errors.New("the lab has not listed its routers")
	}
	for _, router := range labs[0].Routers {
		server := endpoint{address: router.Address, user: "admin", keyFile: b.identity.privateFile, host: h}
		if err := h.await(time.Second, func() error { return b.hasEveryRoute(server, routers) }); err != nil {
			return c, fmt.Errorf("%s: %w", router.Name, err)
		}
		c.answering++
	}
	c.used, err = usageOf(p.pid())
	return c, err
}

// hasEveryRoute wants a route to each other router's loopback, and a repair for it.
func (b *bench) hasEveryRoute(server endpoint, routers int) error {
	s, err := server.dial(b.ctx)
	if err != nil {
		return err
	}
	defer s.close()
	reply, _, err := s.state(inOSPF("", "<local-rib><route><prefix/></route></local-rib><statistics><protected-routes/></statistics>"), "</local-rib>", 1)
	for _, list := range []string{"local-rib", "protected-routes"} {
		if found := bytes.Count(between(reply, "<"+list, "</"+list), []byte("/32</prefix>")); err == nil && found < routers-1 {
			err = fmt.Errorf("%s has %d loopbacks of %d", list, found, routers-1)
		}
	}
	return err
}

func between(text []byte, start, end string) []byte {
	_, text, _ = bytes.Cut(text, []byte(start))
	text, _, _ = bytes.Cut(text, []byte(end))
	return text
}

// writeLab lays out one area as a torus: router i is linked to i±1, and to i±√n.
func writeLab(h *host, routers int) error {
	var nodes, cables strings.Builder
	links, interfaces := make([]string, routers), make([]string, routers)
	const protected = `<fast-reroute><lfa><enabled>true</enabled><ti-lfa` + srNS + `><enabled>true</enabled>` +
		`<selection-tie-breakers><node-protection/></selection-tie-breakers></ti-lfa></lfa></fast-reroute>`
	for cable := range 2 * routers {
		from, step := cable/2, []int{1, int(math.Sqrt(float64(routers)))}[cable%2]
		var ends []any
		for end, router := range []int{from, (from + step) % routers} {
			name := fmt.Sprint("eth", 2*(cable%2)+end)
			links[router] += link(name, "ethernetCsmacd", fmt.Sprintf("10.%d.%d.%d", cable>>8, cable&255, end+1), 24)
			interfaces[router] += pointToPoint(name, shortDeadInterval, fmt.Sprintf("<cost>%d</cost>", 10+cable*7%20)+protected)
			ends = append(ends, router, name)
		}
		fmt.Fprintf(&cables, "    - endpoints: [\"r%d:%s\", \"r%d:%s\"]\n", ends...)
	}
	for i := range routers {
		id := fmt.Sprintf("172.16.%d.%d", (i+1)>>8, (i+1)&255)
		fmt.Fprintf(&nodes, "    r%d:\n      startup-config: r%[1]d.xml\n", i)
		err := h.write(fmt.Sprintf("r%d.xml", i), `<interfaces xmlns="`+ietf+`ietf-interfaces">`+link("lo", "softwareLoopback", id, 32)+links[i]+"</interfaces>"+
			inOSPF("<router-id>"+id+"</router-id>"+segments(id, i), "<segment-routing"+srNS+"><enabled>true</enabled></segment-routing>"+
				area("0.0.0.0", "<segment-routing"+srNS+"/><interfaces><interface><name>lo</name><node-flag>true</node-flag></interface>"+interfaces[i]+"</interfaces>")))
		if err != nil {
			return err
		}
	}
	return h.write("lab.yaml", "name: torus\ntopology:\n  nodes:\n"+nodes.String()+"  links:\n"+cables.String())
}

func segments(loopback string, index int) string {
	return fmt.Sprintf(`<segment-routing xmlns="`+ietf+`ietf-segment-routing"><sr-mpls xmlns="`+ietf+`ietf-segment-routing-mpls">`+
		`<srgb><srgb><lower-bound>16000</lower-bound><upper-bound>23999</upper-bound></srgb></srgb>`+
		`<srlb><srlb><lower-bound>15000</lower-bound><upper-bound>15999</upper-bound></srlb></srlb>`+
		`<bindings><connected-prefix-sid-map><connected-prefix-sid><prefix>%s/32</prefix>`+
		`<algorithm xmlns:c="`+ietf+`ietf-segment-routing-common">c:prefix-sid-algorithm-shortest-path</algorithm><start-sid>%d</start-sid>`+
		`</connected-prefix-sid></connected-prefix-sid-map></bindings></sr-mpls></segment-routing>`, loopback, index)
}
