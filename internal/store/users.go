package store

import (
	"bytes"
	"encoding/base64"
	"strings"

	"golang.org/x/crypto/ssh"

	"github.com/yospf/yospf/internal/store/password"
	"github.com/yospf/yospf/internal/yang/data"
)

// usersPath leads to the users of RFC 7317.
const usersPath = "ietf-system:system/authentication/user"

func (st *Store) users() *data.Node { return st.current.Load().running.Get(usersPath) }

// HasUser reports whether a user is configured.
func (st *Store) HasUser(name string) bool { return st.users().Entry(name) != nil }

// PasswordsEnabled reports whether any user has a password.
func (st *Store) PasswordsEnabled() bool {
	for user := range st.users().Entries() {
		if user.Get("password") != nil {
			return true
		}
	}
	return false
}

// AuthenticateKey reports whether a public key, in SSH's wire form, is one of the user's.
func (st *Store) AuthenticateKey(user string, key []byte) bool {
	for entry := range st.users().Entry(user).Get("authorized-key").Entries() {
		if known, err := parseKey(entry); err == nil && bytes.Equal(known.Marshal(), key) {
			return true
		}
	}
	return false
}

func parseKey(entry *data.Node) (ssh.PublicKey, error) {
	wire, err := base64.StdEncoding.DecodeString(entry.Get("key-data").Value())
	if err != nil {
		return nil, err
	}
	return ssh.ParsePublicKey(wire)
}

func userPath(user *data.Node, below ...*data.Node) data.Path {
	authentication := user.Schema.DataParent
	path := data.Path{{Schema: authentication.DataParent}, {Schema: authentication}, user.Step()}
	for _, n := range below {
		path = append(path, n.Step())
	}
	return path
}

// passwordHashes are those of one request.
type passwordHashes struct {
	known  map[newPassword]string
	wanted []newPassword
}

type newPassword struct{ user, clear, oldHash string }

// insert replaces each password that tree holds in clear, or else adds it to wanted.
func (h *passwordHashes) insert(old, tree *data.Node) *data.Node {
	for before, user := range data.ChangedEntries(old.Get(usersPath), tree.Get(usersPath)) {
		leaf := user.Get("password")
		clear, isClear := strings.CutPrefix(leaf.Value(), password.ClearPrefix)
		if !isClear || passwordFault(leaf.Value()) != "" {
			continue
		}
		p := newPassword{user.Key(), clear, before.Get("password").Value()}
		if hash, known := h.known[p]; known {
			tree = data.Set(tree, userPath(user, leaf), data.NewLeaf(leaf.Schema, hash))
		} else {
			h.wanted = append(h.wanted, p)
		}
	}
	return tree
}

// compute hashes what is wanted. A password that matches its old hash keeps
// that, so repeating an edit changes nothing.
func (h *passwordHashes) compute(abandoned func() bool) {
	if h.known == nil {
		h.known = map[newPassword]string{}
	}
	for _, p := range h.wanted {
		if abandoned() {
			break
		}
		if h.known[p] = p.oldHash; !password.Usable(p.oldHash) || !password.Matches(p.oldHash, p.clear) {
			h.known[p] = password.Hash(p.clear)
		}
	}
	h.wanted = nil
}

// hashPasswords is for a store that has no other writer yet.
func hashPasswords(old, tree *data.Node) *data.Node {
	var hashes passwordHashes
	hashes.insert(old, tree)
	hashes.compute(func() bool { return false })
	return hashes.insert(old, tree)
}

func passwordFault(value string) string {
	switch clear, isClear := strings.CutPrefix(value, password.ClearPrefix); {
	case isClear && clear == "":
		return "the password is empty; delete the leaf to turn password login off"
	case isClear && len(clear) > password.MaxLength:
		return "the password is longer than 256 bytes"
	case !isClear && !password.Usable(value):
		return "the password's hash has more than 1,000,000 rounds"
	}
	return ""
}

// checkUsers refuses new credentials with which nobody could log in.
func checkUsers(old, tree *data.Node) (faults data.Errors) {
	for _, user := range data.ChangedEntries(old.Get(usersPath), tree.Get(usersPath)) {
		refuse := func(problem string, below ...*data.Node) {
			faults = append(faults, data.Errorf(data.InvalidValue, "%s", problem).At(userPath(user, below...), below[len(below)-1]))
		}
		if leaf := user.Get("password"); leaf != nil && !leaf.IsInvalid() && passwordFault(leaf.Value()) != "" {
			refuse(passwordFault(leaf.Value()), leaf)
		}
		for entry := range user.Get("authorized-key").Entries() {
			algorithm, keyData := entry.Get("algorithm"), entry.Get("key-data")
			if algorithm == nil || keyData == nil || keyData.IsInvalid() {
				continue // the schema's business
			}
			switch key, err := parseKey(entry); {
			case err != nil:
				refuse("key-data is not an SSH public key; give the base64 field of a .pub file as it is", entry, keyData)
			case key.Type() != algorithm.Value() && (key.Type() != ssh.KeyAlgoRSA || !strings.HasPrefix(algorithm.Value(), "rsa-sha2-")):
				refuse("algorithm does not fit key-data, which is an "+key.Type()+" key", entry, algorithm)
			}
		}
	}
	return faults
}
