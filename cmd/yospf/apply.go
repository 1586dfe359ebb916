package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/yospf/yospf/internal/apply"
	"github.com/yospf/yospf/internal/remote"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

func newApplyCommand() *cobra.Command {
	c := &connection{}
	var options apply.Options
	command := &cobra.Command{
		Use:   "apply FILE [ROUTER]",
		Short: "Show what a file would change on a router, validate it and commit it",
		Long: `Show what a file would change on a router, validate it and commit it.

FILE, in XML or JSON, is merged into the configuration; - is standard input.
Either all of it is committed, or none.

` + routerHelp,
		Example: `  yospf apply range.json abr --dry-run
  yospf show config abr > abr.json && $EDITOR abr.json && yospf apply --replace abr.json abr`,
		Args: cobra.RangeArgs(1, 2),
		ValidArgsFunction: func(command *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
			if len(args) == 0 {
				return nil, cobra.ShellCompDirectiveDefault
			}
			return c.completeRouter(command, args, typed)
		},
		RunE: func(command *cobra.Command, args []string) error {
			s, err := c.schema()
			if err != nil {
				return err
			}
			var file *codec.File
			err = interruptible(func(*cobra.Command, []string) (err error) {
				file, err = readConfiguration(command, s, args[0])
				return err
			})(command, args)
			if err != nil {
				return &exitError{exitUsage, err}
			}
			if err = file.Errors.Err(); err == nil {
				err = c.with(command, s, args[1:], func(session *remote.Session) error {
					return apply.File(command.OutOrStdout(), session, file, options)
				})
			}
			if faults, ok := errors.AsType[data.Errors](err); ok {
				command.PrintErrln(faults)
				return errors.New("nothing was committed")
			}
			return err
		},
	}
	c.addTo(command)
	command.Flags().BoolVar(&options.DryRun, "dry-run", false, "show the difference and validate it, but commit nothing")
	command.Flags().BoolVar(&options.Replace, "replace", false, "make FILE the whole configuration, removing what it lacks")
	return command
}

func readConfiguration(command *cobra.Command, s *schema.Schema, name string) (*codec.File, error) {
	options := codec.Options{Positions: true}
	if name != "-" {
		return codec.ReadFile(s, name, options)
	}
	text, err := codec.ReadAll(command.InOrStdin())
	return codec.DecodeFile(s, "<stdin>", text, options), err
}
