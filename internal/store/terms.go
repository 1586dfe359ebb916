package store

import (
	"cmp"
	"strconv"
	"time"

	"github.com/yospf/yospf/internal/store/build"
	"github.com/yospf/yospf/internal/store/filter"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
)

// trigger is what makes a subscription send.
type trigger uint8

const (
	onEvent trigger = iota
	periodic
	onChange
)

const (
	centisecond = 10 * time.Millisecond
	minPeriod   = 10 * centisecond
	filtersPath = subscribed + "filters"
)

// terms are what a subscriber has asked for. They are immutable.
type terms struct {
	// input is the input of establish-subscription, with later modifications.
	input   *data.Node
	trigger trigger
	filter  *filter.Filter
	// named is the entry of /filters that filter comes from, if any.
	named *data.Node
	stop  time.Time

	datastore         Datastore
	period, dampening time.Duration
	anchor            time.Time
	syncOnStart       bool
	excluded          []string
}

func (t *terms) stopped(now time.Time) bool { return !t.stop.IsZero() && now.After(t.stop) }

// follows reports whether changes of a datastore are wanted as they happen.
func (t *terms) follows(d Datastore) bool { return t.trigger == onChange && t.datastore == d }

// nextPeriod returns the first boundary of a period after now.
func (t *terms) nextPeriod(now time.Time) time.Time {
	// In whole centiseconds, since an anchor may lie further off than a Duration reaches.
	period := int64(t.period / centisecond)
	into := ((now.UnixMilli()-t.anchor.UnixMilli())/10%period + period) % period
	return now.Add(time.Duration(period-into) * centisecond)
}

func (t *terms) fields() []build.Field {
	var fields []build.Field
	for _, parameter := range t.input.Children() {
		fields = append(fields, build.Copy(parameter))
	}
	return fields
}

// readTerms reads the valid input of establish-subscription. operation is the RPC to name in hints.
func (st *Store) readTerms(input *data.Node, operation string) (*terms, error) {
	for _, parameter := range input.Children() {
		if content := parameter.Any(); content != nil {
			kept, fits := content.Keep(&xmltext.Detacher{})
			if !fits {
				return nil, subscriptionError(data.InvalidValue, subscribed+"filter-unsupported", "the filter is larger than %d KiB", data.MaxKeptAny>>10)
			}
			input = input.WithChild(parameter.Schema, data.NewAny(parameter.Schema, kept))
		}
	}
	t := &terms{input: input, stop: timeIn(input.Get("stop-time")), anchor: time.Now()}
	if input.Get("stop-time") != nil && !t.stop.After(time.Now()) {
		return nil, data.Errorf(data.InvalidValue, "stop-time has passed already")
	}
	if encoding := input.Get("encoding"); encoding != nil && encoding.Value() != subscribed+"encode-xml" {
		return nil, subscriptionError(data.InvalidValue, subscribed+"encoding-unsupported", "NETCONF notifications are encoded in XML")
	}
	every, changes := input.Get("periodic"), input.Get("on-change")
	switch datastore := input.Get("datastore"); {
	case datastore == nil && input.Get("stream").Value() != streamName:
		return nil, errNoStream(input.Get("stream").Value())
	case datastore == nil && (every != nil || changes != nil):
		return nil, data.Errorf(data.InvalidValue, "periodic and on-change are for a datastore, not for a stream")
	case datastore != nil && every == nil && changes == nil:
		return nil, data.Errorf(data.MissingElement, "a subscription to a datastore needs periodic or on-change")
	case datastore != nil:
		var err error
		if t.datastore, err = ParseDatastore(datastore.Value()); err != nil {
			return nil, subscriptionError(data.InvalidValue, yangPush+"datastore-not-subscribable", "%s", data.AsErrors(err)[0].Message)
		}
	}
	if every != nil {
		if t.trigger, t.period = periodic, centisecondsIn(every.Get("period")); t.period < minPeriod {
			err := subscriptionError(data.InvalidValue, yangPush+"period-unsupported", "the shortest period is %d centiseconds", minPeriod/centisecond)
			err.Info = periodHint(every.Schema.Child(nil, "period"), operation)
			return nil, err
		}
		if anchor := every.Get("anchor-time"); anchor != nil {
			t.anchor = timeIn(anchor)
		}
	}
	if changes != nil {
		t.trigger, t.dampening = onChange, centisecondsIn(changes.Get("dampening-period"))
		t.syncOnStart, t.excluded = changes.Get("sync-on-start").Value() != "false", changes.Get("excluded-change").Values()
	}
	return t, st.resolveFilter(t, st.current.Load().running)
}

// namedFilter returns the entry of /filters that the terms refer to, and whether they refer to one.
func (t *terms) namedFilter(config *data.Node) (entry *data.Node, refers bool) {
	if name := t.input.Get("stream-filter-name"); name != nil {
		return config.Get(filtersPath + "/stream-filter").Entry(name.Value()), true
	}
	if name := t.input.Get("selection-filter-ref"); name != nil {
		return config.Get(filtersPath + "/selection-filter").Entry(name.Value()), true
	}
	return nil, false
}

func (st *Store) resolveFilter(t *terms, config *data.Node) (err error) {
	holder := t.input
	if named, refers := t.namedFilter(config); refers {
		if holder, t.named = named, named; named == nil {
			return subscriptionError(data.InvalidValue, subscribed+"filter-unsupported", "/filters has no filter of that name")
		}
	}
	if t.trigger == onEvent {
		t.filter, err = st.filterIn(holder, "stream-subtree-filter", "stream-xpath-filter")
	} else if t.filter, err = st.filterIn(holder, "datastore-subtree-filter", "datastore-xpath-filter"); err == nil {
		err = t.filter.CheckSelectsNodes()
	}
	if err = cmp.Or(err, t.filter.Err()); err != nil {
		return subscriptionError(data.InvalidValue, subscribed+"filter-unsupported", "%s", data.AsErrors(err)[0].Message)
	}
	if t.follows(Operational) && t.filter.SelectsOnly(st.isVolatile) {
		return subscriptionError(data.OperationNotSupported, yangPush+"on-change-unsupported",
			"the filter selects only nodes that on-change updates never carry, such as counters and timers; subscribe to them with periodic")
	}
	return nil
}

// periodHint returns the error-info of RFC 8641 4.4.1, which is yang-data and so in no schema.
func periodHint(period *schema.Node, operation string) *data.Node {
	info := &schema.Node{Kind: schema.Container, Name: operation + "-datastore-error-info", Module: period.Module, Details: &schema.Details{}}
	hint := &schema.Node{Kind: schema.Leaf, Name: "period-hint", Module: period.Module, Type: period.Type, Parent: info, DataParent: info, Details: info.Details}
	info.Children, info.DataChildren = []*schema.Node{hint}, []*schema.Node{hint}
	return data.New(info, data.NewUint(hint, uint32(minPeriod/centisecond)))
}

func uint32In(leaf *data.Node) uint32 {
	value, _ := strconv.ParseUint(leaf.Value(), 10, 32) // absent is 0
	return uint32(value)
}

func centisecondsIn(leaf *data.Node) time.Duration {
	return time.Duration(uint32In(leaf)) * centisecond
}

func timeIn(leaf *data.Node) time.Time {
	t, _ := time.Parse(time.RFC3339Nano, leaf.Value()) // absent is the zero time
	return t
}
