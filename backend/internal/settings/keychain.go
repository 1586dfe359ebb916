package settings

import (
	"encoding/hex"
	"math"
	"strings"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/internal/model"
)

// cleartext is the algorithm of a simple password, which has no hash.
const cleartext packet.Algorithm = 0

var algorithms = map[model.E_IETFKeyChain_CryptoAlgorithm]packet.Algorithm{
	model.IETFKeyChain_CryptoAlgorithm_cleartext:    cleartext,
	model.IETFKeyChain_CryptoAlgorithm_md5:          packet.MD5,
	model.IETFKeyChain_CryptoAlgorithm_hmac_sha_1:   packet.HMACSHA1,
	model.IETFKeyChain_CryptoAlgorithm_hmac_sha_256: packet.HMACSHA256,
	model.IETFKeyChain_CryptoAlgorithm_hmac_sha_384: packet.HMACSHA384,
	model.IETFKeyChain_CryptoAlgorithm_hmac_sha_512: packet.HMACSHA512,
}

func (u *update) algorithm(at *place, identity model.E_IETFKeyChain_CryptoAlgorithm) packet.Algorithm {
	algorithm, known := algorithms[identity]
	if !known {
		u.refuse(at, "OSPF does not use the algorithm %s: choose hmac-sha-256, hmac-sha-384, hmac-sha-512, hmac-sha-1, md5 or cleartext", identity.Names()[int64(identity)])
	}
	return algorithm
}

func (u *update) readKeyChains() {
	for p := range u.root.child("key-chains/key-chain").changes(false) {
		if u.changedChains == nil {
			u.changedChains = map[string]bool{}
			u.next.keyChains = cloned(u.previous.keyChains)
		}
		u.changedChains[p.key] = true
		if p.node == nil {
			delete(u.next.keyChains, p.key)
		} else {
			u.next.keyChains[p.key] = u.keyChain(p)
		}
	}
}

func (u *update) keyChain(p *place) []config.Key {
	chain := read[model.KeyChain](u, p, "key")
	tolerance := durationOr(orZero(chain.AcceptTolerance).Duration, time.Second, 0)
	var keys []config.Key
	for at := range p.child("key").entries() {
		in := read[model.KeyChainKey](u, at)
		if value(in.KeyId) > math.MaxUint32 {
			u.refuse(at, "key-id is too large: OSPF carries at most 32 bits of it")
		}
		key := config.Key{
			ID:        uint32(value(in.KeyId)),
			Algorithm: u.algorithm(at.child("crypto-algorithm"), in.CryptoAlgorithm),
			Secret:    secret(orZero(in.KeyString)),
		}
		key.Send, key.Accept = u.lifetimes(at.child("lifetime"), orZero(in.Lifetime))
		if !key.Accept.Start.IsZero() {
			key.Accept.Start = key.Accept.Start.Add(-tolerance)
		}
		if !key.Accept.End.IsZero() {
			key.Accept.End = key.Accept.End.Add(tolerance)
		}
		if len(key.Secret) == 0 {
			u.warn(at, "the key has no key-string, so it is not used")
			continue
		}
		keys = append(keys, key)
	}
	return keys
}

func secret(in *model.KeyChainKeyKeyString) []byte {
	if in.HexadecimalString == nil {
		return []byte(value(in.Keystring))
	}
	// The type's pattern admits only pairs of digits.
	raw, _ := hex.DecodeString(strings.ReplaceAll(*in.HexadecimalString, ":", ""))
	return raw
}

// lifetimes relies on the three containers having the same fields.
func (u *update) lifetimes(p *place, in *model.KeyChainKeyLifetime) (send, accept config.Lifetime) {
	if in.SendAcceptLifetime != nil {
		both := u.lifetime(p.child("send-accept-lifetime"), (*model.KeyChainKeyLifetimeSendLifetime)(in.SendAcceptLifetime))
		return both, both
	}
	return u.lifetime(p.child("send-lifetime"), orZero(in.SendLifetime)),
		u.lifetime(p.child("accept-lifetime"), (*model.KeyChainKeyLifetimeSendLifetime)(orZero(in.AcceptLifetime)))
}

func (u *update) lifetime(p *place, in *model.KeyChainKeyLifetimeSendLifetime) config.Lifetime {
	lifetime := config.Lifetime{Start: instant(in.StartDateTime), End: instant(in.EndDateTime)}
	switch {
	case in.Duration != nil && in.StartDateTime == nil:
		u.refuse(p.child("duration"), "duration counts from start-date-time, which is not set")
	case in.Duration != nil:
		lifetime.End = lifetime.Start.Add(time.Duration(*in.Duration) * time.Second)
	case in.EndDateTime != nil && !lifetime.End.After(lifetime.Start):
		u.refuse(p.child("end-date-time"), "end-date-time must be later than start-date-time")
	}
	return lifetime
}

// instant reads a canonical date-and-time, taking a leap second for the one before it.
func instant(text *string) time.Time {
	t, _ := time.Parse(time.RFC3339, strings.Replace(value(text), ":60", ":59", 1))
	return t
}
