package data

import "slices"

// SetAll is Set for the Path and New of each change in turn. Set copies a list
// that keeps order; SetAll does so once for all the changes that follow one
// another in that list, as those of Diff do.
func SetAll(root *Node, changes []Change) *Node { return setBelow(root, changes, 0) }

// setBelow applies changes whose paths reach n, which may be absent, in depth steps.
func setBelow(n *Node, changes []Change, depth int) *Node {
	for len(changes) > 0 {
		first := changes[0]
		if len(first.Path) == depth {
			n, changes = first.New, changes[1:]
			continue
		}
		if n == nil && first.New == nil {
			changes = changes[1:]
			continue
		}
		if n == nil {
			n = first.Path[depth-1].Empty()
		}
		step := first.Path[depth]
		var run []Change
		run, changes = cutRun(changes, func(p Path) bool {
			return len(p) > depth && p[depth].Schema == step.Schema && p[depth].Entry == step.Entry
		})
		if step.Entry {
			n = n.WithChild(step.Schema, setEntries(n.Child(step.Schema), run, depth))
		} else {
			n = n.WithChild(step.Schema, setBelow(n.Child(step.Schema), run, depth+1))
		}
	}
	return n
}

func setEntries(collection *Node, changes []Change, depth int) *Node {
	entries := editCollection(changes[0].Path[depth].Schema, collection)
	for len(changes) > 0 {
		step := changes[0].Path[depth]
		// A change of the entry itself goes alone, since removing and adding it moves it last.
		run, rest := changes[:1], changes[1:]
		if len(changes[0].Path) > depth+1 {
			run, rest = cutRun(changes, func(p Path) bool { return len(p) > depth+1 && p[depth] == step })
		}
		entries.set(step.Key, setBelow(entries.index.find(step.Key), run, depth+1))
		changes = rest
	}
	return entries.result()
}

// cutRun splits off the leading changes whose paths belong together.
func cutRun(changes []Change, belongs func(Path) bool) (run, rest []Change) {
	end := slices.IndexFunc(changes, func(c Change) bool { return !belongs(c.Path) })
	if end < 0 {
		return changes, nil
	}
	return changes[:end], changes[end:]
}
