// Package budget bounds what all the clients of a server hold at once.
package budget

import "sync/atomic"

// Budget is a quantity that is taken and given back. A nil Budget has no bound.
type Budget struct{ left atomic.Int64 }

// New returns a Budget of the given size.
func New[T int | int64](size T) *Budget {
	b := &Budget{}
	b.left.Store(int64(size))
	return b
}

// Take reserves n, unless less than that is left. It never waits.
func (b *Budget) Take(n int) bool {
	for b != nil {
		left := b.left.Load()
		if left < int64(n) {
			return false
		}
		if b.left.CompareAndSwap(left, left-int64(n)) {
			break
		}
	}
	return true
}

// Give returns what Take reserved.
func (b *Budget) Give(n int) {
	if b != nil {
		b.left.Add(int64(n))
	}
}
