package netconf

import (
	"encoding/xml"
	"testing"

	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/server/internal/message"
)

// Whatever a client sends, it is either an operation, or gets an error that encoding/xml can read.
func FuzzRequest(f *testing.F) {
	for _, operation := range []string{
		`<get><filter type="xpath" select="/a"/></get>`,
		`<edit-config><target><running/></target><config><routing/></config></edit-config>`,
		`<create-subscription><stream>NETCONF</stream><filter/></create-subscription>`,
		`<action xmlns="urn:ietf:params:xml:ns:yang:1"><routing xmlns=""><ribs><rib><name>a</name><active-route/></rib></ribs></routing></action>`,
	} {
		f.Add(`<rpc message-id="1" xmlns:a="urn:a" a:b='"'>` + operation + "</rpc>")
	}
	f.Add(`<hello><capabilities><capability>` + base11 + `</capability></capabilities></hello>`)
	s := compiled.Served()
	f.Fuzz(func(t *testing.T, text string) {
		var r request
		failure := r.parse(s, text)
		if _, helloErr := parseHello(text); failure == nil && (helloErr == nil || (r.input == nil) == (r.subscription == nil)) {
			t.Fatalf("%q is accepted as %+v", text, r)
		}
		faults := data.AsErrors(failure)
		message.Locate(faults, text, 0)
		reply := "<rpc-reply" + r.attributes + ">"
		for _, fault := range faults {
			reply += message.ErrorXML(fault, true)
		}
		if err := xml.Unmarshal([]byte(reply+"</rpc-reply>"), &struct{}{}); err != nil {
			t.Fatalf("%q gets %q: %v", text, reply, err)
		}
	})
}
