package ospf

import (
	"errors"
	"fmt"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

var errNoKey = errors.New("no authentication key is valid for sending now")

// signing returns what the next packet is signed with.
func (i *iface) signing() (packet.Auth, error) {
	in, c := i.in, &i.config.Authentication
	if c.Type == packet.AuthNone {
		return packet.Auth{}, nil
	}
	key := c.SendKey(in.wall)
	if key == nil {
		if key = i.lastKey(func(k *config.Key) config.Lifetime { return k.Send }); key == nil {
			return packet.Auth{}, errNoKey
		}
		in.warn(&i.counters.keyLimit, "the last authentication key has expired, and stays in use", "interface", i.ref.String(), "key", key.ID)
	}
	auth := authOf(c.Type, key)
	auth.Sequence = in.nextSequence(c.Type)
	return auth, nil
}

func authOf(t packet.AuthType, key *config.Key) packet.Auth {
	return packet.Auth{Type: t, KeyID: key.ID, Algorithm: key.Algorithm, Secret: key.Secret}
}

// lastKey returns the key that expired last if none is valid. OSPFv2 goes on using it
// (RFC 2328 D.3, RFC 5709 3.2), and OSPFv3 falls silent (RFC 7166 3).
func (i *iface) lastKey(lifetime func(*config.Key) config.Lifetime) *config.Key {
	if !i.in.v2() {
		return nil
	}
	return i.config.Authentication.LastKey(i.in.wall, lifetime)
}

// nextSequence returns a sequence number that also exceeds those of earlier runs.
func (in *Instance) nextSequence(t packet.AuthType) uint64 {
	if t != packet.AuthExtended && t != packet.AuthTrailer {
		// Thirty-two bits leave no room for a boot count, and need only not decrease
		// (RFC 2328 D.3), so they are the time of day.
		in.authSeconds = max(in.authSeconds, uint32(in.wall.Unix()))
		return uint64(in.authSeconds)
	}
	if in.authSequence++; uint32(in.authSequence) == 0 { // RFC 7474 2
		in.out.BootCount = uint32(in.authSequence >> 32)
	}
	return in.authSequence
}

// verify checks a packet's authentication (RFC 2328 D.5, RFC 7166 4.6).
func (i *iface) verify(p *packet.Packet) error {
	c := &i.config.Authentication
	if c.Type == packet.AuthNone || p.Auth.Type != c.Type {
		return p.Verify(packet.Auth{Type: c.Type})
	}
	var err error
	for k := range c.Keys {
		key := &c.Keys[k]
		if c.Type.Cryptographic() && key.ID != p.Auth.KeyID {
			continue
		}
		if key.Accept.Contains(i.in.wall) || key == i.lastKey(func(k *config.Key) config.Lifetime { return k.Accept }) {
			if err = p.Verify(authOf(c.Type, key)); err == nil {
				return nil
			}
		}
	}
	if err == nil {
		err = &packet.Error{Reason: packet.AuthFailure, Detail: fmt.Sprintf("no key with ID %d is valid now", p.Auth.KeyID)}
	}
	return err
}

// replayGuard holds the sequence numbers last accepted from a neighbor.
type replayGuard struct {
	authType packet.AuthType
	last     [packet.TypeLinkStateAck + 1]uint64
}

// admit reports whether an authentic packet is not a replay, and then records it.
func (g *replayGuard) admit(p *packet.Packet) bool {
	if p.Auth.Type != g.authType {
		*g = replayGuard{authType: p.Auth.Type}
	}
	// Packets of different types may overtake each other (RFC 7474 2, RFC 7166 4.1).
	last := &g.last[p.Body.Type()]
	switch p.Auth.Type {
	case packet.AuthCrypto:
		if last = &g.last[0]; p.Auth.Sequence < *last {
			return false
		}
	case packet.AuthExtended, packet.AuthTrailer:
		if p.Auth.Sequence <= *last && *last != 0 {
			return false
		}
	}
	*last = p.Auth.Sequence
	return true
}
