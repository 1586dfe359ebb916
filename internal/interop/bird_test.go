//go:build interop

package interop

import (
	"fmt"
	"strings"
	"syscall"
	"testing"

	"github.com/yospf/yospf/internal/testenv"
)

type bird struct {
	*node
	process *process
	flags   []string
}

func newBIRD(t testing.TB, number, version int) *bird {
	return &bird{node: newNode(t, "bird", number, version)}
}

func (b *bird) config() string {
	var c strings.Builder
	family := b.pick("ipv4", "ipv6")
	fmt.Fprintf(&c, "log stderr all; router id %s; protocol device { scan time 1; }\n", b.id())
	fmt.Fprintf(&c, "protocol kernel { graceful restart on; %s { export where source != RTS_STATIC; }; }\n", family)
	if b.external {
		fmt.Fprintf(&c, "protocol static { %s; route %s blackhole { ospf_tag = %d; }; }\n", family, b.externalPrefix(), 70+b.number)
	}
	fmt.Fprintf(&c, "protocol ospf v%d main { %s { import all; export where source = RTS_STATIC; }; %s\n", b.version, family, b.extra)
	if b.graceful {
		c.WriteString("graceful restart on;\n")
	}
	timers := fmt.Sprintf("hello %d; dead %d; retransmit %d;", helloSeconds, deadSeconds, retransmitSeconds)
	for _, area := range b.areas() {
		fmt.Fprintf(&c, "area %d {\n", area)
		if b.nssa[area] {
			c.WriteString("nssa;\n")
		}
		if area == b.loopbackArea {
			fmt.Fprintf(&c, "stubnet %s { cost 1; };\n", b.loopbackPrefix())
		}
		for _, p := range b.portsIn(area) {
			kind := "ptp"
			if p.broadcast {
				kind = "broadcast"
			}
			fmt.Fprintf(&c, "interface %q { type %s; priority %d; wait %d; %s", p.name(), kind, p.priority, deadSeconds, timers)
			if p.key != "" {
				algorithm := map[string]string{"md5": "keyed md5", "hmac-sha-256": "hmac sha256"}[p.algorithm]
				fmt.Fprintf(&c, " authentication cryptographic; password %q { id 1; algorithm %s; };", p.key, algorithm)
			}
			c.WriteString(" };\n")
		}
		if area == 1 && b.virtualPeer != nil {
			fmt.Fprintf(&c, "virtual link %s { %s };\n", b.virtualPeer.id(), timers)
		}
		c.WriteString("};\n")
	}
	return c.String() + "}\n"
}

func (b *bird) start() {
	b.t.Helper()
	b.addAddresses()
	arguments := []string{testenv.Tool(b.t, "bird"), "-f", "-c", b.write("bird.conf", b.config()), "-s", b.file("bird.ctl")}
	b.process = b.spawn("bird.log", 0, append(arguments, b.flags...)...)
	b.shows("show status", b.id())
	b.onFailure(b.birdc, "show ospf interface", "show ospf state all")
}

func (b *bird) kill() { b.process.stop(syscall.SIGKILL) }

func (b *bird) birdc(command string) (string, error) {
	return b.try("birdc", "-s", b.file("bird.ctl"), command)
}

// shows waits until a command's output has each text, white space apart.
func (b *bird) shows(command string, texts ...string) {
	b.t.Helper()
	b.await(func() (string, error) { return b.birdc(command) }, texts...)
}

func (b *bird) awaitFull(other *node) {
	b.t.Helper()
	b.awaitMatch(func() (string, error) { return b.birdc("show ospf neighbors") }, other.id()+`\s.*Full/`)
}
