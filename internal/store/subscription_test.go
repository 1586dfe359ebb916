package store

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

func alarm(xml string) *data.Node {
	return decode(xml, codec.Options{Parent: modules().Root.MustFind("alarm")})
}

func (c client) establish(xml string) string {
	c.t.Helper()
	return "<id>" + c.mustCall("establish-subscription", xml).Get("id").Value() + "</id>"
}

// heard is received without the module names that top-level members carry.
func (c client) heard() string {
	return strings.NewReplacer(yangPush, "", subscribed, "", baseNotifications, "").Replace(c.received())
}

func TestBaseNotifications(t *testing.T) {
	f := open(t, Options{})
	ok(t, f.admin.Subscribe(SubscribeRequest{}))
	other := f.login("admin")
	other.set("<item><name>a</name></item>")
	ok(t, f.admin.Kill(other.ID()))
	const who = "username:admin,session-id:2,source-host:192.0.2.7"
	equal(t, f.admin.heard(), "netconf-session-start{"+who+"}\n"+
		"netconf-config-change{changed-by:{"+who+"},datastore:running,edit:[{target:/top/item[name='a'],operation:create}]}\n"+
		"netconf-session-end{"+who+",killed-by:1,termination-reason:killed}")

	var many strings.Builder
	for i := range 1500 {
		fmt.Fprintf(&many, "<item><name>%d</name></item>", i)
	}
	f.admin.set(many.String())
	contains(t, f.admin.heard(), "edit:[{target:/top,operation:merge}]")
}

func TestCreateSubscription(t *testing.T) {
	f := open(t, Options{})
	_ = refused(t, f.admin.Subscribe(SubscribeRequest{Stream: "other"}), data.InvalidValue)
	_ = refused(t, f.admin.Subscribe(SubscribeRequest{StartTime: f.started}), data.OperationFailed)
	_ = refused(t, f.admin.Subscribe(SubscribeRequest{StopTime: f.started}), data.MissingElement)
	bySubtree, byXPath := f.login("a"), f.login("b")
	ok(t, bySubtree.Subscribe(SubscribeRequest{Filter: subtree("<alarm><level>1</level></alarm>")}))
	ok(t, byXPath.Subscribe(SubscribeRequest{Filter: selecting("/example:alarm/level > 1")}))
	f.Notify(nil, alarm("<item>x</item><level>1</level>"))
	f.Notify(nil, alarm("<level>2</level>"))
	equal(t, bySubtree.heard(), "alarm{item:x,level:1}")
	equal(t, byXPath.heard(), "alarm{level:2}")
	_ = refused(t, byXPath.Subscribe(SubscribeRequest{}), data.OperationFailed)
	_ = refused(t, errorOf(byXPath.call("establish-subscription", "<stream>NETCONF</stream>")), data.OperationNotSupported)
}

func TestSlowSubscriberStallsNobody(t *testing.T) {
	f := open(t, Options{Limits: Limits{QueuedNotifications: 2}})
	legacy, dynamic, quick := f.login("a"), f.login("b"), f.login("c")
	ok(t, legacy.Subscribe(SubscribeRequest{}))
	ok(t, quick.Subscribe(SubscribeRequest{}))
	dynamic.establish("<stream>NETCONF</stream>")
	for i := range 5 {
		f.Notify(nil, alarm(fmt.Sprintf("<level>%d</level>", i)))
		equal(t, quick.heard(), fmt.Sprintf("alarm{level:%d}", i))
	}
	contains(t, text(f.admin.get(GetRequest{Datastore: Operational}).Get("subscriptions")), "state:suspended")
	equal(t, legacy.heard(), "alarm{level:0}\nalarm{level:1}\ncomplete")
	equal(t, dynamic.heard(), "alarm{level:0}\nalarm{level:1}\nsubscription-suspended{id:3,reason:unsupportable-volume}\nsubscription-resumed{id:3}")
	f.Notify(nil, alarm(""))
	equal(t, dynamic.heard()+legacy.heard(), "alarm{}")
}

func TestSubscriptionErrors(t *testing.T) {
	f := open(t, Options{Limits: Limits{Subscriptions: 1}})
	const running = "<datastore>ds:running</datastore>"
	for input, reason := range map[string]string{
		running + "<periodic><period>1</period></periodic>":                            yangPush + "period-unsupported",
		"<datastore>ds:dynamic</datastore><on-change/>":                                yangPush + "datastore-not-subscribable",
		running + "<on-change/><datastore-xpath-filter>/top[</datastore-xpath-filter>": subscribed + "filter-unsupported",
		running + "<on-change/><datastore-xpath-filter>1 + 1</datastore-xpath-filter>": subscribed + "filter-unsupported",
		running + "<on-change/><stop-time>2001-01-01T00:00:00Z</stop-time>":            "",
		"<stream>NETCONF</stream><periodic><period>100</period></periodic>":            "",
	} {
		fault := refused(t, errorOf(f.admin.call("establish-subscription", input)), data.InvalidValue)
		equal(t, fault.AppTag, reason)
		if strings.HasSuffix(reason, "period-unsupported") {
			var info strings.Builder
			ok(t, codec.WriteNode(&info, fault.Info, codec.Style{}))
			contains(t, info.String(), "<establish-subscription-datastore-error-info xmlns=", "<period-hint>10</period-hint>")
		}
	}
	for _, selection := range []string{"<datastore-xpath-filter>/top/record/age | /top/item/status/packets</datastore-xpath-filter>",
		"<datastore-subtree-filter>" + top("<record><id>1</id><age/></record>") + "</datastore-subtree-filter>"} {
		_, err := f.admin.call("establish-subscription", "<datastore>ds:operational</datastore><on-change/>"+selection)
		equal(t, refused(t, err, data.OperationNotSupported).AppTag, yangPush+"on-change-unsupported")
	}
	id := f.admin.establish("<stream>NETCONF</stream>")
	_ = refused(t, errorOf(f.admin.call("establish-subscription", "<stream>NETCONF</stream>")), data.ResourceDenied)
	other := f.login("admin")
	equal(t, refused(t, errorOf(other.call("delete-subscription", id)), data.InvalidValue).AppTag, subscribed+"no-such-subscription")
	_ = refused(t, errorOf(f.admin.call("resync-subscription", id)), data.OperationNotSupported)
	_ = refused(t, errorOf(f.admin.call("modify-subscription", id+running)), data.MissingElement)
}

func TestSubscriptionLifecycle(t *testing.T) {
	f := open(t, Options{})
	user := f.login("a")
	id := user.establish("<stream>NETCONF</stream><stream-xpath-filter>/ex:alarm[ex:level='1']</stream-xpath-filter>")
	raise := func() {
		f.Notify(nil, alarm("<level>1</level>"))
		f.Notify(nil, alarm("<level>2</level>"))
	}
	raise()
	equal(t, user.heard(), "alarm{level:1}")
	user.mustCall("modify-subscription", id+"<stream-subtree-filter><alarm><level>2</level></alarm></stream-subtree-filter>")
	raise()
	equal(t, user.heard(), "alarm{level:2}")
	contains(t, text(f.admin.get(GetRequest{Datastore: Operational}).Get("subscriptions")), "sent-event-records:2,excluded-event-records:2,state:active")

	raise()
	raise()
	inFlight, err := user.NextNotification(context.Background())
	ok(t, err)
	equal(t, inFlight.Withdrawn(), false)
	user.mustCall("delete-subscription", id)
	equal(t, inFlight.Withdrawn(), true)
	equal(t, user.heard(), "")

	f.admin.mustCall("kill-subscription", user.establish("<stream>NETCONF</stream>"))
	raise()
	equal(t, user.heard(), "subscription-terminated{id:2,reason:no-such-subscription}")

	user.establish("<stream>NETCONF</stream><stop-time>2999-01-01T00:00:00Z</stop-time>")
	user.drain(time.Date(3000, 1, 1, 0, 0, 0, 0, time.UTC))
	equal(t, f.Stats().Subscriptions, 0)
	user.establish("<datastore>ds:operational</datastore><on-change/>")
	equal(t, f.Watched(), true)
	user.Close(Dropped)
	equal(t, f.Watched(), false)
}

func TestNamedFilters(t *testing.T) {
	f := open(t, Options{Seed: config(top("<limit>1</limit><gauge>2</gauge>"))})
	define := func(xml string) error {
		return f.admin.edit(Running, "<filters><selection-filter><filter-id>f</filter-id>"+xml+"</selection-filter></filters>")
	}
	_ = refused(t, define("<datastore-xpath-filter>/top[</datastore-xpath-filter>"), data.InvalidValue)
	ok(t, define("<datastore-subtree-filter><top><limit/></top></datastore-subtree-filter>"))
	f.admin.establish("<datastore>ds:running</datastore><selection-filter-ref>f</selection-filter-ref><on-change/>")
	equal(t, f.admin.heard(), "push-update{id:1,datastore-contents:{top:{limit:1}}}")
	ok(t, define("<datastore-xpath-filter>/ex:top</datastore-xpath-filter>"))
	contains(t, f.admin.heard(), "subscription-modified{id:1,", "\npush-change-update", "operation:create,target:/top/gauge")
	ok(t, f.admin.edit(Running, `<filters operation="delete"/>`))
	equal(t, f.admin.heard(), "subscription-terminated{id:1,reason:filter-unavailable}")
}

func TestPeriodic(t *testing.T) {
	f := open(t, Options{Seed: config(top("<limit>1</limit>"))})
	const hourly = "<datastore>ds:running</datastore><periodic><period>360000</period>"
	id := f.admin.establish(hourly + "</periodic>")
	equal(t, f.admin.heard(), "push-update{id:1,datastore-contents:{top:{limit:1}}}")
	count := func(after time.Duration) int { return len(f.admin.drain(time.Now().Add(after))) }
	equal(t, count(30*time.Minute), 0)
	equal(t, count(61*time.Minute), 1)

	// A receiver that has missed updates is told, and goes on at the next boundary.
	late := f.admin.drain(time.Now().Add(270 * time.Minute))
	equal(t, len(late), 2)
	contains(t, text(late[0])+text(late[1]), "subscription-suspended", "subscription-resumed")
	equal(t, count(301*time.Minute), 1)

	f.admin.mustCall("modify-subscription", id+hourly+"<anchor-time>1500-01-01T00:20:00Z</anchor-time></periodic>")
	_, _, due := f.admin.nextJob(f.started)
	equal(t, due.UTC().Round(time.Second).Format("04:05"), "20:00")

	f.admin.mustCall("modify-subscription", id+"<datastore>ds:running</datastore><datastore-xpath-filter>/top/gauge</datastore-xpath-filter><periodic><period>10</period></periodic>")
	for {
		if update := f.admin.next().Children()[0]; update.Schema.Name == "push-update" {
			contains(t, text(update), "datastore-contents:{}")
			break
		}
	}
}
