package server_test

import (
	"testing"
	"time"

	"github.com/yospf/yospf/internal/nctest"
)

const (
	inSubscribed = ` xmlns="urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications"`
	inPush       = ` xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-push"`
	pushFleet    = `<datastore` + inPush + `>ds:running</datastore><datastore-xpath-filter` + inPush + `>/fleet:fleet</datastore-xpath-filter>`
	notification = `<notification xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0"><eventTime>`
)

func establish(parameters string) string {
	return "<establish-subscription" + inSubscribed + ">" + parameters + "</establish-subscription>"
}

func TestCreateSubscription(t *testing.T) {
	d := start(t)
	other, c := d.admin(), d.admin()
	c.do(subscribe+"<stream>none</stream></create-subscription>", "<rpc-error>")
	c.do(subscribe+"<stream/><stream/></create-subscription>", tag("unknown-element"))
	c.do(subscribe+"<startTime>noon</startTime></create-subscription>", tag("bad-element"), "<bad-element>startTime<")
	c.do(subscribe+"<stopTime>2000-01-01T00:00:00Z</stopTime></create-subscription>", tag("missing-element"), "<bad-element>startTime<")
	future := time.Now().Add(time.Hour).Format(time.RFC3339)
	c.do(subscribe+"<startTime>"+future+"</startTime></create-subscription>", "<rpc-error>")

	c.do(subscribe+`<filter type="xpath" select="/launched[name='Cy'] | /netconf-config-change"/></create-subscription>`, ok)
	c.do(establish("<stream>NETCONF</stream>"), tag("operation-not-supported"))
	other.do(launch("Bea"), ok)
	other.do(launch("Cy"), ok)
	c.receive(notification, `Z</eventTime><launched xmlns="urn:example:fleet"><name>Cy</name></launched></notification>`)

	// Requests interleave, and a reply comes before what it causes.
	c.do(edit("running", "", twoShips), ok)
	c.receive(notification, "<netconf-config-change", "<username>admin<", "<session-id>"+c.id+"<", "/fleet:fleet")
}

func TestPushOnChange(t *testing.T) {
	d := start(t)
	other, c := d.admin(), d.admin()
	other.do(edit("running", "", twoShips), ok)
	id := nctest.Leaves(c.do(establish(pushFleet+"<on-change"+inPush+"/>"), "<id"+inSubscribed+">"), "id")[0]
	c.receive(notification, "<push-update"+inPush+"><id>"+id+"<", "<datastore-contents>"+inFleet, "Ada", "Bea")
	c.do(subscribe+"</create-subscription>", tag("operation-not-supported"))

	other.do(edit("running", "", inFleet+`<ship nc:operation="delete"><name>Bea</name></ship></fleet>`), ok)
	c.receive("<push-change-update", "<operation>delete<", "<target>/example-fleet:fleet/ship=Bea<", "!Ada")
	c.do("<resync-subscription"+inPush+"><id>"+id+"</id></resync-subscription>", ok)
	c.receive("<push-update", "Ada", "!Bea")

	deletion := "<delete-subscription" + inSubscribed + "><id>" + id + "</id></delete-subscription>"
	other.do(deletion, tag("invalid-value"), "<error-app-tag>ietf-subscribed-notifications:no-such-subscription<")
	other.do("<kill-subscription"+inSubscribed+"><id>"+id+"</id></kill-subscription>", ok)
	c.receive("<subscription-terminated", "<id>"+id+"<")
	c.do(deletion, "no-such-subscription")
}

func TestPushPeriodic(t *testing.T) {
	c := start(t).admin()
	c.do(edit("running", "", twoShips), ok)
	every := func(centiseconds string) string {
		return pushFleet + "<periodic" + inPush + "><period>" + centiseconds + "</period></periodic>"
	}
	c.do(establish(every("0")), tag("invalid-value"), "ietf-yang-push:period-unsupported")
	id := "<id>" + nctest.Leaves(c.do(establish(every("360000"))), "id")[0] + "</id>"
	c.receive("<push-update", "Ada")
	c.do("<modify-subscription"+inSubscribed+">"+id+every("10")+"</modify-subscription>", ok)
	for updates := 0; updates < 2; {
		if match(c.receive(notification), []string{"<push-update", "Ada"}) == nil {
			updates++
		}
	}
	c.send(rpc("<delete-subscription" + inSubscribed + ">" + id + "</delete-subscription>"))
	nctest.Eventually(t, func() error { return match(c.receive(), []string{ok}) })
	c.do(getRunning, "<data")
}
