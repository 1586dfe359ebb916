package stress

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/nctest"
)

// scratch is a folder that lasts as long as the tests.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "yospf-stress"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

const (
	ietf               = "urn:ietf:params:xml:ns:yang:ietf-"
	ok                 = "<ok/>"
	createSubscription = `<create-subscription xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0"/>`
)

func tag(name string) string { return "<error-tag>" + name + "</error-tag>" }

// in wraps content in elements such as "a/b", the first of which is in an IETF module.
func in(module, path, content string) string {
	names := strings.Split(path, "/")
	for i := len(names) - 1; i > 0; i-- {
		content = "<" + names[i] + ">" + content + "</" + names[i] + ">"
	}
	return "<" + names[0] + ` xmlns="` + ietf + module + `">` + content + "</" + names[0] + ">"
}

func inInterface(name, content string) string {
	return in("interfaces", "interfaces/interface", "<name>"+name+"</name>"+content)
}

func establish(terms string) string {
	return in("subscribed-notifications", "establish-subscription", terms)
}

// push subscribes to a part of a datastore.
func push(datastore, xpath, trigger string) string {
	return establish(`<datastore xmlns="` + ietf + `yang-push" xmlns:ds="` + ietf + `datastores">ds:` + datastore + `</datastore>` +
		in("yang-push", "datastore-xpath-filter", xpath) + trigger)
}

// numbered repeats a format, with the numbers from 0.
func numbered(count int, format string) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func expect(t *testing.T, got string, want ...string) {
	t.Helper()
	for _, part := range want {
		if !strings.Contains(got, part) {
			t.Errorf("%q is missing from the %d bytes of: %.700s", part, len(got), got)
		}
	}
}

func getConfig(filter string) string {
	return "<get-config><source><running/></source>" + filter + "</get-config>"
}

func selecting(xpath string) string {
	return getConfig(`<filter type="xpath" select="` + xpath + `"/>`)
}

func inPolicy(path, content string) string {
	return in("routing-policy", "routing-policy/"+path, content)
}

func inGroup(content string) string {
	return nctest.EditConfig(in("netconf-acm", "nacm/groups/group", "<name>g</name>"+content))
}
