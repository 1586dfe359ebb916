package xmltext_test

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/yospf/yospf/internal/yang/xmltext"
)

// outline lists elements, attribute names and text. It leaves out attribute
// values, whose white space encoding/xml does not normalise.
func outline(src string) (string, *xmltext.SyntaxError) {
	var out strings.Builder
	for s := xmltext.NewScanner(src); ; {
		switch s.Next() {
		case xmltext.Start:
			fmt.Fprintf(&out, "<%s %s", strings.Join(strings.Fields(s.Namespace), ""), s.Name)
			for _, a := range s.Attrs {
				out.WriteString(" " + a.Name)
			}
			out.WriteString(">")
		case xmltext.End:
			out.WriteString("</>")
		case xmltext.Text:
			out.WriteString(s.Text)
		default:
			return out.String(), s.Err()
		}
	}
}

func standardOutline(src string) (string, error) {
	var out strings.Builder
	for d := xml.NewDecoder(strings.NewReader(strings.TrimPrefix(src, "\uFEFF"))); ; {
		token, err := d.Token()
		switch token := token.(type) {
		case xml.StartElement:
			fmt.Fprintf(&out, "<%s %s", strings.Join(strings.Fields(token.Name.Space), ""), token.Name.Local)
			for _, a := range token.Attr {
				if a.Name.Space != "xmlns" && a.Name != (xml.Name{Local: "xmlns"}) {
					out.WriteString(" " + a.Name.Local)
				}
			}
			out.WriteString(">")
		case xml.EndElement:
			out.WriteString("</>")
		case xml.CharData:
			out.Write(token)
		}
		if errors.Is(err, io.EOF) {
			return out.String(), nil
		} else if err != nil {
			return "", err
		}
	}
}

func FuzzScannerAgreesWithEncodingXML(f *testing.F) {
	f.Add(`<?xml version="1.0"?><a xmlns="u" xmlns:p='v' p:x="1 &amp; 2"><p:b/> t&#x41;&lt;<![CDATA[<&]]><!-- c --><c xmlns=""></c ></a>`)
	f.Add("<a>one\r\ntwo\rthree é</a><b/>")
	f.Fuzz(func(t *testing.T, src string) {
		got, fault := outline(src)
		// encoding/xml judges the declaration's version and encoding, and treats these names specially.
		if fault != nil || strings.Contains(src, "<xmlns") || strings.Contains(src, "xmlns:xml") || strings.Contains(src, "xmlns\"") || strings.Contains(src, "xmlns'") {
			return
		}
		want, err := standardOutline(src)
		if err != nil && strings.Contains(src, "<?xml") {
			return
		}
		// In the target of a processing instruction, which we skip, it allows only the letters of XML's fourth edition.
		if _, name, isBadName := strings.Cut(fmt.Sprint(err), "invalid XML name: "); isBadName && utf8.RuneCountInString(name) < len(name) &&
			strings.Contains(src, "<?"+name) {
			return
		}
		if err != nil || got != want {
			t.Errorf("got %q; encoding/xml: %q, %v", got, want, err)
		}
	})
}

func TestFaultsNameTheirCause(t *testing.T) {
	attributes := ""
	for i := range xmltext.MaxAttributes + 1 {
		attributes += fmt.Sprintf(` a%d=""`, i)
	}
	for src, want := range map[string]string{
		`<a><b></a>`:                     "<b> is closed by </a>",
		`<a>`:                            "ends inside <a>",
		`</a>`:                           "closes nothing",
		`<!DOCTYPE a [<!ENTITY e "x">]>`: "not allowed",
		`<a>&e;</a>`:                     "unknown entity",
		`<a>R&D</a>`:                     "&amp;",
		`<a>1 < 2</a>`:                   "&lt;",
		`<a>&#0;</a>`:                    "no character",
		"<a>\x01</a>":                    "U+0001",
		"<a>\xE9</a>":                    "0xE9",
		`<p:a/>`:                         "not declared",
		`<a b=1/>`:                       "not in quotes",
		`<a b="1" b="2"/>`:               "twice",
		`<a xmlns="u" xmlns="v"/>`:       "twice",
		`<a><!-- - -- --></a>`:           `"--"`,
		`<a` + attributes + `/>`:         "256 attributes",
		strings.Repeat("<a>", 1e5):       "256 levels",
		strings.Repeat(`<a xmlns:a="u" xmlns:b="u" xmlns:c="u">`, 200): "512 namespace",
	} {
		if _, fault := outline(src); fault == nil || !strings.Contains(fault.Message, want) {
			t.Errorf("%.40q: got %v, want %q", src, fault, want)
		}
	}
}

func TestFragmentKeepsItsNamespaces(t *testing.T) {
	s := xmltext.NewScanner(`<a xmlns="u" xmlns:p="v"><b><c p:x="&quot;">p:é</c></b><d/></a>`)
	s.Next()
	s.Next()
	fragment := s.Capture()
	if s.Next() != xmltext.Start || s.Name != "d" {
		t.Errorf("the scan went on at %q", s.Name)
	}
	got := string(fragment.Open().ReadElement().AppendContent(nil))
	if want := `<c xmlns="u" xmlns:p="v" p:x="&quot;">p:&#233;</c>`; got != want {
		t.Errorf("got %s", got)
	}
}

func TestEscapedTextReadsBackUnchanged(t *testing.T) {
	const text = "<a> & \"b\" ]]>]]> \r\n\t é 😀"
	var got struct {
		Attr string `xml:"v,attr"`
		Text string `xml:",chardata"`
	}
	escaped := xmltext.Escape(text)
	if err := xml.Unmarshal([]byte(`<a v="`+escaped+`">`+escaped+`</a>`), &got); err != nil || got.Attr != text || got.Text != text {
		t.Errorf("got %+v, %v", got, err)
	}
}
