package packet

import "net/netip"

// Type is a packet's type.
type Type uint8

// The packet types (RFC 2328 A.3.1).
const (
	TypeHello Type = iota + 1
	TypeDatabaseDescription
	TypeLinkStateRequest
	TypeLinkStateUpdate
	TypeLinkStateAck
)

var typeNames = [...]string{"unknown", "hello", "database-description", "link-state-request", "link-state-update", "link-state-ack"}

// String returns ietf-ospf's name for the type.
func (t Type) String() string { return nameOf(typeNames[:], int(t)) }

// Packet is an OSPF packet (RFC 2328 A.3.1, RFC 5340 A.3.1).
type Packet struct {
	RouterID   RouterID
	AreaID     AreaID
	InstanceID uint8 // in OSPFv2 too (RFC 6549)
	Body       Message
	LLS        []byte // a link-local signalling block (RFC 5613), not interpreted

	// Auth is what a decoded packet claims. It is proven by Verify.
	Auth AuthHeader

	received received
}

// received holds what Verify needs. Its slices point into Decode's input.
type received struct {
	format  Format
	source  netip.Addr
	covered []byte // the bytes that precede the digest
	proof   []byte // the digest or password
}

// Message is the body of a packet: *Hello, *DatabaseDescription,
// *LinkStateRequest, *LinkStateUpdate or *LinkStateAck.
type Message interface {
	Type() Type
}

// Hello is RFC 2328 A.3.2 and RFC 5340 A.3.2.
type Hello struct {
	NetworkMask   uint32 // OSPFv2
	InterfaceID   uint32 // OSPFv3
	Options       Options
	Priority      uint8
	HelloInterval uint16 // seconds
	DeadInterval  uint32 // seconds; 16 bits in OSPFv3
	DR, BDR       uint32 // interface addresses in OSPFv2, router IDs in OSPFv3
	Neighbors     []RouterID
}

// DDFlags are the flags of a Database Description packet.
type DDFlags uint8

// The flags.
const (
	DDMaster DDFlags = 0x01
	DDMore   DDFlags = 0x02
	DDInit   DDFlags = 0x04
	DDM6     DDFlags = 0x10 // RFC 5838 2.7
)

// DatabaseDescription is RFC 2328 A.3.3 and RFC 5340 A.3.3.
type DatabaseDescription struct {
	MTU      uint16
	Options  Options
	Flags    DDFlags
	Sequence uint32
	Headers  []Header
}

// LinkStateRequest is RFC 2328 A.3.4 and RFC 5340 A.3.4.
type LinkStateRequest struct {
	Keys []Key
}

// LinkStateUpdate is RFC 2328 A.3.5 and RFC 5340 A.3.5.
type LinkStateUpdate struct {
	LSAs []AgedLSA

	// Decode leaves out each LSA that must be discarded (RFC 2328 13 (1), (2);
	// RFC 7684 5; RFC 8362 5) and says why in Rejected. Warnings are about LSAs
	// that were kept: BadTagLength and UnusableLSA. Both are for the log.
	Rejected, Warnings []*Error
}

// AgedLSA is an LSA with the age that it has in one packet.
type AgedLSA struct {
	LSA *LSA
	Age uint16
}

// LinkStateAck is RFC 2328 A.3.6 and RFC 5340 A.3.6.
type LinkStateAck struct {
	Headers []Header
}

func (*Hello) Type() Type               { return TypeHello }
func (*DatabaseDescription) Type() Type { return TypeDatabaseDescription }
func (*LinkStateRequest) Type() Type    { return TypeLinkStateRequest }
func (*LinkStateUpdate) Type() Type     { return TypeLinkStateUpdate }
func (*LinkStateAck) Type() Type        { return TypeLinkStateAck }

// Sizes on the wire, for filling packets up to an MTU.
const (
	LSAHeaderLen = 20
	RequestLen   = 12
	MaxLSALen    = 65535
)

// HeaderLen returns the size of the packet header.
func (f Format) HeaderLen() int {
	if f == V2 {
		return 24
	}
	return 16
}

// IPHeaderLen returns the size of the IP header that carries a packet.
func (f Format) IPHeaderLen() int {
	if f == V2 {
		return 20
	}
	return 40
}

// EmptyLen returns the size of a packet that lists no neighbors, headers,
// requests or LSAs, without IP header and authentication.
func (f Format) EmptyLen(t Type) int {
	n := f.HeaderLen()
	switch {
	case t == TypeHello:
		n += 20
	case t == TypeDatabaseDescription && f == V2:
		n += 8
	case t == TypeDatabaseDescription:
		n += 12
	case t == TypeLinkStateUpdate:
		n += 4
	}
	return n
}

// AuthType is a kind of authentication.
type AuthType uint8

// The first four have the values of OSPFv2's AuType field.
const (
	AuthNone     AuthType = iota
	AuthPassword          // OSPFv2: RFC 2328 D.2
	AuthCrypto            // OSPFv2: RFC 2328 D.3 and RFC 5709, with a 32-bit sequence number
	AuthExtended          // OSPFv2: RFC 7474, with a 64-bit sequence number
	AuthTrailer           // OSPFv3: RFC 7166
)

// Algorithm is the hash of cryptographic authentication.
type Algorithm uint8

// The algorithms. MD5 is RFC 2328's keyed MD5, and goes with AuthCrypto only.
const (
	MD5 Algorithm = iota + 1
	HMACSHA1
	HMACSHA256
	HMACSHA384
	HMACSHA512
)

// AuthHeader is the part of authentication that a packet shows.
type AuthHeader struct {
	Type     AuthType
	KeyID    uint32 // 8 bits in AuthCrypto, 16 in AuthTrailer
	Sequence uint64
}

// Auth is all that it takes to sign or verify a packet. The zero value is no
// authentication.
type Auth struct {
	Type      AuthType
	KeyID     uint32
	Algorithm Algorithm
	Secret    []byte // the key or password
	Sequence  uint64 // for signing only
}
