package main

import (
	"bufio"
	"context"
	"io"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/yospf/yospf/internal/nctest"
)

func TestTheDemoSaysHowToConnectAndStopsCleanly(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	t.Setenv("XDG_STATE_HOME", t.TempDir())
	ctx, interrupt := context.WithTimeout(t.Context(), nctest.Patience)
	defer interrupt()
	output, writer := io.Pipe()
	root := newRootCommand()
	root.SetArgs([]string{"lab", "--base-port", "0"})
	root.SetOut(writer)
	root.SetErr(t.Output())
	ended := make(chan error, 1)
	go func() { ended <- root.ExecuteContext(ctx); _ = writer.Close() }()

	var loggedIn bool
	var last string
	for lines := bufio.NewScanner(output); lines.Scan(); {
		last = lines.Text()
		// ssh -i KEY -p PORT -s admin@HOST netconf
		if words := strings.Fields(last); len(words) == 8 && words[0] == "ssh" {
			loggedIn = t.Run("login", func(t *testing.T) {
				nctest.Dial(t, strings.TrimPrefix(words[6], "admin@")+":"+words[4], words[2]).Await(nctest.OSPF+"/router-id", "192.0.2.1")
			})
		}
		if strings.HasPrefix(last, "Converged") {
			interrupt()
		}
	}
	if err := <-ended; err != nil || !loggedIn || !strings.Contains(last, "5 of 5 routers settled") {
		t.Errorf("ended with %v after %q; logged in: %t", err, last, loggedIn)
	}
}
