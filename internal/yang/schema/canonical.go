package schema

import (
	"net/netip"
	"strconv"
	"strings"
	"time"
)

// form is a canonical form that RFC 6991 defines in prose, where no compiler
// can read it.
type form uint8

const (
	formVerbatim form = iota
	formIPv4Address
	formIPv6Address
	formIPv4Prefix
	formIPv6Prefix
	formLowercase
	formDateAndTime
	formXPath
)

var formByTypedef = map[string]form{
	"ietf-inet-types:ipv4-address":  formIPv4Address,
	"ietf-inet-types:ipv6-address":  formIPv6Address,
	"ietf-inet-types:ipv4-prefix":   formIPv4Prefix,
	"ietf-inet-types:ipv6-prefix":   formIPv6Prefix,
	"ietf-inet-types:domain-name":   formLowercase,
	"ietf-yang-types:dotted-quad":   formIPv4Address,
	"ietf-yang-types:phys-address":  formLowercase,
	"ietf-yang-types:mac-address":   formLowercase,
	"ietf-yang-types:hex-string":    formLowercase,
	"ietf-yang-types:uuid":          formLowercase,
	"ietf-yang-types:date-and-time": formDateAndTime,
	"ietf-yang-types:xpath1.0":      formXPath,
}

func formOf(t *Type) form {
	for _, name := range t.Typedefs {
		if f, ok := formByTypedef[name]; ok {
			return f
		}
	}
	return formVerbatim
}

// example shows a well-formed value, since these types' patterns help nobody.
func (f form) example() string {
	switch f {
	case formIPv4Address:
		return " (like 192.0.2.1)"
	case formIPv6Address:
		return " (like 2001:db8::1)"
	case formIPv4Prefix:
		return " (like 192.0.2.0/24)"
	case formIPv6Prefix:
		return " (like 2001:db8::/32)"
	case formDateAndTime:
		return " (like 2026-01-31T12:00:00Z)"
	}
	return ""
}

// canonical rewrites a text that has passed the type's patterns.
func (f form) canonical(text string, prefixes Prefixes) (string, *ValueError) {
	switch f {
	case formIPv6Address:
		address, err := netip.ParseAddr(text)
		if err != nil {
			return "", invalid("is not a valid IPv6 address")
		}
		return address.String(), nil
	case formIPv4Prefix, formIPv6Prefix:
		return f.canonicalPrefix(text)
	case formLowercase:
		return strings.ToLower(text), nil
	case formDateAndTime:
		return canonicalTime(text)
	case formXPath:
		return canonicalXPath(TrimSpace(text), prefixes)
	}
	return text, nil
}

// canonicalPrefix clears the host bits.
func (f form) canonicalPrefix(text string) (string, *ValueError) {
	addressText, lengthText, _ := strings.Cut(text, "/")
	address, addressErr := netip.ParseAddr(addressText)
	length, lengthErr := strconv.Atoi(lengthText)
	prefix := netip.PrefixFrom(address, length).Masked()
	if addressErr != nil || lengthErr != nil || !prefix.IsValid() {
		return "", invalid("is not a valid prefix")
	}
	if f == formIPv4Prefix && prefix.Addr() == address {
		return text, nil
	}
	return prefix.String(), nil
}

// canonicalTime converts to UTC, the time zone of yospf. RFC 6991 keeps
// "-00:00" for a time whose zone is unknown.
func canonicalTime(text string) (string, *ValueError) {
	// Package time has no leap seconds, so the seconds are carried over as text.
	const secondsAt = len("2006-01-02T15:04:")
	zoneAt := secondsAt + strings.IndexAny(text[min(secondsAt, len(text)):], "Z+-")
	if zoneAt < secondsAt+2 || text[secondsAt:secondsAt+2] > "60" {
		return "", invalid("is not a date and time that exists")
	}
	t, err := time.Parse(time.RFC3339, text[:secondsAt]+"00"+text[zoneAt:])
	if err != nil || t.UTC().Year() > 9999 || t.UTC().Year() < 0 {
		return "", invalid("is not a date and time that exists")
	}
	if text[zoneAt:] == "-00:00" {
		return text, nil
	}
	return t.UTC().Format("2006-01-02T15:04:") + text[secondsAt:zoneAt] + "+00:00", nil
}

// FormatTime returns the canonical date-and-time of an instant.
func FormatTime(t time.Time) string {
	return t.UTC().Format("2006-01-02T15:04:05.999999") + "+00:00"
}
