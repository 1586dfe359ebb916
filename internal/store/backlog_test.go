package store

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/yang/data"
)

// longItems is 4 MB of keys.
func longItems(round int, attributes string) string {
	var xml strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&xml, "<item%s><name>%d-%04000d</name></item>", attributes, round, i)
	}
	return xml.String()
}

func TestTheBacklogOfAReceiverIsBoundedInBytes(t *testing.T) {
	f := open(t, Options{Seed: config(top("<item><name>a</name></item>"))})
	events, follower := f.login("a"), f.follow("b", "running", "/top", "")
	events.establish("<stream>NETCONF</stream>")
	for round := range 3 {
		f.admin.set(longItems(round, ""))
		f.admin.set(longItems(round, ` operation="delete"`))
	}
	heard := events.heard()
	equal(t, strings.Count(heard, "netconf-config-change"), 5)
	contains(t, heard, "subscription-suspended", "subscription-resumed")
	equal(t, follower.catchUp(), "subscription-suspended, subscription-resumed")

	// What is read or withdrawn no longer counts.
	equal(t, events.inbox.weight, 0)
	f.admin.set("<limit>1</limit>")
	events.mustCall("delete-subscription", "<id>2</id>")
	equal(t, events.inbox.weight, 0)
}

func TestChangesOfAFilterDoNotPileUp(t *testing.T) {
	f := open(t, Options{Limits: Limits{QueuedNotifications: 2}})
	define := func(limit int) {
		ok(t, f.admin.edit(Running, fmt.Sprintf(`<filters><stream-filter><name>f</name>
			<stream-xpath-filter>/ex:alarm[level = %d]</stream-xpath-filter></stream-filter></filters>`, limit)))
	}
	define(0)
	slow := f.login("a")
	slow.establish("<stream>NETCONF</stream><stream-filter-name>f</stream-filter-name>")
	for i := range 20 {
		define(i + 1)
	}
	var kinds []string
	for line := range strings.Lines(slow.heard()) {
		kinds = append(kinds, line[:strings.IndexByte(line, '{')])
	}
	equal(t, strings.Join(kinds, " "), "subscription-modified subscription-suspended subscription-modified")
	f.Notify(nil, alarm("<level>20</level>"))
	equal(t, slow.heard(), "alarm{level:20}")
}

const dampenedForAnHour = "<dampening-period>360000</dampening-period>"

func TestDampeningEndsEarlyRatherThanHoldLargeValues(t *testing.T) {
	f := open(t, Options{Seed: config(top("<mode>a</mode>"))})
	r := f.follow("a", "running", "/top", dampenedForAnHour)
	for i, want := range []string{"", "", "", "replace /top/mode", ""} {
		f.admin.set(fmt.Sprint("<mode>", i, strings.Repeat("x", 4<<20), "</mode>"))
		equal(t, r.catchUp(), want)
	}
}

func TestADampenedEditKeepsOnlyItsOwnValue(t *testing.T) {
	f := open(t, Options{Seed: config(top("<limit>1</limit>"))})
	item := modules().Root.MustFind("top/item")
	publish := func(round int) {
		status := item.MustFind("status")
		f.device.setState(data.Wrap(modules().Root, path("/top/item[name='a']/status"), data.New(status,
			data.NewBool(status.MustFind("up"), round%2 == 0), data.NewLeaf(status.MustFind("peer"), strings.Repeat("x", 1<<20)))), path("/top"))
	}
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	publish(0)
	r := f.follow("a", "operational", "/top", dampenedForAnHour)
	before := heap()
	for round := range 100 {
		publish(round + 1)
		equal(t, r.catchUp(), "")
	}
	if grown := heap() - before; grown > 20<<20 || len(r.inbox.subscriptions[0].onChange.held) != 100 {
		t.Errorf("100 changes of a boolean are %d edits of %d MiB", len(r.inbox.subscriptions[0].onChange.held), grown>>20)
	}
}

func TestXPathStepsBoundEveryFilter(t *testing.T) {
	const costly = "/top[count(//*[count(//*) > 0]) > 0]"
	seed := config(top(strings.ReplaceAll("<tag>1#2#3#4#5#6#7#8#9</tag>", "#", "</tag><tag>")))
	for steps, within := range map[int]bool{0: true, 5: false} {
		f := open(t, Options{Seed: seed, Limits: Limits{XPathSteps: steps}})
		_, _, err := f.admin.Get(GetRequest{Filter: selecting(costly)})
		if equal(t, err == nil, within); err != nil {
			contains(t, refused(t, err, data.ResourceDenied).Message, "more than 5 steps", "--max-xpath-steps")
		}
		f.admin.establish("<datastore>ds:running</datastore><datastore-xpath-filter>" + costly + "</datastore-xpath-filter><on-change/>")
		equal(t, strings.Contains(f.admin.heard(), "incomplete-update"), !within)
		listener := f.login("a")
		ok(t, listener.Subscribe(SubscribeRequest{Filter: selecting("count(//*[count(//*) > 0]) > 0")}))
		f.Notify(nil, alarm("<level>1</level>"))
		equal(t, listener.heard() != "", within)
	}
}
