package remote

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"strings"

	"golang.org/x/term"
)

// Terminal returns a Prompter that asks on the controlling terminal, as ssh
// does, even when standard input is a pipe. It is nil if there is none.
func Terminal(ctx context.Context) Prompter {
	tty, err := os.OpenFile("/dev/tty", os.O_RDWR, 0)
	if err != nil {
		return nil
	}
	return terminal{ctx, tty}
}

type terminal struct {
	ctx context.Context
	tty *os.File
}

func (t terminal) Ask(question string, secret bool) (string, error) {
	fd := int(t.tty.Fd())
	before, err := term.GetState(fd)
	if err != nil {
		return "", err
	}
	fmt.Fprint(t.tty, question)
	var answer string
	done := make(chan error, 1)
	go func() {
		if secret {
			typed, err := term.ReadPassword(fd)
			fmt.Fprintln(t.tty)
			answer = string(typed)
			done <- err
			return
		}
		line, err := bufio.NewReader(t.tty).ReadString('\n')
		answer = strings.TrimSpace(line)
		done <- err
	}()
	select {
	case err := <-done:
		return answer, err
	case <-t.ctx.Done():
		_ = term.Restore(fd, before) // Ctrl-C must not leave the echo off.
		return "", context.Cause(t.ctx)
	}
}
