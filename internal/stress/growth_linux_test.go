//go:build stress

package stress

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/lab/labfile"
	"github.com/yospf/yospf/internal/nctest"
)

// These inputs pass the limits on size, and a careless server would take time or
// memory far out of proportion to them. The caps of the process are the check.

func inRules(name, content string) string {
	return nctest.EditConfig(in("netconf-acm", "nacm/rule-list", "<name>"+name+"</name>"+content))
}

func TestGrowthOfFaults(t *testing.T) {
	t.Parallel()
	p := startLab(t)
	longKey := strings.Repeat(">", 4096)
	for _, faulty := range []string{
		inRules(longKey, numbered(50_000, `<group nc:operation="delete">%d</group>`)),
		inRules(longKey, "<rule><name>"+longKey+"</name>"+strings.Repeat("<a/>", 2000)+"</rule>"),
		inRules(longKey, numbered(20_000, "<rule><name>%d</name><path>/nowhere</path><action>deny</action></rule>")),
	} {
		if reply := p.ask(faulty, "more faults"); len(reply) > 4<<20 {
			t.Errorf("a reply of %d bytes", len(reply))
		}
	}
	p.ask(nctest.EditConfig(`<nacm xmlns:p="`+strings.Repeat("u", 2<<20)+`">`+strings.Repeat("<p:a/>", 1000)+"</nacm>"), tag("too-big"), "namespace")
}

func TestGrowthOfTinyElements(t *testing.T) {
	t.Parallel()
	p := startLab(t)
	p.ask(nctest.EditConfig(strings.Repeat("<nacm/><system/>", 3<<20)), "<rpc-reply")
}

func TestGrowthOfOrderedLists(t *testing.T) {
	t.Parallel()
	p := startLab(t)
	const entries = 30_000
	p.ask(inGroup("<user-name>first</user-name>"), ok)
	p.ask(inGroup(numbered(entries, "<user-name>%d</user-name>")), ok)
	p.ask(inGroup(numbered(entries-1, `<user-name nc:operation="delete">%d</user-name>`)), ok)
	p.ask(inRules("l", numbered(entries/2, "<rule><name>%d</name><action>deny</action></rule>")), ok)
	p.dial().Do(push("running", "/ietf-netconf-acm:nacm", in("yang-push", "on-change", "<sync-on-start>false</sync-on-start>")))
	p.ask(inRules("l", numbered(entries/2, "<rule><name>%d</name><action>permit</action></rule>")), ok)
	p.ask(selecting("//rule[count(../rule[name='14998'] | ../rule[name='14999']) = 0]"), tag("resource-denied"))

	// A rollback reads the commits from disk, as a start does.
	history := p.dial().Values("/yospf-history:history/commit/id")
	for _, id := range []string{history[len(history)-3], history[len(history)-8]} {
		p.ask(`<rollback xmlns="urn:yospf:yang:yospf-history"><id>`+id+`</id></rollback>`, ok)
	}
}

func TestGrowthOfXPath(t *testing.T) {
	t.Parallel()
	p := startLab(t)
	p.ask(inGroup(numbered(100_000, "<user-name>%d</user-name>")), ok)
	p.ask(nctest.EditConfig(inInterface("eth1", "<description>"+strings.Repeat("1", 1<<20)+"</description>")), ok)
	p.ask(selecting("//user-name[. mod 50000 = 49999]"), ">49999<", ">99999<")
	long := "'" + strings.Repeat("1", 15_000) + "'"
	for _, costly := range []string{
		"//user-name/following::*",
		"//user-name[//description > .]",
		"//user-name[../user-name[substring(" + long + ", 1, 1) = 2]]",
		"//user-name[../user-name = " + long + " + 1]",
		"//user-name[../user-name > " + long + "]",
		"//user-name[re-match(., '" + strings.Repeat(".{0,999}", 1000) + "')]",
		"//user-name[re-match(., concat(., '[" + strings.Repeat(`\W`, 100) + "]'))]",
		"//user-name[re-match(., '[" + strings.Repeat(`\W`, 5000) + "]')]",
		"//description[re-match(., '" + strings.Repeat("(.*1.{0,999})", 2) + "')]",
	} {
		p.ask(selecting(costly), tag("resource-denied"))
	}
}

func TestGrowthOfXPathWithClients(t *testing.T) {
	t.Parallel()
	p := startLab(t)
	p.ask(inGroup(numbered(5000, "<user-name>%d</user-name>")), ok)
	var clients []*nctest.Client
	for i := range 8 {
		clients = append(clients, p.dial())
		clients[i].Send(selecting("//user-name/../user-name[true()]/following-sibling::*"))
	}
	p.ask(selecting("//user-name[. = 7]"), ">7<")
	for _, c := range clients {
		expect(t, c.Receive(), tag("resource-denied"))
	}
}

func TestGrowthOfKeptFilters(t *testing.T) {
	t.Parallel()
	p := startLab(t)
	filter := func(attributes, content string) string {
		return "<stream-subtree-filter" + attributes + ">" + content + "</stream-subtree-filter>"
	}
	configured := func(name int, filter string) string {
		return nctest.EditConfig(in("subscribed-notifications", "filters/stream-filter", fmt.Sprint("<name>", name, "</name>", filter)))
	}
	huge := filter("", strings.Repeat("<a/>", 4<<20))
	p.ask(establish("<stream>NETCONF</stream>"+huge), "filter is larger")
	p.ask(configured(0, huge), "filter is larger")

	// Each element of a filter could repeat every namespace that is in scope.
	p.ask(configured(0, filter(numbered(200, ` xmlns:p%d="`+strings.Repeat("u", 500)+`"`), strings.Repeat("<a/>", 10_000))), ok)
	if reply := p.ask(getConfig(""), "<a "); len(reply) > 4<<20 {
		t.Errorf("a reply of %d bytes", len(reply))
	}
}

func TestGrowthOfPolicies(t *testing.T) {
	t.Parallel()
	p := startLab(t)
	calls := func(name, callee, times int) string {
		return fmt.Sprintf("<policy-definition><name>%d</name><statements>%s</statements></policy-definition>", name,
			numbered(times, fmt.Sprintf("<statement><name>%%d</name><conditions><call-policy>%d</call-policy></conditions></statement>", callee)))
	}
	doubling := "<policy-definition><name>0</name></policy-definition>"
	for i := range 12 {
		doubling += calls(i+1, i, 2)
	}
	p.ask(nctest.EditConfig(inPolicy("policy-definitions", doubling+calls(13, 12, 2))), "10000 statements")
	p.ask(nctest.EditConfig(inPolicy("policy-definitions", doubling+calls(13, 12, 1))), ok)
	p.ask(nctest.EditConfig(nctest.InOSPF(2, `<areas><area><area-id>0.0.0.1</area-id>
		<export-policy xmlns="urn:yospf:yang:yospf-ospf"><policy>12</policy><policy>13</policy></export-policy></area></areas>`)), "10000 statements")
}

// Over each protocol, the replies that nobody reads are twice as large as the cap.
func TestGrowthOfUnreadReplies(t *testing.T) {
	t.Parallel()
	p := startWebLab(t)
	p.ask(manyComments(32), ok)
	for range 2 * memoryCapMiB / 32 {
		c := p.dial()
		c.Send(getConfig(""))
		c.AwaitMessage()
		p.connect().send(head("GET", atNACM)).begin() //nolint:bodyclose // It is left unread.
	}
	p.askWeb(head("GET", "/restconf"), "200 OK")
}

// Decoded all at once, the requests that the budget admits would not fit under the cap.
func TestGrowthOfTinyValuesWithClients(t *testing.T) {
	t.Parallel()
	p := startWebLab(t, "--max-message-size", "16")
	// Both are decoded whole, and nothing of them is kept.
	inJSON := patch(atNACM, `{"ietf-netconf-acm:nacm": {"groups": {"group": [`+numbered(950_000, `{"name":"%x"},`)+`{}]}}}`)
	inXML := nctest.EditConfig(strings.Repeat("<nacm/><system/>", 1_000_000))
	first, second, third, fourth := p.connect().send(inJSON), p.connect().send(inJSON), p.dial(), p.dial()
	third.Send(inXML)
	fourth.Send(inXML)
	p.servesOthers()
	expect(t, first.receive(), "missing-element")
	expect(t, second.receive(), "missing-element")
	expect(t, third.Receive(), ok)
	expect(t, fourth.Receive(), ok)
}

func TestGrowthOfTheDatabase(t *testing.T) {
	t.Parallel()
	const limit, offered = 1000, 20_000
	p := startLab(t)
	p.ask(nctest.EditConfig(nctest.InOSPF(2, fmt.Sprint("<database-control><max-lsa>", limit, "</max-lsa></database-control>"))), ok)
	c := p.dial()
	c.Do(createSubscription)
	var routes strings.Builder
	for i := range offered {
		fmt.Fprintf(&routes, "<route><destination-prefix>172.16.%d.%d/32</destination-prefix><next-hop><special-next-hop>blackhole</special-next-hop></next-hop></route>", i/256, i%256)
	}
	neighbor := p.at("r1").dial()
	neighbor.Edit(in("routing", "routing/control-plane-protocols/control-plane-protocol",
		"<type>static</type><name>many</name><static-routes>"+in("ipv4-unicast-routing", "ipv4", routes.String())+"</static-routes>"))
	neighbor.Edit(nctest.InOSPF(2, `<redistribution xmlns="urn:yospf:yang:yospf-ospf"><source><protocol>static</protocol></source></redistribution>`))
	for !strings.Contains(c.Receive(), "<lsdb-overflow") {
	}
	p.servesOthers()
	if held := strings.Count(p.dial().State(nctest.OSPF+"/database"), "<as-scope-lsa>"); held < limit/2 || held > limit {
		t.Errorf("%d external LSAs are held under a limit of %d", held, limit)
	}
}

func TestGrowthOfALab(t *testing.T) {
	t.Parallel()
	const routers = labfile.DefaultMaxRouters + 1
	path := filepath.Join(t.TempDir(), "lab.yaml")
	if err := os.WriteFile(path, []byte("name: big\ntopology:\n  nodes:\n"+numbered(routers, "    r%d:\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	last := startAt(t, fmt.Sprint("r", routers-1), path, "--max-routers", fmt.Sprint(routers))
	for _, p := range []*process{last, last.at("r0")} {
		p.dial().Do(inGroup("<user-name>u</user-name>"))
	}
}
