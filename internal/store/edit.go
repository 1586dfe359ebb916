package store

import (
	"cmp"
	"slices"

	"github.com/yospf/yospf/internal/store/nacm"
	"github.com/yospf/yospf/internal/yang/data"
)

// Precondition may refuse a change on seeing what the user can read of its
// target. No other change comes between the two.
type Precondition func(readable *data.Node, version Version) error

// EditRequest is an <edit-config> or <edit-data>.
type EditRequest struct {
	// Operation is the RPC that access control sees; the default is edit-config.
	Operation string
	Target    Datastore
	// Config is a root whose nodes may carry operations.
	Config *data.Node
	// DefaultOp is OpMerge, which is the default, OpReplace or OpNone.
	DefaultOp data.Op
	// TestOnly checks the result in full, and changes nothing.
	TestOnly bool
	// ContinueOnError skips the parts that cannot be applied, and reports them
	// after applying the rest. Otherwise an edit succeeds or fails whole.
	ContinueOnError bool
	Precondition    Precondition
}

// Edit changes running, which must stay valid, or the candidate, which need not.
func (s *Session) Edit(request EditRequest) (version Version, err error) {
	operation, defaultOp := cmp.Or(request.Operation, "edit-config"), request.DefaultOp.Or(data.OpMerge)
	err = s.exclusively(operation, func(next snapshot, rights *nacm.Rights) error {
		if request.Target > Candidate {
			return protocolError(data.InvalidValue, "%s cannot be edited; edit running or candidate", request.Target)
		}
		if err := s.denyWrite(rights.CheckEdit(request.Config, defaultOp), rights); err != nil {
			return err
		}
		old, err := s.target(&next, request.Target, rights, request.Precondition)
		if err != nil {
			return err
		}
		tree, skipped := data.Apply(old, request.Config, defaultOp)
		if len(skipped) > 0 && !request.ContinueOnError {
			return skipped
		}
		if p := (proposal{tree, request.Config, defaultOp}); request.TestOnly {
			err = s.test(&next, old, p, rights)
		} else {
			err = s.replace(next, request.Target, p, rights, operation)
		}
		version = s.store.current.Load().version
		return slices.Concat(skipped, data.AsErrors(err)).Err()
	})
	return version, err
}

// test reports what would stop an edit of old from being made and committed.
func (s *Session) test(now *snapshot, old *data.Node, p proposal, rights *nacm.Rights) error {
	err := s.denyWrite(rights.CheckChange(old, p.tree), rights)
	if err != nil {
		return err
	}
	if old != now.running {
		p.tree, err = s.store.asCandidate(old, p)
		p.edit = nil
	}
	if err == nil {
		err = s.store.try(now.running, p)
	}
	return conceal(err, rights, p.tree)
}

// CopyRequest is a <copy-config>.
type CopyRequest struct {
	Target, Source Datastore
	// Config, if set, is the source.
	Config       *data.Node
	Precondition Precondition
}

// Copy replaces a whole datastore.
func (s *Session) Copy(request CopyRequest) (version Version, err error) {
	err = s.exclusively("copy-config", func(next snapshot, rights *nacm.Rights) error {
		inline := request.Config != nil
		switch {
		case request.Target > Startup:
			return protocolError(data.InvalidValue, "%s is read-only", request.Target)
		case !inline && request.Source > Intended:
			return protocolError(data.InvalidValue, "%s holds state, and cannot be copied", request.Source)
		case !inline && request.Source == request.Target:
			return protocolError(data.InvalidValue, "the source and the target are both %s", request.Source)
		}
		old, err := s.target(&next, request.Target, rights, request.Precondition)
		if err != nil {
			return err
		}
		tree := next.config(request.Source)
		switch {
		case inline:
			if err := s.denyWrite(rights.CheckEdit(request.Config, data.OpReplace), rights); err != nil {
				return err
			}
			var faults data.Errors
			if tree, faults = data.Apply(old, request.Config, data.OpReplace); len(faults) > 0 {
				return faults
			}
		case request.Source == Running && request.Target == Startup:
			rights = nil // RFC 8341 3.2.6: saving needs no access to the data.
		case rights != nil:
			tree = rights.Readable(tree).Materialize()
		}
		err = s.replace(next, request.Target, proposal{tree, request.Config, data.OpReplace}, rights, "copy-config")
		version = s.store.current.Load().version
		return err
	})
	return version, err
}

// Delete is <delete-config>: the next start finds no configuration.
func (s *Session) Delete(target Datastore) error {
	return s.exclusively("delete-config", func(next snapshot, rights *nacm.Rights) error {
		if target != Startup {
			return protocolError(data.InvalidValue, "%s cannot be deleted; only startup can", target)
		}
		if err := s.checkWritable(&next, target); err != nil {
			return err
		}
		return s.replace(next, target, proposal{tree: data.New(s.store.schema.Root)}, rights, "delete-config")
	})
}

// Validate checks that a datastore, or else a whole inline configuration, could be committed.
func (s *Session) Validate(source Datastore, inline *data.Node) error {
	return s.exclusively("validate", func(now snapshot, rights *nacm.Rights) error {
		if inline != nil {
			// It is the user's own text, so it is checked alone and nothing is concealed.
			empty := data.New(s.store.schema.Root)
			tree, faults := data.Apply(empty, inline, data.OpReplace)
			if len(faults) > 0 {
				return faults
			}
			return s.store.try(now.running, proposal{tree: tree})
		}
		if source > Intended {
			return protocolError(data.InvalidValue, "%s is not a configuration datastore, so it cannot be validated", source)
		}
		tree := now.config(source)
		return conceal(s.store.try(now.running, proposal{tree: tree}), rights, tree)
	})
}

// Discard is <discard-changes>.
func (s *Session) Discard() error {
	return s.exclusively("discard-changes", func(next snapshot, _ *nacm.Rights) error {
		if err := s.checkWritable(&next, Candidate); err != nil {
			return err
		}
		next.candidate = nil
		s.store.publish(next)
		return nil
	})
}

// target returns a datastore that the session is about to change.
func (s *Session) target(snap *snapshot, d Datastore, rights *nacm.Rights, precondition Precondition) (*data.Node, error) {
	err := s.checkWritable(snap, d)
	if err == nil && precondition != nil {
		err = precondition(rights.Readable(snap.config(d)), snap.version)
	}
	return snap.config(d), err
}

// replace gives a writable datastore new contents, if the user may make the change.
func (s *Session) replace(next snapshot, target Datastore, p proposal, rights *nacm.Rights, operation string) error {
	st, old := s.store, next.config(target)
	// This comes before hashing, which would hide that a password was guessed right.
	err := s.denyWrite(rights.CheckChange(old, p.tree), rights)
	if err != nil {
		return err
	}
	if p.tree = st.hashes.insert(old, p.tree); len(st.hashes.wanted) > 0 {
		return nil // exclusively comes back
	}
	switch tx := (transaction{by: s, operation: operation}); target {
	case Running:
		if next.running, err = st.asRunning(old, p); err == nil {
			err = st.commit(next, tx)
		}
	case Candidate:
		if p.tree, err = st.asCandidate(old, p); err == nil {
			next.setCandidate(p.tree)
			st.publish(next)
		}
	default:
		if err = st.try(next.running, proposal{tree: p.tree}); err == nil {
			err = st.saveStartup(next, p.tree, tx)
		}
	}
	return conceal(err, rights, p.tree)
}
