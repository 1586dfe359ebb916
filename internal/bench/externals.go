//go:build linux

package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"
)

// lsdbCosts is what a receiver pays for a number of external LSAs.
type lsdbCosts struct {
	learning             usage
	reads                map[string]lsdbReads // by user
	addition, withdrawal time.Duration
	// neighborEvents counts the changes of the adjacency's state after it first became full.
	neighborEvents int
}

type lsdbReads struct {
	all, one    time.Duration
	extraMemory int64
}

func (b *bench) externals() error {
	if os.Geteuid() != 0 {
		return errNeedsRoot
	}
	small, err := b.yospfLearns(b.fewLSAs)
	if err != nil {
		return err
	}
	size := b.lsas
	usual, err := b.yospfLearns(size)
	if err != nil {
		return err
	}
	frr, frrReads, err := b.frrLearns(size)
	if err != nil {
		return fmt.Errorf("FRR: %w", err)
	}
	bird, err := b.birdLearns(size)
	if err != nil {
		return fmt.Errorf("BIRD: %w", err)
	}
	named := func(work string) string { return grouped(size) + " LSAs: " + work }
	compareSteadyCosts := func(c lsdbCosts) {
		few := "at " + grouped(b.fewLSAs)
		for _, user := range users {
			b.limit(named("read all, more RSS, "+user), memory(c.reads[user].extraMemory), memory(int64(size/b.lsas)*50<<20))
			b.compare(named("read by key, "+user), elapsed(c.reads[user].one), few, elapsed(small.reads[user].one), constant)
		}
		b.compare(named("one route added, CPU"), elapsed(c.addition), few, elapsed(small.addition), constant)
		b.compare(named("one route withdrawn, CPU"), elapsed(c.withdrawal), few, elapsed(small.withdrawal), constant)
		b.limit(named("changes of the adjacency, once full"), figure{amount: float64(c.neighborEvents)}, figure{})
	}
	b.compare(named("learn, CPU"), elapsed(usual.learning.cpu), "FRR", elapsed(frr.cpu), noMore)
	b.compare(named("learn, CPU"), elapsed(usual.learning.cpu), "BIRD", elapsed(bird.cpu), target{})
	b.compare(named("learn, peak RSS"), memory(usual.learning.peak), "FRR", memory(frr.peak), noMore)
	b.compare(named("learn, peak RSS"), memory(usual.learning.peak), "BIRD", memory(bird.peak), target{})
	for _, user := range users {
		b.compare(named("read all, "+user), elapsed(usual.reads[user].all), "FRR", elapsed(frrReads), target{timesFaster: 1})
	}
	compareSteadyCosts(usual)
	if !b.tenfold {
		return nil
	}
	size *= 10
	large, err := b.yospfLearns(size)
	if err != nil {
		return err
	}
	if bird, err = b.birdLearns(size); err != nil {
		return fmt.Errorf("BIRD: %w", err)
	}
	b.compare(named("learn, CPU"), elapsed(large.learning.cpu), "BIRD", elapsed(bird.cpu), target{})
	b.compare(named("learn, peak RSS"), memory(large.learning.peak), "BIRD", memory(bird.peak), target{})
	b.compare(named("learn, CPU"), elapsed(large.learning.cpu), "a tenth", elapsed(usual.learning.cpu), tenfold)
	b.compare(named("learn, peak RSS"), memory(large.learning.peak), "a tenth", memory(usual.learning.peak), tenfold)
	for _, user := range users {
		b.compare(named("read all, "+user), elapsed(large.reads[user].all), "a tenth", elapsed(usual.reads[user].all), tenfold)
	}
	compareSteadyCosts(large)
	return nil
}

func (b *bench) yospfLearns(routes int) (c lsdbCosts, err error) {
	c.reads = map[string]lsdbReads{}
	err = b.withPair(routes, shortDeadInterval, func(p pair) error {
		server, err := b.serve(p.receiver, `<interfaces xmlns="`+ietf+`ietf-interfaces">`+link("e1", "ethernetCsmacd", "10.0.1.2", 24)+"</interfaces>"+
			inOSPF("<router-id>"+receiverID+"</router-id>", area("0.0.0.0", "<interfaces>"+pointToPoint("e1", p.dead, "")+"</interfaces>")))
		if err != nil {
			return err
		}
		if c.learning, err = p.learn(server.pid); err != nil {
			return err
		}
		for _, server.user = range users {
			if c.reads[server.user], err = b.readLSDB(server, routes); err != nil {
				return err
			}
		}
		if c.addition, c.withdrawal, err = b.changeRoutes(p, server); err != nil {
			return err
		}
		c.neighborEvents, err = neighborEvents(server)
		return err
	})
	return c, err
}

// changeRoutes first shortens the SPF back-off, or the time would be that of five seconds of hellos.
// A hello still falls into about half of the samples, and costs more than the route, so the least one counts.
func (b *bench) changeRoutes(p pair, server endpoint) (addition, withdrawal time.Duration, err error) {
	s, err := server.dial(b.ctx)
	if err != nil {
		return 0, 0, err
	}
	defer s.close()
	_, err = (&exercise{session: s}).edit("running", inOSPF("", "<spf-control><ietf-spf-delay><long-delay>200</long-delay></ietf-spf-delay></spf-control>"))
	leastChange := func(present bool) time.Duration {
		taken := make([]time.Duration, b.routeChanges)
		for i := 0; i < len(taken) && err == nil; i++ {
			taken[i], err = p.change(i, present, server.pid)
		}
		return slices.Min(taken)
	}
	addition = leastChange(true)
	withdrawal = leastChange(false)
	return addition, withdrawal, err
}

// neighborEvents reads the router's log.
func neighborEvents(server endpoint) (int, error) {
	log, err := os.ReadFile(server.host.processes[0].log)
	const change = "neighbor=" + senderID + " state="
	_, later, found := bytes.Cut(log, []byte(change+"full"))
	if err == nil && !found {
		err = errors.New("the log does not mention the adjacency:\n" + string(log))
	}
	return bytes.Count(later, []byte(change)), err
}

func (b *bench) readLSDB(server endpoint, routes int) (r lsdbReads, err error) {
	s, err := server.dial(b.ctx)
	if err != nil {
		return r, err
	}
	defer s.close()
	read := func(filter string, lsas int) func() (time.Duration, error) {
		return func() (time.Duration, error) {
			_, took, err := s.state(inOSPF("", filter), "</external>", lsas)
			return took, err
		}
	}
	r.extraMemory, err = extraMemory([]int{server.pid}, func() (err error) {
		r.all, err = b.median(b.slowSamples, read("<database/><areas><area><database/></area></areas>", routes))
		return err
	})
	if err != nil {
		return r, err
	}
	r.one, err = b.median(b.quickSamples, read("<database><as-scope-lsa-type><lsa-type>5</lsa-type><as-scope-lsas><as-scope-lsa>"+
		"<lsa-id>"+external(routes/2)+"</lsa-id><adv-router>"+senderID+"</adv-router></as-scope-lsa></as-scope-lsas></as-scope-lsa-type></database>", 1))
	return r, err
}

func (b *bench) frrLearns(routes int) (used usage, dump time.Duration, err error) {
	err = b.withPair(routes, longDeadInterval, func(p pair) error {
		pids, err := p.startFRR()
		if err != nil {
			return err
		}
		if used, err = p.learn(pids...); err != nil {
			return err
		}
		dump, err = b.median(b.slowSamples, func() (time.Duration, error) {
			began := time.Now()
			text, err := vtysh(p.receiver, "-c", "show ip ospf database external json")
			took := time.Since(began)
			if found := bytes.Count(text, []byte(`"networkMask"`)); err == nil && found != routes {
				err = fmt.Errorf("the dump has %d LSAs of %d: %.500s", found, routes, text)
			}
			return took, err
		})
		return err
	})
	return used, dump, err
}

func (b *bench) birdLearns(routes int) (used usage, err error) {
	err = b.withPair(routes, longDeadInterval, func(p pair) error {
		bird, err := p.startBIRD(p.receiver, receiverID, "protocol kernel { ipv4 { export all; }; }\n")
		if err == nil {
			used, err = p.learn(bird.pid())
		}
		return err
	})
	return used, err
}
