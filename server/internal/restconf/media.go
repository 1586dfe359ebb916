package restconf

import (
	"mime"
	"net/http"
	"strconv"
	"strings"

	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

var mediaTypes = [...]string{codec.XML: "application/yang-data+xml", codec.JSON: "application/yang-data+json"}

// formats also has the generic types, which HTTP libraries send unasked.
var formats = map[string]codec.Format{
	mediaTypes[codec.XML]: codec.XML, "application/xml": codec.XML,
	mediaTypes[codec.JSON]: codec.JSON, "application/json": codec.JSON,
}

func bodyFormat(header http.Header) (format codec.Format, known bool) {
	mediaType, parameters, _ := mime.ParseMediaType(header.Get("Content-Type"))
	format, known = formats[mediaType]
	charset := parameters["charset"]
	return format, known && (charset == "" || strings.EqualFold(charset, "utf-8"))
}

// negotiate chooses the response's format (RFC 8040 5.2): the one that Accept
// prefers, or else the request's own, or else JSON.
func negotiate(header http.Header) (format codec.Format, acceptable bool) {
	format, known := bodyFormat(header)
	if !known {
		format = codec.JSON
	}
	other := codec.XML + codec.JSON - format
	qualityOf := func(f codec.Format) float64 {
		return quality(header, func(mediaType string) bool { named, ok := formats[mediaType]; return ok && named == f }, "application/*")
	}
	if qualityOf(other) > qualityOf(format) {
		format = other
	}
	return format, qualityOf(format) > 0
}

// quality returns the weight that Accept gives a media type, by its most
// specific range (RFC 7231 5.3.2).
func quality(header http.Header, isType func(string) bool, family string) float64 {
	accept := strings.Join(header.Values("Accept"), ",")
	if accept == "" {
		return 1
	}
	best, weight := 0, 0.0
	for item := range strings.SplitSeq(accept, ",") {
		mediaRange, parameters, _ := mime.ParseMediaType(item)
		rank := map[string]int{"*/*": 1, family: 2}[mediaRange]
		if isType(mediaRange) {
			rank = 3
		}
		if rank > best {
			best, weight = rank, 1
			if q, err := strconv.ParseFloat(parameters["q"], 64); err == nil {
				weight = q
			}
		}
	}
	return weight
}

func (x *exchange) requireAcceptable() error {
	if x.acceptable {
		return nil
	}
	return refusal(http.StatusNotAcceptable, data.InvalidValue, "Accept must allow %s or %s", mediaTypes[codec.JSON], mediaTypes[codec.XML])
}
