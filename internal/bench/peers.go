//go:build linux

package main

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"time"
)

const senderID, receiverID = "192.0.2.1", "192.0.2.2"

// Dead intervals, in seconds. The long one is for the peers, which may miss hellos while they are busy.
const shortDeadInterval, longDeadInterval = 4, 40

// external is the address of the sender's route number i.
func external(i int) string { return fmt.Sprintf("100.%d.%d.%d", 64+i>>16, i>>8&255, i&255) }

// A pair is two hosts on one link. BIRD runs on the first, and redistributes static routes.
type pair struct {
	sender, receiver *host
	routes, dead     int
}

// withPair runs a job once the sender has its routes. It has more, in protocols
// called spare0 and up, which are disabled.
func (b *bench) withPair(routes, dead int, job func(pair) error) (err error) {
	p := pair{routes: routes, dead: dead}
	if p.sender, err = b.newHost(); err != nil {
		return err
	}
	defer p.sender.close()
	if p.receiver, err = b.newHost(); err != nil {
		return err
	}
	defer p.receiver.close()
	if _, err := p.sender.ip("link add e1 type veth peer name e1 netns %s", p.receiver.network.Path); err != nil {
		return err
	}
	for i, h := range []*host{p.sender, p.receiver} {
		if _, err := h.ip("address add 10.0.1.%d/24 dev e1", i+1); err != nil {
			return err
		}
		if _, err := h.ip("link set e1 up"); err != nil {
			return err
		}
	}
	var static strings.Builder
	static.WriteString("protocol static many { ipv4;\n")
	for i := range routes {
		fmt.Fprintf(&static, "route %s/32 blackhole;\n", external(i))
	}
	static.WriteString("}\n")
	for i := range b.routeChanges {
		fmt.Fprintf(&static, "protocol static spare%d { disabled; ipv4; route %s/32 blackhole; }\n", i, external(routes+i))
	}
	if _, err := p.startBIRD(p.sender, senderID, static.String()); err != nil {
		return err
	}
	err = p.sender.await(100*time.Millisecond, func() error {
		answer, err := p.birdc("show route protocol many count")
		if err == nil && !bytes.Contains(answer, fmt.Appendf(nil, "\n%d of", routes)) {
			err = fmt.Errorf("BIRD lacks routes: %s", answer)
		}
		return err
	})
	if err != nil {
		return err
	}
	return job(p)
}

func (p pair) birdc(command string) ([]byte, error) {
	return p.sender.run("birdc", "-s", p.sender.file("bird.ctl"), command)
}

func (p pair) startBIRD(h *host, routerID, protocols string) (*process, error) {
	err := h.write("bird.conf", "log stderr all; router id "+routerID+"; protocol device {}\n"+protocols+
		`protocol ospf v2 { ipv4 { import all; export where source = RTS_STATIC; };
			area 0 { interface "e1" { type ptp; hello 1; dead `+fmt.Sprint(p.dead)+`; }; }; }`)
	if err != nil {
		return nil, err
	}
	// BIRD sorts its LSAs on the stack.
	return h.start("prlimit", "--stack=1073741824", tool("bird"), "-f", "-c", "bird.conf", "-s", "bird.ctl")
}

// startFRR returns the processes of zebra and ospfd.
func (p pair) startFRR() (pids []int, err error) {
	h := p.receiver
	// FRR drops root, and must still write to its folder.
	if err := os.Chmod(h.dir, 0o777); err != nil {
		return nil, err
	}
	if err := h.write("vtysh.conf", ""); err != nil {
		return nil, err
	}
	const dir = "/run/frr"
	for _, daemon := range []string{"zebra", "ospfd"} {
		process, err := h.startConfined(dir, daemon, "-P", "0", "-f", "/dev/null", "-i", dir+"/"+daemon+".pid", "-z", dir+"/zserv.api", "--vty_socket", dir)
		if err != nil {
			return nil, err
		}
		err = h.await(50*time.Millisecond, func() error { _, err := vtysh(h, "-d", daemon, "-c", "show version"); return err })
		if err != nil {
			return nil, err
		}
		pids = append(pids, process.pid())
	}
	err = h.write("frr.conf", "interface e1\n ip ospf network point-to-point\n ip ospf hello-interval 1\n ip ospf dead-interval "+fmt.Sprint(p.dead)+
		"\n ip ospf area 0\nrouter ospf\n ospf router-id "+receiverID+"\n")
	if err == nil {
		_, err = vtysh(h, "-f", h.file("frr.conf"))
	}
	return pids, err
}

func vtysh(h *host, arguments ...string) ([]byte, error) {
	return h.run("vtysh", append([]string{"--vty_socket", h.dir, "--config_dir", h.dir}, arguments...)...)
}

// learn returns what the receiver's processes have used by the time that its kernel has every route.
func (p pair) learn(pids ...int) (used usage, err error) {
	statistics := strings.TrimSuffix(p.receiver.network.Path, "ns/net") + "net/fib_triestat"
	err = p.receiver.await(250*time.Millisecond, func() error {
		// Listing the routes is costly, so wait until there can be enough.
		text, err := os.ReadFile(statistics)
		if err != nil {
			return err
		}
		var count int
		_, rest, _ := strings.Cut(string(text), "Prefixes:")
		if _, err := fmt.Sscan(rest, &count); err != nil {
			return fmt.Errorf("%s: %w", statistics, err)
		}
		if count >= p.routes {
			if used, err = usageOf(pids...); err != nil {
				return err
			}
			if text, err = p.receiver.ip("-oneline route show root 100.64.0.0/10"); err != nil {
				return err
			}
			count = bytes.Count(text, []byte("via 10.0.1.1 "))
		}
		if count < p.routes {
			return fmt.Errorf("the kernel has %d routes of %d", count, p.routes)
		}
		return nil
	})
	return used, err
}

// change has the sender add a route or withdraw it, and returns the CPU time that the
// receiver takes until its kernel has followed. Protocol timers decide the wall time.
func (p pair) change(number int, present bool, pid int) (time.Duration, error) {
	before, err := usageOf(pid)
	if err != nil {
		return 0, err
	}
	if _, err := p.birdc(fmt.Sprint(map[bool]string{true: "enable", false: "disable"}[present], " spare", number)); err != nil {
		return 0, err
	}
	err = p.receiver.await(50*time.Millisecond, func() error {
		address := external(p.routes + number)
		_, err := p.receiver.ip("route get %s", address)
		switch {
		case present:
			return err
		case err == nil:
			return fmt.Errorf("the kernel still has %s", address)
		case strings.Contains(err.Error(), "unreachable"):
			return nil
		}
		return err
	})
	if err != nil {
		return 0, err
	}
	after, err := usageOf(pid)
	return after.cpu - before.cpu, err
}
