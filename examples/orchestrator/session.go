package main

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"golang.org/x/crypto/ssh"
)

const (
	base      = "urn:ietf:params:xml:ns:netconf:base:1.0"
	delimiter = "]]>]]>"
)

// session is the least that NETCONF 1.0 needs. go-netconf cannot be used for
// subscriptions, since it drops whatever arrives right after a message.
type session struct {
	*ssh.Client
	requests io.Writer
	messages *bufio.Scanner
	sent     int
}

func connect(address, keyFile string) (*session, error) {
	config, err := loginWith(keyFile)
	if err != nil {
		return nil, err
	}
	client, err := ssh.Dial("tcp", address, config)
	if err != nil {
		return nil, err
	}
	s := &session{Client: client}
	if err := s.greet(); err != nil {
		client.Close()
		return nil, err
	}
	return s, nil
}

func loginWith(keyFile string) (*ssh.ClientConfig, error) {
	private, keyErr := os.ReadFile(keyFile)
	// The server keeps its public host key beside the client key.
	public, hostErr := os.ReadFile(filepath.Join(filepath.Dir(keyFile), "host_key.pub"))
	if err := cmp.Or(keyErr, hostErr); err != nil {
		return nil, err
	}
	key, keyErr := ssh.ParsePrivateKey(private)
	hostKey, _, _, _, hostErr := ssh.ParseAuthorizedKey(public)
	config := &ssh.ClientConfig{User: "admin", Auth: []ssh.AuthMethod{ssh.PublicKeys(key)}, HostKeyCallback: ssh.FixedHostKey(hostKey)}
	return config, cmp.Or(keyErr, hostErr)
}

func (s *session) greet() error {
	channel, err := s.NewSession()
	if err != nil {
		return err
	}
	requests, inErr := channel.StdinPipe()
	replies, outErr := channel.StdoutPipe()
	if err := cmp.Or(inErr, outErr, channel.RequestSubsystem("netconf")); err != nil {
		return err
	}
	s.requests, s.messages = requests, bufio.NewScanner(replies)
	s.messages.Buffer(nil, 1<<30)
	s.messages.Split(func(arrived []byte, _ bool) (int, []byte, error) {
		if end := bytes.Index(arrived, []byte(delimiter)); end >= 0 {
			return end + len(delimiter), arrived[:end], nil
		}
		return 0, nil, nil
	})
	_, err = fmt.Fprintf(requests, `<hello xmlns=%q><capabilities><capability>%s</capability></capabilities></hello>%s`,
		base, "urn:ietf:params:netconf:base:1.0", delimiter)
	return err
}

func (s *session) send(operation string) error {
	s.sent++
	_, err := fmt.Fprintf(s.requests, `<rpc message-id="%d" xmlns=%q>%s</rpc>%s`, s.sent, base, operation, delimiter)
	return err
}

// receive decodes the next message, whatever its kind.
func (s *session) receive(into any) error {
	if !s.messages.Scan() {
		return cmp.Or(s.messages.Err(), io.ErrUnexpectedEOF)
	}
	return xml.Unmarshal(s.messages.Bytes(), into)
}
