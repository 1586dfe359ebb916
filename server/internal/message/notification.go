package message

import (
	"io"
	"time"

	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/yang/codec"
)

// NotificationNamespace is that of <notification> and <create-subscription>.
const NotificationNamespace = "urn:ietf:params:xml:ns:netconf:notification:1.0"

func eventTime(n store.Notification) string { return n.Time.UTC().Format(time.RFC3339Nano) }

// WriteNotificationXML writes a notification as one line (RFC 5277 4).
func WriteNotificationXML(w io.Writer, n store.Notification) error {
	opening := `<notification xmlns="` + NotificationNamespace + `"><eventTime>` + eventTime(n) + `</eventTime>`
	if n.Complete {
		opening += `<notificationComplete xmlns="urn:ietf:params:xml:ns:netmod:notification"/>`
	}
	return Enclose(w, opening, n.Tree, codec.Style{}, "</notification>")
}

// WriteNotificationJSON writes a notification as one line (RFC 8040 6.4).
func WriteNotificationJSON(w io.Writer, n store.Notification) error {
	// The event's member joins eventTime in one object.
	members := `"nc-notifications:notificationComplete":{}}`
	if !n.Complete {
		members = codec.String(n.Tree, codec.Style{Format: codec.JSON})[len("{"):]
	}
	_, err := io.WriteString(w, `{"ietf-restconf:notification":{"eventTime":"`+eventTime(n)+`",`+members+"}")
	return err
}
