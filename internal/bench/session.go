//go:build linux

package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/crypto/ssh"
)

const (
	baseNS           = "urn:ietf:params:xml:ns:netconf:base:1.0"
	capabilityPrefix = "urn:ietf:params:netconf:"
	declaration      = `<?xml version="1.0" encoding="UTF-8"?>`
	endOfMessage     = "]]>]]>"
	rpcTimeout       = 2 * time.Minute
)

// An endpoint is a NETCONF server, and how to log in to it.
type endpoint struct {
	address, user, keyFile, hostKeyFile string
	host                                *host // nil for this machine's own network
	pid                                 int
	pause                               time.Duration
}

// A session is NETCONF over SSH (RFC 6242). It does not parse replies, so that
// the time is the server's.
type session struct {
	conn         net.Conn
	release      func() bool
	w            io.Writer
	r            *bufio.Reader
	reply        bytes.Buffer
	chunked      bool
	messageID    int
	capabilities []string
}

func (e endpoint) clientConfig() (*ssh.ClientConfig, error) {
	text, err := os.ReadFile(e.keyFile)
	if err != nil {
		return nil, err
	}
	signer, err := ssh.ParsePrivateKey(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", e.keyFile, err)
	}
	config := &ssh.ClientConfig{User: e.user, Auth: []ssh.AuthMethod{ssh.PublicKeys(signer)}, HostKeyCallback: ssh.InsecureIgnoreHostKey()}
	if e.hostKeyFile == "" {
		return config, nil
	}
	if text, err = os.ReadFile(e.hostKeyFile); err != nil {
		return nil, err
	}
	key, _, _, _, err := ssh.ParseAuthorizedKey(text)
	config.HostKeyCallback = ssh.FixedHostKey(key)
	return config, err
}

func (e endpoint) dial(ctx context.Context) (*session, error) {
	config, err := e.clientConfig()
	if err != nil {
		return nil, err
	}
	s := new(session)
	e.host.inside(func() { s.conn, err = net.DialTimeout("tcp", e.address, 10*time.Second) })
	if err != nil {
		return nil, err
	}
	s.release = context.AfterFunc(ctx, func() { _ = s.conn.Close() })
	if err = s.logIn(e.address, config); err == nil {
		err = s.exchangeHellos()
	}
	if err != nil {
		s.close()
		return nil, fmt.Errorf("%s@%s: %w", e.user, e.address, err)
	}
	time.Sleep(e.pause)
	return s, nil
}

func (s *session) logIn(address string, config *ssh.ClientConfig) error {
	if err := s.conn.SetDeadline(time.Now().Add(rpcTimeout)); err != nil {
		return err
	}
	conn, channels, requests, err := ssh.NewClientConn(s.conn, address, config)
	if err != nil {
		return err
	}
	channel, replies, err := ssh.NewClient(conn, channels, requests).OpenChannel("session", nil)
	if err != nil {
		return err
	}
	go ssh.DiscardRequests(replies)
	s.w, s.r = channel, bufio.NewReaderSize(channel, 1<<16)
	accepted, err := channel.SendRequest("subsystem", true, ssh.Marshal(struct{ Name string }{"netconf"}))
	if err == nil && !accepted {
		err = errors.New("there is no netconf subsystem")
	}
	return err
}

func (s *session) exchangeHellos() error {
	text, err := s.receive()
	if err != nil {
		return fmt.Errorf("no hello: %w", err)
	}
	var hello struct {
		Capabilities []string `xml:"capabilities>capability"`
	}
	if err := xml.Unmarshal(text, &hello); err != nil {
		return err
	}
	s.capabilities = hello.Capabilities
	_, err = s.w.Write(s.frame(`<hello xmlns="` + baseNS + `"><capabilities><capability>` + capabilityPrefix + `base:1.0</capability>` +
		`<capability>` + capabilityPrefix + `base:1.1</capability></capabilities></hello>`))
	s.chunked = s.has("base:1.1")
	return err
}

func (s *session) has(capability string) bool {
	return slices.ContainsFunc(s.capabilities, func(c string) bool {
		return strings.HasPrefix(strings.TrimSpace(c), capabilityPrefix+capability)
	})
}

func (s *session) frame(message string) []byte {
	if s.chunked {
		return []byte("\n#" + strconv.Itoa(len(declaration)+len(message)) + "\n" + declaration + message + "\n##\n")
	}
	return []byte(declaration + message + endOfMessage)
}

// receive returns a message that is valid until the next call.
func (s *session) receive() ([]byte, error) {
	s.reply.Reset()
	for !s.chunked {
		part, err := s.r.ReadSlice('>')
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return nil, err
		}
		s.reply.Write(part)
		if message, ok := bytes.CutSuffix(s.reply.Bytes(), []byte(endOfMessage)); ok {
			return message, nil
		}
	}
	for {
		line, err := s.r.ReadString('\n')
		if err != nil {
			return nil, err
		}
		switch line = strings.TrimSpace(line); line {
		case "":
			continue
		case "##":
			return s.reply.Bytes(), nil
		}
		size, err := strconv.ParseUint(line[1:], 10, 32)
		if err != nil || line[0] != '#' {
			return nil, fmt.Errorf("bad chunk header %.40q", line)
		}
		if _, err := io.CopyN(&s.reply, s.r, int64(size)); err != nil {
			return nil, err
		}
	}
}

// call times an operation from the first byte sent to the last byte received.
func (s *session) call(operation string) (reply []byte, took time.Duration, err error) {
	s.messageID++
	request := s.frame(`<rpc xmlns="` + baseNS + `" message-id="` + strconv.Itoa(s.messageID) + `">` + operation + `</rpc>`)
	if err := s.conn.SetDeadline(time.Now().Add(rpcTimeout)); err != nil {
		return nil, 0, err
	}
	began := time.Now()
	if _, err = s.w.Write(request); err == nil {
		reply, err = s.receive()
	}
	took = time.Since(began)
	switch {
	case err != nil:
		err = fmt.Errorf("%.50s: no reply after %v: %w", operation, took.Round(time.Millisecond), err)
	case bytes.Contains(reply, []byte("rpc-error>")):
		err = fmt.Errorf("%.50s: %s", operation, strings.Join(strings.Fields(string(reply[:min(len(reply), 1500)])), " "))
	}
	return reply, took, err
}

// state reads operational through a subtree filter. The reply must have a text so many times.
func (s *session) state(filter, text string, times int) ([]byte, time.Duration, error) {
	return s.read(`<get-data xmlns="`+ietf+`ietf-netconf-nmda" xmlns:ds="`+ietf+`ietf-datastores">`+
		`<datastore>ds:operational</datastore><subtree-filter>`+filter+`</subtree-filter></get-data>`, text, times)
}

func (s *session) read(operation, text string, times int) ([]byte, time.Duration, error) {
	reply, took, err := s.call(operation)
	if found := bytes.Count(reply, []byte(text)); err == nil && found != times {
		err = fmt.Errorf("the reply has %s %d times, not %d: %.1500s", text, found, times, reply)
	}
	return reply, took, err
}

func (s *session) close() {
	s.release()
	_ = s.conn.Close()
}
