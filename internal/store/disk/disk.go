// Package disk keeps configuration and its history in a bbolt file. Each write
// is one transaction, synced before it returns. docs/datastores.md has the format.
package disk

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/yospf/yospf/internal/yang/data"
)

var (
	metaBucket     = []byte("meta")     // formatKey and headKey
	snapshotBucket = []byte("snapshot") // treeKey: the configuration at head.Snapshot
	startupBucket  = []byte("startup")  // treeKey, if the next start is to load something else
	logBucket      = []byte("log")      // by commit: the patch from its predecessor, since the snapshot
	commitsBucket  = []byte("commits")  // by commit: a Commit
	undoBucket     = []byte("undo")     // by commit: the patch back to its predecessor

	formatKey, headKey, treeKey = []byte("format"), []byte("head"), []byte("tree")
)

const (
	// The log is folded into a snapshot once it outweighs both the last one and
	// this, so that the cost of a commit, averaged, follows its own size.
	minLogBytes = 256 << 10
	// A patch of more changes than this takes longer to replay than a snapshot to read.
	maxLoggedChanges = 2000
)

// Commit describes one change of the running configuration.
type Commit struct {
	ID   uint64    `json:"id"`
	Time time.Time `json:"time"`
	// User is empty for a change that the server made itself.
	User      string `json:"user,omitempty"`
	Host      string `json:"host,omitempty"`
	Operation string `json:"operation"`
	Changes   int    `json:"changes"`
	// Summary names the first few changes, without their values.
	Summary []string `json:"summary,omitempty"`
}

// head says which records must exist, so that a lost one is noticed.
type head struct {
	Last          uint64    `json:"last"`
	Time          time.Time `json:"time"`
	Snapshot      uint64    `json:"snapshot"`
	SnapshotBytes int       `json:"snapshot-bytes"`
	LogBytes      int       `json:"log-bytes"`
	// Forgotten is the newest commit that the history has dropped.
	Forgotten  uint64 `json:"forgotten"`
	HasStartup bool   `json:"has-startup,omitempty"`
	// RevertTo is the commit before a confirmed commit that is still pending.
	RevertTo *uint64 `json:"revert-to,omitempty"`
}

// DB is an open store. History may be called at any time, the rest one at a time.
type DB struct {
	bolt *bolt.DB
	path string
	keep int
	head head
	// tree is the configuration at head.Last.
	tree *data.Node
	// owesFreelist says that the last transaction left out the list of free pages.
	owesFreelist bool
}

// Path is the name of the file.
func (db *DB) Path() string { return db.path }

// Last returns the number and time of the newest commit; 0 is the empty store.
func (db *DB) Last() (uint64, time.Time) { return db.head.Last, db.head.Time }

// Write is what one transaction stores.
type Write struct {
	// Commit is recorded if Tree differs from what is stored. Its ID is ignored.
	Commit Commit
	Tree   *data.Node
	// Pending keeps the changes revertible: the next start undoes all since the
	// last Write without it.
	Pending bool
}

// Write stores a new running configuration, and drops any separate startup one.
// After an error the file holds what it held before.
func (db *DB) Write(w Write) error {
	next := db.head
	next.HasStartup = false
	if !w.Pending {
		next.RevertTo = nil
	} else if next.RevertTo == nil {
		next.RevertTo = new(next.Last)
	}
	redo := data.Diff(db.tree, w.Tree)
	err := db.update(func(tx *bolt.Tx) error {
		if len(redo) > 0 {
			next.Last, next.Time = next.Last+1, w.Commit.Time
			w.Commit.ID = next.Last
			err := errors.Join(
				putRedo(tx, &next, redo, w.Tree),
				tx.Bucket(undoBucket).Put(commitKey(next.Last), encodePatch(data.Diff(w.Tree, db.tree))),
				putJSON(tx.Bucket(commitsBucket), commitKey(next.Last), w.Commit),
			)
			if err != nil {
				return err
			}
		}
		if err := db.trim(tx, &next); err != nil {
			return err
		}
		return errors.Join(tx.Bucket(startupBucket).Delete(treeKey), putJSON(tx.Bucket(metaBucket), headKey, next))
	})
	if err == nil {
		db.head, db.tree = next, w.Tree
	}
	return err
}

func putRedo(tx *bolt.Tx, next *head, redo []data.Change, tree *data.Node) error {
	if len(redo) <= maxLoggedChanges {
		patch := encodePatch(redo)
		if next.LogBytes += len(patch); next.LogBytes <= max(next.SnapshotBytes, minLogBytes) {
			return tx.Bucket(logBucket).Put(commitKey(next.Last), patch)
		}
	}
	snapshot := encodeTree(tree)
	next.Snapshot, next.SnapshotBytes, next.LogBytes = next.Last, len(snapshot), 0
	if err := tx.DeleteBucket(logBucket); err != nil {
		return err
	}
	_, err := tx.CreateBucket(logBucket)
	return errors.Join(err, tx.Bucket(snapshotBucket).Put(treeKey, snapshot))
}

// trim forgets the oldest commits, but none that a pending revert must undo.
func (db *DB) trim(tx *bolt.Tx, h *head) error {
	last := h.Last - min(h.Last, uint64(db.keep))
	if h.RevertTo != nil {
		last = min(last, *h.RevertTo)
	}
	for h.Forgotten < last {
		h.Forgotten++
		key := commitKey(h.Forgotten)
		if err := errors.Join(tx.Bucket(commitsBucket).Delete(key), tx.Bucket(undoBucket).Delete(key)); err != nil {
			return err
		}
	}
	return nil
}

// WriteStartup stores what the next start loads. Nil stands for the running configuration.
func (db *DB) WriteStartup(tree *data.Node) error {
	next := db.head
	next.HasStartup = tree != nil
	err := db.update(func(tx *bolt.Tx) error {
		if err := putJSON(tx.Bucket(metaBucket), headKey, next); err != nil {
			return err
		}
		if tree == nil {
			return tx.Bucket(startupBucket).Delete(treeKey)
		}
		return tx.Bucket(startupBucket).Put(treeKey, encodeTree(tree))
	})
	if err == nil {
		db.head = next
	}
	return err
}

// History returns the commits that are kept, oldest first.
func (db *DB) History() (commits []Commit, err error) {
	err = db.bolt.View(func(tx *bolt.Tx) error {
		return tx.Bucket(commitsBucket).ForEach(func(_, sealed []byte) error {
			commits = append(commits, Commit{})
			return readJSON(sealed, &commits[len(commits)-1])
		})
	})
	return commits, err
}

// ErrNoCommit is returned for a commit that is not in the history.
var ErrNoCommit = errors.New("the history holds no such commit")

// TreeAt returns the configuration as it was after a commit.
func (db *DB) TreeAt(id uint64) (tree *data.Node, err error) {
	err = db.bolt.View(func(tx *bolt.Tx) error {
		if get(tx, commitsBucket, commitKey(id)) == nil {
			return ErrNoCommit
		}
		tree, err = db.undoTo(tx, id)
		return err
	})
	return tree, err
}

func (db *DB) undoTo(tx *bolt.Tx, id uint64) (tree *data.Node, err error) {
	tree = db.tree
	for at := db.head.Last; at > id; at-- {
		if tree, err = applyPatch(tree, get(tx, undoBucket, commitKey(at))); err != nil {
			return nil, fmt.Errorf("undoing commit %d: %w", at, err)
		}
	}
	return tree, nil
}

// get returns a value, or nil if it is missing or claims to be longer than the file.
func get(tx *bolt.Tx, bucket, key []byte) []byte {
	if value := tx.Bucket(bucket).Get(key); int64(len(value)) <= tx.Size() {
		return value
	}
	return nil
}

func commitKey(id uint64) []byte { return binary.BigEndian.AppendUint64(nil, id) }

func putJSON(bucket *bolt.Bucket, key []byte, value any) error {
	record, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return bucket.Put(key, seal(record))
}

func readJSON(sealed []byte, value any) error {
	record, err := unseal(sealed)
	if err != nil {
		return err
	}
	return json.Unmarshal(record, value)
}
