package lab_test

import (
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
