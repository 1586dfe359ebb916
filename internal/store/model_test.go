package store

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/yospf/yospf/internal/yang/data"
)

// model is RFC 6241's locks and commits over a map of item sizes. It is a
// value, so that a search can try an operation and go back.
type model struct {
	running, candidate, beforeConfirmed items
	modified                            bool
	// The sessions that hold the locks and the confirmed commit; 0 is none.
	locks [Candidate + 1]int
	owner int
}

type items [3]int

type operation struct {
	session     int
	name        string
	target      Datastore
	item, size  int
	result      string
	start, done int64
}

func (m *model) contents(d Datastore) items {
	if d == Candidate && m.modified {
		return m.candidate
	}
	return m.running
}

func (m *model) lockedAgainst(session int, d Datastore) bool {
	return m.locks[d] != 0 && m.locks[d] != session
}

// apply returns the error tag, or what a read sees.
func (m *model) apply(op operation) string {
	s, d := op.session, op.target
	othersCommit := m.owner != 0 && m.owner != s
	switch op.name {
	case "get":
		return fmt.Sprint(m.contents(d))
	case "merge", "create", "delete":
		next := m.contents(d)
		switch {
		case m.lockedAgainst(s, d) || d == Running && othersCommit:
			return "in-use"
		case op.name == "create" && next[op.item] != 0:
			return "data-exists"
		case op.name == "delete" && next[op.item] == 0:
			return "data-missing"
		case op.name == "delete":
			next[op.item] = 0
		default:
			next[op.item] = op.size
		}
		if d == Running {
			m.running = next
		} else {
			m.candidate, m.modified = next, true
		}
	case "lock":
		if m.locks[d] != 0 || d == Candidate && m.modified || d == Running && othersCommit {
			return "lock-denied"
		}
		m.locks[d] = s
	case "unlock":
		if m.locks[d] == 0 {
			return "operation-failed"
		} else if m.locks[d] != s {
			return "lock-denied"
		}
		m.locks[d], m.modified = 0, m.modified && d != Candidate
	case "discard":
		if m.lockedAgainst(s, Candidate) {
			return "in-use"
		}
		m.modified = false
	case "commit", "confirmed":
		if m.lockedAgainst(s, Running) || m.lockedAgainst(s, Candidate) || othersCommit {
			return "in-use"
		}
		if m.owner == 0 {
			m.beforeConfirmed = m.running
		}
		m.running, m.owner = m.contents(Candidate), map[string]int{"confirmed": s}[op.name]
		m.modified = false
	case "cancel":
		if othersCommit || m.lockedAgainst(s, Running) {
			return "in-use"
		} else if m.owner == 0 {
			return "operation-failed"
		}
		m.running, m.owner = m.beforeConfirmed, 0
	case "reconnect":
		m.modified = m.modified && m.locks[Candidate] != s
		for d, holder := range m.locks {
			if holder == s {
				m.locks[d] = 0
			}
		}
		if m.owner == s {
			m.running, m.owner = m.beforeConfirmed, 0
		}
	}
	m.modified = m.modified && m.candidate != m.running
	return ""
}

func (f *fixture) perform(c *client, op operation) string {
	var err error
	switch op.name {
	case "get":
		var seen items
		root := c.get(GetRequest{Datastore: op.target})
		for i := range seen {
			seen[i] = int(uint32In(root.Get("top/item").Entry(fmt.Sprint(i)).Get("size")))
		}
		return fmt.Sprint(seen)
	case "merge", "create", "delete":
		err = c.edit(op.target, top(fmt.Sprintf(`<item operation=%q><name>%d</name><size>%d</size></item>`, op.name, op.item, op.size)))
	case "lock":
		err = c.Lock(op.target)
	case "unlock":
		err = c.Unlock(op.target)
	case "discard":
		err = c.Discard()
	case "commit", "confirmed":
		err = c.Commit(CommitRequest{Confirmed: op.name == "confirmed"})
	case "cancel":
		err = c.CancelCommit(nil)
	case "reconnect":
		c.Close(Dropped)
		*c = f.login("admin")
	}
	if err != nil {
		return string(data.AsErrors(err)[0].Tag)
	}
	return ""
}

const modelSessions = 4

// linearize returns each state that the model can end in, over the orders of the
// operations that respect real time and give the results that were seen.
func linearize(start model, histories [modelSessions][]operation) map[model]bool {
	type position struct {
		model
		next [modelSessions]int
	}
	ends, visited := map[model]bool{}, map[position]bool{}
	var search func(position)
	search = func(p position) {
		if visited[p] {
			return
		}
		visited[p] = true
		var due []operation
		for s, history := range histories {
			due = append(due, history[p.next[s]:min(p.next[s]+1, len(history))]...)
		}
		if len(due) == 0 {
			ends[p.model] = true
		}
		for _, op := range due {
			q := p
			if !slices.ContainsFunc(due, func(other operation) bool { return other.done < op.start }) && q.apply(op) == op.result {
				q.next[op.session-1]++
				search(q)
			}
		}
	}
	search(position{model: start})
	return ends
}

func TestConcurrentSessionsFollowTheModel(t *testing.T) {
	names := []string{"get", "get", "merge", "merge", "merge", "create", "delete", "lock", "unlock", "unlock", "discard", "commit", "commit", "confirmed", "cancel", "reconnect"}
	for seed := range uint64(8) {
		dir := t.TempDir()
		f := open(t, Options{Dir: dir})
		watcher := f.follow("watcher", "running", "/top", "")
		var histories [modelSessions][]operation
		var clock atomic.Int64
		var sessions sync.WaitGroup
		for s := range histories {
			sessions.Go(func() {
				c, random := f.login("admin"), rand.New(rand.NewPCG(seed, uint64(s)))
				for i := range 100 {
					op := operation{
						session: s + 1, name: names[random.IntN(len(names))], target: Datastore(random.IntN(2)),
						item: random.IntN(len(items{})), size: 1 + random.IntN(3), start: clock.Add(1),
					}
					if i == 99 {
						op.name = "reconnect"
					}
					op.result = f.perform(&c, op)
					op.done = clock.Add(1)
					if histories[s] = append(histories[s], op); s == 0 {
						watcher.catchUp()
					}
				}
			})
		}
		sessions.Wait()
		watcher.catchUp()
		equal(t, text(watcher.Root), text(f.admin.get(GetRequest{})))
		equal(t, text(f.device.applied), text(f.admin.get(GetRequest{})))

		f = f.restart(dir)
		stored := f.perform(&f.admin, operation{name: "get"})
		ends := slices.Collect(maps.Keys(linearize(model{}, histories)))
		if !slices.ContainsFunc(ends, func(m model) bool { return fmt.Sprint(m.running) == stored }) {
			t.Fatalf("seed %d: no order of these ends in %s; the model ends in %v\n%v", seed, stored, ends, histories)
		}
	}
}
