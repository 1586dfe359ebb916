// Package password makes and checks the values of iana-crypt-hash (RFC 7317).
package password

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/sha512"
	"crypto/subtle"
	"fmt"
	"strconv"
	"strings"

	"github.com/go-crypt/x/crypt"
)

const (
	// ClearPrefix marks a value that is the password itself.
	ClearPrefix = "$0$"
	// MaxLength bounds a password, since hashing takes time quadratic in it.
	MaxLength = 256
	// MaxRounds bounds the work that one login attempt can cause.
	MaxRounds = 1_000_000

	ownRounds                = 20_000
	defaultRounds, minRounds = 5000, 1000
)

// Hash returns a SHA-512 crypt hash with a new salt.
func Hash(password string) string {
	salt := rand.Text()[:16]
	return fmt.Sprintf("$6$rounds=%d$%s$%s", ownRounds, salt, crypt.KeySHACrypt(sha512.New, []byte(password), []byte(salt), ownRounds))
}

type parsed struct {
	scheme, salt, digest string
	rounds               int
}

func parse(hash string) (parsed, bool) {
	fields := strings.Split(hash, "$")
	if len(fields) != 4 && len(fields) != 5 {
		return parsed{}, false
	}
	p := parsed{scheme: fields[1], salt: fields[len(fields)-2], digest: fields[len(fields)-1], rounds: defaultRounds}
	if len(fields) == 5 {
		rounds, err := strconv.Atoi(strings.TrimPrefix(fields[2], "rounds="))
		if err != nil || rounds > MaxRounds {
			return parsed{}, false
		}
		p.rounds = max(rounds, minRounds)
	}
	return p, p.scheme == "1" || p.scheme == "5" || p.scheme == "6"
}

// Usable reports whether Matches can ever be true for the hash.
func Usable(hash string) bool {
	_, ok := parse(hash)
	return ok
}

// Matches reports whether hash was made from password. An unusable hash, as for
// an unknown user, takes as long to refuse as one from Hash.
func Matches(hash, password string) bool {
	if len(password) > MaxLength {
		return false
	}
	p, ok := parse(hash)
	var digest []byte
	switch {
	case !ok:
		Hash(password)
		return false
	case p.scheme == "1":
		digest = crypt.KeyMD5Crypt([]byte(password), []byte(p.salt))
	case p.scheme == "5":
		digest = crypt.KeySHACrypt(sha256.New, []byte(password), []byte(p.salt), p.rounds)
	default:
		digest = crypt.KeySHACrypt(sha512.New, []byte(password), []byte(p.salt), p.rounds)
	}
	return subtle.ConstantTimeCompare(digest, []byte(p.digest)) == 1
}
