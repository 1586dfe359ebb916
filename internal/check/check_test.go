package check

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/testenv"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

func readFile(t testing.TB, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func writeFile(t testing.TB, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func newChecker(t testing.TB, schemaOnly bool, stdin string, yangDirs ...string) *Checker {
	t.Helper()
	c, err := New(schemaOnly, yangDirs, strings.NewReader(stdin))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func checkText(t testing.TB, schemaOnly bool, text string, yangDirs ...string) Result {
	t.Helper()
	return newChecker(t, schemaOnly, text, yangDirs...).File(Stdin)
}

// The verdicts in expected.tsv are model-labelled.
func TestExpectedVerdicts(t *testing.T) {
	rows := strings.Split(strings.TrimSpace(readFile(t, "testdata/expected.tsv")), "\n")[1:]
	if len(rows) != 53 {
		t.Errorf("%d cases", len(rows))
	}
	for _, row := range rows {
		fields := append(strings.Split(row, "\t"), "", "")
		name, verdict, wantTag, node := fields[0], fields[1], fields[2], fields[3]
		for _, file := range []string{name + ".xml", name + ".json"} {
			for _, schemaOnly := range []bool{false, true} {
				result := checkText(t, schemaOnly, readFile(t, "testdata/cases", file))
				if verdict == "valid" || verdict == "semantic" && schemaOnly {
					if !result.Valid() {
						t.Errorf("%s, schema only %v: %v", file, schemaOnly, result.Findings)
					}
				} else if !slices.ContainsFunc(result.Findings, func(e *data.Error) bool {
					tag := strings.TrimSuffix(string(e.Tag)+"/"+e.AppTag, "/")
					return !e.Warning && e.Line > 0 && (wantTag == "*" || wantTag == tag) && strings.Contains(e.Path.String()+e.Message, node)
				}) {
					t.Errorf("%s, schema only %v: want %s about %s, got: %v", file, schemaOnly, wantTag, node, result.Findings)
				}
			}
		}
	}
}

func TestTheExampleOfRFC9903NeedsOnlyItsInterface(t *testing.T) {
	example := readFile(t, testenv.Shared(t, "validation", "rfc9903-appendix-a.json"))
	if result := checkText(t, false, example); result.Valid() || !strings.Contains(result.Findings.Error(), `"eth0"`) {
		t.Errorf("alone: %v", result.Findings)
	}
	link := `{"ietf-interfaces:interfaces": {"interface": [{"name": "eth0", "type": "iana-if-type:ethernetCsmacd"}]},`
	result := checkText(t, false, strings.Replace(example, "{", link, 1))
	if !result.Valid() || !strings.Contains(result.Findings.Error(), "3888") {
		t.Errorf("want only a warning about Adj-SID 3888, got: %v", result.Findings)
	}
}

// faulty has a misspelling, a bad value, a broken reference and a contradiction.
func faulty(t testing.TB) string {
	return strings.NewReplacer(
		"<interface-type>broadcast</interface-type>", "<interface-type>broadcast</interface-type><pasive>true</pasive>",
		"<admin-tag>100<", "<admin-tag>é<",
		"<name>lo</name>\n              <", "<name>lo0</name>\n              <",
		"<area-id>0.0.0.0</area-id>", "<area-id>0.0.0.0</area-id><area-type>stub-area</area-type>",
	).Replace(readFile(t, "testdata/cases/reference.xml"))
}

func TestFaultsOfEveryKindAreReportedAtOnce(t *testing.T) {
	var got []string
	for _, e := range checkText(t, false, faulty(t)).Findings {
		got = append(got, fmt.Sprint(e.Line, ":", e.Column, " ", e.Tag))
	}
	if want := []string{"52:39 invalid-value", "55:17 data-missing", "59:59 unknown-element", "116:19 invalid-value"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	clean := faulty(t)
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	latin1, _ := charmap.ISO8859_1.NewEncoder().String(`<?xml version="1.0" encoding="ISO-8859-1"?>` + clean)
	const netconf = ` xmlns="` + codec.NetconfNamespace + `"`
	want := checkText(t, false, clean).Findings.Error()
	for name, text := range map[string]string{
		"BOM": "\ufeff" + clean, "UTF-16": utf16, "Latin-1": latin1, "CRLF": strings.ReplaceAll(clean, "\n", "\r\n"),
		"comment":  "<!-- saved -->" + clean,
		"CDATA":    strings.ReplaceAll(clean, ">main<", "><![CDATA[main]]><"),
		"config":   "<config>" + clean + "</config>",
		"reply":    "<rpc-reply" + netconf + ` message-id="1"><data>` + clean + "</data></rpc-reply>]]>]]>\n",
		"restconf": `<data xmlns="urn:ietf:params:xml:ns:yang:ietf-restconf">` + clean + "</data>",
	} {
		if got := checkText(t, false, text).Findings.Error(); got != want {
			t.Errorf("%s:\n%s\nwant:\n%s", name, got, want)
		}
	}
	if checkText(t, false, " \n").Valid() {
		t.Error("an empty file is valid")
	}
}

func TestAnUnsupportedNodeIsNotCalledMisspelt(t *testing.T) {
	text := strings.Replace(readFile(t, "testdata/cases/reference.xml"), "<cost>10</cost>", "<bfd><enabled>true</enabled></bfd>", 1)
	if got := checkText(t, false, text).Findings.Error(); !strings.Contains(got, "bfd is in the model, but is not supported") {
		t.Error(got)
	}
	if result := checkText(t, true, text); !result.Valid() {
		t.Error(result.Findings)
	}
}

func TestYangDir(t *testing.T) {
	reference := readFile(t, "testdata/cases/reference.xml")
	further := t.TempDir()
	writeFile(t, further, "site.yang", `module site { yang-version 1.1; namespace urn:site; prefix site;
		import ietf-interfaces { prefix if; }
		identity radio { base if:interface-type; }
		augment /if:interfaces/if:interface { leaf rack { type uint8; } }
		deviation /if:interfaces/if:interface { deviate add { must "not(site:rack > 9)"; } } }`)
	for rack, valid := range map[string]bool{"9": true, "10": false} {
		text := strings.Replace(reference, "<name>eth3</name>", `<name>eth3</name><rack xmlns="urn:site">`+rack+`</rack>`, 1)
		text = strings.Replace(text, `"urn:ietf:params:xml:ns:yang:iana-if-type">x:ethernetCsmacd`, `"urn:site">x:radio`, 1)
		if result := checkText(t, false, text, further); result.Valid() != valid {
			t.Errorf("rack %s: %v", rack, result.Findings)
		}
	}

	other := t.TempDir()
	writeFile(t, other, "ietf-routing.yang", `module ietf-routing { namespace urn:other; prefix rt;
		import ietf-inet-types { prefix inet; } leaf gateway { type inet:ipv4-address; } }`)
	if result := checkText(t, true, `{"ietf-routing:gateway": "192.0.2.1"}`, other); !result.Valid() {
		t.Error(result.Findings)
	}
	if _, err := New(false, []string{other}, nil); err == nil || !strings.Contains(err.Error(), "--schema-only") {
		t.Errorf("a router with foreign modules: %v", err)
	}
}

func TestReports(t *testing.T) {
	dir := t.TempDir()
	c := newChecker(t, false, "")
	results := []Result{
		c.File("testdata/cases/reference.json"),
		c.File(writeFile(t, dir, "a b\x1b.conf", readFile(t, "testdata/cases/dead-without-hello.xml"))),
		c.File(filepath.Join(dir, "absent")),
	}
	write := func(format string) []byte {
		var out bytes.Buffer
		if err := Writers[format](&out, results); err != nil {
			t.Fatal(err)
		}
		if bytes.ContainsRune(out.Bytes(), '\x1b') {
			t.Errorf("%s passes a control character on", format)
		}
		return out.Bytes()
	}
	for _, want := range []string{"reference.json: valid\n", `a b\x1b.conf:85:17: `, ".conf: invalid, 1 error\n", "absent: cannot be read: no such file"} {
		if text := write("text"); !bytes.Contains(text, []byte(want)) {
			t.Errorf("%s\nlacks %q", text, want)
		}
	}

	var report struct {
		Valid bool
		Files []struct {
			Valid    bool
			Findings []map[string]any
		}
	}
	if err := json.Unmarshal(write("json"), &report); err != nil {
		t.Fatal(err)
	}
	f := report.Files[1].Findings[0]
	if got := fmt.Sprintln(report.Valid, report.Files[0], f["severity"], f["line"], f["column"], f["tag"], f["app-tag"], report.Files[2].Findings[0]["tag"]); got !=
		"false {true []} error 85 17 operation-failed must-violation unreadable\n" {
		t.Error(got)
	}

	var sarif struct {
		Version string
		Runs    []struct {
			Results []struct {
				RuleID, Level string
				Locations     []struct {
					PhysicalLocation struct {
						ArtifactLocation struct{ URI string }
						Region           struct{ StartLine, StartColumn int }
					}
				}
			}
		}
	}
	if err := json.Unmarshal(write("sarif"), &sarif); err != nil {
		t.Fatal(err)
	}
	if got, want := fmt.Sprint(sarif.Version, sarif.Runs[0].Results[0]), "2.1.0{must-violation error [{{{file://"+dir+"/a%20b%1B.conf} {85 17}}}]}"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestConvertAgreesWithTheOtherEncodingOfEachCase(t *testing.T) {
	for _, name := range []string{"reference", "mapping-server", "ospfv3-extended-lsa", "ti-lfa", "undeclared-interface"} {
		for from, to := range map[string]string{".xml": ".json", ".json": ".xml"} {
			var out strings.Builder
			if err := newChecker(t, false, "").Convert(&out, "testdata/cases/"+name+from, ""); err != nil {
				t.Fatal(err)
			}
			got := codec.DecodeFile(compiled.Served(), "", out.String(), codec.Options{})
			want := codec.DecodeFile(compiled.Served(), "", readFile(t, "testdata/cases", name+to), codec.Options{})
			if got.Format != want.Format || len(got.Errors) > 0 || !data.Equal(got.Root, want.Root) {
				t.Errorf("%s%s became:\n%s", name, from, &out)
			}
		}
	}
	var out strings.Builder
	if err := newChecker(t, false, "").Convert(&out, "testdata/cases/misspelt-leaf.xml", ""); err == nil || out.Len() > 0 {
		t.Error("a file was converted without its unknown leaf")
	}
}

func TestTheExampleInTheManualIsValid(t *testing.T) {
	_, rest, _ := strings.Cut(readFile(t, testenv.Repo(t, "docs", "configuration.md")), "```json\n")
	example, _, _ := strings.Cut(rest, "```")
	if result := checkText(t, false, example); len(result.Findings) > 0 {
		t.Error(result.Findings)
	}
}

func TestTheDatastoresOwnChecksApply(t *testing.T) {
	const user = `{"ietf-system:system": {"authentication": {"user": [{"name": "u", "authorized-key": [{"name": "k", "algorithm": "ssh-ed25519", "key-data": "AAEC"}]}]}}}`
	if checkText(t, false, user).Valid() || !checkText(t, true, user).Valid() {
		t.Error("a malformed SSH key should pass the schema, and nothing else")
	}
}

func TestConvertKeepsOrigins(t *testing.T) {
	const reply = `<data><interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces" xmlns:or="` + codec.OriginNamespace + `" or:origin="or:system">
		<interface><name>lo</name><oper-status>up</oper-status></interface></interfaces></data>`
	var out strings.Builder
	if err := newChecker(t, false, reply).Convert(&out, Stdin, ""); err != nil || !strings.Contains(out.String(), "ietf-origin:system") {
		t.Error(err, out.String())
	}
}
