package store

import (
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/yospf/yospf/internal/yang/data"
)

func capsize() { panic("capsized") }

func panics(t *testing.T, work func()) {
	t.Helper()
	defer func() { equal(t, recover(), "capsized") }()
	work()
}

func TestAPanicUnderTheWriteLockLeavesTheStoreWorking(t *testing.T) {
	options := Options{Dir: t.TempDir()}
	f := open(t, options)
	panics(t, func() {
		_, _ = f.admin.Edit(EditRequest{Config: config(top("<limit>1</limit>")), Precondition: func(*data.Node, Version) error { panic("capsized") }})
	})
	f.device.onPrepare = capsize
	lacks(t, refused(t, f.admin.edit(Running, top("<limit>2</limit>")), data.OperationFailed).Message, "capsized")
	equal(t, f.admin.get(GetRequest{}).Get("top/limit"), nil)

	// What is on disk is running, even if the backend then fails.
	f.device.onPrepare, f.device.onApply = nil, capsize
	for range 2 {
		fault := refused(t, f.admin.edit(Running, top("<limit>3</limit>")), data.OperationFailed)
		contains(t, fault.Message, "stored in running, but is not in effect")
		equal(t, fault.AppTag, "change-stored")
	}
	f.device.onApply = nil
	f.admin.set("<limit>3</limit>")
	contains(t, text(f.device.applied), "limit:3")
	equal(t, f.Stats().Commits, 1)
	f.admin.set("<mode>a</mode>")
	running := text(f.admin.get(GetRequest{}))
	contains(t, running, "limit:3")
	ok(t, f.Close())
	equal(t, text(open(t, options).admin.get(GetRequest{})), running)
}

func TestAPanicInAnUnattendedRevertEndsNothing(t *testing.T) {
	f := open(t, Options{})
	leaving := f.login("admin")
	ok(t, leaving.edit(Candidate, top("<limit>1</limit>")))
	ok(t, leaving.Commit(CommitRequest{Confirmed: true}))
	ok(t, leaving.Lock(Candidate))
	f.device.onPrepare = capsize
	leaving.Close(Dropped)
	ok(t, f.admin.Lock(Candidate))
}

func TestAConfirmedCommitThatIsNotInEffectStillTimesOut(t *testing.T) {
	f := open(t, Options{})
	ok(t, f.admin.Subscribe(SubscribeRequest{}))
	ok(t, f.admin.edit(Candidate, top("<limit>1</limit>")))
	f.device.onApply = capsize
	equal(t, refused(t, f.admin.Commit(CommitRequest{Confirmed: true, Timeout: time.Millisecond}), data.OperationFailed).AppTag, "change-stored")
	for !strings.Contains(text(f.admin.next()), "confirm-event:timeout") {
	}
	equal(t, f.admin.get(GetRequest{}).Get("top/limit"), nil)
}

// brokenLog panics at every line but an error.
type brokenLog struct{}

func (brokenLog) Write(line []byte) (int, error) {
	if !strings.Contains(string(line), "level=ERROR") {
		capsize()
	}
	return len(line), nil
}

func TestAPanicAfterACommitIsStoredEndsNeitherItNorItsTimer(t *testing.T) {
	f := open(t, Options{Logger: slog.New(slog.NewTextHandler(brokenLog{}, nil))})
	ok(t, f.admin.Subscribe(SubscribeRequest{}))
	ok(t, f.admin.edit(Candidate, top("<limit>1</limit>")))
	contains(t, refused(t, f.admin.Commit(CommitRequest{Confirmed: true, Timeout: time.Millisecond}), data.OperationFailed).Message, "stored in running")
	for !strings.Contains(text(f.admin.next()), "confirm-event:timeout") {
	}
	equal(t, f.admin.get(GetRequest{}).Get("top/limit"), nil)
}

func TestAPanicInALazyNodeLeavesTheStoreWorking(t *testing.T) {
	f := open(t, Options{})
	f.admin.mustCall("establish-subscription", `<datastore>ds:operational</datastore><on-change/>`)
	f.admin.received()
	list := modules().Root.MustFind("top/record")
	f.device.setState(data.New(modules().Root, data.New(list.DataParent, data.LazyCollection(list, func(func(*data.Node) bool) { capsize() }, nil))), path("/top"))
	panics(t, func() { f.admin.drain(time.Now()) })
	panics(t, func() { f.admin.get(GetRequest{Datastore: Operational, Filter: selecting("//record[1]")}) })

	f.device.setState(nil, path("/top"))
	f.admin.set("<limit>1</limit>")
	contains(t, f.admin.received(), "limit")
}

func TestOthersWriteWhilePasswordsAreHashed(t *testing.T) {
	f := open(t, Options{})
	var users strings.Builder
	for i := range 10_000 { // minutes of hashing
		fmt.Fprintf(&users, "<user><name>%d</name><password>$0$secret</password></user>", i)
	}
	slow, began, outcome := f.login("admin"), make(chan struct{}, 2), make(chan error)
	go func() {
		outcome <- errorOf(slow.Edit(EditRequest{
			Config:       config("<system><authentication>" + users.String() + "</authentication></system>"),
			Precondition: func(*data.Node, Version) error { began <- struct{}{}; return nil },
		}))
	}()
	<-began
	f.admin.set("<limit>1</limit>")
	ok(t, f.admin.Kill(slow.ID()))
	contains(t, refused(t, <-outcome, data.OperationFailed).Message, "ended")
	equal(t, f.HasUser("0"), false)
}
