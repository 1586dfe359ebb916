package store

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"encoding/base64"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"

	"github.com/yospf/yospf/internal/store/disk"
	"github.com/yospf/yospf/internal/testenv"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

// policy puts the user "a" into a group with rules, each "action operations leaf value".
func policy(rules ...string) string {
	xml := `<nacm operation="replace"><groups><group><name>g</name><user-name>a</user-name></group></groups><rule-list><name>l</name><group>g</group>`
	for i, rule := range rules {
		f := strings.SplitN(rule, " ", 4)
		xml += fmt.Sprintf("<rule><name>%d</name><action>%s</action><access-operations>%s</access-operations><%s>%s</%[4]s></rule>",
			i, f[0], strings.ReplaceAll(f[1], ",", " "), f[2], f[3])
	}
	return xml + "</rule-list></nacm>"
}

const sample = `<limit>77</limit><secret>hunter2</secret><gauge>1</gauge><item><name>a</name><size>1</size></item><item><name>b</name><size>2</size></item>`

func restricted(t *testing.T, rules ...string) (*fixture, client) {
	f := open(t, Options{Seed: config(top(sample))})
	ok(t, f.admin.edit(Running, policy(rules...)))
	return f, f.login("a")
}

func TestDefaultPolicy(t *testing.T) {
	f := open(t, Options{Seed: config(top(sample))})
	user := f.login("new")
	lacks(t, text(user.get(GetRequest{Datastore: Operational})), "hunter2", "denied-operations")
	contains(t, refused(t, user.edit(Running, top("<limit>1</limit>")), data.AccessDenied).Message, "NACM", "update limit")
	_ = refused(t, user.Kill(f.admin.ID()), data.AccessDenied)
	_ = refused(t, user.Delete(Startup), data.AccessDenied)
	_ = refused(t, errorOf(user.call("kill-subscription", "<id>1</id>")), data.AccessDenied)
	_ = refused(t, errorOf(user.call("rollback", "<id>1</id>")), data.AccessDenied)
	user.set("<limit>77</limit>") // it changes nothing
	ok(t, errorOf(user.Copy(CopyRequest{Source: Running, Target: Startup})))
	contains(t, text(f.admin.get(GetRequest{Datastore: Operational}).Get("nacm")), "denied-operations:4,", "denied-data-writes:1,")

	ok(t, f.admin.edit(Running, "<nacm><write-default>permit</write-default><exec-default>permit</exec-default></nacm>"))
	user.set("<limit>1</limit>")
	for _, edit := range []string{top("<guarded>x</guarded>"), top("<secret>x</secret>"), "<nacm><enable-nacm>false</enable-nacm></nacm>", `<top operation="delete"/>`} {
		_ = refused(t, user.edit(Running, edit), data.AccessDenied)
	}
	ok(t, f.admin.edit(Running, "<nacm><exec-default>deny</exec-default></nacm>"))
	_ = refused(t, user.Lock(Running), data.AccessDenied)
	_ = refused(t, user.Subscribe(SubscribeRequest{}), data.AccessDenied)
	ok(t, f.admin.edit(Running, "<nacm><enable-nacm>false</enable-nacm></nacm>"))
	contains(t, text(user.get(GetRequest{})), "hunter2")
}

func TestReadRules(t *testing.T) {
	for want, rules := range map[string][]string{
		"{}":                 {"deny read module-name example"},
		"{limit:77,gauge:1}": {"deny read path /ex:top/ex:item/ex:name"},
		"{limit:77,gauge:1,item:[{name:a,size:1}]}":                                {"permit read path /ex:top/ex:item[ex:name=$USER]", "deny * path /ex:top/ex:item"},
		"{limit:77,gauge:1,item:[{name:a,size:1},{name:b}]}":                       {"deny read path /ex:top/ex:item[ex:name='b']/ex:size"},
		"{limit:77,secret:hunter2,gauge:1,item:[{name:a,size:1},{name:b,size:2}]}": {"deny update path /", "permit read path /", "deny read path /ex:top"},
	} {
		f, user := restricted(t, rules...)
		user.has(Running, want)
		// Rules are not for a user outside the group.
		f.login("other").has(Running, "{limit:77,gauge:1,item:[{name:a,size:1},{name:b,size:2}]}")
	}
	f, _ := restricted(t, "permit read path /ex:top/ex:item[ex:name=$USER]")
	contains(t, codec.String(f.admin.get(GetRequest{}), codec.Style{}), "=$USER]")
	for _, bad := range []string{"/ex:top/ex:nothing", "/ex:top/ex:item[ex:size='1']", "/ex:top/ex:record[ex:id='x']", "//ex:top"} {
		contains(t, refused(t, f.admin.edit(Running, policy("deny * path "+bad)), data.InvalidValue).Message, "can match nothing")
	}
}

func TestWriteRules(t *testing.T) {
	f, user := restricted(t, "deny delete path /ex:top/ex:item[ex:name='b']/ex:size", "permit create,delete path /ex:top/ex:item",
		"permit create path /ex:top/ex:core", "permit create path /ex:top/ex:step", "permit update path /ex:top/ex:mode")
	user.set("<item><name>c</name><size>3</size><detail><note>x</note></detail></item>")
	user.set(`<item operation="delete"><name>a</name></item>`)
	user.set(`<step><name>x</name></step><step><name>y</name></step><step insert="first"><name>w</name></step>`)
	user.set(`<step insert="first"><name>v</name></step>`)
	for _, edit := range []string{"<item><name>c</name><size>4</size></item>", `<item operation="delete"><name>b</name></item>`, `<step insert="first"><name>y</name></step>`} {
		_ = refused(t, user.edit(Running, top(edit)), data.AccessDenied)
		_ = refused(t, user.edit(Candidate, top(edit)), data.AccessDenied)
	}
	// Side effects need no right: gauge goes with its case, and speed with its when.
	f.admin.set("<mode>manual</mode><speed>1</speed>")
	user.set("<core>1</core><mode>auto</mode>")
	lacks(t, text(user.get(GetRequest{})), "gauge", "speed")

	// A commit is checked for all that it would change, whoever edited the candidate.
	ok(t, f.admin.edit(Candidate, top("<limit>1</limit>")))
	_ = refused(t, user.Commit(CommitRequest{}), data.AccessDenied)
	ok(t, user.Discard())
	ok(t, user.edit(Candidate, top("<item><name>d</name></item>")))
	ok(t, user.Commit(CommitRequest{}))
}

func TestOperationRules(t *testing.T) {
	f, user := restricted(t, "deny exec rpc-name ping", "permit exec rpc-name kill-session", "deny exec module-name ietf-netconf-nmda",
		"deny exec path /ex:top/ex:item[ex:name='a']/ex:reset", "deny read path /ex:top/ex:item[ex:name='hidden']")
	_ = refused(t, errorOf(user.call("ping", "<target>x</target>")), data.AccessDenied)
	_, _, err := user.Get(GetRequest{Datastore: Operational})
	_ = refused(t, err, data.AccessDenied)
	reset := func(name string) error {
		return errorOf(user.Invoke(context.Background(), path("/top/item[name='"+name+"']"), data.New(modules().Root.MustFind("top/item/reset").Input())))
	}
	_ = refused(t, reset("a"), data.AccessDenied)
	_ = refused(t, reset("hidden"), data.AccessDenied)
	ok(t, reset("b"))
	ok(t, user.Kill(f.admin.ID()))
}

func TestNothingHiddenLeaks(t *testing.T) {
	f, user := restricted(t, "deny * path /ex:top/ex:limit", "deny * path /ex:top/ex:secret", "deny * path /ex:top/ex:item[ex:name='b']",
		"deny * path /ex:top/ex:item[ex:name='absent']", "deny * path /ex:top/ex:favourite", "permit * path /ex:top")
	for _, probe := range []string{"/top[secret='hunter2']", "/top[starts-with(secret, 'h')]", "/top[limit > 1]", "/top[count(item) = 2]"} {
		equal(t, text(user.get(GetRequest{Filter: selecting(probe)})), "{}")
	}
	equal(t, text(user.get(GetRequest{Filter: subtree(top("<secret>hunter2</secret>"))})), "{}")

	// A right guess and a wrong one get the same answer.
	answer := func(xml string, op data.Op) string {
		return refused(t, errorOf(user.Edit(EditRequest{Config: config(top(xml)), DefaultOp: op})), data.AccessDenied).Error()
	}
	equal(t, answer("<secret>hunter2</secret>", data.OpMerge), answer("<secret>other</secret>", data.OpMerge))
	for _, form := range []string{`<item operation="create"><name>%s</name></item>`, `<item operation="remove"><name>%s</name></item>`,
		`<item><name>%s</name></item>`, `<item><name>%s</name><size>2</size></item>`, `<item><name>%s</name><detail/></item>`} {
		for _, op := range []data.Op{data.OpMerge, data.OpNone} {
			equal(t, answer(fmt.Sprintf(form, "b"), op), answer(fmt.Sprintf(form, "absent"), op))
		}
	}

	contains(t, f.admin.edit(Running, top("<mode>broken</mode>")).Error(), "77")
	lacks(t, user.edit(Running, top("<mode>broken</mode>")).Error(), "77")
	lacks(t, user.edit(Running, top("<use>99</use>")).Error(), "77")
	f.admin.set("<favourite>a</favourite>")
	lacks(t, user.edit(Running, top(`<item operation="delete"><name>a</name></item>`)).Error(), "favourite")

	ok(t, f.admin.edit(Candidate, top("<secret>new</secret><limit>1</limit>")))
	lacks(t, text(user.mustCall("compare", "<source>ds:running</source><target>ds:candidate</target>")), "edit")

	ok(t, user.Subscribe(SubscribeRequest{}))
	f.admin.set("<limit>5</limit>")
	f.admin.set("<item><name>b</name><size>9</size></item><gauge>2</gauge>")
	for _, name := range []string{"b", "a"} {
		f.Notify(nil, alarm("<item>"+name+"</item>"))
		f.Notify(path("/top/item[name='"+name+"']"), data.New(modules().Root.MustFind("top/item/failed")))
	}
	equal(t, user.received(), "netconf-config-change{ietf-netconf-notifications:changed-by:{username:admin,session-id:1,source-host:192.0.2.7},"+
		"ietf-netconf-notifications:datastore:running,ietf-netconf-notifications:edit:[{target:/top/gauge,operation:replace}]}\n"+
		"alarm{item:a}\ntop{item:[{name:a,failed:{}}]}")
	equal(t, f.Stats().DeniedNotifications, 3)

	ok(t, f.admin.edit(Running, policy("deny read notification-name alarm")))
	f.Notify(nil, alarm(""))
	equal(t, user.received(), "")
}

func ospf(xml string) string {
	return `<routing><control-plane-protocols><control-plane-protocol><type>ospf:ospfv2</type><name>main</name><ospf>` +
		xml + `</ospf></control-plane-protocol></control-plane-protocols></routing>`
}

func area(xml string) string {
	return ospf(`<areas><area><area-id>0.0.0.1</area-id>` + xml + `</area></areas>`)
}

func eth0(xml string) string {
	return area(`<interfaces><interface><name>eth0</name>` + xml + `</interface></interfaces>`)
}

const (
	eth0Exists = `<interfaces><interface><name>eth0</name><type>ianaift:ethernetCsmacd</type></interface></interfaces>`
	ospfKey    = `<authentication><ospfv2-key-id>1</ospfv2-key-id><ospfv2-key>hunter2</ospfv2-key><ospfv2-crypto-algorithm>key-chain:hmac-sha-256</ospfv2-crypto-algorithm></authentication>`
)

func TestExamplePolicy(t *testing.T) {
	file, err := codec.ReadFile(modules(), testenv.Repo(t, "examples", "access-control", "nacm.xml"), codec.Options{})
	ok(t, err)
	ok(t, file.Errors.Err())
	f := open(t, Options{Seed: file.Root})
	engineer, operator, observer := f.login("engineer"), f.login("operator"), f.login("observer")
	ok(t, operator.edit(Running, eth0Exists+eth0("<cost>5</cost>")))
	_ = refused(t, observer.edit(Running, eth0("<cost>6</cost>")), data.AccessDenied)
	_ = refused(t, errorOf(observer.call("clear-database", "<routing-protocol-name>main</routing-protocol-name>")), data.AccessDenied)
	ok(t, engineer.edit(Running, strings.Replace(area("<segment-routing/>"), "<areas>", "<segment-routing><enabled>true</enabled></segment-routing><areas>", 1)))
	for marker, sensitive := range map[string]string{
		"4242":          area(`<ranges><range><prefix>10.0.0.0/8</prefix><advertise>true</advertise><admin-tags><admin-tag>4242</admin-tag></admin-tags></range></ranges>`),
		"4343":          eth0(`<local-prefix-admin-tags><default-admin-tag>4343</default-admin-tag></local-prefix-admin-tags>`),
		"enabled:true":  ospf(`<segment-routing><enabled>true</enabled></segment-routing>`),
		"receive":       ospf(`<segment-routing><bindings><receive>false</receive></bindings></segment-routing>`),
		"16000":         ospf(`<protocol-srgb><srgb><lower-bound>16000</lower-bound><upper-bound>17000</upper-bound></srgb></protocol-srgb>`),
		"15001":         eth0(`<segment-routing><adjacency-sid><adj-sids><value>15001</value></adj-sids></adjacency-sid></segment-routing>`),
		"ti-lfa":        eth0(`<fast-reroute><lfa><ti-lfa><enabled>false</enabled></ti-lfa></lfa></fast-reroute>`),
		"ospfv2-key-id": eth0(ospfKey),
	} {
		_ = refused(t, operator.edit(Running, sensitive), data.AccessDenied)
		ok(t, engineer.edit(Running, sensitive))
		contains(t, text(engineer.get(GetRequest{})), marker)
		lacks(t, text(operator.get(GetRequest{}))+text(observer.get(GetRequest{})), marker)
	}
	contains(t, text(observer.get(GetRequest{})), "cost:5")
	lacks(t, text(engineer.get(GetRequest{})), "rule-list")
	equal(t, text(f.login("stranger").get(GetRequest{Datastore: Operational})), "{}")
}

func account(name, xml string) string {
	return "<system><authentication><user><name>" + name + "</name>" + xml + "</user></authentication></system>"
}

func TestSecretsStaySecret(t *testing.T) {
	var log bytes.Buffer
	dir := t.TempDir()
	f := open(t, Options{Dir: dir, Logger: slog.New(slog.NewTextHandler(&log, nil))})
	ok(t, f.admin.edit(Running, eth0Exists+eth0(ospfKey)+account("u", "<password>$0$correct horse</password>")))
	ok(t, f.admin.edit(Running, eth0(strings.Replace(ospfKey, "hunter2", "hunter3", 1))))
	f.admin.commitLimit("1", CommitRequest{Confirmed: true, Persist: new("token123")})
	contains(t, log.String(), "user=admin session=1 host=192.0.2.7 id=2 operation=edit-config changes=1", "replace /ietf-routing:routing/", "/ospfv2-key")
	lacks(t, log.String(), "hunter", "horse", "$6$", "token123")
	lacks(t, text(f.login("u").get(GetRequest{Datastore: Operational})), "hunter", "$6$", "replace /")
	stored, err := os.ReadFile(filepath.Join(dir, disk.FileName))
	ok(t, err)
	equal(t, bytes.Contains(stored, []byte("horse")), false)
}

func TestPasswords(t *testing.T) {
	f := open(t, Options{})
	equal(t, f.PasswordsEnabled(), false)
	ok(t, f.admin.edit(Candidate, account("u", "<password>$0$right</password>")))
	lacks(t, text(f.admin.get(GetRequest{Datastore: Candidate})), "right")
	equal(t, f.AuthenticatePassword("u", "right", "192.0.2.1"), ErrBadPassword)
	ok(t, f.admin.Commit(CommitRequest{}))
	equal(t, f.PasswordsEnabled(), true)
	ok(t, f.AuthenticatePassword("u", "right", "192.0.2.1"))

	ok(t, f.admin.edit(Running, account("u", "<password>$0$right</password>")))
	equal(t, f.Stats().Commits, 1)
	ok(t, f.admin.edit(Running, account("u", "<password>$0$new</password>")))
	equal(t, f.AuthenticatePassword("u", "right", "192.0.2.1"), ErrBadPassword)
	for _, bad := range []string{"$0$", "$0$" + strings.Repeat("x", 300), "$5$rounds=999999999$salt$" + strings.Repeat("x", 43)} {
		_ = refused(t, f.admin.edit(Candidate, account("u", "<password>"+bad+"</password>")), data.InvalidValue)
	}
}

func TestFailedLoginsAreThrottled(t *testing.T) {
	f := open(t, Options{Seed: config(account("u", "<password>$1$saltsalt$qjXMvbEw8oaL.CzflDtaK/</password>"))})
	// How many guesses it takes depends on how slowly they run, but never fewer than the burst.
	guesses := 0
	for ; errors.Is(f.AuthenticatePassword("u", "guess", fmt.Sprintf("2001:db8::%x", guesses)), ErrBadPassword) && guesses < 100; guesses++ {
	}
	if guesses < 5 || guesses == 100 {
		t.Errorf("throttled after %d guesses", guesses)
	}
	ok(t, f.AuthenticatePassword("u", "password", "192.0.2.2"))
	equal(t, f.Stats().ThrottledLogins, 1)
}

func TestAuthorizedKeys(t *testing.T) {
	f := open(t, Options{})
	key, err := ssh.NewPublicKey(ed25519.NewKeyFromSeed(make([]byte, 32)).Public())
	ok(t, err)
	add := func(algorithm string, wire []byte) error {
		return f.admin.edit(Running, account("u", "<authorized-key><name>k</name><algorithm>"+algorithm+"</algorithm><key-data>"+
			base64.StdEncoding.EncodeToString(wire)+"</key-data></authorized-key>"))
	}
	_ = refused(t, add("ssh-rsa", key.Marshal()), data.InvalidValue)
	_ = refused(t, add("ssh-ed25519", ssh.MarshalAuthorizedKey(key)), data.InvalidValue)
	ok(t, add("ssh-ed25519", key.Marshal()))
	equal(t, f.AuthenticateKey("u", key.Marshal()), true)
	equal(t, f.AuthenticateKey("u", key.Marshal()[1:]), false)
	equal(t, f.AuthenticateKey("v", key.Marshal()), false)
}
