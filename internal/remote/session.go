package remote

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/crypto/ssh"

	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
)

// The session uses base:1.0, which every server has, and whose framing is this
// delimiter alone. Both ends escape ">" in text, so it cannot occur in a message.
const (
	endOfMessage = "]]>]]>"
	hello        = `<hello xmlns="` + codec.NetconfNamespace + `"><capabilities><capability>urn:ietf:params:netconf:base:1.0</capability></capabilities></hello>`
)

// Session is a NETCONF session, for one goroutine.
type Session struct {
	Schema *schema.Schema

	ctx     context.Context
	release func() bool
	client  *ssh.Client
	in      io.Reader
	out     io.Writer
	pending []byte
	sent    int
}

// Dial opens a session whose data has the given schema. It ends with the context.
func Dial(ctx context.Context, name string, s *schema.Schema, o Options) (*Session, error) {
	t, err := o.resolve(name)
	if err != nil {
		return nil, err
	}
	client, err := o.login(ctx, t)
	if err != nil {
		return nil, err
	}
	session := &Session{Schema: s, ctx: ctx, client: client, release: context.AfterFunc(ctx, func() { _ = client.Close() })}
	if err := session.greet(); err != nil {
		session.release()
		_ = client.Close()
		return nil, fmt.Errorf("%s: starting NETCONF: %w", t.address, err)
	}
	return session, nil
}

func (s *Session) greet() error {
	channel, err := s.client.NewSession()
	if err != nil {
		return err
	}
	if s.in, err = channel.StdoutPipe(); err != nil {
		return err
	}
	if s.out, err = channel.StdinPipe(); err != nil {
		return err
	}
	if err := channel.RequestSubsystem("netconf"); err != nil {
		return err
	}
	_, err = s.exchange(hello)
	return err
}

// Close ends the session, which releases its locks and drops what it has not committed.
func (s *Session) Close() {
	_, _ = s.call("<close-session/>") // Dropping the connection has the same effect.
	s.release()
	_ = s.client.Close()
}

func (s *Session) exchange(message string) (reply string, err error) {
	if _, err = io.WriteString(s.out, message+endOfMessage); err == nil {
		reply, err = s.receive()
	}
	if err != nil && s.ctx.Err() != nil {
		err = context.Cause(s.ctx)
	} else if errors.Is(err, io.EOF) {
		err = errors.New("the router ended the session, or was silent for two minutes")
	}
	return reply, err
}

func (s *Session) receive() (string, error) {
	chunk := make([]byte, 64<<10)
	for searched := 0; len(s.pending) <= codec.MaxFileSize; {
		if i := bytes.Index(s.pending[searched:], []byte(endOfMessage)); i >= 0 {
			message := string(s.pending[:searched+i])
			s.pending = bytes.Clone(s.pending[searched+i+len(endOfMessage):])
			return message, nil
		}
		searched = max(len(s.pending)-len(endOfMessage), 0)
		n, err := s.in.Read(chunk)
		if s.pending = append(s.pending, chunk[:n]...); n == 0 && err != nil {
			return "", err
		}
	}
	return "", fmt.Errorf("the reply is longer than %d MiB", codec.MaxFileSize>>20)
}

// call sends an operation. It returns a scanner inside the reply's data, or nil
// for <ok/>. A refusal is a data.Errors.
func (s *Session) call(operation string) (*xmltext.Scanner, error) {
	s.sent++
	reply, err := s.exchange(fmt.Sprintf(`<rpc message-id="%d" xmlns="%s">%s</rpc>`, s.sent, codec.NetconfNamespace, operation))
	if err != nil {
		return nil, err
	}
	in := xmltext.NewScanner(strings.TrimSpace(reply))
	if in.NextTag() != xmltext.Start || in.Name != "rpc-reply" {
		return nil, errors.New("the router's answer is not an rpc-reply")
	}
	var faults data.Errors
	ok := false
	for in.NextTag() == xmltext.Start {
		if in.Name == "data" && faults.Err() == nil {
			return in, nil
		}
		if e := in.ReadElement(); in.Err() == nil && e.Name == "rpc-error" {
			faults = append(faults, rpcError(s.Schema, e))
		} else if in.Err() == nil && e.Name == "ok" {
			ok = true
		}
	}
	if err := faults.Err(); err != nil || ok {
		return nil, err
	}
	return nil, errors.New("the router's reply has no result")
}

// Do sends an operation that returns nothing. A refusal is a data.Errors.
func (s *Session) Do(operation string) error {
	_, err := s.call(operation)
	return err
}

func (s *Session) read(operation string, tolerant bool) (*data.Node, error) {
	in, err := s.call(operation)
	if err != nil {
		return nil, err
	} else if in == nil {
		return nil, errors.New("the router's reply has no data")
	}
	root, faults := codec.DecodeXML(s.Schema, in, codec.Options{State: true})
	// After MaxErrors the rest of the reply has not been read.
	if faults.Err() != nil && (root == nil || !tolerant || len(faults) >= data.MaxErrors) {
		return nil, fmt.Errorf("the router's data does not fit this program's modules; it may be another release, or need --yang-dir: %s", faults[0].Summary())
	}
	return root, nil
}

// State returns the parts of <operational> that the XPath expressions select,
// with module names as their prefixes. It leaves out nodes that the schema lacks.
func (s *Session) State(paths ...string) (*data.Node, error) {
	var bindings strings.Builder
	filter := strings.Join(paths, " | ")
	for _, m := range s.Schema.Modules {
		if strings.Contains(filter, m.Name+":") {
			fmt.Fprintf(&bindings, ` xmlns:%s="%s"`, m.Name, xmltext.Escape(m.Namespace))
		}
	}
	return s.read(`<get-data xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-nmda" xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores">`+
		`<datastore>ds:operational</datastore><xpath-filter`+bindings.String()+`>`+xmltext.Escape(filter)+`</xpath-filter></get-data>`, true)
}

// Config returns all that the user may read of "running" or "candidate".
func (s *Session) Config(datastore string) (*data.Node, error) {
	return s.read("<get-config><source><"+datastore+"/></source></get-config>", false)
}
