// Package netns gives tests and benchmarks a network namespace of their own.
package netns

import (
	"fmt"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// A Namespace has no name. It lives as long as the thread that made it, and so
// do processes started with Pdeathsig: a run that is killed leaves nothing behind.
type Namespace struct {
	// Path is what `ip link` takes after "netns".
	Path string
	work chan func()
}

// New needs root.
func New() (*Namespace, error) {
	n := &Namespace{work: make(chan func())}
	go func() {
		runtime.LockOSThread() // and never unlocked, so the thread ends with the goroutine
		for job := range n.work {
			job()
		}
	}()
	var err error
	n.Inside(func() {
		err = unix.Unshare(unix.CLONE_NEWNET)
		n.Path = fmt.Sprintf("/proc/%d/task/%d/ns/net", os.Getpid(), unix.Gettid())
	})
	if err != nil {
		n.Close()
		return nil, fmt.Errorf("cannot make a network namespace: %w", err)
	}
	return n, nil
}

// Inside runs a job whose sockets and processes belong to the namespace.
func (n *Namespace) Inside(job func()) {
	done := make(chan struct{})
	n.work <- func() { defer close(done); job() }
	<-done
}

// Close ends the namespace's thread.
func (n *Namespace) Close() { close(n.work) }
