package operation

import (
	"cmp"
	"strconv"
	"time"

	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

// edit is <edit-config> (RFC 6241 7.2) and <edit-data> (RFC 8526 3.1.2).
func (c Call) edit() error {
	target, _, err := c.datastore("target")
	if err != nil {
		return err
	}
	config, err := c.required("config")
	if err != nil {
		return err
	}
	request := store.EditRequest{
		Operation:       c.name(),
		Target:          target,
		TestOnly:        c.value("test-option") == "test-only",
		ContinueOnError: c.value("error-option") == "continue-on-error",
	}
	request.DefaultOp, _ = data.ParseOp(cmp.Or(c.value("default-operation"), "merge"))
	if request.Config, err = c.decode(config, codec.Options{Edit: true, DefaultOp: request.DefaultOp}); err != nil {
		return err
	}
	_, err = c.Session.Edit(request)
	return err
}

func (c Call) copyConfig() (err error) {
	var request store.CopyRequest
	if request.Target, _, err = c.datastore("target"); err != nil {
		return err
	}
	if request.Source, request.Config, err = c.datastore("source"); err != nil {
		return err
	}
	_, err = c.Session.Copy(request)
	return err
}

func (c Call) onTarget(do func(store.Datastore) error) error {
	target, _, err := c.datastore("target")
	if err != nil {
		return err
	}
	return do(target)
}

func (c Call) validate() error {
	source, inline, err := c.datastore("source")
	if err != nil {
		return err
	}
	return c.Session.Validate(source, inline)
}

// commit is RFC 6241 8.3.4.1 and 8.4.5.1.
func (c Call) commit() error {
	seconds, _ := strconv.ParseUint(cmp.Or(c.value("confirm-timeout"), "600"), 10, 32)
	// Without <confirmed/> these would mean nothing, and a commit that was meant
	// to undo itself would stay.
	if c.has("confirm-timeout") || c.has("persist") {
		if _, err := c.required("confirmed"); err != nil {
			return err
		}
	}
	return c.Session.Commit(store.CommitRequest{
		Confirmed: c.has("confirmed"),
		Timeout:   time.Duration(seconds) * time.Second,
		Persist:   c.optional("persist"),
		PersistID: c.optional("persist-id"),
	})
}

func (c Call) kill() error {
	parameter, err := c.required("session-id")
	if err != nil {
		return err
	}
	id, _ := strconv.ParseUint(parameter.Value(), 10, 32)
	return c.Session.Kill(uint32(id))
}
