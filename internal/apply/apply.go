// Package apply is what yospf apply does: it tries a file in a router's
// candidate, shows the difference that it makes, and commits it.
package apply

import (
	"errors"
	"fmt"
	"io"

	"github.com/yospf/yospf/internal/remote"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

// Options say how a file is applied.
type Options struct {
	// Replace makes the file the whole configuration. Otherwise it is merged.
	Replace bool
	DryRun  bool
}

// File applies a decoded file, and reports on w. The router works out the result,
// so the difference includes what a changed "when" removes. Faults in the file
// are a data.Errors. The caller closes the session, which drops all that was not
// committed.
func File(w io.Writer, s *remote.Session, file *codec.File, o Options) error {
	// With both locks held, the difference shown is the one committed.
	for _, datastore := range []string{"running", "candidate"} {
		if err := s.Do("<lock><target><" + datastore + "/></target></lock>"); err != nil {
			return fmt.Errorf("cannot lock <%s>: %s", datastore, err.Error())
		}
	}
	before, err := s.Config("running")
	if err != nil {
		return err
	}
	operation := "merge"
	if o.Replace {
		operation = "replace"
	}
	err = s.Do("<edit-config><target><candidate/></target><default-operation>" + operation + "</default-operation><config>" +
		codec.String(file.Root, codec.Style{}) + "</config></edit-config>")
	if err != nil {
		return locate(err, file)
	}
	after, err := s.Config("candidate")
	if err != nil {
		return err
	}
	changes := data.Diff(before, after)
	if err := writeDiff(w, changes); err != nil {
		return err
	}
	if err := s.Do("<validate><source><candidate/></source></validate>"); err != nil {
		return locate(err, file)
	}
	verdict := "Valid. Nothing was committed."
	if !o.DryRun {
		// Even without a difference: the user may write keys that they may not read.
		if err := s.Do("<commit/>"); err != nil {
			return locate(err, file)
		}
		verdict = "Committed."
	}
	if len(changes) == 0 {
		verdict = "No difference. " + verdict
	}
	_, err = fmt.Fprintln(w, verdict)
	return err
}

// locate gives each of the router's errors the position of its node in the
// file, or else that of the nearest ancestor there.
func locate(err error, file *codec.File) error {
	faults, ok := errors.AsType[data.Errors](err)
	if !ok {
		return err
	}
	for _, fault := range faults {
		for depth := len(fault.Path); depth > 0; depth-- {
			if n := file.Root.At(fault.Path[:depth]); n != nil {
				_ = fault.AtOffset(n.Offset())
				break
			}
		}
	}
	return file.Locate(faults)
}
