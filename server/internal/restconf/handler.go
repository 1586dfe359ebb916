// Package restconf serves a store over HTTP (RFC 8040, with the datastores of RFC 8527).
package restconf

import (
	"errors"
	"log/slog"
	"net/http"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/server/internal/budget"
	"github.com/yospf/yospf/server/internal/httpd"
	"github.com/yospf/yospf/server/internal/message"
	"github.com/yospf/yospf/server/internal/metrics"
)

const (
	root      = "/restconf"
	namespace = "urn:ietf:params:xml:ns:yang:ietf-restconf"
)

// Handler answers RESTCONF requests.
type Handler struct {
	Store   *store.Store
	Logger  *slog.Logger
	Metrics *metrics.Recorder
	// Authenticate says who sent a request.
	Authenticate func(*http.Request) (store.Identity, error)

	// MessageSize bounds one body, and Memory the large requests of all clients.
	MessageSize int
	Memory      *budget.Budget
	Workspace   *budget.Workspace
}

// exchange is one request and its response.
type exchange struct {
	*Handler
	w       http.ResponseWriter
	r       *http.Request
	schema  *schema.Schema
	session *store.Session
	query   map[string]string
	body    budget.Buffer
	// turn lasts from the decoding of the body to the start of the response.
	turn budget.Turn

	// format is that of the response, if acceptable is set, and that of errors in any case.
	format     codec.Format
	acceptable bool
	// name labels the request in the metrics.
	name      string
	responded bool
}

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	x := &exchange{Handler: h, w: w, r: r, schema: h.Store.Schema(), name: "unknown"}
	x.body.Limit, x.body.Shared = h.MessageSize, h.Memory
	defer x.body.Release()
	defer x.turn.End()
	x.format, x.acceptable = negotiate(r.Header)
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("X-Content-Type-Options", "nosniff")

	began := time.Now()
	err := x.serve()
	if x.name != "" {
		h.Metrics.Request(metrics.RESTCONF, x.name, began, err != nil)
	}
	if err != nil && x.responded {
		// Break the connection, so that half a reply cannot pass for a whole one.
		panic(http.ErrAbortHandler)
	}
	if err != nil {
		x.fail(err)
	}
}

func (x *exchange) serve() (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			x.Logger.Error("panic", "cause", cause, "stack", string(debug.Stack()))
			err = message.Internal()
		}
	}()
	if x.r.URL.Path == "/.well-known/host-meta" {
		return x.serveHostMeta()
	}
	if err := x.login(); err != nil {
		return err
	}
	defer x.session.Close(store.Closed)
	if x.query, err = parseQuery(x.r.URL.RawQuery); err != nil {
		return err
	}
	return x.route()
}

func (x *exchange) login() error {
	// A browser sends its user's certificate or password along for any page that asks.
	if err := new(http.CrossOriginProtection).Check(x.r); err != nil {
		return message.ProtocolErrorf(data.AccessDenied, "requests from another site's page are refused")
	}
	who, err := x.Authenticate(x.r)
	if errors.Is(err, store.ErrThrottled) {
		return refusal(http.StatusTooManyRequests, data.AccessDenied, "%v", err)
	}
	if err != nil {
		x.w.Header().Set("WWW-Authenticate", `Basic realm="yospf", charset="UTF-8"`)
		return refusal(http.StatusUnauthorized, data.AccessDenied, "%v", err)
	}
	if !httpd.Admit(x.r) {
		x.w.Header().Set("Connection", "close")
		return refusal(http.StatusServiceUnavailable, data.ResourceDenied, "the server has reached its limit of connections")
	}
	who.Transport = store.RESTCONF
	x.session = x.Store.NewSession(who)
	return nil
}

func (x *exchange) route() error {
	path, inside := strings.CutPrefix(strings.TrimSuffix(rawPath(x.r), "/")+"/", root+"/")
	if !inside {
		return notFound("RESTCONF's resources are under %s", root)
	}
	kind, rest, _ := strings.Cut(strings.TrimSuffix(path, "/"), "/")
	switch {
	case kind == "data":
		return x.serveData(store.RunningAndState, root+"/data", rest)
	case kind == "ds":
		return x.serveDatastore(rest)
	case kind == "operations" && rest != "":
		return x.serveRPC(rest)
	case kind == "streams":
		return x.serveStream(rest)
	case rest == "" && (kind == "" || kind == "operations" || kind == "yang-library-version"):
		return x.serveAPI(kind)
	}
	return notFound("%s holds data, ds, operations, streams and yang-library-version", root)
}

// rawPath returns the path as the client wrote it. URL.EscapedPath would turn
// the %2F in a key into a slash if any other character is left unescaped.
func rawPath(r *http.Request) string {
	if r.URL.RawPath != "" {
		return r.URL.RawPath
	}
	return r.URL.EscapedPath()
}

// allow checks the method, and answers OPTIONS. It reports whether there is more to do.
func (x *exchange) allow(methods ...string) (bool, error) {
	if slices.Contains(methods, http.MethodGet) {
		methods = append(methods, http.MethodHead)
	}
	if slices.Contains(methods, x.r.Method) {
		x.name = x.r.Method
		return true, nil
	}
	allowed := strings.Join(append(methods, http.MethodOptions), ", ")
	x.w.Header().Set("Allow", allowed)
	if x.r.Method != http.MethodOptions {
		return false, refusal(http.StatusMethodNotAllowed, data.OperationNotSupported, "this resource takes only %s", allowed)
	}
	x.name = http.MethodOptions
	if slices.Contains(methods, http.MethodPatch) {
		x.w.Header().Set("Accept-Patch", mediaTypes[codec.XML]+", "+mediaTypes[codec.JSON])
	}
	x.respond(http.StatusOK, "")
	return false, nil
}

// respond sends the status line and the header.
func (x *exchange) respond(status int, contentType string) {
	if contentType != "" {
		x.w.Header().Set("Content-Type", contentType)
	}
	x.turn.End()
	x.responded = true
	x.w.WriteHeader(status)
}
