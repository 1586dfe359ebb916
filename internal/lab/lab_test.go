package lab_test

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/yospf/yospf/internal/lab"
	"github.com/yospf/yospf/internal/lab/labfile"
	"github.com/yospf/yospf/internal/lab/labtest"
	"github.com/yospf/yospf/internal/lab/running"
	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/internal/testenv"
)

func TestMain(m *testing.M) {
	// The labs mostly wait for protocol timers, so more run at once than there are cores.
	_ = flag.Set("test.parallel", "8")
	goleak.VerifyTestMain(m, goleak.IgnoreCurrent())
}

func must[T any](t *testing.T) func(T, error) T {
	return func(value T, err error) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func addRange(advertise bool) string {
	return nctest.InOSPF(2, fmt.Sprintf(`<areas><area><area-id>0.0.0.1</area-id><ranges><range>
		<prefix>10.1.0.0/16</prefix><advertise>%t</advertise>
		<admin-tags xmlns="urn:ietf:params:xml:ns:yang:ietf-ospf-admin-tags"><admin-tag>200</admin-tag><admin-tag>100</admin-tag></admin-tags>
		</range></ranges></area></areas>`, advertise))
}

const (
	neighbors = nctest.OSPF + "/areas/area/interfaces/interface/neighbors/neighbor"
	getConfig = "<get-config><source><running/></source></get-config>"
)

func TestAnEditBecomesAnLSAInAnotherRouter(t *testing.T) {
	t.Parallel()
	l := labtest.Start(t, testenv.Repo(t, "examples/two-areas/lab.yaml"))
	abr, r1 := l.Dial("abr"), l.Dial("r1")
	abr.Await(neighbors+"/state", "full", "full", "full", "full")
	if p := must[lab.Progress](t)(l.Converge(t.Context(), nil)); p.Adjacencies != 6 {
		t.Errorf("converged with %s, want 6 adjacencies", p)
	}
	events, before := abr.Values(neighbors+"/statistics/nbr-event-count"), abr.Do(getConfig)

	refusal := abr.Try(nctest.EditConfig(addRange(false)))
	if !strings.Contains(refusal, "<error-tag>unknown-element</error-tag>") || !strings.Contains(refusal, "advertise") {
		t.Errorf("tags on a hidden range: %s", refusal)
	}
	if after := abr.Do(getConfig); after != before {
		t.Errorf("the refused edit changed the configuration:\n%s", after)
	}

	abr.Edit(addRange(true))
	const inArea1 = nctest.OSPF + "/local-rib/route[starts-with(prefix, '10.1.')]"
	r1.Await(inArea1+"/prefix", "10.1.0.0/16")
	r1.Await(inArea1+"/next-hops/next-hop/ietf-ospf-admin-tags:admin-tag", "200", "100")
	r1.Await(nctest.OSPF+"/areas/area/database//extended-prefix-tlv[prefix='10.1.0.0/16']//ietf-ospf-admin-tags:admin-tag", "200", "100")
	r1.Await("/ietf-routing:routing/ribs/rib[name='ipv4']/routes/route[ietf-ipv4-unicast-routing:destination-prefix='192.0.2.4/32']"+
		"/next-hop/ietf-mpls:mpls-label-stack/entry/label", "16004")
	abr.Await(neighbors+"/statistics/nbr-event-count", events...)

	if _, r, err := running.Find(l.StateDir, "two-areas/abr"); err != nil || r.Address != l.Address("abr") {
		t.Errorf("found %+v, %v", r, err)
	}
}

func TestRoutesEqualHolos(t *testing.T) {
	t.Parallel()
	labs := must[[]string](t)(filepath.Glob(testenv.Shared(t, "topologies", "*", "lab.yaml")))
	if len(labs) != 6 {
		t.Fatalf("found %d labs, want 6", len(labs))
	}
	for _, path := range labs {
		t.Run(filepath.Base(filepath.Dir(path)), func(t *testing.T) {
			t.Parallel()
			var expected map[string]map[string]expectedRoute
			if err := json.Unmarshal(must[[]byte](t)(os.ReadFile(filepath.Join(filepath.Dir(path), "expected-routes.json"))), &expected); err != nil {
				t.Fatal(err)
			}
			l := labtest.Start(t, path)
			must[lab.Progress](t)(l.Converge(t.Context(), nil))
			for router, routes := range expected {
				client := l.Dial(router)
				nctest.Eventually(t, func() error { return compareRoutes(router, client.State(nctest.OSPF+"/local-rib"), routes) })
			}
		})
	}
}

type expectedRoute struct {
	Metric     int
	Type       string `json:"route-type"`
	Interfaces []string
}

func compareRoutes(router, reply string, want map[string]expectedRoute) (err error) {
	seen := 0
	for _, route := range strings.Split(reply, "<route>")[1:] {
		prefix, interfaces := nctest.Leaves(route, "prefix")[0], nctest.Leaves(route, "outgoing-interface")
		w, expected := want[prefix]
		if !expected && strings.HasPrefix(prefix, "fc00:") && strings.HasSuffix(prefix, "/128") {
			continue // an end of a virtual link
		}
		if seen++; len(w.Interfaces) == 0 {
			interfaces = nil
		}
		got := fmt.Sprint(nctest.Leaves(route, "metric"), nctest.Leaves(route, "route-type"), slices.Compact(slices.Sorted(slices.Values(interfaces))))
		if wanted := fmt.Sprint([]int{w.Metric}, []string{w.Type}, slices.Sorted(slices.Values(w.Interfaces))); got != wanted {
			err = errors.Join(err, fmt.Errorf("%s, %s: got %s, want %s", router, prefix, got, wanted))
		}
	}
	if seen != len(want) {
		err = errors.Join(err, fmt.Errorf("%s has %d routes, want %d", router, seen, len(want)))
	}
	return err
}

func copyOfDemo(t *testing.T) (dir string, file *labfile.Lab) {
	dir = t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(testenv.Repo(t, "examples/two-areas"))); err != nil {
		t.Fatal(err)
	}
	return dir, must[*labfile.Lab](t)(labfile.Load(filepath.Join(dir, "lab.yaml")))
}

var quiet = slog.New(slog.DiscardHandler)

func TestFaultyConfigurationsStopTheLabBeforeAnythingStarts(t *testing.T) {
	dir, file := copyOfDemo(t)
	var want []string
	for name, fault := range map[string][2]string{"r2.xml": {"<cost>10<", "<cost>ten<"}, "r5.xml": {"<router-id>192.0.2.5<", "<router-id>0.0.0.0<"}} {
		before, after, _ := strings.Cut(string(must[[]byte](t)(os.ReadFile(filepath.Join(dir, name)))), fault[0])
		if err := os.WriteFile(filepath.Join(dir, name), []byte(before+fault[1]+after), 0o600); err != nil {
			t.Fatal(err)
		}
		want = append(want, fmt.Sprintf("%s:%d:", name, 1+strings.Count(before, "\n")))
	}
	state := filepath.Join(dir, "state")
	_, err := lab.Start(file, lab.Options{StateDir: state, Keep: true})
	for _, position := range want {
		if err == nil || !strings.Contains(err.Error(), position) {
			t.Errorf("want a fault at %s, got %v", position, err)
		}
	}
	if _, err := os.Stat(state); err == nil {
		t.Error("the state directory was made")
	}
}

func TestATakenPortIsNamed(t *testing.T) {
	dir, file := copyOfDemo(t)
	taken := must[net.Listener](t)(net.Listen("tcp", "127.0.0.1:0"))
	defer taken.Close()
	file.Routers = file.Routers[:1]
	_, err := lab.Start(file, lab.Options{StateDir: dir, BasePort: taken.Addr().(*net.TCPAddr).Port, Logger: quiet})
	if err == nil || !strings.Contains(err.Error(), taken.Addr().String()) || !strings.Contains(err.Error(), "--base-port") {
		t.Errorf("got %v", err)
	}
}

func TestEditsOutliveTheLabOnlyWhenKept(t *testing.T) {
	for _, keep := range []bool{true, false} {
		dir, file := copyOfDemo(t)
		for run := range 2 {
			l := must[*lab.Lab](t)(lab.Start(file, lab.Options{StateDir: dir, Keep: keep, Logger: quiet}))
			server := l.Router("abr").Server
			abr := nctest.Dial(t, server.NETCONFAddr(), server.ClientKeyFile())
			if got := strings.Contains(abr.Do(getConfig), "10.1.0.0/16"); got != (keep && run == 1) {
				t.Errorf("keep %t, run %d: has the range: %t", keep, run, got)
			}
			abr.Edit(addRange(true))
			if err := l.Close(); err != nil || running.All(dir) != nil {
				t.Errorf("closed with %v; listed: %v", err, running.All(dir))
			}
		}
	}
}
