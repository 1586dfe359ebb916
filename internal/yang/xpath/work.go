package xpath

import (
	"fmt"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// MaxWork is how many steps a client's expression may take: several passes over
// the largest tree that yospf is built for. A step is a node visited or an
// operation; what takes more time or memory than those counts as several.
const MaxWork = 20_000_000

const (
	// holdWork is for a node that joins a node-set, which takes memory.
	holdWork = 3
	// bytesPerStep is how much text is read for one step.
	bytesPerStep = 16
	// lightWork is what an expression may take without waiting for a turn.
	lightWork = 200_000
)

// turns lets one costly expression run at a time in the process, so that the
// memory of MaxWork is needed once, not once for each client. So no caller
// of Select or Test may hold a lock that reading a tree needs.
var turns = make(chan struct{}, 1)

func evalForClient(s *schema.Schema, x *Expr, root *data.Node) (value, error) {
	e := NewEvaluator(s)
	e.defaults, e.budget, e.pauseAt = false, MaxWork, MaxWork-lightWork
	defer func() {
		if e.hasTurn {
			<-turns
		}
	}()
	v := e.run(x, &Cursor{Node: root})
	if e.budget < 0 {
		message := fmt.Sprintf("the XPath expression takes more than %d steps; name list keys, avoid // inside predicates, and keep patterns short", MaxWork)
		return value{}, &data.Error{Tag: data.ResourceDenied, Message: message}
	}
	return v, nil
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

// forClient reports whether the budget is MaxWork. A module's expressions have no bound.
func (e *Evaluator) forClient() bool { return !e.defaults }
