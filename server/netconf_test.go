package server_test

import (
	"fmt"
	"io"
	"strings"
	"testing"
)

func TestHello(t *testing.T) {
	d := start(t)
	hello := d.admin().hello
	for _, capability := range []string{
		"base:1.0<", "base:1.1<", "writable-running:1.0", "candidate:1.0", "confirmed-commit:1.0", "confirmed-commit:1.1",
		"rollback-on-error:1.0", "validate:1.1", "startup:1.0", "xpath:1.0", "notification:1.0", "interleave:1.0",
		"with-defaults:1.0?basic-mode=explicit&amp;also-supported=", "yang-library:1.0?revision=", "yang-library:1.1?revision=2019-01-04&amp;content-id=",
		"module=ietf-netconf-monitoring", "!capability:url", "!partial-lock",
	} {
		expect(t, hello, capability)
	}

	for bad, reason := range map[string]string{
		strings.Replace(hello11, "1.1<", "2.0<", 1):                                   "offers neither",
		strings.Replace(hello11, "</hello>", "<session-id>1</session-id></hello>", 1): "must not have a <session-id>",
		rpc(getRunning): "must be NETCONF's <hello>",
		"<hello>":       "malformed XML",
		"help":          "first message",
	} {
		c := open(t, d.loginAdmin())
		c.send(bad)
		c.expectEnd(reason)
	}
	d.admin().await(`<get><filter><netconf-state><statistics/></netconf-state></filter></get>`, "<in-bad-hellos>5<")

	chunked := open(t, d.loginAdmin())
	chunked.out.Chunked = true
	chunked.greet(hello11).do(getRunning, "<data")
}

func TestBadRequestsGetErrorsAndChangeNothing(t *testing.T) {
	c := start(t).admin()
	c.do(edit("running", "", twoShips), ok)
	before := c.do(getRunning)
	repaint := edit("running", "", inFleet+"<flag>red</flag></fleet>")
	for _, bad := range [][]string{
		{"<rpc", tag("malformed-message"), "line 1, column 5"},
		{"text", tag("malformed-message")},
		{strings.TrimSuffix(rpc(repaint), "</rpc>"), `message-id="7"`, tag("malformed-message")},
		{rpc(repaint) + "<more/>", tag("malformed-message")},
		{rpc(repaint + repaint), tag("unknown-element")},
		{rpc(strings.Replace(repaint, "red", "r\xe9d", 1)), `message-id="7"`, tag("malformed-message"), "UTF-8"},
		{`<!DOCTYPE rpc [<!ENTITY a "b">]>` + rpc(repaint), tag("malformed-message"), "entity declarations"},
		{rpc("<get><filter>" + strings.Repeat("<a>", 999)), tag("too-big"), "levels"},
		{hello11, tag("unknown-element")},
		{`<rpc xmlns="urn:other" message-id="1">` + repaint + `</rpc>`, tag("unknown-namespace")},
		{`<rpc xmlns="` + base + `">` + repaint + `</rpc>`, "<error-type>rpc<", tag("missing-attribute"), "<bad-attribute>message-id<", "<bad-element>rpc<"},
		{rpc(""), tag("missing-element")},
		{rpc("<get-confg/>"), tag("operation-not-supported"), "get-config"},
		{rpc(`<get-data xmlns="urn:other"/>`), tag("operation-not-supported"), "ietf-netconf-nmda"},
		{rpc(`<launched xmlns="urn:example:fleet"/>`), tag("operation-not-supported")},
		{rpc("<get-config/>"), "<error-type>protocol<", tag("missing-element"), "<bad-element>source<"},
		{rpc("<get-config><source/></get-config>"), tag("missing-element")},
		{rpc("<get-config><source><running/><candidate/></source></get-config>"), tag("bad-element"), "not both"},
		{rpc("<get><colour/></get>"), tag("unknown-element"), ">/nc:rpc/nc:get</error-path>", "<bad-element>colour<"},
		{rpc(`<get><filter type="regex"/></get>`), tag("bad-attribute"), "<bad-attribute>type<"},
		{rpc(`<get><filter type="xpath"/></get>`), tag("missing-attribute"), "<bad-attribute>select<"},
		{rpc(`<get><filter type="xpath" select="/fleet["/></get>`), tag("invalid-value")},
		{rpc(`<get><filter type="xpath" select="1+1"/></get>`), tag("invalid-value")},
		{rpc("<edit-config><target><running/></target></edit-config>"), tag("missing-element"), "<bad-element>config<"},
		{rpc("<edit-config><target><running/></target><url>file:///x</url></edit-config>"), tag("unknown-element")},
		{rpc(edit("running", "<default-operation>upsert</default-operation>", "")), tag("invalid-value"), "merge"},
		{rpc(edit("running", "", inFleet+"<flag>red</flag><speed>300</speed></fleet>")), tag("invalid-value")},
		{rpc("<delete-config><target><running/></target></delete-config>"), tag("unknown-element"), "running cannot be deleted, only startup"},
		{rpc("<delete-config><target><candidate/></target></delete-config>"), "candidate cannot be deleted", "copy-config"},
		{rpc("<commit><confirm-timeout>5</confirm-timeout></commit>"), tag("missing-element"), "<bad-element>confirmed<"},
		{rpc("<kill-session/>"), tag("missing-element")},
		{rpc("<kill-session><session-id>" + c.id + "</session-id></kill-session>"), tag("invalid-value")},
		{rpc("<get-data" + inNMDA + "/>"), tag("missing-element"), "<bad-element>datastore<"},
		{rpc(getData("dynamic", "")), tag("invalid-value")},
		{rpc(getData("running", "<with-origin/>")), tag("invalid-value")},
		{rpc(getData("running", "<subtree-filter/><xpath-filter>/*</xpath-filter>")), tag("bad-element")},
		{rpc("<edit-data" + inNMDA + "><datastore>ds:intended</datastore><config/></edit-data>"), tag("invalid-value")},
		{rpc(`<launch xmlns="urn:example:fleet"/>`), tag("missing-element")},
	} {
		c.send(bad[0])
		c.receive(append(bad[1:], "!"+ok)...)
	}
	if after := c.do(getRunning); after != before {
		t.Errorf("running changed from\n%s\nto\n%s", before, after)
	}
}

func TestErrorsCarryTagAppTagPathAndMessage(t *testing.T) {
	c := start(t).admin()
	c.do(edit("running", "", inFleet+"<ship><name>A&lt;da</name><crew>50</crew></ship></fleet>"),
		"<error-type>application<", tag("operation-failed"), "<error-severity>error<", "<error-app-tag>overcrowded<",
		`<error-path xmlns:fleet="urn:example:fleet">/fleet:fleet/fleet:ship[fleet:name='A&lt;da']/fleet:crew<`,
		`<error-message xml:lang="en">`, "path: /example-fleet:fleet/ship[name='A&lt;da']/crew")
	c.do(edit("running", "", inFleet+"<ship><name>a</name><call-sign>x</call-sign></ship><ship><name>b</name><call-sign>x</call-sign></ship></fleet>"),
		"<error-app-tag>data-not-unique<", `<error-info><non-unique xmlns="urn:ietf:params:xml:ns:yang:1"`)
	c.do(edit("running", "", inFleet+"<speed>fast</speed><colour/></fleet>"), tag("invalid-value"), "</rpc-error><rpc-error>", tag("unknown-element"))
}

func TestReplyRepeatsAttributes(t *testing.T) {
	c := start(t).admin()
	c.send(`<?xml version="1.0"?><nc:rpc message-id='a"é' xmlns:nc="` + base + `" xmlns:ex="urn:ex" ex:user-id="fred"><nc:discard-changes/></nc:rpc>`)
	c.receive(`<rpc-reply xmlns="`+base+`" message-id="a&quot;&#233;" ex:user-id="fred"`, `xmlns:ex="urn:ex"`, ok)
}

func TestOldClientsNeverGetMalformedMessage(t *testing.T) {
	c := open(t, start(t).loginAdmin()).greet(hello10)
	c.do("<get>", tag("operation-failed"), "malformed XML")
	c.do(getRunning, "<data")
}

func TestBrokenFramingEndsTheSession(t *testing.T) {
	c := start(t).admin()
	_, _ = io.WriteString(c.stream, rpc(getRunning)+"]]>]]>")
	c.expectEnd("must send chunks")
}

func TestEditConfig(t *testing.T) {
	c := start(t).admin()
	change := func(options, content string, wants ...string) {
		t.Helper()
		c.do(edit("running", options, inFleet+content+"</fleet>"), wants...)
	}
	c.do(edit("running", "", twoShips), ok)
	change("", `<ship nc:operation="create"><name>Ada</name></ship>`, tag("data-exists"))
	change("", `<ship nc:operation="delete"><name>Cy</name></ship>`, tag("data-missing"))
	change("", `<ship nc:operation="remove"><name>Cy</name></ship>`, ok)
	change("", `<ship nc:operation="replace"><name>Ada</name><crew>9</crew></ship>`, ok)
	change("", `<ship xmlns:y="urn:ietf:params:xml:ns:yang:1" y:insert="after" y:key="[name='Ada']"><name>Cy</name></ship>`, ok)
	c.do(getRunning, "Ada</name><crew>9<", "Cy", "Bea", "!engine")

	change("<test-option>test-only</test-option>", "<flag>red</flag>", ok)
	change("<test-option>test-only</test-option>", "<ship><name>Cy</name><crew>99</crew></ship>", tag("operation-failed"))
	halfBad := `<flag>red</flag><ship nc:operation="create"><name>Ada</name></ship>`
	change("<test-option>test-then-set</test-option><error-option>rollback-on-error</error-option>", halfBad, tag("data-exists"))
	change("<default-operation>none</default-operation>", `<flag>red</flag><ship nc:operation="delete"><name>Cy</name></ship>`, ok)
	c.do(getRunning, "<flag>blue<", "!Cy")
	change("<error-option>continue-on-error</error-option>", halfBad, tag("data-exists"))
	c.do(getRunning, "<flag>red<")

	// RFC 7950 8.3: parsing comes before the edit, and running's constraints after it, whatever the options.
	const forgiving = "<test-option>set</test-option><error-option>continue-on-error</error-option>"
	change(forgiving, "<flag>green</flag><ship><name>Ada</name><crew>many</crew></ship>", tag("invalid-value"))
	change(forgiving, "<flag>green</flag><ship><name>Ada</name><crew>99</crew></ship>", tag("operation-failed"))
	c.do(getRunning, "<flag>red<", "<crew>9<")

	// RFC 6243 4.5.2.
	const toDefault = `<speed xmlns:wd="urn:ietf:params:xml:ns:netconf:default:1.0" wd:default="true">7</speed>`
	change("", "<speed>8</speed>", ok)
	change("<default-operation>none</default-operation>", toDefault, tag("invalid-value"))
	change("", strings.Replace(toDefault, " ", ` nc:operation="delete" `, 1), tag("invalid-value"))
	createDefault := strings.Replace(toDefault, " ", ` nc:operation="create" `, 1)
	change("", createDefault, tag("data-exists"))
	c.do(getRunning, "<speed>8<")
	change("", toDefault, ok)
	change("", createDefault, ok)
	c.do(getRunning, "!<speed")

	change("<test-option>set</test-option><default-operation>replace</default-operation>", "<flag>grün &amp; ]]&gt;]]&gt;</flag>", ok)
	c.do(getRunning, "<data>"+inFleet+"<flag>gr&#252;n &amp; ]]&gt;]]&gt;</flag></fleet></data>")
	c.do(`<edit-data`+inNMDA+`><datastore>ds:running</datastore><default-operation>replace</default-operation><config/></edit-data>`, ok)
	c.do(getRunning, "!<fleet")
}

func TestFiltersAndDefaults(t *testing.T) {
	c := start(t).admin()
	c.do(edit("running", "", twoShips), ok)
	get := func(parameters string, wants ...string) {
		t.Helper()
		c.do("<get>"+parameters+"</get>", wants...)
	}
	get(`<filter type="subtree">`+inFleet+`<ship><name>Bea</name></ship></fleet></filter>`, "Bea</name><crew>4</crew><position>at sea<", "!Ada", "!flag")
	get(`<filter>`+inFleet+`<ship><hull xmlns:f="urn:example:fleet">f:ketch</hull><crew/></ship></fleet></filter>`, "Ada", "<crew>3<", "!Bea")
	get(`<filter type="xpath" xmlns:f="urn:example:fleet" select="/f:fleet/f:ship[f:crew &gt; 3]/f:crew"/>`, "Bea</name><crew>4<", "!Ada", "!position")
	get(`<filter type="xpath" select="/example-fleet:fleet/flag"/>`, "<flag>blue<", "!ship")
	get(`<filter type="xpath" select="/fleet/flag"/>`, "<flag>blue<", "!ship")
	get(`<filter type="subtree"/>`, "<data/>")

	defaults := func(mode string) string {
		return `<filter>` + inFleet + `</fleet></filter><with-defaults xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-with-defaults">` + mode + `</with-defaults>`
	}
	get(defaults("explicit"), "blue", "!speed")
	get(defaults("report-all"), "<speed>7<")
	get(defaults("report-all-tagged"), `:default="true">7</speed>`)
	c.do(edit("running", "", inFleet+"<speed>7</speed></fleet>"), ok)
	get(defaults("explicit"), "<speed>7<")
	get(defaults("trim"), "blue", "!speed")
}

func TestGetDataAndCompare(t *testing.T) {
	c := start(t).admin()
	c.do(edit("running", "", twoShips), ok)
	const (
		ofFleet = `<xpath-filter xmlns:f="urn:example:fleet">/f:fleet</xpath-filter>`
		or      = ` xmlns:or="urn:ietf:params:xml:ns:yang:ietf-origin"`
	)
	c.do(getData("intended", "<subtree-filter>"+inFleet+"<flag/></fleet></subtree-filter>"),
		`<data xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-nmda">`+inFleet+"<flag>blue</flag></fleet></data>")
	c.do(getData("operational", ofFleet+"<with-origin/>"), `origin="or:intended"`, `origin="or:default">7</speed>`, "<position>at sea<")
	c.do(getData("operational", ofFleet+"<config-filter>false</config-filter>"), "Ada</name><position>", "!flag")
	c.do(getData("operational", ofFleet+"<config-filter>true</config-filter>"), "<flag>", "!position")
	c.do(getData("operational", ofFleet+"<origin-filter"+or+">or:default</origin-filter>"), "<speed>", "!flag")
	c.do(getData("operational", ofFleet+"<negated-origin-filter"+or+">or:default</negated-origin-filter>"), "<flag>", "!speed")
	c.do(getData("running", ofFleet+"<max-depth>2</max-depth>"), "<flag>", "<ship><name>Ada</name></ship>")
	c.do(getData("running", ofFleet+"<max-depth>3</max-depth>"), "<crew>3</crew><engine/>")

	c.do(edit("candidate", "", inFleet+"<flag>red</flag></fleet>"), ok)
	c.do(`<compare xmlns="urn:ietf:params:xml:ns:yang:ietf-nmda-compare"><source>ds:running</source><target>ds:candidate</target></compare>`,
		"<differences", "<operation>replace<", "<target>/example-fleet:fleet/flag<", "red", "<source-value>", "blue")
}

func TestCandidateStartupAndLocks(t *testing.T) {
	d := start(t)
	a, b := d.admin(), d.admin()
	const lockCandidate = "<lock><target><candidate/></target></lock>"
	a.do(lockCandidate, ok)
	a.do(edit("candidate", "", twoShips), ok)
	b.do(lockCandidate, tag("lock-denied"), "<session-id>"+a.id+"<")
	b.do("<discard-changes/>", "<rpc-error>")
	a.do("<unlock><target><candidate/></target></unlock>", ok)
	b.do(getCandidate, "!Ada")

	a.do(edit("candidate", "", inFleet+"<ship><name>Cy</name><crew>99</crew></ship></fleet>"), ok)
	b.do(lockCandidate, "<rpc-error>")
	a.do("<validate><source><candidate/></source></validate>", "overcrowded")
	a.do("<commit/>", "overcrowded")
	a.do("<discard-changes/>", ok)
	a.do("<validate><source><config>"+twoShips+"</config></source></validate>", ok)
	a.do("<copy-config><target><candidate/></target><source><config>"+twoShips+"</config></source></copy-config>", ok)
	a.do("<commit/>", ok)
	a.do("<copy-config><target><startup/></target><source><running/></source></copy-config>", ok)
	a.do("<get-config><source><startup/></source></get-config>", "Ada")

	a.do(`<lock><target><datastore`+inNMDA+`>ds:running</datastore></target></lock>`, ok)
	b.do(edit("running", "", inFleet+"<flag>red</flag></fleet>"), tag("in-use"))
	b.do("<kill-session><session-id>"+a.id+"</session-id></kill-session>", ok)
	b.do(lockRunning, ok)
	a.expectEnd("killed")

	// RFC 6242 5: nothing is done after close-session.
	late := rpc(edit("running", "", inFleet+"<flag>red</flag></fleet>"))
	fmt.Fprintf(b.stream, "\n#%d\n%s\n##\n\n#%d\n%s\n##\n", len(rpc("<close-session/>")), rpc("<close-session/>"), len(late), late)
	b.receive(ok)
	c := d.admin()
	c.do(lockRunning, ok)
	b.expectEnd("!yospf")
	c.do(getRunning, "blue")
}

func TestConfirmedCommit(t *testing.T) {
	d := start(t)
	a, b := d.admin(), d.admin()
	paint := func(c *client, colour, parameters string) {
		t.Helper()
		c.do(edit("candidate", "", inFleet+"<flag>"+colour+"</flag></fleet>"), ok)
		c.do("<commit>"+parameters+"</commit>", ok)
	}
	paint(a, "blue", "")
	paint(a, "red", "<confirmed/>")
	paint(a, "green", "<confirmed/><confirm-timeout>900</confirm-timeout>")
	b.do(getRunning, "green")
	b.do("<commit/>", "<rpc-error>")
	b.do("<cancel-commit/>", "<rpc-error>")
	b.do(lockRunning, tag("lock-denied"))
	a.conn.Close() // as NSO aborts
	b.await(getRunning, "blue")

	paint(b, "red", "<confirmed/><persist>k</persist>")
	b.do("<close-session/>", ok)
	c := d.admin()
	c.do(getRunning, "red")
	c.do("<cancel-commit><persist-id>x</persist-id></cancel-commit>", tag("invalid-value"))
	c.do("<commit><persist-id>k</persist-id></commit>", ok)
	paint(c, "green", "<confirmed/>")
	c.do("<cancel-commit/>", ok)
	c.do(getRunning, "red")
}

func TestActionsAndModelRPCs(t *testing.T) {
	c := start(t).admin()
	c.do(edit("running", "", twoShips), ok)
	action := func(content string, wants ...string) {
		t.Helper()
		c.do(`<action xmlns="urn:ietf:params:xml:ns:yang:1">`+inFleet+content+"</fleet></action>", wants...)
	}
	const hail = "<hail><greeting>Ahoy</greeting></hail>"
	action("<ship><name>Ada</name>"+hail+"</ship>", `<answer xmlns="urn:example:fleet">Ahoy from Ada</answer></rpc-reply>`)
	action("<ship>"+hail+"<name>Bea</name></ship>", "Ahoy from Bea")
	action("<ship><name>Cy</name>"+hail+"</ship>", "<rpc-error>")
	action("<ship>"+hail+"</ship>", tag("missing-element"), "<bad-element>name<")
	action("<ship><name>Ada</name><hail/></ship>", tag("missing-element"))
	action("<ship><name>Ada</name></ship>", tag("missing-element"))
	action("<ship><name>Ada</name>"+hail+hail+"</ship>", tag("bad-element"))
	action("<ship><name>Ada</name><sink/></ship>", tag("unknown-element"))
	c.do(launch("Cy"), ok)
}

func TestMonitoring(t *testing.T) {
	c := start(t).admin()
	c.do("<nothing/>", "<rpc-error>")
	c.do("<get>", "<rpc-error>")
	c.do(`<get><filter><netconf-state xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring"/></filter></get>`,
		"<identifier>ietf-ospf<", "<session-id>"+c.id+"<", "netconf-ssh<", "<username>admin<", "<source-host>127.0.0.1<",
		"<in-rpcs>2<", "<in-bad-rpcs>1<", "<out-rpc-errors>2<")
	const getSchema = `<get-schema xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring"><identifier>`
	c.do(getSchema+"ietf-ospf</identifier><format>yang</format></get-schema>",
		`<data xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring">module ietf-ospf {`)
	c.do(getSchema+"ietf-isis</identifier></get-schema>", tag("invalid-value"))
}
