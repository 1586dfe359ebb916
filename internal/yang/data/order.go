package data

import "container/list"

// Where is the place of an entry in a list that the user orders (RFC 7950 7.8.6).
type Where uint8

// The values of the insert attribute.
const (
	InsertLast Where = iota
	InsertFirst
	InsertBefore
	InsertAfter
)

// Places holds them by name, which is the same in NETCONF and RESTCONF.
var Places = map[string]Where{"first": InsertFirst, "last": InsertLast, "before": InsertBefore, "after": InsertAfter}

// Insert places an entry. Anchor is the Key of the entry that it goes before or after.
type Insert struct {
	Where  Where
	Anchor string
}

// Insert returns the placement that an edit asks for, or nil.
func (n *Node) Insert() *Insert {
	if n.extra == nil {
		return nil
	}
	return n.extra.insert
}

// keyOrder is a sequence of keys in which each move takes constant time. A nil
// keyOrder, as for a list that the system orders, ignores changes.
type keyOrder struct {
	keys  list.List
	items map[string]*list.Element
}

func newKeyOrder(collection *Node) *keyOrder {
	o := &keyOrder{items: make(map[string]*list.Element, collection.Len())}
	for entry := range collection.Entries() {
		o.items[entry.value] = o.keys.PushBack(entry.value)
	}
	return o
}

func (o *keyOrder) remove(key string) {
	if o != nil {
		o.keys.Remove(o.items[key])
		delete(o.items, key)
	}
}

// place adds or moves a key. The anchor must be present.
func (o *keyOrder) place(key string, insert *Insert) {
	if o == nil {
		return
	}
	item := o.items[key]
	if item == nil {
		item = o.keys.PushBack(key)
		o.items[key] = item
	}
	switch insert.Where {
	case InsertLast:
		o.keys.MoveToBack(item)
	case InsertFirst:
		o.keys.MoveToFront(item)
	case InsertBefore:
		o.keys.MoveBefore(item, o.items[insert.Anchor])
	case InsertAfter:
		o.keys.MoveAfter(item, o.items[insert.Anchor])
	}
}
