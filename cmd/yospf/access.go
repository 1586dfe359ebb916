package main

import (
	"errors"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/yospf/yospf/internal/lab/labfile"
	"github.com/yospf/yospf/server"
)

// addAccessFlags adds what serve and lab have in common: credentials and limits.
func addAccessFlags(flags *pflag.FlagSet, c *server.Config, queuedNotifications, xpathSteps *int) {
	flags.StringVar(&c.AuthorizedKeys, "authorized-keys", "", "let the keys in `FILE` log in as admin (default: make a key in the state directory)")
	flags.StringVar(&c.TLSCertificate, "tls-cert", "", "present the certificate in the PEM `FILE` for RESTCONF (default: make one in the state directory)")
	flags.StringVar(&c.TLSKey, "tls-key", "", "the PEM `FILE` with the key of --tls-cert")
	flags.StringVar(&c.ClientCA, "client-ca", "", "let certificates from the authorities in the PEM `FILE` log in to RESTCONF")

	l := &c.Limits
	flags.Func("max-message-size", "refuse a request of more than `MIB` mebibytes (default 128)", func(text string) error {
		size, err := strconv.ParseUint(text, 10, 11)
		if err != nil || size == 0 {
			return errors.New("must be a number of mebibytes from 1 to 2047")
		}
		l.MessageSize = int(size) << 20
		return nil
	})
	flags.IntVar(&l.Connections, "max-connections", 0, "let at most `N` clients of each protocol be logged in (default 1024)")
	flags.IntVar(&l.PendingLogins, "max-pending-logins", 0, "let at most `N` clients of each protocol be logging in (default 256)")
	flags.IntVar(queuedNotifications, "max-queued-notifications", 0, "suspend a subscriber that falls `N` notifications behind (default 10000)")
	flags.IntVar(xpathSteps, "max-xpath-steps", 0, "refuse an XPath filter that takes more than `N` steps (default 20000000)")
	flags.DurationVar(&l.LoginTimeout, "login-timeout", 0, "drop a client that has not logged in after `DURATION` (default 2m)")
	flags.DurationVar(&l.IdleTimeout, "idle-timeout", 0, "end a NETCONF session that is silent for `DURATION` and has not subscribed (default 1h)")
	flags.DurationVar(&l.StallTimeout, "stall-timeout", 0, "drop a client that has stopped reading for `DURATION` (default 1m)")
}

// addMaxRoutersFlag adds what the commands that read a lab file have in common.
func addMaxRoutersFlag(flags *pflag.FlagSet, routers *int) {
	*routers = labfile.DefaultMaxRouters
	flags.Func("max-routers", "refuse a lab of more than `N` routers (default 1000)", func(text string) error {
		// Each router needs a port.
		number, err := strconv.ParseUint(text, 10, 16)
		if err != nil || number == 0 {
			return errors.New("must be a number from 1 to 65535")
		}
		*routers = int(number)
		return nil
	})
}

// addPortFlag adds a flag that leaves *port nil unless it is given.
func addPortFlag(flags *pflag.FlagSet, port **int, name, usage string) {
	flags.Func(name, usage, func(text string) error {
		number, err := strconv.ParseUint(text, 10, 16)
		if err != nil {
			return errors.New("must be a port from 0 to 65535")
		}
		*port = new(int(number))
		return nil
	})
}
