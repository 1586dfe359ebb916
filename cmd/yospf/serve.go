package main

import (
	"errors"
	"fmt"
	"os"
	"os/signal"

	"github.com/spf13/cobra"

	"github.com/yospf/yospf/backend"
	"github.com/yospf/yospf/internal/heap"
	"github.com/yospf/yospf/internal/lab"
	"github.com/yospf/yospf/internal/statedir"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/server"
)

func newServeCommand() *cobra.Command {
	var router backend.Options
	var access server.Config
	level := logLevel{}
	command := &cobra.Command{
		Use:   "serve",
		Short: "Route on this host's interfaces, managed over NETCONF",
		Long: `Route on this host's interfaces, managed over NETCONF.

Only the interfaces that the configuration names are touched. Routing needs
CAP_NET_RAW and CAP_NET_ADMIN; management works without them.

Ctrl-C and SIGTERM flush the router's LSAs and remove its routes. SIGUSR1 stops
it for a graceful restart, in the instances that have that enabled.`,
		Example: `  yospf serve --config r1.xml
  yospf serve --listen 192.0.2.1:830 --authorized-keys /etc/yospf/authorized_keys`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) (err error) {
			if router.StateDir == "" {
				if router.StateDir, err = statedir.Serve(); err != nil {
					return err
				}
			}
			if router.ConfigName != "" {
				if router.Config, err = readConfig(router.ConfigName); err != nil {
					return err
				}
			}
			router.Logger = level.logger(command)
			access.KeyDir, access.Logger = router.StateDir, router.Logger
			return serve(command, router, access)
		},
	}
	flags := command.Flags()
	flags.StringVar(&router.StateDir, "state-dir", "", "keep the configuration and keys in `DIR` (default ~/.local/state/yospf/serve; for root, /var/lib/yospf)")
	flags.StringVar(&access.NETCONF, "listen", "127.0.0.1:8830", "serve NETCONF on `ADDR:PORT`")
	flags.StringVar(&access.RESTCONF, "restconf", "", "also serve RESTCONF over TLS on `ADDR:PORT`")
	flags.StringVar(&access.Metrics, "metrics", "", "serve /metrics and /healthz, without a login, on `ADDR:PORT`")
	addAccessFlags(flags, &access, &router.QueuedNotifications, &router.XPathSteps)
	flags.StringVar(&router.ConfigName, "config", "", "seed a new store from `FILE`, in XML or JSON")
	flags.StringArrayVar(&router.YANGDirs, "yang-dir", nil, "also serve the modules in `DIR`")
	level.addTo(flags)
	return command
}

func readConfig(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := codec.ReadAll(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return []byte(text), nil
}

func serve(command *cobra.Command, options backend.Options, access server.Config) error {
	restart := make(chan os.Signal, 1)
	notifyRestart(restart)
	defer signal.Stop(restart)

	heap.ForRouter()
	router, err := backend.Open(options)
	if err != nil {
		return err
	}
	access.Collectors = append(access.Collectors, router.Collector())
	listener, err := server.Listen(router.Store(), access)
	if err != nil {
		return errors.Join(err, router.Close())
	}
	fmt.Fprintf(command.OutOrStdout(), "NETCONF is on %s, and the state in %s.\n%s",
		listener.NETCONFAddr(), options.StateDir, lab.HowToConnect(listener.NETCONFAddr(), listener.ClientKeyFile()))
	fmt.Fprint(command.OutOrStdout(), lab.HowToUseHTTP(listener))

	stop := router.Close
	select {
	case <-command.Context().Done():
	case <-restart:
		stop = router.CloseForRestart
	}
	return errors.Join(listener.Close(), stop())
}
