package store

import (
	"errors"
	"testing"
	"time"

	"github.com/yospf/yospf/internal/yang/data"
)

func TestEditOperations(t *testing.T) {
	const before = `<mode>manual</mode><speed>9</speed><gauge>22</gauge><item><name>a</name><size>1</size></item><step><name>x</name></step><step><name>y</name></step>`
	const head, items, steps = "{mode:manual,speed:9,gauge:22,", "item:[{name:a,size:1}],", "step:[{name:x},{name:y}]}"
	for _, c := range []struct {
		name, edit string
		request    EditRequest
		tag        data.Tag
		want       string
	}{
		{name: "merge", edit: `<item><name>b</name></item>`, want: head + "item:[{name:a,size:1},{name:b}]," + steps},
		{name: "replace", edit: `<item operation="replace"><name>a</name></item>`, want: head + "item:[{name:a}]," + steps},
		{name: "create what exists", edit: `<item operation="create"><name>a</name></item>`, tag: data.DataExists},
		{name: "delete what is absent", edit: `<item operation="delete"><name>b</name></item>`, tag: data.DataMissing},
		{name: "remove what is absent", edit: `<item operation="remove"><name>b</name></item>`},
		{name: "insert", edit: `<step insert="before" key="[name='y']"><name>z</name></step>`, want: head + items + "step:[{name:x},{name:z},{name:y}]}"},
		{name: "default replace", edit: `<limit>1</limit>`, request: EditRequest{DefaultOp: data.OpReplace}, want: "{limit:1}"},
		{name: "a leaf under none", edit: `<speed>1</speed>`, request: EditRequest{DefaultOp: data.OpNone}},
		{name: "delete under none", edit: `<item operation="delete"><name>a</name></item>`, request: EditRequest{DefaultOp: data.OpNone}, want: head + steps},
		{name: "another case", edit: `<core>9</core>`, want: "{mode:manual,speed:9,core:9," + items + steps},
		{name: "a when turns false", edit: `<mode>auto</mode>`, want: "{mode:auto,gauge:22," + items + steps},
		{name: "a must fails", edit: `<use>1</use><limit>0</limit>`, tag: data.OperationFailed},
		{name: "the backend refuses", edit: `<mode>broken</mode>`, tag: data.InvalidValue},
		{name: "test-only", edit: `<limit>1</limit>`, request: EditRequest{TestOnly: true}},
		{name: "test-only asks the backend", edit: `<mode>broken</mode>`, request: EditRequest{TestOnly: true}, tag: data.InvalidValue},
		{name: "stop on error", edit: `<speed>1</speed><gauge operation="create">1</gauge>`, tag: data.DataExists},
		{name: "continue on error", edit: `<speed>1</speed><gauge operation="create">1</gauge>`, request: EditRequest{ContinueOnError: true},
			tag: data.DataExists, want: "{mode:manual,speed:1,gauge:22," + items + steps},
		{name: "operational", edit: `<limit>1</limit>`, request: EditRequest{Target: Operational}, tag: data.InvalidValue},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := open(t, Options{Seed: config(top(before))})
			c.request.Config = config(top(c.edit))
			if _, err := f.admin.Edit(c.request); c.tag == "" {
				ok(t, err)
			} else {
				_ = refused(t, err, c.tag)
			}
			if c.want == "" {
				c.want = head + items + steps
				equal(t, f.Stats().Commits, 1)
			}
			f.admin.has(Running, c.want)
			f.admin.has(Intended, c.want)
			equal(t, text(f.device.applied.Get("top")), c.want)
		})
	}
}

func TestPrecondition(t *testing.T) {
	f := open(t, Options{})
	first, err := f.admin.Edit(EditRequest{Config: config(top(`<limit>1</limit>`))})
	ok(t, err)
	stale := errors.New("stale")
	request := EditRequest{Config: config(top(`<limit>2</limit>`)), Precondition: func(_ *data.Node, v Version) error {
		if v != first {
			return stale
		}
		return nil
	}}
	ok(t, errorOf(f.admin.Edit(request)))
	equal(t, errorOf(f.admin.Edit(request)), stale)
}

func TestCandidate(t *testing.T) {
	f := open(t, Options{})
	a := f.admin
	a.set(`<limit>1</limit>`)
	a.has(Candidate, "{limit:1}")

	ok(t, a.edit(Candidate, top(`<use>3</use>`)))
	_ = refused(t, a.Validate(Candidate, nil), data.OperationFailed)
	_ = refused(t, a.Commit(CommitRequest{}), data.OperationFailed)
	a.has(Running, "{limit:1}")
	a.has(Candidate, "{limit:1,use:3}")

	ok(t, a.edit(Candidate, top(`<limit>3</limit>`)))
	ok(t, a.Validate(Candidate, nil))
	ok(t, a.Commit(CommitRequest{}))
	a.has(Running, "{limit:3,use:3}")

	ok(t, a.edit(Candidate, top(`<use>0</use>`)))
	ok(t, a.Discard())
	a.has(Candidate, "{limit:3,use:3}")

	commits := f.Stats().Commits
	ok(t, a.Commit(CommitRequest{}))
	equal(t, f.Stats().Commits, commits)

	_ = refused(t, a.edit(Candidate, top(`<speed>1</speed>`)), data.UnknownElement)
	_ = refused(t, a.Validate(Running, config(top(`<use>1</use>`))), data.OperationFailed)
	_ = refused(t, a.Validate(Running, config(top(`<mode>broken</mode>`))), data.InvalidValue)
	ok(t, a.Validate(Running, config(top(`<limit>0</limit>`))))
}

func TestCopyAndDelete(t *testing.T) {
	f := open(t, Options{Seed: config(top(`<limit>1</limit>`))})
	a := f.admin
	ok(t, errorOf(a.Copy(CopyRequest{Target: Candidate, Config: config(top(`<gauge>2</gauge>`))})))
	ok(t, errorOf(a.Copy(CopyRequest{Target: Running, Source: Candidate})))
	a.has(Running, "{gauge:2}")
	_ = refused(t, errorOf(a.Copy(CopyRequest{Target: Running, Source: Running})), data.InvalidValue)
	_ = refused(t, errorOf(a.Copy(CopyRequest{Target: Running, Source: Operational})), data.InvalidValue)
	_ = refused(t, errorOf(a.Copy(CopyRequest{Target: Startup, Config: config(top(`<use>2</use>`))})), data.OperationFailed)
	_ = refused(t, a.Delete(Running), data.InvalidValue)
}

func TestLocks(t *testing.T) {
	f := open(t, Options{})
	a, b := f.admin, f.login("admin")
	ok(t, a.Lock(Running))
	equal(t, refused(t, b.Lock(Running), data.LockDenied).SessionID, a.ID())
	_ = refused(t, a.Lock(Running), data.LockDenied)
	_ = refused(t, b.Unlock(Running), data.LockDenied)
	_ = refused(t, b.edit(Running, top(`<limit>1</limit>`)), data.InUse)
	_ = refused(t, b.Commit(CommitRequest{}), data.InUse)
	contains(t, text(b.get(GetRequest{Datastore: RunningAndState, Filter: selecting("/netconf-state/datastores")})), "locked-by-session:1")
	a.set(`<limit>2</limit>`)
	ok(t, a.Unlock(Running))
	_ = refused(t, a.Unlock(Running), data.OperationFailed)

	ok(t, b.edit(Candidate, top(`<limit>3</limit>`)))
	_ = refused(t, a.Lock(Candidate), data.LockDenied)
	ok(t, a.Discard())

	for name, release := range map[string]func(client){
		"unlock":     func(c client) { ok(t, c.Unlock(Candidate)) },
		"disconnect": func(c client) { c.Close(Dropped) },
		"kill": func(c client) {
			ok(t, a.Kill(c.ID()))
			<-c.Done()
			_ = refused(t, c.Lock(Running), data.OperationFailed)
		},
	} {
		t.Log(name)
		c := f.login("admin")
		ok(t, c.Lock(Candidate))
		ok(t, c.edit(Candidate, top(`<limit>4</limit>`)))
		_ = refused(t, a.Discard(), data.InUse)
		release(c)
		a.has(Candidate, "{limit:2}")
	}
	_ = refused(t, a.Kill(a.ID()), data.InvalidValue)
	_ = refused(t, a.Kill(999), data.InvalidValue)
	_ = refused(t, f.NewSession(Identity{Recovery: true, Transport: RESTCONF}).Lock(Running), data.OperationNotSupported)
}

func (c client) commitLimit(limit string, request CommitRequest) {
	c.t.Helper()
	ok(c.t, c.edit(Candidate, top("<limit>"+limit+"</limit>")))
	ok(c.t, c.Commit(request))
}

func TestConfirmedCommit(t *testing.T) {
	confirmed := CommitRequest{Confirmed: true}
	start := func(t *testing.T) (f *fixture, owner, other client) {
		f = open(t, Options{Seed: config(top(`<limit>1</limit>`))})
		return f, f.login("admin"), f.admin
	}
	t.Run("confirmed", func(t *testing.T) {
		_, owner, other := start(t)
		owner.commitLimit("2", confirmed)
		other.has(Startup, "{limit:1}")
		_ = refused(t, other.Commit(CommitRequest{}), data.InUse)
		_ = refused(t, other.CancelCommit(nil), data.InUse)
		_ = refused(t, other.edit(Running, top(`<gauge>1</gauge>`)), data.InUse)
		equal(t, refused(t, other.Lock(Running), data.LockDenied).SessionID, owner.ID())
		ok(t, owner.Commit(CommitRequest{}))
		owner.Close(Dropped)
		other.has(Running, "{limit:2}")
		other.has(Startup, "{limit:2}")
		_ = refused(t, other.CancelCommit(nil), data.OperationFailed)
	})
	t.Run("a second one has a new timer and the same rollback point", func(t *testing.T) {
		f, owner, other := start(t)
		ok(t, other.Subscribe(SubscribeRequest{Filter: subtree("<netconf-confirmed-commit/>")}))
		owner.commitLimit("2", confirmed)
		owner.commitLimit("3", CommitRequest{Confirmed: true, Timeout: time.Millisecond})
		contains(t, text(other.next()), "confirm-event:start,timeout:600")
		contains(t, text(other.next()), "confirm-event:extend")
		contains(t, text(other.next()), "{confirm-event:timeout}")
		other.has(Running, "{limit:1}")
		equal(t, text(f.device.applied), "{top:{limit:1}}")
	})
	t.Run("the owner disconnects", func(t *testing.T) {
		_, owner, other := start(t)
		owner.commitLimit("2", confirmed)
		owner.Close(Dropped)
		other.has(Running, "{limit:1}")
	})
	t.Run("persist", func(t *testing.T) {
		_, owner, other := start(t)
		owner.commitLimit("2", CommitRequest{Confirmed: true, Persist: new("token")})
		_ = refused(t, owner.Commit(CommitRequest{}), data.InUse)
		owner.Close(Dropped)
		other.has(Running, "{limit:2}")
		_ = refused(t, other.Commit(CommitRequest{PersistID: new("wrong")}), data.InvalidValue)
		other.commitLimit("3", CommitRequest{Confirmed: true, PersistID: new("token")})
		ok(t, other.CancelCommit(new("token")))
		other.has(Running, "{limit:1}")
		_ = refused(t, other.Commit(CommitRequest{PersistID: new("token")}), data.InvalidValue)
	})
}
