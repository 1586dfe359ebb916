package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/lab/labtest"
	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/internal/testenv"
)

// operator runs commands against a lab, without the keys of whoever runs the tests.
type operator struct {
	*testing.T
	lab *labtest.Lab
}

func startLab(t *testing.T, path string) operator {
	t.Setenv("HOME", t.TempDir())
	t.Setenv("SSH_AUTH_SOCK", "")
	return operator{t, labtest.Start(t, path)}
}

// run returns all that a command prints, and its error.
func (o operator) run(args, stdin string) (string, error) {
	var out strings.Builder
	root := newRootCommand()
	root.SetArgs(append(strings.Fields(args), "--state-dir", o.lab.StateDir))
	root.SetIn(strings.NewReader(stdin))
	root.SetOut(&out)
	root.SetErr(&out)
	err := root.ExecuteContext(o.Context())
	return out.String(), err
}

var spaces = regexp.MustCompile(` +`)

// lacks names a text that is not in the output, in which any run of spaces counts as one.
func lacks(out string, want ...string) error {
	for _, text := range want {
		if !strings.Contains(spaces.ReplaceAllString(out, " "), text) {
			return fmt.Errorf("no %q in:\n%s", text, out)
		}
	}
	return nil
}

// await repeats a command until it prints all the texts.
func (o operator) await(args string, want ...string) (out string) {
	o.Helper()
	nctest.Eventually(o, func() (err error) {
		if out, err = o.run(args, ""); err != nil {
			o.Fatalf("%s: %v", args, err)
		}
		return lacks(out, want...)
	})
	return out
}

func (o operator) succeeds(args, stdin string, want ...string) string {
	o.Helper()
	out, err := o.run(args, stdin)
	if err = errors.Join(err, lacks(out, want...)); err != nil {
		o.Fatalf("%s: %v", args, err)
	}
	return out
}

func (o operator) fails(args, stdin string, want ...string) {
	o.Helper()
	out, err := o.run(args, stdin)
	if err == nil {
		o.Fatalf("%s succeeded:\n%s", args, out)
	} else if err := lacks(out+err.Error(), want...); err != nil {
		o.Errorf("%s: %v", args, err)
	}
}

const taggedRange = `{"ietf-routing:routing": {"control-plane-protocols": {"control-plane-protocol": [{
"type": "ietf-ospf:ospfv2", "name": "main", "ietf-ospf:ospf": {"areas": {"area": [{"area-id": "0.0.0.1",
"ranges": {"range": [{"prefix": "10.1.0.0/16", "advertise": true,
"ietf-ospf-admin-tags:admin-tags": {"admin-tag": [200, 100]}}]}}]}}}]}}}`

func TestShowAndApplyInTheDemoLab(t *testing.T) {
	o := startLab(t, testenv.Repo(t, "examples", "two-areas", "lab.yaml"))
	original := o.succeeds("show config abr", "", `"router-id": "192.0.2.3"`)

	o.fails("apply - abr", strings.Replace(taggedRange, "true", "false", 1), "<stdin>:4:1: ", "only when advertise is true", "\n rule: when", "nothing was committed")
	o.fails("apply - abr", strings.Replace(taggedRange, "advertise", "advertize", 1), "<stdin>:3:", "advertise")
	o.fails("apply --replace - abr", strings.ReplaceAll(original, `"dead-interval": 4`, `"dead-interval": 1`), "+ dead-interval 1\n", "must be larger")
	o.fails("apply --replace - abr", "", "empty")
	o.succeeds("apply --dry-run - abr", taggedRange, " area 0.0.0.1\n+ ranges\n+ range 10.1.0.0/16\n", "+ admin-tag 200\n+ admin-tag 100\n", "Nothing was committed")
	if o.succeeds("show config abr", "") != original {
		t.Error("a refusal or a dry run has changed the configuration")
	}
	o.succeeds("apply - abr", taggedRange, "+ advertise true\n", "\nCommitted.")
	o.succeeds("apply --replace - abr", o.succeeds("show config --format xml abr", "", "<admin-tag>200"), "No difference.")

	if out := o.await("show routes r1 --tag 100", "10.1.0.0/16 inter-area 30 10.0.0.3 eth1 200,100\n"); strings.Count(out, "\n") != 2 {
		t.Errorf("routes without the tag are shown:\n%s", out)
	}
	o.await("show routes abr", "10.1.45.0/24 intra-area 20 10.1.34.4 eth2 -\n10.1.45.0/24 intra-area 20 10.1.35.5 eth3 -\n", "10.0.0.0/24 intra-area 10 attached")
	o.await("show neighbors r1", "192.0.2.3 10.0.0.3 eth1 0.0.0.0 full ")
	o.await("show interfaces two-areas/abr", " 2/2 -\n", "eth2 0.0.0.1 point-to-point point-to-point 10 - - 1/1 -\n")
	o.await("show labels r1", "16004 192.0.2.4/32 16004 10.0.0.3 eth1 primary\n", "16001 192.0.2.1/32 pop - - local\n")
	o.await("show database r1", "0.0.0.0 network-summary 10.1.0.0 192.0.2.3 ", "0.0.0.0 router-information 4.0.0.0 192.0.2.2 ")
	o.await("show topology abr", ">abr</text>", ">10.1.0.0/16 &#183; tags 200, 100</text>", ">SID 5</text>", ">10.0.0.0/24</text>", ">area 0.0.0.1</text>")

	var rows []map[string]any
	if err := json.Unmarshal([]byte(o.succeeds("show routes r1 --tag 200 --format json", "")), &rows); err != nil {
		t.Fatal(err)
	}
	const want = "[map[instance:main metric:30 next-hops:[map[address:10.0.0.3 interface:eth1 tags:[200 100]]] prefix:10.1.0.0/16 protocol:ospfv2 type:inter-area]]"
	if got := fmt.Sprint(rows); got != want {
		t.Errorf("got %s", got)
	}
	o.succeeds("show routes r1 --tag 0 --format json", "", "[]\n")
	o.fails("show routes r1 --instance other", "", `no OSPF instance "other"`, "ospfv2/main")
	o.fails("show routes r1 --format yaml", "", "text or json")
	o.fails("show routes two-areas/r9", "", "the running lab has the routers r1, r2, abr")
	o.succeeds("apply --replace - abr", original, "- range 10.1.0.0/16\n", "Committed.")

	// Another user's work in the candidate is neither committed nor lost.
	other := o.lab.Dial("abr")
	other.Do(strings.Replace(nctest.EditConfig(nctest.InOSPF(2, "<enabled>false</enabled>")), "running", "candidate", 1))
	o.fails("apply - abr", taggedRange, "cannot lock <candidate>")
	if !strings.Contains(other.Do("<get-config><source><candidate/></source></get-config>"), "<enabled>false") {
		t.Error("the candidate has lost its change")
	}
}

// sixAndFour is router number #. Its OSPFv3 instance has segment routing in sparse
// mode, on two parallel links and a LAN. Its OSPFv2 instance is idle.
const sixAndFour = `{
"ietf-interfaces:interfaces": {"interface": [
  {"name": "lo", "type": "iana-if-type:softwareLoopback", "ietf-ip:ipv6": {"address": [{"ip": "2001:db8::#", "prefix-length": 128}]}},
  {"name": "e1", "type": "iana-if-type:ethernetCsmacd"}, {"name": "e2", "type": "iana-if-type:ethernetCsmacd"},
  {"name": "e3", "type": "iana-if-type:ethernetCsmacd", "ietf-ip:ipv6": {"address": [{"ip": "2001:db8:3::#", "prefix-length": 64}]}}]},
"ietf-routing:routing": {"router-id": "192.0.2.#",
 "ietf-segment-routing:segment-routing": {"ietf-segment-routing-mpls:sr-mpls": {
  "srgb": {"srgb": [{"lower-bound": 16000, "upper-bound": 16999}]}, "srlb": {"srlb": [{"lower-bound": 15000, "upper-bound": 15999}]},
  "bindings": {"connected-prefix-sid-map": {"connected-prefix-sid": [{"prefix": "2001:db8::#/128", "start-sid": #,
   "algorithm": "ietf-segment-routing-common:prefix-sid-algorithm-shortest-path"}]}}}},
 "control-plane-protocols": {"control-plane-protocol": [
  {"type": "ietf-ospf:ospfv2", "name": "a\u009b<b>", "ietf-ospf:ospf": {"areas": {"area": [{"area-id": "0.0.0.0", "interfaces": {"interface": [{"name": "e1"}]}}]}}},
  {"type": "ietf-ospf:ospfv3", "name": "six", "ietf-ospf:ospf": {"ietf-ospf-sr-mpls:segment-routing": {"enabled": true},
   "areas": {"area": [{"area-id": "0.0.0.0", "ietf-ospf-sr-mpls:segment-routing": {}, "interfaces": {"interface": [
    {"name": "lo", "ietf-ospf-admin-tags:local-prefix-admin-tags": {"default-admin-tag": [7#]}},
    {"name": "e1", "interface-type": "point-to-point", "cost": 1#, "hello-interval": 1, "dead-interval": 30},
    {"name": "e2", "interface-type": "point-to-point", "cost": 2#, "hello-interval": 1, "dead-interval": 30},
    {"name": "e3", "cost": 3#, "priority": PRIORITY, "hello-interval": 1, "dead-interval": 3}]}}]}}}]}}}`

func TestShowOSPFv3BesideOSPFv2(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"1.json": strings.NewReplacer("#", "1", "PRIORITY", "0").Replace(sixAndFour),
		"2.json": strings.NewReplacer("#", "2", "PRIORITY", "1").Replace(sixAndFour),
		"lab.yaml": `{name: six, topology: {nodes: {r1: {startup-config: 1.json}, r2: {startup-config: 2.json}},
  links: [{endpoints: ["r1:e1", "r2:e2"]}, {endpoints: ["r1:e2", "r2:e1"]}, {endpoints: ["r1:e3", "r2:e3"]}]}}`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	o := startLab(t, filepath.Join(dir, "lab.yaml"))
	// A name's control character reaches the terminal only as an escape.
	o.await("show interfaces r1", "INSTANCE INTERFACE", `ospfv2/a\u009b<b> e1 0.0.0.0 broadcast down`, "ospfv3/six e3 0.0.0.0 broadcast dr-other 31 192.0.2.2 - 1/1 -\n")
	o.await("show neighbors r1 --instance ospfv3/six", " e3 0.0.0.0 full dr ")
	o.succeeds("show interfaces r1 --format json", "", `"instance": "a\u009b`, `"down-reason": "`)
	o.await("show database r1 --instance six", "e3 link ", "0.0.0.0 e-router 0 192.0.2.2 ")
	o.fails("show topology r1", "", "choose one with --instance")

	o.await("show topology r1 --instance ospfv3 --format dot", `label="r1\n192.0.2.1\n2001:db8::1/128 · SID 1 · tag 71"`, `label="LAN\n2001:db8:3::/64"`)
	nctest.Eventually(t, func() error {
		dot := regexp.MustCompile(`\\nSID [\d, ]+`).ReplaceAllString(o.succeeds("show topology r1 --instance ospfv3 --format dot", ""), "+SID")
		if strings.Count(dot, " -- ") != 4 {
			return fmt.Errorf("there are not four links:\n%s", dot)
		}
		return lacks(dot, `taillabel="11+SID", headlabel="22+SID"`, `taillabel="21+SID", headlabel="12+SID"`, `headlabel="32+SID"`)
	})

	const key = `{"ietf-key-chain:key-chains": {"key-chain": [{"name": "k", "key": [
		{"key-id": "1", "crypto-algorithm": "hmac-sha-256", "key-string": {"keystring": "swordfish"}}]}]}}`
	if out := o.succeeds("apply - r1", key, "+ keystring (hidden)\n"); strings.Contains(out, "swordfish") {
		t.Errorf("the key is shown:\n%s", out)
	}
}
