package store

import (
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/yang/codec"
)

func ranges(from, to, cost int) string {
	var xml strings.Builder
	for i := from; i < to; i++ {
		fmt.Fprintf(&xml, "<range><prefix>%d.%d.%d.0/24</prefix><advertise>true</advertise><cost>%d</cost>"+
			"<admin-tags><admin-tag>%d</admin-tag><admin-tag>%d</admin-tag></admin-tags></range>", 10+i>>16, i>>8&255, i&255, cost, 2*i+1, 2*i+2)
	}
	return area("<ranges>" + xml.String() + "</ranges>")
}

// BenchmarkRanges measures a user under NACM, with fsync, at two sizes.
func BenchmarkRanges(b *testing.B) {
	for _, size := range []int{100, 100_000} {
		load, middle := config(ranges(0, size, 10)), size/2
		start := func(b *testing.B) (*fixture, client, string) {
			dir := b.TempDir()
			f := open(b, Options{Dir: dir})
			ok(b, f.admin.edit(Running, policy("deny * path /rt:routing/rt:control-plane-protocols/rt:control-plane-protocol[rt:name='other']", "permit * path /rt:routing")))
			user := f.login("a")
			ok(b, errorOf(user.Edit(EditRequest{Config: load})))
			return f, user, dir
		}
		f, user, dir := start(b)
		read := func(request GetRequest) { ok(b, codec.WriteChildren(io.Discard, user.get(request), codec.Style{})) }
		byKey := subtree(area("<ranges><range><prefix>10.0.50.0/24</prefix></range></ranges>"))
		for _, work := range []struct {
			name string
			run  func(b *testing.B, i int)
		}{
			{"edit", func(b *testing.B, i int) { ok(b, user.edit(Running, ranges(middle, middle+1, 11+i%2))) }},
			{"commit", func(b *testing.B, i int) {
				ok(b, user.edit(Candidate, ranges(middle, middle+1, 13+i%2)))
				ok(b, user.Commit(CommitRequest{}))
			}},
			{"get-by-key", func(*testing.B, int) { read(GetRequest{Filter: byKey}) }},
			{"operational-by-key", func(*testing.B, int) { read(GetRequest{Datastore: Operational, Filter: byKey}) }},
			{"get-all", func(*testing.B, int) { read(GetRequest{}) }},
			{"load", func(b *testing.B, _ int) {
				f, _, _ := start(b)
				ok(b, f.Close())
			}},
			{"restart", func(*testing.B, int) { f = f.restart(dir) }},
		} {
			b.Run(fmt.Sprintf("%s/%d", work.name, size), func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					work.run(b, i)
				}
			})
		}
	}
}

// BenchmarkIdleStore reports what a lab pays for each router's store.
func BenchmarkIdleStore(b *testing.B) {
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	seed := config(ranges(0, 3, 10))
	open(b, Options{Seed: seed})
	before := heap()
	for b.Loop() {
		open(b, Options{Seed: seed})
	}
	b.ReportMetric((heap()-before)/float64(b.N), "heap-B/store")
}
