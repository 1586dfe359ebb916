package password

import (
	"strings"
	"testing"
)

// The hashes are the output of "openssl passwd".
func TestMatchesOtherToolsHashes(t *testing.T) {
	for _, hash := range []string{
		"$1$abcd1234$y.Pwh/jpMb6CLFx2a4CpR1",
		"$5$abcd1234$vr5wgrYjfZzkdXbxmbcyAevVbU480uAmOtZ6tYMAxr2",
		"$6$abcd1234abcd1234$N1wq61JMvX4nkLfr22h0ikP6tMBgGYxel8WvJh6Jr881WYUmWZ3DNZh1pEyEKdaEo17w7.p0zSVFNyKvrc7j5.",
		"$6$rounds=1200$xy$Kyo2D9fp.n1.c3nntbaaFf4E04qdf5XTQPaTCZKBrCcYIJSmAqxSQOj3Bld.MEdNFoMvHUCPIifgGstJ/meNn.",
	} {
		if !Matches(hash, "sésame") || Matches(hash, "sesame") || Matches(hash, "") {
			t.Errorf("%s must match its password and no other", hash)
		}
	}
}

func TestHash(t *testing.T) {
	hash := Hash("secret")
	if !Matches(hash, "secret") || Matches(hash, "Secret") || hash == Hash("secret") {
		t.Errorf("%s must be salted, and match only its password", hash)
	}
	for _, unusable := range []string{"", "$0$secret", "$0$a$b", strings.Replace(hash, "20000", "2000000", 1)} {
		if Usable(unusable) || Matches(unusable, "secret") {
			t.Errorf("%q must match nothing", unusable)
		}
	}
}
