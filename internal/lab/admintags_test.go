package lab_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/lab/labtest"
	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/internal/testenv"
)

func TestAdminTagsLabDoesWhatItsPageSays(t *testing.T) {
	t.Parallel()
	page := string(must[[]byte](t)(os.ReadFile(testenv.Repo(t, "docs/admin-tags.md"))))
	block := func(language string) string {
		_, rest, _ := strings.Cut(page, "```"+language+"\n")
		text, _, _ := strings.Cut(rest, "\n```")
		return text
	}
	const routes = nctest.OSPF + "/local-rib/route"
	tagsOf := func(prefix string) string {
		return routes + "[prefix='" + prefix + "']/next-hops/next-hop/ietf-ospf-admin-tags:admin-tag"
	}
	l := labtest.Start(t, testenv.Repo(t, "examples/admin-tags/lab.yaml"))
	abr, core := l.Dial("abr"), l.Dial("core")

	abr.Await(tagsOf("10.1.66.1/32"), "666")
	abr.Await(tagsOf("172.16.66.0/24"), "666")
	core.Await(tagsOf("10.1.1.1/32"), "100", "65001")
	core.Await(tagsOf("172.16.1.0/24"), "200", "100", "65001")
	core.Await(routes+"[prefix='172.16.1.0/24']/route-tag", "200")
	core.Await(routes+"/prefix", "10.0.0.0/24", "10.1.0.0/24", "10.1.1.1/32", "172.16.1.0/24")
	core.Await(block("xpath")+"/prefix", "10.1.1.1/32", "172.16.1.0/24")

	abr.Edit(block("xml"))
	core.Await(routes+"/prefix", "10.0.0.0/24", "10.1.0.0/24")
}

func TestSummariesAndNSSARangesOverNETCONF(t *testing.T) {
	t.Parallel()
	const ours = `xmlns="urn:yospf:yang:yospf-ospf"`
	l := labtest.Start(t, testenv.Repo(t, "examples/admin-tags/lab.yaml"))
	branch, abr, core := l.Dial("branch"), l.Dial("abr"), l.Dial("core")
	nssaRange := func(content string) string {
		return nctest.InOSPF(2, `<areas><area><area-id>0.0.0.1</area-id><nssa `+ours+`><range><prefix>172.16.0.0/16</prefix>`+content+`</range></nssa></area></areas>`)
	}
	var tooMany string
	for tag := range 65 {
		tooMany += fmt.Sprintf("<admin-tag>%d</admin-tag>", tag)
	}
	for content, want := range map[string]string{tooMany: "too-many-elements", "<advertise>false</advertise><admin-tag>1</admin-tag>": "advertise"} {
		if reply := abr.Try(nctest.EditConfig(nssaRange(content))); !strings.Contains(reply, "rpc-error") || !strings.Contains(reply, want) {
			t.Errorf("want a refusal with %q: %s", want, reply)
		}
	}

	abr.Edit(nssaRange("<admin-tag>4294967295</admin-tag><admin-tag>3</admin-tag>"))
	branch.Edit(`<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces"><interface><name>lo2</name>
		<type xmlns:t="urn:ietf:params:xml:ns:yang:iana-if-type">t:softwareLoopback</type>
		<ipv4 xmlns="urn:ietf:params:xml:ns:yang:ietf-ip"><address><ip>198.51.100.1</ip><prefix-length>32</prefix-length></address></ipv4>
		</interface></interfaces>` + nctest.InOSPF(2, `<redistribution `+ours+`>
		<source><protocol>connected</protocol><metric-type>type-1</metric-type><admin-tag>1</admin-tag></source>
		<summary><prefix>198.51.100.0/24</prefix><admin-tag>9</admin-tag><admin-tag>8</admin-tag></summary></redistribution>`))

	const external = nctest.OSPF + "/local-rib/route[starts-with(route-type, 'external')]"
	core.Await(external+"/prefix", "172.16.0.0/16", "198.51.100.0/24")
	core.Await(external+"/route-type", "external-2", "external-1")
	core.Await(external+"/next-hops/next-hop/ietf-ospf-admin-tags:admin-tag", "4294967295", "3", "9", "8", "65001")
}
