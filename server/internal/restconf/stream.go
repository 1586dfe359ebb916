package restconf

import (
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/store/filter"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/server/internal/message"
)

const (
	streamName  = "NETCONF"
	eventStream = "text/event-stream"
)

var encodingNames = []string{codec.XML: "xml", codec.JSON: "json"}

// serveStream sends notifications as server-sent events (RFC 8040 6), until the client leaves.
func (x *exchange) serveStream(location string) (err error) {
	name, encoding, _ := strings.Cut(location, "/")
	if name != streamName || !slices.Contains(encodingNames, encoding) {
		return notFound("the streams are %s/streams/%s/json and %[1]s/streams/%[2]s/xml", root, streamName)
	}
	if proceed, err := x.allow(http.MethodGet); !proceed {
		return err
	}
	if err := x.expectParameters("filter"); err != nil {
		return err
	}
	if quality(x.r.Header, func(mediaType string) bool { return mediaType == eventStream }, "text/*") <= 0 {
		return refusal(http.StatusNotAcceptable, data.InvalidValue, "Accept must allow %s", eventStream)
	}
	request := store.SubscribeRequest{Stream: name}
	if expression, given := x.query["filter"]; given {
		if request.Filter, err = filter.XPath(x.schema, expression, x.schema.ModuleNames()); err != nil {
			return err
		}
	}
	if err := x.session.Subscribe(request); err != nil {
		return err
	}
	x.name = "" // its duration is no latency
	if x.respond(http.StatusOK, eventStream); x.r.Method == http.MethodHead {
		return nil
	}
	write := message.WriteNotificationXML
	if encoding == "json" {
		write = message.WriteNotificationJSON
	}
	for control := http.NewResponseController(x.w); control.Flush() == nil; {
		notification, err := x.session.NextNotification(x.r.Context())
		if err != nil {
			break
		}
		// A failed write fails the flush too.
		_, _ = io.WriteString(x.w, "data: ")
		_ = write(x.w, notification)
		_, _ = io.WriteString(x.w, "\n\n")
	}
	return nil
}
