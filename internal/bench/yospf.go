//go:build linux

package main

import (
	"crypto/ed25519"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/crypto/ssh"
)

// users are the recovery user, and one whom NACM binds.
var users = []string{"admin", "operator"}

// An identity is the key with which everyone logs in during one run.
type identity struct {
	privateFile, publicFile string
	public                  ssh.PublicKey
}

func newIdentity(dir string) (identity, error) {
	id := identity{privateFile: filepath.Join(dir, "key"), publicFile: filepath.Join(dir, "key.pub")}
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return id, err
	}
	if id.public, err = ssh.NewPublicKey(public); err != nil {
		return id, err
	}
	block, err := ssh.MarshalPrivateKey(private, "")
	if err != nil {
		return id, err
	}
	return id, errors.Join(os.WriteFile(id.privateFile, pem.EncodeToMemory(block), 0o600),
		os.WriteFile(id.publicFile, ssh.MarshalAuthorizedKey(id.public), 0o600))
}

// accessRules deny something inside each workload's entries, so that no
// request can be waved through at the top of the tree.
func (id identity) accessRules() string {
	const ospf = "/rt:routing/rt:control-plane-protocols/rt:control-plane-protocol/ospf:ospf"
	rule := func(name, action, operations, path string) string {
		return `<rule><name>` + name + `</name><path xmlns:rt="` + ietf + `ietf-routing" xmlns:ospf="` + ietf + `ietf-ospf" xmlns:if="` + ietf +
			`ietf-interfaces">` + path + `</path><access-operations>` + operations + `</access-operations><action>` + action + `</action></rule>`
	}
	return `<system xmlns="` + ietf + `ietf-system"><authentication><user><name>operator</name><authorized-key><name>bench</name>` +
		`<algorithm>` + id.public.Type() + `</algorithm><key-data>` + base64.StdEncoding.EncodeToString(id.public.Marshal()) +
		`</key-data></authorized-key></user></authentication></system>` +
		`<nacm xmlns="` + ietf + `ietf-netconf-acm"><groups><group><name>operators</name><user-name>operator</user-name></group></groups>` +
		`<rule-list><name>operations</name><group>operators</group>` +
		rule("keys", "deny", "*", ospf+"/ospf:areas/ospf:area/ospf:interfaces/ospf:interface/ospf:authentication") +
		rule("reserved-range", "deny", "*", ospf+"/ospf:areas/ospf:area/ospf:ranges/ospf:range[ospf:prefix='192.0.2.0/24']") +
		rule("routing", "permit", "create update delete", "/rt:routing") +
		rule("interfaces", "permit", "create update delete", "/if:interfaces") +
		`</rule-list></nacm>`
}

// serve starts yospf on a new store, with a configuration beside the users.
func (b *bench) serve(h *host, config string) (endpoint, error) {
	if err := h.write("config.xml", b.identity.accessRules()+config); err != nil {
		return endpoint{}, err
	}
	// A million ranges are more than a request may have by default.
	p, err := h.start(b.yospf, "serve", "--state-dir", h.file("state"), "--listen", "127.0.0.1:0", "--config", h.file("config.xml"),
		"--authorized-keys", b.identity.publicFile, "--max-message-size", "512")
	if err != nil {
		return endpoint{}, err
	}
	rest, err := h.awaitLog(p, "NETCONF is on ")
	address, _, _ := strings.Cut(rest, ",")
	return endpoint{address: address, user: "admin", keyFile: b.identity.privateFile, host: h, pid: p.pid()}, err
}
