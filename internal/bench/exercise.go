//go:build linux

package main

import (
	"bytes"
	"fmt"
	"time"
)

// costs are the medians of one workload on one server. What the server does not offer is zero.
type costs struct {
	load, getAll, getOne, edit, commit time.Duration
	used                               usage // at the first request after the last load
}

// An exercise sends a workload to any NETCONF server, and checks each answer.
type exercise struct {
	*session
	workload
	target string // the datastore that takes the whole configuration
	cost   int    // the value that the last edit set
}

// measure leaves the server without /routing and /interfaces. Without edits, it only loads and reads.
func (b *bench) measure(server endpoint, w workload, edits bool) (c costs, err error) {
	s, err := server.dial(b.ctx)
	if err != nil {
		return c, err
	}
	defer s.close()
	e := &exercise{session: s, workload: w, target: "candidate", cost: 100}
	if s.has("capability:writable-running") {
		e.target = "running"
	}
	sample := func(result *time.Duration, samples int, take func() (time.Duration, error)) {
		if err == nil {
			*result, err = b.median(samples, take)
		}
	}
	config := w.config()
	sample(&c.load, b.slowSamples, func() (time.Duration, error) {
		if err := e.wipe(); err != nil {
			return 0, err
		}
		return e.edit(e.target, config)
	})
	if err == nil && server.pid != 0 {
		if _, err = e.get(w.middle(""), entryMarker, markersPerEntry); err == nil {
			c.used, err = usageOf(server.pid)
		}
	}
	sample(&c.getAll, b.slowSamples, func() (time.Duration, error) { return e.get("", entryMarker, markersPerEntry*w.entries) })
	sample(&c.getOne, b.quickSamples, func() (time.Duration, error) { return e.get(w.middle(""), entryMarker, markersPerEntry) })
	if edits && e.target == "running" {
		sample(&c.edit, b.quickSamples, func() (time.Duration, error) { return e.editLeaf("running") })
	}
	if err == nil && edits && s.has("capability:candidate") {
		_, _, err = s.call("<discard-changes/>")
		sample(&c.commit, b.quickSamples, func() (time.Duration, error) { return e.editLeaf("candidate") })
	}
	if err == nil {
		err = e.wipe()
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", w, err)
	}
	return c, err
}

// edit commits what it puts into the candidate.
func (e *exercise) edit(datastore, config string) (time.Duration, error) {
	_, took, err := e.call("<edit-config><target><" + datastore + "/></target><config>" + config + "</config></edit-config>")
	if err != nil || datastore != "candidate" {
		return took, err
	}
	_, more, err := e.call("<commit/>")
	return took + more, err
}

func (e *exercise) editLeaf(datastore string) (time.Duration, error) {
	e.cost++
	took, err := e.edit(datastore, e.middle(fmt.Sprintf("<cost>%d</cost>", e.cost)))
	if err == nil {
		_, err = e.get(e.middle(""), fmt.Sprintf(">%d</cost>", e.cost), 1)
	}
	return took, err
}

// get reads running, and wants to find a text so many times.
func (e *exercise) get(filter, text string, times int) (time.Duration, error) {
	if filter != "" {
		filter = `<filter type="subtree">` + filter + `</filter>`
	}
	_, took, err := e.read("<get-config><source><running/></source>"+filter+"</get-config>", text, times)
	return took, err
}

// wipe uses "delete", as base:1.0 has no "remove".
func (e *exercise) wipe() error {
	for _, top := range []string{"routing", "interfaces"} {
		reply, _, err := e.call("<edit-config><target><" + e.target + "/></target><config><" + top + ` xmlns="` + ietf + "ietf-" + top +
			`" xmlns:nc="` + baseNS + `" nc:operation="delete"/></config></edit-config>`)
		if err != nil && !bytes.Contains(reply, []byte(">data-missing<")) {
			return err
		}
	}
	if e.target == "candidate" {
		if _, _, err := e.call("<commit/>"); err != nil {
			return err
		}
	}
	_, err := e.get("", entryMarker, 0)
	return err
}
