package store

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/store/filter"
	"github.com/yospf/yospf/internal/testenv"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/validate"
)

func populated(t *testing.T) *fixture {
	f := open(t, Options{Seed: config(top(`<gauge>24</gauge><tag>t2</tag><tag>t1</tag>
		<item><name>a</name><size>1</size><colour>ex:red</colour><detail><note>n</note></detail></item>
		<item><name>b</name><size>2</size><colour>ex:blue</colour></item>`))})
	f.device.setState(topState(`<item><name>a</name><status><up>true</up></status></item>
		<item xmlns:or="` + codec.OriginNamespace + `" or:origin="or:system"><name>c</name><size>3</size><status><up>false</up></status></item>`))
	return f
}

func TestFilters(t *testing.T) {
	f := populated(t)
	const a, b = "{name:a,size:1,colour:red,detail:{note:n}}", "{name:b,size:2,colour:blue}"
	for _, c := range []struct {
		filter *filter.Filter
		want   string
	}{
		{subtree(``), ""},
		{subtree(`<top xmlns="urn:other"/>`), ""},
		{subtree(`<top xmlns="urn:example"><item/></top>`), "item:[" + a + "," + b + "]"},
		{subtree(top(`<item><name> b </name></item>`)), "item:[" + b + "]"},
		{subtree(top(`<item><name/></item>`)), "item:[{name:a},{name:b}]"},
		{subtree(top(`<item><detail/></item>`)), "item:[{name:a,detail:{note:n}}]"},
		{subtree(top(`<item><name>b</name><detail/></item>`)), "item:[{name:b}]"},
		{subtree(top(`<item><name>a</name><size/></item><item><name>a</name><colour/></item><item><size>2</size></item>`)), "item:[{name:a,size:1,colour:red}," + b + "]"},
		{subtree(top(`<item><colour xmlns:any="urn:example">any:blue</colour></item>`)), "item:[" + b + "]"},
		{subtree(top(`<item><colour>ex:blue</colour><size>+02</size></item>`)), "item:[" + b + "]"},
		{subtree(top(`<item><name>a</name><size>2</size></item>`)), ""},
		{subtree(top(`<item><size>many</size></item>`)), ""},
		{subtree(top(`<item><weight>1</weight></item>`)), ""},
		{subtree(top(`<item name="a"/>`)), ""},
		{subtree(top(`<tag>t1</tag><gauge/>`)), "gauge:24,tag:[t1]"},
		{selecting(`/example:top/item[name='b']`), "item:[" + b + "]"},
		{selecting(`/top/item[colour="example:red"]/size | /top/gauge`), "gauge:24,item:[{name:a,size:1}]"},
		{selecting(`//note | //item[size > 1]/colour`), "item:[{name:a,detail:{note:n}},{name:b,colour:blue}]"},
		{selecting(`/top/tag[. = 't1'] | /top/item[last()] | /top/item[last()]/size`), "tag:[t1],item:[" + b + "]"},
		{selecting(`/top/item[size = 9]`), ""},
		{filter.Paths(path("/top/item/size"), path("/top/tag[.='t2']")), "tag:[t2],item:[{name:a,size:1},{name:b,size:2}]"},
	} {
		equal(t, text(f.admin.get(GetRequest{Filter: c.filter}).Get("top")), "{"+c.want+"}")
	}
	_, _, err := f.admin.Get(GetRequest{Filter: selecting("count(/top)")})
	_ = refused(t, err, data.InvalidValue)
}

func TestGetData(t *testing.T) {
	f := populated(t)
	whole, item := subtree("<top/>"), selecting("/top/item")
	for _, c := range []struct {
		request GetRequest
		want    string
	}{
		{GetRequest{Filter: selecting("/top/item/status | /top/item/size | /top/mode")},
			"mode:auto,item:[{name:a,size:1,status:{up:true}},{name:b,size:2},{name:c,size:3,status:{up:false}}]"},
		{GetRequest{Filter: whole, Content: StateOnly}, "item:[{name:a,status:{up:true}},{name:c,status:{up:false}}]"},
		{GetRequest{Filter: subtree(top("<item><size>1</size></item>")), Content: StateOnly}, "item:[{name:a,status:{up:true}}]"},
		{GetRequest{Filter: selecting("/top/item[name='c']"), Content: ConfigOnly}, "item:[{name:c,size:3}]"},
		{GetRequest{Filter: whole, Content: ConfigOnly, Origins: []data.Origin{data.OriginDefault, data.OriginSystem}}, "mode:auto,item:[{name:c,size:3}]"},
		{GetRequest{Filter: selecting("//size"), Origins: []data.Origin{data.OriginIntended}, NegateOrigins: true}, "item:[{name:c,size:3}]"},
		{GetRequest{Filter: item, MaxDepth: 1}, "item:[{name:a},{name:b},{name:c}]"},
		{GetRequest{Filter: selecting("/top/item[name='a']"), MaxDepth: 2}, "item:[{name:a,size:1,colour:red,detail:{},status:{}}]"},
		{GetRequest{Filter: selecting("/top/item[name='a']"), MaxDepth: 2, Content: StateOnly}, "item:[{name:a,status:{}}]"},
	} {
		c.request.Datastore = Operational
		equal(t, text(f.admin.get(c.request).Get("top")), "{"+c.want+"}")
	}
	equal(t, text(f.admin.get(GetRequest{MaxDepth: 1})), "{top:{}}")
	// <get> has no defaults, and of what is not configured only the state.
	equal(t, text(f.admin.get(GetRequest{Datastore: RunningAndState, Filter: selecting("/top/mode | /top/item[name='c']")})),
		"{top:{item:[{name:c,status:{up:false}}]}}")

	root := f.admin.get(GetRequest{Datastore: Operational, WithOrigin: true, Filter: selecting("/top/mode | /top/item/size")})
	equal(t, strings.ReplaceAll(styled(root, codec.Style{Origin: true}), "ietf-origin:", ""),
		"{top:{@:{origin:intended},mode:auto,@mode:{origin:default},item:[{name:a,size:1},{name:b,size:2},{@:{origin:system},name:c,size:3}]}}")
	_, _, err := f.admin.Get(GetRequest{WithOrigin: true})
	_ = refused(t, err, data.InvalidValue)
}

func TestWithDefaults(t *testing.T) {
	f := populated(t)
	const tag = ":{ietf-netconf-with-defaults:default:true}"
	leaves := selecting("/top/mode | /top/speed | /top/gauge | /top/wavelength")
	get := func(d Datastore, mode Defaults) string {
		return styled(f.admin.get(GetRequest{Datastore: d, Filter: leaves, Defaults: mode}).Get("top"), codec.Style{TagDefaults: mode == ReportAllTagged})
	}
	equal(t, get(Running, Explicit), "{gauge:24}")
	equal(t, get(Running, Trim), "{}")
	equal(t, get(Running, ReportAll), "{mode:auto,gauge:24}") // speed is under a false when
	equal(t, get(Running, ReportAllTagged), "{mode:auto,@mode"+tag+",gauge:24}")
	equal(t, get(Operational, Explicit), "{mode:auto,gauge:24}")
	equal(t, get(Operational, Trim), "{}")
	equal(t, get(Operational, ReportAllTagged), "{mode:auto,@mode"+tag+",gauge:24,@gauge"+tag+"}")
	f.admin.set(`<mode>manual</mode><core>9</core>`)
	equal(t, get(Operational, Explicit), "{mode:manual,speed:5,wavelength:1310}")
}

func TestReplyIsASnapshot(t *testing.T) {
	f := populated(t)
	root := f.admin.get(GetRequest{Datastore: Operational, Filter: selecting("/top/item[name='b']/size")})
	f.admin.set(`<item><name>b</name><size>7</size></item>`)
	equal(t, text(root), "{top:{item:[{name:b,size:2}]}}")
}

func TestCompare(t *testing.T) {
	f := populated(t)
	compare := func(source, target, more string) string {
		return text(f.admin.mustCall("compare", "<source>ds:"+source+"</source><target>ds:"+target+"</target>"+more))
	}
	ok(t, f.admin.edit(Candidate, top(`<item><name>a</name><size>5</size></item><item operation="delete"><name>b</name></item><item><name>x/y z</name></item>`)))
	equal(t, compare("running", "candidate", ""), "{ietf-nmda-compare:differences:{yang-patch:{patch-id:running to candidate,edit:["+
		"{edit-id:1,operation:replace,target:/top/item=a/size,value:{size:5},source-value:{size:1}},"+
		"{edit-id:2,operation:delete,target:/top/item=b,source-value:{item:[{name:b,size:2,colour:blue}]}},"+
		"{edit-id:3,operation:create,target:/top/item=x%2Fy%20z,value:{item:[{name:x/y z}]}}]}}}")
	equal(t, compare("intended", "operational", ""), "{ietf-nmda-compare:differences:{yang-patch:{patch-id:intended to operational,edit:["+
		"{edit-id:1,operation:create,target:/top/item=c,value:{item:[{name:c,size:3}]}}]}}}")
	contains(t, compare("intended", "operational", "<all/><subtree-filter><top/></subtree-filter>"), "target:/top/item=a/status")
	equal(t, compare("running", "candidate", "<xpath-filter>/top/limit</xpath-filter>"), "{ietf-nmda-compare:no-matches:[null]}")
}

func TestInvoke(t *testing.T) {
	f := populated(t)
	f.admin.mustCall("ping", "<target>x</target>")
	equal(t, f.device.invoked, "/ ping {target:x}")
	_ = refused(t, errorOf(f.admin.call("ping", "")), data.MissingElement)
	reset := data.New(modules().Root.MustFind("top/item/reset").Input())
	ok(t, errorOf(f.admin.Invoke(context.Background(), path("/top/item[name='c']"), reset)))
	equal(t, f.device.invoked, "/example:top/item[name='c'] reset {hard:false}")
	_ = refused(t, errorOf(f.admin.Invoke(context.Background(), path("/top/item[name='z']"), reset)), data.DataMissing)
}

func TestDiscovery(t *testing.T) {
	f := open(t, Options{})
	f.admin.Count(InRPC)
	state := f.admin.get(GetRequest{Datastore: Operational})
	id := state.Get("yang-library/content-id").Value()
	contains(t, strings.Join(f.Capabilities(), " "), "yang-library:1.1?revision=2019-01-04&content-id="+id,
		"module-set-id="+state.Get("modules-state/module-set-id").Value(), "?module=ietf-netconf-monitoring&revision=2010-10-04")
	contains(t, text(state.At(path("/yang-library/module-set[name='complete']/module[name='ietf-system']"))),
		"authentication", "deviation:[yospf-management-deviations]")
	contains(t, text(state.Get("netconf-state/sessions")), "session-id:1,transport:ietf-netconf-monitoring:netconf-ssh,username:admin,source-host:192.0.2.7", "in-rpcs:1")
	equal(t, state.Get("modules-state/module").Len(), len(modules().Modules))
	for entry := range state.Get("netconf-state/schemas/schema").Entries() {
		name := entry.Get("identifier").Value()
		output := f.admin.mustCall("get-schema", "<identifier>"+name+"</identifier><version>"+entry.Get("version").Value()+"</version>")
		contains(t, output.Get("data").Any().Text, "module "+name+" {")
	}
	for _, input := range []string{"<identifier>none</identifier>", "<identifier>example</identifier><version>1</version>", "<identifier>example</identifier><format>ncm:yin</format>"} {
		_ = refused(t, errorOf(f.admin.call("get-schema", input)), data.InvalidValue)
	}
}

// yanglint judges the store's own state and notifications, by the modules that get-schema serves.
func TestOwnStateIsValid(t *testing.T) {
	yanglint, dir := testenv.Tool(t, "yanglint"), t.TempDir()
	write := func(name, content string) string {
		ok(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
		return filepath.Join(dir, name)
	}
	arguments := []string{"-p", dir, "-F", "ietf-yang-push:on-change", "-F", "ietf-subscribed-notifications:xpath,subtree,encode-xml"}
	for _, m := range modules().Modules {
		file := write(m.Name+".yang", modules().Text(m.Name))
		if m.Name == "example" || m.Implemented && strings.Contains(m.Name+" ", "netconf") ||
			strings.Contains(" ietf-yang-library ietf-yang-push ietf-subscribed-notifications ietf-datastores yospf-history nc-notifications ", " "+m.Name+" ") {
			arguments = append(arguments, file)
		}
	}
	f := open(t, Options{})
	ok(t, f.admin.Lock(Running))
	f.admin.mustCall("establish-subscription", "<stream>NETCONF</stream>")
	f.admin.mustCall("establish-subscription", "<datastore>ds:running</datastore><datastore-xpath-filter>/ex:top</datastore-xpath-filter><on-change/>")
	events := f.admin.drain(f.started)
	f.admin.commitLimit("1", CommitRequest{Confirmed: true})
	f.login("user").Close(Dropped)
	events = append(events, f.admin.drain(f.started)...)
	equal(t, len(events), 6)

	root := f.admin.get(GetRequest{Datastore: RunningAndState})
	state := write("state.xml", codec.String(root, codec.Style{}))
	check := func(more ...string) {
		if output, err := exec.Command(yanglint, append(arguments, more...)...).CombinedOutput(); err != nil {
			t.Errorf("yanglint %v: %v\n%s", more, err, output)
		}
	}
	check("-t", "get", state)
	files := []string{"-t", "notif", "-O", state}
	for _, event := range events {
		n := event.Children()[0]
		if n.Schema.Name != "netconf-confirmed-commit" { // its when is wrong as published (RFC 6470, erratum 3957)
			_, faults := validate.Operation(modules(), root, nil, n)
			ok(t, faults.Err())
			files = append(files, write(n.Schema.Name+".xml", codec.String(event, codec.Style{})))
		}
	}
	check(files...)
}
