package main

import (
	"errors"
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/yospf/yospf/examples"
	"github.com/yospf/yospf/internal/heap"
	"github.com/yospf/yospf/internal/lab"
	"github.com/yospf/yospf/internal/lab/labfile"
	"github.com/yospf/yospf/internal/statedir"
)

func newLabCommand() *cobra.Command {
	var options lab.Options
	var maxRouters int
	level := logLevel{slog.LevelWarn}
	command := &cobra.Command{
		Use:   "lab [FILE]",
		Short: "Run many routers on simulated links, without root",
		Long: `Run many routers on simulated links, without root.

FILE follows containerlab's layout. Without it, a demo of five routers in two
areas starts. Each router serves NETCONF on 127.0.0.1, on ports that count up
from --base-port in the order of the file.`,
		Example: `  yospf lab
  yospf lab examples/two-areas/lab.yaml --base-port 9000 --state-dir ./state`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) (err error) {
			var file *labfile.Lab
			if len(args) == 0 {
				file, err = labfile.LoadFS(examples.Demo, examples.DemoLab, maxRouters)
			} else {
				file, err = labfile.LoadFS(nil, args[0], maxRouters)
			}
			if options.Keep = options.StateDir != ""; err == nil && !options.Keep {
				options.StateDir, err = statedir.Lab()
			}
			if err != nil {
				return err
			}
			options.Logger = level.logger(command)
			heap.ForLab(len(file.Routers))
			return runLab(command, file, options)
		},
	}
	flags := command.Flags()
	flags.StringVar(&options.StateDir, "state-dir", "", "keep the routers' configurations and the keys in `DIR` (default: keep only the keys, in ~/.local/state/yospf/lab)")
	flags.IntVar(&options.BasePort, "base-port", lab.DefaultBasePort, "give the first router port `N`; 0 picks free ports")
	addPortFlag(flags, &options.RESTCONFBasePort, "restconf-base-port", "also serve RESTCONF over TLS, on ports from `N` upward")
	addPortFlag(flags, &options.MetricsBasePort, "metrics-base-port", "serve /metrics and /healthz on ports from `N` upward")
	addAccessFlags(flags, &options.Access, &options.QueuedNotifications, &options.XPathSteps)
	addMaxRoutersFlag(flags, &maxRouters)
	level.addTo(flags)
	return command
}

func runLab(command *cobra.Command, file *labfile.Lab, options lab.Options) error {
	ctx := command.Context()
	running, err := lab.Start(file, options)
	if err != nil {
		return err
	}
	if err = running.Announce(command.OutOrStdout()); err == nil {
		running.ReportConvergence(ctx, command.OutOrStdout())
		<-ctx.Done()
	}
	return errors.Join(err, running.Close())
}
