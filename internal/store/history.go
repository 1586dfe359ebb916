package store

import (
	"errors"
	"slices"
	"strconv"

	"github.com/yospf/yospf/internal/store/build"
	"github.com/yospf/yospf/internal/store/disk"
	"github.com/yospf/yospf/internal/store/nacm"
	"github.com/yospf/yospf/internal/yang/data"
)

// history is /history of yospf-history.
func (st *Store) history(snap *snapshot) []build.Field {
	commits, err := st.db.History()
	if err != nil {
		st.log.Error("cannot read the history", "file", st.db.Path(), "error", err)
		return nil
	}
	commits = slices.DeleteFunc(commits, func(c disk.Commit) bool { return c.ID > snap.version.ID })
	return []build.Field{build.List("commit", commits, func(c disk.Commit) []build.Field {
		return []build.Field{
			build.Uint("id", c.ID), build.Time("time", c.Time), build.Optional("user", c.User), build.Optional("source-host", c.Host),
			build.Leaf("operation", c.Operation), build.Uint("change-count", uint32(c.Changes)), build.Leaves("change", c.Summary),
		}
	})}
}

// rollback gives a datastore the configuration that an earlier commit left.
func (s *Session) rollback(input *data.Node) error {
	id, _ := strconv.ParseUint(input.Get("id").Value(), 10, 64)
	target := Running
	if input.Get("target").Value() == "candidate" {
		target = Candidate
	}
	return s.exclusively("", func(next snapshot, rights *nacm.Rights) error {
		if err := s.checkWritable(&next, target); err != nil {
			return err
		}
		tree, err := s.store.db.TreeAt(id)
		if errors.Is(err, disk.ErrNoCommit) {
			return data.Errorf(data.InvalidValue, "commit %d is not in the history; /yospf-history:history lists those that are", id)
		} else if err != nil {
			return data.Errorf(data.OperationFailed, "the configuration of commit %d cannot be restored: %v", id, err)
		}
		return s.replace(next, target, proposal{tree: tree}, rights, "rollback")
	})
}
