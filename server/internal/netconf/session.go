// Package netconf runs NETCONF sessions (RFC 6241) over a secure byte stream.
package netconf

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"runtime/debug"
	"sync"
	"time"

	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/server/internal/budget"
	"github.com/yospf/yospf/server/internal/framing"
	"github.com/yospf/yospf/server/internal/message"
	"github.com/yospf/yospf/server/internal/metrics"
)

// Server holds what its sessions share.
type Server struct {
	Store   *store.Store
	Logger  *slog.Logger
	Metrics *metrics.Recorder

	// MessageSize bounds one request, and Memory the large requests of all clients.
	MessageSize int
	Memory      *budget.Budget
	Workspace   *budget.Workspace
	// How long a client may be silent: before its hello, in the middle of a
	// large request, and otherwise. A subscriber is never idle.
	HelloTimeout, StallTimeout, IdleTimeout time.Duration
}

// Transport is a client's stream.
type Transport interface {
	io.ReadWriter
	// Abort makes Read and Write fail soon. Any goroutine may call it.
	Abort(reason error)
}

type session struct {
	*Server
	transport Transport
	client    *store.Session
	log       *slog.Logger

	received budget.Buffer
	in       *framing.Reader
	// turn lasts from the decoding of a request to the start of its reply.
	turn budget.Turn
	// sending is held from a request's start to its reply's end, so that no
	// notification overtakes the reply that announces it.
	sending sync.Mutex
	out     *framing.Writer

	greeted, subscribed, closed bool

	ending  sync.Once
	outcome error
}

// Serve runs one session. It returns nil if the client ended it in good order.
func (server *Server) Serve(ctx context.Context, transport Transport, who store.Identity) error {
	who.Transport = store.NETCONF
	s := &session{Server: server, transport: transport, client: server.Store.NewSession(who), out: framing.NewWriter(transport)}
	s.log = server.Logger.With("session", s.client.ID(), "user", who.User, "from", who.Host)
	s.in = framing.NewReader(patientReader{s}, &s.received)
	defer s.received.Release()
	defer server.Metrics.Connect(metrics.NETCONF)()

	ctx, cancel := context.WithCancel(ctx)
	var helpers sync.WaitGroup
	helpers.Go(func() {
		defer cancel()
		<-s.client.Done()
		s.abort(store.Dropped, errors.New("the session was killed"))
	})
	s.converse(ctx, &helpers)
	s.end(store.Dropped, nil)
	helpers.Wait()

	if s.outcome != nil {
		s.log.Info("NETCONF session ended", "reason", s.outcome)
	} else {
		s.log.Debug("NETCONF session closed")
	}
	return s.outcome
}

func (s *session) converse(ctx context.Context, helpers *sync.WaitGroup) {
	defer s.abortOnPanic()
	s.log.Debug("NETCONF session opened")
	if err := s.exchangeHellos(); err == nil {
		helpers.Go(func() { s.forwardNotifications(ctx) })
		s.answerRequests(ctx)
	} else if !errors.Is(err, io.EOF) {
		s.end(store.BadHello, err)
	}
}

// abortOnPanic is deferred for work outside a request, which has no reply that could carry an error.
func (s *session) abortOnPanic() {
	if cause := recover(); cause != nil {
		s.abort(store.Dropped, s.panicked(cause))
	}
}

// end releases the session's locks and subscriptions. The first call decides
// the outcome, and returns true.
func (s *session) end(reason store.EndReason, outcome error) (first bool) {
	s.ending.Do(func() {
		// A timer may be the caller.
		defer func() {
			if cause := recover(); cause != nil {
				s.outcome = s.panicked(cause)
			}
		}()
		first, s.outcome = true, outcome
		s.client.Close(reason)
	})
	return first
}

// abort is end for when the session's own goroutine may be waiting for the client.
func (s *session) abort(reason store.EndReason, outcome error) {
	if s.end(reason, outcome) {
		s.transport.Abort(outcome)
	}
}

func (s *session) isOver() bool {
	select {
	case <-s.client.Done():
		return true
	default:
		return false
	}
}

// patientReader reads from the client, and ends the session if that stays silent too long.
type patientReader struct{ *session }

func (r patientReader) Read(p []byte) (int, error) {
	limit, awaited := r.IdleTimeout, "a request"
	switch {
	case !r.greeted:
		limit, awaited = r.HelloTimeout, "a <hello> that ends in ]]>]]>"
	case r.received.Charged():
		limit, awaited = r.StallTimeout, "the rest of a large request"
	case r.subscribed:
		return r.transport.Read(p)
	}
	silence := time.AfterFunc(limit, func() {
		r.Metrics.Refuse(metrics.NETCONF, "idle-timeout")
		r.abort(store.TimedOut, fmt.Errorf("waited %v for %s", limit, awaited))
	})
	defer silence.Stop()
	return r.transport.Read(p)
}

func (s *session) answerRequests(ctx context.Context) {
	s.received.Limit, s.received.Shared = s.MessageSize, s.Memory
	for !s.closed {
		text, err := s.in.Read()
		if errors.Is(err, io.EOF) || s.isOver() {
			return
		}
		if refused, ok := errors.AsType[*framing.RefusedError](err); ok {
			err = s.refuse(refused)
		} else if err == nil {
			err = s.answer(ctx, text)
		}
		if err != nil {
			s.end(store.Dropped, err)
			return
		}
		// Such a request leaves garbage of several times its size, which an idle server would keep for minutes.
		if huge := 16 << 20; len(text) >= huge {
			s.received.Release()
			debug.FreeOSMemory()
		}
	}
}

// refuse answers a request that is too large to be read.
func (s *session) refuse(refused *framing.RefusedError) error {
	s.Metrics.Refuse(metrics.NETCONF, "message-size")
	s.client.Count(store.InBadRPC)
	fault := data.Errorf(data.ResourceDenied, "%v", refused)
	if errors.Is(refused, budget.ErrTooBig) {
		fault = data.Errorf(data.TooBig, "%v of %d bytes", refused, s.MessageSize)
	}
	fault.Type = "rpc"
	var r request
	_, _ = r.open(refused.Start) // for its message-id, if that has arrived
	s.sending.Lock()
	defer s.sending.Unlock()
	return s.replyError(&r, fault)
}

func (s *session) forwardNotifications(ctx context.Context) {
	defer s.abortOnPanic()
	for {
		notification, err := s.client.NextNotification(ctx)
		if err != nil {
			return
		}
		if err := s.notify(notification); err != nil {
			s.abort(store.Dropped, err)
			return
		}
	}
}

func (s *session) notify(n store.Notification) error {
	s.sending.Lock()
	defer s.sending.Unlock()
	if s.isOver() || n.Withdrawn() {
		return nil
	}
	if err := message.WriteNotificationXML(s.out, n); err != nil {
		return err
	}
	return s.out.End()
}

func (s *session) panicked(cause any) *data.Error {
	s.log.Error("panic", "cause", cause, "stack", string(debug.Stack()))
	return message.Internal()
}
