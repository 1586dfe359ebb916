//go:build linux

package main

import (
	"errors"
	"fmt"
	"time"
)

// withYospf gives a job a new process and a new store.
func (b *bench) withYospf(user string, job func(endpoint) error) error {
	h, err := b.newHost()
	if err != nil {
		return err
	}
	defer h.close()
	server, err := b.serve(h, "")
	if err != nil {
		return err
	}
	server.user = user
	return job(server)
}

func (b *bench) measureYospf(user string, w workload) (c costs, err error) {
	err = b.withYospf(user, func(server endpoint) (err error) {
		c, err = b.measure(server, w, true)
		return err
	})
	return c, err
}

// firstLoad is the time of a load into a server that has just started, as yanglint has.
func (b *bench) firstLoad(user string, w workload) (figure, error) {
	config := w.config()
	took, err := b.median(b.slowSamples, func() (took time.Duration, err error) {
		err = b.withYospf(user, func(server endpoint) error {
			s, err := server.dial(b.ctx)
			if err != nil {
				return err
			}
			defer s.close()
			e := &exercise{session: s, workload: w}
			if took, err = e.edit("running", config); err == nil {
				_, err = e.get(w.middle(""), entryMarker, markersPerEntry)
			}
			return err
		})
		return took, err
	})
	return elapsed(took), err
}

func (b *bench) configuration() error {
	for _, user := range users {
		if err := b.configurationAs(user, taggedRanges, b.ranges); err != nil {
			return err
		}
		if err := b.configurationAs(user, srInterfaces, b.interfaces); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) configurationAs(user string, generate func(int) workload, size int) error {
	small, err := b.measureYospf(user, generate(b.few))
	if err != nil {
		return err
	}
	w := generate(size)
	named := func(work string) string { return fmt.Sprintf("%s, %s: %s", w, user, work) }
	compareSmallRequests := func(c costs) {
		few := fmt.Sprint("at ", b.few)
		b.compare(named("edit a leaf"), elapsed(c.edit), few, elapsed(small.edit), constant)
		b.compare(named("edit and commit"), elapsed(c.commit), few, elapsed(small.commit), constant)
		b.compare(named("read by key"), elapsed(c.getOne), few, elapsed(small.getOne), constant)
	}
	usual, err := b.measureYospf(user, w)
	if err != nil {
		return err
	}
	yanglint, err := b.yanglint(w)
	if err != nil {
		return err
	}
	usualLoad, err := b.firstLoad(user, w)
	if err != nil {
		return err
	}
	compareSmallRequests(usual)
	b.compare(named("load"), usualLoad, "yanglint", yanglint, noMore)
	b.limit(named("RSS"), memory(usual.used.rss), memory(200<<20))
	b.report(named("peak RSS while loading"), memory(usual.used.peak))
	if !b.tenfold {
		return nil
	}
	w = generate(10 * size)
	large, err := b.measureYospf(user, w)
	if err != nil {
		return err
	}
	largeLoad, err := b.firstLoad(user, w)
	if err != nil {
		return err
	}
	compareSmallRequests(large)
	b.compare(named("load"), largeLoad, "a tenth", usualLoad, tenfold)
	b.compare(named("read all"), elapsed(large.getAll), "a tenth", elapsed(usual.getAll), tenfold)
	b.compare(named("RSS"), memory(large.used.rss), "a tenth", memory(usual.used.rss), tenfold)
	return nil
}

// besideOther has no targets. It goes on when the other server fails at one size.
func (b *bench) besideOther() (failures error) {
	if b.other.address == "" || b.other.user == "" || b.other.keyFile == "" {
		return errors.New("give -addr, -user and -key")
	}
	for _, w := range []workload{taggedRanges(b.few), taggedRanges(b.someRanges), taggedRanges(b.ranges), srInterfaces(b.interfaces)} {
		theirs, err := b.measure(b.other, w, true)
		if err != nil {
			failures = errors.Join(failures, err)
			continue
		}
		ours, err := b.measureYospf("admin", w)
		if err != nil {
			return errors.Join(failures, err)
		}
		compare := func(work string, ours, theirs figure) {
			if theirs.amount > 0 {
				b.compare(fmt.Sprintf("%s: %s", w, work), ours, b.other.address, theirs, target{})
			}
		}
		compare("load", elapsed(ours.load), elapsed(theirs.load))
		compare("edit a leaf", elapsed(ours.edit), elapsed(theirs.edit))
		compare("edit and commit", elapsed(ours.commit), elapsed(theirs.commit))
		compare("read all", elapsed(ours.getAll), elapsed(theirs.getAll))
		compare("read by key", elapsed(ours.getOne), elapsed(theirs.getOne))
		compare("RSS", memory(ours.used.rss), memory(theirs.used.rss))
	}
	return failures
}
