package xpath

import (
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// DefaultSteps is how many a client's expression may usually take: several passes
// over a large tree. A step is a node visited or an
// operation; what takes more time or memory than those counts as several.
const DefaultSteps = 20_000_000

const (
	// holdWork is for a node that joins a node-set, which takes memory.
	holdWork = 3
	// bytesPerStep is how much text is read for one step.
	bytesPerStep = 16
	// lightWork is what an expression may take without waiting for a turn.
	lightWork = 200_000
	// These bound a pattern of re-match(): in bytes, and in instructions.
	maxPatternLength, maxPatternSize = 1024, 5000
)

// turns lets one costly expression run at a time in the process, so that the
// memory of all those steps is needed once, not once for each client. So no caller
// of Select or Test may hold a lock that reading a tree needs.
var turns = make(chan struct{}, 1)

func evalForClient(s *schema.Schema, x *Expr, root *data.Node, steps int) (value, error) {
	e := NewEvaluator(s)
	e.defaults, e.budget, e.pauseAt = false, steps, max(steps-lightWork, 0)
	defer func() {
		if e.hasTurn {
			<-turns
		}
	}()
	v := e.run(x, &Cursor{Node: root})
	switch {
	case e.patternTooBig:
		return value{}, data.Errorf(data.ResourceDenied, "a pattern of re-match() may have %d bytes, and %d instructions once its repeats are written out",
			maxPatternLength, maxPatternSize)
	case e.budget < 0:
		return value{}, data.Errorf(data.ResourceDenied, "the XPath expression takes more than %d steps; "+
			"name list keys, avoid // inside predicates, and keep patterns short, or raise the server's --max-xpath-steps", steps)
	}
	return v, nil
}

// refusePattern ends the evaluation, however many steps are left.
func (e *Evaluator) refusePattern() value {
	e.budget, e.patternTooBig = -1, true
	return ofBool(false)
}

// spend reports whether the work is within the budget.
func (e *Evaluator) spend(work int) bool {
	e.budget -= work
	return e.budget >= e.pauseAt || e.awaitTurn()
}

func (e *Evaluator) awaitTurn() bool {
	if e.budget >= 0 {
		turns <- struct{}{}
		e.hasTurn, e.pauseAt = true, 0
	}
	return e.budget >= 0
}

func (e *Evaluator) spendOnText(text string) bool { return e.spend(len(text) / bytesPerStep) }

// forClient reports whether there is a budget. A module's expressions have no bound.
func (e *Evaluator) forClient() bool { return !e.defaults }
