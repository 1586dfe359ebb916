package store

import (
	"sync/atomic"

	"github.com/yospf/yospf/internal/store/build"
	"github.com/yospf/yospf/internal/store/nacm"
	"github.com/yospf/yospf/internal/yang/data"
)

// The parts of the store's own state that change.
const (
	monitoringPath    = "ietf-netconf-monitoring:netconf-state"
	subscriptionsPath = "ietf-subscribed-notifications:subscriptions"
	historyPath       = "yospf-history:history"
)

// ownState returns the state of the management modules, each computed if it is read.
func (st *Store) ownState(snap *snapshot) *data.Node {
	return build.Node(st.schema.Root,
		build.Lazy("ietf-yang-library:yang-library", st.yangLibrary),
		build.Lazy("ietf-yang-library:modules-state", st.modulesState),
		build.Lazy(monitoringPath, func() []build.Field { return st.monitoring(snap) }),
		build.Lazy(nacm.Container, func() []build.Field {
			return []build.Field{
				counter32("denied-operations", &st.counters.deniedOperations),
				counter32("denied-data-writes", &st.counters.deniedWrites),
				counter32("denied-notifications", &st.counters.deniedNotifications),
			}
		}),
		build.Lazy("ietf-subscribed-notifications:streams", func() []build.Field {
			return []build.Field{build.Inner("stream", build.Leaf("name", streamName), build.Leaf("description", streamDescription))}
		}),
		build.Lazy("nc-notifications:netconf", func() []build.Field {
			return []build.Field{build.Inner("streams", build.Inner("stream",
				build.Leaf("name", streamName), build.Leaf("description", streamDescription), build.Leaf("replaySupport", "false")))}
		}),
		build.Lazy(subscriptionsPath, st.subscriptionState),
		build.Lazy(historyPath, func() []build.Field { return st.history(snap) }),
	)
}

// ownStateChanged is StateChanged for one of the store's top-level containers.
func (st *Store) ownStateChanged(name string) {
	if st.Watched() {
		if s := st.schema.Root.Find(name); s != nil {
			st.StateChanged(data.Path{{Schema: s}})
		}
	}
}

func counter32(name string, counter *atomic.Uint64) build.Field {
	return build.Uint(name, uint32(counter.Load()))
}

func withCounters(counts *[counterKinds]atomic.Uint64, fields ...build.Field) []build.Field {
	for i, name := range counterLeaves {
		fields = append(fields, counter32(name, &counts[i]))
	}
	return fields
}

// monitoring is /netconf-state (RFC 6022).
func (st *Store) monitoring(snap *snapshot) []build.Field {
	return []build.Field{
		build.Lazy("capabilities", func() []build.Field { return []build.Field{build.Leaves("capability", st.Capabilities())} }),
		build.Inner("datastores", build.List("datastore", []Datastore{Running, Candidate, Startup}, func(d Datastore) []build.Field {
			fields := []build.Field{build.Leaf("name", d.String())}
			if l := snap.locks[d]; l.holder != nil {
				fields = append(fields, build.Inner("locks", build.Inner("global-lock",
					build.Uint("locked-by-session", l.holder.id), build.Time("locked-time", l.since))))
			}
			return fields
		})),
		build.Lazy("schemas", func() []build.Field {
			return []build.Field{build.List("schema", st.sources(), func(s source) []build.Field {
				return []build.Field{
					build.Leaf("identifier", s.name), build.Leaf("version", s.revision), build.Leaf("format", yangFormat),
					build.Leaf("namespace", s.namespace), build.Leaves("location", []string{"NETCONF"}),
				}
			})}
		}),
		build.Inner("sessions", build.List("session", st.sessions.list(), func(s *Session) []build.Field {
			return withCounters(&s.counts,
				build.Uint("session-id", s.id), build.Leaf("transport", "ietf-netconf-monitoring:netconf-ssh"),
				build.Leaf("username", s.identity.User), build.Optional("source-host", s.identity.Host), build.Time("login-time", s.started))
		})),
		build.Inner("statistics", withCounters(&st.counters.netconf,
			build.Time("netconf-start-time", st.started), counter32("in-bad-hellos", &st.counters.badHellos),
			counter32("in-sessions", &st.counters.sessions), counter32("dropped-sessions", &st.counters.dropped))...),
	}
}
