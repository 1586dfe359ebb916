package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/remote"
	"github.com/yospf/yospf/internal/yang/compile"
	"github.com/yospf/yospf/internal/yang/schema"
)

const routerHelp = `ROUTER is the name of a running lab's router, or [USER@]HOST[:PORT]. Without
it, the router is this machine's yospf serve. The user is admin and the port
8830, unless you say otherwise. Keys, the SSH agent and known_hosts work as
they do for ssh.`

// connection holds the flags of the commands that are clients of a router.
type connection struct {
	remote.Options
	yangDirs []string
}

func (c *connection) addTo(command *cobra.Command) {
	flags := command.PersistentFlags()
	flags.StringVar(&c.StateDir, "state-dir", "", "find a local lab or server, and its keys, in `DIR`")
	flags.StringArrayVarP(&c.Identities, "identity", "i", nil, "log in with the private key in `FILE`; may be repeated")
	flags.StringVar(&c.KnownHosts, "known-hosts", "", "check host keys against `FILE` (default: ~/.ssh/known_hosts)")
	flags.BoolVar(&c.AcceptNew, "accept-new-host-key", false, "trust and remember an unknown host's key without asking")
	flags.StringArrayVar(&c.yangDirs, "yang-dir", nil, "a `folder` of further YANG modules that the router serves; may be repeated")
	cobra.CheckErr(command.MarkPersistentFlagDirname("state-dir"))
	cobra.CheckErr(command.MarkPersistentFlagDirname("yang-dir"))
}

func (c *connection) schema() (*schema.Schema, error) {
	return compile.Extend(compiled.Served(), c.yangDirs...)
}

// with runs a function in a session with the router that the first argument names, if any.
func (c *connection) with(command *cobra.Command, s *schema.Schema, args []string, run func(*remote.Session) error) (err error) {
	if s == nil {
		if s, err = c.schema(); err != nil {
			return err
		}
	}
	if c.Prompter == nil {
		c.Prompter = remote.Terminal(command.Context())
	}
	session, err := remote.Dial(command.Context(), append(slices.Clone(args), "")[0], s, c.Options)
	if err != nil {
		return err
	}
	defer session.Close()
	return run(session)
}

func (c *connection) completeRouter(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return c.LabRouters(), cobra.ShellCompDirectiveNoFileComp
}

// choice is a flag that takes one of a few words.
type choice struct {
	value   string
	allowed []string
}

// addFormat adds --format, whose default is the first of those allowed.
func addFormat(command *cobra.Command, allowed ...string) *choice {
	c := &choice{allowed[0], allowed}
	command.Flags().Var(c, "format", "print "+strings.Join(allowed, " or "))
	cobra.CheckErr(command.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(allowed, cobra.ShellCompDirectiveNoFileComp)))
	return c
}

func (c *choice) String() string { return c.value }
func (c *choice) Type() string   { return "string" }

func (c *choice) Set(value string) error {
	if !slices.Contains(c.allowed, value) {
		return fmt.Errorf("it must be %s", strings.Join(c.allowed, " or "))
	}
	c.value = value
	return nil
}
