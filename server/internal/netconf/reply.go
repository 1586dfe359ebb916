package netconf

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/server/internal/message"
	"github.com/yospf/yospf/server/internal/metrics"
	"github.com/yospf/yospf/server/internal/operation"
)

// answer performs one request and sends its reply. An error means that the
// session cannot go on.
func (s *session) answer(ctx context.Context, text string) (err error) {
	// The lock comes first, since a notification may hold it for as long as the client likes.
	s.sending.Lock()
	defer s.sending.Unlock()
	if s.turn, err = s.Workspace.Await(ctx, len(text)); err != nil {
		return err
	}
	defer s.turn.End()
	var r request
	var failure error
	defer func(began time.Time) {
		if cause := recover(); cause != nil {
			// A reply that has partly left cannot be turned into an error.
			if failure = s.panicked(cause); s.out.Retract() {
				err = s.replyError(&r, failure)
			} else {
				err = failure
			}
		}
		s.Metrics.Request(metrics.NETCONF, cmp.Or(r.name, "unknown"), began, failure != nil)
	}(time.Now())

	if failure = r.parse(s.Store.Schema(), text); failure != nil {
		faults := data.AsErrors(failure)
		message.Locate(faults, text, 0)
		// RFC 6022 counts as bad what is wrong at the level of the <rpc>.
		if faults[0].Type == "rpc" {
			s.client.Count(store.InBadRPC)
		} else {
			s.client.Count(store.InRPC)
		}
		return s.replyError(&r, failure)
	}
	s.client.Count(store.InRPC)
	result, failure := s.perform(ctx, &r)
	if failure != nil {
		return s.replyError(&r, failure)
	}
	if result.IsOK() {
		return s.reply(&r, "<ok/>", operation.Result{})
	}
	return s.reply(&r, "", result)
}

func (s *session) perform(ctx context.Context, r *request) (result operation.Result, err error) {
	switch {
	case r.subscription != nil:
		err = s.subscribe(r.subscription)
	case operation.Name(r.input.Schema.Parent) == "ietf-netconf:close-session":
		// The locks are free by the time that the client sees the reply.
		s.end(store.Closed, nil)
		s.closed = true
	default:
		result, err = operation.Call{Session: s.client, Path: r.path, Input: r.input}.Run(ctx)
	}
	if err == nil && (r.subscription != nil || r.name == "establish-subscription") {
		s.subscribed = true
	}
	return result, err
}

// reply sends an <rpc-reply> that holds text, then the result.
func (s *session) reply(r *request, text string, result operation.Result) error {
	r.input = nil // a client that does not read must not keep its tree
	s.turn.End()
	opening := `<rpc-reply xmlns="` + codec.NetconfNamespace + `"` + r.attributes + ">" + text
	result.Style.Inside = s.Store.Schema().ModuleByNamespace(codec.NetconfNamespace)
	if err := message.Enclose(s.out, opening, result.Output, result.Style, "</rpc-reply>"); err != nil {
		return err
	}
	return s.out.End()
}

func (s *session) replyError(r *request, failure error) error {
	s.client.Count(store.OutRPCError)
	texts := message.Render(failure, func(fault *data.Error) string {
		// RFC 6241 appendix A: this tag must not be sent to a client of base:1.0.
		if fault.Tag == data.MalformedMessage && !s.out.Chunked {
			fault.Tag = data.OperationFailed
		}
		return "<rpc-error>" + message.ErrorXML(fault, true) + "</rpc-error>"
	})
	return s.reply(r, strings.Join(texts, ""), operation.Result{})
}
