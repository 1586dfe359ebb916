package lab_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/lab/labtest"
	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/internal/store/pushtest"
	"github.com/yospf/yospf/internal/testenv"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

const (
	pushedState = `<datastore %[1]s xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores">ds:operational</datastore>
		<%[2]sxpath-filter %[1]s>/ietf-routing:routing | /ietf-interfaces:interfaces</%[2]sxpath-filter>`
	pushNamespace = `xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-push"`
)

// neverPushed is what docs/orchestrators.md says that on-change updates leave out.
var neverPushed = []string{"age", "hello-timer", "wait-timer", "dead-timer", "statistics", "spf-log", "lsa-log", "routes", "fault", "label-blocks", "sid-db"}

func withoutNeverPushed(n *data.Node) *data.Node {
	s := n.Schema
	if !s.Config && (slices.Contains(neverPushed, s.Name) || s.DataParent.Name == "ietf-spf-delay" ||
		s.HasValue() && strings.Contains(strings.Join(s.Type.Typedefs, " "), "ietf-yang-types:counter")) {
		return nil
	}
	return n.Map(withoutNeverPushed)
}

type follower struct {
	*nctest.Client
	pushtest.Receiver
}

// differences reads the updates that precede a reply to get-data, and compares the two.
func (f *follower) differences(t *testing.T) error {
	message := f.Try(`<get-data xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-nmda">` + fmt.Sprintf(pushedState, "", "") + `</get-data>`)
	for ; !strings.Contains(message, "<rpc-reply"); message = f.Client.Receive() {
		if err := f.Receiver.Receive(message); err != nil {
			t.Fatal(err)
		}
	}
	reply := codec.DecodeFile(f.Schema, "reply", message, codec.Options{State: true})
	if err := reply.Errors.Err(); err != nil {
		t.Fatal(err)
	}
	changes := data.Diff(f.Root.Map(withoutNeverPushed), reply.Root.Map(withoutNeverPushed))
	if len(changes) > 0 {
		return fmt.Errorf("%d differences from get-data, such as %s: %q, not %q", len(changes), changes[0].Path, changes[0].Old.Value(), changes[0].New.Value())
	}
	return nil
}

func TestPushedPatchesEndEqualToGetData(t *testing.T) {
	t.Parallel()
	l := labtest.Start(t, testenv.Repo(t, "examples", "two-areas", "lab.yaml"))
	var followers []*follower
	for _, router := range []string{"r1", "abr", "r4"} {
		f := &follower{l.Dial(router), pushtest.Receiver{Schema: compiled.Served()}}
		f.Do(`<establish-subscription xmlns="urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications">` +
			fmt.Sprintf(pushedState, pushNamespace, "datastore-") + `<on-change ` + pushNamespace + `/></establish-subscription>`)
		followers = append(followers, f)
	}
	abr, r1 := l.Dial("abr"), l.Dial("r1")
	// r1's distance to r4 tells when the whole network has followed.
	settle := func(metric ...string) {
		t.Helper()
		r1.Await(nctest.OSPF+"/local-rib/route[prefix='192.0.2.4/32']/metric", metric...)
		for _, f := range followers {
			nctest.Eventually(t, func() error { return f.differences(t) })
		}
	}
	enable := func(name string, enabled bool) {
		abr.Edit(fmt.Sprintf(`<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces"><interface><name>%s</name><enabled>%t</enabled></interface></interfaces>`, name, enabled))
	}
	settle("20")
	enable("eth2", false)
	settle("30")
	enable("eth1", false)
	settle()
	enable("eth1", true)
	enable("eth2", true)
	settle("20")

	// A commit does not read LSAs and routes again, so the engine must name all that these change.
	const area = `<areas><area><area-id>0.0.0.1</area-id>%s</area></areas>`
	abr.Edit(nctest.InOSPF(2, fmt.Sprintf(area, `<ranges><range><prefix>10.1.0.0/16</prefix></range></ranges>`)+`<spf-control><paths>1</paths></spf-control>`))
	settle("20")
	abr.Edit(nctest.InOSPF(2, fmt.Sprintf(area, `<area-type>stub-area</area-type>`)))
	settle()
	abr.Edit(nctest.InOSPF(2, `<explicit-router-id>192.0.2.33</explicit-router-id>`))
	settle()
	abr.Edit(nctest.InOSPF(2, `<enabled>false</enabled>`))
	settle()

	for _, f := range followers {
		// A link's only neighbor may come and go whole, with its container.
		for _, part := range []string{"/neighbors", "/area-scope-lsa=", "/local-rib/route="} {
			if !slices.ContainsFunc(f.Log, func(edit string) bool { return strings.Contains(edit, part) }) {
				t.Errorf("no edit had %s in its target", part)
			}
		}
	}
}
