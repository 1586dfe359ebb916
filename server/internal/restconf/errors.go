package restconf

import (
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/server/internal/message"
)

// statusError is a fault whose status does not follow from its tag alone.
type statusError struct {
	status int
	fault  *data.Error
}

func (e statusError) Error() string { return e.fault.Error() }
func (e statusError) Unwrap() error { return e.fault }

func refusal(status int, tag data.Tag, format string, args ...any) error {
	return statusError{status, message.ProtocolErrorf(tag, format, args...)}
}

func notFound(format string, args ...any) error {
	return refusal(http.StatusNotFound, data.InvalidValue, format, args...)
}

// absent reports that there is no data at a path, or none that the user may see.
func absent(path data.Path) error {
	fault := data.Errorf(data.InvalidValue, "%s does not exist", path.Last().Describe())
	return statusError{http.StatusNotFound, fault.At(path, nil)}
}

// absentOn returns err, or absent if err says that a node on the path is missing.
func absentOn(path data.Path, err error) error {
	if fault := data.AsErrors(err)[0]; fault.Tag == data.DataMissing && fault.AppTag == "" && len(fault.Path) > 0 && path.HasPrefix(fault.Path) {
		return absent(fault.Path)
	}
	return err
}

func badRequest(format string, args ...any) error {
	return message.ProtocolErrorf(data.InvalidValue, format, args...)
}

// statusOf is the table in RFC 8040 7.
func statusOf(err error) int {
	if chosen, ok := errors.AsType[statusError](err); ok {
		return chosen.status
	}
	switch fault := data.AsErrors(err)[0]; fault.Tag {
	case data.InUse, data.LockDenied, data.ResourceDenied, data.DataExists, data.DataMissing:
		return http.StatusConflict
	case data.TooBig:
		return http.StatusRequestEntityTooLarge
	case data.AccessDenied:
		return http.StatusForbidden
	case data.OperationNotSupported:
		return http.StatusNotImplemented
	case data.OperationFailed:
		// A broken constraint is the client's fault, and a failed disk is not.
		if len(fault.Path) > 0 || fault.AppTag != "" {
			return http.StatusPreconditionFailed
		}
		return http.StatusInternalServerError
	case data.RollbackFailed:
		return http.StatusInternalServerError
	}
	return http.StatusBadRequest
}

// fail sends the error response of RFC 8040 7.1.
func (x *exchange) fail(err error) {
	entries := message.Render(err, func(fault *data.Error) string {
		if x.format == codec.JSON {
			return "  " + message.ErrorJSON(fault)
		}
		return "  <error>" + message.ErrorXML(fault, false) + "</error>\n"
	})
	text := `<errors xmlns="` + namespace + `">` + "\n" + strings.Join(entries, "") + "</errors>\n"
	if x.format == codec.JSON {
		text = `{"ietf-restconf:errors": {"error": [` + "\n" + strings.Join(entries, ",\n") + "\n]}}\n"
	}
	x.respond(statusOf(err), mediaTypes[x.format])
	_, _ = io.WriteString(x.w, text)
}
