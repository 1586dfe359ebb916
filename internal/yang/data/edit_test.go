package data_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/yangtest"
)

func edit(t *testing.T, body string) *data.Node {
	t.Helper()
	return yangtest.Tree(t, yangtest.Schema(t), `<config xmlns="urn:base" xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0"
		xmlns:yang="urn:ietf:params:xml:ns:yang:1">`+body+`</config>`)
}

func TestApplyFollowsRFC6241(t *testing.T) {
	const port = `"base:port":[{"name":1,"speed":2,"tag":[3,1]}]`
	const start = `{"base:settings":{"port":1},` + port + `}`
	withPort := func(members string) string { return `{"base:settings":{"port":1},"base:port":[` + members + `]}` }
	before := yangtest.Tree(t, yangtest.Schema(t), start)
	for _, c := range []struct {
		op         data.Op
		edit, want string
		fault      data.Tag
	}{
		{data.OpMerge, `<port><name>1</name><tag>0</tag><tag>3</tag></port>`, withPort(`{"name":1,"speed":2,"tag":[3,1,0]}`), ""},
		{data.OpMerge, `<port nc:operation="replace"><name>1</name><tag>1</tag><tag>3</tag></port>`, withPort(`{"name":1,"tag":[1,3]}`), ""},
		{data.OpMerge, `<port nc:operation="create"><name>1</name></port>`, start, data.DataExists},
		{data.OpMerge, `<port nc:operation="delete"><name>2</name></port>`, start, data.DataMissing},
		{data.OpMerge, `<port nc:operation="remove"><name>2</name></port>`, start, ""},
		{data.OpMerge, `<port><name>1</name><speed nc:operation="delete"/></port>`, withPort(`{"name":1,"tag":[3,1]}`), ""},
		{data.OpMerge, `<settings><port nc:operation="delete"/></settings>`, `{` + port + `}`, ""},
		{data.OpMerge, `<settings><token>2</token></settings>`, `{"base:settings":{"token":2},` + port + `}`, ""},
		{data.OpMerge, `<port><name>1</name><tag yang:insert="first">0</tag><tag yang:insert="after" yang:value="1">3</tag></port>`,
			withPort(`{"name":1,"speed":2,"tag":[0,1,3]}`), ""},
		{data.OpMerge, `<port><name>1</name><tag yang:insert="before" yang:value="2">0</tag></port>`, start, data.BadAttribute},
		{data.OpReplace, `<port><name>2</name></port>`, `{"base:port":[{"name":2}]}`, ""},
		{data.OpNone, `<port><name>1</name><speed>0</speed></port>`, start, ""},
		{data.OpNone, `<port><name>2</name><speed nc:operation="merge">0</speed></port>`, start, data.DataMissing},
		{data.OpNone, `<port><name>1</name><tag nc:operation="delete">3</tag></port>`, withPort(`{"name":1,"speed":2,"tag":[1]}`), ""},
	} {
		after, errs := data.Apply(before, edit(t, c.edit), c.op)
		var fault data.Tag
		if len(errs) > 0 {
			fault = errs[0].Tag
		}
		if got := yangtest.JSON(after); got != c.want || fault != c.fault {
			t.Errorf("%s %s\n got %s %q\nwant %s %q", c.op, c.edit, got, fault, c.want, c.fault)
		}
		if c.want == start && after != before {
			t.Errorf("%s %s: an edit without effect made a new tree", c.op, c.edit)
		}
	}
	if yangtest.JSON(before) != start {
		t.Error("an edit changed the tree it was applied to")
	}
}

func TestInsertPlacesListEntriesByKey(t *testing.T) {
	tree, _ := data.Apply(edit(t, `<groups><group><name>b</name><rank>1</rank></group><group><name>a</name><rank>2</rank></group></groups>`),
		edit(t, `<groups><group yang:insert="before" yang:key="[rank='02'][name=&quot;a&quot;]"><name>c</name><rank>0</rank></group></groups>`), data.OpMerge)
	var names []string
	for group := range tree.Get("groups/group").Entries() {
		names = append(names, group.Get("name").Value())
	}
	if got := strings.Join(names, " "); got != "b c a" {
		t.Errorf("order %s", got)
	}
}

func TestDiffReplaysToTheNewTree(t *testing.T) {
	s := yangtest.Schema(t)
	g, before := yangtest.NewGenerator(1, 0.5, 0.2), data.New(s.Root)
	shuffle := rand.New(rand.NewPCG(1, 1))
	for range 3000 {
		after, _ := data.Apply(before, g.Node(s.Root), data.OpMerge)
		changes, replayed := data.Diff(before, after), before
		for _, c := range changes {
			path, err := data.ParsePath(s.Root, c.Path.String())
			if err != nil || !slices.Equal(path, c.Path) || before.At(path) != c.Old || after.At(path) != c.New {
				t.Fatalf("%s does not lead to the change: %v", c.Path, err)
			}
			replayed = data.Set(replayed, path, c.New)
		}
		want := yangtest.JSON(after)
		if got := yangtest.JSON(replayed); got != want {
			t.Fatalf("from %s\n got %s\nwant %s", yangtest.JSON(before), got, want)
		}
		if got := yangtest.JSON(data.SetAll(before, changes)); got != want {
			t.Fatalf("SetAll from %s\n got %s\nwant %s", yangtest.JSON(before), got, want)
		}
		// Changes that come in no order, and undo one another.
		mixed := slices.Concat(changes, data.Diff(after, before), changes)
		shuffle.Shuffle(len(mixed), func(i, j int) { mixed[i], mixed[j] = mixed[j], mixed[i] })
		replayed, mixed = before, mixed[:min(len(mixed), 8)]
		for _, c := range mixed {
			replayed = data.Set(replayed, c.Path, c.New)
		}
		if got, want := yangtest.JSON(data.SetAll(before, mixed)), yangtest.JSON(replayed); got != want {
			t.Fatalf("SetAll of %v\n got %s\nwant %s", mixed, got, want)
		}
		if same := yangtest.JSON(before) == want; same != (len(changes) == 0) || same != data.Equal(before, after) {
			t.Fatalf("%d changes from %s to %s", len(changes), yangtest.JSON(before), want)
		}
		before = after
	}
}
