package settings

import (
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/internal/model"
	"github.com/yospf/yospf/internal/yang/data"
)

// usesChangedChain reports whether an interface or virtual link must get new keys.
func (u *update) usesChangedChain(p *place) bool {
	for _, leaf := range []string{"authentication/ospfv2-key-chain", "authentication/ospfv3-key-chain"} {
		if chain := p.child(leaf).node; chain != nil && u.changedChains[chain.Value()] {
			return true
		}
	}
	return false
}

// authentication never falls back to none: while it is incomplete, the link is silent.
func (u *update) authentication(p *place, in *model.OspfAreaInterfaceAuthentication, format packet.Format) config.Authentication {
	if in == nil || *in == (model.OspfAreaInterfaceAuthentication{}) {
		return config.Authentication{}
	}
	auth := config.Authentication{Type: packet.AuthCrypto}
	chain, id, key, algorithm := in.Ospfv2KeyChain, in.Ospfv2KeyId, in.Ospfv2Key, in.Ospfv2CryptoAlgorithm
	leaves := "ospfv2-key-id, ospfv2-key and ospfv2-crypto-algorithm"
	if format != packet.V2 {
		auth.Type, leaves = packet.AuthTrailer, "ospfv3-sa-id, ospfv3-key and ospfv3-crypto-algorithm"
		chain, key, algorithm = in.Ospfv3KeyChain, in.Ospfv3Key, in.Ospfv3CryptoAlgorithm
		if in.Ospfv3SaId != nil {
			id = new(uint32(*in.Ospfv3SaId))
		}
	} else if in.Ospfv2AuthTrailerRfc == model.IETFOspf_Ospfv2AuthTrailerRfcVersion_rfc7474 {
		auth.Type = packet.AuthExtended
	}
	switch {
	case chain != nil:
		if auth.Keys = u.next.keyChains[*chain]; auth.Keys == nil {
			u.warn(p, "key chain %s has no key, so no packet is sent or accepted", data.Quote(*chain))
		}
	case value(key) == "" || algorithm == 0 || id == nil && algorithm != model.IETFKeyChain_CryptoAlgorithm_cleartext:
		u.warn(p, "authentication is incomplete, so no packet is sent or accepted: name a key chain, or set %s", leaves)
	default:
		auth.Keys = []config.Key{{ID: value(id), Algorithm: u.algorithm(p, algorithm), Secret: []byte(*key)}}
	}
	u.checkKeys(p, &auth, format, in.Ospfv2AuthTrailerRfc != 0)
	return auth
}

// checkKeys also finds out whether the keys are simple passwords.
func (u *update) checkKeys(p *place, auth *config.Authentication, format packet.Format, trailer bool) {
	if slices.ContainsFunc(auth.Keys, func(k config.Key) bool { return k.Algorithm == cleartext }) {
		switch {
		case format != packet.V2 || trailer:
			u.refuse(p, "an authentication trailer cannot carry a cleartext key: choose an HMAC algorithm")
			return
		case slices.ContainsFunc(auth.Keys, func(k config.Key) bool { return k.Algorithm != cleartext }):
			u.refuse(p, "the key chain mixes cleartext with cryptographic keys, but a link has one type of authentication")
			return
		}
		auth.Type = packet.AuthPassword
	}
	for _, key := range auth.Keys {
		if err := (packet.Auth{Type: auth.Type, KeyID: key.ID, Algorithm: key.Algorithm, Secret: key.Secret}).Check(format); err != nil {
			u.refuse(p, "authentication cannot use key %d: %v", key.ID, err)
		}
	}
}
