package server_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/Juniper/go-netconf/netconf"
	scrapli "github.com/scrapli/scrapligo/driver/netconf"
	"github.com/scrapli/scrapligo/driver/options"
	"github.com/scrapli/scrapligo/response"
	"golang.org/x/crypto/ssh"

	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/internal/testenv"
)

func (d *device) port() string {
	_, port, _ := net.SplitHostPort(d.NETCONFAddr())
	return port
}

// run returns all that a program prints. It has a home of its own, so no keys or settings of the user's.
func run(t *testing.T, input, program string, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 3*nctest.Patience)
	defer cancel()
	command := exec.CommandContext(ctx, program, args...)
	command.Env = []string{"HOME=" + t.TempDir(), "PATH=" + os.Getenv("PATH"), "LANG=C.UTF-8"}
	command.Stdin = strings.NewReader(input)
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", program, err, output)
	}
	return string(output)
}

func TestNcclient(t *testing.T) {
	t.Parallel()
	python := testenv.Python(t, "ncclient")
	d := start(t)
	d.admin().do(edit("running", "", userOlga), ok)
	strayKey := filepath.Join(d.config.KeyDir, "host_key")
	output := run(t, "", python, "testdata/ncclient_habits.py", d.port(), d.ClientKeyFile(), strayKey, password)
	if expect(t, output, "second attempt"); strings.Contains(output, "dropped") {
		d.log.await(t, "look_for_keys=False")
	}
}

func TestOpenSSH(t *testing.T) {
	t.Parallel()
	program := testenv.Tool(t, "ssh")
	d := start(t)
	knownHosts := write(t, filepath.Join(t.TempDir(), "known_hosts"), "[127.0.0.1]:"+d.port()+" "+d.HostKey()+"\n")
	script := strings.Join([]string{hello10, rpc(lockRunning), rpc(edit("running", "", twoShips)), rpc(getRunning), ""}, "]]>]]>\n")
	for _, terminal := range []string{"-T", "-tt"} {
		output := run(t, script, program, "-F", "none", "-o", "BatchMode=yes", "-o", "IdentityAgent=none", "-o", "UserKnownHostsFile="+knownHosts,
			"-i", d.ClientKeyFile(), "-p", d.port(), terminal, "-s", "admin@127.0.0.1", "netconf")
		expect(t, output, "</hello>]]>]]><rpc-reply", ok, ok, "Bea", "</rpc-reply>]]>]]>", "!<get-config>")
	}
}

func TestGoNetconf(t *testing.T) {
	d := start(t)
	config := must(netconf.SSHConfigPubKeyFile("admin", d.ClientKeyFile(), ""))
	config.HostKeyCallback = ssh.FixedHostKey(signerIn(filepath.Join(d.config.KeyDir, "host_key")).PublicKey())
	session := must(netconf.DialSSH(d.NETCONFAddr(), config))
	must(session.Exec(netconf.MethodLock("candidate")))
	must(session.Exec(netconf.RawMethod(edit("candidate", "", twoShips))))
	expect(t, must(session.Exec(netconf.MethodGetConfig("candidate"))).Data, "Ada")
	_, err := session.Exec(netconf.RawMethod(edit("candidate", "", inFleet+"<ship><name>Ada</name><crew>x</crew></ship></fleet>")))
	expect(t, fmt.Sprint(err), "/example-fleet:fleet/ship[name='Ada']/crew")

	// It leaves without close-session.
	session.Close()
	c := d.admin()
	c.await("<lock><target><candidate/></target></lock>", ok)
	c.do(getCandidate, "!Ada")
}

func TestScrapligo(t *testing.T) {
	for _, version := range []string{"1.0", "1.1"} {
		d := start(t)
		driver := must(scrapli.NewDriver("127.0.0.1", options.WithPort(must(strconv.Atoi(d.port()))), options.WithTransportType("standard"),
			options.WithAuthUsername("admin"), options.WithAuthPrivateKey(d.ClientKeyFile(), ""), options.WithAuthNoStrictKey(),
			options.WithNetconfPreferredVersion(version), options.WithTimeoutOps(nctest.Patience), options.WithTimeoutSocket(nctest.Patience)))
		if err := driver.Open(); err != nil {
			t.Fatal(err)
		}
		succeed := func(r *response.NetconfResponse, err error) string {
			t.Helper()
			if err != nil || r.Failed != nil {
				t.Fatalf("base:%s: %v %+v", version, err, r)
			}
			return r.Result
		}
		succeed(driver.Lock("candidate"))
		succeed(driver.EditConfig("candidate", "<config>"+twoShips+"</config>"))
		succeed(driver.Commit())
		succeed(driver.Unlock("candidate"))
		expect(t, succeed(driver.Get(inFleet+"</fleet>")), "Ada", "at sea")
		d.backend.logLength.Store(150)
		expect(t, succeed(driver.Get(`<log xmlns="urn:example:fleet"/>`)), "<id>150<", "!#")
		if refused := must(driver.EditConfig("running", "<config><nothing/></config>")); refused.Failed == nil {
			t.Errorf("no error is seen in %s", refused.Result)
		}
		if err := driver.Close(); err != nil {
			t.Error(err)
		}
	}
}

// These clients are not at hand, so the test sends what they are known to send.
func TestHabitsOfOtherClients(t *testing.T) {
	d := start(t)
	t.Run("nemith/netconf", func(t *testing.T) {
		session := must(d.loginAdmin().NewSession())
		in, out := must(session.StdinPipe()), must(session.StdoutPipe())
		if err := session.RequestSubsystem("netconf"); err != nil {
			t.Fatal(err)
		}
		script := hello11 + "]]>]]>"
		for _, c := range rpc(`<get><filter xmlns:y="urn:ietf:params:xml:ns:yang:ietf-yang-library" type="xpath" select="/y:yang-library/y:content-id"/></get>`) {
			script += "\n#1\n" + string(c)
		}
		must(io.WriteString(in, script+"\n##\n"))
		in.Close()
		if answers := string(must(io.ReadAll(out))); !strings.HasSuffix(answers, "</content-id></yang-library></data></rpc-reply>\n##\n") {
			t.Errorf("got %q", answers)
		}
	})
	t.Run("OpenDaylight and netopeer2-cli", func(t *testing.T) {
		c := d.admin()
		c.do(`<get><filter xmlns:ns0="`+base+`" ns0:type="subtree"><netconf-state xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring"><schemas/></netconf-state></filter></get>`,
			"<identifier>ietf-ospf<", "!<sessions>")
		c.do(`<get-config><source><running/></source><filter xmlns:ns0="`+base+`" ns0:type="subtree"/></get-config>`, "<data/>")
		library := c.do(`<get><filter type="subtree"><modules-state xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-library"><module><name/></module></modules-state></filter></get>`,
			"ietf-inet-types", "ietf-ospf")
		for _, name := range nctest.Leaves(library, "name") {
			c.do(`<get-schema xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring"><identifier>`+name+`</identifier></get-schema>`, "module "+name+" {")
		}
	})
}

func TestCurl(t *testing.T) {
	t.Parallel()
	program := testenv.Tool(t, "curl")
	d := start(t, withHTTP)
	curl := func(path string, args ...string) string {
		t.Helper()
		return run(t, "", program, append(args, "--silent", "--show-error", "--include", "--cacert", d.CertificateFile(), "https://"+d.RESTCONFAddr()+path)...)
	}
	asAdmin := "-E" + d.ClientCertificateFile()
	expect(t, curl(atData, asAdmin, "-H", "Content-Type: "+asXML, "-d", userOlga), "201 Created")
	expect(t, curl(atFleet+"/route=10.0.0.0%2F16,a%2Cb", asAdmin, "-XPUT", "-H", "Content-Type: "+asJSON, "-d", `{"example-fleet:route": [{}]}`), "201 Created")
	expect(t, curl(atFleet+"?fields=route(from;to)", "-u", "olga:"+password), "200 OK", `"from": "10.0.0.0/16"`, `"to": "a,b"`)
	expect(t, curl(atFleet+`/route=10.0.0.0%2F16,"b"`, asAdmin), "404 Not Found")
	expect(t, curl(atFleet, asAdmin, "-XPATCH", "-d", "{}"), "415 Unsupported")
	expect(t, curl(atFleet, asAdmin, "-XDELETE", "-H", `If-Match: "old"`), "412 Precondition")
	expect(t, curl(atFleet), "401 Unauthorized")
}

// yangcli has no copy of the OSPF modules, so it must fetch and compile the served ones.
func TestYangcli(t *testing.T) {
	t.Parallel()
	program := testenv.Tool(t, "yangcli")
	d := start(t)
	script := write(t, filepath.Join(t.TempDir(), "script"), strings.Join([]string{
		"merge /routing/control-plane-protocols/control-plane-protocol[type='ospf:ospfv2'][name='main']/ospf/areas/area[area-id='0.0.0.1']/ranges/range[prefix='10.1.0.0/16']/cost value=77",
		"commit",
		"xget-config /routing source=running",
		"",
	}, "\n"))
	output := run(t, "", program, "--server=127.0.0.1", "--ncport="+d.port(), "--user=admin", "--timeout=90",
		"--private-key="+d.ClientKeyFile(), "--public-key="+d.ClientKeyFile()+".pub", "--batch-mode", "--run-script="+script)
	expect(t, output, "cost 77", "!Auto-load for module")
	d.admin().do(getRunning, "<prefix>10.1.0.0/16</prefix><cost>77<")
}
