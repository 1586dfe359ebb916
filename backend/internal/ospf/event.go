package ospf

import (
	"net/netip"
	"time"

	"github.com/yospf/yospf/backend/internal/packet"
)

// Event is one of ietf-ospf's notifications: a value of one of the types below.
type Event interface{ event() }

// InterfaceEvent is if-state-change.
type InterfaceEvent struct {
	Interface InterfaceRef
	State     InterfaceState
}

// ConfigErrorEvent is if-config-error. Like BadPacketEvent, it is rate-limited.
type ConfigErrorEvent struct {
	Interface  InterfaceRef
	Source     netip.Addr
	PacketType packet.Type // 0 if unknown
	Error      Fault
}

// BadPacketEvent is if-rx-bad-packet.
type BadPacketEvent struct {
	Interface  InterfaceRef
	Source     netip.Addr
	PacketType packet.Type // 0 if unknown
}

// NeighborEvent is nbr-state-change. A neighbor in state Down has been removed, unless
// it is being helped through a restart.
type NeighborEvent struct {
	Interface InterfaceRef
	RouterID  packet.RouterID
	Address   netip.Addr
	State     NeighborState
}

// HelperEvent is nbr-restart-helper-status-change.
type HelperEvent struct {
	Interface InterfaceRef
	RouterID  packet.RouterID
	Address   netip.Addr
	Helping   bool
	Remaining time.Duration // of the grace period
	Outcome   RestartOutcome
}

// OverflowEvent is lsdb-overflow, or lsdb-approaching-overflow at 90% of the limit.
type OverflowEvent struct {
	Limit       uint32
	Approaching bool
}

// TranslatorEvent is nssa-translator-status-change.
type TranslatorEvent struct {
	Area packet.AreaID
	// Status is "enabled", "elected" or "disabled".
	Status string
}

// RestartEvent is restart-status-change. Restarts are always planned.
type RestartEvent struct {
	Restarting bool
	Interval   time.Duration
	Outcome    RestartOutcome
}

func (InterfaceEvent) event()   {}
func (ConfigErrorEvent) event() {}
func (BadPacketEvent) event()   {}
func (NeighborEvent) event()    {}
func (HelperEvent) event()      {}
func (OverflowEvent) event()    {}
func (TranslatorEvent) event()  {}
func (RestartEvent) event()     {}

// RestartOutcome is a name of ietf-ospf's restart-exit-reason-type.
type RestartOutcome string

// The outcomes of a graceful restart.
const (
	RestartInProgress      RestartOutcome = "in-progress"
	RestartCompleted       RestartOutcome = "completed"
	RestartTimedOut        RestartOutcome = "timed-out"
	RestartTopologyChanged RestartOutcome = "topology-changed"
)

// Fault is why a packet or an LSA was dropped: one of these, or the name of a
// packet.Reason.
type Fault string

// The faults that if-config-error reports, by its names for them.
const (
	BadVersion            Fault = "bad-version"
	AreaMismatch          Fault = "area-mismatch"
	UnknownNBMANeighbor   Fault = "unknown-nbma-nbr"
	UnknownVirtualPeer    Fault = "unknown-virtual-nbr"
	AuthTypeMismatch      Fault = "auth-type-mismatch"
	AuthFailure           Fault = "auth-failure"
	NetMaskMismatch       Fault = "net-mask-mismatch"
	HelloIntervalMismatch Fault = "hello-interval-mismatch"
	DeadIntervalMismatch  Fault = "dead-interval-mismatch"
	OptionMismatch        Fault = "option-mismatch"
	MTUMismatch           Fault = "mtu-mismatch"
	DuplicateRouterID     Fault = "duplicate-router-id"
)

// The faults that ietf-ospf has no name for.
const (
	Replayed         Fault = "replayed"
	TTLTooLow        Fault = "ttl-too-low"
	BadSource        Fault = "bad-source"
	DatabaseFull     Fault = "database-full"
	TooManyNeighbors Fault = "too-many-neighbors"
)

// LSAChange says that an LSA was installed, replaced or removed. Key.Scope tells which
// of Area and Interface apply.
type LSAChange struct {
	Area      packet.AreaID
	Interface InterfaceRef
	Key       packet.Key
	Removed   bool
}

// InterfaceChange says that the state of an interface or of its neighbors may have
// changed, timers and counters aside. The interface may have been removed.
type InterfaceChange struct {
	Area      packet.AreaID
	Interface InterfaceRef
}
