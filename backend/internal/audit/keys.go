package audit

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// compareKeys takes two ends with one type of authentication. What depends on
// the date is only a warning, so that a file that was valid stays so.
func (a *auditor) compareKeys(ours, theirs *config.Authentication, at, otherAt spot, other string) {
	if ours.Type == packet.AuthNone {
		return
	}
	if !slices.ContainsFunc(ours.Keys, func(key config.Key) bool { return counterpart(theirs, &key) != nil }) {
		a.conflict(at, otherAt, "authentication has no key with the same ID, algorithm and secret as at %s", other)
		return
	}
	for i, t := range turningPoints(time.Now(), slices.Concat(ours.Keys, theirs.Keys)) {
		fault := refusedKey(ours, theirs, t, at.router, otherAt.router)
		if fault == "" {
			fault = refusedKey(theirs, ours, t, otherAt.router, at.router)
		}
		if fault == "" {
			continue
		}
		when := "now"
		if i > 0 {
			when = "from " + t.UTC().Format(time.RFC3339)
		}
		a.doubt(at, otherAt, "%s, %s; make the keys and their lifetimes agree with those at %s", when, fault, other)
		return
	}
}

// counterpart returns the key of auth that verifies what key signs, or nil.
func counterpart(auth *config.Authentication, key *config.Key) *config.Key {
	for i, k := range auth.Keys {
		if (k.ID == key.ID || auth.Type == packet.AuthPassword) && k.Algorithm == key.Algorithm && bytes.Equal(k.Secret, key.Secret) {
			return &auth.Keys[i]
		}
	}
	return nil
}

// turningPoints returns now, and each later time at which a lifetime starts or ends.
func turningPoints(now time.Time, keys []config.Key) []time.Time {
	times := []time.Time{now}
	for _, key := range keys {
		times = append(times, key.Send.Start, key.Send.End, key.Accept.Start, key.Accept.End)
	}
	times = slices.DeleteFunc(times, now.After)
	slices.SortFunc(times, time.Time.Compare)
	return times
}

// refusedKey says why the receiver drops the sender's packets at t, if it does.
func refusedKey(sender, receiver *config.Authentication, t time.Time, from, to *router) string {
	// OSPFv2 goes on with the key that expired last (RFC 2328 D.3). Only OSPFv3 has a trailer.
	keepsLast := sender.Type != packet.AuthTrailer
	key := sender.SendKey(t)
	if key == nil && keepsLast {
		key = sender.LastKey(t, func(k *config.Key) config.Lifetime { return k.Send })
	}
	if key == nil {
		return from.name + " has no key that it may send"
	}
	if match := counterpart(receiver, key); match != nil && (match.Accept.Contains(t) ||
		keepsLast && match == receiver.LastKey(t, func(k *config.Key) config.Lifetime { return k.Accept })) {
		return ""
	}
	return fmt.Sprintf("%s sends key %d, which %s does not accept", from.name, key.ID, to.name)
}
