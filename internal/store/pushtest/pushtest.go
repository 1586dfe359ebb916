// Package pushtest is a receiver of YANG-Push updates for tests. It reads XML,
// and shares no code with the publisher's patches.
package pushtest

import (
	"fmt"
	"net/url"
	"strings"

	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
)

// Receiver keeps a copy of what a subscription selects.
type Receiver struct {
	Schema *schema.Schema
	// Root is nil until the first push-update.
	Root *data.Node
	// Log gains "operation target" for each edit, and the name of each
	// notification that is no update.
	Log []string
}

// Receive takes a notification, with or without its envelope.
func (r *Receiver) Receive(xml string) error {
	in := xmltext.NewScanner(xml)
	for in.NextTag() == xmltext.Start && (in.Name == "notification" || in.Name == "eventTime") {
		if in.Name == "eventTime" {
			in.Skip()
		}
	}
	s := r.Schema.Root.Operation(r.Schema.ModuleByNamespace(in.Namespace), in.Name)
	if s == nil {
		return fmt.Errorf("no notification in %s", xml)
	}
	n, faults := codec.DecodeXML(r.Schema, in, codec.Options{Parent: s})
	switch {
	case faults.Err() != nil:
	case s.Name == "push-update":
		r.Root, faults = codec.DecodeAny(r.Schema, n.Get("datastore-contents").Any(), codec.Options{State: true})
	case s.Name == "push-change-update":
		for edit := range n.Get("datastore-changes/yang-patch/edit").Entries() {
			faults = append(faults, r.apply(edit)...)
		}
	default:
		r.Log = append(r.Log, s.Name)
	}
	return faults.Err()
}

func (r *Receiver) apply(edit *data.Node) (faults data.Errors) {
	operation, target := edit.Get("operation").Value(), r.parseTarget(edit.Get("target").Value())
	r.Log = append(r.Log, operation+" "+edit.Get("target").Value())
	if r.Root == nil {
		return nil
	}
	var value *data.Node
	if content := edit.Get("value").Any(); content != nil {
		if value, faults = codec.DecodeAny(r.Schema, content, codec.Options{Parent: target.Last().Schema.DataParent, State: true}); len(faults) > 0 {
			return faults
		}
		value = value.At(target[len(target)-1:])
	}
	if operation != "move" {
		r.Root = data.Set(r.Root, target, value)
	}
	if where := edit.Get("where"); where != nil {
		place := &data.Insert{Where: data.InsertFirst}
		if where.Value() == "after" {
			place = &data.Insert{Where: data.InsertAfter, Anchor: r.parseTarget(edit.Get("point").Value()).Last().Key}
		}
		r.Root, faults = data.Apply(r.Root, data.Wrap(r.Schema.Root, target, target.Last().Empty().WithOp(data.OpMerge, place)), data.OpMerge)
	}
	return faults
}

func (r *Receiver) parseTarget(target string) (path data.Path) {
	s := r.Schema.Root
	for part := range strings.SplitSeq(target[1:], "/") {
		name, keys, isEntry := strings.Cut(part, "=")
		s = s.MustFind(name)
		key, err := url.PathUnescape(data.JoinKey(strings.Split(keys, ",")...))
		if err != nil {
			panic(err)
		}
		path = append(path, data.Step{Schema: s, Key: key, Entry: isEntry})
	}
	return path
}
