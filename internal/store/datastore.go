package store

import (
	"cmp"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/data"
)

// Datastore names a datastore (RFC 8342 5).
type Datastore uint8

// The datastores.
const (
	Running Datastore = iota
	Candidate
	Startup
	Intended
	Operational
	// RunningAndState is what <get> and RESTCONF's /data show: the running
	// configuration, and the nodes of <operational> that are not configuration.
	RunningAndState
)

var datastoreNames = []string{"running", "candidate", "startup", "intended", "operational"}

const datastorePrefix = "ietf-datastores:"

func (d Datastore) String() string {
	if d == RunningAndState {
		return "the combined datastore"
	}
	return datastoreNames[d]
}

// ParseDatastore reads a datastore's identity, with or without its module.
func ParseDatastore(name string) (Datastore, error) {
	if i := slices.Index(datastoreNames, strings.TrimPrefix(name, datastorePrefix)); i >= 0 {
		return Datastore(i), nil
	}
	return 0, protocolError(data.InvalidValue, "there is no datastore %s; there are %s", data.Quote(name), strings.Join(datastoreNames, ", "))
}

// config returns a datastore's configuration as clients set it.
func (snap *snapshot) config(d Datastore) *data.Node {
	switch d {
	case Candidate:
		return cmp.Or(snap.candidate, snap.running)
	case Startup:
		if snap.pending != nil {
			return snap.pending.before
		}
		return cmp.Or(snap.startup, snap.running)
	}
	return snap.running
}

// setCandidate makes the candidate follow running again if the two are equal.
func (snap *snapshot) setCandidate(tree *data.Node) {
	if snap.candidate = tree; tree != nil && data.Equal(tree, snap.running) {
		snap.candidate = nil
	}
}

func protocolError(tag data.Tag, format string, args ...any) *data.Error {
	err := data.Errorf(tag, format, args...)
	err.Type = "protocol"
	return err
}
