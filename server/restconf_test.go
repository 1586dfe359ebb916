package server_test

import (
	"bufio"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/xml"
	"io"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/server"
	"github.com/yospf/yospf/server/internal/keys"
)

const (
	atData  = "/restconf/data"
	atFleet = atData + "/example-fleet:fleet"
	atAda   = atFleet + "/ship=Ada"
	asXML   = "application/yang-data+xml"
	asJSON  = "application/yang-data+json"
)

// web is a RESTCONF client.
type web struct {
	*device
	tls    *tls.Config
	client *http.Client
	header http.Header
}

// stranger has no credentials.
func (d *device) stranger() web {
	w := web{device: d, tls: &tls.Config{RootCAs: x509.NewCertPool()}, header: http.Header{}}
	w.tls.RootCAs.AppendCertsFromPEM(must(os.ReadFile(d.CertificateFile())))
	w.client = &http.Client{Transport: &http.Transport{TLSClientConfig: w.tls}, Timeout: nctest.Patience}
	d.t.Cleanup(w.client.CloseIdleConnections)
	return w
}

func (d *device) holderOf(certificate string) web {
	w := d.stranger()
	w.tls.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
		return new(must(tls.LoadX509KeyPair(certificate, certificate))), nil
	}
	return w
}

func (d *device) web() web { return d.holderOf(d.ClientCertificateFile()) }

func (w web) with(name, value string) web {
	w.header = w.header.Clone()
	w.header.Set(name, value)
	return w
}

func (w web) as(user, password string) web {
	w.header = w.header.Clone()
	(&http.Request{Header: w.header}).SetBasicAuth(user, password)
	return w
}

func (w web) send(method, path, body string) *http.Response {
	request := must(http.NewRequest(method, "https://"+w.RESTCONFAddr()+path, strings.NewReader(body)))
	request.Header = w.header.Clone()
	if body != "" && w.header.Get("Content-Type") == "" {
		request.Header.Set("Content-Type", map[bool]string{true: asXML, false: asJSON}[body[0] == '<'])
	}
	return must(w.client.Do(request))
}

var layout = regexp.MustCompile(`\n *|": |", "`)

// do matches the wants against the header and the body, without the body's layout.
func (w web) do(method, path, body string, status int, wants ...string) http.Header {
	w.t.Helper()
	response := w.send(method, path, body)
	defer response.Body.Close()
	content := must(io.ReadAll(response.Body))
	var err error
	if kind := response.Header.Get("Content-Type"); len(content) > 0 && kind == asJSON {
		err = json.Unmarshal(content, new(any))
	} else if len(content) > 0 {
		err = xml.Unmarshal(content, &struct{}{})
	}
	if err != nil || response.StatusCode != status || response.Header.Get("Cache-Control") != "no-cache" {
		w.t.Errorf("%s %s: want %d, got %s (%v): %s", method, path, status, response.Status, err, content)
		return response.Header
	}
	var text strings.Builder
	_ = response.Header.Write(&text)
	text.WriteString(layout.ReplaceAllStringFunc(string(content), func(s string) string { return strings.Join(strings.Fields(s), "") }))
	expect(w.t, text.String(), wants...)
	return response.Header
}

func startWithShips(t *testing.T) (*device, web) {
	d := start(t, withHTTP)
	w := d.web()
	w.do("POST", atData, twoShips, 201, "Location: https://"+d.RESTCONFAddr()+atFleet+"\r")
	return d, w
}

func TestRESTCONFDiscovery(t *testing.T) {
	d, w := startWithShips(t)
	d.stranger().do("GET", "/.well-known/host-meta", "", 200, "application/xrd+xml", `<Link rel="restconf" href="/restconf"/>`)
	w.do("GET", "/restconf", "", 200, `{"ietf-restconf:restconf":{"data":{},"operations":{},"yang-library-version":"2019-01-04"}}`)
	w.do("GET", "/restconf?depth=1", "", 200, `{"ietf-restconf:restconf":{}}`)
	w.do("GET", "/restconf/?fields=data", "", 200, `{"data":{}}`)
	w.with("Accept", asXML).do("GET", "/restconf/yang-library-version", "", 200, `ietf-restconf">2019-01-04</yang-library-version>`)
	w.do("GET", "/restconf/operations", "", 200, `"example-fleet:launch":[null]`, "!edit-config", "!establish-subscription")
	w.with("Accept", asXML).do("GET", "/restconf/operations", "", 200, `<launch xmlns="urn:example:fleet">`)
	w.do("GET", atData+"/ietf-restconf-monitoring:restconf-state", "", 200, "basic-mode=explicit", "capability:fields:1.0", "with-origin", "!replay:1.0",
		`"location":"https://`+d.RESTCONFAddr()+`/restconf/streams/NETCONF/`)
	w.do("GET", "/restconf/ds/ietf-datastores:operational/ietf-yang-library:yang-library/content-id", "", 200)
	w.do("OPTIONS", atAda, "", 200, "Accept-Patch: "+asXML, "Allow: GET, POST, PUT, PATCH, DELETE, HEAD, OPTIONS")
	w.do("OPTIONS", atAda+"/position", "", 200, "Allow: GET, HEAD, OPTIONS", "!Accept-Patch")
	w.do("HEAD", atAda, "", 200, "Etag: ", "!Ada")
}

func TestRESTCONFGet(t *testing.T) {
	_, w := startWithShips(t)
	get := func(path string, wants ...string) { t.Helper(); w.do("GET", path, "", 200, wants...) }
	get(atAda, `{"example-fleet:ship":[{"name":"Ada","hull":"example-fleet:ketch","crew":3,"engine":{"power":90,"fuel":"wind"},"position":"at sea"}]}`)
	get(atAda+"?content=config", "crew", "!position")
	get(atAda+"?content=nonconfig", `[{"name":"Ada","position":"at sea"}]`)
	get(atAda+"/engine?content=nonconfig", `{"example-fleet:engine":{}}`)
	get(atAda+"/name", `{"example-fleet:name":"Ada"}`)
	get(atFleet+"/ship", "Ada", "Bea")
	get(atFleet+"?depth=1", `{"example-fleet:fleet":{}}`)
	get(atAda+"?depth=2", `"crew":3,"engine":{},`)
	get(atData+"?depth=1", `{"ietf-restconf:data":{}}`)
	get(atData+"?depth=2&content=config", `{"ietf-restconf:data":{"example-fleet:fleet":{}}}`)
	get(atFleet+"?fields=flag;ship(crew;engine/fuel)", `{"flag":"blue","ship":[{"name":"Ada","crew":3,"engine":{"fuel":"wind"}},{"name":"Bea","crew":4}]}`)
	get(atAda+"?fields=call-sign", `[{"name":"Ada"}]`)
	get(atData+"?fields=example-fleet:fleet/flag", `{"ietf-restconf:data":{"example-fleet:fleet":{"flag":"blue"}}}`)
	get(atFleet, "!speed")
	get(atFleet+"/speed", `{"example-fleet:speed":7}`)
	get(atFleet+"?with-defaults=report-all-tagged", `"speed":7,"@speed":{"ietf-netconf-with-defaults:default":true}`)

	const ds = "/restconf/ds/ietf-datastores:"
	get(ds+"running/example-fleet:fleet", "Ada", "!position")
	get(ds+"intended", "Ada", "!position")
	get(ds+"operational/example-fleet:fleet", `"speed":7`, "position")
	get(ds+"operational/example-fleet:fleet/ship=Bea?with-origin", `"@":{"ietf-origin:origin":"ietf-origin:intended"}`)
	get(ds+"running/example-fleet:fleet/speed", `{"example-fleet:speed":7}`)

	w.with("Accept", asJSON+";q=0.5, "+asXML).do("GET", atAda+"/crew", "", 200, asXML, `<crew xmlns="urn:example:fleet">3</crew>`)
	w.with("Accept", "text/html, */*;q=0.1").do("GET", atAda+"/crew", "", 200, asJSON)
	w.with("Accept", asXML).do("GET", atData+"?content=config", "", 200, `<data xmlns="urn:ietf:params:xml:ns:yang:ietf-restconf">`+inFleet)
	w.with("Accept", asXML).do("GET", atFleet+"/ship", "", 400, tag("invalid-value"))
	w.with("Accept", "text/html").do("GET", atAda, "", 406)
}

func TestRESTCONFEdits(t *testing.T) {
	d, w := startWithShips(t)
	config := func(wants ...string) { t.Helper(); w.do("GET", atData+"?content=config", "", 200, wants...) }

	// The keys of the example in RFC 8040 3.5.3.
	const odd = "/route=%2C%27%22%3A%22%20%2F,"
	w.do("POST", atFleet, `{"example-fleet:route": [{"from": ",'\":\" /", "to": ""}]}`, 201, odd+"\r")
	w.do("GET", atFleet+odd, "", 200)
	w.do("DELETE", atFleet+odd, "", 204)
	w.do("DELETE", atFleet+odd, "", 409, "data-missing")

	w.do("POST", atFleet, `{"example-fleet:ship": [{"name": "Ada"}]}`, 409, "data-exists")
	for _, entries := range []string{`[]`, `[{"crew": 1}], "flag": "red"`} {
		w.do("PUT", atAda, `{"example-fleet:ship": `+entries+`}`, 400, "invalid-value", "exactly one ship")
	}
	w.with("If-Match", "*").do("POST", atFleet, `{"example-fleet:ship": [{"name": "Eve"}]}`, 201)
	w.do("DELETE", atFleet+"/ship=Eve", "", 204)
	w.do("POST", atFleet+"?insert=first", `{"example-fleet:ship": [{"name": "Cy"}]}`, 201)
	w.do("PUT", atFleet+"/ship=Di?insert=after&point=%2Fexample-fleet%3Afleet%2Fship%3DAda", `<ship xmlns="urn:example:fleet"><name>Di</name></ship>`, 201)
	w.do("PUT", atAda, `{"example-fleet:ship": [{"name": "Ada", "crew": 5}]}`, 204)
	config("Cy", `{"name":"Ada","crew":5}`, "Di", "Bea")

	w.do("PATCH", atAda, `<ship xmlns="urn:example:fleet"><hull>ketch</hull></ship>`, 204)
	w.do("PATCH", atAda+"/engine", `{"example-fleet:engine": {"power": 1}}`, 204)
	w.do("PATCH", atFleet+"/speed", `{"example-fleet:speed": 9}`, 204)
	w.do("PUT", atFleet+"/port=Oslo", `{"example-fleet:port": ["Oslo"]}`, 201)
	w.do("POST", atFleet+"?insert=before&point=/example-fleet:fleet/port=Oslo", `<port xmlns="urn:example:fleet">Kiel</port>`, 201, "/port=Kiel")
	w.do("DELETE", atFleet+"/flag", "", 204)
	config(`"speed":9,"port":["Kiel","Oslo"]`, `ketch","crew":5,"engine":{"power":1}`, "!flag")
	w.do("PUT", atAda+"/engine", `{"example-fleet:engine": {}}`, 204)
	w.do("DELETE", atFleet+"/port=Kiel", "", 204)
	w.do("PATCH", atData, `{"ietf-restconf:data": {"example-fleet:fleet": {"flag": "red"}}}`, 204)
	config("red", "Ada", "!engine", "!Kiel")
	w.do("PUT", atData, `<data xmlns="urn:ietf:params:xml:ns:yang:ietf-restconf">`+inFleet+`<flag>green</flag></fleet></data>`, 204)
	config(`{"example-fleet:fleet":{"flag":"green"}}`)

	// It is the store that NETCONF sees, with its locks.
	c := d.admin()
	c.do(getRunning, "green")
	c.do(lockRunning, ok)
	w.do("DELETE", atFleet, "", 409, "in-use")
	c.do("<close-session/>", ok)
	w.do("DELETE", atFleet, "", 204)
	w.do("GET", atFleet, "", 404)

	w.do("POST", "/restconf/ds/ietf-datastores:candidate", twoShips, 201, "!Etag")
	config("!Ada")
	w.do("POST", "/restconf/operations/ietf-netconf:commit", `{"ietf-netconf:input": {"confirmed": [null]}}`, 400, "persist")
	w.do("POST", "/restconf/operations/ietf-netconf:commit", "", 204)
	config("Ada")
}

func TestRESTCONFBadRequestsChangeNothing(t *testing.T) {
	_, w := startWithShips(t)
	before := w.do("GET", atFleet, "", 200).Get("ETag")
	const crew = `{"example-fleet:crew": 9}`
	for _, bad := range []struct {
		method, path, body string
		status             int
		want               string
	}{
		{"GET", "/", "", 404, "/restconf"},
		{"GET", "/restconf/other", "", 404, "invalid-value"},
		{"GET", "/restconf/ds/running", "", 404, "ietf-datastores:"},
		{"GET", atFleet + "/ship=Cy", "", 404, `"error-path":"/example-fleet:fleet/ship[name='Cy']"`},
		{"GET", atData + "/fleet", "", 400, "write example-fleet:fleet"},
		{"GET", atFleet + "/shop", "", 400, "ship"},
		{"GET", atFleet + "/ship/crew", "", 400, "ship=NAME"},
		{"GET", atFleet + "/route=a", "", 400, "route=FROM,TO"},
		{"GET", atFleet + "/flag=a", "", 400, "no keys"},
		{"GET", atData + "/example-fleet:log/entry=x", "", 400, "invalid-value"},
		{"GET", atFleet + "?depth=0", "", 400, "depth"},
		{"GET", atFleet + "?depth=1&depth=2", "", 400, "twice"},
		{"GET", atFleet + "?content=some", "", 400, "nonconfig"},
		{"GET", atFleet + "?insert=first", "", 400, "insert"},
		{"GET", atFleet + "?with-origin", "", 400, "operational"},
		{"GET", atFleet + "?fields=ship(crew", "", 400, "fields"},
		{"GET", "/restconf/operations/example-fleet:launch", "", 405, "operation-not-supported"},
		{"POST", "/restconf/operations/ietf-netconf:lock", "", 404, "no operation"},
		{"DELETE", atData, "", 405, "Allow"},
		{"DELETE", atFleet + "/ship", "", 405, "Allow"},
		{"DELETE", atAda + "/name", "", 405, "Allow"},
		{"PUT", atAda + "/position", `{"example-fleet:position": "x"}`, 405, "Allow"},
		{"PUT", "/restconf/ds/ietf-datastores:intended/example-fleet:fleet", twoShips, 405, "operation-not-supported"},
		{"PUT", atAda, "", 400, "needs a body"},
		{"PUT", atAda, crew, 400, "example-fleet:ship"},
		{"PUT", atAda, `{"example-fleet:ship": [{"name": "Bea"}]}`, 400, "in the URL"},
		{"PUT", atAda, `{"example-fleet:ship": [{"name": "Ada"}, {"name": "Bea"}]}`, 400, "exactly one ship"},
		{"PUT", atAda, `{"example-fleet:ship": [{"name": "Ada"}]`, 400, "malformed-message"},
		{"PUT", atAda, "{\n" + `"example-fleet:ship": [{"name" "Ada"}]}`, 400, "line 2, column 32"},
		{"PUT", atAda, `<ship xmlns="urn:example:fleet"/><ship/>`, 400, "malformed-message"},
		{"PUT", atAda, `<!DOCTYPE a><ship xmlns="urn:example:fleet"/>`, 400, "entity"},
		{"PUT", atData, `<!-- nothing -->`, 400, "&lt;data"},
		{"PUT", atFleet + "/ship=%FF", `{"example-fleet:ship": [{}]}`, 400, "not valid UTF-8"},
		{"PUT", atFleet + "/ship=%00", `{"example-fleet:ship": [{}]}`, 400, "character"},
		{"PUT", atFleet + "/port=Oslo", `{"example-fleet:port": ["Kiel"]}`, 400, "in the URL"},
		{"PUT", atFleet + "/ship=Cy/crew", crew, 404, "ship Cy does not exist"},
		{"PUT", atAda + "/crew", `{"example-fleet:crew": "9"}`, 400, "invalid-value"},
		{"PUT", atAda + "/crew", `{"example-fleet:crew": 99}`, 412, `"error-app-tag":"overcrowded"`},
		{"PUT", atAda + "/crew?insert=first", crew, 400, "orders"},
		{"PATCH", atFleet + "/ship=Cy", `{"example-fleet:ship": [{"name": "Cy"}]}`, 404, "does not exist"},
		{"POST", atFleet + "/ship=Cy", crew, 404, "does not exist"},
		{"POST", atFleet, `{"example-fleet:ship": [{"name": "Cy"}, {"name": "Di"}]}`, 400, "exactly one"},
		{"POST", atFleet + "?insert=after", `{"example-fleet:port": ["Oslo"]}`, 400, "point"},
		{"POST", atFleet + "?insert=after&point=/example-fleet:fleet/ship=Ada", `{"example-fleet:port": ["Oslo"]}`, 400, "another entry"},
		{"POST", atFleet + "?insert=after&point=/example-fleet:fleet/port=Kiel", `{"example-fleet:port": ["Oslo"]}`, 400, "missing-instance"},
	} {
		w.do(bad.method, bad.path, bad.body, bad.status, bad.want)
	}
	w.with("Content-Type", "application/x-www-form-urlencoded").do("PUT", atAda+"/crew", crew, 415, asJSON)
	w.with("Sec-Fetch-Site", "cross-site").do("DELETE", atAda, "", 403)
	if after := w.do("GET", atFleet, "", 200).Get("ETag"); after != before {
		t.Errorf("the tag changed from %s to %s", before, after)
	}
}

func TestRESTCONFConditions(t *testing.T) {
	_, w := startWithShips(t)
	const crew = `{"example-fleet:crew": 9}`
	read := w.do("GET", atAda, "", 200)
	first := read.Get("ETag")
	if first == w.with("Accept", asXML).do("GET", atAda, "", 200).Get("ETag") {
		t.Error("XML and JSON share a tag")
	}
	w.with("If-None-Match", first).do("GET", atAda+"?content=config", "", 304)
	w.with("If-Modified-Since", read.Get("Last-Modified")).do("GET", atAda+"?content=config", "", 304)
	w.with("If-None-Match", first).do("GET", atAda, "", 200, "position")

	second := w.with("If-Match", `"other", `+first).do("PUT", atAda+"/crew", crew, 204).Get("ETag")
	w.with("If-Match", first).do("DELETE", atAda, "", 412, "operation-failed")
	w.with("If-Unmodified-Since", "Mon, 01 Jan 2001 00:00:00 GMT").do("DELETE", atAda, "", 412)
	w.with("If-None-Match", "*").do("PUT", atAda+"/crew", crew, 412)
	w.with("If-Match", "*").do("PUT", atFleet+"/ship=Cy", `{"example-fleet:ship": [{}]}`, 412)
	w.with("If-None-Match", first).do("GET", atAda+"?content=config", "", 200, "Etag: "+second, `"crew":9`)
	w.with("If-Match", second).do("DELETE", atAda, "", 204)
}

func TestRESTCONFOperationsAndStreams(t *testing.T) {
	_, w := startWithShips(t)
	listen := func(path string) *bufio.Scanner {
		response := w.with("Accept", "text/event-stream").send("GET", "/restconf/streams/NETCONF/"+path, "")
		t.Cleanup(func() { response.Body.Close() })
		expect(t, response.Status+response.Header.Get("Content-Type"), "200", "text/event-stream")
		return bufio.NewScanner(response.Body)
	}
	all, filtered := listen("xml"), listen("json?filter=/example-fleet:launched[name+%3D+'Di']")
	const launch = "/restconf/operations/example-fleet:launch"
	w.do("POST", launch, `{"example-fleet:input": {"name": "C\ny"}}`, 204)
	w.do("POST", launch, `<input xmlns="urn:example:fleet"><name>Di</name></input>`, 204)
	all.Scan()
	expect(t, all.Text(), "data: "+notification, "<name>C&#10;y</name></launched></notification>")
	filtered.Scan()
	expect(t, filtered.Text(), `data: {"ietf-restconf:notification":{"eventTime":"`, `Z","example-fleet:launched":{"name":"Di"}}}`)
	if filtered.Scan(); filtered.Text() != "" {
		t.Errorf("an event is followed by %q", filtered.Text())
	}
	w.do("GET", "/restconf/streams/NETCONF/xml?start-time=2020-01-01T00:00:00Z", "", 400)
	w.do("GET", "/restconf/streams/NETCONF/xml?filter=[", "", 400)
	w.with("Accept", asJSON).do("GET", "/restconf/streams/NETCONF/xml", "", 406)

	w.do("POST", launch, "", 400, "missing-element")
	w.do("POST", launch, `{"name": "Di"}`, 400, "example-fleet:input")
	w.do("POST", atAda+"/hail", `{"example-fleet:input": {"greeting": "Ahoy"}}`, 200, `{"example-fleet:output":{"answer":"Ahoy from Ada"}}`)
	w.do("POST", atAda+"/hail", `<input xmlns="urn:example:fleet"><greeting>Ahoy</greeting></input>`, 200, `<output xmlns="urn:example:fleet"><answer`)
	w.do("POST", atFleet+"/ship=Nobody/hail", `{"example-fleet:input": {"greeting": "Ahoy"}}`, 404)
	w.do("POST", "/restconf/ds/ietf-datastores:running/example-fleet:fleet/ship=Ada/hail", "", 400, "operational")
	w.do("POST", "/restconf/operations/ietf-netconf-monitoring:get-schema", `{"input": {"identifier": "ietf-ospf"}}`, 200, "module ietf-ospf")
}

func TestRESTCONFLogin(t *testing.T) {
	d, admin := startWithShips(t)
	admin.do("POST", atData, userOlga, 201)
	d.stranger().do("GET", atFleet, "", 401, "Www-Authenticate: Basic", "access-denied")
	olga := d.stranger().as("olga", password)
	olga.do("GET", atData+"?content=config", "", 200, "Ada", "!password")
	olga.do("DELETE", atAda, "", 403, "access-denied", "NACM")
	admin.do("POST", atData, mayWrite, 201)
	olga.do("DELETE", atAda, "", 204)
	guesser := d.stranger().as("admin", "admin")
	guesser.do("GET", atFleet, "", 401)
	for attempt := 0; ; attempt++ {
		response := guesser.send("GET", atFleet, "")
		if response.Body.Close(); response.StatusCode == http.StatusTooManyRequests {
			break
		} else if attempt == 100 {
			t.Fatal("guesses are not throttled")
		}
	}

	// A self-signed certificate is its own authority.
	var authorities []byte
	for _, user := range []string{"olga", "nobody", "admin"} {
		must(keys.ClientCertificate(d.config.KeyDir+"/"+user, user))
		if user != "admin" {
			authorities = append(authorities, must(os.ReadFile(d.config.KeyDir+"/"+user))...)
		}
	}
	withCA := start(t, withHTTP, func(c *server.Config) {
		c.ClientCA = write(t, c.KeyDir+"/ca.pem", string(authorities))
		c.TLSCertificate, c.TLSKey = d.CertificateFile(), d.config.KeyDir+"/tls_key.pem"
	})
	withCA.admin().do(edit("running", "", userOlga), ok)
	withCA.holderOf(d.config.KeyDir+"/olga").do("POST", atData, twoShips, 403, "olga")
	withCA.holderOf(d.config.KeyDir+"/nobody").do("GET", atData, "", 401, "not a configured user")
	for _, target := range []*device{d, withCA} {
		if response, err := target.holderOf(d.config.KeyDir + "/admin").client.Get("https://" + target.RESTCONFAddr() + atData); err == nil {
			response.Body.Close()
			t.Errorf("a certificate that nobody vouches for got %s", response.Status)
		}
	}
	plain := must(d.stranger().client.Get("http://" + d.RESTCONFAddr() + atData))
	if plain.Body.Close(); plain.StatusCode != http.StatusBadRequest {
		t.Errorf("plain HTTP got %s", plain.Status)
	}
}

func TestRESTCONFLimits(t *testing.T) {
	d := start(t, withHTTP, limited(server.Limits{MessageSize: 100, Connections: 1}))
	w := d.web()
	w.do("POST", atData, twoShips, 413, "too-big", "100 bytes")
	defer w.send("GET", "/restconf/streams/NETCONF/json", "").Body.Close()
	d.web().do("GET", "/restconf", "", 503, "resource-denied")
}
