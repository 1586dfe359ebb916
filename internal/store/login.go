package store

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"maps"
	"net/netip"
	"sync"
	"time"

	"github.com/yospf/yospf/internal/store/password"
)

// The refusals of AuthenticatePassword.
var (
	ErrBadPassword = errors.New("wrong user or password")
	ErrThrottled   = errors.New("too many failed logins; try again later")
)

// allowance lets burst failures pass at once, and then one in each interval.
type allowance struct {
	burst    time.Duration
	interval time.Duration
}

var (
	perUserAndHost = allowance{burst: 5, interval: 10 * time.Second}
	perHost        = allowance{burst: 20, interval: 2 * time.Second}
)

const maxRememberedClients = 10_000

// logins checks one password at a time, so that guesses made in parallel are
// throttled like any others, and take at most one core.
type logins struct {
	mu sync.Mutex
	// forgiven is when each client's failures will have been forgotten.
	forgiven map[caller]time.Time
	// verified spares RESTCONF, which logs in for each request, the slow hash.
	// It holds a MAC of each user's hash and last right password.
	verified map[string][]byte
	macKey   string
}

type caller struct {
	host    string
	user    [sha256.Size]byte // of a bounded size, whatever was sent
	anyUser bool
}

// AuthenticatePassword checks a login from a host. A throttled one is refused unseen.
func (st *Store) AuthenticatePassword(user, guess, host string) error {
	l := &st.logins
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.forgiven == nil {
		l.forgiven, l.verified, l.macKey = map[caller]time.Time{}, map[string][]byte{}, rand.Text()
	}
	if address, err := netip.ParseAddr(host); err == nil && address.Unmap().Is6() {
		host = netip.PrefixFrom(address, 64).Masked().String() // one client commands a whole subnet
	}
	now := time.Now()
	asUser, asHost := caller{host: host, user: sha256.Sum256([]byte(user))}, caller{host: host, anyUser: true}
	if l.exhausted(asUser, perUserAndHost, now) || l.exhausted(asHost, perHost, now) {
		st.counters.throttledLogins.Add(1)
		return ErrThrottled
	}
	hash := st.users().Entry(user).Get("password").Value()
	mac := hmac.New(sha256.New, []byte(l.macKey))
	mac.Write([]byte(hash + "\x00" + guess))
	if proof := mac.Sum(nil); hmac.Equal(l.verified[user], proof) || password.Matches(hash, guess) {
		l.verified[user] = proof
		delete(l.forgiven, asUser)
		return nil
	}
	st.counters.failedLogins.Add(1)
	l.charge(asUser, perUserAndHost, now)
	l.charge(asHost, perHost, now)
	return ErrBadPassword
}

func (l *logins) exhausted(c caller, a allowance, now time.Time) bool {
	return l.forgiven[c].Sub(now) > (a.burst-1)*a.interval
}

func (l *logins) charge(c caller, a allowance, now time.Time) {
	// Each failure costs a hash, so forgetting the old ones always makes room.
	if len(l.forgiven) >= maxRememberedClients {
		maps.DeleteFunc(l.forgiven, func(_ caller, forgiven time.Time) bool { return forgiven.Before(now) })
	}
	if l.forgiven[c].After(now) {
		now = l.forgiven[c]
	}
	l.forgiven[c] = now.Add(a.interval)
}
