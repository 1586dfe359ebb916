//go:build interop

package packaging

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/yospf/yospf/internal/lab/running"
	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/internal/testenv"
)

const nobody = 65534

func run(t *testing.T, name string, arguments ...string) string {
	t.Helper()
	output, err := exec.Command(name, arguments...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, output)
	}
	return string(output)
}

// The packaged binary does the main job outside the checkout, without root.
func TestThePackageRunsTheDemo(t *testing.T) {
	testenv.Root(t)
	dpkg := testenv.Tool(t, "dpkg-deb")
	dir, err := os.MkdirTemp("", "package")
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(dir)
	run(t, "./build", "1.2.3", dir, "linux/"+runtime.GOARCH)
	if list := run(t, "tar", "-tf", filepath.Join(dir, "yospf_1.2.3_linux_"+runtime.GOARCH+".tar.gz")); !strings.Contains(list, "/yospf\n") {
		t.Errorf("the archive holds:\n%s", list)
	}
	run(t, dpkg, "-x", filepath.Join(dir, "yospf_1.2.3_"+runtime.GOARCH+".deb"), dir)
	if err := os.Chown(dir, nobody, nobody); err != nil {
		t.Fatal(err)
	}
	binary := filepath.Join(dir, "usr/bin/yospf")
	if version := run(t, binary, "--version"); !strings.Contains(version, "1.2.3") {
		t.Errorf("--version: %s", version)
	}

	lab := exec.CommandContext(t.Context(), binary, "lab", "--base-port", "0")
	lab.Dir, lab.Env, lab.Stderr = dir, []string{"HOME=" + dir}, t.Output()
	lab.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	output, _ := lab.StdoutPipe()
	if err := lab.Start(); err != nil {
		t.Fatal(err)
	}
	defer time.AfterFunc(3*nctest.Patience, func() { _ = lab.Process.Kill() }).Stop()
	for lines := bufio.NewScanner(output); lines.Scan() && !strings.HasPrefix(lines.Text(), "Converged"); {
		t.Log(lines.Text())
	}
	state := filepath.Join(dir, ".local/state/yospf/lab")
	dial := func(name string) *nctest.Client {
		listing, router, err := running.Find(state, name)
		if err != nil {
			t.Fatal(err)
		}
		return nctest.Dial(t, router.Address, listing.ClientKey)
	}
	dial("abr").Edit(nctest.InOSPF(2, `<areas><area><area-id>0.0.0.1</area-id><ranges><range><prefix>10.1.0.0/16</prefix><advertise>true</advertise>
		<admin-tags xmlns="urn:ietf:params:xml:ns:yang:ietf-ospf-admin-tags"><admin-tag>100</admin-tag></admin-tags></range></ranges></area></areas>`))
	dial("r1").Await(nctest.OSPF+"/local-rib/route[next-hops/next-hop/ietf-ospf-admin-tags:admin-tag=100]/prefix", "10.1.0.0/16")

	_ = lab.Process.Signal(os.Interrupt)
	if err := lab.Wait(); err != nil {
		t.Errorf("after Ctrl-C: %v", err)
	}
	if left, _ := os.ReadDir(filepath.Join(state, "running")); len(left) > 0 {
		t.Errorf("still listed: %v", left)
	}
}
