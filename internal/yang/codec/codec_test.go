package codec_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/xmltext"
	"github.com/yospf/yospf/internal/yang/yangtest"
)

func TestRandomTreesSurviveBothEncodings(t *testing.T) {
	s, g := yangtest.Schema(t), yangtest.NewGenerator(1, 0.6, 0)
	for i := range 400 {
		tree := g.Node(s.Root)
		style := codec.Style{Format: codec.Format(i % 2), Indent: i%4 < 2}
		text := codec.String(tree, style)
		if !data.Equal(tree, yangtest.Tree(t, s, text)) || style.Format == codec.JSON && !json.Valid([]byte(text)) {
			t.Fatalf("%s\nreads back differently from\n%s", text, yangtest.JSON(tree))
		}
	}
}

func TestAnnotations(t *testing.T) {
	s := yangtest.Schema(t)
	settings, port := s.Root.MustFind("settings"), s.Root.MustFind("port")
	tree := data.New(s.Root,
		data.New(settings, data.NewLeaf(settings.MustFind("mode"), "a").AsDefault().WithOrigin(data.OriginDefault),
			data.NewLeaf(settings.MustFind("kind"), "extension:lion")),
		data.New(port, data.NewLeaf(port.MustFind("name"), "1"), data.NewLeaf(port.MustFind("counter"), "5")).WithOrigin(data.OriginSystem),
	).WithOrigin(data.OriginIntended)
	const or = ` xmlns:or="` + codec.OriginNamespace + `" or:origin="or:`
	for format, want := range map[codec.Format]string{
		codec.XML: `<settings xmlns="urn:base"` + or + `intended"><mode` + or + `default" xmlns:wd="` + codec.DefaultsNamespace + `" wd:default="true">a</mode>` +
			`<kind xmlns:x="urn:extension">x:lion</kind></settings><port xmlns="urn:base"` + or + `system"><name>1</name><counter>5</counter></port>`,
		codec.JSON: `{"base:settings":{"@":{"ietf-origin:origin":"ietf-origin:intended"},"mode":"a",` +
			`"@mode":{"ietf-origin:origin":"ietf-origin:default","ietf-netconf-with-defaults:default":true},"kind":"extension:lion"},` +
			`"base:port":[{"@":{"ietf-origin:origin":"ietf-origin:system"},"name":1,"counter":5}]}`,
	} {
		if got := codec.String(tree, codec.Style{Format: format, Origin: true, TagDefaults: true}); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestEveryFaultIsReportedWithItsPlace(t *testing.T) {
	for text, want := range map[string][]string{
		"<port xmlns='urn:base'>\n <sped>1</sped>\n <tag>9</tag>\n <cage/>\n <counter>1</counter>\n <name>1</name>\n <name>1</name>\n</port>\n<port xmlns='urn:base'/>": {
			`f:2:2: port 1: "sped" is not a child of port; did you mean speed?`,
			`f:3:2: port 1: tag "9" is outside the range 0..3`,
			`f:4:2: port 1: cage belongs to the module extension: write <cage xmlns="urn:extension">`,
			`f:5:2: port 1: counter is state`,
			`f:7:2: port 1: name appears more than once`,
			`f:9:1: an entry of port lacks its key, name`,
		},
		"{\"base:port\": [{\"name\": \"1\"}, {\"name\": 2,\n\"tag\": 1,\n\"cage\": {},\n\"speed\": null}],\n\"settings\": {},\n\"base:settings\": {\"kind\": \"lion\"}}": {
			`f:1:17: name "1" is a JSON string, but small is written as a JSON number`,
			`f:2:1: port 2: tag is a leaf-list, and is written as an array`,
			`f:3:1: port 2: cage belongs to the module extension: write "extension:cage"`,
			`f:4:1: port 2: speed is a leaf, and is written as a JSON number`,
			`f:5:1: settings belongs to the module base: write "base:settings"`,
			`f:6:19: kind "lion" lacks a prefix: in JSON write extension:lion`,
		},
		"{\n\"base:port\": [],\n}":                {`f:3:1: malformed JSON: remove the comma`},
		"// note\n{}":                             {`f:1:1: malformed JSON: JSON has no comments`},
		`{"base:settings": {"mode": "\ud800"}}`:   {`f:1:28: malformed JSON: a string has half of a surrogate pair`},
		strings.Repeat(`{"x":`, 1000):             {`f:1:2561: malformed JSON: values are nested more than 512 levels deep`},
		" \n":                                     {`f:1:1: the file is empty`},
		"<!-- nothing -->":                        {`f:1:1: the file is empty`},
		"<config/>":                               {`f:1:1: warning: the file holds no data`},
		"port: 1":                                 {`f:1:1: the file is neither XML`},
		"<a>\n\xE9</a>":                           {`f:2:1: byte 0xE9 is not UTF-8`},
		"<rpc-reply><rpc-error/></rpc-reply>":     {`f:1:12: this is a saved reply that holds <rpc-error>`},
		`<?xml version="1.0" encoding="EUC-JP"?>`: {`f:1:1: the declared encoding "euc-jp" is not supported`},
	} {
		errs := codec.DecodeFile(yangtest.Schema(t), "f", text, codec.Options{}).Errors
		if len(errs) != len(want) {
			t.Errorf("%.60q: got\n%v", text, errs)
			continue
		}
		for i, e := range errs {
			if !strings.HasPrefix(e.Error(), want[i]) {
				t.Errorf("got  %v\nwant %s", e, want[i])
			}
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	s := compiled.Published()
	const want = `{"ietf-interfaces:interfaces":{"interface":[{"name":"café"}]}}`
	const plain = `<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces">` + "\n<interface><name>café</name></interface></interfaces>"
	wide := func(text string, high, low int) string {
		var out []byte
		for _, unit := range utf16.Encode([]rune(text)) {
			out = append(out, byte(unit>>high), byte(unit>>low))
		}
		return string(out)
	}
	for name, text := range map[string]string{
		"BOM":                    "\uFEFF" + want,
		"UTF-16LE":               wide("\uFEFF"+plain, 0, 8),
		"UTF-16BE without a BOM": wide(want, 8, 0),
		"Latin-1":                `<?xml version='1.0' encoding='ISO-8859-1'?>` + strings.ReplaceAll(plain, "é", "\xE9"),
		"CRLF":                   strings.ReplaceAll(plain, "\n", "\r\n"),
		"CDATA and a comment":    strings.ReplaceAll(plain, "café", "c<!-- x --><![CDATA[af]]>&#233;"),
		"config":                 "<config>" + plain + "</config>",
		"a saved reply":          `<rpc-reply message-id="1" xmlns="` + codec.NetconfNamespace + `"><data>` + plain + "</data></rpc-reply>\n]]>]]>\n",
		"RESTCONF":               `{"ietf-restconf:data":` + want + `}`,
	} {
		if f := codec.DecodeFile(s, name, text, codec.Options{}); f.Errors != nil || yangtest.JSON(f.Root) != want {
			t.Errorf("%s: %s %v", name, yangtest.JSON(f.Root), f.Errors)
		}
	}
}

func TestOnlyLenientDecodingForgivesClients(t *testing.T) {
	s := yangtest.Schema(t)
	const text = `<settings operation="replace"><kind>x:lion</kind></settings>`
	tree, errs := codec.DecodeXML(s, xmltext.NewScanner(text), codec.Options{Edit: true, Lenient: true})
	if errs != nil || tree.Get("settings").Op() != data.OpReplace || tree.Get("settings/kind").Value() != "extension:lion" {
		t.Errorf("lenient: %s %v", yangtest.JSON(tree), errs)
	}
	if _, errs = codec.DecodeXML(s, xmltext.NewScanner(text), codec.Options{Edit: true}); errs == nil {
		t.Error("strict decoding accepted an element in no namespace")
	}
}

func TestSecretsStayOutOfMessages(t *testing.T) {
	text := `{"ietf-key-chain:key-chains":{"key-chain":[{"name":"k","key":[{"key-id":"1","key-string":{"hexadecimal-string":"hunter2"}}]}]}}`
	errs := codec.DecodeFile(compiled.Published(), "f", text, codec.Options{}).Errors
	if len(errs) != 1 || strings.Contains(errs.Error(), "hunter2") {
		t.Errorf("got %v", errs)
	}
}

func TestDecodingGivesUpOnEndlessFaults(t *testing.T) {
	errs := codec.DecodeFile(yangtest.Schema(t), "f", strings.Repeat("<x/>", 5*data.MaxErrors), codec.Options{}).Errors
	if len(errs) != data.MaxErrors+1 || errs[data.MaxErrors].Tag != data.TooBig {
		t.Errorf("%d faults", len(errs))
	}
}

type closedWriter struct{}

func (closedWriter) Write([]byte) (int, error) { return 0, errors.ErrUnsupported }

func TestWritingStopsWhenTheReaderHasGone(t *testing.T) {
	s := yangtest.Schema(t)
	port := s.Root.MustFind("port")
	endless := data.LazyCollection(port, func(yield func(*data.Node) bool) {
		for i := 0; yield(data.New(port, data.NewLeaf(port.Keys[0], fmt.Sprint(i)))); i++ {
		}
	}, nil)
	for _, format := range []codec.Format{codec.XML, codec.JSON} {
		if err := codec.WriteNode(closedWriter{}, endless, codec.Style{Format: format}); !errors.Is(err, errors.ErrUnsupported) {
			t.Errorf("got %v", err)
		}
	}
}

func FuzzDecodeFile(f *testing.F) {
	s, g := yangtest.Schema(f), yangtest.NewGenerator(2, 0.7, 0.1)
	for i := range 6 {
		f.Add(codec.String(g.Node(s.Root), codec.Style{Format: codec.Format(i % 2)}))
	}
	f.Fuzz(func(t *testing.T, text string) {
		file := codec.DecodeFile(s, "f", text, codec.Options{Edit: true, Lenient: true})
		if file.Errors.Err() != nil {
			if strings.ContainsRune(file.Errors.Error(), '\x1b') {
				t.Error("a message holds an escape character")
			}
			return
		}
		tree, _ := data.Apply(data.New(s.Root), file.Root, data.OpMerge)
		if !data.Equal(tree, yangtest.Tree(t, s, "<data>"+codec.String(tree, codec.Style{})+"</data>")) {
			t.Errorf("%s does not survive XML", yangtest.JSON(tree))
		}
	})
}

func FuzzJSONSyntaxAgreesWithEncodingJSON(f *testing.F) {
	s := yangtest.Schema(f)
	f.Add(`{"x": [1, -0.5e+3, "\u00e9\n", true, null, {}], "base:settings": {"anonymous": [ null ]}}`)
	f.Add(`{"x": 01}`)
	f.Fuzz(func(t *testing.T, text string) {
		tree, errs := codec.DecodeJSON(s, text, codec.Options{})
		valid := json.Valid([]byte(text)) && strings.HasPrefix(strings.TrimSpace(text), "{")
		stricter := strings.Contains(errs.Error(), "UTF-8") || strings.Contains(errs.Error(), "surrogate") || strings.Contains(errs.Error(), "nested")
		if (tree != nil) != valid && (tree != nil || !stricter) {
			t.Errorf("encoding/json says %v; got %v", valid, errs)
		}
	})
}

func TestAKeyHasALimit(t *testing.T) {
	name := strings.Repeat("x", codec.MaxKeyLength+1)
	text := `{"ietf-interfaces:interfaces":{"interface":[{"name":"` + name + `","unknown":1}]}}`
	errs := codec.DecodeFile(compiled.Published(), "f", text, codec.Options{}).Errors
	if len(errs) != 2 || errs[0].Tag != data.TooBig || strings.Contains(errs.Error(), name) {
		t.Errorf("got %.300v", errs)
	}
}
