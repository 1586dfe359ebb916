package netconf

import (
	"slices"
	"time"

	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
	"github.com/yospf/yospf/server/internal/message"
	"github.com/yospf/yospf/server/internal/operation"
)

// parseSubscription reads <create-subscription> (RFC 5277 2.1.1), which has no
// YANG model. Clients differ in the order and namespace of its parameters.
func (r *request) parseSubscription(in *xmltext.Scanner) error {
	r.subscription = map[string]*xmltext.Fragment{}
	for token := in.NextTag(); token != xmltext.End; token = in.NextTag() {
		name := in.Name
		if token != xmltext.Start || r.subscription[name] != nil || !slices.Contains([]string{"stream", "filter", "startTime", "stopTime"}, name) {
			return message.ElementErrorf(data.UnknownElement, name, "create-subscription takes <stream>, <filter>, <startTime> and <stopTime>, each at most once")
		}
		r.subscription[name] = in.Capture()
	}
	return nil
}

func (s *session) subscribe(parameters map[string]*xmltext.Fragment) (err error) {
	var request store.SubscribeRequest
	if stream := parameters["stream"]; stream != nil {
		request.Stream = textOf(stream)
	}
	if filter := parameters["filter"]; filter != nil {
		kept, fits := data.Any{XML: filter}.Keep(&xmltext.Detacher{})
		if !fits {
			return message.ProtocolErrorf(data.TooBig, "the filter is larger than %d KiB", data.MaxKeptAny>>10)
		}
		if request.Filter, err = operation.Filter(s.Store.Schema(), kept.XML); err != nil {
			return err
		}
	}
	if request.StartTime, err = timeOf(parameters, "startTime"); err != nil {
		return err
	}
	if request.StopTime, err = timeOf(parameters, "stopTime"); err != nil {
		return err
	}
	return s.client.Subscribe(request)
}

func textOf(element *xmltext.Fragment) string {
	text, _ := element.Open().ReadText()
	return schema.TrimSpace(text)
}

func timeOf(parameters map[string]*xmltext.Fragment, name string) (time.Time, error) {
	if parameters[name] == nil {
		return time.Time{}, nil
	}
	text := textOf(parameters[name])
	instant, err := time.Parse(time.RFC3339, text)
	if err != nil {
		return instant, message.ElementErrorf(data.BadElement, name, "%s %s is not a time like 2026-12-20T09:30:00Z", name, data.Quote(text))
	}
	return instant, nil
}
