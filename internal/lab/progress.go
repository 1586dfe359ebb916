package lab

import (
	"context"
	"fmt"
	"io"
	"time"
)

const (
	pollInterval = 250 * time.Millisecond
	// stillPolls must find nothing changed, since a router that is done may be about to hear news.
	stillPolls     = 4
	pollsPerReport = 12
)

// Progress is the sum of a lab's routers.
type Progress struct {
	Routers, Settled int
	// Adjacencies counts each full adjacency once.
	Adjacencies, LSAs, Routes int
}

func (p Progress) String() string {
	return fmt.Sprintf("%d of %d routers settled, %d adjacencies, %d routes", p.Settled, p.Routers, p.Adjacencies, p.Routes)
}

// Progress asks every router.
func (l *Lab) Progress() Progress {
	p := Progress{Routers: len(l.Routers), Settled: len(l.Routers)}
	for _, r := range l.Routers {
		converging := false
		for _, s := range r.Backend.Summaries() {
			p.Adjacencies += s.Neighbors["full"]
			p.LSAs += s.LSAs
			p.Routes += s.Routes
			converging = converging || s.Converging
		}
		if converging {
			p.Settled--
		}
	}
	p.Adjacencies /= 2
	return p
}

// Converge waits until no router has anything left to do, or the context ends.
// It calls report, which may be nil, a few times a second.
func (l *Lab) Converge(ctx context.Context, report func(Progress)) (Progress, error) {
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	var last Progress
	for still := 0; still < stillPolls; {
		select {
		case <-ctx.Done():
			return last, ctx.Err()
		case <-ticker.C:
		}
		p := l.Progress()
		if still++; p != last || p.Settled < p.Routers {
			still = 0
		}
		if last = p; report != nil {
			report(p)
		}
	}
	return last, nil
}

// ReportConvergence is Converge for a user: a line every few seconds while
// anything changes, and one at the end.
func (l *Lab) ReportConvergence(ctx context.Context, w io.Writer) {
	began, polls := time.Now(), 0
	var shown Progress
	p, err := l.Converge(ctx, func(p Progress) {
		if polls++; polls%pollsPerReport == 0 && p != shown {
			shown = p
			fmt.Fprintf(w, "Converging: %s\n", p)
		}
	})
	if err == nil {
		fmt.Fprintf(w, "Converged after %.0f s: %s\n", time.Since(began).Seconds(), p)
	}
}
