package store

import (
	"runtime/debug"
	"slices"

	"github.com/yospf/yospf/internal/store/nacm"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/validate"
)

// Check returns what a store refuses in a configuration beyond what its schema
// does: access rules, credentials and filters that could never work.
func Check(config *data.Node) data.Errors { return checkChange(data.New(config.Schema), config) }

func checkChange(old, tree *data.Node) data.Errors {
	faults := slices.Concat(checkUsers(old, tree), checkFilters(old, tree))
	if old.Get(nacm.Container) != tree.Get(nacm.Container) {
		_, inRules := nacm.Compile(tree)
		faults = append(faults, inRules...)
	}
	return faults
}

// proposal is the new contents of a datastore.
type proposal struct {
	tree *data.Node
	// edit and defaultOp made the tree, unless it is a copy. An edit takes with
	// it the nodes whose when it makes false.
	edit      *data.Node
	defaultOp data.Op
}

// asRunning returns the proposal if it is valid as running's successor.
func (st *Store) asRunning(running *data.Node, p proposal) (*data.Node, error) {
	var faults data.Errors
	if p.edit != nil {
		p.tree, faults = validate.Edit(st.schema, running, p.tree, p.edit, p.defaultOp)
	} else {
		faults = validate.Change(st.schema, running, p.tree)
	}
	return p.tree, append(faults, checkChange(running, p.tree)...).Err()
}

// asCandidate returns the proposal if it passes the checks that cannot wait for a commit.
func (st *Store) asCandidate(candidate *data.Node, p proposal) (*data.Node, error) {
	var faults data.Errors
	if p.edit != nil {
		p.tree, faults = validate.EditCandidate(st.schema, candidate, p.tree, p.edit, p.defaultOp)
	}
	return p.tree, append(faults, checkUsers(candidate, p.tree)...).Err()
}

// try reports what would stop a proposal from taking running's place.
func (st *Store) try(running *data.Node, p proposal) error {
	tree, err := st.asRunning(running, p)
	if err == nil {
		_, err = st.prepare(running, tree, data.Diff(running, tree))
	}
	return err
}

// backendRefusal is an error of Prepare, whose message may quote any node but a secret.
type backendRefusal struct{ error }

func (r backendRefusal) Unwrap() error { return r.error }

func (st *Store) prepare(running, tree *data.Node, changes []data.Change) (commit func() error, err error) {
	err = st.guard("checking a configuration", func() (err error) {
		if commit, err = st.backend.Prepare(running, tree, changes); err != nil {
			return backendRefusal{err}
		}
		return nil
	})
	return commit, err
}

// guard turns a panic into an error, for work that has no request to end or that must not end it halfway.
func (st *Store) guard(doing string, work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			st.log.Error("panic in "+doing, "cause", cause, "stack", string(debug.Stack()))
			err = data.Errorf(data.OperationFailed, "internal error; the server's log has the details")
		}
	}()
	return work()
}
