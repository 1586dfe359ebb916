package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/yospf/yospf/internal/check"
	"github.com/yospf/yospf/internal/yang/data"
)

func newConvertCommand() *cobra.Command {
	var yangDirs []string
	var to string
	command := &cobra.Command{
		Use:   "convert FILE | -",
		Short: "Turn XML into JSON, or JSON into XML",
		Long: `Print a file's configuration or state in the other encoding, with canonical
values. Names and values are checked, but the file may be a fragment.`,
		Example: `  yospf convert r1.xml > r1.json
  yospf convert --to xml saved-reply.xml`,
		Args: cobra.ExactArgs(1),
		RunE: interruptible(func(command *cobra.Command, files []string) error {
			if to != "" && to != "xml" && to != "json" {
				return &exitError{exitUsage, fmt.Errorf("--to is %q, but must be xml or json", to)}
			}
			checker, err := check.New(false, yangDirs, command.InOrStdin())
			if err != nil {
				checker, err = check.New(true, yangDirs, command.InOrStdin())
			}
			if err == nil {
				err = checker.Convert(command.OutOrStdout(), files[0], to)
			}
			if faults, ok := errors.AsType[data.Errors](err); ok {
				command.PrintErrln(faults)
				return &exitError{code: exitFailure}
			} else if err != nil {
				return &exitError{exitUsage, err}
			}
			return nil
		}),
	}
	command.Flags().StringVar(&to, "to", "", "the encoding to print: xml or json (default: the one that the file is not)")
	command.Flags().StringArrayVar(&yangDirs, "yang-dir", nil, "a `folder` of further YANG modules; may be repeated")
	cobra.CheckErr(command.MarkFlagDirname("yang-dir"))
	cobra.CheckErr(command.RegisterFlagCompletionFunc("to", cobra.FixedCompletions([]string{"xml", "json"}, cobra.ShellCompDirectiveNoFileComp)))
	return command
}
