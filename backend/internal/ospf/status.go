package ospf

import (
	"fmt"
	"net/netip"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/lsdb"
	"github.com/yospf/yospf/backend/internal/packet"
)

// The types of this file are snapshots: once returned, any goroutine may read them.

// NotRunning is the remaining time of a timer that is not running.
const NotRunning time.Duration = -1

// InstanceStatus is the state of an instance, without its areas and routes.
type InstanceStatus struct {
	Format   packet.Format
	RouterID packet.RouterID
	// Idle says why the instance is not running, and is empty when it is.
	Idle       string
	Restarting bool
	// Since is the discontinuity time of the counters.
	Since                        time.Time
	OriginatedLSAs, ReceivedLSAs uint32

	Database *lsdb.Snapshot
	SPFDelay SPFDelayStatus
	SPFLog   []SPFLogEntry // oldest first
	LSALog   []LSALogEntry // oldest first
	Areas    []packet.AreaID
}

// SPFDelayStatus is the state of RFC 8405's back-off. What has not happened has a zero
// time.
type SPFDelayStatus struct {
	State                       SPFDelayState
	TimeToLearn, HoldDown       time.Duration // remaining
	LastEvent, NextSPF, LastSPF time.Time
}

// SPFDelayState is RFC 8405 5.2, by ietf-ospf's names.
type SPFDelayState string

// The states.
const (
	Quiet     SPFDelayState = "quiet"
	ShortWait SPFDelayState = "short-wait"
	LongWait  SPFDelayState = "long-wait"
)

// SPFType is how much a route calculation covered, by ietf-ospf's names.
type SPFType string

// The types.
const (
	FullSPF     SPFType = "full"
	IntraSPF    SPFType = "intra"
	InterSPF    SPFType = "inter"
	ExternalSPF SPFType = "external"
)

// SPFLogEntry records a route calculation.
type SPFLogEntry struct {
	ID                        uint32
	Type                      SPFType
	Scheduled, Started, Ended time.Time
	Triggers                  []LoggedLSA // the first few
}

// LoggedLSA identifies an instance of an LSA. Area does not apply to AS scope.
type LoggedLSA struct {
	Area packet.AreaID
	packet.Key
	Sequence int32
}

// LSALogReason is the name of an identity derived from ietf-ospf's lsa-log-reason.
type LSALogReason string

// The reasons.
const (
	LSARefresh       LSALogReason = "lsa-refresh"
	LSAContentChange LSALogReason = "lsa-content-change"
	LSAPurge         LSALogReason = "lsa-purge"
)

// LSALogEntry records the installation of an LSA.
type LSALogEntry struct {
	ID     uint32
	LSA    LoggedLSA
	Time   time.Time
	Reason LSALogReason
}

// AreaStatus is the state of an area, without its interfaces.
type AreaStatus struct {
	ID       packet.AreaID
	Since    time.Time
	Database *lsdb.Snapshot
	AreaRouteCounts
}

// AreaRouteCounts is the statistics that the route calculation keeps for an area.
type AreaRouteCounts struct {
	SPFRuns, ABRs, ASBRs, TranslatorEvents uint32
}

// InterfaceRef names an interface, or a virtual link if Name is empty.
type InterfaceRef struct {
	Name        string
	TransitArea packet.AreaID
	Peer        packet.RouterID
}

// Virtual reports whether r names a virtual link.
func (r InterfaceRef) Virtual() bool { return r.Name == "" }

func (r InterfaceRef) String() string {
	if r.Virtual() {
		return fmt.Sprintf("virtual link to %s through area %s", r.Peer, r.TransitArea)
	}
	return r.Name
}

// InterfaceState is RFC 2328 9.1, with ietf-ospf's values.
type InterfaceState uint8

// The states.
const (
	InterfaceDown InterfaceState = iota + 1
	InterfaceLoopback
	InterfaceWaiting
	InterfacePointToPoint
	InterfaceDR
	InterfaceBackup
	InterfaceDROther
)

// String returns ietf-ospf's name for the state.
func (s InterfaceState) String() string {
	return [...]string{"", "down", "loopback", "waiting", "point-to-point", "dr", "bdr", "dr-other"}[s]
}

// NeighborState is RFC 2328 10.1, with ietf-ospf's values.
type NeighborState uint8

// The states. No neighbor shows Attempt: until it is heard, it has no router ID to be
// listed by.
const (
	Down NeighborState = iota + 1
	Attempt
	Init
	TwoWay
	ExStart
	Exchange
	Loading
	Full
)

// String returns ietf-ospf's name for the state.
func (s NeighborState) String() string {
	return [...]string{"", "down", "attempt", "init", "2-way", "exstart", "exchange", "loading", "full"}[s]
}

// Designated is a DR or a backup. A part that is absent or unknown is zero.
type Designated struct {
	RouterID packet.RouterID
	Address  netip.Addr
}

// InterfaceStatus is the state of an interface or a virtual link.
type InterfaceStatus struct {
	InterfaceRef
	Area  packet.AreaID
	State InterfaceState
	// DownReason says why the interface is down, and is empty when it is not.
	DownReason string
	// Type, Cost and the intervals are those in use.
	Type                        config.NetworkType
	Cost                        uint16
	HelloInterval, DeadInterval time.Duration
	InterfaceID                 uint32
	HelloTimer, WaitTimer       time.Duration // remaining
	DR, BDR                     Designated

	Since  time.Time
	Events uint32
	// Received and Sent count packets, indexed by packet.Type.
	Received, Sent [packet.TypeLinkStateAck + 1]uint64
	Dropped        map[Fault]uint64

	Database  *lsdb.Snapshot
	Neighbors []NeighborStatus // by router ID
}

// NeighborStatus is the state of a neighbor.
type NeighborStatus struct {
	RouterID packet.RouterID
	Address  netip.Addr
	State    NeighborState
	Priority uint8
	DR, BDR  Designated
	// Cost is set on point-to-multipoint and hybrid networks, and 0 on others.
	Cost      uint16
	DeadTimer time.Duration // remaining
	AdjSIDs   []packet.AdjSID
	Helped    bool // through a graceful restart

	Since           time.Time
	Events          uint32
	Retransmissions int // LSAs not yet acknowledged
}
