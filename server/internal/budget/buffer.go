package budget

import (
	"errors"
	"strings"
)

// Allowance is how much of a request is not charged to the shared budget, so
// that a few huge requests cannot starve the ordinary ones.
const Allowance = 256 << 10

// Why a Buffer refuses to grow.
var (
	ErrTooBig    = errors.New("the request is larger than the limit")
	ErrExhausted = errors.New("the server is holding too many large requests; try again")
)

// Buffer collects one request.
type Buffer struct {
	// Limit is the largest request, in bytes.
	Limit  int
	Shared *Budget

	text    strings.Builder
	charged int
}

// Reserve makes room for n more bytes.
func (b *Buffer) Reserve(n int64) error {
	if n > int64(b.Limit-b.text.Len()) {
		return ErrTooBig
	}
	if due := b.text.Len() + int(n) - Allowance - b.charged; due > 0 {
		if !b.Shared.Take(due) {
			return ErrExhausted
		}
		b.charged += due
	}
	b.text.Grow(int(n))
	return nil
}

// Write appends all of p, or nothing.
func (b *Buffer) Write(p []byte) (int, error) {
	if err := b.Reserve(int64(len(p))); err != nil {
		return 0, err
	}
	return b.text.Write(p)
}

// String returns what was written, without copying it.
func (b *Buffer) String() string { return b.text.String() }

// Release empties the buffer and returns its share of the budget.
func (b *Buffer) Release() {
	b.Shared.Give(b.charged)
	b.text.Reset()
	b.charged = 0
}

// Charged reports whether the buffer holds a part of the shared budget.
func (b *Buffer) Charged() bool { return b.charged > 0 }
