package packet

import (
	"errors"
	"fmt"
)

// Reason says why a packet or LSA was refused, for counters and notifications.
type Reason uint8

// The reasons.
const (
	Malformed        Reason = iota + 1 // lengths or contents do not fit the format
	BadVersion                         // another OSPF version
	BadChecksum                        // of the packet
	BadPacketType                      // none of the five
	AuthTypeMismatch                   // another kind of authentication than ours
	AuthFailure                        // wrong key, password or digest
	BadLSAChecksum                     // RFC 2328 13 (1)
	BadLSAType                         // RFC 2328 13 (2)
	MalformedLSA                       // not to be stored, acknowledged or flooded
	UnusableLSA                        // stored and flooded, but its body is not used
	BadTagLength                       // RFC 9825 2: only the sub-TLV is ignored
	TooLong                            // does not fit a 16-bit length field
)

var reasonNames = [...]string{
	"unknown", "malformed-packet", "bad-version", "bad-checksum", "bad-packet-type",
	"auth-type-mismatch", "auth-failure", "bad-lsa-checksum", "bad-lsa-type",
	"malformed-lsa", "unusable-lsa", "bad-tag-length", "too-long",
}

// String returns a short name, which is ietf-ospf's where it has one.
func (r Reason) String() string { return nameOf(reasonNames[:], int(r)) }

func nameOf(names []string, i int) string {
	if i >= len(names) {
		i = 0
	}
	return names[i]
}

// Error is the type of every decoding, encoding and authentication error.
type Error struct {
	Reason Reason
	Detail string
	LSA    Key // the LSA at fault, if any
}

func (e *Error) Error() string {
	if e.LSA != (Key{}) {
		return fmt.Sprintf("%s: %s: %s", e.Reason, e.LSA, e.Detail)
	}
	return fmt.Sprintf("%s: %s", e.Reason, e.Detail)
}

// ReasonOf returns the reason of an error of this package, and 0 for any other.
func ReasonOf(err error) Reason {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Reason
	}
	return 0
}

func errorf(reason Reason, format string, args ...any) *Error {
	return &Error{Reason: reason, Detail: fmt.Sprintf(format, args...)}
}

func (e *Error) in(key Key) *Error {
	e.LSA = key
	return e
}
