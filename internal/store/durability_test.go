package store

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/yospf/yospf/internal/yang/data"
)

func (f *fixture) restart(dir string) *fixture {
	f.t.Helper()
	ok(f.t, f.Close())
	return open(f.t, Options{Dir: dir, Seed: config(top("<mode>seeded</mode>"))})
}

func TestRestart(t *testing.T) {
	dir := t.TempDir()
	f := open(t, Options{Dir: dir, Seed: config(top("<limit>1</limit>"))})
	f.admin.set(`<tag>b</tag><tag>a</tag><item><name>it's "both"</name></item>`)
	f.admin.set(`<item><name>it's "both"</name><size>1</size></item>`)
	ok(t, f.admin.edit(Running, policy("deny read path /ex:top/ex:limit")))
	ok(t, f.admin.edit(Candidate, top("<limit>9</limit>")))
	want, version, err := f.admin.Get(GetRequest{})
	ok(t, err)

	f = f.restart(dir)
	got, again, err := f.admin.Get(GetRequest{Datastore: Candidate})
	ok(t, err)
	equal(t, text(got), text(want))
	equal(t, text(f.device.applied), text(want))
	equal(t, again.ID == version.ID && again.Time.Equal(version.Time), true)
	lacks(t, text(f.login("a").get(GetRequest{})), "limit")

	// A configuration that was emptied on purpose is not seeded again.
	ok(t, errorOf(f.admin.Copy(CopyRequest{Target: Running, Config: config("")})))
	f.restart(dir).admin.has(Running, "{}")
}

func TestBadSeedLeavesTheStoreEmpty(t *testing.T) {
	dir := t.TempDir()
	_, err := Open(Options{Schema: modules(), Dir: dir, Seed: config(top("<use>1</use>"))})
	_ = refused(t, err, data.OperationFailed)
	open(t, Options{Dir: dir, Seed: config(top("<limit>1</limit>"))}).admin.has(Running, "{limit:1}")
}

func TestStartup(t *testing.T) {
	dir := t.TempDir()
	f := open(t, Options{Dir: dir, Seed: config(top("<limit>1</limit>"))})
	stage := func(xml string) { ok(t, errorOf(f.admin.Copy(CopyRequest{Target: Startup, Config: config(top(xml))}))) }
	f.admin.has(Startup, "{limit:1}")
	stage("<limit>2</limit>")
	f.admin.has(Running, "{limit:1}")
	f = f.restart(dir)
	f.admin.has(Running, "{limit:2}")

	stage("<limit>3</limit>")
	ok(t, errorOf(f.admin.Copy(CopyRequest{Source: Running, Target: Startup})))
	f = f.restart(dir)
	f.admin.has(Running, "{limit:2}")

	stage("<limit>3</limit>")
	f.admin.set("<limit>4</limit>")
	f.admin.has(Startup, "{limit:4}")
	f = f.restart(dir)
	f.admin.has(Running, "{limit:4}")

	ok(t, f.admin.Delete(Startup))
	f.restart(dir).admin.has(Running, "{}")
}

func TestPendingCommitIsUndoneByARestart(t *testing.T) {
	dir := t.TempDir()
	f := open(t, Options{Dir: dir, Seed: config(top("<limit>1</limit>")), Limits: Limits{History: 1}})
	f.admin.commitLimit("2", CommitRequest{Confirmed: true, Persist: new("p")})
	f.admin.commitLimit("3", CommitRequest{Confirmed: true, PersistID: new("p")})
	f.admin.set("<gauge>1</gauge>")
	f = f.restart(dir)
	f.admin.has(Running, "{limit:1}")

	f.admin.commitLimit("4", CommitRequest{Confirmed: true})
	ok(t, f.admin.Commit(CommitRequest{}))
	f.restart(dir).admin.has(Running, "{limit:4}")
}

func TestHistory(t *testing.T) {
	dir := t.TempDir()
	f := open(t, Options{Dir: dir, Limits: Limits{History: 3}})
	for _, edit := range []string{"<limit>1</limit>", "<tag>a</tag><tag>b</tag><tag>c</tag>", `<tag operation="delete">b</tag>`, "<limit>2</limit>"} {
		f.admin.set(edit)
	}
	f = f.restart(dir)
	commits := f.admin.get(GetRequest{Datastore: Operational}).Get("history/commit")
	equal(t, commits.Len(), 3)
	contains(t, text(commits.Entry("4")), "user:admin", "source-host:192.0.2.7", "operation:edit-config", "change:[replace /top/limit]")

	_ = refused(t, errorOf(f.admin.call("rollback", "<id>1</id>")), data.InvalidValue)
	f.admin.mustCall("rollback", "<id>3</id><target>candidate</target>")
	f.admin.has(Candidate, "{limit:1,tag:[a,c]}")
	f.admin.mustCall("rollback", "<id>2</id>")
	f.admin.has(Running, "{limit:1,tag:[a,b,c]}")
	equal(t, text(f.device.applied), "{top:{limit:1,tag:[a,b,c]}}")

	ok(t, f.admin.edit(Running, policy("permit exec rpc-name rollback")))
	contains(t, refused(t, errorOf(f.login("a").call("rollback", "<id>2</id>")), data.AccessDenied).Message, "hidden")
	ok(t, f.login("admin").Lock(Running))
	_ = refused(t, errorOf(f.admin.call("rollback", "<id>2</id>")), data.InUse)
}

const childDirVariable = "YOSPF_TEST_STORE_DIR"

// inChild returns the command that runs the calling test in a process of its own, with dir.
func inChild(t *testing.T, dir string) *exec.Cmd {
	child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), childDirVariable+"="+dir)
	return child
}

// generation is an edit of two entries that must be seen together. It is large,
// so that a few of them make the store write a snapshot.
func generation(n int) string {
	return fmt.Sprintf("<item><name>a</name><size>%d</size><detail><note>%s</note></detail></item><item><name>b</name><size>%[1]d</size></item>",
		n, strings.Repeat(fmt.Sprintf("%08d", n), 8000))
}

func (f *fixture) generation() int {
	f.t.Helper()
	root := f.admin.get(GetRequest{})
	n, _ := strconv.Atoi(root.At(path("/top/item[name='a']/size")).Value())
	if n > 0 && !data.Equal(root, config(top(generation(n)))) {
		f.t.Fatalf("generation %d is half applied", n)
	}
	return n
}

func TestKillLosesNothingAcknowledged(t *testing.T) {
	if dir := os.Getenv(childDirVariable); dir != "" {
		f := open(t, Options{Dir: dir, Limits: Limits{History: 3}})
		for n := f.generation() + 1; ; n++ {
			f.admin.set(generation(n))
			fmt.Println(n)
		}
	}
	dir, random := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	for round := range 4 {
		child := inChild(t, dir)
		output, err := child.StdoutPipe()
		ok(t, err)
		ok(t, child.Start())
		acknowledged, lines := 0, bufio.NewScanner(output)
		for untilKill := 1 + random.IntN(12); lines.Scan(); {
			acknowledged, err = strconv.Atoi(lines.Text())
			ok(t, err)
			if untilKill--; untilKill != 0 {
				continue
			}
			if round == 0 {
				_, err := Open(Options{Schema: modules(), Dir: dir})
				equal(t, errors.Is(err, ErrInUse), true)
			}
			time.Sleep(time.Duration(random.IntN(3000)) * time.Microsecond) // to strike anywhere in a commit
			ok(t, child.Process.Kill())
		}
		_ = child.Wait() // it was killed
		f := open(t, Options{Dir: dir})
		if found := f.generation(); acknowledged == 0 || found < acknowledged || found > acknowledged+1 {
			t.Fatalf("generation %d was acknowledged, and %d is stored", acknowledged, found)
		}
		ok(t, f.Close())
	}
}
