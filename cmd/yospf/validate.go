package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/yospf/yospf/internal/check"
	"github.com/yospf/yospf/internal/heap"
)

func newValidateCommand() *cobra.Command {
	var schemaOnly bool
	var yangDirs []string
	var format string
	var maxRouters int
	command := &cobra.Command{
		Use:   "validate FILE... | -",
		Short: "Check configurations, or a whole lab, without running them",
		Long: `Check configurations in XML or JSON, and report every fault with its place.
The question is whether "yospf serve" would accept them. Given a lab file, also
check its routers against each other.

The exit code is 0 if all files are valid, 1 if one is not, and 2 for wrong
usage or a file that cannot be read.`,
		Example: `  yospf validate r1.xml r2.json
  yospf validate lab.yaml
  yospf validate --format sarif configs/*.xml > yospf.sarif
  yospf validate --schema-only --yang-dir vendor-models - < saved-reply.xml`,
		Args: cobra.MinimumNArgs(1),
		RunE: interruptible(func(command *cobra.Command, files []string) error {
			write := check.Writers[format]
			if write == nil {
				return &exitError{exitUsage, fmt.Errorf("--format is %q, but must be text, json or sarif", format)}
			}
			if first := slices.Index(files, check.Stdin); first >= 0 && slices.Contains(files[first+1:], check.Stdin) {
				return &exitError{exitUsage, fmt.Errorf("standard input (%s) can be read only once", check.Stdin)}
			}
			heap.ForFiles(largest(files))
			checker, err := check.New(schemaOnly, yangDirs, command.InOrStdin())
			if err != nil {
				return &exitError{exitUsage, err}
			}
			checker.MaxRouters = maxRouters
			var results []check.Result
			for _, file := range files {
				results = append(results, checker.File(file))
			}
			switch err := write(command.OutOrStdout(), results); {
			case err != nil:
				return &exitError{exitUsage, err}
			case slices.ContainsFunc(results, func(r check.Result) bool { return r.Unreadable != nil }):
				return &exitError{code: exitUsage}
			case slices.ContainsFunc(results, func(r check.Result) bool { return !r.Valid() }):
				return &exitError{code: exitFailure}
			}
			return nil
		}),
	}
	flags := command.Flags()
	flags.BoolVar(&schemaOnly, "schema-only", false, "ask only whether the published modules, with all features on, accept the files")
	flags.StringArrayVar(&yangDirs, "yang-dir", nil, "a `folder` of further YANG modules or deviations; may be repeated")
	flags.StringVar(&format, "format", "text", "the report's format: text, json or sarif")
	addMaxRoutersFlag(flags, &maxRouters)
	cobra.CheckErr(command.MarkFlagDirname("yang-dir"))
	cobra.CheckErr(command.RegisterFlagCompletionFunc("format", cobra.FixedCompletions([]string{"text", "json", "sarif"}, cobra.ShellCompDirectiveNoFileComp)))
	return command
}

// largest returns the size of the largest file. Those that cannot be read are reported later.
func largest(files []string) (size int64) {
	for _, file := range files {
		if info, err := os.Stat(file); err == nil {
			size = max(size, info.Size())
		}
	}
	return size
}

// interruptible lets a signal end a command that has nothing to clean up, even
// while it waits for standard input.
func interruptible(run func(*cobra.Command, []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		done := make(chan error, 1)
		go func() { done <- run(command, args) }()
		select {
		case err := <-done:
			return err
		case <-command.Context().Done():
			return &exitError{exitUsage, context.Cause(command.Context())}
		}
	}
}
