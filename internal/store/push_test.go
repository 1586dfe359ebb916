package store

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/yospf/yospf/internal/store/pushtest"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

type receiver struct {
	client
	pushtest.Receiver
}

func (f *fixture) follow(user, datastore, xpath, parameters string) *receiver {
	r := &receiver{f.login(user), pushtest.Receiver{Schema: modules()}}
	r.establish("<datastore>ds:" + datastore + "</datastore><datastore-xpath-filter>" + xpath + "</datastore-xpath-filter><on-change>" + parameters + "</on-change>")
	r.catchUp()
	return r
}

// catchUp applies what has arrived, and returns the edits or notices, such as "create /top/item=a".
func (r *receiver) catchUp() string {
	r.Log = nil
	for _, tree := range r.drain(time.Now()) {
		ok(r.t, r.Receive(codec.String(tree, codec.Style{})))
	}
	return strings.ReplaceAll(strings.Join(r.Log, ", "), "example:", "")
}

func record(id, age int, body string) string {
	return fmt.Sprintf("<record><id>%d</id><age>%d</age><body>%s</body></record>", id, age, body)
}

func TestOnChange(t *testing.T) {
	f := open(t, Options{Seed: config(top("<item><name>a</name></item>"))})
	status := func(xml string) string { return "<item><name>a</name><status>" + xml + "</status></item>" }
	f.device.setState(topState(status("<up>true</up><packets>1</packets>") + record(1, 1, "x")))
	r := f.follow("a", "operational", "/top", "")
	equal(t, text(r.Root), "{top:{mode:auto,gauge:24,item:[{name:a,status:{up:true}}],record:[{id:1,body:x}]}}")

	f.device.setState(topState(status("<up>true</up><packets>2</packets>")+record(1, 2, "x")), path("/top"))
	equal(t, r.catchUp(), "")
	f.device.setState(topState(status("<up>false</up>")+record(1, 3, "y")+record(2, 0, "z")), path("/top/item"), path("/top/record[id='1']/body"), path("/top/record[id='2']"))
	equal(t, r.catchUp(), "replace /top/item=a/status/up, replace /top/record=1, create /top/record=2")
	f.admin.set("<mode>manual</mode><secret>s</secret>")
	equal(t, r.catchUp(), "replace /top/mode, create /top/speed")
	f.admin.set("<secret>t</secret>")
	equal(t, r.catchUp(), "")
	ok(t, f.admin.edit(Running, policy("deny read path /ex:top/ex:record")))
	equal(t, r.catchUp(), "delete /top/record=1, delete /top/record=2")

	r.Root = nil
	r.mustCall("resync-subscription", "<id>1</id>")
	r.catchUp()
	equal(t, text(r.Root), "{top:{mode:manual,speed:5,gauge:24,item:[{name:a,status:{up:false}}]}}")
}

func TestOnChangeOptions(t *testing.T) {
	f := open(t, Options{Seed: config(top("<limit>1</limit>"))})
	r := f.follow("a", "running", "/top", "<sync-on-start>false</sync-on-start><excluded-change>replace</excluded-change>")
	equal(t, r.Root, nil)
	f.admin.set("<limit>2</limit><gauge>1</gauge>")
	equal(t, r.catchUp(), "create /top/gauge")
}

func TestDampening(t *testing.T) {
	f := open(t, Options{Seed: config(top("<limit>1</limit>"))})
	r := f.follow("a", "running", "/top", "<dampening-period>360000</dampening-period>")
	for _, edit := range []string{"<limit>2</limit>", "<limit>1</limit>", "<gauge>1</gauge>", "<gauge>2</gauge>",
		"<item><name>a</name></item>", "<item><name>a</name><size>1</size></item>", `<item operation="delete"><name>a</name></item>`} {
		f.admin.set(edit)
		equal(t, r.catchUp(), "")
	}
	sub := r.inbox.subscriptions[0]
	sub.onChange.quietUntil, sub.due = f.started, f.started
	equal(t, r.catchUp(), "replace /top/limit, create /top/gauge, delete /top/item=a")
	equal(t, text(r.Root), "{top:{limit:1,gauge:2}}")
}

func TestReceiverThatFallsBehind(t *testing.T) {
	f := open(t, Options{Limits: Limits{QueuedNotifications: 2}})
	r := f.follow("a", "operational", "/top/record", "")
	records := ""
	for id := range 5 {
		records += record(id, 0, "x")
		f.device.setState(topState(records), path(fmt.Sprintf("/top/record[id='%d']", id)))
	}
	equal(t, r.catchUp(), "subscription-suspended, subscription-resumed, create /top")
	equal(t, r.Root.Get("top/record").Len(), 5)
}

// The cost of a change is counted in entries read, which time would only blur.
func TestOneChangeReadsFewEntries(t *testing.T) {
	f := open(t, Options{Seed: config(top("<limit>1</limit>"))})
	list, reads, changed := modules().Root.MustFind("top/record"), 0, "old"
	entry := func(id string) *data.Node {
		reads++
		return data.New(list, data.NewLeaf(list.Keys[0], id), data.NewLeaf(list.MustFind("body"), map[bool]string{true: changed}[id == "2500"]))
	}
	publish := func(paths ...data.Path) {
		f.device.setState(data.Wrap(modules().Root, path("/top/record"), data.LazyCollection(list, func(yield func(*data.Node) bool) {
			for id := 0; id < 5000 && yield(entry(fmt.Sprint(id))); id++ {
			}
		}, entry)), paths...)
	}
	publish()
	r := f.follow("a", "operational", "/top/record", "<sync-on-start>false</sync-on-start>")
	reads, changed = 0, "new"
	publish(path("/top/record[id='2500']"))
	equal(t, r.catchUp(), "replace /top/record=2500")
	for _, request := range []GetRequest{{Filter: subtree(top("<record><id>7</id></record>"))}, {Filter: selecting("/top/record[id=7]")}} {
		request.Datastore = Operational
		equal(t, text(r.get(request)), "{top:{record:[{id:7,body:}]}}")
	}
	if reads > 50 {
		t.Errorf("read %d entries", reads)
	}

	// Neither a filter that few entries match, nor an edit beside the list, makes it read the rest.
	all, few := f.follow("a", "operational", "/top", ""), f.follow("a", "operational", "/top/record[body='new']", "")
	reads, changed = 0, "newer"
	publish(path("/top/record[id='2500']"))
	f.admin.set("<mode>manual</mode>")
	equal(t, all.catchUp(), "replace /top/record=2500, replace /top/mode, create /top/speed")
	equal(t, few.catchUp(), "delete /top")
	if reads > 100 {
		t.Errorf("read %d entries", reads)
	}
}

func randomEdit(t *rapid.T) string {
	pick := func(label string, choices ...string) string { return rapid.SampledFrom(choices).Draw(t, label) }
	name, size := pick("name", "a", "b", "c/d,e", "f"), pick("size", "1", "2")
	return strings.NewReplacer("NAME", name, "SIZE", size, "OP", pick("op", "merge", "merge", "replace", "remove"), "WHERE", pick("where", "first", "last")).Replace(pick("edit",
		`<item operation="OP"><name>NAME</name><size>SIZE</size></item>`,
		`<item><name>NAME</name><detail operation="OP"><note>SIZE</note></detail></item>`,
		`<step operation="OP" insert="WHERE"><name>NAME</name><size>SIZE</size></step>`,
		`<tag operation="OP" insert="WHERE">NAME</tag>`,
		`<mode operation="OP">manual</mode>`, `<core operation="OP">SIZE</core>`, `<gauge operation="OP">SIZE</gauge>`))
}

func TestPatchesKeepReceiversEqual(t *testing.T) {
	filters := []string{"/top", "/top/item[size='1']", "/top/item[name='a']/status | /top/step", "/top/record[body='1']",
		"/top/item[size='2']/detail | /top/item/status", "//item[status/up = 'true'] | //record[id > 0]",
		"/top/item[status/hop/via='1']", "/top/item[status/peer='2']/size", "/top[record/body='1']/item", "/top[mode='manual']/record | /top/record[id=1]"}
	rapid.Check(t, func(t *rapid.T) {
		f := open(t, Options{Limits: Limits{QueuedNotifications: rapid.SampledFrom([]int{2, 100}).Draw(t, "queue")}})
		datastore := rapid.SampledFrom([]Datastore{Running, Operational, Operational}).Draw(t, "datastore")
		xpath, dampened := rapid.SampledFrom(filters).Draw(t, "filter"), rapid.Bool().Draw(t, "dampened")
		r := f.follow("a", datastore.String(), xpath, map[bool]string{true: "<dampening-period>360000</dampening-period>"}[dampened])
		state := data.New(modules().Root)
		change := func(at, xml string) {
			state = data.Set(state, path(at), topState(xml).At(path(at)))
			f.device.setState(state, path(at))
		}
		t.Repeat(map[string]func(*rapid.T){
			"edit": func(t *rapid.T) { f.admin.set(randomEdit(t)) },
			"record": func(t *rapid.T) {
				id := rapid.IntRange(0, 2).Draw(t, "id")
				change(fmt.Sprintf("/top/record[id='%d']", id), rapid.SampledFrom([]string{"", record(id, 0, "1"), record(id, 0, "2")}).Draw(t, "record"))
			},
			"status": func(t *rapid.T) {
				name := rapid.SampledFrom([]string{"a", "b"}).Draw(t, "name")
				part := rapid.SampledFrom([][2]string{
					{"", ""}, {"/up", "<up>true</up>"}, {"/up", "<up>false</up>"}, {"/peer", ""}, {"/peer", "<peer>1</peer><peer>2</peer>"},
					{"/peer", "<peer>2</peer><peer>1</peer>"}, {"/peer", "<peer>1</peer><peer>1</peer>"}, {"/hop", "<hop><via>1</via></hop>"}, {"/hop", ""},
				}).Draw(t, "status")
				change("/top/item[name='"+name+"']/status"+part[0], "<item><name>"+name+"</name><status>"+part[1]+"</status></item>")
			},
			"read": func(*rapid.T) { r.catchUp() },
			"compare": func(t *rapid.T) {
				r.catchUp()
				sub := r.inbox.subscriptions[0]
				sub.onChange.quietUntil, sub.due = f.started, f.started
				r.catchUp()
				want := r.get(GetRequest{Datastore: datastore, Filter: selecting(xpath)}).Map(f.withoutVolatile)
				equal(t, text(r.Root), text(want.Materialize()))
			},
		})
	})
}
