// Command yospf is an OSPF router that is managed through YANG, and the tools around it.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	_ "github.com/yospf/yospf/internal/compiled/preload"
	_ "github.com/yospf/yospf/internal/heap/prefault"
)

// version is set by the linker in a release build.
var version string

func main() { os.Exit(run()) }

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "yospf",
		Short:         "An OSPF router managed over NETCONF and RESTCONF, with the IETF's YANG models",
		Version:       buildVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(newServeCommand(), newLabCommand(), newValidateCommand(), newConvertCommand(), newShowCommand(), newApplyCommand())
	return root
}

// exitError ends the program with a code. A nil err prints nothing, for a
// command that has already said what is wrong.
type exitError struct {
	code int
	err  error
}

const (
	exitFailure = 1
	exitUsage   = 2
)

func (e *exitError) Error() string { return fmt.Sprint(e.err) }

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// After the first signal, a second one kills the process at once.
	context.AfterFunc(ctx, stop)

	root := newRootCommand()
	// Whatever fails before a command starts is wrong usage.
	code := exitUsage
	root.PersistentPreRun = func(*cobra.Command, []string) { code = exitFailure }
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if exit, ok := errors.AsType[*exitError](err); ok {
		code, err = exit.code, exit.err
	} else if code == exitUsage {
		err = fmt.Errorf("%w\nRun '%s --help' for usage", err, command.CommandPath())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "yospf:", err)
	}
	return code
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}
