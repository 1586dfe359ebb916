package main

import (
	"log/slog"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// logLevel is the flag --log-level.
type logLevel struct{ level slog.Level }

func (l *logLevel) addTo(flags *pflag.FlagSet) {
	flags.TextVar(&l.level, "log-level", l.level, "log from `LEVEL` upward: debug, info, warn or error")
}

func (l *logLevel) logger(command *cobra.Command) *slog.Logger {
	return slog.New(slog.NewTextHandler(command.ErrOrStderr(), &slog.HandlerOptions{Level: l.level}))
}
