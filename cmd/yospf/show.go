package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/yospf/yospf/internal/remote"
	"github.com/yospf/yospf/internal/show"
	"github.com/yospf/yospf/internal/topology"
	"github.com/yospf/yospf/internal/yang/codec"
)

func newShowCommand() *cobra.Command {
	c := &connection{}
	command := &cobra.Command{
		Use:   "show",
		Short: "Print a router's neighbors, routes, LSAs, labels, configuration or topology",
		Long:  "Print what a router knows, over NETCONF.\n\n" + routerHelp,
		Example: `  yospf show neighbors abr
  yospf show routes r1 --tag 100
  yospf show database alice@router.example.net:830 --format json
  yospf show topology abr > topology.svg`,
		// Without these two, a misspelt table would print the help and succeed.
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	c.addTo(command)
	for _, view := range show.Views {
		command.AddCommand(newTableCommand(c, view))
	}
	command.AddCommand(newConfigCommand(c), newTopologyCommand(c))
	return command
}

func newView(c *connection, name, summary, example string) *cobra.Command {
	return &cobra.Command{
		Use: name + " [ROUTER]", Short: summary, Long: summary + ".\n\n" + routerHelp, Example: "  yospf show " + name + " " + example,
		Args: cobra.MaximumNArgs(1), ValidArgsFunction: c.completeRouter,
	}
}

const instanceHelp = "show only the instance `NAME`, which may also be ospfv2, ospfv3 or ospfv3/NAME"

func newTableCommand(c *connection, view show.View) *cobra.Command {
	var query show.Query
	var tag uint32
	command := newView(c, view.Name, view.Summary, "r1")
	format := addFormat(command, "text", "json")
	command.Flags().StringVar(&query.Instance, "instance", "", instanceHelp)
	if view.Name == "routes" {
		command.Flags().Uint32Var(&tag, "tag", 0, "show only the routes that carry the administrative tag `N`")
	}
	command.RunE = func(command *cobra.Command, args []string) error {
		if command.Flags().Changed("tag") {
			query.Tag = &tag
		}
		var table *show.Table
		// The session ends before the output begins, which a pager may hold up.
		err := c.with(command, nil, args, func(s *remote.Session) (err error) {
			table, err = view.Fetch(s, query)
			return err
		})
		if err != nil {
			return err
		} else if format.value == "json" {
			return table.WriteJSON(command.OutOrStdout())
		}
		return table.WriteText(command.OutOrStdout())
	}
	return command
}

func newConfigCommand(c *connection) *cobra.Command {
	command := newView(c, "config", "Print the running configuration, in a form that apply takes", "r1 > r1.json")
	format := addFormat(command, "json", "xml")
	command.RunE = func(command *cobra.Command, args []string) error {
		return c.with(command, nil, args, func(s *remote.Session) error {
			root, err := s.Config("running")
			if err != nil {
				return err
			}
			style := codec.Style{Format: codec.JSON, Indent: true}
			if format.value == "xml" {
				if style.Format = codec.XML; root.IsEmpty() {
					_, err := fmt.Fprintf(command.OutOrStdout(), "<config xmlns=%q/>\n", codec.NetconfNamespace)
					return err
				}
			}
			return codec.WriteChildren(command.OutOrStdout(), root, style)
		})
	}
	return command
}

func newTopologyCommand(c *connection) *cobra.Command {
	var instance string
	command := newView(c, "topology", "Draw the areas that one or more routers are in", "r1 r4 > topology.svg")
	command.Use, command.Args = "topology [ROUTER...]", cobra.ArbitraryArgs
	format := addFormat(command, "svg", "dot")
	command.Flags().StringVar(&instance, "instance", "", instanceHelp)
	command.RunE = func(command *cobra.Command, routers []string) error {
		if len(routers) == 0 {
			routers = []string{""}
		}
		var graph topology.Graph
		inLab := c.LabRouters()
		for _, router := range routers {
			name := ""
			if slices.Contains(inLab, router) {
				name = router
			}
			err := c.with(command, nil, []string{router}, func(s *remote.Session) error {
				root, err := s.State(topology.Paths()...)
				if err != nil {
					return err
				}
				return graph.Add(root, instance, name)
			})
			if err != nil {
				return err
			}
		}
		if format.value == "dot" {
			return graph.WriteDOT(command.OutOrStdout())
		}
		return graph.WriteSVG(command.OutOrStdout())
	}
	return command
}
