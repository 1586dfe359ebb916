package budget

import (
	"context"
	"testing"
	"testing/synctest"
	"time"
)

func TestRequestsWaitOnlyForTheirOwnKind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := NewWorkspace(1 << 20)
		expect := func(size int, admitted bool) Turn {
			t.Helper()
			ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
			defer cancel()
			turn, err := w.Await(ctx, size)
			if (err == nil) != admitted {
				t.Fatalf("a request of %d bytes got %v", size, err)
			}
			return turn
		}
		largest := expect(1<<20, true)
		expect(Allowance+1, false)
		for range ordinaryTurns / Allowance {
			expect(Allowance, true)
		}
		expect(slight+1, false)
		expect(slight, true)
		largest.End()
		largest.End()
		expect(1<<20, true)
		expect(Allowance+1, false)
	})
}
