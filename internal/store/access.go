package store

import (
	"cmp"
	"errors"
	"slices"

	"github.com/yospf/yospf/internal/store/nacm"
	"github.com/yospf/yospf/internal/yang/data"
)

func (s *Session) rights(snap *snapshot) *nacm.Rights {
	if s.identity.Recovery {
		return nil
	}
	return snap.policy.For(s.identity.User)
}

// begin authorizes a NETCONF operation. The rights that it returns hold for
// the whole operation, even one that changes them (RFC 8341 3.4).
func (s *Session) begin(operation string) (*snapshot, *nacm.Rights, error) {
	snap := s.store.current.Load()
	rights, module := s.rights(snap), "ietf-netconf"
	switch operation {
	case "get-data", "edit-data":
		module = "ietf-netconf-nmda"
	case "create-subscription":
		module = "notifications"
	}
	switch {
	case s.ended():
		return nil, nil, errEnded()
	case operation != "" && !rights.MayCall(module, operation, false):
		err := s.denyOperation(operation)
		if rpc := s.store.schema.Root.Find(module + ":" + operation); rpc != nil {
			err.Path = data.Path{{Schema: rpc}}
		}
		return nil, nil, err
	}
	return snap, rights, nil
}

// exclusively is begin for an operation that changes the snapshot, and calls
// change with a copy of it while no other writer runs. An empty operation has
// been authorized already. If change finds passwords to hash, it changes nothing
// and is called again once they are, so that other writers do not wait for that.
func (s *Session) exclusively(operation string, change func(next snapshot, rights *nacm.Rights) error) error {
	var hashes passwordHashes
	for {
		if err := s.takeTurn(operation, &hashes, change); len(hashes.wanted) == 0 {
			return err
		}
		hashes.compute(s.ended)
	}
}

func (s *Session) takeTurn(operation string, hashes *passwordHashes, change func(snapshot, *nacm.Rights) error) error {
	st := s.store
	st.writing.Lock()
	defer st.writing.Unlock()
	st.hashes, st.aftermath = hashes, nil
	defer func() { st.hashes = nil }()
	if st.closed {
		return data.Errorf(data.OperationFailed, "the server is shutting down")
	}
	snap, rights, err := s.begin(operation)
	if err != nil {
		return err
	}
	if err = change(*snap, rights); st.aftermath != nil {
		return append(data.AsErrors(st.aftermath), data.AsErrors(err)...)
	}
	return err
}

func (s *Session) denyOperation(name string) *data.Error {
	s.store.counters.deniedOperations.Add(1)
	return protocolError(data.AccessDenied, "NACM does not let user %s invoke %s; an administrator can add a rule under /nacm",
		data.Quote(s.identity.User), name)
}

// denyWrite reports a denial, if there is one, without naming hidden data.
func (s *Session) denyWrite(denial *nacm.Denial, rights *nacm.Rights) error {
	if denial == nil {
		return nil
	}
	s.store.counters.deniedWrites.Add(1)
	path := rights.ReadablePrefix(denial.Path)
	// For hidden data, "create" or "update" would say whether it exists.
	what := "change data that is hidden from that user"
	if len(path) == len(denial.Path) {
		what = denial.Access.String() + " " + path.Last().Describe()
	}
	return data.Errorf(data.AccessDenied, "NACM does not let user %s %s; an administrator can add a rule under /nacm",
		data.Quote(s.identity.User), what).At(path, nil)
}

// conceal rewrites faults found in a configuration so that they say nothing
// about the parts of it that the user may not read.
func conceal(err error, rights *nacm.Rights, config *data.Node) error {
	if err == nil || rights == nil {
		return err
	}
	_, fromBackend := errors.AsType[backendRefusal](err)
	mayQuoteHidden := fromBackend && rights.HidesOrdinary(config)
	hidden := func(path data.Path) bool { return !rights.MayRead(path) }
	var shown data.Errors
	anyHidden := false
	for _, fault := range data.AsErrors(err) {
		switch {
		case hidden(fault.Path) && anyHidden:
		case hidden(fault.Path):
			anyHidden = true
			shown = append(shown, data.Errorf(data.OperationFailed,
				"the configuration would be invalid in a part that NACM hides from this user").At(rights.ReadablePrefix(fault.Path), nil))
		case mayQuoteHidden && len(fault.Cites) == 0 || slices.ContainsFunc(slices.Concat(fault.Cites, fault.NonUnique), hidden):
			vague := *fault
			vague.Message = cmp.Or(fault.Uncited, "this conflicts with other configuration; the details are withheld, since NACM hides some of it from this user")
			vague.Cites, vague.NonUnique, vague.Info = nil, slices.DeleteFunc(slices.Clone(fault.NonUnique), hidden), nil
			shown = append(shown, &vague)
		default:
			shown = append(shown, fault)
		}
	}
	return shown
}
