//go:build linux

package main

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/yospf/yospf/internal/testenv"
)

func tiny(t *testing.T) *bench {
	return &bench{tenfold: true, modules: testenv.Shared(t, "yang"), sizes: sizes{
		few: 2, someRanges: 3, ranges: 4, interfaces: 3, fewLSAs: 2, lsas: 5, routers: 9,
		slowSamples: 1, quickSamples: 1, routeChanges: 1, budget: time.Millisecond,
	}}
}

// wantRows runs parts, each of which checks the answers that it times.
func wantRows(t *testing.T, b *bench, parts string, rows ...string) {
	t.Helper()
	var table strings.Builder
	b.out = &table
	if err := b.run(t.Context(), t.TempDir(), strings.Split(parts, ",")); err != nil {
		t.Fatalf("%v\n%s", err, &table)
	}
	for _, row := range rows {
		if !strings.Contains(table.String(), "\n| "+row) {
			t.Errorf("no row starts with %q in:\n%s", row, &table)
		}
	}
}

func TestPartsThatNeedNoRoot(t *testing.T) {
	testenv.Tool(t, "yanglint")
	// A second yospf stands in for the other server.
	other := tiny(t)
	other.ctx, other.dir, other.out = t.Context(), t.TempDir(), io.Discard
	if err := other.prepare(); err != nil {
		t.Fatal(err)
	}
	h, err := other.newHost()
	if err != nil {
		t.Fatal(err)
	}
	defer h.close()
	b := tiny(t)
	b.yospf = other.yospf
	if b.other, err = other.serve(h, ""); err != nil {
		t.Fatal(err)
	}
	wantRows(t, b, "validate,netconf,lab,spf,other",
		"4 ranges, JSON |", "30 interfaces, XML: peak RSS |", "4 ranges, operator: edit and commit |", "40 ranges, admin: load |",
		"9 routers: answer NETCONF with every route, and repairs | 9 |", "1,000 routers: SPF |", "3 interfaces: RSS |")
}

func TestVerdicts(t *testing.T) {
	ms := func(amount float64) figure { return figure{amount, "ms"} }
	for _, c := range []struct {
		ours, theirs float64
		target       target
		want         string
	}{
		{0.5, 1234.4, target{timesFaster: 2}, "| w | 0.500 ms | peer: 1,234 ms | 2,469× as fast | ≥ 2× | yes |"},
		{10, 19.9, target{timesFaster: 2}, "| w | 10.0 ms | peer: 19.9 ms | 1.99× as fast | ≥ 2× | **no** |"},
		{3, 1, constant, "| w | 3.00 ms | peer: 1.00 ms | 3.00× | ≤ 3× | yes |"},
		{3.1, 1, constant, "| w | 3.10 ms | peer: 1.00 ms | 3.10× | ≤ 3× | **no** |"},
		{99.99, 1, target{}, "| w | 100 ms | peer: 1.00 ms | 100× |  |  |"},
	} {
		var row strings.Builder
		b := &bench{out: &row}
		b.compare("w", ms(c.ours), "peer", ms(c.theirs), c.target)
		if row.String() != c.want+"\n" || b.missed != strings.Count(c.want, "**no**") {
			t.Errorf("got %q with %d missed, want %q", &row, b.missed, c.want)
		}
	}
}
