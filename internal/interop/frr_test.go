//go:build interop

package interop

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/yospf/yospf/internal/testenv"
)

type frr struct {
	*node
	zebra, ospf *process
}

func newFRR(t testing.TB, number, version int) *frr {
	return &frr{node: newNode(t, "frr", number, version)}
}

// word is "ospf" or "ospf6", as in FRR's commands.
func (f *frr) word() string { return f.pick("ospf", "ospf6") }

func (f *frr) config() string {
	var c strings.Builder
	command := f.pick("ip ospf", "ipv6 ospf6")
	fmt.Fprintf(&c, "interface lo\n %s area 0.0.0.%d\n", command, f.loopbackArea)
	for _, p := range f.ports {
		settings := []string{
			fmt.Sprint("hello-interval ", helloSeconds), fmt.Sprint("dead-interval ", deadSeconds), "retransmit-interval 3", "cost 10",
			"network point-to-point", fmt.Sprint("area 0.0.0.", p.area),
		}
		if p.broadcast {
			settings[4] = fmt.Sprint("priority ", p.priority)
		}
		if p.key != "" {
			settings = append(settings, "authentication message-digest", "message-digest-key 1 md5 "+p.key)
		}
		fmt.Fprintf(&c, "interface %s\n %s %s\n", p.name(), command, strings.Join(settings, "\n "+command+" "))
	}
	fmt.Fprintf(&c, "router %s\n %s router-id %s\n timers throttle spf 10 100 1000\n", f.word(), f.word(), f.id())
	c.WriteString(f.pick(" capability opaque\n", ""))
	for area := range f.nssa {
		fmt.Fprintf(&c, " area 0.0.0.%d nssa\n", area)
	}
	if f.virtualPeer != nil {
		fmt.Fprintf(&c, " area 0.0.0.1 virtual-link %s hello-interval %d dead-interval %d\n", f.virtualPeer.id(), helloSeconds, deadSeconds)
	}
	if f.graceful {
		c.WriteString(" graceful-restart\n graceful-restart helper enable\n")
	}
	policy := ""
	if f.external {
		policy = fmt.Sprintf("route-map tagged permit 1\n set tag %d\n", 70+f.number)
		c.WriteString(" redistribute kernel route-map tagged\n")
	}
	return policy + c.String() + f.extra + "\n"
}

// daemon gives FRR private folders for its state. Its shell is the first
// process of a PID namespace, so the daemon dies with it even after dropping root.
func (f *frr) daemon(name string) *process {
	_ = os.Remove(f.file(name + ".vty"))
	script := fmt.Sprintf(`mount --make-rprivate / && mount -t tmpfs none /var/tmp && mount -t tmpfs none /run && mkdir /run/frr &&
		mount --bind %[1]s /run/frr && %[2]s -P 0 -f /dev/null -i %[1]s/%[3]s.pid -z %[1]s/zserv.api --vty_socket %[1]s --log stdout; exit`,
		f.dir, testenv.Tool(f.t, name), name)
	p := f.spawn(name+".log", syscall.CLONE_NEWNS|syscall.CLONE_NEWPID, "sh", "-c", script)
	f.await(func() (string, error) { return f.vtysh("show daemons") }, name)
	return p
}

func (f *frr) start() {
	f.t.Helper()
	if f.zebra == nil {
		f.addAddresses()
		if f.external {
			f.ip("route add blackhole %s", f.externalPrefix())
		}
		f.write("vtysh.conf", "")
		f.zebra = f.daemon("zebra")
	}
	f.ospf = f.daemon(f.word() + "d")
	_, err := f.try("vtysh", "--vty_socket", f.dir, "--config_dir", f.dir, "-f", f.write("frr.conf", f.config()))
	check(f.t, err)
	f.onFailure(f.vtysh, f.pick("show ip ospf database", "show ipv6 ospf6 database"))
}

func (f *frr) kill() { f.ospf.stop(syscall.SIGKILL) }

func (f *frr) vtysh(command string) (string, error) {
	return f.try("vtysh", "--vty_socket", f.dir, "--config_dir", f.dir, "-c", command)
}

// shows waits until a command's output has each text, white space apart.
func (f *frr) shows(command string, texts ...string) {
	f.t.Helper()
	f.await(func() (string, error) { return f.vtysh(command) }, texts...)
}

func (f *frr) awaitFull(other *node) {
	f.t.Helper()
	f.awaitMatch(func() (string, error) { return f.vtysh(f.pick("show ip ospf neighbor", "show ipv6 ospf6 neighbor")) }, other.id()+` .*Full/`)
}

func (n *node) awaitMatch(run func() (string, error), pattern string) {
	n.t.Helper()
	n.await(func() (string, error) {
		output, err := run()
		if err == nil && !regexp.MustCompile(pattern).MatchString(output) {
			err = fmt.Errorf("%s: nothing matches %s in:\n%s", n.name, pattern, output)
		}
		return output, err
	})
}
