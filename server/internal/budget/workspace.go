package budget

import (
	"context"

	"golang.org/x/sync/semaphore"
)

// The sizes of requests that need no turn, and of the ordinary ones that have a turn together.
const (
	slight        = 16 << 10
	ordinaryTurns = 16 << 20
)

// Workspace bounds the requests that are decoded at once, since a request's tree
// takes many times the memory of its text. A nil Workspace has no bound.
//
// A turn must never wait for its client, who could then hold up the others.
type Workspace struct {
	// Requests within the Allowance do not queue behind larger ones.
	ordinary, large *semaphore.Weighted
}

// NewWorkspace returns one with room for the largest request.
func NewWorkspace(largest int) *Workspace {
	return &Workspace{semaphore.NewWeighted(ordinaryTurns), semaphore.NewWeighted(int64(largest))}
}

// Turn is room in a Workspace. The zero Turn has ended.
type Turn struct {
	room *semaphore.Weighted
	size int64
}

// Await waits until there is room for a request of that size, or ctx is done.
func (w *Workspace) Await(ctx context.Context, size int) (Turn, error) {
	if w == nil || size <= slight {
		return Turn{}, nil
	}
	turn := Turn{w.ordinary, int64(size)}
	if size > Allowance {
		turn.room = w.large
	}
	if err := turn.room.Acquire(ctx, turn.size); err != nil {
		return Turn{}, err
	}
	return turn, nil
}

// End gives the room back. Only the first call counts.
func (t *Turn) End() {
	if t.room != nil {
		t.room.Release(t.size)
		t.room = nil
	}
}
