package netconf

import (
	"errors"
	"fmt"
	"strings"

	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
	"github.com/yospf/yospf/server/internal/budget"
)

const (
	base10 = "urn:ietf:params:netconf:base:1.0"
	base11 = "urn:ietf:params:netconf:base:1.1"

	declaration = `<?xml version="1.0" encoding="UTF-8"?>`
)

// exchangeHellos is RFC 6241 8.1.
func (s *session) exchangeHellos() error {
	var hello strings.Builder
	hello.WriteString(declaration + "\n" + `<hello xmlns="` + codec.NetconfNamespace + `">` + "\n<capabilities>\n")
	for _, capability := range s.Store.Capabilities() {
		hello.WriteString("<capability>" + xmltext.Escape(capability) + "</capability>\n")
	}
	fmt.Fprintf(&hello, "</capabilities>\n<session-id>%d</session-id>\n</hello>", s.client.ID())
	if _, err := s.out.WriteString(hello.String()); err != nil {
		return err
	}
	if err := s.out.End(); err != nil {
		return err
	}

	s.received.Limit = budget.Allowance
	text, err := s.in.ReadHello()
	if err != nil {
		return err
	}
	chunked, err := parseHello(text)
	s.in.Chunked, s.out.Chunked, s.greeted = chunked, chunked, true
	return err
}

// parseHello reports whether the client speaks base:1.1.
func parseHello(text string) (chunked bool, err error) {
	in := xmltext.NewScanner(text)
	hello := &xmltext.Element{}
	if in.NextTag() == xmltext.Start {
		hello = in.ReadElement()
	}
	if err := expectEnd(in); err != nil {
		return false, fmt.Errorf("in the client's <hello>: %w", err)
	}
	if hello.Name != "hello" || !isBase(hello.Namespace) {
		return false, fmt.Errorf("the first message must be NETCONF's <hello>, not %s", data.Quote(hello.Name))
	}
	offered := map[string]bool{}
	for _, child := range hello.Children {
		if child.Name == "session-id" {
			return false, errors.New("a client's <hello> must not have a <session-id>")
		}
		for _, capability := range child.Children {
			uri, _, _ := strings.Cut(schema.TrimSpace(capability.Text), "?")
			offered[uri] = true
		}
	}
	// Some clients announce base:1.0 by its XML namespace.
	if !offered[base10] && !offered[base11] && !offered[codec.NetconfNamespace] {
		return false, errors.New("the client's <hello> offers neither " + base10 + " nor " + base11)
	}
	return offered[base11], nil
}
