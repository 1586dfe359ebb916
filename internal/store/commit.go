package store

import (
	"errors"
	"io/fs"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/yospf/yospf/internal/store/disk"
	"github.com/yospf/yospf/internal/store/nacm"
	"github.com/yospf/yospf/internal/yang/data"
)

// transaction says who changes running, and how that is to be stored.
type transaction struct {
	// by is nil for the server itself.
	by        *Session
	operation string
	// isStored is set for a configuration that the disk has already.
	isStored bool
	// mustApply is set for a revert, which cannot wait for a full disk. The disk
	// still marks the commit as pending, so a restart would revert it too.
	mustApply bool
}

// commit makes next, whose running is valid, the current snapshot: the backend
// prepares, the disk syncs, and only then does anything change.
func (st *Store) commit(next snapshot, tx transaction) error {
	now := st.current.Load()
	changes := data.Diff(now.running, next.running)
	if len(changes) == 0 && tx.by != nil {
		next.running = now.running
		// Repeating an edit that is not in effect must not pass for success.
		if tx.isStored = (now.pending == nil) == (next.pending == nil); tx.isStored && !st.unapplied {
			st.publish(next)
			return nil
		}
	}
	apply, err := st.prepare(now.running, next.running, changes)
	if err != nil {
		return err
	}
	if next.policy == nil || now.running.Get(nacm.Container) != next.running.Get(nacm.Container) {
		next.policy, _ = nacm.Compile(next.running) // validation has reported its faults
	}
	next.setCandidate(next.candidate)
	var record disk.Commit
	if !tx.isStored {
		record = tx.record(changes)
		err := st.db.Write(disk.Write{Commit: record, Tree: next.running, Pending: next.pending != nil})
		if err := st.wrote(err); err != nil && !tx.mustApply {
			return err
		}
		next.startup = nil
		if next.version.ID, next.version.Time = st.db.Last(); err != nil {
			next.version.Time = record.Time
		}
	}
	// From here on, running must follow the disk whatever happens. Otherwise later
	// commits would be stored as differences from a tree that the disk does not have.
	notApplied := st.guard("applying a stored configuration", apply)
	notAnnounced := st.guard("announcing a commit", func() error {
		st.publish(next)
		st.announceChanges(Running, changes, tx.by)
		if record.Changes > 0 {
			st.counters.commits.Add(1)
			st.log.Info("commit", append(tx.author(), "id", next.version.ID, "operation", tx.operation,
				"changes", record.Changes, "what", strings.Join(record.Summary, "; "))...)
		}
		return nil
	})
	if st.unapplied = notApplied != nil; st.unapplied {
		st.aftermath = storedBut("is not in effect", notApplied)
	} else if notAnnounced != nil {
		st.aftermath = storedBut("subscribers may not have been told", notAnnounced)
	}
	return nil
}

// storedBut has an app-tag because any other error means that nothing has changed.
func storedBut(flaw string, cause error) error {
	err := data.Errorf(data.OperationFailed, "the change is stored in running, but %s: %s", flaw, data.AsErrors(cause)[0].Message)
	err.AppTag = "change-stored"
	return err
}

// saveStartup sets what the next start loads, until the next commit.
func (st *Store) saveStartup(next snapshot, tree *data.Node, tx transaction) error {
	changes := data.Diff(next.config(Startup), tree)
	if len(changes) == 0 {
		return nil
	}
	if next.startup = tree; data.Equal(tree, next.running) {
		next.startup = nil
	}
	if err := st.wrote(st.db.WriteStartup(next.startup)); err != nil {
		return err
	}
	st.log.Info("startup changed", append(tx.author(), "operation", tx.operation,
		"changes", len(changes), "what", strings.Join(tx.record(changes).Summary, "; "))...)
	st.publish(next)
	st.announceChanges(Startup, changes, tx.by)
	return nil
}

// wrote notes the outcome of a write to disk, and words a failure for the client.
func (st *Store) wrote(err error) error {
	st.counters.writeFailed.Store(err != nil)
	if err == nil {
		return nil
	}
	st.log.Error("cannot write the store", "file", st.db.Path(), "error", err)
	if inFile, ok := errors.AsType[*fs.PathError](err); ok {
		err = inFile.Err
	}
	tag := data.OperationFailed
	// bbolt passes some causes on only as text.
	if slices.ContainsFunc([]error{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG}, func(full error) bool {
		return strings.Contains(err.Error(), full.Error())
	}) {
		tag = data.ResourceDenied
	}
	return data.Errorf(tag, "the configuration could not be saved, so nothing has changed: %v", err)
}

func (tx transaction) author() []any {
	if tx.by == nil {
		return []any{"user", "(server)"}
	}
	return []any{"user", tx.by.identity.User, "session", tx.by.id, "host", tx.by.identity.Host}
}

// record describes a commit by paths alone, so that no value reaches a log.
func (tx transaction) record(changes []data.Change) disk.Commit {
	const summarized, longest = 10, 1000
	record := disk.Commit{Time: time.Now(), Operation: tx.operation, Changes: len(changes)}
	if tx.by != nil {
		record.User, record.Host = tx.by.identity.User, tx.by.identity.Host
	}
	for _, change := range changes[:min(len(changes), summarized)] {
		line := data.Printable(operationOf(change).String() + " " + withoutSecrets(deepest(change)).String())
		record.Summary = append(record.Summary, strings.ToValidUTF8(line[:min(len(line), longest)], ""))
	}
	return record
}

func operationOf(change data.Change) data.Op {
	switch {
	case change.Old == nil:
		return data.OpCreate
	case change.New == nil:
		return data.OpDelete
	}
	return data.OpReplace
}

// deepest returns the path of a change, continued through the containers that
// came or went only because their one child did.
func deepest(change data.Change) data.Path {
	path, n := change.Path, change.New
	if n == nil {
		n = change.Old
	}
	for n.Schema.IsImplicit() && len(n.Children()) == 1 {
		if n = n.Children()[0]; n.IsCollection() {
			if n.Len() > 1 {
				break
			}
			n = slices.Collect(n.Entries())[0]
		}
		path = path.Append(n.Step())
	}
	return path
}

// withoutSecrets cuts a path before the first key that is a secret.
func withoutSecrets(path data.Path) data.Path {
	for i, step := range path {
		if step.Entry && step.Schema.Secret() {
			return path[:i].Append(data.Step{Schema: step.Schema})
		}
	}
	return path
}

// publish makes a snapshot current, and tells the subscriptions that follow it.
func (st *Store) publish(next snapshot) {
	st.snapshotChanged(st.current.Swap(&next), &next)
}
