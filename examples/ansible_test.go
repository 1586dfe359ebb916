//go:build !race

// Ansible takes long, and its one client at a time could show no race.

package examples_test

import (
	"testing"

	"github.com/yospf/yospf/internal/lab"
	"github.com/yospf/yospf/internal/lab/labtest"
	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/internal/testenv"
)

const rangeTags = nctest.OSPF + "/local-rib/route[prefix='10.1.0.0/16']/next-hops/next-hop/ietf-ospf-admin-tags:admin-tag"

// patientAnsible has timeouts for a loaded machine.
var patientAnsible = []string{"ANSIBLE_PERSISTENT_CONNECT_TIMEOUT=120", "ANSIBLE_PERSISTENT_COMMAND_TIMEOUT=120"}

func TestAnsibleOverNETCONF(t *testing.T) {
	t.Parallel()
	ansible := testenv.Tool(t, "ansible-playbook")
	l := labtest.Start(t, "two-areas/lab.yaml")
	for _, changed := range []string{"1", "0"} {
		expectRun(t, true, "ok=2 +changed="+changed, patientAnsible, ansible, "-i", "127.0.0.1,", "ansible/netconf.yaml",
			"-e", "key="+l.KeyFile(), "-e", "abr_port="+portOf(l.Address("abr")))
	}
	l.Dial("r1").Await(rangeTags, "300", "100")
}

func TestAnsibleOverRESTCONF(t *testing.T) {
	t.Parallel()
	ansible := testenv.Tool(t, "ansible-playbook")
	l := labtest.Start(t, "two-areas/lab.yaml", func(o *lab.Options) { o.RESTCONFBasePort = new(0) })
	l.Dial("abr").Edit(`
		<system xmlns="urn:ietf:params:xml:ns:yang:ietf-system">
		  <authentication><user><name>ansible</name><password>$0$sesame</password></user></authentication>
		</system>
		<nacm xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-acm"><write-default>permit</write-default></nacm>`)
	abr := l.Router("abr").Server
	for _, changed := range []string{"1", "0"} {
		expectRun(t, true, "ok=1 +changed="+changed, append(patientAnsible, "SSL_CERT_FILE="+abr.CertificateFile()), ansible,
			"-i", "127.0.0.1,", "ansible/restconf.yaml", "-u", "ansible", "-e", "ansible_password=sesame", "-e", "abr_port="+portOf(abr.RESTCONFAddr()))
	}
	l.Dial("r1").Await(rangeTags, "100")
}
