package schema

import (
	"encoding/binary"
	"regexp/syntax"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"unicode/utf8"
)

// maxMatcherStates bounds the memory of one pattern. Beyond it, states are
// computed for each value and not kept.
const maxMatcherStates = 1024

// matcher runs a regular expression as a DFA that is built as values need it.
// Every address and prefix in a configuration passes through a pattern, and
// package regexp would take longer over it than all the rest of decoding.
type matcher struct {
	program *syntax.Prog
	start   *matcherState

	mu     sync.Mutex
	states map[string]*matcherState
}

type matcherState struct {
	threads []uint32 // the instructions that wait for a character
	accepts bool
	next    [utf8.RuneSelf]atomic.Pointer[matcherState]
}

func newMatcher(program *syntax.Prog) *matcher {
	m := &matcher{program: program, states: map[string]*matcherState{}}
	m.start, _ = m.state([]uint32{uint32(program.Start)})
	return m
}

func (m *matcher) match(text string) bool {
	state := m.start
	for _, r := range text {
		var next *matcherState
		if r < utf8.RuneSelf {
			next = state.next[r].Load()
		}
		if next == nil {
			next = m.advance(state, r)
		}
		state = next
	}
	return state.accepts
}

func (m *matcher) advance(from *matcherState, r rune) *matcherState {
	var targets []uint32
	for _, pc := range from.threads {
		if inst := &m.program.Inst[pc]; inst.MatchRune(r) {
			targets = append(targets, inst.Out)
		}
	}
	next, kept := m.state(targets)
	if kept && r < utf8.RuneSelf {
		from.next[r].Store(next)
	}
	return next
}

// state returns the state for all that the pending instructions reach without input.
func (m *matcher) state(pending []uint32) (state *matcherState, kept bool) {
	var threads []uint32
	accepts := false
	seen := make([]bool, len(m.program.Inst))
	for len(pending) > 0 {
		pc := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if seen[pc] {
			continue
		}
		seen[pc] = true
		switch inst := &m.program.Inst[pc]; inst.Op {
		case syntax.InstMatch:
			accepts = true
		case syntax.InstAlt, syntax.InstAltMatch:
			pending = append(pending, inst.Out, inst.Arg)
		case syntax.InstCapture, syntax.InstNop, syntax.InstEmptyWidth:
			pending = append(pending, inst.Out)
		case syntax.InstFail:
		default:
			threads = append(threads, pc)
		}
	}
	slices.Sort(threads)
	key := strconv.AppendBool(make([]byte, 0, 64), accepts)
	for _, pc := range threads {
		key = binary.AppendUvarint(key, uint64(pc))
	}

	m.mu.Lock()
	defer m.mu.Unlock()
	if state = m.states[string(key)]; state != nil {
		return state, true
	}
	state = &matcherState{threads: threads, accepts: accepts}
	if len(m.states) >= maxMatcherStates {
		return state, false
	}
	m.states[string(key)] = state
	return state, true
}
