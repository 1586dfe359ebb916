//go:build linux

package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A figure is an amount with its unit.
type figure struct {
	amount float64
	unit   string
}

func elapsed(d time.Duration) figure { return figure{d.Seconds() * 1e3, "ms"} }
func memory(bytes int64) figure      { return figure{float64(bytes) / (1 << 20), "MiB"} }

func (f figure) String() string { return strings.TrimSpace(rounded(f.amount) + " " + f.unit) }

// rounded shows three digits, or all that come before the point.
func rounded(x float64) string {
	if x == 0 || x >= 99.95 {
		return grouped(int(math.Round(x)))
	}
	return strconv.FormatFloat(x, 'f', min(3, 2-int(math.Floor(math.Log10(x)))), 64)
}

func grouped(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}

// A target bounds the ratio of our figure to another. The zero target only reports it.
type target struct {
	atMost float64
	// timesFaster, if set, inverts the ratio, which must then reach it.
	timesFaster float64
}

var (
	noMore   = target{atMost: 1}
	constant = target{atMost: 3}
	// Lists are kept sorted, and n log n grows twelvefold from 100,000 to 1,000,000.
	tenfold = target{atMost: 12}
)

func (b *bench) heading(title string) {
	fmt.Fprintf(b.out, "\n### %s\n\n| Work | yospf | Against | Ratio | Target | Met |\n|---|--:|---|--:|---|---|\n", title)
}

// compare prints a row that sets our figure against the one called name.
func (b *bench) compare(work string, ours figure, name string, theirs figure, t target) {
	ratio, goal, met := rounded(ours.amount/theirs.amount)+"×", "", true
	switch {
	case t.timesFaster > 0:
		ratio, goal = rounded(theirs.amount/ours.amount)+"× as fast", fmt.Sprintf("≥ %g×", t.timesFaster)
		met = theirs.amount >= ours.amount*t.timesFaster
	case t.atMost > 0:
		goal, met = fmt.Sprintf("≤ %g×", t.atMost), ours.amount <= theirs.amount*t.atMost
	}
	b.row(work, ours.String(), name+": "+theirs.String(), ratio, goal, met)
}

// limit prints a row whose target is a figure.
func (b *bench) limit(work string, ours, most figure) {
	b.row(work, ours.String(), "", "", fmt.Sprintf("≤ %s", strings.TrimSpace(grouped(int(most.amount))+" "+most.unit)), ours.amount <= most.amount)
}

func (b *bench) report(work string, ours figure) { b.row(work, ours.String(), "", "", "", true) }

func (b *bench) row(work, ours, against, ratio, goal string, met bool) {
	verdict := ""
	if !met {
		verdict = "**no**"
		b.missed++
	} else if goal != "" {
		verdict = "yes"
	}
	fmt.Fprintf(b.out, "| %s |\n", strings.Join([]string{work, ours, against, ratio, goal, verdict}, " | "))
}

// fewestSamples are taken whatever the budget, so that one cold or disturbed sample never counts.
const fewestSamples = 3

// median samples until it has enough, or has used up the budget.
func (b *bench) median(samples int, take func() (time.Duration, error)) (time.Duration, error) {
	each, err := b.medians(samples, take)
	return each[0], err
}

// medians samples several jobs in turn, so that the machine's moods affect them alike.
func (b *bench) medians(samples int, takes ...func() (time.Duration, error)) ([]time.Duration, error) {
	taken, each := make([][]time.Duration, len(takes)), make([]time.Duration, len(takes))
	for n, began := 0, time.Now(); n < samples && (n < fewestSamples || time.Since(began) < b.budget); n++ {
		for i, take := range takes {
			d, err := take()
			if err = cmp.Or(b.ctx.Err(), err); err != nil {
				return each, err
			}
			taken[i] = append(taken[i], d)
			each[i] = middle(taken[i])
		}
	}
	return each, nil
}

func middle(samples []time.Duration) time.Duration {
	slices.Sort(samples)
	return (samples[len(samples)/2] + samples[(len(samples)-1)/2]) / 2
}
